"""A digital wire as its edges."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]  # in nanoseconds
Levels = NDArray[np.uint8]
Volts = NDArray[np.floating]
Mask = NDArray[np.bool_]
UNKNOWN, FLOATING = 2, 3  # the levels besides 0 and 1: a VCD's x and z


class Wire(NamedTuple):
    first: bool  # its level when the capture begins
    edges: Times

    @property
    def rises(self) -> Times:
        return self.edges[int(self.first) :: 2]

    @property
    def falls(self) -> Times:
        return self.edges[int(not self.first) :: 2]

    def levels(self, times: Times) -> Mask:
        """The level at each time. An edge at that very time has happened."""
        flipped: Mask = np.searchsorted(self.edges, times, "right") % 2 == 1
        return flipped ^ self.first

    def pulses(self, high: bool) -> Times:
        """The length of each whole high or low time."""
        return np.diff(self.edges)[int(self.first == high) :: 2]


def runs(mask: Mask) -> tuple[Times, Times]:
    """The first index of each run of true values, and the index after its last."""
    bounds = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return bounds[::2], bounds[1::2]


def long_runs(mask: Mask, least: int) -> list[tuple[int, int]]:
    """Those runs that are at least so long."""
    firsts, stops = runs(mask)
    long = stops - firsts >= least
    return list(zip(firsts[long].tolist(), stops[long].tolist(), strict=True))
