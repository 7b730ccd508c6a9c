"""Times that were saved with too few digits, such as 1.23E-03, so that rows come to share one."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from .cells import Row

_TIMES_TO_READ = 20  # so many do not all end in 0 by chance
_COPIES_BY_CHANCE = 10
_INSTRUMENT_DIGITS = 5  # no oscilloscope writes fewer; a spreadsheet does, and rounds volts too
_STRAY_ROWS = 3  # how far a fitted pace may drift


def lost_to_rounding(times: NDArray[np.float64], rows: Sequence[Row]) -> int | None:
    """The last row that shows the times to be too coarse for the samples, if any does.

    Two wires may move at one time, in a row each. But none moves twice at one time, and
    a sample is not written again and again.
    """
    repeats = (np.flatnonzero(times[2:] == times[1:-1]) + 2).tolist()
    copies = [row for row in repeats if rows[row] == rows[row - 1]]
    lost = copies[-1:] if len(copies) > _COPIES_BY_CHANCE else []
    for row in reversed(repeats):
        columns = zip(*rows[row - 2 : row + 1], strict=False)
        if any(first != second != third for first, second, third in columns):
            lost.append(row)
            break
    return max(lost, default=None)


def last_digit(times: NDArray[np.float64]) -> float:
    """What the last digit of the largest of these times is worth."""
    latest = np.unique(np.abs(times))[-_TIMES_TO_READ:].tolist()
    return 10.0 ** min(int(Decimal(repr(time)).as_tuple().exponent) for time in latest)


class EvenRows:
    """Restores the times of an oscilloscope's rows, if one even pace explains all their digits.

    A rounded time steps up half way between its two values, which dates that row exactly.
    """

    def __init__(self) -> None:
        self.used = False
        self._count = 0  # of the rows so far
        self._steps: list[tuple[float, float]] = []  # the row and time of the first and the latest
        self._last: float | None = None  # the time that the last row was given

    def restore(self, times: NDArray[np.float64], sampled: bool) -> NDArray[np.float64] | None:
        """The true times of the next rows. None if those that are written must do.

        Unless the rows are known to be `sampled`, they may be changes, at no pace.
        """
        for row in np.flatnonzero(np.diff(times) > 0)[[0, -1]] if times[-1] > times[0] else ():
            self._steps[1:] = [(self._count + row + 0.5, (times[row] + times[row + 1]) / 2)]
        even = self._fit(times) if sampled else None
        self.used |= even is not None
        self._count += len(times)
        self._last = float((times if even is None else even)[-1])
        return even

    def _fit(self, times: NDArray[np.float64]) -> NDArray[np.float64] | None:
        if len(set(self._steps)) < 2 or not times.any():
            return None
        (first_row, first), (latest_row, latest) = self._steps
        pace = (latest - first) / (latest_row - first_row)
        digit = 10.0 ** (math.floor(math.log10(np.abs(times).max())) + 1 - _INSTRUMENT_DIGITS)
        if not self.used:
            uneven = np.abs(np.diff(times) - pace).max(initial=0) > abs(pace) / 10
            if not uneven or not pace / 10 < last_digit(times) < 2 * digit:
                return None
        begin = first + (self._count - first_row) * pace
        if self.used and self._last is not None:
            begin = self._last + pace
        even = begin + np.arange(len(times)) * pace
        errors, slack = even - times, digit + min(_STRAY_ROWS * pace, digit)
        return even if max(np.ptp(errors), np.abs(errors).max()) <= slack else None
