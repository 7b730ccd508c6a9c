"""Folds a wire's edges into signals: a few for each PWM, and one for each other edge.

A capture does not say what drove a wire, so a train of pulses stands for a timer.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ..events import HIGH, LOW, MS, SECOND, MeasuredPwm, Signal, Wave
from ..rules.pulses import LONGEST_PERIOD_NS, TRAIN_RISES
from .errors import limit_events
from .wires import Mask, Times, Wire, long_runs, runs

SLOWEST_PERIOD_NS = SECOND / 7.5  # an RP2040's timers reach 8 Hz; anything slower is blinking
_TRAIN_PERIODS = TRAIN_RISES - 1
_SAME_PACE = 0.15  # how far one period of a train may be from the next
_SAME_TIMER = 0.001
_RAGGED_PERIODS = 200  # so many in a row are a PWM, however uneven
_JITTERS = 32  # so many changes of pace, in one run of quick periods, are one PWM's jitter
_LONGEST_JITTER_NS = 8 * MS  # well short of the 10 ms from which a stop matters to the chips
_STEP_NS = 20 * MS  # a changing duty is followed in steps of about this length

Span = tuple[int, int]  # a beginning and an end
Train = tuple[int, int]  # the indices of its first and last rise


def find_trains(wire: Wire, others: Sequence[Wire], span_ns: Span, sample_ns: int) -> list[Train]:
    """Five rises at a PWM's pace are a train, and so are fewer at the very pace of such a train.

    Slower ones must be as even as a timer's, with the `others` mostly still: or else they are
    a light being switched on and off.
    """
    rises = wire.rises
    periods = np.diff(rises)
    if len(rises) < TRAIN_RISES and _fills(wire, span_ns, sample_ns):
        return [(0, len(periods))]
    quick = periods <= LONGEST_PERIOD_NS
    slack = np.where(quick[1:], _SAME_PACE, _SAME_TIMER) * periods[1:] + 2 * sample_ns
    alike = (np.abs(np.diff(periods)) <= slack) & (periods[1:] <= SLOWEST_PERIOD_NS)
    alike |= _jittering(rises, alike, others)
    even = long_runs(alike, _TRAIN_PERIODS - 1)
    limit_events(len(even))
    if alike[-1:].any() and span_ns[1] - rises[-1] <= periods[-1]:
        # Three rises will do for a train that the end of the capture cuts short.
        even = sorted({*even, (int(runs(alike)[0][-1]), len(alike))})
    trains = [
        (first, last + 1)
        for first, last in even
        if quick[first] or _alone(rises[first : last + 2], others)
    ]
    loose = quick.copy()
    for first, last in trains:
        loose[first:last] = False
    paces = np.unique([np.median(periods[first:last]) for first, last in trains])
    for first, last in long_runs(loose, _RAGGED_PERIODS):
        trains.append((first, last))
        loose[first:last] = False
    firsts, lasts = runs(loose & _among(periods, paces, sample_ns))
    return sorted([*trains, *zip(firsts.tolist(), lasts.tolist(), strict=True)])


def _jittering(rises: Times, alike: Mask, others: Sequence[Wire]) -> Mask:
    """Where a PWM changes pace so often that it is better followed as one train than as many.

    A stop that a rule would look at ends it: a long one, or a pause in which another wire moves
    or has gone low.
    """
    jittering = np.zeros_like(alike)
    if np.count_nonzero(~alike) >= _JITTERS:
        periods = np.diff(rises)
        calm, pauses = periods <= _LONGEST_JITTER_NS, periods >= 2 * np.median(periods)
        for other in (each for each in others if len(each.edges)):
            still = np.diff(np.searchsorted(other.edges, rises)) == 0
            calm &= ~pauses | (still & other.levels(rises[1:]))
        for first, stop in long_runs(calm[1:] & calm[:-1], _JITTERS):
            jittering[first:stop] = np.count_nonzero(~alike[first:stop]) >= _JITTERS
    return jittering


def _fills(wire: Wire, span_ns: Span, sample_ns: int) -> bool:
    """Whether a few even periods fill the whole capture, as they do an oscilloscope's screen."""
    periods = wire.edges[2:] - wire.edges[:-2]
    if len(periods) < 2 or periods[0] > LONGEST_PERIOD_NS:
        return False
    margins = wire.edges[0] - span_ns[0], span_ns[1] - wire.edges[-1]
    even = np.ptp(periods) <= _SAME_PACE * periods[0] + 2 * sample_ns
    return bool(even and max(margins) < periods[0])


def _alone(rises: Times, others: Sequence[Wire]) -> bool:
    """Whether no other wire moves in most of these periods."""
    moves = (np.diff(np.searchsorted(other.edges, rises)) for other in others)
    return all(np.count_nonzero(each) <= len(each) / 2 for each in moves)


def _among(periods: Times, paces: Times, sample_ns: int) -> Mask:
    slack = _SAME_TIMER * periods + sample_ns
    found: Mask = np.searchsorted(paces, periods - slack) < np.searchsorted(paces, periods + slack)
    return found


def running_already(first: Signal, wire: Wire, begin_ns: int, sample_ns: int) -> bool:
    """Whether a wire's first signal is a PWM that fits the time before its first edge too."""
    wave = first.wave
    before_ns = wave.high_ns if wire.first else wave.low_ns
    return wave.pulsing and first.time_ns - begin_ns <= before_ns + 2 * sample_ns


class Folder:
    """Makes the signals of one wire, which goes to `pins`.

    :param least_ns: the pins' least pulse. A signal begins where a PWM first gets that short.
    :param exact_at: times at which the wave must be the wire's own, and no mean
    """

    def __init__(
        self,
        pins: tuple[str, ...],
        wire: Wire,
        end_ns: int,
        sample_ns: int,
        least_ns: int,
        exact_at: Times,
    ) -> None:
        self.pins, self.wire = pins, wire
        self.end_ns = end_ns
        self.sample_ns, self.least_ns, self.exact_at = sample_ns, least_ns, exact_at

    def signals(self, trains: Sequence[Train]) -> list[Signal]:
        edges, signals = self.wire.edges, list[Signal]()
        # From here on, a train goes by the indices of its first and last rise among all edges.
        bounds = [
            (2 * first + self.wire.first, 2 * last + self.wire.first) for first, last in trains
        ]
        done = 0  # edges
        for index, (first, last) in enumerate(bounds):
            steps = self._steps(edges[first : last + 1])
            begins = first if first == done > 0 else self._lead_in(steps[0], first)
            signals += [*self._plain(done, begins), *steps]
            done = last
            if index + 1 == len(bounds) or bounds[index + 1][0] > last:
                ending, done = self._ending(last, steps[-1].wave)
                signals += ending
            limit_events(len(signals))
        return [*signals, *self._plain(done, len(edges))]

    def _plain(self, first: int, stop: int) -> list[Signal]:
        limit_events(stop - first)
        return [
            Signal(time_ns, self.pins, HIGH if index % 2 == self.wire.first else LOW, False)
            for index, time_ns in enumerate(self.wire.edges[first:stop].tolist(), first)
        ]

    def _lead_in(self, step: MeasuredPwm, rise: int) -> int:
        """Let a PWM that comes out of a steady high begin with its fall. Returns its first edge."""
        edges, wave = self.wire.edges, step.wave
        fall_ns = int(edges[rise - 1])
        if rise == 0 or wave.start_ns - fall_ns >= wave.period_ns:
            return rise
        step.time_ns = fall_ns
        step.shortest_low_ns = min(step.shortest_low_ns or SECOND, wave.start_ns - fall_ns)
        if rise > 1:
            high_ns = fall_ns - int(edges[rise - 2])
            step.shortest_high_ns = min(step.shortest_high_ns or SECOND, high_ns)
        return rise - 1

    def _ending(self, rise: int, wave: Wave) -> tuple[list[MeasuredPwm], int]:
        """The steady level after a train's last rise, if one is seen, and the next edge."""
        rise_ns, *later = self.wire.edges[rise : rise + 3].tolist()
        period_ns = rise_ns - int(self.wire.edges[rise - 2])
        if (later[0] if later else self.end_ns) - rise_ns > period_ns:
            return [MeasuredPwm(rise_ns, self.pins, HIGH, True)], rise + 1
        if not later:
            return [], rise + 1
        high_ns, low_ns = later[0] - rise_ns, later[1] - later[0] if later[1:] else None
        ending = MeasuredPwm(later[0], self.pins, LOW, True, high_ns, low_ns)
        if low_ns is None and self.end_ns - rise_ns <= period_ns + 2 * self.sample_ns:
            # It runs on past the end.
            same = abs(high_ns - wave.high_ns) <= 2 * self.sample_ns
            ending.wave = Wave(rise_ns, wave.period_ns, wave.high_ns if same else high_ns)
            ending.time_ns = rise_ns
        return [ending], rise + 2

    def _steps(self, edges: Times) -> list[MeasuredPwm]:
        """A train's whole periods, in steps over which they hardly change."""
        rises = edges[::2]
        periods, highs = np.diff(rises), edges[1::2] - rises[:-1]
        lows = periods - highs
        # The pace is a mean, as for a PWM made by hand. A centred PWM's rises move with its duty.
        over = min(_TRAIN_PERIODS, len(periods))
        paces = (rises[over:] - rises[:-over]) / over
        paces = np.append(paces, [paces[-1]] * (over - 1))

        cuts = {0, *self._changes(rises, highs, lows)}
        for lengths in (highs, lows):
            for limit_ns in (self.least_ns + self.sample_ns + 1, self.least_ns - self.sample_ns):
                cuts.add(int(np.argmax(lengths < limit_ns)))
        inside = self.exact_at[slice(*np.searchsorted(self.exact_at, (rises[0], rises[-1])))]
        nexts = np.searchsorted(rises, inside, "right")
        cuts.update(nexts.tolist(), (nexts - 1).tolist())
        steps = []
        for first, stop in pairwise(sorted(cuts | {len(periods)})):
            part, start_ns = slice(first, stop), int(rises[first])
            wave = Wave(start_ns, round(periods[part].mean()), round(highs[part].mean()))
            shortest = int(highs[part].min()), int(lows[part].min())
            extremes = float(paces[part].min()), float(paces[part].max())
            steps.append(MeasuredPwm(start_ns, self.pins, wave, True, *shortest, extremes))
        return steps

    def _changes(self, rises: Times, highs: Times, lows: Times) -> Iterator[int]:
        """In each step of time, the first period that differs from those before, and the last."""
        jitter_ns = 2 * self.sample_ns

        def differing(part: slice, model: int) -> Times:
            apart = np.maximum(np.abs(highs[part] - highs[model]), np.abs(lows[part] - lows[model]))
            return np.flatnonzero(apart > jitter_ns)

        starts = np.flatnonzero(np.diff((rises[:-1] - rises[0]) // _STEP_NS, prepend=-1)).tolist()
        model = 0
        for first, stop in pairwise([*starts, len(highs)]):
            part = slice(first, stop)
            if len(changed := differing(part, model)):
                model = stop - 1
                yield first + int(changed[0])
                yield from (first + 1 + differing(part, model)[-1:]).tolist()
