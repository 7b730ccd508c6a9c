"""A line that shows how far a long job has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

_QUIET_SECONDS = 0.5  # a job that ends sooner shows nothing
_REDRAW_SECONDS = 0.1
_ERASE_LINE = "\r\x1b[K"


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Give a function to call with the fraction done. Only a terminal shows it."""
    # Taken now, since a simulated script gets a virtual clock and may replace the stream.
    stream, clock = sys.stderr, time.perf_counter
    on_terminal, shown = stream.isatty(), False
    due = clock() + _QUIET_SECONDS

    def show(fraction: float) -> None:
        nonlocal due, shown
        if on_terminal and clock() >= due:
            due, shown = clock() + _REDRAW_SECONDS, True
            click.echo(f"{_ERASE_LINE}{label}: {min(fraction, 1):.0%}", stream, nl=False)

    try:
        yield show
    finally:
        if shown:
            click.echo(_ERASE_LINE, stream, nl=False)
