"""What every light shares: its units, and the memory of its setting.

A setting is two ints from 0 (dark) to 65535. `level` is the brightness that the caller
gave, and `linear` is the share of full current that the curve makes of it.
"""

from builtins import int, type  # noqa: UP029  # a board finds a module's own names sooner

from ._numbers import check_int, const, to_u16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_FULL = const(65535)


class Light:
    """What every part, and every pair of a BD1606MVV, can do."""

    def __init__(self, name: str, chip: "t.Chip", channels: "t.Channels") -> None:
        self._name = name
        self._chip = chip
        self._channels = channels

    def __repr__(self) -> str:
        return "<%s brightness=%g current_ma=%.4g>" % (self._name, self.brightness, self.current_ma)

    @property
    def brightness(self) -> float:
        """0.0 (dark) to 1.0, in proportion to current unless a curve is set."""
        from ._reading import brightness

        channel = self._brightest()
        return brightness(channel, channel.level)

    @brightness.setter
    def brightness(self, brightness: float) -> None:
        self.brightness_u16 = to_u16("brightness", brightness, 1)
        if brightness > 0:
            for channel in self._channels:
                channel.asked = float(brightness)

    @property
    def brightness_u16(self) -> int:
        """`brightness` as an int from 0 to 65535. Setting it allocates nothing."""
        return self._brightest().level

    @brightness_u16.setter
    def brightness_u16(self, level: int) -> None:
        if type(level) is not int or not 0 <= level <= _FULL:  # spares the usual case a call
            level = check_int("brightness_u16", level, 0, _FULL)
        chip = self._chip
        linear = chip.curve.to_linear(level) if chip.curve else level
        chip.set(self._channels, level, linear, None)

    @property
    def current_ma(self) -> float:
        """Mean current of one LED pin, as programmed. Setting picks the nearest."""
        return self._chip.milliamps(self._brightest().linear)

    @current_ma.setter
    def current_ma(self, milliamps: float) -> None:
        chip = self._chip
        linear = to_u16("current_ma", milliamps, chip.full_ma)
        level = chip.curve.to_level(linear) if chip.curve else linear
        chip.set(self._channels, level, linear, None)

    @property
    def min_current_ma(self) -> float:
        """The current of the dimmest lit setting."""
        return self._chip.milliamps(1)

    @property
    def max_current_ma(self) -> float:
        """The current at brightness 1."""
        chip = self._chip
        return chip.milliamps(chip.curve.to_linear(_FULL) if chip.curve else _FULL)

    @property
    def is_on(self) -> bool:
        """Whether the brightness is above 0."""
        return self.brightness_u16 > 0

    @property
    def on_brightness(self) -> float:
        """The brightness that `on()` gives."""
        from ._reading import on_brightness

        return on_brightness(self._lit_by_on())

    def on(self) -> None:
        """Give the last lit setting that the program chose, or full. It ends a running fade."""
        self._chip.relight(self._channels, None)

    def off(self) -> None:
        """Go dark."""
        self.brightness_u16 = 0

    def toggle(self) -> None:
        """`off()` if lit, or else `on()`."""
        if self.is_on:
            self.off()
        else:
            self.on()

    def start_fade(self, brightness: float, seconds: float) -> "t.Fade":
        """Begin a fade for a main loop: call its `update()` until that is false."""
        from ._fade import Ramp

        return Ramp(self, brightness, seconds).start()

    def fade_to(self, brightness: float, seconds: float) -> None:
        """Fade to `brightness`, and return when it is reached."""
        self.start_fade(brightness, seconds).wait()

    def fade_to_async(self, brightness: float, seconds: float) -> "t.Coroutine":
        """Await this to fade under asyncio. Cancelling leaves the light where it is."""
        from ._asyncio import fade_to
        from ._fade import Ramp

        return fade_to(Ramp, self, brightness, seconds)

    def deinit(self) -> None:
        """Power the chip down for good. Its pins stay driven low, and stay the caller's."""
        self._chip.close()

    def __enter__(self) -> "t.Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()

    def _brightest(self) -> "Channel":
        return self._channels[0]

    def _lit_by_on(self) -> "t.Channels":
        return self._channels


class Channel:
    """The setting of LEDs that dim together, and the lit one that the program last chose.

    Under a fade or an effect the setting is a passing step. At rest it is the program's choice.
    """

    def __init__(self, curve: "t.Scale | None") -> None:
        self.level = self.linear = 0
        self.fade: "t.Fade | None" = None  # None at rest
        self.chosen_lit = False
        self.on_level = _FULL
        self.on_linear = curve.to_linear(_FULL) if curve else _FULL
        self.asked = 0.0  # the caller's own number for that level

    def remember(self) -> None:
        """Note the program's choice. A change from lit to lit leaves this until it is needed."""
        if not self.fade:
            self.chosen_lit = self.level > 0
            if self.level:
                self.on_level, self.on_linear = self.level, self.linear

    def record(self, level: int, linear: int, fade: "t.Fade | None") -> None:
        self.remember()
        self.level = level
        self.linear = linear
        self.fade = fade


def open_curve(curve: "t.Curve | None", stretch: bool, chip: "t.Chip") -> "t.Scale | None":
    if curve is None and stretch is False:
        return None
    from .curves import _open

    return _open(curve, stretch, chip)
