"""VBAT cannot come or go without passing under 2.7 V, and a tied enable is high all that time."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..events import MS, US, Supply
from ..facts.parts import LEAST_VBAT_VOLTS
from .analog import SCOPE_ERROR
from .probes import BUS
from .wires import Times, Wire, runs

_PASSING_NS = 100 * MS  # a large capacitor drains that far; any longer, and the chip runs there
_SOUND_VOLTS = LEAST_VBAT_VOLTS * (1 + SCOPE_ERROR)
_SOUND_NS = 100 * US  # longer than noise stays to one side


def without_passing(steps: Sequence[Supply], wires: Mapping[str, Wire]) -> list[Supply]:
    """The steps, with 2.7 V for those between off and a sound level while no pin is driven."""
    times = np.array([step.time_ns for step in steps], np.int64)
    low = np.array([step.volts < LEAST_VBAT_VOLTS for step in steps], bool)
    passing = np.zeros(len(steps), bool)
    for first, stop in _passages(times, _sound(steps), wires["VBAT"]):
        span = times[[first, stop]]
        driven = (
            np.diff(np.searchsorted(wire.edges, span)).any()
            or (pin not in BUS and wire.levels(span[:1]).any())
            for pin, wire in wires.items()
            if pin != "VBAT"
        )
        if span[1] - span[0] <= _PASSING_NS and not any(driven):
            passing[first:stop] = True
    passing &= low & wires["VBAT"].levels(times)
    return [
        Supply(step.time_ns, LEAST_VBAT_VOLTS, step.rise_ns) if passes else step
        for step, passes in zip(steps, passing, strict=True)
    ]


def _sound(steps: Sequence[Supply]) -> Times:
    """The steps in which VBAT is surely over 2.7 V, and stays so for a while."""
    sound = np.array([step.volts >= _SOUND_VOLTS for step in steps], bool)
    for first, stop in zip(*runs(sound), strict=True):
        if stop < len(steps) and steps[stop].time_ns - steps[first].time_ns < _SOUND_NS:
            sound[first:stop] = False
    return np.flatnonzero(sound)


def _passages(times: Times, sound: Times, vbat: Wire) -> Iterator[tuple[int, int]]:
    """The steps from each time VBAT came on until it was sound, and from then until it was off."""
    for on in np.searchsorted(times, vbat.rises).tolist():
        if (later := np.searchsorted(sound, on)) < len(sound):
            yield on, int(sound[later])
    for off in np.searchsorted(times, vbat.falls).tolist():
        if off < len(times) and (earlier := np.searchsorted(sound, off)):
            yield int(sound[earlier - 1]) + 1, off
