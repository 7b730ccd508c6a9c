"""Puts stand-ins in place of attributes and modules, until an ExitStack closes."""

import sys
from collections.abc import Iterable
from contextlib import ExitStack
from types import ModuleType
from unittest.mock import patch

Patch = tuple[object, str, object]  # an owner, a name, and its stand-in


def apply_patches(stack: ExitStack, patches: Iterable[Patch]) -> None:
    for owner, name, value in patches:
        stack.enter_context(patch.object(owner, name, value, create=True))


def supplying(modules: dict[str, ModuleType | None]) -> ExitStack:
    """Make `modules` importable until the result is closed. None makes one unimportable."""
    stack = ExitStack()
    for name, module in modules.items():
        if name in sys.modules:
            stack.callback(sys.modules.__setitem__, name, sys.modules[name])
        else:
            stack.callback(sys.modules.pop, name, None)
        sys.modules[name] = module  # type: ignore[assignment]
    return stack


def make_module(name: str, /, **members: object) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(members)
    return module
