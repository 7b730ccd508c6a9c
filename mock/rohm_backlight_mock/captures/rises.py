"""Times VBAT's rise from 2.7 V to its final level, where that is anywhere near too short."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from ..events import US, Supply
from ..facts.parts import LEAST_RISE_US, LEAST_VBAT_VOLTS
from .wires import Mask, Times, Volts

_WATCHED_NS = 10 * LEAST_RISE_US * US  # a change of level that comes later is no part of the rise
_NEAR_NS = 3 * LEAST_RISE_US * US
_HELD_NS = 10 * US  # longer than a spike, or than noise stays to one side
_TIMED_SHARE = 0.9  # of the rise; the rest of it is lost in noise
_CLEARLY_RISEN_VOLTS = 3.0
_RESTS, _LOOKS_AT_A_REST = 4, 250


@dataclass
class _Rise:
    """The samples from when VBAT came on, until it went off or the watch ended."""

    times: Times
    volts: Volts
    until_ns: int

    def level(self) -> tuple[float, float]:
        """The highest level that it rests at, which no brief overshoot moves; and its noise."""
        looks = np.linspace(0, self.until_ns - self.times[0], _RESTS * _LOOKS_AT_A_REST)
        places = np.searchsorted(self.times - self.times[0], looks, "right") - 1
        rests = self.volts[places].reshape(_RESTS, -1)
        return float(np.median(rests, axis=1).max()), float(rests[-1].std())

    def passes_ns(self, volts: float) -> int | None:
        """When it first gets to a level for good: noise puts as much time over it as under."""
        lasts = np.diff(self.times, append=self.until_ns)
        lead = np.append(0, np.cumsum(np.where(self.volts >= volts, lasts, -lasts)))
        held = np.flatnonzero(lead - np.minimum.accumulate(lead) >= _HELD_NS)
        return int(self.times[lead[: held[0]].argmin()]) if len(held) else None


class Rises:
    """Keeps the first samples after each time that VBAT comes on."""

    def __init__(self) -> None:
        self._rises: list[_Rise] = []
        self._on = False

    def take(self, times: Times, volts: Volts, places: Times, ons: Mask, held_ns: int) -> None:
        """It came on or went off at `places`. The last sample lasts for `held_ns`."""
        untils = [*times[places].tolist(), int(times[-1]) + held_ns]
        pieces = zip(np.split(times, places), np.split(volts, places), untils, strict=True)
        for index, (piece_times, piece_volts, until_ns) in enumerate(pieces):
            if index:
                self._on = bool(ons[index - 1])
                if self._on:
                    self._rises.append(_Rise(piece_times[:1], piece_volts[:1], until_ns))
            if self._on:
                rise = self._rises[-1]
                rise.until_ns = min(until_ns, int(rise.times[0]) + _WATCHED_NS)
                new = (piece_times > rise.times[-1]) & (piece_times <= rise.until_ns)
                rise.times = np.append(rise.times, piece_times[new])
                rise.volts = np.append(rise.volts, piece_volts[new])

    def ends(self, steps: Sequence[Supply]) -> Iterator[Supply]:
        """The end of each short rise."""
        step_times = [step.time_ns for step in steps]
        firsts = np.searchsorted(step_times, [*(rise.times[0] for rise in self._rises), inf])
        for rise, first, last in zip(self._rises, firsts, firsts[1:], strict=False):
            start_ns = rise.passes_ns(LEAST_VBAT_VOLTS)
            if not first or start_ns is None:  # the very first step is no rise
                continue
            final, noise = rise.level()
            if final < _CLEARLY_RISEN_VOLTS:  # it may be on its way up, too slowly to show yet
                if final - noise < LEAST_VBAT_VOLTS:
                    continue
                final = max(final, *(step.volts for step in steps[first:last]))
            end_ns = rise.passes_ns(LEAST_VBAT_VOLTS + (final - LEAST_VBAT_VOLTS) * _TIMED_SHARE)
            if end_ns is None:
                continue
            rise_ns = end_ns - start_ns
            if rise_ns <= min(_NEAR_NS, rise.until_ns - end_ns):  # or it may have been cut short
                mean = [step.volts for step in steps[first:last] if step.time_ns <= end_ns][-1]
                yield Supply(end_ns, mean, round(rise_ns / _TIMED_SHARE))
