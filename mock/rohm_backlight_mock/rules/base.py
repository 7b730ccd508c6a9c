"""What every rule has."""

from collections.abc import Callable

from ..events import Event
from ..models import Model

Report = Callable[[str, str, bool], None]  # a rule's name, a message, and whether it is unsure
SHORT_SLEEP = (
    "CircuitPython 9 can end a sleep 1 ms early: sleep for 2 ms, or use microcontroller.delay_us."
)


class Rule:
    """Watches for one mistake, or for a few that need the same facts."""

    sees_every_duty = False  # the others are spared a new setting of a PWM that goes on pulsing

    def __init__(self, model: Model, report: Report) -> None:
        self.board = model.board
        self.chip = model.board.part.name
        self.sample_ns = model.board.sample_ns
        self._report = report
        self._standing: dict[tuple[str, str], bool] = {}  # whether each was too close to tell

    def see(self, event: Event | None) -> None:
        """Judge an event that board and model have taken in.

        None is passed time. It is shown at the start, and at any `next_change_ns`.
        """

    def next_change_ns(self) -> int | None:
        """When mere waiting would break the rule, if it would."""
        return None

    def close(self, length_ns: float, limit_ns: float) -> bool:
        """Whether a time is within one sample of a limit. On a bench, none is."""
        return self.sample_ns > 0 and abs(length_ns - limit_ns) <= self.sample_ns

    def under(self, length_ns: float, limit_ns: float) -> bool:
        """Whether a time is under a limit, or may be."""
        return length_ns < limit_ns or self.close(length_ns, limit_ns)

    def report(self, rule: str, message: str, close: bool = False) -> None:
        """`close` says that the measurement cannot tell whether the rule was broken."""
        self._report(rule, message, close)

    def standing(
        self, rule: str, problem: str | None, subject: str = "", close: bool = False
    ) -> None:
        """Report a lasting problem when it begins or becomes sure, and not again until it ends."""
        key = (rule, subject)
        if not problem:
            self._standing.pop(key, None)
        elif key not in self._standing or (self._standing[key] and not close):
            self._standing[key] = close
            self.report(rule, problem, close)
