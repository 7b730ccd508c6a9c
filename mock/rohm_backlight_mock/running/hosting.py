"""What changes for the whole process while firmware runs, or once `install` was called."""

import asyncio
import builtins
import signal
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack

from ..clock import CLOCK, threads
from ..clock.patching import LAYERS, Patch, apply_patches, supplying
from ..clock.time_module import MICROPYTHON_TIME
from ..facts import choose
from ..facts.names import PLATFORMS
from ..fakes.mcus import ANY_MCU
from . import files
from .importer import StandInFinder
from .modules import HAS_GPIOZERO, Modules, modules_for, unchanged
from .tasks import ONLY_ON_BOARDS, TASKS


def install(platform: str) -> None:
    """Make a platform's modules importable from now on, such as `machine` or `board`.

    Call it in conftest.py, to import firmware at the top of a test file. Hardware that
    is made while no bench is open raises an error.

    :param platform: "micropython", "circuitpython" or "linux"
    """
    platform = choose("platform", platform, PLATFORMS)
    modules = modules_for(platform, ANY_MCU)

    def lay(stack: ExitStack) -> None:
        _supply(stack, platform, modules, [])
        apply_patches(stack, threads.lock_patches())  # a module may make its locks as it loads
        if platform == "micropython":
            apply_patches(stack, ((time, *each) for each in MICROPYTHON_TIME.items()))

    LAYERS.set("installed", lay)


def hosting(
    platform: str, modules: Modules, finders: Iterable[object]
) -> Callable[[ExitStack], None]:
    """What lays the patches that an open bench's firmware needs."""

    def lay(stack: ExitStack) -> None:
        _supply(stack, platform, modules, finders)
        apply_patches(stack, [*threads.patches(), *TASKS.patches(), *files.guards()])
        apply_patches(stack, [(signal, "pause", _pause), (sys, "dont_write_bytecode", True)])

    return lay


def _pause() -> None:
    CLOCK.wait_until(lambda: False)


def _supply(stack: ExitStack, platform: str, modules: Modules, finders: Iterable[object]) -> None:
    if platform == "linux" and HAS_GPIOZERO and "gpiozero" not in modules:
        _supply_gpiozero(stack)
    stack.enter_context(supplying(modules))
    for finder in [*finders, StandInFinder()]:
        sys.meta_path.insert(0, finder)  # type: ignore[arg-type]
        stack.callback(sys.meta_path.remove, finder)  # type: ignore[arg-type]
    if platform != "linux":
        patches: list[Patch] = [(asyncio, *each) for each in ONLY_ON_BOARDS.items()]
        apply_patches(stack, [*patches, (builtins, "const", unchanged)])


def _supply_gpiozero(stack: ExitStack) -> None:
    """The real library runs, on our pins."""
    from ..fakes import gpiozero_pins

    factories = gpiozero_pins.factory_modules()
    stack.enter_context(supplying(factories))
    apply_patches(stack, gpiozero_pins.patches(factories))
