"""A spreadsheet saves a time as it shows it, such as 1.23E-03. Then rows come to share a time."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from .layout import Row

_TIMES_TO_READ = 20  # so many do not all end in 0 by chance
_COPIES_BY_CHANCE = 10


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
    """What the last digit of the latest of these times is worth."""
    latest = np.unique(times)[-_TIMES_TO_READ:].tolist()
    return 10.0 ** min(int(Decimal(repr(time)).as_tuple().exponent) for time in latest)
