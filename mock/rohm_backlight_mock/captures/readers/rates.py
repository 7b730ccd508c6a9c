"""Sample rates, as files state them and as their times betray them."""

import re

import numpy as np
from numpy.typing import NDArray

from ...events import SECOND, US
from ..errors import CaptureError
from ..wires import Times

LATEST_NS = 4 * 10**18  # a difference of two such times still fits 64 bits
TIMES_FOR_A_GUESS = 100_000
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_RATE = re.compile(r"(?i)(\d+(?:[.,]\d+)?(?:e[+-]?\d{1,2})?) *([kmg]?)(?:Hz|Sa?/s|\b)")
# The rates that analysers offer, from 20 kHz up.
_STEPS = (2, 2.4, 2.5, 3, 3.125, 3.2, 4, 4.8, 5, 6, 6.25, 8, 10, 12, 12.5, 15, 16)
_PERIODS_NS = [SECOND / (step * 10.0**power) for power in range(4, 9) for step in _STEPS]
_LEAST_JITTERS = 2


def parse_rate(text: str) -> float | None:
    """Hertz from "24 MHz", "2e+06Hz" or "1GSa/s". None if `text` does not begin with a rate."""
    match = _RATE.match(text.strip())
    if not match:
        return None
    hertz = float(match[1].replace(",", ".")) * _PREFIXES[match[2].lower()]
    return hertz if 1 <= hertz <= 1e12 else None


def nanoseconds(times: NDArray[np.number], unit_ns: float) -> Times:
    """Whole nanoseconds, from times that are in order."""
    if len(times) and not max(abs(float(times[0])), abs(float(times[-1]))) * unit_ns < LATEST_NS:
        raise CaptureError("its times run for over a hundred years: check its unit of time")
    rounded: Times = np.rint(times * unit_ns).astype(np.int64)
    return rounded


def infer_period_ns(times: Times, tick_ns: float) -> float:
    """The longest sample period that fits times which were rounded to `tick_ns`.

    The round times of a simulation fit a slow rate too. So a rate under 1 MHz is believed only
    if lengths differ by one sample, as they do when a wave drifts against an analyser's clock.
    """
    # The first and last times mark the ends of the capture, and can be off the grid.
    lengths = np.unique(np.diff(np.unique(times)[1:-1]))
    for period_ns in _PERIODS_NS:
        if period_ns <= tick_ns:
            break
        samples = np.rint(lengths / period_ns)
        wobble_ns = 1 if period_ns % tick_ns == 0 else tick_ns
        fits = period_ns > 2 * wobble_ns and np.all(
            np.abs(lengths - samples * period_ns) <= wobble_ns
        )
        jitters = np.count_nonzero(np.diff(samples) == 1)
        if fits and samples.all() and (period_ns <= US or jitters >= _LEAST_JITTERS):
            return period_ns
    return tick_ns
