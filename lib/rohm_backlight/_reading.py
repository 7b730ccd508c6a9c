"""How a setting reads back as a brightness. The first such reading loads this."""

from ._numbers import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_FULL = const(65535)
# The rounding error of a sum, and the finest fraction that it cannot pass for another.
_ROUNDING, _FINEST_FRACTION = (1e-13, 100_000) if 1 + 1e-13 > 1 else (5e-7, 1024)


def brightness(channel: "t.Channel", level: int) -> float:
    """Prefer the caller's own number to the level's, so that small steps add up."""
    rounds_to_level = abs(channel.asked * _FULL - level) < 0.6  # half a count, and float error
    return _tidy(channel.asked) if rounds_to_level and 0 < level < _FULL else level / _FULL


def on_brightness(channels: "t.Channels") -> float:
    brightest = 0.0
    for channel in channels:
        channel.remember()
        brightest = max(brightest, brightness(channel, channel.on_level))
    return brightest


def _tidy(share: float) -> float:
    """Return the simple fraction that `share` misses only by rounding, or else `share`.

    So 0.1 + 0.2 reads 0.3, and the error of equal steps never adds up.
    """
    rest, before, denominator = share, 0, 1
    while denominator <= _FINEST_FRACTION and rest % 1:  # walks its continued fraction
        rest = 1 / (rest % 1)
        before, denominator = denominator, int(rest) * denominator + before
        fraction = round(share * denominator) / denominator
        if abs(fraction - share) <= share * _ROUNDING:
            return fraction
    return share
