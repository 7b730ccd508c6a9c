"""Turns channels in volts into levels, and a supply in volts into a few steps."""

import numpy as np

from ..events import Supply
from ..facts import Part
from ..facts.parts import LEAST_VBAT_VOLTS
from .errors import limit_events
from .wires import Levels, Mask, Times, Volts

SCOPE_ERROR = 0.03  # the gain accuracy of a common oscilloscope
_HYSTERESIS = 0.1  # of the high level, to each side of the threshold
_CLEARLY_NOT_LOW = 0.3  # of the high level
_LEAST_HIGH_SAMPLES = 10


class Comparator:
    """Goes high at `rises_at` volts, and low again under `falls_at`."""

    def __init__(self, falls_at: float, rises_at: float) -> None:
        self.falls_at, self.rises_at = falls_at, rises_at
        self.high: bool | None = None

    def changes(self, volts: Volts) -> tuple[Times, Mask]:
        """The samples at which it changes, and its level from each. The very first is one."""
        side = (volts >= self.rises_at).view(np.int8) - (volts < self.falls_at).view(np.int8)
        if self.high is None and not side[0]:
            side[0] = 1 if volts[0] >= (self.falls_at + self.rises_at) / 2 else -1
        entered = np.flatnonzero((np.diff(side, prepend=np.int8(0)) != 0) & (side != 0))
        highs = side[entered] > 0
        if not len(entered):
            return entered, highs
        changed = np.diff(highs, prepend=not highs[0] if self.high is None else self.high)
        self.high = bool(highs[-1])
        return entered[changed], highs[changed]


class LogicMeter:
    """Cuts a pin's channel at half the high level, and notes how high it really goes."""

    def __init__(self, logic_volts: float) -> None:
        threshold, margin = logic_volts / 2, logic_volts * _HYSTERESIS
        self._comparator = Comparator(threshold - margin, threshold + margin)
        self._not_low = logic_volts * _CLEARLY_NOT_LOW
        self._sum, self._count = 0.0, 0

    def take(self, times: Times, volts: Volts) -> tuple[Times, Levels]:
        raised = volts[volts > self._not_low]
        self._sum += float(raised.sum(dtype=np.float64))
        self._count += len(raised)
        places, highs = self._comparator.changes(volts)
        return times[places], highs.view(np.uint8)

    @property
    def high_volts(self) -> float | None:
        return self._sum / self._count if self._count >= _LEAST_HIGH_SAMPLES else None


class SupplyMeter:
    """VBAT is on from when it is high enough to run on until the chip locks out.

    Between the voltages at which a verdict could change, its mean stands for it.
    """

    def __init__(self, part: Part, logic_volts: float) -> None:
        self._on = Comparator(part.lockout_volts[0], LEAST_VBAT_VOLTS)
        # A step begins only where VBAT has surely passed a limit, so that noise makes none.
        under, well_under, over = 1 - SCOPE_ERROR, 1 - 2 * SCOPE_ERROR, 1 + SCOPE_ERROR
        self._limits = [
            Comparator(LEAST_VBAT_VOLTS * well_under, LEAST_VBAT_VOLTS),
            Comparator(logic_volts * well_under, logic_volts * under),
            Comparator(part.most_vbat, part.most_vbat * over),
        ]
        self._times: list[int] = []
        self._sums: list[float] = []
        self._counts: list[int] = []

    def take(self, times: Times, volts: Volts) -> tuple[Times, Levels]:
        places, ons = self._on.changes(volts)
        crossings = [places, *(limit.changes(volts)[0] for limit in self._limits)]
        starts = np.unique(np.concatenate(crossings))
        limit_events(len(self._times) + len(starts))
        before, *steps = np.split(volts.astype(np.float64), starts)
        if len(before):
            self._sums[-1] += float(before.sum())
            self._counts[-1] += len(before)
        self._times += times[starts].tolist()
        self._sums += [float(step.sum()) for step in steps]
        self._counts += map(len, steps)
        return times[places], ons.view(np.uint8)

    def steps(self) -> list[Supply]:
        steps = zip(self._times, self._sums, self._counts, strict=True)
        return [Supply(time_ns, round(total / count, 2)) for time_ns, total, count in steps]
