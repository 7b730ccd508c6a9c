"""bus-timing: the times on the BD1606MVV's bus, which only a capture has."""

import math
from enum import Enum

from ..events import Event, MeasuredTransfer, span
from .base import Rule
from .pump import HIGHEST_BUS_HZ


class BusTime(Enum):
    """Each time that has a fast-mode minimum: its name in a message, and that minimum."""

    LOW = "SCL's low time", 1300
    HIGH = "SCL's high time", 600
    DATA_SETUP = "the data setup time", 100
    START_HOLD = "the start hold time", 600
    RESTART_SETUP = "the repeated start's setup time", 600
    STOP_SETUP = "the stop setup time", 600
    BUS_FREE = "the bus-free time", 1300

    def __init__(self, words: str, least_ns: int) -> None:
        self.words, self.least_ns = words, least_ns


class BusTiming(Rule):
    """The chip listens to every transfer, so those of other devices count too."""

    def see(self, event: Event | None) -> None:
        if not isinstance(event, MeasuredTransfer):
            return
        # A time that is short only because the whole clock is fast is bus-too-fast's to report.
        pace = min(HIGHEST_BUS_HZ / event.hertz, 1)
        for time in BusTime:
            length_ns, least_ns = event.short_ns.get(time.name, math.inf), time.least_ns * pace
            problem = self._problem(event, time) if self.under(length_ns, least_ns) else None
            self.standing("bus-timing", problem, time.name, self.close(length_ns, least_ns))

    def _problem(self, event: MeasuredTransfer, time: BusTime) -> str:
        return (
            f"In a transfer to 0x{event.address:02x}, {time.words} is "
            f"{span(event.short_ns[time.name])}; the {self.chip} needs {span(time.least_ns)}. "
            "Lower the bus frequency, or lengthen that wait in a bit-banged bus."
        )
