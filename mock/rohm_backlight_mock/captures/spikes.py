"""Takes spikes, ringing and bounce off a wire. A spike of its own in every period is a pulse."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..events import MS, US
from ..rules.pulses import TRAIN_RISES
from .pwm import SLOWEST_PERIOD_NS
from .wires import Times, Wire, long_runs, runs

SPIKE_NS = 200  # or one sample, if that is longer
_RINGING_NS = 2 * US  # the longest burst that is put down to an edge, however often it comes
_BUS_SPIKE_NS = 50  # what I2C inputs suppress
_MOST_SPIKE_EDGES = 20
_BOUNCE_GAP_NS, _BOUNCE_NS = 50 * US, 1 * MS
_SPIKES_IN_A_CLOCK_PULSE = 4
_SAME_SPACING = 0.02
# Pulses shorter than a sample are seen in some periods only, at up to three spacings.
_NEIGHBOURS = 3
# Crosstalk: this share of the spikes follow another wire's edges, and at most that would by chance.
_FOLLOWING, _BY_CHANCE = 0.9, 0.25


def _bursts(edges: Times, gap_ns: int) -> tuple[Times, Times]:
    """The first and last index of each group of edges that follow each other within `gap_ns`."""
    return runs(np.diff(edges) <= gap_ns)


def _without(
    wire: Wire, firsts: Times, lasts: Times, *, keep_first: bool = False
) -> tuple[Wire, Times]:
    """The wire without these bursts, and their times. One that changes the level keeps an edge."""
    if not len(firsts):
        return wire, wire.edges[:0]
    marks = np.zeros(len(wire.edges) + 1, np.int8)
    marks[firsts] += 1
    marks[lasts + 1] -= 1
    kept = np.cumsum(marks[:-1], dtype=np.int8) == 0
    kept[(firsts if keep_first else lasts)[(lasts - firsts) % 2 == 0]] = True
    return Wire(wire.first, wire.edges[kept]), wire.edges[firsts]


def _trains(edges: Times, firsts: Times, lasts: Times, sample_ns: int) -> list[slice]:
    """The runs of bursts at a steady pace, with at most one pulse between each and the next."""
    spacings = np.diff(edges[firsts])
    steady = np.zeros(len(spacings), bool)
    for shift in range(1, _NEIGHBOURS + 1):
        earlier, later = spacings[:-shift], spacings[shift:]
        same = np.abs(later - earlier) <= 2 * sample_ns + _SAME_SPACING * later
        steady[:-shift] |= same
        steady[shift:] |= same
    edges_between = firsts[1:] - lasts[:-1] - 1
    linked = steady & (spacings <= SLOWEST_PERIOD_NS) & (edges_between <= 2)
    return [slice(first, last + 1) for first, last in long_runs(linked, TRAIN_RISES - 1)]


def _without_ringing(wire: Wire, gap_ns: int) -> tuple[Wire, Times]:
    """No timer chatters on an edge. Ringing follows the true edge, so the first one stays."""
    firsts, lasts = _bursts(wire.edges, gap_ns)
    brief = wire.edges[lasts] - wire.edges[firsts] <= _RINGING_NS
    rings = brief & ((lasts - firsts) % 2 == 0) & (lasts - firsts < _MOST_SPIKE_EDGES)
    return _without(wire, firsts[rings], lasts[rings], keep_first=True)


def _clean_edges(wire: Wire, gap_ns: int) -> Times:
    """The edges at which a wire changes its level for longer than a spike."""
    return _without(wire, *_bursts(wire.edges, gap_ns), keep_first=True)[0].edges


def _too_brief_for_a_timer(spikes: Times, lengths: Times) -> bool:
    """Slow samples catch a true spike only now and then, so one that they always catch is long."""
    spacings = np.diff(spikes)
    sporadic = spacings.mean() >= 2 * spacings.min()
    return bool(lengths.max() <= _RINGING_NS and (np.median(lengths) <= SPIKE_NS or sporadic))


def _follow(spikes: Times, causes: Iterable[Times], gap_ns: int) -> bool:
    """Whether these spikes come with or just after other wires' edges, and not by chance.

    A notch from the timer that drives the other wire too begins before that wire's edge.
    """
    following = np.zeros(len(spikes), bool)
    for edges in causes:
        earlier = np.searchsorted(edges, spikes, "right")
        if (earlier[-1] - earlier[0]) * 2 * gap_ns <= _BY_CHANCE * (spikes[-1] - spikes[0]):
            following |= earlier > np.searchsorted(edges, spikes - gap_ns)
    return bool(following.mean() >= _FOLLOWING)


def without_spikes(pin: str, wires: Mapping[str, Wire], sample_ns: int) -> tuple[Wire, Times]:
    """A chip pin's wire without ringing, crosstalk and lone spikes, and the times of those."""
    gap_ns = max(sample_ns, SPIKE_NS)
    wire, rings = _without_ringing(wires[pin], gap_ns)
    firsts, lasts = _bursts(wire.edges, gap_ns)
    times, lengths = wire.edges[firsts], wire.edges[lasts] - wire.edges[firsts]
    false = lasts - firsts < _MOST_SPIKE_EDGES
    trains = _trains(wire.edges, firsts, lasts, sample_ns)
    causes = [_clean_edges(wires[other], gap_ns) for other in wires if trains and other != pin]
    for train in trains:
        brief = _too_brief_for_a_timer(times[train], lengths[train])
        false[train] &= brief and _follow(times[train], causes, gap_ns)
    wire, spikes = _without(wire, firsts[false], lasts[false], keep_first=True)
    return wire, np.union1d(rings, spikes)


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
