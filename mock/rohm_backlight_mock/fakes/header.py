"""The pin header through which firmware reaches a bench, by pin numbers and names."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..clock import CLOCK
from ..events import LOW
from ..facts import Wiring, header_name, number
from .hardware import Host, Net, dac_bits, timer_bits

_T = TypeVar("_T")
_LEVELS: dict[object, int] = {0: 0, 1: 1, "low": 0, "high": 1}
FIRST_CPU_HERTZ = 125_000_000
NO_BENCH = (
    "this code makes hardware, and no bench is open. Import it with bench.load() in the test, "
    "and not at the top of the file"
)


class BoardPin(str):
    """`board.D5` and the like."""

    @property
    def id(self) -> int | str:
        """Blinka's number for the pin."""
        name = header_name(self)
        return int(name) if name.isdigit() else name

    def __repr__(self) -> str:
        return f"board.{self}"


class Header:
    """One bench's pins, and what was stood in for while firmware used them."""

    def __init__(self, host: Host, wiring: Wiring | None) -> None:
        self.host = host
        self.wiring = wiring
        self.nets: dict[str, Net] = {}
        self.used: set[str] = set()  # the pins that the firmware asked for
        platform, mcu = host.circuit.platform, host.mcu
        self.notch = (platform, mcu.name) == ("circuitpython", "esp32")
        self.timer_bits = timer_bits(None, notch=True) if self.notch else mcu.timer_bits
        self.dac_bits = dac_bits(8 if mcu.name == "esp32" else None, platform)
        self.cpu_hertz = FIRST_CPU_HERTZ
        self.inputs: list[tuple[str, int]] = []  # each pin that is moved from outside, and when
        self.input_changes = 0
        self.notes: dict[str, None] = {}  # each once, in order
        self.stand_ins: dict[str, None] = {}  # those that were used
        self.handed: dict[str, str] = {}  # a pin, and the stand-in that was given it
        self.mentioned: dict[tuple[str, str], None] = {}  # the same, for a number that may mean one
        self.spellings: dict[object, str] = {  # how a wired pin may be given to a stand-in
            spelling: name
            for name in (wiring.header.values() if wiring else ())
            for spelling in (int(name) if name.isdigit() else name, f"GPIO{name}", f"GP{name}")
        }
        self.blind_spots: dict[str, None] = {}  # other reasons why the run cannot be judged
        self.computed: dict[str, str] = {}  # a line, and the stand-in whose result it computed with
        self.went_without: dict[str, None] = {}  # what the mock lacked, and the firmware caught
        self._kept: dict[Callable[[], Any], Any] = {}
        if wiring and "VBAT" in wiring.header:  # a switch is open until it is driven
            host.circuit.drive(("VBAT",), LOW)
        if wiring and "ISET" in wiring.header:
            host.circuit.set_dac(0)

    def chip_pins(self, name: str) -> tuple[str, ...]:
        return self.wiring.chip_pins(name) if self.wiring else ()

    def net(self, name: str) -> Net:
        if name not in self.nets:
            pins = self.chip_pins(name)
            inverted = bool(self.wiring and self.wiring.inverted.intersection(pins))
            net = self.nets[name] = Net(self.host, pins, inverted, name)
            net.timer_bits, net.notch, net.dac_bits = self.timer_bits, self.notch, self.dac_bits
        return self.nets[name]

    def note(self, text: str) -> None:
        self.notes[text] = None

    def one(self, make: Callable[[], _T]) -> _T:
        """What `make` gave the first time: state that lasts as long as this bench."""
        if make not in self._kept:
            self._kept[make] = make()
        kept: _T = self._kept[make]
        return kept

    def set_input(self, name: str, level: object, volts: float | None, after_ns: int) -> None:
        logic_volts = self.host.circuit.board.logic_volts
        if (level is None) == (volts is None):
            raise TypeError("an input takes either a level, 0 or 1, or volts=")
        if pins := self.chip_pins(name):
            raise ValueError(f"pin {name} is wired to {pins[0]}, so it is no input")
        if not name.isidentifier() and not name.isdigit():
            raise ValueError(f"an input needs a header pin, such as 2 or GP2, not {name!r}")
        if volts is None and level not in _LEVELS:
            raise ValueError(f"a level is 0 or 1, not {level!r}; for an ADC, give volts=")
        volts = _LEVELS[level] * logic_volts if volts is None else number("volts", volts, 0, 24)
        high = volts > logic_volts / 2

        def move() -> None:
            net = header_of(name).net(name)
            net.volts = volts
            self.input_changes += high != net.level
            net.drive_from_outside(high)

        self.inputs.append((name, self.host.circuit.board.now_ns + after_ns))
        CLOCK.inputs[move] = CLOCK.now_ns + after_ns


HEADERS: list[Header] = []  # of the open benches, oldest first


def newest_header() -> Header:
    if not HEADERS:
        raise RuntimeError(NO_BENCH)
    return HEADERS[-1]


def header_of(name: str) -> Header:
    """One firmware may drive several benches. A pin belongs to the one that has a use for it."""
    wired = [header for header in HEADERS if header.chip_pins(name)]
    known = [header for header in HEADERS if name in header.nets]
    return (wired or known or [newest_header()])[-1]


def net_of(pin: object) -> Net:
    if isinstance(pin, Net):
        return pin
    name = header_name(pin)
    header = header_of(name)
    header.used.add(name)
    return header.net(name)


def bus_host(given: object) -> Host:
    """The host whose bus this is. Every bus that firmware makes is the BD1606MVV's."""
    if isinstance(given, Host):
        return given
    with_bus = [header for header in HEADERS if header.host.circuit.board.part.has_bus]
    return (with_bus or [newest_header()])[-1].host
