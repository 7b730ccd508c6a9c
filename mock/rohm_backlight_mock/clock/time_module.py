"""Puts the virtual clock in place of the `time` module's, with each platform's habits."""

import math
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module
from importlib.machinery import BuiltinImporter
from importlib.util import find_spec, module_from_spec, spec_from_loader
from types import BuiltinFunctionType, ModuleType
from typing import Any

from ..circuit import Circuit
from ..events import MS, SECOND, US
from . import event_loop
from .patching import LAYERS, Patch, apply_patches, make_module, supplying, top_of
from .virtual import CLOCK

_KEEP_REAL = sys.stdlib_module_names | {"_pytest", "pytest_timeout", "hypothesis", "execnet"}
_MICROPYTHON_WRAP = 2**30
_CIRCUITPYTHON_WRAP = 2**29
_CIRCUITPYTHON_FIRST_WRAP_MS = 2**16
_HAS_FREEZEGUN = find_spec("freezegun") is not None

_origins_ns: dict[str, int] = {}


def _untouched_time() -> Any:
    """A second copy of `time`, since a test may have patched the first before we were imported."""
    spec = spec_from_loader("time", BuiltinImporter)
    assert spec
    module = module_from_spec(spec)
    BuiltinImporter.exec_module(module)
    return module


REAL_TIME = _untouched_time()


def whole(value: object) -> int:
    """Refuse a float, as MicroPython and CircuitPython do wherever they want an int."""
    if not isinstance(value, int):
        raise TypeError(f"can't convert {type(value).__name__} to int")
    return value


def _read(origin: str | None = None) -> int:
    CLOCK.poll()
    return CLOCK.now_ns + (_origins_ns[origin] if origin else 0)


def _sleep_ns(seconds: float) -> int:
    """How long a sleep really lasts. With several platforms open, as long as asked."""
    platforms = {circuit.platform for circuit in CLOCK.circuits}
    nanoseconds = round(seconds * SECOND)
    if platforms == {"micropython"}:
        return max(nanoseconds, 0) // MS * MS
    if platforms == {"circuitpython"}:
        return (nanoseconds + MS // 2) // MS * MS
    return nanoseconds


def _sleep(seconds: float) -> None:
    nanoseconds = _sleep_ns(seconds)
    if nanoseconds < 0:
        raise ValueError("sleep length must be non-negative")
    for circuit in CLOCK.circuits:
        if circuit.platform == "circuitpython" and nanoseconds:
            circuit.board.tick_sleep_ns = circuit.board.now_ns
    CLOCK.pause(nanoseconds)


def _while_open(name: str, virtual: Callable[..., object]) -> Callable[..., Any]:
    """A stand-in that turns real again, since code may keep it after the bench has closed."""
    real = getattr(REAL_TIME, name)

    def function(*arguments: object) -> object:
        is_virtual = CLOCK.circuits and not CLOCK.caller_is_outside
        return virtual(*arguments) if is_virtual else real(*arguments)

    return function


VIRTUAL = {
    "sleep": _while_open("sleep", _sleep),
    "monotonic": _while_open("monotonic", lambda: _read("monotonic") / SECOND),
    "monotonic_ns": _while_open("monotonic_ns", lambda: _read("monotonic")),
    "time": _while_open("time", lambda: _read("time") / SECOND),
    "time_ns": _while_open("time_ns", lambda: _read("time")),
}


def _ticks_diff(later: int, earlier: int) -> int:
    half = _MICROPYTHON_WRAP // 2
    return (later - earlier + half) % _MICROPYTHON_WRAP - half


MICROPYTHON_TIME: dict[str, Callable[..., object]] = {
    "sleep_ms": lambda milliseconds: CLOCK.pause(whole(milliseconds) * MS),
    "sleep_us": lambda microseconds: CLOCK.pause(whole(microseconds) * US),
    "ticks_ms": lambda: _read() // MS % _MICROPYTHON_WRAP,
    "ticks_us": lambda: _read() // US % _MICROPYTHON_WRAP,
    "ticks_cpu": lambda: _read() // US % _MICROPYTHON_WRAP,
    "ticks_add": lambda ticks, delta: (ticks + delta) % _MICROPYTHON_WRAP,
    "ticks_diff": _ticks_diff,
}


def supervisor_ticks_ms() -> int:
    return (_read() // MS - _CIRCUITPYTHON_FIRST_WRAP_MS) % _CIRCUITPYTHON_WRAP


def open_circuit(circuit: Circuit) -> None:
    if not CLOCK.circuits:
        CLOCK.restart()
        # Whole seconds, so that every run rounds alike; and never behind real time.
        for name in ("monotonic", "time"):
            _origins_ns[name] = math.ceil(getattr(REAL_TIME, name)()) * SECOND
    CLOCK.circuits.append(circuit)
    circuit.wait, circuit.poll = CLOCK.wait, CLOCK.poll
    LAYERS.set("clock", _patch)


def close_circuit(circuit: Circuit) -> None:
    CLOCK.circuits.remove(circuit)
    circuit.wait, circuit.poll = circuit.elapse, lambda: None
    LAYERS.set("clock", _patch if CLOCK.circuits else None)


def _patch(stack: ExitStack) -> None:
    """Supply the time functions of the open benches' platforms, and no others."""
    platforms = {circuit.platform for circuit in CLOCK.circuits}
    apply_patches(stack, _freezegun_patches())
    for module in list(sys.modules.values()):
        # Also reach `from time import sleep` in code that was imported earlier.
        names = vars(module) if type(module) is ModuleType else {}
        for name in VIRTUAL:
            if name in names and _is_real(names[name], name) and _may_patch(module):
                stack.callback(names.__setitem__, name, names[name])
                names[name] = VIRTUAL[name]
    apply_patches(stack, event_loop.patches(platforms))
    if "micropython" in platforms:
        apply_patches(stack, ((time, *each) for each in MICROPYTHON_TIME.items()))
    else:  # `install` leaves them there, and so can a monkeypatch that outlives its bench
        left = [name for name, ours in MICROPYTHON_TIME.items() if vars(time).get(name) is ours]
        stack.callback(vars(time).update, {name: vars(time).pop(name) for name in left})
    if "circuitpython" in platforms:
        supervisor = make_module("supervisor", ticks_ms=supervisor_ticks_ms)
        microcontroller = make_module("microcontroller", delay_us=MICROPYTHON_TIME["sleep_us"])
        modules = {"supervisor": supervisor, "microcontroller": microcontroller}
        stack.enter_context(supplying(modules))


def _is_real(function: object, name: str) -> bool:
    if not isinstance(function, BuiltinFunctionType):
        return False
    return function.__self__ is time and function.__name__ == name


def _may_patch(module: ModuleType) -> bool:
    return module is time or top_of(module.__name__) not in _KEEP_REAL


def _freezegun_patches() -> list[Patch]:
    """Let freezegun hold the date, but not the monotonic clock, on which every fade depends."""
    if not _HAS_FREEZEGUN:
        return []
    api = import_module("freezegun.api")  # now, or it would take our functions for the real ones
    frozen = [(api, f"_get_fake_{name}", VIRTUAL[name]) for name in ("monotonic", "monotonic_ns")]
    thawed = [(api, f"real_{name}", VIRTUAL[name]) for name in VIRTUAL if name != "sleep"]
    return [*frozen, *thawed]
