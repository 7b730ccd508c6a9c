"""An inert stand-in for whatever a board has and the mock does not model.

It takes any call, attribute or subclass, and does nothing. It counts as true and as 0, and
notes where that mattered. It is no real int, since Python would read one without asking.
"""

import asyncio
import builtins
import dis
import errno
import math
import operator
import re
import sys
from collections.abc import Callable, Generator, Iterator
from functools import lru_cache
from types import CodeType, FrameType, ModuleType
from typing import Any

from ..clock import SESSION, whole
from ..events import SECOND
from .assumptions import as_used, best_match
from .handing_over import note_use
from .header import current_log

# What is taken for bytes or text, or whose usual loop would never end on a stand-in's answer.
_CALLS: dict[str, dict[str, object]] = {
    "network": {"status": 3},
    "machine.UART": {"any": 0, "read": None, "readline": None},
    "busio.UART": {"read": None, "readline": None},
    "keypad": {"get": None, "get_into": False},
    "select": {"poll().poll": (), "select": ((), (), ())},
}
_READINGS = {"touchio.TouchIn().value": False, "board.board_id": "bench"}
_CONSTANTS = {"network.STAT_GOT_IP": 3, "machine.unique_id()": bytes(8)}
# The calls and settings after which a board would act by itself, and what a run holds still.
_HELD = {
    "machine.WDT()": "the watchdog never firing",
    "microcontroller.watchdog.mode": "the watchdog never firing",
    "board.DISPLAY.brightness": "the built-in display's brightness moving no pin",
    "supervisor.runtime.display.brightness": "the built-in display's brightness moving no pin",
}
STAND_IN_NAMED = re.compile(r"<stand-in for (\w[\w.()]*)")  # in an error's message
_ARITHMETIC = "add sub mul truediv floordiv mod pow and or xor lshift rshift"
_SEARCHES = """
    __contains__ __eq__ __getitem__ __ne__ casefold count endswith find index isdigit lower lstrip
    partition replace rfind rpartition rsplit rstrip split splitlines startswith strip upper
"""


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _instruction(frame: FrameType) -> tuple[str, int]:
    operation, argument = frame.f_code.co_code[frame.f_lasti : frame.f_lasti + 2]
    return dis.opname[operation], argument


def _percent_instruction() -> tuple[str, int]:
    found = dis.get_instructions(lambda text, value: text % value)
    return next((each.opname, each.arg or 0) for each in found if "BINARY" in each.opname)


_FORMATTING = _percent_instruction()


def _note_answer(path: str, answer: object) -> object:
    current_log().note_value(path, SESSION.clock.callers.locate(), decided=repr(answer))
    return answer


def _note_held(path: str) -> None:
    if path in _HELD:
        current_log().held[_HELD[path]] = ""


def member(root: str, path: str, name: str, known: dict[str, object] | None = None) -> Any:
    """An attribute of the stand-in at `path`. `known` keeps it, so that it stays the same one."""
    if _is_special(name):
        raise AttributeError(name)
    log, path = current_log(), f"{path}.{name}"
    if log.assumed and (assumed := best_match(log.assumed, path)):
        log.assumptions_used.add(assumed)
        return as_used(name, log.assumed[assumed])
    if name in ("as_integer_ratio", "denominator"):  # or `statistics` would divide by a stand-in
        raise AttributeError(f"<stand-in for {path.rpartition('.')[0]}> is no real number")
    if path in _READINGS:
        return _note_answer(path, _READINGS[path])
    known = {} if known is None else known
    if name not in known:
        if name.lower().endswith(("error", "exception")) or name == "timeout":
            known[name] = type(name, (Exception,), {"__init__": lambda *args, **kwargs: None})
        else:
            known[name] = _CONSTANTS.get(path) or StandIn(root, path, known)
    return known[name]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def names_wanted_by(importer: FrameType) -> list[str]:
    """For `import *`: whatever the importer may turn out to use."""
    names = set(_names_in(importer.f_code)) - importer.f_globals.keys() - vars(builtins).keys()
    return sorted(name for name in names if not name.startswith("_"))


class Inert:
    """What a stand-in shares with the classes that derive from one."""

    _stands_for = ("", "")  # the name for the note, and the way from there to here

    def __getattr__(self, name: str) -> Any:
        return member(*self._stands_for, name, vars(self).setdefault("_members", {}))

    def _decides(self, answer: str) -> None:
        line = SESSION.clock.callers.locate()
        current_log().note_value(self._stands_for[1], line, decided=answer)

    def __getitem__(self, key: object) -> "StandIn":
        return StandIn(*self._stands_for)

    def __setitem__(self, key: object, value: object) -> None:
        note_use(self._stands_for[0], value, words=False)
        current_log().written_to.add(self._stands_for[0])

    def __delitem__(self, key: object) -> None:
        pass

    def __iter__(self) -> Iterator["StandIn"]:
        """Empty in a loop, but as long as `a, b = stand_in` needs it."""
        operation, count = _instruction(sys._getframe(1))
        if operation == "UNPACK_SEQUENCE":
            return iter([StandIn(*self._stands_for)] * count)
        self._decides("empty")
        return iter(())

    def __len__(self) -> int:
        self._decides("empty")
        return 0

    def __bool__(self) -> bool:
        return True

    def __enter__(self) -> "Inert":
        return self

    def __exit__(self, *_: object) -> None:
        pass


class _Parent(Inert):
    def __init__(self, *args: object, **kwargs: object) -> None:
        note_use(self._stands_for[0], (args, kwargs))

    def __init_subclass__(cls) -> None:
        """`super().name` does not ask `__getattr__`, so supply what such methods mention."""
        parent = next(base for base in cls.__mro__ if "_stands_for" in vars(base))
        for method in list(vars(cls).values()):
            code = getattr(method, "__code__", None)
            for name in code.co_names if code and "super" in code.co_names else ():
                if not (_is_special(name) or (hasattr(cls, name) and name not in vars(cls))):
                    setattr(parent, name, _Inherited(name))


class _Inherited:
    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type[Inert]) -> object:
        return member(*owner._stands_for, self._name)


@lru_cache(maxsize=1024)
def _named(kind: type, path: str) -> type:
    """Python's own errors name only a value's type, so that says which stand-in it is."""
    return type(f"<stand-in for {path}>", (kind,), {})


class StandIn(Inert):
    _number: Any = 0

    def __new__(cls, root: str = "", path: str = "", siblings: object = None) -> Any:
        return object.__new__(_named(cls, path or root))  # type: ignore[arg-type]

    def __init__(self, root: str, path: str = "", siblings: dict[str, Any] | None = None) -> None:
        self._stands_for = (root, path or root)
        self._siblings = {} if siblings is None else siblings  # its owner's other members

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        if sys._getframe(1).f_code.co_filename in SESSION.clock.callers.files:
            self._exists()  # the firmware asks `isinstance`
        return type(self._number)

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            note_use(self._stands_for[0], value, words=False)
            _note_held(f"{self._stands_for[1]}.{name}")
        super().__setattr__(name, value)

    def __call__(self, /, *args: object, **kwargs: object) -> Any:
        root, path = self._stands_for
        note_use(root, (args, kwargs))
        result = path if path.endswith("()") else f"{path}()"
        _note_held(result)
        if root in ("socket", "socketpool", "usocket"):
            self._as_a_socket(path.rpartition(".")[2], args)
        if re.search("(read|recv)[^.]*into[^.]*$", path):
            _note_answer(result, 0)  # for whatever the buffer held
        for call, answer in _CALLS.get(root, {}).items():
            if path.endswith(f".{call}"):
                return _note_answer(result, answer)
        return _CONSTANTS.get(result) or _Result(root, result)

    def _as_a_socket(self, method: str, args: tuple[object, ...]) -> None:
        """A server that polls has no client. One that waits has one, and then one each second."""
        state = self._siblings
        if method in ("setblocking", "settimeout"):
            state["_gives_up"] = not (args == (None,) or (method == "setblocking" and all(args)))
        elif method == "accept" and state.get("_gives_up"):
            self._decides("no client")
            raise OSError(errno.EAGAIN, "EAGAIN")
        elif method == "accept":
            SESSION.clock.pause(state.get("_next_client_ns", 0))
            state["_next_client_ns"] = SECOND

    def __mro_entries__(self, bases: object) -> tuple[type, ...]:
        return (type(self._stands_for[1], (_Parent,), {"_stands_for": self._stands_for}),)

    def __instancecheck__(self, instance: object) -> bool:
        return isinstance(instance, Inert)

    async def __aenter__(self) -> "StandIn":
        return self

    async def __aexit__(self, *_: object) -> None:
        pass

    # As a value

    def _is_an_object(self) -> bool:
        """What a class made does exist, and equals only itself."""
        return isinstance(self, _Result) and bool(
            re.search(r"\b[A-Z]\w*\(\)$", self._stands_for[1])
        )

    def _exists(self) -> bool:
        """True, so that `while not wlan.isconnected()` ends."""
        if not self._is_an_object():
            self._decides("true")
        return True

    def _derive(self, operation: Callable[..., object], *others: object) -> Any:
        """A number that remembers which stand-in it came from."""
        self._computes()
        try:
            result = operation(self._number, *map(_plain, others))
        except ZeroDivisionError:
            result = 0
        if not isinstance(result, int | float):  # a Decimal, say, in which it cannot be followed
            self._decides("0")
            return result
        derived = _Derived(*self._stands_for)
        derived._number = result
        return derived

    def _computes(self) -> None:
        current_log().note_value(self._stands_for[1], SESSION.clock.callers.locate())

    def _escapes(self, caller: FrameType) -> Any:
        """As a plain number it could decide anything, unseen. In `"%d" % it`, it cannot."""
        self._computes()
        if _instruction(caller) != _FORMATTING:
            self._decides("0")
        return self._number

    def __bool__(self) -> bool:
        return self._exists()

    def __index__(self) -> int:
        return whole(self._escapes(sys._getframe(1)))

    def __int__(self) -> int:
        return int(self._escapes(sys._getframe(1)))

    def __float__(self) -> float:
        return float(self._escapes(sys._getframe(1)))

    def __array__(self, dtype: object = None, copy: object = None) -> object:
        return sys.modules["numpy"].array(self._escapes(sys._getframe(1)), dtype)

    def to_bytes(self, *args: Any, **kwargs: Any) -> bytes:
        return whole(self._escapes(sys._getframe(1))).to_bytes(*args, **kwargs)

    def __divmod__(self: Any, other: Any) -> tuple[object, object]:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> tuple[object, object]:
        return other // self, other % self

    def __hash__(self) -> int:
        if not self._is_an_object():
            self._decides("0")
        return hash(self._number)

    def __format__(self, spec: str) -> str:
        value = str(self._number) if spec.endswith("s") else self._number
        return _Text.of(self, format(value, spec))

    def __str__(self) -> str:
        return _Text.of(self, str(self._number))

    def __repr__(self) -> str:
        return type(self).__name__


class _Result(StandIn):
    """Only what a call gave can be awaited. `mock.patch` would take the rest for coroutines."""

    def __await__(self) -> Generator[Any, None, StandIn]:
        return asyncio.sleep(0, self).__await__()


class _Derived(StandIn):
    def __bool__(self) -> bool:
        self._decides("0")
        return bool(self._number)


class _Text(str):
    """Text from a stand-in, in which firmware may look for a word."""

    _origin: StandIn

    @classmethod
    def of(cls, origin: StandIn, plain_text: str) -> "_Text":
        text = cls(plain_text)
        text._origin = origin
        return text

    __hash__ = str.__hash__


def _plain(value: object) -> object:
    return value._number if isinstance(value, StandIn) else value


def plain(data: Any) -> Any:
    """For `json`, which takes only real numbers."""
    if isinstance(data, dict):
        return {plain(key): plain(value) for key, value in data.items()}
    return list(map(plain, data)) if isinstance(data, list | tuple) else _plain(data)


def converted(kind: Callable[[Any], object], value: object) -> object:
    """`int(value)` and the like, without losing sight of a stand-in."""
    if isinstance(value, StandIn):
        return value._derive(kind)
    origin = _origin_of(value) if isinstance(value, str) else None
    return kind(value) if origin is None else origin._derive(lambda _: kind(value))


def _origin_of(text: str) -> StandIn | None:
    """Python's `"%.1f" % value` gives plain text, so for that only the line tells."""
    if isinstance(text, _Text):
        return text._origin
    last = current_log().last_value
    if last and last[1] == SESSION.clock.callers.locate():
        return StandIn(last[0].partition(".")[0], last[0])
    return None


def identified(value: object) -> object:
    """A side of `value is None`, which Python decides without asking it."""
    if isinstance(value, StandIn) and not isinstance(value, _Derived):
        value._exists()
    return value


def has_attribute(owner: object, name: str) -> bool:
    """`hasattr`, to which a stand-in always says yes."""
    try:
        identified(getattr(owner, name))
    except AttributeError:
        return False
    return True


def decorating(decorator: object) -> object:
    """A stand-in leaves a function as it is, unless that is a program for other hardware."""
    if isinstance(decorator, StandIn) and "asm_" not in decorator._stands_for[1]:
        return lambda function: function
    return decorator


def waits_on(condition: object) -> bool:
    """Whether it is true only because a stand-in is, as in `while audio.playing`."""
    return (
        isinstance(condition, StandIn) and not isinstance(condition, _Derived) and bool(condition)
    )


def _computing(operation: Callable[..., object], reflected: bool = False) -> Callable[..., object]:
    def method(self: StandIn, *others: object) -> object:
        is_text = others and not isinstance(others[0], int | float)
        if is_text and operation in (operator.add, operator.or_):
            if isinstance(others[0], str):
                return _Text.of(self, others[0])
            self._decides("empty")
            return others[0]
        if reflected:
            return self._derive(lambda ours, other: operation(other, ours), *others)
        return self._derive(operation, *others)

    return method


def _comparing(operation: Callable[[Any, Any], object]) -> Callable[..., object]:
    def method(self: StandIn, other: object) -> object:
        both = isinstance(other, StandIn) and self._is_an_object() and other._is_an_object()
        if both and operation in (operator.eq, operator.ne):
            return operation(id(self), id(other))
        if other is None:
            identified(self)
        for each in (other, self) if other is not self and other is not None else ():
            if isinstance(each, StandIn):
                each._computes()
                each._decides("0")
        return operation(self._number, _plain(other))

    return method


def _searching(name: str) -> Callable[..., object]:
    def method(self: _Text, *args: object, **kwargs: object) -> object:
        self._origin._decides("'0'")
        return getattr(str, name)(self, *args, **kwargs)

    return method


for _name in _ARITHMETIC.split():
    _operation = getattr(operator, f"__{_name}__")
    setattr(StandIn, f"__{_name}__", _computing(_operation))
    setattr(StandIn, f"__r{_name}__", _computing(_operation, reflected=True))
for _operation in (operator.neg, operator.pos, operator.invert, abs, round):
    setattr(StandIn, f"__{_operation.__name__}__", _computing(_operation))
for _operation in (math.floor, math.ceil, math.trunc):
    setattr(StandIn, f"__{_operation.__name__}__", _computing(_operation))
for _name in ("eq", "ne", "lt", "le", "gt", "ge"):
    setattr(StandIn, f"__{_name}__", _comparing(getattr(operator, _name)))
for _name in _SEARCHES.split():
    setattr(_Text, _name, _searching(_name))


class StandInModule(ModuleType):
    """A package of stand-ins. `members` are the parts of it that are modelled."""

    def __init__(self, name: str, /, **members: object) -> None:
        super().__init__(name)
        vars(self).update(members, __path__=[], _members={})

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return names_wanted_by(sys._getframe(1))
        return member(self.__name__.partition(".")[0], self.__name__, name, self._members)
