"""The interface that every light shares: units, curve and argument checks.

A setting is two ints from 0 to 65535: its `level` is the brightness that the
caller gave, and `linear` is the share of full current that the curve makes of it.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t


def const(value: int) -> int:
    """Mark a constant for the MicroPython and CircuitPython compilers, which inline it."""
    return value


_FULL = const(65535)


def check(name: str, value: object, low: float, high: float, whole: bool = False) -> None:
    """Raise unless `value` is a number (an int, if `whole`) from `low` to `high`."""
    error: "type[Exception]" = TypeError
    number = isinstance(value, int) or (not whole and isinstance(value, float))
    if number and not isinstance(value, bool):
        if low <= value <= high:  # type: ignore[operator]
            return
        error = ValueError
    kind = "an int" if whole else "a number"
    raise error("%s must be %s from %s to %s, not %r" % (name, kind, low, high, value))


def to_u16(name: str, value: float, full: float) -> int:
    """Check a value from 0 to `full` and scale it. Only 0 gives 0."""
    # A sum of small steps may pass either end by a rounding error.
    if not (isinstance(value, float) and -1 < value / full * _FULL < _FULL + 1):
        check(name, value, 0, full)
    return min(int(value / full * _FULL + 0.5) or 1, _FULL) if value > 0 else 0


class Lane:
    """LEDs that dim together. While dark, it keeps its last lit setting."""

    def __init__(self) -> None:
        self.lit = False
        self.level = self.linear = _FULL
        self.fade: "t.Fade | None" = None


class Light:
    """One or more lanes of a chip, seen as one light."""

    def __init__(self, chip: "t.Chip", lanes: "t.Lanes", curve: "t.Curve | None") -> None:
        self._chip = chip
        self._lanes = lanes
        self._curve = curve
        self._asked = 0.0
        self._linear: "t.Scale" = int  # with no curve, level and linear are the same
        self._level: "t.Scale" = int
        if curve is not None:
            from .curves import _both_ways

            self._linear, self._level = _both_ways(curve)
        for lane in lanes:
            lane.linear = self._linear(_FULL)

    @property
    def brightness(self) -> float:
        """0.0 (dark) to 1.0, in proportion to current unless a curve is set."""
        level = self.brightness_u16
        # Giving back the caller's own number lets ten steps of 0.1 add up to 1.
        asked = round(self._asked, 6)
        return asked if 0 < level < _FULL and abs(asked * _FULL - level) < 0.6 else level / _FULL

    @brightness.setter
    def brightness(self, brightness: float) -> None:
        self._set(to_u16("brightness", brightness, 1))
        self._asked = brightness

    @property
    def brightness_u16(self) -> int:
        """`brightness` as an int from 0 to 65535. Setting it allocates nothing."""
        level = 0
        for lane in self._lanes:
            level = max(level, lane.lit * lane.level)
        return level

    @brightness_u16.setter
    def brightness_u16(self, level: int) -> None:
        self._set(level)

    def _set(self, level: int) -> None:
        if level.__class__ is not int or not 0 <= level <= _FULL:  # quicker than the call
            check("brightness_u16", level, 0, _FULL, True)
        self._chip.set(self._lanes, level, self._linear(level))

    @property
    def current_ma(self) -> float:
        """Mean current of one LED pin, as programmed. Setting picks the nearest."""
        linear = 0
        for lane in self._lanes:
            linear = max(linear, lane.lit * lane.linear)
        return self._chip.milliamps(linear)

    @current_ma.setter
    def current_ma(self, milliamps: float) -> None:
        linear = to_u16("current_ma", milliamps, self._chip.full_ma)
        self._chip.set(self._lanes, self._level(linear), linear)

    @property
    def min_current_ma(self) -> float:
        """The current of the dimmest lit setting."""
        return self._chip.milliamps(1)

    @property
    def max_current_ma(self) -> float:
        """The current at brightness 1."""
        return self._chip.milliamps(self._linear(_FULL))

    @property
    def is_on(self) -> bool:
        """Whether the brightness is above 0."""
        return self.brightness_u16 > 0

    def on(self) -> None:
        """Return to the last lit setting, or to full if there was none."""
        lane = self._lanes[0]
        self._chip.set(self._lanes, lane.level, lane.linear)

    def off(self) -> None:
        """Go dark."""
        self._set(0)

    def start_fade(self, brightness: float, seconds: float) -> "t.Fade":
        """Begin a fade for a main loop: call its `update()` until that is false."""
        from ._fade import Fade

        return Fade(self, brightness, seconds)

    def fade_to(self, brightness: float, seconds: float) -> None:
        """Fade to `brightness`, and return when it is reached."""
        self.start_fade(brightness, seconds)._run()

    async def fade_to_async(self, brightness: float, seconds: float) -> None:
        """Fade under asyncio. Cancelling leaves the light where it is."""
        await self.start_fade(brightness, seconds)._run_async()

    def deinit(self) -> None:
        """Power the chip down for good. Its pins stay driven low, and stay the caller's."""
        self._chip.close()

    def __enter__(self) -> "t.Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()
