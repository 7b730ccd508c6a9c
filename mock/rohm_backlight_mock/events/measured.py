"""Events that only a capture of real wires has."""

from dataclasses import dataclass, field

from .kinds import Event, Signal, Transfer


@dataclass(slots=True)
class MeasuredPwm(Signal):
    """A stretch of a PWM, whose wave is the mean of its pulses.

    A steady wave ends the PWM; if it is low, `shortest_high_ns` is the last pulse.
    """

    shortest_high_ns: int | None = None
    shortest_low_ns: int | None = None
    periods_ns: tuple[float, ...] = ()  # the shortest and the longest


@dataclass(slots=True)
class MeasuredTransfer(Transfer):
    """A transfer as decoded. If its address went unanswered, what it meant to send is unknown."""

    last_edge_ns: int = 0
    in_scan: bool = False
    last_clock_ns: int = 0  # of its last acknowledge
    cut_by: str = ""  # EN or VBAT, if that fell before then
    timed_until_ns: int = 0  # its end, or where ringing makes its times meaningless
    short_ns: dict[str, int] = field(default_factory=dict)  # times that may be under a minimum

    @property
    def end_ns(self) -> int:
        return self.last_edge_ns

    def __str__(self) -> str:
        if self.failure and not self.written:
            return f"I2C 0x{self.address:02x} not acknowledged"
        return Transfer.__str__(self)


@dataclass(slots=True)
class LostTransfer(Event):
    """Clock pulses that make no whole transfer. They may have written any register."""

    def __str__(self) -> str:
        return "I2C that cannot be decoded"


@dataclass(slots=True)
class Supply(Event):
    """VBAT passed a level that matters. `volts` is its mean until it passes another."""

    volts: float
    rise_ns: int | None = None  # at the end of a short rise: how long it took from 2.7 V

    def __str__(self) -> str:
        return f"VBAT about {self.volts:g} V" if self.rise_ns is None else "VBAT has risen"


@dataclass(slots=True)
class Remark(Event):
    text: str

    def __str__(self) -> str:
        return self.text
