"""What a sample rate can show, and the words for one that is too low."""

from ..events import SECOND

_SAMPLES_IN_A_TIME = 2  # with fewer, a time well under its limit can pass for a legal one
_ROUNDING = 0.01  # of a rate that was read off a file's times
_COMMON_RATES_HZ = (1e6, 4e6, 12e6, 24e6, 50e6, 100e6)


def can_show(sample_ns: int, length_ns: float) -> bool:
    return sample_ns * _SAMPLES_IN_A_TIME <= length_ns * (1 + _ROUNDING)


def rate_to_show(length_ns: float) -> float:
    """The lowest of the rates that analysers commonly offer which can show this time."""
    least_hz = _SAMPLES_IN_A_TIME * SECOND / length_ns
    return next((hertz for hertz in _COMMON_RATES_HZ if hertz >= least_hz), least_hz)


def rate(hertz: float) -> str:
    """A rate, in the unit that reads best."""
    for scale, unit in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")):
        if hertz >= scale:
            return f"{hertz / scale:.4g} {unit}"
    return f"{hertz:.4g} Hz"


def too_slow(sample_ns: int, what: str, enough_hz: float) -> str:
    return (
        f"a rate of {rate(SECOND / sample_ns)} is too low to show {what}: sample at "
        f"{rate(enough_hz)} or more"
    )
