"""A circuit that knows whether the waits of the code under test reach its clock."""

import sys
import time
from types import FrameType, ModuleType

from ..circuit import Circuit
from ..events import RuleViolation
from .patching import top_of
from .time_module import MICROPYTHON_TIME, VIRTUAL
from .virtual import CLOCK

_OURS = VIRTUAL | MICROPYTHON_TIME


def _sleeps_in(module: ModuleType) -> list[tuple[dict[str, object], str, object]]:
    """Where a test may patch a sleep, and what belongs there."""
    return [(vars(module), name, _OURS[name]) for name in ("sleep", "sleep_ms", "sleep_us")]


def _is_spy(function: object, ours: object) -> bool:
    """A `Mock(wraps=...)` lets the wait through."""
    return getattr(function, "_mock_wraps", None) is ours


def _driver_is_calling() -> bool:
    frame: FrameType | None = sys._getframe()
    while frame and top_of(frame.f_globals.get("__name__", "")) != "rohm_backlight":
        frame = frame.f_back
    return frame is not None


class TimedCircuit(Circuit):
    unsound: str | None = None  # why a violation by the drivers was set aside
    doubt: str | None = None  # why a violation may have gone unseen

    _sleeps = _sleeps_in(time)

    def watch_sleeps_in(self, module: ModuleType) -> None:
        self._sleeps = self._sleeps + _sleeps_in(module)

    def _clock_problem(self) -> str | None:
        if self not in CLOCK.circuits:
            return "this bench is not open, so it sees no waits: use `with bench:` or make_bench"
        for names, name, ours in self._sleeps:
            if name in names and names[name] is not ours and not _is_spy(names[name], ours):
                self.doubt = (
                    f"time.{name} was patched, so the bench sees no waits: remove the patch, "
                    "since virtual time passes at once anyway"
                )
                return self.doubt
        return None

    def raise_new(self) -> None:
        problem = self._clock_problem()
        if len(self.violations) == self._raised:
            return
        if not problem:
            return super().raise_new()
        new = self.violations[self._raised :]
        if _driver_is_calling():  # which did wait
            del self.violations[self._raised :]
            self.timeline[:] = [event for event in self.timeline if event not in new]
            self.unsound = problem
            raise AssertionError(problem)  # which no driver takes for a bus error
        try:
            super().raise_new()
        except RuleViolation as error:
            error.hint = f"Note that {problem}."
            raise
