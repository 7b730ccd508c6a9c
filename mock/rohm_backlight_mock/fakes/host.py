"""The board or computer that runs the code, and the chips that are wired to it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..clock.timed import TimedCircuit
from ..events import LOW, Transfer
from ..facts import Wiring
from .devices import Device
from .log import Log
from .mcus import ANY_MCU, Mcu


class Bus(NamedTuple):
    """What tells one bus from another: its pins, or its number where those are not known."""

    sda: str = ""
    scl: str = ""
    number: object = None


OWN_BUS = Bus(number="the bench's")  # as `bench.i2c()` hands it out


@dataclass(eq=False)
class Chip:
    """One bench's chip."""

    circuit: TimedCircuit
    wiring: Wiring | None
    handed_out: set[str] = field(default_factory=set)  # the pins that a test drives by itself
    devices: dict[int, Device] = field(default_factory=dict)  # others on the bus, by address
    buses: set[Bus] = field(default_factory=set)  # those that have addressed it
    # The fastest transfer on each other bus, which counts if that turns out to be the chip's.
    overheard: dict[Bus, Transfer] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if "VBAT" in self.wires:  # a switch is open until it is driven
            self.circuit.drive(("VBAT",), LOW)
        if "ISET" in self.wires:
            self.circuit.set_dac(0)

    @property
    def wires(self) -> dict[str, str]:
        """Each chip pin that goes to the header, and the pin there."""
        return self.wiring.header if self.wiring else {}

    def pins_on(self, name: str) -> tuple[str, ...]:
        return self.wiring.chip_pins(name) if self.wiring else ()


class Host:
    def __init__(self, chip: Chip, mcu: Mcu) -> None:
        self.chips = [chip]
        self.platform = chip.circuit.platform
        self.logic_volts = chip.circuit.board.logic_volts
        self.mcu = mcu
        self.log = Log()

    @property
    def has_slices(self) -> bool:
        """Whether its PWM is an RP2's, as it is taken to be while nothing says otherwise."""
        return self.mcu.name == "rp2" or (self.mcu is ANY_MCU and not self.log.not_on_an_rp2)

    def refuse_on_an_rp2(self, what: str, error: Exception) -> None:
        if self.mcu.name == "rp2":
            raise error
        if self.mcu is ANY_MCU:
            self.log.not_on_an_rp2 = self.log.not_on_an_rp2 or what
