"""Sample rates, as files state them and as their times betray them."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...events import SECOND, US, span
from ..errors import CaptureError
from ..sampling import rate
from ..wires import Times
from .exports import ADD_A_RATE

LATEST_NS = 4 * 10**18  # a difference of two such times still fits 64 bits
TIMES_FOR_A_GUESS = 100_000
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_RATE = re.compile(
    r"(?i)\+?(\d+(?:[.,]\d*)?(?:e[+-]?\d{1,3})?) *([kmg]?)"
    r"(?:Hz|hertz|sps|S(?:a|amples?)?/s(?:ec|econd)?)?"
)
# The rates that analysers offer, from 20 kHz up.
_STEPS = (2, 2.4, 2.5, 3, 3.125, 3.2, 4, 4.8, 5, 6, 6.25, 8, 10, 12, 12.5, 15, 16)
_PERIODS_NS = [SECOND / (step * 10.0**power) for power in range(4, 9) for step in _STEPS]
_LEAST_JITTERS = 2
_SAME_RATE = 0.01


class Rate(NamedTuple):
    period_ns: float
    source: str  # who says so

    def __str__(self) -> str:
        return f"{self.source} ({rate(SECOND / self.period_ns)})"

    def agrees(self, period_ns: float) -> bool:
        return abs(period_ns - self.period_ns) <= _SAME_RATE * self.period_ns


def given_rate(hertz: float | None) -> Rate | None:
    return Rate(SECOND / hertz, "--sample-rate") if hertz else None


def stated_rates(text: str) -> list[Rate]:
    """The rate that a file gives in these words, if it gives one."""
    hertz = parse_rate(text)
    return [Rate(SECOND / hertz, "its own rate")] if hertz else []


class Rates:
    """The rates that a file and its user state. Where two sources disagree, both are noted."""

    def __init__(
        self,
        stated: Sequence[Rate],
        sample_rate: float | None,
        note: Callable[[str], None],
        unread: Sequence[str] = (),
    ) -> None:
        """`unread` are the file's statements of a rate that could not be understood."""
        self._given, self._stated, self._note = given_rate(sample_rate), stated, note
        self._unread = unread

    def needed(self) -> Rate:
        """The rate by which to count samples. The user's comes before the file's."""
        self._refuse_unread()
        if not (self._given or self._stated):
            raise CaptureError(f"it gives no sample rate: {ADD_A_RATE}")
        chosen = self._given or self._stated[0]
        for other in self._stated:
            if other.agrees(chosen.period_ns):
                continue
            if not self._given:
                raise CaptureError(f"{chosen} and {other} disagree: choose with --sample-rate")
            self._note(f"The file was timed by {chosen}, which disagrees with {other}.")
        return chosen

    def of_samples(self, spacing_ns: float) -> float:
        """The sample period of a file that has the time of every sample."""
        for other in filter(None, (self._given, *self._stated)):
            if not other.agrees(spacing_ns) and max(other.period_ns, spacing_ns) > 1:
                self._overrule(other, f"{span(spacing_ns)} apart ({rate(SECOND / spacing_ns)})")
        return spacing_ns

    def of_changes(self, times: Times, tick_ns: float) -> float:
        """The sample period of a file that has only the times of changes, in whole ticks."""
        self._refuse_unread()
        closest_ns = float(_lengths(times).min(initial=LATEST_NS))
        possible = []
        for other in filter(None, (self._given, *self._stated)):
            if closest_ns + tick_ns >= other.period_ns * (1 - _SAME_RATE):
                possible.append(other)
            else:
                self._overrule(other, f"as little as {span(closest_ns)} apart")
        if not possible:
            period_ns = infer_period_ns(times, tick_ns)
            if period_ns > max(tick_ns, US):
                self._note(
                    f"The file's times fit a rate of {rate(SECOND / period_ns)}. If they are "
                    "finer, as a simulator's are, say so with --sample-rate."
                )
            return period_ns
        chosen = possible[0] if possible[0] is self._given else max(possible)
        for other in possible:
            if not other.agrees(chosen.period_ns):
                self._note(f"Its samples were taken to be at {chosen}, not at {other}.")
        return max(chosen.period_ns, tick_ns)

    def _refuse_unread(self) -> None:
        if self._unread and not self._given:
            raise CaptureError(f"{self._unread[0]} cannot be understood: {ADD_A_RATE}")

    def _overrule(self, other: Rate, spacing: str) -> None:
        self._note(f"The file's times were used. They are {spacing}, which disagrees with {other}.")


def parse_rate(text: str) -> float | None:
    """Hertz from "24 MHz", "2e+06Hz" or "1GSa/s". None unless all of `text` is a rate."""
    match = _RATE.fullmatch(text.strip())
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


def _lengths(times: Times) -> Times:
    """The first and last times mark the ends of the capture, and can be off the grid."""
    return np.unique(np.diff(np.unique(times)[1:-1]))


def infer_period_ns(times: Times, tick_ns: float) -> float:
    """The longest sample period that fits times which were rounded to `tick_ns`.

    The round times of a simulation fit a slow rate too. So a rate under 1 MHz is believed only
    if lengths differ by one sample, as they do when a wave drifts against an analyser's clock.
    """
    lengths = _lengths(times)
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
