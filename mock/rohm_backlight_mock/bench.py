"""The bench: one chip, its wiring, and what happened to it."""

import warnings
from collections.abc import Callable, Coroutine, Iterable, Mapping
from os import PathLike
from types import ModuleType, TracebackType
from typing import Any

from .circuit import injection
from .clock import SESSION
from .clock.timed import TimedCircuit
from .events import SECOND, US, Event, RuleViolation, Transfer, Violation
from .facts import Part, Wiring, choose, find_part, header_name, number
from .facts.inputs import read_clock
from .facts.names import PLATFORMS, choose_several, whole_number
from .facts.parts import ADDRESS
from .fakes import factory
from .fakes.assumptions import check_assumptions
from .fakes.devices import make_device
from .fakes.hardware import FULL, Lead, Net, dac_bits, timer_bits
from .fakes.header import Header, plug_in, unplug
from .fakes.host import Chip, Host
from .fakes.mcus import find_mcu
from .models import Pump, SixChannel
from .models.board import described_board
from .models.boost import Boost
from .rules import RULES
from .running.advice import for_a_test
from .running.firmware import Firmware, check_stubs
from .running.verdict import Evidence
from .running.watch import end_in_users_code
from .views.text import format_events
from .views.window import Window


def _ties(part: Part, straps: Mapping[str, int] | None) -> dict[str, bool]:
    return {
        choose("pin", pin, part.pins): bool(number(f"straps[{pin!r}]", +level, 0, 1))
        for pin, level in (straps or {}).items()
    }


def _wiring(part: Part, wires: Mapping[str, object], ties: dict[str, bool]) -> Wiring:
    for pin in ties.keys() & wires.keys():
        raise ValueError(f"{pin} is both in wires and in straps")
    tied = {pin: "high" if ties[pin] else "low" for pin in ties}
    return Wiring(part, {**wires, **tied}, with_bus=True)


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
    :param strings: how many LED pins of a six-channel part are fitted
    :param wires: chip pins and the header pins that firmware drives them by, such as
        `{"RSTB": 14, "VBAT": "2:inverted"}`. Any other pin is tied so that the chip lights.
    :param mcu: "rp2", "esp32" or "esp8266", for that port's signatures and habits
    :param stubs: modules to replace with inert stand-ins
    :param assume: what a stand-in's attribute or call gives, by name, such as `{"width": 240}`
    :param clock: the time of day, or the ISO date and time, at which the firmware's clock starts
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
        wires: Mapping[str, object] | None = None,
        mcu: str | None = None,
        stubs: Iterable[str] = (),
        assume: Mapping[str, object] | None = None,
        clock: str | None = None,
    ) -> None:
        chip = find_part(part)
        ties = _ties(chip, straps)
        wiring = None if wires is None else _wiring(chip, wires, ties)
        if vbat_volts is None:
            vbat_volts = chip.typical_vbat
        self._board = described_board(
            chip,
            straps={pin: bool(level) for pin, level in wiring.straps.items()} if wiring else ties,
            riset_ohms=number("riset_ohms", riset_ohms, 1),
            vbat_volts=number("vbat_volts", vbat_volts, 0, chip.most_vbat),
            risetl_ohms=risetl_ohms,
            capacitor_uf=capacitor_uf,
            logic_volts=logic_volts,
            en_clears=en_clears,
            strings=strings,
        )
        allowed = choose_several("rule", allow, RULES)
        platform = choose("platform", platform, PLATFORMS)
        self._circuit = TimedCircuit(self._board, platform, strict, allowed)
        self._chip = Chip(self._circuit, wiring)
        self._host = Host(self._chip, find_mcu(mcu, platform))  # behind what is handed out
        self._header = self._own_header = Header(self._chip, self._host.mcu)
        self._header.log.assumed, self._header.start = check_assumptions(assume), read_clock(clock)
        self._reword: Callable[[str], str] = for_a_test
        self._stubs = check_stubs(stubs)
        self._firmware: Firmware | None = None
        self._errors: list[BaseException] = []  # from the firmware's background, not raised yet
        self._pins: dict[tuple[str, ...], Any] = {}

    def __enter__(self) -> "Bench":
        self._open(alone=False)
        return self

    def _open(self, alone: bool) -> None:
        if self._circuit.is_open:
            raise RuntimeError("this bench is already open")
        SESSION.open(self._circuit)
        self._header = plug_in(self._own_header, alone)
        self._host.log = self._header.log
        if self._chip.wiring or self._stubs or self._own_header.log.assumed:
            self._hosted()

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._close()
        self._circuit.finish()
        if error:
            end_in_users_code(error)
        else:
            self._raise_from_background()
            if self._circuit.strict and self.violations:
                raise RuleViolation(self.violations)
            self._warn_unless_judged()

    def _close(self) -> None:
        if not self._circuit.is_open:
            return
        if self._firmware:
            self._firmware.close()
            self._errors += SESSION.take_errors()
            self._firmware = None
        unplug(self._chip, self._header)
        SESSION.close(self._circuit)

    def _hosted(self) -> Firmware:
        """From the first call on, the platform's modules can be imported."""
        if not self._circuit.is_open:
            raise RuntimeError("this bench is not open: use `with bench:` or make_bench")
        if not self._firmware:
            self._firmware = Firmware(self._header, self._stubs, self._reword)
            self._circuit.watch_sleeps_in(self._firmware.time)
        return self._firmware

    def _raise_from_background(self) -> None:
        """Raise the first error of a handler, thread or task of the firmware's."""
        errors = self._errors + (SESSION.take_errors() if self._circuit.is_open else [])
        self._errors = []
        if errors:
            raise errors[0]

    def _evidence(self) -> Evidence:
        return Evidence(self._header, self._chip, self._stubs)

    def _not_judged(self) -> list[str]:
        if problem := self._circuit.unsound or self._circuit.doubt:
            return [problem]
        return [] if self._chip.handed_out else [*map(for_a_test, self._evidence().missed())]

    def _warn_unless_judged(self) -> None:
        if reasons := self._not_judged():
            part = self._board.part.name
            warnings.warn(f"The {part} was not judged: {'; '.join(reasons)}.", stacklevel=3)

    # Wiring

    def _net(self, name: str, inverted: bool) -> Net:
        names = name.split("+") if isinstance(name, str) else [name]
        pins = tuple(choose("pin", each, (*self._board.part.pins, "VBAT")) for each in names)
        for pin in self._board.straps.keys() & pins:
            raise ValueError(f"{pin} is strapped; take it out of straps, or wire it, to drive it")
        self._chip.handed_out.update(pins)
        return Net(self._host, [Lead(self._circuit, pins, bool(inverted))])

    def i2c(self, frequency: float = 400_000, *, soft: bool = False, blinka: bool = False) -> Any:
        """The platform's bus. `soft` gives `SoftI2C`; `blinka`, `busio.I2C` and not `SMBus`."""
        return factory.make_bus(self._host, number("frequency", frequency, 1), soft, blinka)

    def pin(self, name: str, *, inverted: bool = False) -> Any:
        """The output on a chip pin, on several ("EN1+EN2"), or on the "VBAT" switch.

        `inverted` makes it active low. The chip's side starts low. Asking again gives the
        same one.
        """
        net = self._net(name, inverted)
        pins = net.leads[0].pins
        if pins not in self._pins:
            self._pins[pins] = factory.make_pin(net)
        pin = self._pins[pins]
        if inverted and not pin._net.inverted:
            raise ValueError(f"{name} has a pin already, which is not inverted")
        return pin

    def pwm(
        self,
        name: str,
        frequency: int = 200,
        *,
        duty: float | None = None,
        bits: int | None = None,
        notch: bool = False,
        variable_frequency: bool = False,
        inverted: bool = False,
    ) -> Any:
        """A PWM on a chip pin, or on several ("EN1+EN2"), running at `duty` (0 to 1).

        By default the chip's side is low. `bits` is the timer's resolution, 10 on an
        ESP8266. With `notch`, full duty falls one count short, as on some ESP32 firmware.
        On MicroPython, frequency 0 leaves it unset. `variable_frequency` is CircuitPython's.
        """
        net, header = self._net(name, inverted), self._header
        net.notch = notch or header.notch
        net.timer_bits = timer_bits(bits, notch) if bits is not None or notch else header.timer_bits
        duty = number("duty", int(net.inverted) if duty is None else duty, 0, 1)
        return factory.make_pwm(net, frequency, round(duty * FULL), variable_frequency)

    def dac(self, *, bits: int | None = None, full_scale_volts: float = 3.3) -> Any:
        """A DAC at 0 V on the analog network: `machine.DAC` of 8 bits, or `AnalogOut` of 16."""
        if self._board.part.has_bus:
            raise ValueError("the BD1606MVV has no ISET pin for a DAC")
        net = Net(self._host, [Lead(self._circuit, ("ISET",), False)])
        net.dac_bits = dac_bits(bits, self._circuit.platform)
        net.dac_volts = number("full_scale_volts", full_scale_volts, 0.1, 5.5)
        return factory.make_dac(net)

    def attach(self, address: int, device: object = None) -> Any:
        """Put another device on the bus, and return it.

        By default it has 256 plain `registers`. Bytes are what every read returns. Any other
        object needs `write(data)` and `read(count)`.
        """
        address = whole_number("address", address, 0, 0x7F)
        if address == ADDRESS and self._board.part.has_bus:
            raise ValueError(f"{address:#04x} is the BD1606MVV's own address")
        self._chip.devices[address] = made = make_device(device)
        self._host.log.silent.discard(address)
        return made

    # Firmware

    def load(self, module: str | PathLike[str]) -> ModuleType:
        """Import a module of the firmware's afresh, by name or path, and return it.

        It and the modules of its own that it imports are forgotten when the bench closes.
        """
        loaded = self._hosted().load(module)
        self._raise_from_background()
        return loaded

    def run(self, function: Callable[[], Any] | Coroutine[Any, Any, Any], seconds: float) -> Any:
        """Call a function or coroutine function, and stop it after that much virtual time.

        Return what it returned, or None if it was stopped.
        """
        result = self._hosted().run(function, number("seconds", seconds, 0))
        self._raise_from_background()
        self._circuit.raise_new()
        return result

    def set_input(
        self, pin: object, level: object = None, after: float = 0, *, volts: float | None = None
    ) -> None:
        """Drive a header pin to 0 or 1, or to `volts` for an ADC, `after` that many seconds."""
        after_ns = round(number("after", after, 0) * SECOND)
        self._hosted().header.set_input(header_name(pin), level, volts, after_ns)
        if not after_ns:
            self.advance(0)

    # Time and faults

    def advance(self, seconds: float) -> None:
        """Let virtual time pass."""
        self._circuit.wait(round(number("seconds", seconds, 0) * SECOND))
        self._raise_from_background()
        self._circuit.raise_new()

    def inject(self, fault: str, **options: object) -> None:
        """Start a hardware fault, such as `inject("nack", transfer=2, landed=True)`."""
        injection.inject(self._circuit, fault, options)

    def clear(self, fault: str | None = None) -> None:
        """End one fault, or all of them."""
        injection.clear(self._circuit, fault)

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

    @property
    def notes(self) -> list[str]:
        """What was stood in for or looks wrong, and why the run cannot be judged, if so."""
        not_judged = [f"Not judged: {reason}." for reason in self._not_judged()]
        return [*map(self._reword, self._evidence().notes()), *not_judged]

    def report(self, *, last: int | None = None, full: bool = False) -> str:
        """The timeline, or its `last` events, as text. Long runs are cut unless `full`."""
        events = self._circuit.timeline
        if last is not None:
            return format_events(events[max(len(events) - last, 0) :], full)
        text, dark = format_events(events, full), self._evidence().why_dark()
        return f"{text}\n{dark}" if text and dark else text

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
