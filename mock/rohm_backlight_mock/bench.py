"""The bench: one chip, its wiring, and what happened to it."""

from collections.abc import Iterable, Mapping
from os import PathLike
from types import TracebackType
from typing import Any

from .circuit import Circuit
from .circuit.faults import check_options, faults_of
from .clock import CLOCK
from .events import SECOND, US, Event, Fault, RuleViolation, Transfer, Violation
from .facts import choose, find_part, number
from .fakes import circuitpython, linux, micropython
from .fakes.hardware import FULL, Net, dac_bits, timer_bits
from .models import Pump, SixChannel
from .models.board import Board
from .models.boost import Boost
from .rules import RULES
from .views.text import format_events
from .views.window import Window

PLATFORMS = ("micropython", "circuitpython", "linux")


class Bench:
    """A model of one chip on a virtual board. Inside `with`, time is virtual.

    :param part: "BD1606MVV", "BD6581GU", "BD6583MUV", "BD6586MUV" or "BD6592MUV"
    :param platform: whose fakes and clock: "micropython", "circuitpython" or "linux"
    :param straps: pins that are tied on the board, such as `{"PWMPOW": 1}`
    :param riset_ohms: the resistor on ISET or ISETH
    :param capacitor_uf: the BD1606MVV's C1, C2 and Cout
    :param strict: whether a broken rule raises `RuleViolation`, as well as being recorded
    :param allow: the names of rules to waive
    :param risetl_ohms: the resistor on ISETL, for a starting current of 100 to 1 uA
    :param vbat_volts: the supply; by default the datasheet's typical one
    :param logic_volts: the high level of the host's pins
    :param en_clears: whether EN low clears LEDPWRCNT, which the datasheet leaves open
    """

    def __init__(
        self,
        part: str,
        *,
        platform: str = "micropython",
        straps: Mapping[str, int] | None = None,
        riset_ohms: float = 24_000,
        capacitor_uf: float = 1,
        strict: bool = True,
        allow: Iterable[str] = (),
        risetl_ohms: float | None = None,
        vbat_volts: float | None = None,
        logic_volts: float = 3.3,
        en_clears: bool = False,
        strings: int | None = None,
    ) -> None:
        chip = find_part(part)
        if vbat_volts is None:
            vbat_volts = chip.typical_vbat
        self._board = Board(
            chip,
            straps={
                choose("pin", pin, chip.pins): bool(number(f"straps[{pin!r}]", +level, 0, 1))
                for pin, level in (straps or {}).items()
            },
            riset_ohms=number("riset_ohms", riset_ohms, 1),
            risetl_ohms=None
            if risetl_ohms is None
            else number("risetl_ohms", risetl_ohms, 6e3, 6e5),
            capacitor_uf=number("capacitor_uf", capacitor_uf, 0),
            vbat_volts=number("vbat_volts", vbat_volts, 0, chip.most_vbat),
            logic_volts=number("logic_volts", logic_volts, 0.1, 24),
            strings=strings,
            en_clears=en_clears,
        )
        rules = [allow] if isinstance(allow, str) else allow
        allowed = {choose("rule", rule, RULES) for rule in rules}
        platform = choose("platform", platform, PLATFORMS)
        self._circuit = Circuit(self._board, platform, strict, allowed)
        self._pins: dict[tuple[str, ...], Any] = {}

    def __enter__(self) -> "Bench":
        if self._circuit in CLOCK.circuits:
            raise RuntimeError("this bench is already open")
        CLOCK.open(self._circuit)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._close()
        if error is None and self._circuit.strict and self.violations:
            raise RuleViolation(self.violations)

    def _close(self) -> None:
        if self._circuit in CLOCK.circuits:
            CLOCK.close(self._circuit)
            self._circuit.finish()

    # Wiring

    def _net(self, name: str) -> Net:
        names = name.split("+") if isinstance(name, str) else [name]
        pins = tuple(choose("pin", each, (*self._board.part.pins, "VBAT")) for each in names)
        for pin in self._board.straps.keys() & pins:
            raise ValueError(f"{pin} is strapped; take it out of straps to drive it")
        return Net(self._circuit, pins)

    def i2c(self, frequency: int = 400_000, *, soft: bool = False, blinka: bool = False) -> Any:
        """The platform's bus. `soft` gives `SoftI2C`; `blinka`, `busio.I2C` and not `SMBus`."""
        platform, net = self._circuit.platform, Net(self._circuit)
        if (soft and platform != "micropython") or (blinka and platform != "linux"):
            raise ValueError("soft is for the platform 'micropython', and blinka for 'linux'")
        bus: Any
        if platform == "micropython":
            bus = micropython.SoftI2C(net, net) if soft else micropython.I2C(net)
        elif platform == "circuitpython":
            bus = circuitpython.I2C(net, net)
        else:
            bus = linux.I2C(net, net) if blinka else linux.SMBus(net)
        bus._master.hertz = number("frequency", frequency, 1)
        return bus

    def pin(self, name: str) -> Any:
        """The output on a chip pin, on several ("EN1+EN2"), or on the "VBAT" switch.

        It starts low. Asking again gives the same one.
        """
        net, platform = self._net(name), self._circuit.platform
        if net.pins not in self._pins:
            pin: Any
            if platform == "micropython":
                pin = micropython.Pin(net, micropython.Pin.OUT, value=0)
            else:
                pin = (linux if platform == "linux" else circuitpython).DigitalInOut(net)
                pin.switch_to_output()
            self._pins[net.pins] = pin
        return self._pins[net.pins]

    def pwm(
        self,
        name: str,
        frequency: int = 200,
        *,
        duty: float = 0,
        bits: int | None = None,
        notch: bool = False,
        variable_frequency: bool = False,
    ) -> Any:
        """A PWM on a chip pin, or on several ("EN1+EN2"), running at `duty` (0 to 1).

        `bits` is the timer's resolution, 10 on an ESP8266. With `notch`, full duty
        falls one count short, as on some ESP32 firmware. On MicroPython, frequency 0
        leaves it unset. `variable_frequency` is CircuitPython's.
        """
        net, platform = self._net(name), self._circuit.platform
        net.notch, net.timer_bits = notch, timer_bits(bits, notch)
        duty_u16 = round(number("duty", duty, 0, 1) * FULL)
        if platform != "micropython":
            return (linux if platform == "linux" else circuitpython).PWMOut(
                net, duty_cycle=duty_u16, frequency=frequency, variable_frequency=variable_frequency
            )
        if frequency == 0:
            return micropython.PWM(net, duty_u16=duty_u16)
        return micropython.PWM(net, freq=frequency, duty_u16=duty_u16)

    def dac(self, *, bits: int | None = None, full_scale_volts: float = 3.3) -> Any:
        """A DAC at 0 V on the analog network: `machine.DAC` of 8 bits, or `AnalogOut` of 16."""
        if self._board.part.has_bus:
            raise ValueError("the BD1606MVV has no ISET pin for a DAC")
        net, platform = Net(self._circuit, ("ISET",)), self._circuit.platform
        net.dac_bits = dac_bits(bits, platform)
        net.dac_volts = number("full_scale_volts", full_scale_volts, 0.1, 5.5)
        net.set_dac(0)
        return micropython.DAC(net) if platform == "micropython" else circuitpython.AnalogOut(net)

    # Time and faults

    def advance(self, seconds: float) -> None:
        """Let virtual time pass."""
        self._circuit.wait(round(number("seconds", seconds, 0) * SECOND))
        self._circuit.raise_new()

    def _fault_name(self, fault: str) -> str:
        part, platform = self._board.part, self._circuit.platform
        return choose(f"fault for the {part.name} on {platform}:", fault, faults_of(part, platform))

    def inject(self, fault: str, **options: object) -> None:
        """Start a hardware fault, such as `inject("nack", transfer=2, landed=True)`."""
        name = self._fault_name(fault)
        checked = check_options(self._board.part, name, options)
        if name in ("nack", "timeout"):
            self._circuit.bus_faults.arm(name, checked)
        if "led" in checked:  # one string's fault adds to another's
            on_strings = self._board.faults.setdefault(name, {})
            on_strings[self._board.part.leds[int(checked["led"]) - 1]] = checked.get("volts", 0)
        elif name != "self-reset":  # which is over at once
            self._board.faults[name] = checked
        self._record_fault(name, True)

    def clear(self, fault: str | None = None) -> None:
        """End one fault, or all of them."""
        for name in list(self._board.faults) if fault is None else [self._fault_name(fault)]:
            self._circuit.bus_faults.clear(name)
            if self._board.faults.pop(name, None) is not None:
                self._record_fault(name, False)

    def _record_fault(self, name: str, active: bool) -> None:
        self._circuit.record(Fault(self._board.now_ns, name, active))
        self._circuit.trace_leds()

    # What happened

    @property
    def time_us(self) -> float:
        """Virtual time since the bench was made."""
        return self._board.now_ns / US

    @property
    def led_ma(self) -> tuple[float, ...]:
        """The mean current that each LED pin settles to."""
        return self._circuit.model.led_ma(settled=True)

    def level(self, name: str) -> bool:
        """Whether a chip pin, or the "VBAT" switch, is high at this moment."""
        pin = choose("pin", name, self._board.wires)
        return self._board.wires[pin].level(self._board.now_ns)

    @property
    def registers(self) -> bytes:
        """The BD1606MVV's four registers. The other parts have none."""
        model = self._circuit.model
        return bytes(model.registers) if isinstance(model, Pump) else b""

    @property
    def soft_start_armed(self) -> bool:
        """Whether a boost part's next light would have a soft start."""
        self._circuit.catch_up()
        model = self._circuit.model
        return isinstance(model, Boost) and model.soft_start_armed

    @property
    def latched(self) -> bool:
        """Whether FAILSEL holds a protection stop."""
        model = self._circuit.model
        return isinstance(model, SixChannel) and model.latched

    @property
    def timeline(self) -> list[Event]:
        """Every event so far, in order."""
        return list(self._circuit.timeline)

    @property
    def transfers(self) -> list[Transfer]:
        """The timeline's I2C transfers."""
        return [event for event in self._circuit.timeline if isinstance(event, Transfer)]

    @property
    def violations(self) -> list[Violation]:
        """The rules that were broken."""
        return list(self._circuit.violations)

    def report(self, *, last: int | None = None, full: bool = False) -> str:
        """The timeline, or its `last` events, as text. Long runs are cut unless `full`."""
        events = self._circuit.timeline
        return format_events(events if last is None else events[max(len(events) - last, 0) :], full)

    def write_vcd(
        self, path: str | PathLike[str], *, start: float = 0, stop: float | None = None
    ) -> None:
        """Write the pins, SCL and SDA for PulseView or GTKWave. Times are in seconds."""
        from .views.vcd import write_vcd

        write_vcd(Window(self._board, self._circuit.timeline, start, stop), path)

    def write_diagram(
        self, path: str | PathLike[str], *, start: float = 0, stop: float | None = None
    ) -> None:
        """Draw a timing diagram as PNG, SVG or PDF. Needs the `plot` extra."""
        from .views.diagram import write_diagram

        write_diagram(Window(self._board, self._circuit.timeline, start, stop), path)
