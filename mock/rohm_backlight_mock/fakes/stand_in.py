"""An inert stand-in for whatever a board has and the mock does not model.

It takes any call, attribute or subclass, does nothing, and as a number it is 0.
"""

import asyncio
import builtins
import dis
import sys
from collections.abc import Callable, Generator, Iterator
from types import CodeType, ModuleType
from typing import Any

from ..clock import SESSION
from ..facts import header_name
from .header import BoardPin, current_log

# Calls whose usual loop would never end on a stand-in's answer, or that are taken for bytes.
_ANSWERS: dict[str, dict[str, object]] = {
    "network": {"status": 3},
    "machine.UART": {"any": 0, "read": None, "readline": None},
    "machine.unique_id": {"unique_id": bytes(8)},
    "busio.UART": {"read": None, "readline": None},
    "keypad": {"get": None, "get_into": False},
    "select": {"poll().poll": (), "select": ((), (), ())},
}
_ARITHMETIC = ("int", "float", "round", "mul", "rmul", "sub", "rsub", "truediv", "floordiv", "ge")
_CONSTANTS = {"network.STAT_GOT_IP": 3, "touchio.TouchIn().value": False}


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _note_use(root: str, arguments: object) -> None:
    """Tell each bench that this stand-in was used, and which of the chip's pins it was given."""
    log = current_log()
    log.stand_ins[root] = None
    for value in _leaves(arguments):
        name = _pin_name(value) or (header_name(value) if type(value) in (int, str) else "")
        if any(header.is_wired(name) for header in SESSION.headers):
            if _pin_name(value):
                log.handed.setdefault(name, root)
            elif value != name or not name.isdigit():  # "16" is more likely text than a pin
                log.mentioned[name, root] = None


def _leaves(value: object, depth: int = 4) -> Iterator[object]:
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if not isinstance(value, list | tuple):
        yield value
    elif depth:
        for each in value:
            yield from _leaves(each, depth - 1)


def _pin_name(value: object) -> str:
    """The header pin behind a board pin, or behind any of the fakes that sit on one."""
    if isinstance(value, BoardPin):
        return header_name(value)
    net = getattr(value, "__dict__", {}).get("_net")
    return net.name if net else ""


def _member(root: str, path: str, name: str) -> object:
    if _is_special(name):
        raise AttributeError(name)
    if name.lower().endswith(("error", "exception")) or name == "timeout":
        return type(name, (Exception,), {"__init__": lambda *args, **kwargs: None})
    return _CONSTANTS.get(f"{path}.{name}", StandIn(root, f"{path}.{name}"))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


class _Inert:
    """What a stand-in shares with the firmware's own classes that derive from one."""

    _stands_for: tuple[str, str]  # the name for the note, and the way from there to here

    def __getattr__(self, name: str) -> Any:
        return vars(self).setdefault(name, _member(*self._stands_for, name))

    def __getitem__(self, key: object) -> "StandIn":
        return StandIn(*self._stands_for)

    def __setitem__(self, key: object, value: object) -> None:
        _note_use(self._stands_for[0], ())

    def __delitem__(self, key: object) -> None:
        pass

    def __iter__(self) -> Iterator["StandIn"]:
        """Empty in a loop, but as long as `a, b = stand_in` needs it."""
        caller = sys._getframe(1)
        operation, count = caller.f_code.co_code[caller.f_lasti : caller.f_lasti + 2]
        unpacks = dis.opname[operation] == "UNPACK_SEQUENCE"
        return iter([StandIn(*self._stands_for)] * (count if unpacks else 0))

    def __len__(self) -> int:
        return 0

    def __bool__(self) -> bool:
        return True  # so that `while not wlan.isconnected()` ends

    def __enter__(self) -> "_Inert":
        return self

    def __exit__(self, *_: object) -> None:
        pass


class _Parent(_Inert):
    def __init__(self, *args: object, **kwargs: object) -> None:
        _note_use(self._stands_for[0], (args, kwargs))

    def __init_subclass__(cls) -> None:
        """`super().name` does not ask `__getattr__`, so supply what such methods mention."""
        parent = next(base for base in cls.__mro__ if "_stands_for" in vars(base))
        for member in list(vars(cls).values()):
            code = getattr(member, "__code__", None)
            for name in code.co_names if code and "super" in code.co_names else ():
                if not (_is_special(name) or (hasattr(cls, name) and name not in vars(cls))):
                    setattr(parent, name, _member(*cls._stands_for, name))


class StandIn(_Inert, int):
    def __new__(cls, root: str, path: str | None = None) -> "StandIn":
        self = super().__new__(cls)
        self._stands_for = (root, path or root)
        return self

    def __call__(self, /, *args: object, **kwargs: object) -> Any:
        root, path = self._stands_for
        _note_use(root, (args, kwargs))
        for call, answer in _ANSWERS.get(root, {}).items():
            if path.endswith(f".{call}"):
                return answer
        return _Result(root, path if path.endswith("()") else f"{path}()")

    def __mro_entries__(self, bases: object) -> tuple[type, ...]:
        return (type(self._stands_for[1], (_Parent,), {"_stands_for": self._stands_for}),)

    def __instancecheck__(self, instance: object) -> bool:
        return isinstance(instance, _Inert)

    async def __aenter__(self) -> "StandIn":
        return self

    async def __aexit__(self, *_: object) -> None:
        pass

    def __add__(self, other: Any) -> Any:
        return other  # text and bytes too

    __radd__ = __or__ = __ror__ = __add__

    def __rtruediv__(self, other: object) -> int:
        return 0

    __rfloordiv__ = __rmod__ = __rtruediv__

    def __format__(self, spec: str) -> str:
        return format("0" if spec.endswith("s") else 0, spec)

    def __str__(self) -> str:
        return "0"

    def __repr__(self) -> str:
        return f"<stand-in for {self._stands_for[1]}>"


class _Result(StandIn):
    """Only what a call gave can be awaited. `mock.patch` would take the rest for coroutines."""

    def __await__(self) -> Generator[Any, None, StandIn]:
        return asyncio.sleep(0, self).__await__()


def _noting(operation: Callable[..., object]) -> Callable[..., object]:
    def method(self: _Result, *others: object) -> object:
        if line := SESSION.clock.callers.locate():
            current_log().computed.setdefault(line, self._stands_for[0])
        return operation(self, *others)

    return method


for _name in _ARITHMETIC:
    setattr(_Result, f"__{_name}__", _noting(getattr(StandIn, f"__{_name}__")))


class StandInModule(ModuleType):
    """A package of stand-ins. `members` are the parts of it that are modelled."""

    def __init__(self, name: str, /, **members: object) -> None:
        super().__init__(name)
        vars(self).update(members, __path__=[])

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":  # for `import *`: whatever the importer may turn out to use
            caller = sys._getframe(1)
            taken = caller.f_globals.keys() | vars(builtins).keys()
            names = set(_names_in(caller.f_code)) - taken
            return [each for each in names if not each.startswith("_")]
        root = self.__name__.partition(".")[0]
        return vars(self).setdefault(name, _member(root, self.__name__, name))
