"""Tells whose code is calling: the firmware's, the drivers', a test's or the host's."""

import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import FrameType

from .patches import top_of

OUR_PACKAGES = {"rohm_backlight", "rohm_backlight_mock", "rohm_backlight_cli"}
_LIBRARY_PARTS = {"site-packages", "dist-packages", *OUR_PACKAGES}
_LIBRARY_FOLDERS = [
    Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "platstdlib", "scripts")
]


def is_own(place: str | Path) -> bool:
    """Whether a file or folder is the user's, and not Python's or an installed library's."""
    path = Path(place).resolve()
    in_library = any(path.is_relative_to(folder) for folder in _LIBRARY_FOLDERS)
    return path.exists() and not (in_library or _LIBRARY_PARTS.intersection(path.parts))


is_own_code = cache(is_own)


def package_of(frame: FrameType) -> str:
    return top_of(str(frame.f_globals.get("__name__")))


def _frames() -> Iterator[FrameType]:
    frame: FrameType | None = sys._getframe(2)
    while frame:
        yield frame
        frame = frame.f_back


def driver_is_calling() -> bool:
    return any(package_of(frame) == "rohm_backlight" for frame in _frames())


class Callers:
    def __init__(self) -> None:
        self.files: dict[str, str] = {}  # the firmware's, each with its name; a library has none
        self.tests_are_firmware = False  # after `install`, nothing tells the two apart

    def locate(self) -> str | None:
        """The firmware's innermost line."""
        frame = sys._getframe(1) if self.files else None
        while frame:
            if name := self.files.get(frame.f_code.co_filename):
                return f"{name}:{frame.f_lineno}"
            frame = frame.f_back
        return None

    def firmware_is_calling(self) -> bool:
        """gpiozero counts, since it runs on the bench's pins whoever calls it."""
        return any(
            frame.f_code.co_filename in self.files
            or package_of(frame) == "gpiozero"
            or (self.tests_are_firmware and is_own_code(frame.f_code.co_filename))
            for frame in _frames()
        )
