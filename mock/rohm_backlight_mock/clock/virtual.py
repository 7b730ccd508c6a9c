"""Virtual time: one clock for every open bench, in place of the `time` module's."""

import math
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from types import ModuleType

from ..circuit import Circuit, TimeUp
from ..events import MS, SECOND, US
from . import event_loop
from .patching import apply_patches, make_module, supplying

_REAL = {
    name: getattr(time, name) for name in ("sleep", "monotonic", "monotonic_ns", "time", "time_ns")
}
_KEEP_REAL = sys.stdlib_module_names | {"_pytest", "pytest_timeout", "hypothesis", "execnet"}
_FREE_POLLS = 20
_LONGEST_POLL_NS = 250 * US
_MICROPYTHON_WRAP = 2**30
_CIRCUITPYTHON_WRAP = 2**29
_CIRCUITPYTHON_FIRST_WRAP_MS = 2**16


class Clock:
    def __init__(self) -> None:
        self.circuits: list[Circuit] = []
        self.now_ns = 0
        self.limit_ns: int | None = None
        self.on_limit: Callable[[], None] = lambda: None
        self.alarms: dict[Callable[[], None], int] = {}  # each with the time that it is due
        self._ringing = False
        self._polls = self._polled_ns = 0
        self._patches = ExitStack()
        self._origins: dict[str, int] = {}

    def open(self, circuit: Circuit) -> None:
        if not self.circuits:
            self.now_ns = self._polls = self._polled_ns = 0
            # Whole seconds, so that every run rounds alike; and never behind real time.
            for name in ("monotonic", "time"):
                self._origins[name] = math.ceil(_REAL[name]()) * SECOND
        self.circuits.append(circuit)
        circuit.wait, circuit.poll = self.wait, self.poll
        self._patch()

    def close(self, circuit: Circuit) -> None:
        self.circuits.remove(circuit)
        circuit.wait, circuit.poll = circuit.elapse, lambda: None
        self._patch()

    def wait(self, nanoseconds: int) -> None:
        self._polls = self._polled_ns = 0
        self._move(nanoseconds)

    def poll(self) -> None:
        """Charge for a look at the clock, so that a loop that only looks comes to an end.

        The first few are free, which keeps timing exact. Then each costs 1% of the
        time that the loop has taken.
        """
        self._polls += 1
        if self._polls > _FREE_POLLS:
            cost_ns = min(max(self._polled_ns // 100, US), _LONGEST_POLL_NS)
            self._polled_ns += cost_ns
            self._move(cost_ns)

    def _move(self, nanoseconds: int) -> None:
        end_ns = self.now_ns + nanoseconds
        while self.alarms and not self._ringing and min(self.alarms.values()) <= end_ns:
            ring = min(self.alarms, key=self.alarms.__getitem__)
            self._reach(self.alarms.pop(ring))
            self._ringing = True  # an alarm's own waits ring no other
            try:
                ring()
            finally:
                self._ringing = False
        self._reach(end_ns)

    def _reach(self, time_ns: int) -> None:
        reached_ns = time_ns if self.limit_ns is None else min(time_ns, self.limit_ns)
        nanoseconds = max(reached_ns - self.now_ns, 0)
        self.now_ns += nanoseconds
        for circuit in self.circuits:
            circuit.elapse(nanoseconds)
        if reached_ns < time_ns:
            self.on_limit()
            raise TimeUp

    def pause(self, nanoseconds: int) -> None:
        """Wait for the code under test, and raise what that breaks."""
        if nanoseconds > 0:
            self.wait(nanoseconds)
        else:
            self.poll()
        for circuit in self.circuits:
            circuit.raise_new()

    def read(self, origin: str | None = None) -> int:
        self.poll()
        return self.now_ns + (self._origins[origin] if origin else 0)

    def sleep_ns(self, seconds: float) -> int:
        """How long a sleep really lasts. With several platforms open, as long as asked."""
        platforms = {circuit.platform for circuit in self.circuits}
        nanoseconds = round(seconds * SECOND)
        if platforms == {"micropython"}:
            return max(nanoseconds, 0) // MS * MS
        if platforms == {"circuitpython"}:
            return (nanoseconds + MS // 2) // MS * MS
        return nanoseconds

    def sleep(self, seconds: float) -> None:
        nanoseconds = self.sleep_ns(seconds)
        if nanoseconds < 0:
            raise ValueError("sleep length must be non-negative")
        for circuit in self.circuits:
            if circuit.platform == "circuitpython" and nanoseconds:
                circuit.board.tick_sleep_ns = circuit.board.now_ns
        self.pause(nanoseconds)

    def _patch(self) -> None:
        """Supply the time functions of the open benches' platforms, and no others."""
        self._patches.close()
        platforms = {circuit.platform for circuit in self.circuits}
        if not platforms:
            return

        for module in list(sys.modules.values()):
            # Also reach `from time import sleep` in code that was imported earlier.
            names = vars(module) if type(module) is ModuleType else {}
            for name, real in _REAL.items():
                if names.get(name) is real and (
                    module is time or module.__name__.partition(".")[0] not in _KEEP_REAL
                ):
                    self._patches.callback(names.__setitem__, name, real)
                    names[name] = VIRTUAL[name]
        apply_patches(self._patches, event_loop.patches(self, platforms))
        if "micropython" in platforms:
            apply_patches(self._patches, ((time, *each) for each in _MICROPYTHON.items()))
        if "circuitpython" in platforms:
            self._patches.enter_context(supplying(_circuitpython_modules()))


CLOCK = Clock()


def _while_open(name: str, virtual: Callable[..., object]) -> Callable[..., object]:
    """A stand-in that turns real again, since code may keep it after the bench has closed."""
    return lambda *args: virtual(*args) if CLOCK.circuits else _REAL[name](*args)


VIRTUAL = {
    "sleep": _while_open("sleep", CLOCK.sleep),
    "monotonic": _while_open("monotonic", lambda: CLOCK.read("monotonic") / SECOND),
    "monotonic_ns": _while_open("monotonic_ns", lambda: CLOCK.read("monotonic")),
    "time": _while_open("time", lambda: CLOCK.read("time") / SECOND),
    "time_ns": _while_open("time_ns", lambda: CLOCK.read("time")),
}


def whole(value: object) -> int:
    """Refuse a float, as MicroPython and CircuitPython do wherever they want an int."""
    if not isinstance(value, int):
        raise TypeError(f"can't convert {type(value).__name__} to int")
    return value


def _ticks_diff(later: int, earlier: int) -> int:
    half = _MICROPYTHON_WRAP // 2
    return (later - earlier + half) % _MICROPYTHON_WRAP - half


_MICROPYTHON: dict[str, Callable[..., object]] = {
    "sleep_ms": lambda milliseconds: CLOCK.pause(whole(milliseconds) * MS),
    "sleep_us": lambda microseconds: CLOCK.pause(whole(microseconds) * US),
    "ticks_ms": lambda: CLOCK.read() // MS % _MICROPYTHON_WRAP,
    "ticks_us": lambda: CLOCK.read() // US % _MICROPYTHON_WRAP,
    "ticks_add": lambda ticks, delta: (ticks + delta) % _MICROPYTHON_WRAP,
    "ticks_diff": _ticks_diff,
}


def _circuitpython_modules() -> dict[str, ModuleType | None]:
    def ticks_ms() -> int:
        return (CLOCK.read() // MS - _CIRCUITPYTHON_FIRST_WRAP_MS) % _CIRCUITPYTHON_WRAP

    return {
        "supervisor": make_module("supervisor", ticks_ms=ticks_ms),
        "microcontroller": make_module("microcontroller", delay_us=_MICROPYTHON["sleep_us"]),
    }
