"""Imports for firmware: its own modules afresh, and the others as its platform has them."""

import builtins
import datetime
import sys
from collections.abc import Callable, Iterable, Sequence
from importlib import invalidate_caches
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType, SimpleNamespace
from typing import Any
from unittest.mock import NonCallableMock

from ..clock.callers import OUR_PACKAGES, is_own
from ..clock.patches import top_of
from ..fakes.stand_in import StandInModule
from ..fakes.standard_library.view import title_of
from . import names
from .advice import install
from .modules import ModuleSet

# Where firmware has its own `secrets.py` or `neopixel.py`, the host keeps the plain name.
_ALIAS = "firmware_"


class NotInMock(ModuleNotFoundError):
    """A module that the user's board may well have."""


def find_source(name: str, folders: Iterable[Path]) -> tuple[Path, Path] | None:
    """The first folder that holds a module, and the module's file."""
    stem = name.replace(".", "/")
    for folder in folders:
        for file in (folder / stem / "__init__.py", folder / f"{stem}.py"):
            if file.is_file():
                return folder, file
    return None


def own_folders_on_path() -> list[Path]:
    return [Path(entry).resolve() for entry in sys.path if is_own(entry)]


def _is_mpy(place: Path) -> bool:
    """Whether a module is there only as a board's bytecode. Such a package has an empty init."""
    has_source = any(file.stat().st_size for file in place.rglob("*.py"))
    return not has_source and (any(place.rglob("*.mpy")) or place.with_suffix(".mpy").exists())


def _installed_in(top: str) -> Path | None:
    """The folder of a library that is all Python, and that the host has not imported."""
    spec = None if top in sys.modules else find_spec(top)
    if not spec:
        return None
    for package in map(Path, spec.submodule_search_locations or ()):
        is_compiled = any(file.suffix in (".so", ".pyd") for file in package.rglob("*"))
        return None if is_compiled or _is_mpy(package) else package.parent
    return Path(spec.origin).parent if spec.origin and spec.origin.endswith(".py") else None


def _is_a_tests_double(top: str) -> bool:
    return isinstance(sys.modules.get(top), NonCallableMock | SimpleNamespace)


def _is_plain_python(top: str) -> bool:
    """A package with compiled parts cannot be imported a second time."""
    modules = [module for name, module in list(sys.modules.items()) if top_of(name) == top]
    return all(
        str(getattr(module, "__file__", None) or ".py").endswith(".py") for module in modules
    )


class _Builtins(dict[str, Any]):
    """The firmware's own copy. Any name that it lacks is the host's, as that is now."""

    def __missing__(self, name: str) -> Any:
        return vars(builtins)[name]


class Importer(Loader):
    """Firmware's `import` statements come here first, through its own `builtins`."""

    def __init__(
        self,
        platform: str,
        modules: ModuleSet,
        compile_file: Callable[[Path], CodeType],
        reword: Callable[[str], str],
    ) -> None:
        self.platform = platform
        self.roots: list[Path] = []  # the folders of what was loaded, oldest first
        self.builtins = _Builtins(vars(builtins), __import__=self.import_)
        del self.builtins["input"], self.builtins["print"]  # which tests like to patch
        self._fixed = {*modules.fixed, *OUR_PACKAGES, "__main__", "__future__"}
        self._private = modules.private
        self._lacking = set(names.REACH_PINS)
        if platform != "linux":
            self._lacking |= sys.stdlib_module_names - names.STANDARD_ON[platform] | {"gpiozero"}
        self._lacking -= {*modules.shared, *modules.private}
        self._taken = {*modules.shared, *modules.private, *sys.stdlib_module_names, *self._lacking}
        self._compile, self._reword = compile_file, reword
        self._own: dict[str, Path] = {}  # each top-level name in sys.modules, and its folder
        self._substitutes: dict[str, Path] = {}
        self._not_own: set[tuple[str, ...]] = set()
        self._libraries: set[str] = set()  # they may have kept this bench's stand-ins
        self._displaced: dict[str, ModuleType] = {}
        self._on_path: list[str] = []

    # Finding the firmware's own modules

    def add_root(self, folder: Path) -> None:
        if folder not in self.roots:
            self.roots.append(folder)
            self._on_path += [str(folder), str(folder / "lib")]
            sys.path += self._on_path[-2:]  # last, to hide nothing of the host's
        invalidate_caches()

    def substitute(self, name: str, file: Path) -> None:
        """Have `import name` load this file."""
        self._substitutes[name] = file

    def folders(self) -> list[Path]:
        found = [folder for root in self.roots for folder in (root, root / "lib")]
        if self.platform != "linux":  # where "/drivers" is a folder beside the script
            found += [root / entry.lstrip("/") for root in self.roots for entry in sys.path]
        return [*found, *own_folders_on_path()]

    def _folder_of(self, top: str) -> Path | None:
        if top in self._substitutes:
            return self._substitutes[top].parent
        folders = [
            each for each in self.folders() if not ((each / top).is_dir() and _is_mpy(each / top))
        ]
        if found := find_source(top, folders):
            return found[0]
        bare = [folder for folder in folders if any((folder / top).glob("*.py"))]
        if bare and top not in self._taken and not getattr(find_spec(top), "origin", None):
            return bare[0]  # a package with no __init__.py
        # A board's libraries get the board's modules, as its own code does.
        return None if top in self._taken or self.platform == "linux" else _installed_in(top)

    def _alias(self, top: str) -> str:
        return _ALIAS + top if top in self._taken else top

    def _own_folder(self, top: str) -> Path | None:
        """Where a module is, if it is the firmware's own."""
        if folder := self._own.get(self._alias(top)):
            return folder
        search = (top, *sys.path)
        if top in self._fixed or search in self._not_own or _is_a_tests_double(top):
            return None
        if not (folder := self._folder_of(top)):
            self._not_own.add(search)
        return folder

    def adopt(self, top: str, folder: Path) -> str:
        """Have a module load afresh from `folder`. Return the name that it is imported by."""
        alias = self._alias(top)
        if self._own.get(alias) != folder:
            before = self._take_out(alias)
            if alias not in self._own:
                self._displaced |= before
            self._own[alias] = folder
        return alias

    def _take_out(self, top: str) -> dict[str, ModuleType]:
        """All of a package, but for a part of it that was asked for as a stub."""
        parts = [name for name in list(sys.modules) if top_of(name) == top]
        return {name: sys.modules.pop(name) for name in parts if name not in self._fixed}

    def forget(self) -> Callable[[], None]:
        """Return what does so again, should a test's patch put the modules or the path back."""
        own, displaced = self._own, self._displaced
        for top in [*own, *filter(_is_plain_python, self._libraries)]:
            self._take_out(top)
        sys.modules.update(displaced)
        self._own, self._displaced, self._libraries = {}, {}, set()

        def sweep() -> None:
            for name in [name for name in sys.modules if top_of(name) in own]:
                if getattr(sys.modules[name], "__builtins__", None) is self.builtins:
                    del sys.modules[name]
                    sys.modules.update({name: displaced[name]} if name in displaced else {})
            sys.path[:] = [each for each in sys.path if id(each) not in map(id, self._on_path)]

        return sweep

    # The import system's side

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        top = top_of(name)
        if top not in self._own:
            return None
        plain = name.removeprefix(_ALIAS) if top.removeprefix(_ALIAS) in self._taken else name
        found = find_source(plain, [self._own[top]])
        if file := self._substitutes.get(name, found and found[1]):
            inside = [str(file.parent)] if file.name == "__init__.py" else None
            return spec_from_file_location(
                name, file, loader=self, submodule_search_locations=inside
            )
        return None

    def exec_module(self, module: ModuleType) -> None:
        self.execute(Path(str(module.__file__)), vars(module))

    def execute(self, path: Path, namespace: dict[str, Any]) -> None:
        namespace["__builtins__"] = self.builtins
        exec(self._compile(path), namespace)
        # `@patch("sensor.read")` has patched the copy that was loaded before the bench opened.
        earlier = self._displaced.get(namespace["__name__"])
        for name, value in vars(earlier).items() if earlier else ():
            if isinstance(value, NonCallableMock) and name in namespace:
                namespace[name] = value

    # The firmware's side

    def import_(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        if level or fromlist == []:  # an empty list marks an import by CPython itself
            return builtins.__import__(name, globals, locals, fromlist, level)
        top = top_of(name)
        if folder := self._own_folder(top):
            alias = self.adopt(top, folder)
            return builtins.__import__(alias + name.removeprefix(top), globals, locals, fromlist)
        if top == "importlib" and self.platform == "linux":  # whose parts load only when asked for
            builtins.__import__(name, fromlist=fromlist)
        if top in self._private and (name == top or not fromlist):
            return self._private[top]
        if isinstance(self._private.get(top), StandInModule):
            return StandInModule(name)
        if top in self._lacking and not _is_a_tests_double(top):
            problem = (
                f"{title_of(self.platform)} has no module {top!r}. If your board has a copy, put "
                f"it beside the script; or pass --stub {top}, or the right --platform or --mcu"
            )
            raise ModuleNotFoundError(self._reword(problem))
        if name in sys.modules:
            return builtins.__import__(name, globals, locals, fromlist)
        if (
            self.platform != "linux"
            and top not in self._fixed | self._taken
            and self._has_only_mpy(top)
        ):
            raise NotInMock(self._reword(self._missing(top)), name=top)
        known = {*map(top_of, list(sys.modules)), *self._taken, *OUR_PACKAGES}
        try:
            return builtins.__import__(name, globals, locals, fromlist)
        except ModuleNotFoundError as error:
            if error.name != top:
                raise
            raise NotInMock(self._reword(self._missing(top)), name=top) from None
        finally:
            self._take_in(set(map(top_of, list(sys.modules))) - known)

    def _take_in(self, libraries: set[str]) -> None:
        """A Pi's library, such as a scheduler, must read the firmware's date too."""
        self._libraries |= libraries
        libraries = set(filter(_is_plain_python, libraries))
        view: Any = self._private.get("datetime")
        for name, module in list(sys.modules.items()) if view else ():
            for key, value in vars(module).items() if module and top_of(name) in libraries else ():
                if value is datetime or value is datetime.datetime:
                    vars(module)[key] = view if value is datetime else view.datetime

    def _has_only_mpy(self, top: str) -> bool:
        return top not in sys.modules and any(_is_mpy(each / top) for each in self.folders())

    def _missing(self, top: str) -> str:
        is_mpy = self._has_only_mpy(top)
        problem = f"{top} is compiled to .mpy" if is_mpy else f"The mock has no module {top!r}"
        if top == "wiring":
            return (
                f"{problem}. It is a board file: pass --board boards/pico_micropython.py, or yours"
            )
        return f"{problem}. {install(top)}; or replace it with an inert stand-in: --stub {top}"
