"""What firmware changes in the whole process: for a board, only which modules can be imported.

A Pi's firmware shares the standard library with the host's packages, and so does what a
test imports after `install`. Only for them are its threads, tasks and files patched.
"""

import asyncio
import builtins
import errno
import io
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from contextlib import contextmanager, suppress
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from ..clock import SESSION
from ..clock.patches import ABSENT, Patches, top_of
from ..facts import choose
from ..facts.names import PLATFORMS
from ..fakes.header import current_log
from ..fakes.mcus import ANY_MCU
from ..fakes.micropython.modules import unchanged
from ..fakes.stand_in import StandInModule
from ..fakes.standard_library.board import ONLY_IN_A_BOARDS_ASYNCIO
from ..fakes.standard_library.pi import pause
from . import names
from .modules import modules_for

_HARDWARE = (
    *("/dev/gpio", "/dev/i2c", "/dev/mem", "/dev/spidev", "/dev/pi-blaster", "/dev/pigpio"),
    *("/sys/class/gpio", "/sys/class/pwm", "/sys/class/backlight", "/sys/class/leds"),
)
_HAS_GPIOZERO = find_spec("gpiozero") is not None


class _StandInFinder(Loader):
    """Gives every stand-in package whatever submodule is asked for."""

    def __init__(self, patches: Patches) -> None:
        self._patches = patches

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        parent = sys.modules.get(name.rpartition(".")[0])
        return ModuleSpec(name, self) if isinstance(parent, StandInModule) else None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        module = StandInModule(spec.name)
        self._patches.set(sys.modules, {spec.name: module})
        return module

    def exec_module(self, module: ModuleType) -> None:
        pass


def add_finder(patches: Patches, finder: object) -> None:
    def remove() -> None:
        sys.meta_path[:] = [each for each in sys.meta_path if each is not finder]

    sys.meta_path.insert(0, finder)  # type: ignore[arg-type]
    patches.on_undo(remove)


def supply(patches: Patches, platform: str, modules: Mapping[str, ModuleType | None]) -> None:
    """Put a platform's modules in place of those packages. None hides one."""
    if platform == "linux" and _HAS_GPIOZERO and "gpiozero" not in modules:
        from ..fakes.linux import gpiozero_pins  # the real library runs, on our pins

        gpiozero_pins.patch(patches)
    inside = [name for name in sys.modules if top_of(name) in modules]
    inside = [name for name in inside if type(sys.modules[name]) is ModuleType]  # and no double
    patches.set(sys.modules, dict.fromkeys(inside, ABSENT) | dict(modules))
    add_finder(patches, _StandInFinder(patches))


def _guard_hardware(patches: Patches) -> None:
    def guarded(real_open: Callable[..., Any]) -> Callable[..., Any]:
        def guard(*args: Any, **kwargs: Any) -> Any:
            file = args[0] if args else kwargs.get("file", kwargs.get("path"))
            path = "" if isinstance(file, int | None) else os.path.abspath(os.fsdecode(file))
            if path.startswith(_HARDWARE) and SESSION.clock.firmware_is_running():
                current_log().unseen[f"it tried to open {path}, which is not modelled"] = None
                raise PermissionError(errno.EACCES, "the mock lets nothing at real hardware", path)
            return real_open(*args, **kwargs)

        return guard

    for owner in (builtins, io, os, Path):
        patches.set(owner, {"open": guarded(owner.open)})


def share_standard_library(patches: Patches) -> None:
    SESSION.threads.patch(patches)
    SESSION.tasks.patch_errors(patches)
    _guard_hardware(patches)
    patches.set(sys, {"dont_write_bytecode": True})


class Leftovers:
    """What firmware itself sets in the process, which lasts until its bench closes."""

    def __init__(self) -> None:
        self._changes: list[tuple[MutableMapping[str, Any], str, object, object]] = []
        self._folders: list[tuple[str, str]] = []

    @contextmanager
    def noting(self) -> Iterator[None]:
        settings: list[tuple[MutableMapping[str, Any], tuple[str, ...]]] = [
            (vars(sys), ("stdout", "stderr", "excepthook")),
            (vars(threading), ("excepthook",)),
            (os.environ, ()),  # all of it
        ]
        copies, folder = [dict(owner) for owner, _ in settings], os.getcwd()
        try:
            yield
        finally:
            for (owner, keys), copy in zip(settings, copies, strict=True):
                for key in keys or {*copy, *owner}:
                    before, now = copy.get(key, ABSENT), owner.get(key, ABSENT)
                    if now != before:
                        self._changes.append((owner, key, before, now))
            with suppress(FileNotFoundError):
                if os.getcwd() != folder:
                    self._folders.append((folder, os.getcwd()))

    def undo(self) -> None:
        """What a test has changed since then is the test's to put back."""
        while self._changes:
            owner, key, before, left = self._changes.pop()
            if owner.get(key, ABSENT) == left:
                owner.pop(key, None)
                owner.update({} if before is ABSENT else {key: before})
        while self._folders:
            before, left = self._folders.pop()
            with suppress(FileNotFoundError):
                if os.getcwd() == left:
                    os.chdir(before)


def install(platform: str) -> None:
    """Make a platform's modules importable from now on, such as `machine` or `board`.

    Call it in conftest.py, to import firmware at the top of a test file. Hardware that
    is made while no bench is open raises an error.

    :param platform: "micropython", "circuitpython" or "linux"
    """
    platform = choose("platform", platform, PLATFORMS)
    modules = dict.fromkeys(names.REACH_PINS) | modules_for(platform, ANY_MCU)

    def lay(patches: Patches) -> None:
        supply(patches, platform, modules)
        if platform != "linux":
            patches.set(asyncio, ONLY_IN_A_BOARDS_ASYNCIO)
            patches.set(builtins, {"const": unchanged})
        if SESSION.clock.circuits:
            share_standard_library(patches)
            patches.set(signal, {"pause": pause})
        else:
            SESSION.threads.patch_locks(patches)  # a module may make its locks as it loads
            patches.set(time, SESSION.time.micropython if platform == "micropython" else {})

    SESSION.install(lay)
