"""A bench's circuit: it keeps the session's time, and knows whether the code's waits reach it."""

import time
from types import ModuleType
from typing import NamedTuple

from ..circuit import Circuit
from ..events import RuleViolation, Signal, Wave
from .callers import driver_is_calling
from .session import SESSION

_CLOCK = SESSION.clock
_OURS = SESSION.time.standard | SESSION.time.micropython


def _sleeps_in(module: ModuleType) -> list[tuple[dict[str, object], str, object]]:
    """Where a test may patch a sleep, and what belongs there."""
    return [(vars(module), name, _OURS[name]) for name in ("sleep", "sleep_ms", "sleep_us")]


def _is_spy(function: object, ours: object) -> bool:
    """A `Mock(wraps=...)` lets the wait through."""
    return getattr(function, "_mock_wraps", None) is ours


class _Edge(NamedTuple):
    pins: tuple[str, ...]
    time_ns: int
    waits: int  # how many there had been


class TimedCircuit(Circuit):
    unsound: str | None = None  # why a violation by the drivers was set aside
    doubt: str | None = None  # why a violation may have gone unseen

    # With this set, what is too short only because code takes no time is no violation.
    sets_aside_untimed = False
    untimed: tuple[str | None, ...] = ()  # the lines at which such pulses end

    _last_edge = _Edge((), -1, -1)
    _only_code_since_then = False
    _sleeps = _sleeps_in(time)
    locate = staticmethod(_CLOCK.callers.locate)
    admit = staticmethod(_CLOCK.refuse_if_stopped)

    @property
    def is_open(self) -> bool:
        return self in _CLOCK.circuits

    def wait(self, nanoseconds: int) -> None:
        (_CLOCK.wait if self.is_open else self.elapse)(nanoseconds)

    def drive(self, pins: tuple[str, ...], wave: Wave, by_timer: bool = False) -> None:
        if not self.sets_aside_untimed or by_timer or self.board.wires[pins[0]] == wave:
            return super().drive(pins, wave, by_timer)
        last, now_ns, leds = self._last_edge, self.board.now_ns, self._leds
        self._last_edge = _Edge(pins, now_ns, _CLOCK.waits)
        self._only_code_since_then = last.time_ns == now_ns or last.waits == _CLOCK.waits
        super().drive(pins, wave, by_timer)
        # What a loop that only spins is charged may be far from what it takes on a board.
        is_charged = last.pins == pins and last.time_ns < now_ns and self._only_code_since_then
        if is_charged and leds != self._leds and pins[0] in self.board.part.pwm:
            self._set_aside(self.locate())

    def _report(self, rule: str, message: str, close: bool) -> None:
        edge = self._cause
        by_hand = isinstance(edge, Signal) and not edge.by_timer
        is_untimed = {"pulse-too-short": self._only_code_since_then, "pwm-frequency": self.untimed}
        if edge and by_hand and is_untimed.get(rule):
            self._set_aside(edge.line)
        else:
            super()._report(rule, message, close)

    def _set_aside(self, line: str | None) -> None:
        if line not in self.untimed and "pulse-too-short" not in self.allow:
            self.untimed += (line,)

    def watch_sleeps_in(self, module: ModuleType) -> None:
        self._sleeps = self._sleeps + _sleeps_in(module)

    def _clock_problem(self) -> str | None:
        if self not in _CLOCK.circuits:
            return "this bench is not open, so it sees no waits: use `with bench:` or make_bench"
        for names, name, ours in self._sleeps:
            if names.get(name, ours) is not ours and not _is_spy(names[name], ours):
                self.doubt = (
                    f"time.{name} was patched, so the bench sees no waits: remove the patch, "
                    "since virtual time passes at once anyway"
                )
                return self.doubt
        return None

    def raise_new(self) -> None:
        _CLOCK.adopt_thread()  # which has moved a wire, so its waits now count
        problem = self._clock_problem()
        if len(self.violations) == self._raised:
            return
        if not problem:
            return super().raise_new()
        new = self.violations[self._raised :]
        if driver_is_calling():  # which did wait
            del self.violations[self._raised :]
            self.timeline[:] = [event for event in self.timeline if event not in new]
            self.unsound = problem
            raise AssertionError(problem)  # which no driver takes for a bus error
        try:
            super().raise_new()
        except RuleViolation as error:
            error.hint = f"Note that {problem}."
            raise
