"""Sleep modes and resets, on MicroPython and CircuitPython."""

from typing import Any, NoReturn

from ..clock import CLOCK, VIRTUAL, whole
from ..events import MS, SECOND, span
from .header import HEADERS, Header, net_of, newest_header


def _is_dimmed(header: Header) -> bool:
    circuit = header.host.circuit
    pulsing = any(wave.pulsing for wave in circuit.board.settled.values())
    return pulsing and any(circuit.model.led_ma(settled=True))


def _light_sleep(nanoseconds: int | None) -> bool:
    """Sleep until the time is over, or an input changes. Return whether one did."""
    header = newest_header()
    for each in filter(_is_dimmed, HEADERS):
        each.note(
            "Light sleep began while a PWM dimmed the LEDs. A timer can stop in light sleep, "
            "and leave them dark or at full: turn the light off or fully on first."
        )
    changes = header.input_changes
    woken = CLOCK.wait_until(lambda: header.input_changes != changes, nanoseconds)
    CLOCK.pause(0)
    return woken


def lightsleep(time_ms: int | None = None, /) -> None:
    _light_sleep(None if time_ms is None else whole(time_ms) * MS)


def end_run(call: str) -> NoReturn:
    """The firmware would start again from the top, which a run does not follow."""
    newest_header()
    for header in HEADERS:
        circuit = header.host.circuit
        circuit.refuse_if_frozen()
        header.note(f"The run ended at {call}, after {span(circuit.board.now_ns)}.")
        if any(circuit.model.led_ma(settled=True)):
            header.note(
                f"The LEDs were lit at {call}, which lets go of the pins in no set order: "
                "turn the light off first."
            )
    CLOCK.stop(call)


class TimeAlarm:
    def __init__(
        self, *, monotonic_time: float | None = None, epoch_time: int | None = None
    ) -> None:
        now, then = (
            ("time", epoch_time) if monotonic_time is None else ("monotonic", monotonic_time)
        )
        if then is None:
            raise ValueError("Supply one of monotonic_time or epoch_time")
        self.monotonic_time = monotonic_time
        self.due_ns = CLOCK.now_ns + round((then - VIRTUAL[now]()) * SECOND)


class PinAlarm:
    def __init__(self, pin: object, value: bool, edge: bool = False, pull: bool = False) -> None:
        self.pin, self.value = pin, value
        self._net = net_of(pin)
        self._net.release(not value if pull else None)


def light_sleep_until_alarms(*alarms: Any) -> object:
    times = [alarm for alarm in alarms if isinstance(alarm, TimeAlarm)]
    pins = [alarm for alarm in alarms if isinstance(alarm, PinAlarm)]
    first = min(times, key=lambda alarm: alarm.due_ns, default=None)
    while alarms:
        for alarm in pins:
            if alarm._net.level == alarm.value:
                return alarm
        if not _light_sleep(max(first.due_ns - CLOCK.now_ns, 0) if first else None):
            return first
    return None
