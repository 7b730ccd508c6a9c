"""Prints, so that a full disk or a closed pipe is never taken for a fault of the chip's."""

import os
import sys
from contextlib import suppress

import click

from .errors import Trouble


def say(text: str, *, err: bool = False) -> None:
    try:
        click.echo(text, err=err)
    except OSError as error:
        # What is left in the buffer would fail again as Python exits.
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), (sys.stderr if err else sys.stdout).fileno())
        raise Trouble(f"cannot print the result: {error.strerror}") from error


def mention(text: str, *, err: bool = False) -> None:
    """Print what is not worth putting a light out for."""
    with suppress(Trouble):
        say(text, err=err)


def warn(text: str) -> None:
    mention(f"Warning: {text}", err=True)
