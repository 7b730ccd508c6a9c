"""A circuit that knows whether the waits of the code under test reach its clock."""

import sys
import time
from types import FrameType

from ..circuit import Circuit
from ..events import RuleViolation
from .patching import top_of
from .time_module import MICROPYTHON_TIME, VIRTUAL
from .virtual import CLOCK


def _driver_is_calling() -> bool:
    frame: FrameType | None = sys._getframe()
    while frame and top_of(frame.f_globals.get("__name__", "")) != "rohm_backlight":
        frame = frame.f_back
    return frame is not None


class TimedCircuit(Circuit):
    unsound: str | None = None  # why its verdict means nothing

    def _clock_problem(self) -> str | None:
        if self not in CLOCK.circuits:
            return "this bench is not open, so it sees no waits: use `with bench:` or make_bench"
        sleeps = {"sleep": VIRTUAL["sleep"], **MICROPYTHON_TIME}
        for name in ("sleep", "sleep_ms", "sleep_us"):
            if getattr(time, name, sleeps[name]) is not sleeps[name]:
                return (
                    f"time.{name} was patched, so the bench sees no waits: remove the patch, "
                    "since virtual time passes at once anyway"
                )
        return None

    def raise_new(self) -> None:
        if len(self.violations) == self._raised or not (problem := self._clock_problem()):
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
