"""Puts stand-ins in place of attributes and modules, until an ExitStack closes."""

import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from types import ModuleType
from unittest.mock import patch

Patch = tuple[object, str, object]  # an owner, a name, and its stand-in


def apply_patches(stack: ExitStack, patches: Iterable[Patch]) -> None:
    for owner, name, value in patches:
        stack.enter_context(patch.object(owner, name, value, create=True))


def supplying(modules: Mapping[str, ModuleType | None]) -> ExitStack:
    """Put `modules` in place of those packages until the result is closed. None hides one."""

    def take_out() -> dict[str, ModuleType]:
        names = [name for name in sys.modules if name in modules or top_of(name) in modules]
        return {name: sys.modules.pop(name) for name in names}

    stack = ExitStack()
    stack.callback(sys.modules.update, take_out())
    stack.callback(take_out)
    sys.modules.update(modules)  # type: ignore[arg-type]
    return stack


def top_of(module_name: str) -> str:
    return module_name.partition(".")[0]


def make_module(name: str, /, **members: object) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(members)
    return module


class Layers:
    """Patches that lie on one another, and come and go in any order."""

    def __init__(self, *names: str) -> None:
        self._stacks = {name: ExitStack() for name in names}
        self._patchers: dict[str, Callable[[ExitStack], None] | None] = {}

    def set(self, name: str, patcher: Callable[[ExitStack], None] | None) -> None:
        """Replace one layer. Those above it are lifted, and laid again."""
        names = list(self._stacks)
        lifted = names[names.index(name) :]
        for each in reversed(lifted):
            self._stacks[each].close()
        self._patchers[name] = patcher
        for each in lifted:
            if lay := self._patchers.get(each):
                lay(self._stacks[each])


LAYERS = Layers("installed", "clock", "firmware")
