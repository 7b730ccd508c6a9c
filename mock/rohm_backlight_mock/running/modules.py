"""Which modules one bench's firmware gets, who else sees them, and what may replace them."""

import sys
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from ..fakes.circuitpython import modules as circuitpython
from ..fakes.linux import modules as linux
from ..fakes.mcus import ANY_MCU, Mcu
from ..fakes.micropython.modules import machine_module, micropython_module
from ..fakes.stand_in import StandInModule
from ..fakes.standard_library.board import board_asyncio, board_time
from . import names

Modules = dict[str, ModuleType]
# Tests have their own use for the host's, so only the firmware's imports get the stand-in.
_HOST_KEEPS = sys.stdlib_module_names | {"msgpack", "requests", "watchdog", "websocket"}
# No timing hangs on these, so a file of the firmware's may take the name.
_REPLACEABLE_VIEWS = {"datetime", "json", "math", "random", "select", "signal"}


def _stand_in_names(platform: str, mcu: Mcu) -> frozenset[str]:
    if platform == "micropython":
        return names.MICROPYTHON_STAND_INS | names.for_mcu(names.MCU_STAND_INS, mcu.name)
    if platform == "circuitpython":
        return names.CIRCUITPYTHON_STAND_INS | {"neopixel", "select", "ssl"}
    return names.HARDWARE_LIBRARIES | {"multiprocessing", "socket", "subprocess"}


def modules_for(platform: str, mcu: Mcu) -> Modules:
    """The platform's own modules, which a test may import too."""
    modules: Modules = {
        name: StandInModule(name) for name in _stand_in_names(platform, mcu) - _HOST_KEEPS
    }
    if platform == "micropython":
        inert = names.MACHINE_STAND_INS | names.for_mcu(names.MCU_MACHINE_STAND_INS, mcu.name)
        modules["machine"] = machine_module(mcu, inert)
        modules |= {f"u{name}": _plain(name, modules) for name in names.U_NAMES}
    else:
        room = linux if platform == "linux" else circuitpython
        modules |= {module.__name__: module for module in room.modules()}
    return modules | {"micropython": micropython_module()}


def _plain(name: str, modules: Modules) -> ModuleType:
    """The module that a "u" name stands for."""
    if name in _stand_in_names("micropython", ANY_MCU):
        return StandInModule(name)
    views = {"time": board_time, "asyncio": board_asyncio}
    return views[name]("micropython") if name in views else modules.get(name) or import_module(name)


class ModuleSet(NamedTuple):
    shared: Modules  # in `sys.modules`
    private: Modules  # for the firmware's own imports alone
    fixed: set[str]  # the names that no file of the firmware's may take


def module_set(
    platform: str, mcu: Mcu, views: Mapping[str, ModuleType], stubs: list[str]
) -> ModuleSet:
    shared, inert = modules_for(platform, mcu), _stand_in_names(platform, mcu)
    fakes = shared.keys() - inert - {f"u{name}" for name in inert}
    fakes |= shared.keys() & names.PI_ONLY
    private: Modules = {name: StandInModule(name) for name in inert - shared.keys()}
    private |= views
    private |= {f"u{name}": view for name, view in views.items() if f"u{name}" in shared}
    for name in stubs:
        is_private = name in private or name in sys.stdlib_module_names
        (private if is_private else shared)[name] = StandInModule(name)
    return ModuleSet(shared, private, {*fakes, *stubs, *views.keys() - _REPLACEABLE_VIEWS})
