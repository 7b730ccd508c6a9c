"""What every rule has."""

from collections.abc import Callable

from ..events import Event
from ..models import Model

Report = Callable[[str, str], None]  # takes a rule's name and a message
SHORT_SLEEP = (
    "CircuitPython 9 can end a sleep 1 ms early: sleep for 2 ms, or use microcontroller.delay_us."
)


class Rule:
    """Watches for one mistake, or for a few that need the same facts."""

    sees_every_duty = False  # the others are spared a new setting of a PWM that goes on pulsing

    def __init__(self, model: Model, report: Report) -> None:
        self.board = model.board
        self.chip = model.board.part.name
        self.report = report
        self._standing: set[tuple[str, str]] = set()

    def see(self, event: Event | None) -> None:
        """Judge an event that board and model have taken in.

        None is passed time. It is shown at the start, and at any `next_change_ns`.
        """

    def next_change_ns(self) -> int | None:
        """When mere waiting would break the rule, if it would."""
        return None

    def standing(self, rule: str, problem: str | None, subject: str = "") -> None:
        """Report a lasting problem when it begins, and not again until it has ended."""
        key = (rule, subject)
        if not problem:
            self._standing.discard(key)
        elif key not in self._standing:
            self._standing.add(key)
            self.report(rule, problem)
