"""The hardware behind every fake: a pin, its timer and DAC, and an I2C controller."""

from collections.abc import Callable, Sequence
from typing import Any
from weakref import ref

from ..clock import SESSION
from ..clock.timed import TimedCircuit
from ..events import HIGH, LOW, SECOND, Wave
from ..facts import number
from .bus import Master as Master
from .host import Host

FULL = 65535
_CLOCK = SESSION.clock


def timer_bits(bits: int | None, notch: bool) -> int:
    """A timer's resolution. The notch's default is that of CircuitPython on an ESP32."""
    return int(number("bits", (13 if notch else 16) if bits is None else bits, 1, 16))


def dac_bits(bits: int | None, platform: str) -> int:
    """A DAC's resolution: by default an ESP32's on MicroPython, and ideal elsewhere."""
    return int(
        number("bits", (8 if platform == "micropython" else 16) if bits is None else bits, 1, 16)
    )


class Lead:
    """The wire from a pin to one chip, perhaps through a transistor that inverts it."""

    def __init__(self, circuit: TimedCircuit, pins: tuple[str, ...], inverted: bool) -> None:
        self.circuit = circuit
        self.pins = pins
        self.inverted = inverted
        self._period = self._next = (0, 0)  # the timer's: a start and a length, in the chip's time

    def hold(self, level: bool, by_timer: bool = False) -> None:
        self._period = self._next = (0, 0)
        self.circuit.drive(self.pins, HIGH if level != self.inverted else LOW, by_timer)

    @property
    def level(self) -> bool:
        """On the pin's side, at this very moment."""
        return self.circuit.board.high(self.pins[0]) != self.inverted

    def pulse(self, period_ns: int, high_ns: int | bool, asked_for_full: bool) -> None:
        """A timer's new setting starts at the end of its period. A bool is a steady level."""
        now_ns = due_ns = self.circuit.board.now_ns
        if now_ns >= self._next[0]:
            self._period = self._next
        start_ns, running_ns = self._period
        if running_ns:
            due_ns += running_ns - (now_ns - start_ns) % running_ns
        self._next = (due_ns, period_ns)
        if isinstance(high_ns, bool):
            wave = HIGH if high_ns != self.inverted else LOW
        else:
            wave = Wave(due_ns, period_ns, (period_ns - high_ns if self.inverted else high_ns) or 1)
        self.circuit.program(self.pins, wave, due_ns, wave.pulsing and asked_for_full)


class Net:
    """A pin, and its leads to each chip (perhaps none) that is wired to it.

    It also carries what kind of timer and DAC the host has on that pin. Only a pin
    that firmware reaches by its number has a `name`.
    """

    def __init__(self, host: Host, leads: Sequence[Lead] = (), name: str = "") -> None:
        self.host = host
        self.leads = list(leads)
        self.name = name
        self.is_wired = bool(leads)  # as it stays when that bench closes
        # What sets the level, strongest first. None is nothing.
        self.output: bool | None = None
        self.outside: bool | None = None
        self.pull: bool | None = None
        self.inverted = any(lead.inverted for lead in leads)
        self.level = self.inverted  # left alone, the chip's side is low
        self.volts: float | None = None  # what an ADC sees
        self.asked_for = False  # whether the firmware ever named it
        self.driven = False  # whether it was ever an output
        self.is_unwatched_output = False  # then a write only keeps its level: it may be bit-banged
        self.was_read = self.was_sampled = False  # as a level, and by an ADC
        self.on_edge: Callable[[bool], None] | None = None
        self.timer_bits = 16
        self.notch = False
        self.dac_bits = 16
        self.dac_volts = 3.3
        self.timer = Timer(self)
        # MicroPython keeps these in the hardware, so every Pin on the net shares them.
        self.mode, self.latch = 0, False
        self.owner: ref[Any] | None = None  # CircuitPython gives a pin to one object at a time

    def drive(self, level: object) -> None:
        if self.is_unwatched_output:
            self.output = self.level = bool(level)
            return
        if self.name and self.output is bool(level) and not self.timer.has_pin:
            _CLOCK.poll()  # nothing moves, but a loop that only does this must end
            return
        self._set(bool(level), self.pull)
        self.driven, self.is_unwatched_output = True, not (self.leads or self.on_edge)

    def release(self, pull: bool | None = None) -> None:
        """Stop driving. Only a pull-up beats the chip's own pull-down."""
        self._set(None, pull)

    def _set(self, output: bool | None, pull: bool | None) -> None:
        _CLOCK.refuse_if_stopped()
        self.output, self.pull, self.is_unwatched_output = output, pull, False
        self.timer.has_pin = self.timer.running = False
        self._settle()

    def drive_from_outside(self, level: bool) -> None:
        self.outside = level
        if not self.timer.has_pin:
            self._settle()

    def _settle(self) -> None:
        before = self.level
        causes = (self.output, self.outside, self.pull, self.inverted)
        self.level = next(cause for cause in causes if cause is not None)
        for lead in self.leads:
            lead.hold(self.level)
        if self.on_edge and self.level != before:
            self.on_edge(self.level)

    def read(self) -> bool:
        _CLOCK.poll()
        self.was_read = True
        return self.level

    def read_fraction(self, full_volts: float | None = None) -> float:
        """What an ADC reads, from 0 to 1. It is half scale until a test sets the input."""
        _CLOCK.poll()
        self.was_sampled = True
        if self.volts is None:
            return 0.5
        return min(self.volts / (full_volts or self.host.logic_volts), 1)

    def set_dac(self, code: int) -> None:
        self.driven = True
        for lead in self.leads:
            if lead.pins == ("ISET",):
                lead.circuit.set_dac(code / 2**self.dac_bits * self.dac_volts)


class Timer:
    """A PWM counter that takes up a new setting at the end of its period."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.hertz: float = 0
        self.duty = 0
        self.high_ns: int | None = None  # if the duty was given as a time
        self.inverted = False  # by a setting of the timer's own
        self.has_pin = False  # whether the pin follows the timer, and not its output latch
        self.running = False
        self.began_bare = False  # with no frequency or no duty, where the MCUs differ

    @property
    def _steps(self) -> int:
        """The counts in a period. With a notch, that is one more than the timer can hold."""
        return int(2**self.net.timer_bits) - (not self.net.notch)

    @property
    def _count(self) -> int:
        return self.duty * self._steps // (FULL + self.net.notch)

    def read_back(self) -> int:
        if self.net.notch:
            return self._count << 16 - self.net.timer_bits
        if self.net.timer_bits == 10 and self.net.host.platform == "micropython":
            return self._count * FULL // 1024  # as an ESP8266 does: full reads 65471
        return self._count * FULL // self._steps

    def set(self, hertz: float, duty: int, high_ns: int | None = None) -> None:
        net = self.net
        setting = (hertz, duty, high_ns)
        if net.name and self.running and setting == (self.hertz, self.duty, self.high_ns):
            _CLOCK.poll()  # nothing moves, but a loop that only does this must end
            return
        _CLOCK.refuse_if_stopped()
        self.hertz, self.duty, self.high_ns = setting
        self.has_pin, self.running = True, hertz > 0
        net.driven, net.is_unwatched_output = True, False
        for lead in net.leads if hertz else ():
            period_ns = round(SECOND / hertz)
            lead.pulse(period_ns, self._high_for(period_ns), duty == FULL)

    def _high_for(self, period_ns: int) -> int | bool:
        count, steps = self._count, self._steps
        if count in (0, steps):
            return count > 0
        if self.high_ns is None or self.net.timer_bits < 16:
            return round(period_ns * count / steps)
        return self.high_ns

    def stop(self, keep_level: bool) -> None:
        """Halt the counter, and leave the pin where it is, or low."""
        _CLOCK.refuse_if_stopped()
        self.running = False
        for lead in self.net.leads:
            lead.hold(keep_level and lead.level, by_timer=True)
