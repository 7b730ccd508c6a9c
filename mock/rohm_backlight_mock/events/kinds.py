"""What a timeline is made of."""

import math
from dataclasses import dataclass, field

from .wave import Wave

US = 1000  # in nanoseconds, the timeline's unit
MS = 1000 * US
SECOND = 1000 * MS
_MOST_SHOWN_BYTES = 16


def span(nanoseconds: float) -> str:
    """A length of time, in the unit that reads best."""
    if nanoseconds < MS:
        return f"{nanoseconds / US:g} us"
    if nanoseconds < SECOND:
        return f"{nanoseconds / MS:g} ms"
    return f"{nanoseconds / SECOND:g} s"


def _hex(data: bytes) -> str:
    shown = data[:_MOST_SHOWN_BYTES].hex(" ")
    return shown if len(data) <= _MOST_SHOWN_BYTES else f"{shown} ... ({len(data)} bytes)"


@dataclass(slots=True)
class Event:
    """Something that happened. Under `simulate`, `line` says where in the script."""

    time_ns: int
    line: str | None = field(default=None, kw_only=True)

    @property
    def time_us(self) -> float:
        return self.time_ns / US


@dataclass(slots=True)
class Signal(Event):
    """A wire changed. `by_timer` tells a PWM's output from a pin's."""

    pins: tuple[str, ...]
    wave: Wave
    by_timer: bool

    def __str__(self) -> str:
        return f"{'+'.join(self.pins)} {self.wave}"


@dataclass(slots=True)
class DutyWrite(Event):
    """A timer was given a new setting, which reaches the wire when its period ends."""

    pins: tuple[str, ...]
    wave: Wave
    notched: bool  # full duty was asked for, and this timer cannot hold it

    def __str__(self) -> str:
        return f"{'+'.join(self.pins)} timer set to {self.wave}"


@dataclass(slots=True)
class Transfer(Event):
    """One I2C transfer: `written`, then `wanted` bytes read after a repeated start.

    `failure` is None, "nack" or "timeout". If there is one, `acknowledged` bytes
    came before it, the address among them.
    """

    address: int
    written: bytes
    wanted: int
    hertz: float
    stop: bool = True
    read: bytes = b""
    failure: str | None = None
    acknowledged: int = 0
    landed: bool = True

    def frames(self) -> list[list[tuple[int, bool]]]:
        """The bytes on the wire and whether each was acknowledged, a list for each start."""
        frames = []
        if self.written or not self.wanted:
            frames.append([(byte, True) for byte in (self.address << 1, *self.written)])
        if self.wanted:
            data = [(byte, index < self.wanted - 1) for index, byte in enumerate(self.read)]
            frames.append([(self.address << 1 | 1, True), *data])
        if self.failure:
            sent = frames[0][: self.acknowledged + 1]
            return [[*sent[:-1], (sent[-1][0], False)]]
        return frames

    @property
    def bit_times(self) -> int:
        """Its length: nine for each byte, one for each start, and one for the stop."""
        return sum(1 + 9 * len(frame) for frame in self.frames()) + 1

    @property
    def end_ns(self) -> int:
        return self.time_ns + round(self.bit_times * SECOND / self.hertz)

    def __str__(self) -> str:
        words = [f"I2C 0x{self.address:02x}"]
        if self.written:
            words.append(f"write {_hex(self.written)}")
        if self.wanted:
            words.append(f"read {_hex(self.read)}".strip())
        if not (self.written or self.wanted):
            words.append("probe")
        if self.failure:
            words.append(f"({self.failure})")
        return " ".join(words)


@dataclass(slots=True)
class Dac(Event):
    volts: float

    def __str__(self) -> str:
        return f"DAC {self.volts:.3f} V"


@dataclass(slots=True)
class Fault(Event):
    """A fault was injected or cleared."""

    name: str
    active: bool

    def __str__(self) -> str:
        return f"fault {self.name} {'injected' if self.active else 'cleared'}"


@dataclass(slots=True)
class Leds(Event):
    """The mean current of each LED pin changed. One that a capture cannot tell is NaN."""

    milliamps: tuple[float, ...]

    def __str__(self) -> str:
        shown = ("?" if math.isnan(current) else f"{current:.3g}" for current in self.milliamps)
        return f"LEDs {' '.join(shown)} mA"


@dataclass(slots=True)
class Violation(Event):
    """A broken rule. `message` says what happened, the limit and the remedy."""

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class RuleViolation(AssertionError):
    """Raised by a strict bench. `violations` holds what was broken."""

    hint = ""

    def __init__(self, violations: list[Violation]) -> None:
        super().__init__(violations)
        self.violations = violations

    def __str__(self) -> str:
        lines = [f"{each} (at {span(each.time_ns)})" for each in self.violations]
        return "\n".join([*lines, self.hint]).rstrip()
