"""Tells the user's own files from those of Python and of installed libraries."""

import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

OUR_PACKAGES = {"rohm_backlight", "rohm_backlight_mock", "rohm_backlight_cli"}
_LIBRARY_PARTS = {"site-packages", "dist-packages", *OUR_PACKAGES}
_LIBRARY_FOLDERS = [
    Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "platstdlib", "scripts")
]


def is_own(place: str | Path) -> bool:
    path = Path(place).resolve()
    in_library = any(path.is_relative_to(folder) for folder in _LIBRARY_FOLDERS)
    return path.exists() and not (in_library or _LIBRARY_PARTS.intersection(path.parts))


def own_folders_on_path() -> list[Path]:
    return [Path(entry).resolve() for entry in sys.path if is_own(entry) and Path(entry).is_dir()]


def find_source(name: str, folders: Iterable[Path]) -> tuple[Path, Path] | None:
    """The first folder that holds a module, and the module's file."""
    stem = name.replace(".", "/")
    for folder in folders:
        for file in (folder / stem / "__init__.py", folder / f"{stem}.py"):
            if file.is_file():
                return folder, file
    return None
