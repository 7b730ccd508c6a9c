"""Curves that make equal steps of brightness look equal. Pass one as `curve=`.

They use only small ints, so they allocate nothing and need no double precision.
"""

from ._numbers import check_number, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_FULL = const(65535)


def cie1931(level: int) -> int:
    """Turn CIE 1931 lightness into luminance, both from 0 to 65535."""
    if level <= 5242:  # up to L* = 8, luminance is L* / 903.3
        return (level * 1000 + 4516) // 9033
    # Above, it is the cube of (L* + 16) / 116, which `root` holds in 1/32768.
    root = (level * 25 + 4 * 65536 + 54) // 58
    if root >= 32768:
        return _FULL
    square = (root * root + 16384) >> 15
    return (square * root + 8192) >> 14


def gamma(exponent: float) -> "t.Curve":
    """Make the curve `current = brightness ** exponent`. 2.2 is usual."""
    exponent = check_number("exponent", exponent, 0.1, 10)
    # 128 straight segments stand in for the power, which would allocate floats.
    points = [min(int((index / 128) ** exponent * 65536 + 0.5), _FULL) for index in range(129)]

    def curve(level: int) -> int:
        position = level + (level >> 15)  # 0 to 65536
        shrinks = 0
        while 0 < position < 512:  # the first segment is the whole curve in miniature
            position <<= 7
            shrinks += 1
        index = min(position >> 9, 127)
        rise = points[index + 1] - points[index]
        linear = points[index] + (rise * (position - (index << 9)) >> 9)
        for _ in range(shrinks):
            linear = points[1] * (linear >> 2) >> 14
        return linear

    return curve


class _BothWays:
    """A caller's curve with its results checked, and its inverse. Only 0 gives 0."""

    def __init__(self, curve: "t.Curve") -> None:
        if not callable(curve):
            raise TypeError("curve must be a function or None, not %r" % (curve,))
        self.curve = curve

    def to_linear(self, level: int) -> int:
        if not level:
            return 0
        linear = self.curve(level)
        if type(linear) is not int or not 0 <= linear <= _FULL:  # spares the usual case two calls
            linear = int(check_number("the curve's result", linear, 0, _FULL))
        return max(1, linear)

    def to_level(self, linear: int) -> int:
        """Find the lowest level that reaches `linear`, a bit at a time."""
        level = _FULL
        for bit in range(15, -1, -1):
            if self.to_linear(level - (1 << bit)) >= linear:
                level -= 1 << bit
        return level


class _Stretched(_BothWays):
    """`stretch=True`: brightness runs over only that part of a curve which the chip can follow.

    It spreads the levels and not the currents, so equal steps still look equal. Full stays where
    it is: a PWM that can hold it jumps there from its longest legal pulse.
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


def _open(curve: "t.Curve | None", stretch: bool, chip: "t.Chip") -> "t.Scale | None":
    if stretch not in (True, False):
        raise TypeError("stretch must be True or False, not %r" % (stretch,))
    if stretch:
        return _Stretched(int if curve is None else curve, chip)
    return None if curve is None else _BothWays(curve)
