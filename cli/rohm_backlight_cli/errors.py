"""Errors that reach a person as one line, with no traceback."""

from collections.abc import Iterator
from contextlib import contextmanager

import click


class BadInput(click.ClickException):
    """The command was given something that it cannot use."""

    exit_code = 2


class Trouble(click.ClickException):
    """The system or the chip is not as it should be."""

    exit_code = 1


class PinTrouble(Trouble, RuntimeError):
    """A GPIO cannot be had. To a program with the board file it is a RuntimeError, as Blinka's."""


@contextmanager
def bad_input() -> Iterator[None]:
    """Show the refusals of the drivers and the mock, which already say what is allowed."""
    try:
        yield
    except ValueError as error:
        raise BadInput(str(error)) from error
