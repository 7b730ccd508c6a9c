# What the layers expect of each other. The code names these as `t.Chip` and so on.

from collections import abc
from collections.abc import Callable as Callable
from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

from typing_extensions import Self as Self

from ._fade import Fade as Fade
from ._fade import Ramp as Ramp
from ._light import Channel as Channel
from ._light import Light as Light
from ._pump import Pair
from ._pump import Pump as Pump
from .analog import AnalogDimmer as AnalogDimmer

Device: TypeAlias = Any  # a platform's own bus, pin, PWM or DAC
Curve: TypeAlias = Callable[[int], float]
Coroutine: TypeAlias = abc.Coroutine[Any, Any, None]
Step: TypeAlias = tuple[Callable[[Any], object], object]  # a function and its argument
Channels: TypeAlias = Sequence[Channel]
Pairs: TypeAlias = Sequence[Pair]

class Scale(Protocol):
    def to_linear(self, level: int, /) -> int: ...
    def to_level(self, linear: int, /) -> int: ...

# The range of `linear` over which a chip's current follows it.
class Limits(Protocol):
    least: int
    most: int

# What a `Light` drives: a boost part's `Converter`, or a `Pump`. `channels` are the chip's own.
class Chip(Protocol):
    full_ma: float
    curve: Scale | None
    # Drive the LEDs, and record the setting. `fade` goes on; any other fade on them ends.
    def set(self, channels: Any, level: int, linear: int, fade: Fade | None, /) -> None: ...
    # The same, for what `on()` gives.
    def relight(self, channels: Any, fade: Fade | None, /) -> None: ...
    # Note what the program has chosen, after a fade has changed that.
    def remember(self) -> None: ...
    # Consider a setting, or for None what `on()` gives, moving no wire.
    def plan(self, channels: Any, linear: int | None, /) -> None: ...
    # Whether the chip can supply it.
    def plan_fits(self) -> bool: ...
    # Raise if it cannot, or if the light was deinitialised.
    def check_plan(self) -> None: ...
    def limits(self) -> Limits: ...
    # The current that `linear` really gives.
    def milliamps(self, linear: int) -> float: ...
    # Power down for good.
    def close(self) -> None: ...

# The one input of a boost part that sets its current: a PWM or a DAC.
class Dimmer(Limits, Protocol):
    name: str  # the argument that it came from
    # Check the input before a power-up, moving no wire.
    def prepare(self) -> None: ...
    # What a lit `linear` really gives, on the same scale.
    def nearest(self, linear: int) -> int: ...
    # Go to that, or for 0 to dark.
    def drive(self, linear: int) -> None: ...

# The rest is what a port gives.

class Output(Protocol):
    # Drive the wire, making the pin an output if it is not one.
    def write(self, level: bool) -> None: ...

class Pin(Output, Protocol):
    # Whether the wire is high. If it is low, finding that out may raise it.
    def find_high(self) -> bool: ...

class Bus(Protocol):
    def write(self, register: int, value: int) -> None: ...
    def read(self, register: int) -> int: ...

class Timer(Protocol):
    full_is_steady: bool  # whether duty 65535 is known to be a steady high
    error_percent: int  # how far the true frequency may be from `frequency()`, beyond 1 Hz
    def frequency(self) -> float: ...
    @property
    def write(self) -> Callable[[int], None]: ...  # takes a duty
    @property
    def read(self) -> Callable[[], int] | None: ...  # None if a new duty does not read back at once
    @property
    def full_readings(self) -> tuple[int, ...]: ...  # what `read` gives of a steady high

class Dac(Protocol):
    @property
    def bits(self) -> int | None: ...  # None if not known
    # `voltage` is in 1/65536 of full scale.
    def write(self, voltage: int) -> None: ...

class Clock(Protocol):
    def sleep_us(self, microseconds: int, /) -> None: ...
    def ticks_ms(self) -> int: ...
