# What the layers expect of each other. The code names these as `t.Chip` and so on.

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias

from typing_extensions import Self as Self

from ._fade import Fade as Fade
from ._light import Lane
from ._light import Light as Light
from ._pump import Pump as Pump
from .analog import AnalogDimmer as AnalogDimmer

Device: TypeAlias = Any  # a platform's own bus, pin, PWM or DAC
Curve: TypeAlias = Callable[[int], float]
Scale: TypeAlias = Callable[[int], int]
Switch: TypeAlias = Callable[[Device], None]
Lanes: TypeAlias = Sequence[Lane]
Write: TypeAlias = Callable[[int], object]
# Write a duty; read the frequency; whether full duty may be a steady high; and
# whether, once written, it reads back as one.
Timer: TypeAlias = tuple[Write, Callable[[], float], bool, Callable[[], bool]]

# Takes the wires from what they are to what a light wants.
class Chip(Protocol):
    full_ma: float
    closed: bool
    # Drive the lanes, then record their setting and end their fades. Dark is recorded first.
    def set(self, lanes: Lanes, level: int, linear: int) -> None: ...
    # Whether the chip can supply that setting.
    def fits(self, lanes: Lanes, linear: int) -> bool: ...
    # The current that `linear` really gives.
    def milliamps(self, linear: int) -> float: ...
    # Power down for good.
    def close(self) -> None: ...

# The one input of a boost part that sets its current.
class Dimmer(Protocol):
    # From `low` to `high`, `write` takes a setting as it is. `duty` was last written.
    low: int
    high: int
    duty: int
    write: Write
    # Check the input before a power-up, moving no wire.
    def prepare(self) -> None: ...
    # What a lit `linear` really gives, on the same scale.
    def nearest(self, linear: int) -> int: ...
    # Go to that. 0 is dark.
    def drive(self, linear: int) -> None: ...

class Bus(Protocol):
    def write(self, register: int, value: int) -> None: ...
    def read(self, register: int) -> int: ...

class Clock(Protocol):
    def sleep_us(self, microseconds: int, /) -> None: ...
    def ticks_ms(self) -> int: ...
