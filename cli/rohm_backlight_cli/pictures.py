"""Writes the waveforms and diagrams that `simulate` and `check` are asked for."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import BadInput


def refuse_to_overwrite(picture: Path | None, source: Path | None, kind: str) -> None:
    if picture and source and picture.exists() and source.exists() and picture.samefile(source):
        raise BadInput(f"{picture} is the {kind} itself: choose another file to write")


@contextmanager
def writing(picture: Path) -> Iterator[None]:
    """Show a failure as one line, with the options' names for the window."""
    try:
        yield
    except (ValueError, OSError, ImportError) as error:
        reason = str(error).replace("start=", "--start ").replace(", stop=", " --stop ")
        raise BadInput(f"cannot write {picture}: {reason}") from error
