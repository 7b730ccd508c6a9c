"""A board's files."""

import errno
import shutil
import tempfile
from pathlib import Path
from typing import Any
from unittest.mock import NonCallableMock


def writes(mode: str) -> bool:
    return bool(set(mode) & set("wax+"))


class Flash:
    """A board's file system. It starts as `folder`, which it never changes."""

    def __init__(self) -> None:
        self.folder = Path.cwd()
        self._changes: tempfile.TemporaryDirectory[str] | None = None
        self._removed: set[str] = set()
        self._cwd = ""

    def close(self) -> None:
        if self._changes:
            self._changes.cleanup()

    def _name(self, path: object) -> str:
        """A path from the board's root."""
        text = f"{path}"
        if Path(text).is_relative_to(self.folder):  # as `__file__` is
            text = f"/{Path(text).relative_to(self.folder).as_posix()}"
        parts: list[str] = []
        for part in (text if text.startswith("/") else f"{self._cwd}/{text}").split("/"):
            if part == "..":
                del parts[-1:]
            elif part not in ("", "."):
                parts.append(part)
        return "/".join(parts)

    def _copy(self, name: str) -> Path:
        """Where the changed version of a file is kept."""
        if not self._changes:
            self._changes = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        return Path(self._changes.name, name)

    def _find(self, name: str) -> Path | None:
        places = [self._copy(name)] if self._changes else []
        found = (place for place in [*places, self.folder / name] if place.exists())
        return None if name in self._removed else next(found, None)

    def _existing(self, path: object) -> Path:
        if found := self._find(self._name(path)):
            return found
        raise FileNotFoundError(errno.ENOENT, "ENOENT", f"{path}")

    def _for_writing(self, path: object) -> Path:
        name = self._name(path)
        self._existing("/" + name.rpartition("/")[0])
        copy, found = self._copy(name), self._find(name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if found and found != copy and found.is_file():
            shutil.copyfile(found, copy)
        self._removed.discard(name)
        return copy

    def open(self, file: object, mode: str = "r", *args: Any, **kwargs: Any) -> Any:
        if isinstance(open, NonCallableMock):  # a test has patched it
            return open(file, mode, *args, **kwargs)
        if "b" not in mode:
            kwargs = {"encoding": "utf-8", "newline": "", **kwargs}
        place = self._for_writing(file) if writes(mode) else self._existing(file)
        return open(place, mode, *args, **kwargs)

    def listdir(self, path: object = "") -> list[str]:
        self._existing(path)
        name = self._name(path)
        folders = [each for each in (self._copy(name), self.folder / name) if each.is_dir()]
        names = {child.name for folder in folders for child in folder.iterdir()}
        return sorted(each for each in names if self._name(f"/{name}/{each}") not in self._removed)

    def ilistdir(self, path: object = "") -> Any:
        for name in self.listdir(path):
            status = self.stat(f"/{self._name(path)}/{name}")
            yield name, status[0], 0, status[6]

    def stat(self, path: object) -> tuple[int, ...]:
        found = self._existing(path)
        return (0x4000 if found.is_dir() else 0x8000, 0, 0, 0, 0, 0, found.stat().st_size, 0, 0, 0)

    def mkdir(self, path: object) -> None:
        if self._find(self._name(path)):
            raise FileExistsError(errno.EEXIST, "EEXIST", f"{path}")
        self._for_writing(path).mkdir(exist_ok=True)

    def remove(self, path: object) -> None:
        self._existing(path)
        name = self._name(path)
        if self._copy(name).is_file():
            self._copy(name).unlink()
        self._removed.add(name)

    rmdir = unlink = remove

    def rename(self, old: object, new: object) -> None:
        data = self._existing(old).read_bytes()
        self.remove(old)
        self._for_writing(new).write_bytes(data)

    def chdir(self, path: object) -> None:
        self._existing(path)
        self._cwd = self._name(path)

    def getcwd(self) -> str:
        return f"/{self._cwd}"

    def getenv(self, key: str, default: object = None) -> object:
        """CircuitPython's, which reads settings.toml: a string or an integer on each line."""
        settings = self._find("settings.toml")
        for line in settings.read_text("utf-8-sig").splitlines() if settings else ():
            name, _, value = (part.strip() for part in line.partition("="))
            if name == key:
                quoted = value.startswith('"')
                return value.split('"')[1] if quoted else int(value.partition("#")[0], 0)
        return default
