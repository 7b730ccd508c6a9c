"""`stretch=True`: brightness runs over only that part of the curve which the chip can follow."""

from ._numbers import const
from .curves import _BothWays

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_FULL = const(65535)


class Stretch(_BothWays):
    """Spreads the levels and not the currents, so a curve's equal steps still look equal.

    Full stays where it is: a PWM that can hold it jumps there from its longest legal pulse.
    """

    def __init__(self, curve: "t.Curve", chip: "t.Chip") -> None:
        self.plain = _BothWays(curve)
        self.chip = chip
        self.least = self.most = 0  # the chip's limits, as last seen
        self.lowest = self.span = 0  # the levels of the plain curve that lie between them

    def to_linear(self, level: int) -> int:
        if not 0 < level < _FULL:
            return self.plain.to_linear(level)
        limits = self.chip.limits()
        if limits.least != self.least or limits.most != self.most:  # a PWM has a new frequency
            self.lowest = self.plain.to_level(limits.least + 1) - 1
            self.span = self.plain.to_level(limits.most) - self.lowest
            self.least, self.most = limits.least, limits.most
        # This is span x level / 65536, in two parts so that it stays a small int on 32 bits.
        moved = (self.span * (level // 256) + self.span * (level % 256) // 256) // 256
        return max(self.least, self.plain.to_linear(self.lowest + moved))
