"""A circuit that knows whether the waits of the code under test reach its clock."""

import sys
import time
from functools import cached_property
from types import FrameType, ModuleType

from ..circuit import Circuit
from ..events import RuleViolation
from .patching import top_of
from .time_module import MICROPYTHON_TIME, VIRTUAL
from .virtual import CLOCK

_SLEEPS = {name: (VIRTUAL | MICROPYTHON_TIME)[name] for name in ("sleep", "sleep_ms", "sleep_us")}


def _driver_is_calling() -> bool:
    frame: FrameType | None = sys._getframe()
    while frame and top_of(frame.f_globals.get("__name__", "")) != "rohm_backlight":
        frame = frame.f_back
    return frame is not None


class TimedCircuit(Circuit):
    unsound: str | None = None  # why a violation by the drivers was set aside
    doubt: str | None = None  # why a violation may have gone unseen

    @cached_property
    def time_modules(self) -> list[ModuleType]:
        """Where a test may patch a sleep."""
        return [time]

    def _clock_problem(self) -> str | None:
        if self not in CLOCK.circuits:
            return "this bench is not open, so it sees no waits: use `with bench:` or make_bench"
        for module in self.time_modules:
            for name, ours in _SLEEPS.items():
                found = vars(module).get(name, ours)
                if found is not ours and getattr(found, "_mock_wraps", None) is not ours:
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
