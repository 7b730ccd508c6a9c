"""Puts other source into a module that is already imported, so no test is collected twice."""

import sys
from types import FunctionType, ModuleType
from typing import Any

_DATA = (int, float, str, bytes, tuple, list, dict, set, frozenset, type(None))


def graft(module: ModuleType, source: str) -> None:
    """Its functions and classes stay the same objects, and take the new code and constants."""
    fresh = {"__name__": module.__name__, "__package__": module.__package__}
    exec(compile(source, str(module.__file__), "exec"), fresh)
    package = module.__name__.partition(".")[0]
    siblings = [each for name, each in sys.modules.items() if name.partition(".")[0] == package]
    for name, new in fresh.items():
        old = vars(module).get(name)
        if _is_changed_constant(name, old, new):
            for holder in siblings:  # the module, and those that imported the name from it
                if name in vars(holder) and vars(holder)[name] is old:
                    setattr(holder, name, new)
        else:
            _graft_code(old, new)


def _is_changed_constant(name: str, old: object, new: object) -> bool:
    return isinstance(new, _DATA) and not name.startswith("__") and old != new


def _graft_code(old: Any, new: Any) -> None:
    if old is new:  # imported from elsewhere
        return
    if isinstance(old, FunctionType):
        old.__code__ = new.__code__
        old.__defaults__, old.__kwdefaults__ = new.__defaults__, new.__kwdefaults__
    elif isinstance(old, type):
        for name, member in vars(new).items():
            if _is_changed_constant(name, vars(old).get(name), member):
                setattr(old, name, member)
            else:
                _graft_code(vars(old).get(name), member)
    for inner in ("fget", "fset", "func", "__wrapped__"):  # a property's, or a decorator's
        if hasattr(old, inner):
            _graft_code(getattr(old, inner), getattr(new, inner))
