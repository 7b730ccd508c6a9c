"""Takes lone spikes and bounce off a wire. A spike that comes in every period is a real pulse."""

import numpy as np

from ..events import MS, US
from ..rules.pulses import TRAIN_RISES
from .pwm import SLOWEST_PERIOD_NS
from .wires import Mask, Times, Wire, long_runs, runs

_SPIKE_NS = 200  # or one sample, if that is longer
_BUS_SPIKE_NS = 50  # what I2C inputs suppress
_MOST_SPIKE_EDGES = 20
_BOUNCE_GAP_NS, _BOUNCE_NS = 50 * US, 1 * MS
_SPIKES_IN_A_CLOCK_PULSE = 4
_SAME_SPACING = 0.02
# Pulses shorter than a sample are seen in some periods only, at up to three spacings.
_NEIGHBOURS = 3


def _bursts(edges: Times, gap_ns: int) -> tuple[Times, Times]:
    """The first and last index of each group of edges that follow each other within `gap_ns`."""
    return runs(np.diff(edges) <= gap_ns)


def _without(wire: Wire, firsts: Times, lasts: Times) -> tuple[Wire, Times]:
    """The wire without these bursts, and their times. One that changes the level keeps its end."""
    changes_level = (lasts - firsts) % 2 == 0
    marks = np.zeros(len(wire.edges) + 1, np.int8)
    marks[firsts] += 1
    marks[lasts + ~changes_level] -= 1
    kept = np.cumsum(marks[:-1], dtype=np.int8) == 0
    return Wire(wire.first, wire.edges[kept]), wire.edges[firsts]


def _recurring(edges: Times, firsts: Times, lasts: Times, sample_ns: int) -> Mask:
    """Which bursts come at a steady pace, with at most one pulse between each and the next."""
    spacings = np.diff(edges[firsts])
    steady = np.zeros(len(spacings), bool)
    for shift in range(1, _NEIGHBOURS + 1):
        earlier, later = spacings[:-shift], spacings[shift:]
        same = np.abs(later - earlier) <= 2 * sample_ns + _SAME_SPACING * later
        steady[:-shift] |= same
        steady[shift:] |= same
    edges_between = firsts[1:] - lasts[:-1] - 1
    linked = steady & (spacings <= SLOWEST_PERIOD_NS) & (edges_between <= 2)
    recurring = np.zeros(len(firsts), bool)
    for first, last in long_runs(linked, TRAIN_RISES - 1):
        recurring[first : last + 1] = True
    return recurring


def without_spikes(wire: Wire, sample_ns: int) -> tuple[Wire, Times]:
    """A chip pin's wire without its lone spikes, and their times."""
    firsts, lasts = _bursts(wire.edges, max(sample_ns, _SPIKE_NS))
    lone = ~_recurring(wire.edges, firsts, lasts, sample_ns) & (lasts - firsts < _MOST_SPIKE_EDGES)
    return _without(wire, firsts[lone], lasts[lone])


def without_bounce(wire: Wire) -> tuple[Wire, Times]:
    """A wire with one edge for each change of level that chatters, and the times of those."""
    firsts, lasts = _bursts(wire.edges, _BOUNCE_GAP_NS)
    bounces = ((lasts - firsts) % 2 == 0) & (wire.edges[lasts] - wire.edges[firsts] <= _BOUNCE_NS)
    return _without(wire, firsts[bounces], lasts[bounces])


def bus_without_spikes(scl: Wire, sda: Wire, sample_ns: int) -> tuple[Wire, Wire, Times]:
    """SCL and SDA without spikes, and the times of those that would have changed the decoding."""
    spike_ns = max(sample_ns, _BUS_SPIKE_NS)
    pulses = [scl.pulses(high) for high in (True, False)]
    if any(
        not len(each) or np.median(each) < _SPIKES_IN_A_CLOCK_PULSE * spike_ns for each in pulses
    ):
        return scl, sda, scl.edges[:0]  # at this rate, a spike may be a bit
    scl, on_clock = _without(scl, *_bursts(scl.edges, spike_ns))
    sda, on_data = _without(sda, *_bursts(sda.edges, spike_ns))
    return scl, sda, np.union1d(on_clock, on_data[scl.levels(on_data)])
