"""Sorts the modules of one bench's firmware by who sees them, and by what may replace them."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from types import ModuleType

from ..fakes.mcus import Mcu
from ..fakes.stand_in import StandInModule
from .modules import Modules, modules_for, stand_in_names

_REPLACEABLE_VIEWS = {
    "datetime",
    "math",
    "random",
    "select",
    "signal",
}  # no timing hangs on these names


@dataclass
class ModuleSet:
    shared: Modules  # in `sys.modules`, for tests and libraries too
    private: dict[str, ModuleType]  # for the firmware's own imports alone
    fixed: set[str]  # the names that no file of the firmware's may take


def module_set(
    platform: str, mcu: Mcu, views: Mapping[str, ModuleType], stubs: list[str]
) -> ModuleSet:
    shared = modules_for(platform, mcu)
    inert = stand_in_names(platform, mcu)
    fakes = {name for name, module in shared.items() if module and name not in inert}
    fakes -= {f"u{name}" for name in inert}

    private: dict[str, ModuleType] = {name: StandInModule(name) for name in inert - shared.keys()}
    private |= views
    private |= {f"u{name}": view for name, view in views.items() if f"u{name}" in shared}
    for name in stubs:
        if name in private or name in sys.stdlib_module_names:
            private[name] = StandInModule(name)
        else:
            shared[name] = StandInModule(name)
    return ModuleSet(shared, private, {*fakes, *stubs, *views.keys() - _REPLACEABLE_VIEWS})
