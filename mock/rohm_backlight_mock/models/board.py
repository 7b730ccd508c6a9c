"""The chip's surroundings: what is soldered, and what is on each wire now."""

from dataclasses import dataclass, field

from ..events import HIGH, LOW, MS, Wave
from ..facts import Part, number
from ..facts.names import whole_number

LEVEL_ERROR = 0.1  # of a measured high level, which is a mean that takes in the edges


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
    strings: int | None = None  # how many LED pins are fitted, from the first; None is all

    now_ns: int = 0
    dac_volts: float | None = None  # None: there is no analog network
    tick_sleep_ns: int | None = None  # when the last sleep began that can end a tick early
    wires: dict[str, Wave] = field(init=False)
    settled: dict[str, Wave] = field(init=False)  # once the timers have caught up
    since_ns: dict[str, int] = field(default_factory=dict)  # of each wire's last low or rise
    # Each fault in force, with its options; or, for a fault of strings, each LED pin's volts.
    faults: dict[str, dict[str, float]] = field(default_factory=dict)

    # What a capture leaves open. A bench is exact, and sees everything.
    begin_ns: int = 0
    sample_ns: int = 0  # how far a length of time may be off
    vbat_sample_ns: int = 0  # the same from an edge of VBAT, which may be sampled more slowly
    sketched_bus: bool = False  # whether its edges were drawn with no regard for their timing
    vbat_error: float = 0  # how far a measured VBAT may be off, as a fraction
    unknown: frozenset[str] = frozenset()  # pins that were not probed; they are among the straps
    measured_volts: dict[str, float] = field(default_factory=dict)  # a pin's own high level

    def __post_init__(self) -> None:
        self.wires = {pin: HIGH if self.straps.get(pin) else LOW for pin in self.part.pins}
        self.wires["VBAT"] = HIGH
        self.settled = dict(self.wires)

    def set_wire(self, pin: str, wave: Wave) -> None:
        before = self.wires[pin]
        if before == LOW:
            self.since_ns[pin] = self.now_ns
        elif wave == LOW:
            # A measured PWM ends at its last fall, and a timer's at the end of that period.
            self.since_ns[pin] = self.now_ns if self.sample_ns else before.high_until(self.now_ns)
        self.wires[pin] = self.settled[pin] = wave

    def high_volts(self, pin: str) -> float:
        """A pin's high level: `logic_volts`, unless a measurement shows it to be another."""
        measured = self.measured_volts.get(pin, self.logic_volts)
        return measured if abs(measured / self.logic_volts - 1) > LEVEL_ERROR else self.logic_volts

    def age_ns(self, pin: str) -> float:
        """How long a wire has been low, or has not been: forever, if it never changed."""
        return self.now_ns - self.since_ns.get(pin, float("-inf"))

    def least_age_ns(self, pin: str) -> float:
        """`age_ns` at its worst: CircuitPython 9 ends a sleep on a tick, up to 1 ms early."""
        age_ns = self.age_ns(pin)
        if self.tick_sleep_ns is not None and self.now_ns - self.tick_sleep_ns <= age_ns:
            return max(age_ns - MS, 0)
        return age_ns

    def next_fall_ns(self, pin: str) -> int | None:
        """When a pulsing wire next goes low."""
        wave = self.wires[pin]
        if not wave.pulsing:
            return None
        fall_ns = wave.period_start(self.now_ns) + wave.high_ns
        return fall_ns if fall_ns > self.now_ns else fall_ns + wave.period_ns

    def high(self, pin: str) -> bool:
        """Whether a wire is high at this very moment."""
        return self.wires[pin].level(self.now_ns)

    def up(self, pin: str) -> bool:
        """Whether a wire is high or pulsing."""
        return self.wires[pin] != LOW

    def live(self, pin: str) -> bool:
        """Whether a wire is up, or its timer may raise it at any moment."""
        return self.up(pin) or self.settled[pin] != LOW

    def modulated(self, pin: str) -> bool:
        """Whether a wire is pulsing, or its timer may start at any moment."""
        return self.wires[pin].pulsing or self.settled[pin].pulsing


def described_board(
    part: Part,
    *,
    straps: dict[str, bool],
    riset_ohms: float,
    vbat_volts: float,
    risetl_ohms: float | None,
    capacitor_uf: float,
    logic_volts: float,
    en_clears: bool,
    strings: int | None,
) -> Board:
    """Check what a person says of a board. A bench and a capture each bound RISET and VBAT."""
    if strings is not None and not part.has_rstb:
        raise ValueError(f"strings is for the six-channel parts, and not the {part.name}")
    return Board(
        part,
        straps=straps,
        riset_ohms=riset_ohms,
        vbat_volts=vbat_volts,
        risetl_ohms=None if risetl_ohms is None else number("risetl_ohms", risetl_ohms, 6e3, 6e5),
        capacitor_uf=number("capacitor_uf", capacitor_uf, 0),
        logic_volts=number("logic_volts", logic_volts, 0.1, 24),
        en_clears=en_clears,
        strings=None if strings is None else whole_number("strings", strings, 1, len(part.leds)),
    )
