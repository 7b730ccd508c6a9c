"""What every chip shares: a supply, and a lock-out below it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

from ..events import Event, Wave
from .board import Board

_DARKENING = {"over-temperature", "missing-diode", "shorted-output", "shorted-iset", "open-sense"}


def _rounded(milliamps: float) -> float:
    """An unknown current is always the same NaN, so that tuples of currents can be equal."""
    return math.nan if math.isnan(milliamps) else round(milliamps, 9)


class Model(ABC):
    """Follows the timeline, and says what the LEDs do."""

    def __init__(self, board: Board) -> None:
        self.board = board
        self.powered = False

    def see(self, event: Event | None) -> None:
        """Take in an event that the board already shows, or with None, passed time.

        Time is shown at `next_change_ns`, and before the model's state is read.
        """
        board = self.board
        volts = board.faults.get("supply-dip", {}).get("volts", board.vbat_volts)
        stops_at, returns_at = board.part.lockout_volts
        self.powered = board.up("VBAT") and volts >= (stops_at if self.powered else returns_at)

    def next_change_ns(self) -> int | None:
        """When the LEDs will next change by themselves, if they will."""
        return None

    def led_ma(self, settled: bool) -> tuple[float, ...]:
        """The mean current of each LED pin: now, or once nothing more is due to change."""
        board = self.board
        if not self.powered or board.faults.keys() & _DARKENING:
            return (0.0,) * len(board.part.leds)
        wires = board.settled if settled else board.wires
        currents, supplied = self.currents(wires, settled), wires["VBAT"].duty
        fitted = board.part.leds[: board.strings]
        open_leds = board.faults.get("open-string", {})
        return tuple(
            _rounded(current * supplied) if led in fitted and led not in open_leds else 0.0
            for led, current in zip(board.part.leds, currents, strict=True)
        )

    @abstractmethod
    def currents(self, wires: Mapping[str, Wave], settled: bool) -> list[float]:
        """The current of each LED pin of a powered chip."""
