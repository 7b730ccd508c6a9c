"""The chip's surroundings: what is soldered, and what is on each wire now."""

from dataclasses import dataclass, field

from ..events import HIGH, LOW, Wave
from ..facts import Part


@dataclass
class Board:
    """The state that the models and the rules read. Only the circuit changes it."""

    part: Part
    straps: dict[str, bool]
    riset_ohms: float
    risetl_ohms: float | None
    capacitor_uf: float
    vbat_volts: float
    logic_volts: float
    en_clears: bool

    now_ns: int = 0
    dac_volts: float | None = None  # None: there is no analog network
    wires: dict[str, Wave] = field(init=False)
    settled: dict[str, Wave] = field(init=False)  # once the timers have caught up
    since_ns: dict[str, int] = field(default_factory=dict)  # of each wire's last low or rise
    # Each fault in force, with its options; or, for a fault of strings, each LED pin's volts.
    faults: dict[str, dict[str, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.wires = {pin: HIGH if self.straps.get(pin) else LOW for pin in self.part.pins}
        self.wires["VBAT"] = HIGH
        self.settled = dict(self.wires)

    def set_wire(self, pin: str, wave: Wave) -> None:
        before = self.wires[pin]
        if before == LOW:
            self.since_ns[pin] = self.now_ns
        elif wave == LOW:
            self.since_ns[pin] = before.high_until(self.now_ns)
        self.wires[pin] = self.settled[pin] = wave

    def age_ns(self, pin: str) -> float:
        """How long a wire has been low, or has not been: forever, if it never changed."""
        return self.now_ns - self.since_ns.get(pin, float("-inf"))

    def up(self, pin: str) -> bool:
        """Whether a wire is high or pulsing."""
        return self.wires[pin] != LOW

    def live(self, pin: str) -> bool:
        """Whether a wire is up, or its timer may raise it at any moment."""
        return self.up(pin) or self.settled[pin] != LOW

    def modulated(self, pin: str) -> bool:
        """Whether a wire is pulsing, or its timer may start at any moment."""
        return self.wires[pin].pulsing or self.settled[pin].pulsing
