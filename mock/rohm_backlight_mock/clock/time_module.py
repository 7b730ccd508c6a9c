"""The functions of `time` on the virtual clock, with each platform's habits."""

import math
import operator
import sys
import time
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import BuiltinImporter
from importlib.util import find_spec, module_from_spec, spec_from_loader
from types import BuiltinFunctionType, ModuleType
from typing import Any

from ..events import MS, SECOND, US
from .callers import package_of
from .patches import Patches, make_module, top_of
from .virtual import Clock

_HOSTS_OWN = sys.stdlib_module_names | {"_pytest", "pytest_timeout", "hypothesis", "execnet"}
_WAIT_FOR_REAL = _HOSTS_OWN - {"asyncio", "unittest"}  # which wait on behalf of a test's code
_MICROPYTHON_WRAP = 2**30
_CIRCUITPYTHON_WRAP = 2**29
_CIRCUITPYTHON_FIRST_WRAP_MS = 2**16
_HAS_FREEZEGUN = find_spec("freezegun") is not None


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
    if type(value) is int:
        return value
    if not isinstance(value, int):
        raise TypeError(f"can't convert {value.__class__.__name__} to int")
    return operator.index(value)  # a bool, or a stand-in


def _ticks_diff(later: int, earlier: int) -> int:
    half = _MICROPYTHON_WRAP // 2
    return (later - earlier + half) % _MICROPYTHON_WRAP - half


class Time:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.monotonic_ns = self.epoch_ns = 0  # what each read when the clock started
        virtual: dict[str, Callable[..., object]] = {
            "sleep": self._sleep,
            "monotonic": lambda: (self.monotonic_ns + clock.read()) / SECOND,
            "monotonic_ns": lambda: self.monotonic_ns + clock.read(),
            "time": lambda: (self.epoch_ns + clock.read()) / SECOND,
            "time_ns": lambda: self.epoch_ns + clock.read(),
        }
        self.standard = {name: self._or_real(name, each) for name, each in virtual.items()}
        self.micropython: dict[str, Callable[..., Any]] = {
            "sleep_ms": lambda milliseconds: clock.pause(whole(milliseconds) * MS),
            "sleep_us": lambda microseconds: clock.pause(whole(microseconds) * US),
            "ticks_ms": lambda: clock.read() // MS % _MICROPYTHON_WRAP,
            "ticks_us": lambda: clock.read() // US % _MICROPYTHON_WRAP,
            "ticks_cpu": lambda: clock.read() // US % _MICROPYTHON_WRAP,
            "ticks_add": lambda ticks, delta: (ticks + delta) % _MICROPYTHON_WRAP,
            "ticks_diff": _ticks_diff,
        }

    def restart(self) -> None:
        """Whole seconds, so that every run rounds alike; and never behind real time."""
        self.monotonic_ns = math.ceil(REAL_TIME.monotonic()) * SECOND
        self.epoch_ns = math.ceil(REAL_TIME.time()) * SECOND

    def supervisor_ticks_ms(self) -> int:
        return (self._clock.read() // MS - _CIRCUITPYTHON_FIRST_WRAP_MS) % _CIRCUITPYTHON_WRAP

    def _sleep(self, seconds: float) -> None:
        """As coarse as the platform's. With several platforms open, it lasts as long as asked."""
        platforms, nanoseconds = self._clock.platforms, operator.index(round(seconds * SECOND))
        if platforms == {"micropython"}:
            nanoseconds = max(nanoseconds, 0) // MS * MS
        elif platforms == {"circuitpython"}:
            nanoseconds = (nanoseconds + MS // 2) // MS * MS
        if nanoseconds < 0:
            raise ValueError("sleep length must be non-negative")
        for circuit in self._clock.circuits:
            if circuit.platform == "circuitpython" and nanoseconds:
                circuit.board.tick_sleep_ns = circuit.board.now_ns
        self._clock.pause(nanoseconds)

    def _or_real(self, name: str, virtual: Callable[..., object]) -> Callable[..., Any]:
        """A test's threads and subprocesses keep real time, as does all once the bench closes."""
        real, clock = getattr(REAL_TIME, name), self._clock

        def function(*arguments: object) -> object:
            is_virtual = clock.has_this_thread()
            if is_virtual and package_of(sys._getframe(1)) in _WAIT_FOR_REAL:
                is_virtual = clock.firmware_is_running()
            return virtual(*arguments) if is_virtual else real(*arguments)

        return function

    def patch(self, patches: Patches) -> None:
        """Supply the time functions of the open benches' platforms, and no others."""
        if _HAS_FREEZEGUN:
            self._patch_freezegun(patches)
        # Also reach `from time import sleep` in code that was imported earlier.
        for module in list(sys.modules.values()):
            if type(module) is ModuleType and not module.__dict__.keys().isdisjoint(self.standard):
                names = vars(module)
                for name, ours in self.standard.items():
                    if _is_real(names.get(name), name) and _may_patch(module):
                        patches.set(names, {name: ours})
        if "micropython" in self._clock.platforms:
            patches.set(
                time, {n: each for n, each in self.micropython.items() if n not in vars(time)}
            )
        if "circuitpython" in self._clock.platforms:
            modules = (
                make_module("supervisor", ticks_ms=self.supervisor_ticks_ms),
                make_module("microcontroller", delay_us=self.micropython["sleep_us"]),
            )
            patches.set(sys.modules, {module.__name__: module for module in modules})

    def _patch_freezegun(self, patches: Patches) -> None:
        """Let freezegun hold the date, but not the monotonic clock, on which every fade depends."""
        api = import_module("freezegun.api")  # now, or it would take ours for the real ones
        ours = self.standard
        patches.set(api, {f"_get_fake_{name}": ours[name] for name in ours if "monotonic" in name})
        patches.set(api, {f"real_{name}": ours[name] for name in ours if name != "sleep"})


def _is_real(function: object, name: str) -> bool:
    if not isinstance(function, BuiltinFunctionType):
        return False
    return function.__self__ is time and function.__name__ == name


def _may_patch(module: ModuleType) -> bool:
    return module is time or top_of(module.__name__) not in _HOSTS_OWN
