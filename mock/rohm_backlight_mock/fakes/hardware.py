"""The host's hardware behind every fake: a header pin, a timer, a DAC and an I2C master."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..circuit import Circuit
from ..events import HIGH, LOW, SECOND, Transfer, Wave
from ..facts import number
from ..facts.parts import ADDRESS
from ..models import Pump
from .devices import Device
from .mcus import ANY_MCU, Mcu

FULL = 65535


def timer_bits(bits: int | None, notch: bool) -> int:
    """A timer's resolution. The notch's default is that of CircuitPython on an ESP32."""
    return int(number("bits", (13 if notch else 16) if bits is None else bits, 1, 16))


def dac_bits(bits: int | None, platform: str) -> int:
    """A DAC's resolution: by default an ESP32's on MicroPython, and ideal elsewhere."""
    return int(
        number("bits", (8 if platform == "micropython" else 16) if bits is None else bits, 1, 16)
    )


@dataclass(eq=False)
class Host:
    """The board or computer that drives one chip."""

    circuit: Circuit
    mcu: Mcu = ANY_MCU
    devices: dict[int, Device] = field(default_factory=dict)  # others on the bus, by address
    silent: set[int] = field(default_factory=set)  # addresses that were tried in vain


class Net:
    """A header pin, and the chip pins (perhaps none) that it is wired to.

    It also carries what kind of timer and DAC the host has on that pin. Only a pin
    that firmware reaches by its number has a `name`.
    """

    def __init__(
        self, host: Host, pins: tuple[str, ...] = (), inverted: bool = False, name: str = ""
    ) -> None:
        self.host = host
        self.circuit = host.circuit
        self.pins = pins
        self.inverted = inverted
        self.name = name
        # What sets the level, strongest first. None is nothing.
        self.output: bool | None = None
        self.outside: bool | None = None
        self.pull: bool | None = None
        self.level = inverted  # left alone, the chip's side is low
        self.volts: float | None = None  # what an ADC sees
        self.driven = False  # whether it was ever an output
        self.on_edge: Callable[[bool], None] | None = None
        self.timer_bits = 16
        self.notch = False
        self.dac_bits = 16
        self.dac_volts = 3.3
        self.timer = Timer(self)
        # MicroPython keeps these in the hardware, so every Pin on the net shares them.
        self.mode, self.latch = 0, False
        self.claimed = False  # CircuitPython gives a pin to one object at a time

    def drive(self, level: object) -> None:
        if self.name and self.output is bool(level) and not self.timer.has_pin:
            self.circuit.poll()  # nothing moves, but a loop that only does this must end
            return
        self._set(bool(level), self.pull)
        self.driven = True

    def release(self, pull: bool | None = None) -> None:
        """Stop driving. Only a pull-up beats the chip's own pull-down."""
        self._set(None, pull)

    def _set(self, output: bool | None, pull: bool | None) -> None:
        self.circuit.refuse_if_frozen()
        self.output, self.pull = output, pull
        self.timer.leave_pin()
        self._settle()

    def drive_from_outside(self, level: bool) -> None:
        self.outside = level
        if not self.timer.has_pin:
            self._settle()

    def _settle(self) -> None:
        before = self.level
        causes = (self.output, self.outside, self.pull, self.inverted)
        self.level = next(cause for cause in causes if cause is not None)
        if self.pins:
            self.circuit.drive(self.pins, HIGH if self.level != self.inverted else LOW)
        if self.on_edge and self.level != before:
            self.on_edge(self.level)

    def read(self) -> bool:
        self.circuit.poll()
        return self.level

    def read_fraction(self, full_volts: float | None = None) -> float:
        """What an ADC reads, from 0 to 1. It is half scale until a test sets the input."""
        self.circuit.poll()
        if self.volts is None:
            return 0.5
        return min(self.volts / (full_volts or self.circuit.board.logic_volts), 1)

    def set_dac(self, code: int) -> None:
        self.driven = True
        if self.pins == ("ISET",):
            self.circuit.set_dac(code / 2**self.dac_bits * self.dac_volts)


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
        self._period = self._next = (0, 0)  # a period's start and length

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
        if self.net.timer_bits == 10 and self.net.circuit.platform == "micropython":
            return self._count * FULL // 1024  # as an ESP8266 does: full reads 65471
        return self._count * FULL // self._steps

    def set(self, hertz: float, duty: int, high_ns: int | None = None) -> None:
        net = self.net
        setting = (hertz, duty, high_ns)
        if net.name and self.running and setting == (self.hertz, self.duty, self.high_ns):
            net.circuit.poll()  # nothing moves, but a loop that only does this must end
            return
        net.circuit.refuse_if_frozen()
        self.hertz, self.duty, self.high_ns = setting
        self.has_pin, self.running = True, hertz > 0
        net.driven = True
        if not (hertz and net.pins):
            return
        now_ns = due_ns = net.circuit.board.now_ns
        if now_ns >= self._next[0]:
            self._period = self._next
        start_ns, period_ns = self._period
        if period_ns:
            due_ns += period_ns - (now_ns - start_ns) % period_ns
        period_ns = round(SECOND / hertz)
        self._next = (due_ns, period_ns)
        wave = self._wave(due_ns, period_ns)
        net.circuit.program(net.pins, wave, due_ns, wave.pulsing and duty == FULL)

    def _wave(self, start_ns: int, period_ns: int) -> Wave:
        """What the chip gets."""
        count, steps, high_ns = self._count, self._steps, self.high_ns
        if count in (0, steps):
            return HIGH if (count > 0) != self.net.inverted else LOW
        if high_ns is None or self.net.timer_bits < 16:
            high_ns = round(period_ns * count / steps)
        if self.net.inverted:
            high_ns = period_ns - high_ns
        return Wave(start_ns, period_ns, high_ns or 1)

    def stop(self, keep_level: bool) -> None:
        """Halt the counter, and leave the pin where it is, or low."""
        net = self.net
        net.circuit.refuse_if_frozen()
        self.running = False
        self._period = self._next = (0, 0)
        if net.pins:
            high = net.circuit.board.high(net.pins[0]) if keep_level else net.inverted
            net.circuit.drive(net.pins, HIGH if high else LOW, by_timer=True)

    def leave_pin(self) -> None:
        self.has_pin = self.running = False
        self._period = self._next = (0, 0)


class Master:
    """An I2C controller. It reports a failure; each platform raises it in its own way."""

    def __init__(self, host: Host, hertz: float) -> None:
        self.host = host
        self.circuit = host.circuit
        self.hertz = number("the bus frequency", hertz, 1)

    def has_fault(self, name: str) -> bool:
        return name in self.circuit.board.faults

    def transfer(self, address: int, written: bytes, wanted: int, stop: bool = True) -> Transfer:
        circuit, model = self.circuit, self.circuit.model
        event = Transfer(circuit.board.now_ns, address, written, wanted, self.hertz, stop)
        event.line = circuit.locate()
        fault = circuit.bus_faults.next()
        chip = model if isinstance(model, Pump) and model.answers(address) else None
        device = self.host.devices.get(address)
        if chip is None and device is None:
            event.failure, event.landed = "nack", False
            if not (address == ADDRESS and isinstance(model, Pump)):
                self.host.silent.add(address)
        elif fault:
            event.failure, event.landed = fault.kind, fault.landed
            event.acknowledged = min(fault.byte, len(written))
        elif chip is not None:
            event.read = chip.read(written, wanted)
        elif device is not None:
            event.read = _exchange(device, event)
        circuit.record(event)
        circuit.wait(event.end_ns - event.time_ns)
        circuit.raise_new()
        return event

    def scan(self) -> list[int]:
        silent = set(self.host.silent)  # a scan expects no answer
        found = [address for address in range(0x08, 0x78) if self.probe(address)]
        self.host.silent = silent
        return found

    def probe(self, address: int) -> bool:
        return self.transfer(address, b"", 0).failure is None


def _exchange(device: Device, event: Transfer) -> bytes:
    if event.written:
        device.write(event.written)
    if not event.wanted:
        return b""
    answer = bytes(device.read(event.wanted))
    if len(answer) != event.wanted:
        raise ValueError(
            f"the device at {event.address:#04x} gave {len(answer)} bytes to read({event.wanted})"
        )
    return answer
