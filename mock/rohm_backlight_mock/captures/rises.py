"""Times VBAT's rise from 2.7 V to its final level, where that is anywhere near too short."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from ..events import US, Supply
from ..facts.parts import LEAST_RISE_US, LEAST_VBAT_VOLTS
from .wires import Times, Volts

_WATCHED_NS = 3 * LEAST_RISE_US * US
_TIMED_SHARE = 0.9  # of the rise; the rest of it is lost in noise


class Rises:
    """Keeps the first samples after each time that VBAT comes on."""

    def __init__(self) -> None:
        self._samples: list[tuple[Times, Volts]] = []
        self._seen_until_ns = 0

    def take(self, times: Times, volts: Volts, ons: Times, held_ns: int) -> None:
        """`ons` are the samples at which it came on, and the last sample lasts for `held_ns`."""
        self._seen_until_ns = int(times[-1]) + held_ns
        pieces = zip(np.split(times, ons), np.split(volts, ons), strict=True)
        for index, (piece_times, piece_volts) in enumerate(pieces):
            if index:
                self._samples.append((piece_times[:1].copy(), piece_volts[:1].copy()))
            if self._samples:
                old_times, old_volts = self._samples[-1]
                new = (piece_times > old_times[-1]) & (piece_times <= old_times[0] + _WATCHED_NS)
                self._samples[-1] = (
                    np.append(old_times, piece_times[new]),
                    np.append(old_volts, piece_volts[new]),
                )

    def ends(self, steps: Sequence[Supply]) -> Iterator[Supply]:
        """The end of each rise that was over while it was watched."""
        step_times = [step.time_ns for step in steps]
        firsts = np.searchsorted(step_times, [*(times[0] for times, _ in self._samples), inf])
        for (times, volts), first, last in zip(self._samples, firsts, firsts[1:], strict=False):
            # A step's mean takes in the rise, so the last samples can be nearer.
            means = (step.volts for step in steps[first:last])
            final = max(float(np.median(volts[len(volts) // 2 :])), *means)
            timed = LEAST_VBAT_VOLTS + (final - LEAST_VBAT_VOLTS) * _TIMED_SHARE
            reached = np.flatnonzero(volts >= timed)
            if not (first and len(reached)):  # the very first step is no rise
                continue
            end_ns = int(times[reached[0]])
            rise_ns = end_ns - int(times[0])
            if end_ns + rise_ns <= self._seen_until_ns:  # or the capture may have cut it short
                mean = [step.volts for step in steps[first:last] if step.time_ns <= end_ns][-1]
                yield Supply(end_ns, mean, round(rise_ns / _TIMED_SHARE))
