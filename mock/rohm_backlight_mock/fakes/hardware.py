"""The host's hardware behind every fake: a header pin, a timer, a DAC and an I2C master."""

from collections.abc import Callable

from ..circuit import Circuit
from ..events import HIGH, LOW, SECOND, Transfer, Wave
from ..facts import number
from ..models import Pump

FULL = 65535


def timer_bits(bits: int | None, notch: bool) -> int:
    """A timer's resolution. The notch's default is that of CircuitPython on an ESP32."""
    return int(number("bits", (13 if notch else 16) if bits is None else bits, 1, 16))


def dac_bits(bits: int | None, platform: str) -> int:
    """A DAC's resolution: by default an ESP32's on MicroPython, and ideal elsewhere."""
    return int(
        number("bits", (8 if platform == "micropython" else 16) if bits is None else bits, 1, 16)
    )


class Net:
    """A header pin, and the chip pins (perhaps none) that it is wired to.

    It also carries what kind of timer and DAC the host has on that pin.
    """

    def __init__(self, circuit: Circuit, pins: tuple[str, ...] = ()) -> None:
        self.circuit = circuit
        self.pins = pins
        self.level = False
        self.driven = False  # whether it was ever high
        self.timer_bits = 16
        self.notch = False
        self.dac_bits = 16
        self.dac_volts = 3.3
        self.timer = Timer(self)
        # MicroPython keeps these in the hardware, so every Pin on the net shares them.
        self.mode, self.pull, self.latch = 0, 0, False
        self.claimed = False  # CircuitPython gives a pin to one object at a time

    def drive(self, level: object) -> None:
        self.level = bool(level)
        self.driven |= self.level
        if self.pins:
            self.circuit.drive(self.pins, HIGH if level else LOW)

    def read(self) -> bool:
        self.circuit.poll()
        return self.level

    def set_dac(self, code: int) -> None:
        self.driven = True
        if self.pins == ("ISET",):
            self.circuit.set_dac(code / 2**self.dac_bits * self.dac_volts)


# While `simulate` runs a script, this turns its pin numbers and names into nets.
header: Callable[[object], Net] | None = None


def net_of(pin: object) -> Net:
    if isinstance(pin, Net):
        return pin
    if not header:
        raise TypeError(f"{pin!r} is not a pin of a bench")
    return header(pin)


class Timer:
    """A PWM counter that takes up a new setting at the end of its period."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.hertz: float = 0
        self.duty = 0
        self.high_ns: int | None = None  # if the duty was given as a time
        self.inverted = False
        self._running = self._next = (0, 0)  # a period's start and length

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
        self.hertz, self.duty, self.high_ns = hertz, duty, high_ns
        self.net.driven |= duty > 0
        if not (hertz and self.net.pins):
            return
        now_ns = due_ns = self.net.circuit.board.now_ns
        if now_ns >= self._next[0]:
            self._running = self._next
        start_ns, period_ns = self._running
        if period_ns:
            due_ns += period_ns - (now_ns - start_ns) % period_ns
        period_ns = round(SECOND / hertz)
        self._next = (due_ns, period_ns)
        if high_ns is None or self.net.timer_bits < 16:
            high_ns = round(period_ns * self._count / self._steps)
        wave = {0: LOW, self._steps: HIGH}.get(self._count) or Wave(due_ns, period_ns, high_ns or 1)
        self.net.circuit.program(self.net.pins, wave, due_ns, wave.pulsing and duty == FULL)

    def stop(self, keep_level: bool) -> None:
        self._running = self._next = (0, 0)
        if self.net.pins:
            board = self.net.circuit.board
            high = keep_level and board.wires[self.net.pins[0]].level(board.now_ns)
            self.net.circuit.drive(self.net.pins, HIGH if high else LOW, by_timer=True)


class Master:
    """An I2C controller. It reports a failure; each platform raises it in its own way."""

    def __init__(self, net: Net, hertz: float) -> None:
        self.circuit = net.circuit
        self.hertz = number("the bus frequency", hertz, 1)

    def has_fault(self, name: str) -> bool:
        return name in self.circuit.board.faults

    def transfer(self, address: int, written: bytes, wanted: int, stop: bool = True) -> Transfer:
        circuit, model = self.circuit, self.circuit.model
        event = Transfer(circuit.board.now_ns, address, written, wanted, self.hertz, stop)
        event.line = circuit.locate()
        fault = circuit.bus_faults.next()
        if not (isinstance(model, Pump) and model.answers(address)):
            event.failure, event.landed = "nack", False
        elif fault:
            event.failure, event.landed = fault.kind, fault.landed
            event.acknowledged = min(fault.byte, len(written))
        else:
            event.read = model.read(written, wanted)
        circuit.record(event)
        circuit.wait(event.end_ns - event.time_ns)
        circuit.raise_new()
        return event

    def scan(self) -> list[int]:
        return [address for address in range(0x08, 0x78) if self.probe(address)]

    def probe(self, address: int) -> bool:
        return self.transfer(address, b"", 0).failure is None
