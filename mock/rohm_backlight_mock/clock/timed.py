"""A bench's circuit: it keeps the session's time, and knows whether the code's waits reach it."""

import time
from types import ModuleType

from ..circuit import Circuit, TimeUp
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


class TimedCircuit(Circuit):
    unsound: str | None = None  # why a violation by the drivers was set aside
    doubt: str | None = None  # why a violation may have gone unseen

    # With this set, what is too short only because code takes no time is no violation.
    sets_aside_untimed = False
    untimed: tuple[str | None, ...] = ()  # the lines at which such pulses end

    _last_edge = (-1, -1)  # its time, and how many waits there had been
    _only_code_since_then = False
    _sleeps = _sleeps_in(time)
    locate = staticmethod(_CLOCK.callers.locate)

    @property
    def is_open(self) -> bool:
        return self in _CLOCK.circuits

    def wait(self, nanoseconds: int) -> None:
        (_CLOCK.wait if self.is_open else self.elapse)(nanoseconds)

    def admit(self) -> None:
        if _CLOCK.stopped_by:
            raise TimeUp

    def drive(self, pins: tuple[str, ...], wave: Wave, by_timer: bool = False) -> None:
        if self.sets_aside_untimed and not by_timer and self.board.wires[pins[0]] != wave:
            (then_ns, waits), self._last_edge = self._last_edge, (self.board.now_ns, _CLOCK.waits)
            self._only_code_since_then = then_ns == self.board.now_ns or waits == _CLOCK.waits
        super().drive(pins, wave, by_timer)

    def _report(self, rule: str, message: str, close: bool) -> None:
        edge = self._cause
        by_hand = isinstance(edge, Signal) and not edge.by_timer and rule not in self.allow
        is_untimed = {"pulse-too-short": self._only_code_since_then, "pwm-frequency": self.untimed}
        if not (edge and by_hand and is_untimed.get(rule)):
            super()._report(rule, message, close)
        elif edge.line not in self.untimed:
            self.untimed += (edge.line,)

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
