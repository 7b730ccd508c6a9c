"""Loads and runs the user's own code against one bench. `simulate` goes through here too."""

import asyncio
import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from ..clock import CLOCK, threads
from ..clock.patching import LAYERS, top_of
from ..clock.virtual import TIME_IS_UP
from ..events import SECOND
from ..fakes.header import Header
from .files import Flash, open_beside
from .hosting import hosting
from .importer import Importer
from .library import views_for
from .module_set import module_set
from .modules import unchanged
from .places import OUR_PACKAGES, find_source, is_own
from .tasks import TASKS, run_on_board
from .watch import Watch

_LONGEST_IMPORT_SECONDS = 60
_VIPER_CASTS = ("ptr", "ptr8", "ptr16", "ptr32", "uint")
_OPEN: list["Firmware"] = []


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
    def __init__(self, header: Header, stubs: list[str]) -> None:
        self.header = header
        self.platform = platform = header.host.circuit.platform
        self.watch = Watch()
        self.at_exit: list[Callable[[], object]] = []
        self.main: ModuleType | None = None  # kept, so that its objects outlive the run
        self._flash = Flash()
        views = views_for(platform, header.host.mcu.name, self._flash, self.at_exit)
        self.time = views["time"]
        self._modules = module_set(platform, header.host.mcu, views, stubs)
        compile_file = partial(self.watch.compile, on_board=platform != "linux")
        self.importer = Importer(platform, self._modules, compile_file)
        self.importer.builtins |= self.watch.hooks | self._own_builtins()

    def _own_builtins(self) -> dict[str, object]:
        if self.platform == "linux":
            started_in = Path.cwd()
            return {"open": open_beside(lambda: [*self.importer.roots, started_in])}
        return {
            **dict.fromkeys(("const", *_VIPER_CASTS), unchanged),
            "open": self._flash.open,
            "micropython": self._modules.shared["micropython"],  # for its decorators
        }

    def open(self) -> None:
        self._path = list(sys.path)
        _OPEN.append(self)
        _host_newest()

    def close(self) -> None:
        self.watch.closed = True
        if len(_OPEN) == 1:  # the benches share threads, tasks and timers, so the last ends them
            threads.end_all()
            CLOCK.errors += TASKS.take_errors()
            TASKS.close()
            CLOCK.alarms.clear()
            CLOCK.inputs.clear()
        _OPEN.remove(self)
        _host_newest()
        with CLOCK.frozen():  # whatever the firmware's finalisers do comes too late
            self.importer.forget()
        self._flash.close()
        sys.path[:] = [entry for entry in self._path if entry in sys.path]

    def take_errors(self) -> list[BaseException]:
        """What handlers, threads and tasks raised, where the firmware never saw it."""
        errors = CLOCK.errors + TASKS.take_errors()
        CLOCK.errors.clear()
        return errors

    def use_folder(self, folder: Path) -> None:
        if not self.importer.roots:
            self._flash.folder = folder
        self.importer.add_root(folder)

    @contextmanager
    def running(self, seconds: float) -> Iterator[Ending]:
        """Stop the code inside after that much virtual time."""
        ending, is_nested = Ending(), CLOCK.limit_ns is not None
        for circuit in CLOCK.circuits:
            circuit.locate = self.watch.locate
        with CLOCK.limited(round(seconds * SECOND)), self.watch.ending_other_loops(is_own):
            try:
                yield ending
            except (Exception, SystemExit) as error:
                if crash := isinstance(error, SystemExit) and self.watch.errors.crash_behind(error):
                    raise crash from None
                if not CLOCK.stopped_by:  # else this is what the unwinding ran into
                    raise
            ending.cause = CLOCK.stopped_by
        if is_nested and ending.cause not in (None, TIME_IS_UP):
            CLOCK.stop(ending.cause)

    def run(self, function: Any, seconds: float) -> Any:
        if not (callable(function) or inspect.iscoroutine(function)):
            raise TypeError(f"run takes a function, without calling it, not {function!r}")
        is_async = inspect.iscoroutine(function) or inspect.iscoroutinefunction(function)
        if is_async and asyncio._get_running_loop():
            raise RuntimeError("in an async test, await the coroutine: its sleeps are virtual too")
        before, result = TASKS.pending(), None
        with self.running(seconds) as ending:
            started = function() if callable(function) else function
            run_loop = asyncio.run if self.platform == "linux" else run_on_board
            result = run_loop(started) if inspect.iscoroutine(started) else started
        if ending.cause:
            TASKS.drop(TASKS.pending() - before)
        return result

    def load(self, target: str | PathLike[str]) -> ModuleType:
        name, folder, file = self._find(target)
        self.use_folder(folder)
        name = f"{self.importer.adopt(top_of(name), folder)}{name.removeprefix(top_of(name))}"
        inside = [str(file.parent)] if file.name == "__init__.py" else None
        spec = spec_from_file_location(name, file, submodule_search_locations=inside)
        assert spec
        module = module_from_spec(spec)
        package, _, last = name.rpartition(".")

        def execute() -> None:
            if package:
                setattr(import_module(package), last, module)
            sys.modules[name] = module
            self.importer.execute(file, vars(module))

        if CLOCK.limit_ns is not None:  # inside `run`, whose limit holds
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
            if found := find_source(target, folders):
                return target, *found
            raise ModuleNotFoundError(
                f"there is no module {target!r} in this folder or on sys.path: give its path, or "
                "add its folder to pytest's pythonpath",
                name=target,
            )
        file = Path(target).resolve(strict=True)
        if file.is_dir():
            return file.name, file.parent, (file / "__init__.py").resolve(strict=True)
        return file.stem.replace(".", "_"), file.parent, file


def _host_newest() -> None:
    """The newest bench's platform is the one that imports find."""
    CLOCK.hosts_threads = CLOCK.this_thread.takes_turns = bool(_OPEN)
    if not _OPEN:
        LAYERS.set("firmware", None)
        return
    newest = _OPEN[-1]
    same = [each for each in _OPEN if each.platform == newest.platform]
    modules = {name: module for each in same for name, module in each._modules.shared.items()}
    LAYERS.set("firmware", hosting(newest.platform, modules, [each.importer for each in _OPEN]))
