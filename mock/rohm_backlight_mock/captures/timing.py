"""Measures the times on the bus that have a minimum, and notes the short ones on each transfer."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..events import SECOND, MeasuredTransfer, span
from ..rules.pump import HIGHEST_BUS_HZ
from ..rules.timing import BusTime
from .i2c import Frame
from .sampling import can_show, rate_to_show, too_slow
from .wires import Times, Wire

_SAMPLES_IN_A_SURE_PULSE = 3

Lengths = tuple[BusTime, Times, Times]  # a kind of time, when each was, and how long


def may_miss_bits(scl: Wire, sample_ns: int) -> bool:
    """Whether the rate is low for this clock, or so low that it cannot show the clock's pace."""
    if can_show(sample_ns, BusTime.HIGH.least_ns):
        return False
    pulses = [each for high in (True, False) if len(each := scl.pulses(high))]
    narrow = any(np.median(each) < _SAMPLES_IN_A_SURE_PULSE * sample_ns for each in pulses)
    return narrow or not can_show(sample_ns, SECOND / HIGHEST_BUS_HZ)


def mark_short_times(
    transfers: Sequence[MeasuredTransfer],
    frames: Sequence[Frame],
    scl: Wire,
    sda: Wire,
    sample_ns: int,
) -> str | None:
    """Fill in each transfer's `short_ns`. Returns why a time could not be shown, if one was not."""
    starts = np.array([each.time_ns for each in transfers], np.int64)
    ends = np.array([each.timed_until_ns for each in transfers], np.int64)
    unshown: dict[BusTime, int] = {}
    for time, moments, lengths in _measure(frames, scl, sda) if transfers else ():
        # A length is off by less than a sample, so one sample over its minimum is enough.
        short = lengths < time.least_ns + sample_ns
        moments, lengths = moments[short], lengths[short]
        owners = np.searchsorted(starts, moments, "right") - 1
        counts = (owners >= 0) & (moments <= ends[owners])
        if not can_show(sample_ns, time.least_ns):
            sure = lengths + sample_ns < time.least_ns
            if np.any(counts & ~sure):
                unshown[time] = time.least_ns
            counts &= sure
        shortest = np.full(len(transfers), np.inf)
        np.minimum.at(shortest, owners[counts], lengths[counts])
        for owner in np.flatnonzero(np.isfinite(shortest)).tolist():
            transfers[owner].short_ns[time.name] = int(shortest[owner])
    if not unshown:
        return None
    finest = min(unshown, key=unshown.__getitem__)
    what = f"{finest.words} of {span(finest.least_ns)}"
    return too_slow(sample_ns, what, rate_to_show(finest.least_ns))


def _measure(frames: Sequence[Frame], scl: Wire, sda: Wire) -> Iterator[Lengths]:
    rises, falls = scl.rises, scl.falls
    yield BusTime.LOW, *_since(falls, rises)
    # Dated at its rise, since the high time that holds a start belongs to no transfer.
    ends, highs = _since(rises, falls)
    yield BusTime.HIGH, ends - highs, highs

    starts = np.array([frame.time_ns for frame in frames], np.int64)
    # A master that gives up lets both lines go at once, and that rise of SCL clocks no bit.
    lasts = np.array([frame.last_clock_ns for frame in frames], np.int64)
    bits = rises[rises <= lasts[np.searchsorted(starts, rises, "right") - 1]]
    yield BusTime.DATA_SETUP, *_since(sda.edges, bits)
    stops = np.array([frame.end_ns for frame in frames if frame.ending == "stop"], np.int64)
    restarts = np.array([frame.end_ns for frame in frames if frame.ending == "start"], np.int64)
    yield BusTime.START_HOLD, starts, falls[np.searchsorted(falls, starts)] - starts
    yield BusTime.RESTART_SETUP, *_since(rises, restarts)
    yield BusTime.STOP_SETUP, *_since(rises, stops)
    yield BusTime.BUS_FREE, *_since(stops, starts)


def _since(causes: Times, moments: Times) -> tuple[Times, Times]:
    """The moments that come with or after a cause, and the time since the last one."""
    lasts = np.searchsorted(causes, moments, "right") - 1
    moments = moments[lasts >= 0]
    return moments, moments - causes[lasts[lasts >= 0]]
