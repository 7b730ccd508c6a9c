"""What `check` returns."""

import math
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, NamedTuple

from ..events import Event, Finding
from ..models.board import Board
from ..views.text import format_events
from ..views.window import Window
from .pins import PinFigures
from .unchecked import Unchecked


class BusTransfer(NamedTuple):
    """What followed one start or repeated start. `acknowledged` is of the address."""

    time_s: float
    address: int
    read: bool
    data: str  # in hex
    acknowledged: bool


@dataclass
class Verdict:
    """Clean (`ok`), broken (`violations`), or not judged (`not_judged` says why).

    Times are on the file's own axis. `led_ma` is at the capture's end, and NaN where unknown.
    """

    violations: list[Finding]
    uncertain: list[Finding]
    unchecked: list[Unchecked]
    not_judged: str | None
    pins: dict[str, PinFigures] = field(repr=False)
    transfers: list[BusTransfer] = field(repr=False)
    led_ma: tuple[float, ...] = field(repr=False)
    heading: str = field(repr=False)
    notes: list[str] = field(repr=False)
    timeline: list[Event] = field(repr=False)
    _board: Board = field(repr=False)

    @property
    def ok(self) -> bool:
        return not (self.violations or self.not_judged)

    def report(self, *, full: bool = False) -> str:
        """The timeline as text. Long runs are cut unless `full`."""
        return format_events(self.timeline, full)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "ok": self.ok,
            "not_judged": self.not_judged,
            "violations": list(map(_entry, self.violations)),
            "uncertain": list(map(_entry, self.uncertain)),
            "unchecked": [each._asdict() for each in self.unchecked],
            "pins": {pin: figures._asdict() for pin, figures in self.pins.items()},
            "transfers": [each._asdict() for each in self.transfers],
            "led_ma": [None if math.isnan(current) else current for current in self.led_ma],
            "notes": self.notes,
        }

    def write_diagram(self, path: str | PathLike[str]) -> None:
        """Draw a timing diagram as PNG, SVG or PDF. Needs the `plot` extra."""
        from ..views.diagram import write_diagram

        write_diagram(Window(self._board, self.timeline, None, None), path)


def _entry(finding: Finding) -> dict[str, object]:
    return {key: getattr(finding, key) for key in ("rule", "time_s", "count", "message")}
