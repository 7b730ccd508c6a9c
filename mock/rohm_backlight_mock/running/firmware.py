"""Loads and runs the user's own code against one bench. `simulate` goes through here too."""

import asyncio
import atexit
import contextlib
import importlib
import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import module_from_spec, resolve_name, spec_from_file_location
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from ..clock import SESSION
from ..clock.callers import OUR_PACKAGES
from ..clock.patches import Patches, top_of
from ..clock.virtual import INTERRUPTED, TIME_IS_UP
from ..events import SECOND
from ..fakes.header import Header
from ..fakes.micropython.modules import unchanged, viper_pointer
from ..fakes.standard_library.board import board_asyncio, board_views
from ..fakes.standard_library.flash import Flash
from ..fakes.standard_library.pi import Signals, open_beside, pi_views
from ..fakes.standard_library.view import Dice, View, json_view
from . import process
from .importer import Importer, find_source
from .modules import module_set
from .watch import Watch

_LONGEST_IMPORT_SECONDS = 60


def check_stubs(stubs: Iterable[str]) -> list[str]:
    checked = [stubs] if isinstance(stubs, str) else list(stubs)
    for name in checked:
        if not (isinstance(name, str) and re.fullmatch(r"[^\W\d]\w*(\.\w+)*", name)):
            raise ValueError(f"a stub is a module's name, such as 'st7789', not {name!r}")
        if name.endswith((".py", ".mpy")):
            raise ValueError(f"a stub is a module's name, such as {top_of(name)!r}, not a file's")
        if top_of(name) in OUR_PACKAGES:
            raise ValueError(f"{name} cannot be a stub, since nothing would reach the chip")
    return checked


@dataclass
class Ending:
    """What cut the firmware short: the time limit, a reset, or nothing."""

    cause: str | None = None


class Firmware:
    def __init__(self, header: Header, stubs: list[str], reword: Callable[[str], str]) -> None:
        self.header = header
        self.platform = platform = header.platform
        self.watch = Watch()
        self.at_exit: list[Callable[[], object]] = []
        self.main: ModuleType | None = None  # kept, so that its objects outlive the run
        self._flash, self._signals = Flash(), Signals()
        self.leftovers = process.Leftovers()
        views = {view.__name__: view for view in self._views()}
        self.time = views["time"]
        self._modules = module_set(platform, header.mcu, views, stubs)
        compile_file = partial(self.watch.compile, on_board=platform != "linux")
        self.importer = Importer(platform, self._modules, compile_file, reword)
        self.importer.builtins |= self.watch.hooks | self._own_builtins()
        self._path = list(sys.path)
        SESSION.add_firmware(self._lay)

    def _views(self) -> list[View]:
        def register(function: Callable[..., object], /, *args: object, **kwargs: object) -> object:
            self.at_exit.append(partial(function, *args, **kwargs))
            return function

        def import_module(name: str, package: str | None = None) -> ModuleType:
            return self.importer.import_(resolve_name(name, package), fromlist=("__name__",))

        platform, dice = self.platform, Dice(0)
        views = (
            [] if platform == "micropython" else [View(atexit, platform, {"register": register})]
        )
        views.append(json_view(platform))
        tasks = asyncio if platform == "linux" else board_asyncio(platform)
        views.append(View(tasks, platform, {"gather": self.watch.errors.gather}))
        if platform == "linux":
            views.append(View(contextlib, platform, {"suppress": self.watch.errors.suppress}))
            views.append(View(importlib, platform, {"import_module": import_module}))
            return views + pi_views(dice, self._signals)
        return views + board_views(platform, self.header.mcu.name, self._flash, dice)

    def _own_builtins(self) -> dict[str, object]:
        if self.platform == "linux":
            started_in = Path.cwd()
            return {"open": open_beside(lambda: [*self.importer.roots, started_in])}
        return {
            **dict.fromkeys(("const", "uint"), unchanged),
            **dict.fromkeys(("ptr", "ptr8", "ptr16", "ptr32"), viper_pointer),
            "open": self._flash.open,
            "micropython": self._modules.shared["micropython"],  # for its decorators
        }

    def _lay(self, patches: Patches) -> None:
        process.supply(patches, self.platform, self._modules.shared)
        process.add_finder(patches, self.importer)
        if self.platform == "linux" and not SESSION.clock.callers.tests_are_firmware:
            process.share_standard_library(patches)

    def close(self) -> None:
        self.watch.closed = True
        SESSION.remove_firmware(self._lay)
        with SESSION.clock.frozen():  # whatever the firmware's finalisers do comes too late
            SESSION.sweeps.append(self.importer.forget())
        self._flash.close()
        self._signals.restore()
        self.leftovers.undo()
        sys.path[:] = [entry for entry in self._path if entry in sys.path]

    def use_folder(self, folder: Path) -> None:
        if not self.importer.roots:
            self._flash.folder = folder
        self.importer.add_root(folder)

    @contextmanager
    def running(self, seconds: float) -> Iterator[Ending]:
        """Stop the code inside after that much virtual time."""
        ending, is_nested = Ending(), SESSION.clock.limit_ns is not None
        self.watch.errors.swallowed = None
        with (
            self.leftovers.noting(),
            SESSION.clock.limited(round(seconds * SECOND)),
            self.watch.ending_other_loops(),
        ):
            try:
                yield ending
            except (Exception, SystemExit) as error:
                # After a stop, this is only what the unwinding ran into.
                if not (SESSION.clock.stopped_by or self.watch.errors.covers_a_crash(error)):
                    raise
                self.watch.errors.note_ending(error)
            ending.cause = SESSION.clock.stopped_by
        if greedy := SESSION.tasks.starved_by:
            self.header.log.unseen[f"{greedy}, so other code did not get its turn"] = None
            SESSION.tasks.starved_by = None
        if ending.cause not in (None, TIME_IS_UP, INTERRUPTED) and self.watch.errors.swallowed:
            raise self.watch.errors.swallowed  # which it has hidden behind a reset
        if is_nested and ending.cause not in (None, TIME_IS_UP):
            SESSION.clock.stop(ending.cause)

    def run(self, function: Any, seconds: float) -> Any:
        if not (callable(function) or inspect.iscoroutine(function)):
            raise TypeError(f"run takes a function, without calling it, not {function!r}")
        is_async = inspect.iscoroutine(function) or inspect.iscoroutinefunction(function)
        if is_async and asyncio._get_running_loop():
            raise RuntimeError("in an async test, await the coroutine: its sleeps are virtual too")
        before, result = SESSION.tasks.pending(), None
        with self.running(seconds) as ending:
            started = function() if callable(function) else function
            run_loop = asyncio.run if self.platform == "linux" else SESSION.tasks.run
            result = run_loop(started) if inspect.iscoroutine(started) else started
        if ending.cause:
            SESSION.tasks.drop(SESSION.tasks.pending() - before)
        return result

    def load(self, target: str | PathLike[str]) -> ModuleType:
        name, folder, file = self._find(target)
        self.use_folder(folder.parent if folder.name == "lib" else folder)
        name = f"{self.importer.adopt(top_of(name), folder)}{name.removeprefix(top_of(name))}"
        inside = [str(file.parent)] if file.name == "__init__.py" else None
        spec = spec_from_file_location(name, file, submodule_search_locations=inside)
        assert spec
        module = module_from_spec(spec)
        package, _, last = name.rpartition(".")

        def execute() -> None:
            if package:
                setattr(importlib.import_module(package), last, module)
            sys.modules[name] = module
            self.importer.execute(file, vars(module))

        if SESSION.clock.limit_ns is not None:  # inside `run`, whose limit holds
            execute()
            return module
        with self.running(_LONGEST_IMPORT_SECONDS) as ending:
            execute()
        if ending.cause == TIME_IS_UP:
            raise RuntimeError(
                f"{file.name} was still running after {_LONGEST_IMPORT_SECONDS} s. If its loop is "
                f"at the top level, use bench.run(lambda: bench.load({str(target)!r}), seconds=5)"
            )
        return module

    def _find(self, target: str | PathLike[str]) -> tuple[str, Path, Path]:
        """A module's name, the folder that the name counts from, and its file."""
        if isinstance(target, str) and re.fullmatch(r"\w+(\.\w+)*(?<!\.py)", target):
            folders = [*self.importer.folders(), Path.cwd()]
            if found := find_source(target, [*folders, *(each / "lib" for each in folders)]):
                return target, *found
            raise ModuleNotFoundError(
                f"there is no module {target!r} in this folder, its lib or sys.path: give its "
                "path, or add its folder to pytest's pythonpath",
                name=target,
            )
        file = Path(target).resolve(strict=True)
        if file.is_dir():
            return file.name, file.parent, (file / "__init__.py").resolve(strict=True)
        return file.stem.replace(".", "_"), file.parent, file
