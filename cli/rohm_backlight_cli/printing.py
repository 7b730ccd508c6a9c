"""Prints, so that a full disk or a closed pipe is never taken for a fault of the chip's."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

from .errors import Trouble


@contextmanager
def printing(*, err: bool = False) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # What is left in the buffer would fail again as Python exits.
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), (sys.stderr if err else sys.stdout).fileno())
        raise Trouble(f"cannot print the result: {error.strerror}") from error


def say(text: str, *, err: bool = False) -> None:
    with printing(err=err):
        click.echo(text, err=err)


def mention(text: str, *, err: bool = False) -> None:
    """Print what is not worth putting a light out for."""
    with suppress(Trouble):
        say(text, err=err)


def warn(text: str) -> None:
    mention(f"Warning: {text}", err=True)
