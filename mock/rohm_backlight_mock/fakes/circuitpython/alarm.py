"""CircuitPython's `alarm`: light sleep until a time or a pin."""

from calendar import timegm
from typing import Any

from ...clock import SESSION
from ...events import SECOND
from ..header import net_of, newest_header
from ..power import light_sleep


class TimeAlarm:
    def __init__(
        self, *, monotonic_time: float | None = None, epoch_time: int | None = None
    ) -> None:
        if monotonic_time is not None:
            self.due_ns = round(monotonic_time * SECOND)
        elif epoch_time is not None:
            self.due_ns = (epoch_time - timegm(newest_header().start.timetuple())) * SECOND
        else:
            raise ValueError("Supply one of monotonic_time or epoch_time")
        self.monotonic_time = monotonic_time


class PinAlarm:
    def __init__(self, pin: object, value: bool, edge: bool = False, pull: bool = False) -> None:
        self.pin, self.value = pin, value
        self._net = net_of(pin)
        self._net.was_read = True
        self._net.release(not value if pull else None)


def light_sleep_until_alarms(*alarms: Any) -> object:
    times = [alarm for alarm in alarms if isinstance(alarm, TimeAlarm)]
    pins = [alarm for alarm in alarms if isinstance(alarm, PinAlarm)]
    first = min(times, key=lambda alarm: alarm.due_ns, default=None)
    while alarms:
        for alarm in pins:
            if alarm._net.level == alarm.value:
                return alarm
        if not light_sleep(max(first.due_ns - SESSION.clock.now_ns, 0) if first else None):
            return first
    return None
