"""Turns channels in volts into levels, and a supply in volts into a few steps."""

import numpy as np

from ..events import US, Supply
from ..facts import Part
from ..facts.parts import LEAST_VBAT_VOLTS
from ..models.board import LEVEL_ERROR
from .errors import limit_events
from .rises import Rises
from .wires import Levels, Mask, Times, Volts

SCOPE_ERROR = 0.03  # the gain accuracy of a common oscilloscope
_HYSTERESIS = 0.1  # of the high level, to each side of the threshold
_CLEARLY_NOT_LOW = 0.3  # of the high level
_SURELY_NOT_LOW_VOLTS = 1.0  # whatever the high level: no pin takes that for low
_LEAST_HIGH_SAMPLES = 10
_HELD_NS = 10 * US  # longer than an edge rings
_RESTING_NS = 250 * US  # over which a mean of VBAT is taken to be free of noise
_RESTING_HYSTERESIS = 0.005
_LEAST_BLOCK_SAMPLES = 16


def _blocks(times: Times, volts: Volts, length_ns: int) -> Volts:
    """The samples in rows that last about so long. Those that fill no row are left out."""
    count = len(volts) * length_ns // max(int(times[-1] - times[0]), length_ns)
    count = max(count, _LEAST_BLOCK_SAMPLES)
    return volts[: len(volts) // count * count].reshape(-1, count)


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

    def __init__(self, part: Part, logic_volts: float) -> None:
        threshold, margin = logic_volts / 2, logic_volts * _HYSTERESIS
        self._comparator = Comparator(threshold - margin, threshold + margin)
        self._not_low = min(logic_volts * _CLEARLY_NOT_LOW, _SURELY_NOT_LOW_VOLTS)
        self._logic_volts, self._least_high = logic_volts, part.logic_volts[0]
        self._sum = self._weight = 0.0
        self._samples = 0  # that were high, or as many as are needed if the values are exact
        self._peak = 0.0
        self._held = 0.0  # the highest level that it stayed above for a while

    def take(self, times: Times, volts: Volts, lasts: Times | None) -> tuple[Times, Levels]:
        """A sample that is off the scale is infinite. It has a side, but no value."""
        places, highs = self._comparator.changes(volts)
        volts = np.where(np.isinf(volts), 0, volts)
        raised = volts > self._not_low
        self._peak = float(volts.max(initial=self._peak))
        self._held = float(_blocks(times, volts, _HELD_NS).min(axis=1).max(initial=self._held))
        if lasts is None:
            self._sum += float(volts[raised].sum(dtype=np.float64))
            self._weight += np.count_nonzero(raised)
            self._samples += int(np.count_nonzero(raised))
        else:
            self._sum += float(np.dot(volts[raised], lasts[raised]))
            self._weight += float(lasts[raised].sum())
            self._samples = _LEAST_HIGH_SAMPLES if self._weight else 0
            self._held = float(volts[lasts >= _HELD_NS].max(initial=self._held))
        return times[places], highs.view(np.uint8)

    @property
    def high_volts(self) -> float | None:
        """Its mean while high; or a level well above that, which a mean would hide."""
        if self._samples < _LEAST_HIGH_SAMPLES:
            return None
        mean = self._sum / self._weight
        return self._held if self._held > max(mean, self._logic_volts) * (1 + LEVEL_ERROR) else mean

    @property
    def too_few_highs(self) -> bool:
        """Whether it goes high for the chip, but in too few samples to give a level."""
        return self.high_volts is None and self._peak >= self._least_high * (1 - LEVEL_ERROR)

    @property
    def misses_highs(self) -> bool:
        """Whether it is high enough for the chip, but not for our threshold."""
        least = self._least_high * (1 - LEVEL_ERROR)
        return least <= (self.high_volts or 0) < self._comparator.rises_at


class SupplyMeter:
    """VBAT is on from when it is high enough to run on until the chip locks out.

    Between the voltages at which a verdict could change, its mean stands for it.
    """

    def __init__(self, part: Part, logic_volts: float) -> None:
        self._on = Comparator(part.lockout_volts[0], LEAST_VBAT_VOLTS)
        # A step begins only where VBAT has surely passed a limit, so that noise makes none.
        under, well_under = 1 - SCOPE_ERROR, 1 - 2 * SCOPE_ERROR
        over, well_over = 1 + SCOPE_ERROR, 1 + 2 * SCOPE_ERROR
        self._limits = [
            Comparator(LEAST_VBAT_VOLTS * well_under, LEAST_VBAT_VOLTS),
            Comparator(logic_volts * well_under, logic_volts * under),
            Comparator(part.most_vbat, part.most_vbat * over),
            Comparator(part.most_vbat * over, part.most_vbat * well_over),
        ]
        # It may also come to rest within that hysteresis, which only its means can show.
        # A sound VBAT often rests just above the logic level, so there is no margin there.
        margins = [max(logic_volts, LEAST_VBAT_VOLTS) * under]
        for limit in (LEAST_VBAT_VOLTS, part.most_vbat):
            margins += limit * under, limit * over
        self._margins = [
            Comparator(volts * (1 - _RESTING_HYSTERESIS), volts * (1 + _RESTING_HYSTERESIS))
            for volts in margins
        ]
        self._rises = Rises()
        self._times: list[int] = []
        self._sums: list[float] = []
        self._counts: list[int] = []

    def take(self, times: Times, volts: Volts, lasts: Times | None) -> tuple[Times, Levels]:
        volts = np.where(np.isinf(volts), 0, volts)  # the recorder reads no supply that has these
        places, ons = self._on.changes(volts)
        self._rises.take(times, volts, places, ons, 0 if lasts is None else int(lasts[-1]))
        # Exact values have no noise for a mean to take out.
        limits = self._limits if lasts is None else self._limits + self._margins
        starts = np.unique(np.concatenate([places, *(each.changes(volts)[0] for each in limits)]))
        if lasts is None:
            starts = np.union1d(starts, self._rests(times, volts, starts))
        limit_events(len(self._times) + len(starts))
        before, *steps = np.split(volts.astype(np.float64), starts)
        if len(before):
            self._sums[-1] += float(before.sum())
            self._counts[-1] += len(before)
        self._times += times[starts].tolist()
        self._sums += [float(step.sum()) for step in steps]
        self._counts += map(len, steps)
        return times[places], ons.view(np.uint8)

    def _rests(self, times: Times, volts: Volts, starts: Times) -> Times:
        """The samples from which its mean has passed a margin, unless a step begins near them."""
        blocks = _blocks(times, volts, _RESTING_NS)
        if not len(blocks):
            return starts[:0]
        means, count = blocks.mean(axis=1), blocks.shape[1]
        passed = np.concatenate([margin.changes(means)[0] for margin in self._margins])
        rests: Times = np.setdiff1d(passed, starts // count) * count
        return rests

    def steps(self) -> list[Supply]:
        steps = zip(self._times, self._sums, self._counts, strict=True)
        means = [Supply(time_ns, round(total / count, 2)) for time_ns, total, count in steps]
        return sorted([*means, *self._rises.ends(means)], key=lambda step: step.time_ns)
