"""The date and time that firmware reads: the same on every host, unless a test holds it."""

import time
from calendar import timegm

from ...clock import SESSION
from ...events import SECOND


def epoch_ns(is_local: bool = False) -> int:
    """A board has no time zone. A Pi has the host's, and its clock is set to suit that."""
    if time.time is not SESSION.time.standard["time"] or not SESSION.headers:
        return round(time.time() * SECOND)
    start = SESSION.headers[-1].start
    seconds = int(start.timestamp()) if is_local else timegm(start.timetuple())
    return seconds * SECOND + SESSION.clock.read()


def for_a_date(seconds: float | None, is_local: bool = False) -> float:
    """`seconds`, or now. Firmware that asks for the date may act on the hour."""
    for header in SESSION.headers[-1:]:
        header.log.held[f"the clock from {header.start:%H:%M}"] = "another --clock"
    return epoch_ns(is_local) / SECOND if seconds is None else seconds
