"""The pin header through which firmware reaches the benches, by pin numbers and names."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..clock import SESSION
from ..facts import header_name, number
from ..facts.inputs import DEFAULT_START
from .hardware import Lead, Master, Net, dac_bits, timer_bits
from .host import OWN_BUS, Bus, Chip, Host
from .log import Log
from .mcus import ANY_MCU, Mcu

_T = TypeVar("_T")
_LEVELS: dict[object, int] = {0: 0, 1: 1, "low": 0, "high": 1}
FIRST_CPU_HERTZ = 125_000_000
NO_BENCH = (
    "this code makes hardware, and no bench is open. Import it with bench.load() in the test, "
    "and not at the top of the file"
)


class BoardPin(str):
    """`board.D5` and the like."""

    __slots__ = ()

    @property
    def id(self) -> int | str:
        """Blinka's number for the pin."""
        name = header_name(self)
        return int(name) if name.isdigit() else name

    def __repr__(self) -> str:
        return f"board.{self}"


class Header(Host):
    """One board's pins. Each reaches every chip that is wired to it."""

    def __init__(self, chip: Chip, mcu: Mcu) -> None:
        super().__init__(chip, mcu)
        self.nets: dict[str, Net] = {}
        self._take_mcu(mcu)
        self.cpu_hertz = FIRST_CPU_HERTZ
        self.start = DEFAULT_START  # the date and time on its clock when virtual time began
        self.input_changes = 0
        self._kept: dict[Callable[[], Any], Any] = {}

    def _take_mcu(self, mcu: Mcu) -> None:
        self.mcu = mcu
        self.notch = (self.platform, mcu.name) == ("circuitpython", "esp32")
        self.timer_bits = timer_bits(None, notch=True) if self.notch else mcu.timer_bits
        self.dac_bits = dac_bits(8 if mcu.name == "esp32" else None, self.platform)

    def is_wired(self, name: str) -> bool:
        return any(chip.pins_on(name) for chip in self.chips)

    def net(self, name: str) -> Net:
        if name not in self.nets:
            leads = [
                Lead(chip.circuit, pins, pins[0] in chip.wiring.inverted)
                for chip in self.chips
                if chip.wiring and (pins := chip.pins_on(name))
            ]
            net = self.nets[name] = Net(self, leads, name)
            net.timer_bits, net.notch, net.dac_bits = self.timer_bits, self.notch, self.dac_bits
        return self.nets[name]

    def one(self, make: Callable[[], _T]) -> _T:
        """What `make` gave the first time: state that lasts as long as this board."""
        if make not in self._kept:
            self._kept[make] = make()
        kept: _T = self._kept[make]
        return kept

    def set_input(self, name: str, level: object, volts: float | None, after_ns: int) -> None:
        if (level is None) == (volts is None):
            raise TypeError("an input takes either a level, 0 or 1, or volts=")
        for pin in (pin for chip in self.chips for pin in chip.pins_on(name)):
            raise ValueError(f"pin {name} is wired to {pin}, so it is no input")
        if not name.isidentifier() and not name.isdigit():
            raise ValueError(f"an input needs a header pin, such as 2 or GP2, not {name!r}")
        if volts is None and level not in _LEVELS:
            raise ValueError(f"a level is 0 or 1, not {level!r}; for an ADC, give volts=")
        if volts is None:
            volts = _LEVELS[level] * self.logic_volts
        high = number("volts", volts, 0, 24) > self.logic_volts / 2

        def move() -> None:
            net = self.net(name)
            net.volts = volts
            self.input_changes += high != net.level
            net.drive_from_outside(high)

        clock = SESSION.clock
        clock.inputs[move] = clock.now_ns + after_ns
        self.log.inputs.append((name, clock.now_ns + after_ns))

    def adopt(self, other: "Header") -> bool:
        """Take another's chip, unless it is on another kind of board or on a pin that is in use."""
        mcus = {self.mcu, other.mcu} - {ANY_MCU}
        is_free = self.nets.keys().isdisjoint(other.chips[0].wires.values())
        if other.platform != self.platform or len(mcus) > 1 or not is_free:
            return False
        self._take_mcu(mcus.pop() if mcus else ANY_MCU)
        self.chips += other.chips
        self.log.assumed |= other.log.assumed
        self.start = self.start if other.start is DEFAULT_START else other.start
        return True


def plug_in(own: Header, alone: bool) -> Header:
    """Put a bench's chip on the newest board if that will have it, or else on its own."""
    if alone or not (SESSION.headers and SESSION.headers[-1].adopt(own)):
        SESSION.headers.append(own)
    return SESSION.headers[-1]


def unplug(chip: Chip, header: Header) -> None:
    """The last chip stays on its board, which the verdict reads."""
    if header.chips == [chip]:
        SESSION.headers.remove(header)
        return
    header.chips.remove(chip)
    for net in header.nets.values():
        net.leads = [lead for lead in net.leads if lead.circuit is not chip.circuit]


def newest_header() -> Header:
    if not SESSION.headers:
        raise RuntimeError(NO_BENCH)
    return SESSION.headers[-1]


def current_log() -> Log:
    """With no bench open, nobody reads it."""
    return SESSION.headers[-1].log if SESSION.headers else Log()


def net_of(pin: object) -> Net:
    """A pin is on the newest board that has a chip wired to it, or else on the newest."""
    if isinstance(pin, Net):
        return pin
    name = header_name(pin)
    wired = [header for header in SESSION.headers if header.is_wired(name)]
    net = (wired or [newest_header()])[-1].net(name)
    net.asked_for = True
    return net


def master_on(given: object, bus: Bus, hertz: float) -> Master:
    """`given` is a bench's own host, or else whatever the firmware gave in its place."""
    if isinstance(given, Host):
        return Master(given, OWN_BUS, hertz)
    with_pump = [
        header
        for header in SESSION.headers
        if any(chip.circuit.board.part.has_bus for chip in header.chips)
    ]
    return Master((with_pump or [newest_header()])[-1], bus, hertz)
