"""Takes a file's samples as a reader streams them, and keeps the probed channels' edges."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..events import SECOND
from .analog import LogicMeter, SupplyMeter
from .errors import CHOOSE_A_WINDOW, MOST_EDGES, CaptureError
from .probes import BUS, Channel, Probes
from .wires import FLOATING, UNKNOWN, Levels, Mask, Times, Volts, Wire

_MOST_GAPS = 1000
_MOST_VOLTS = 1e6  # oscilloscopes write 9.9e37 and the like for "off the scale"


class Stretch(NamedTuple):
    """A time throughout which these pins' levels are known, and the others' are not."""

    begin_ns: int
    end_ns: int
    wires: dict[str, Wire]


class Recorder:
    """Only what lies from `start_ns` to `stop_ns` is kept."""

    def __init__(
        self,
        probes: Probes,
        logic_volts: float,
        start_ns: int,
        stop_ns: int,
        progress: Callable[[float], None],
    ) -> None:
        self.probes = probes
        self.progress = progress
        self.begin_ns, self.end_ns = start_ns, stop_ns
        self.period_ns = 0.0
        self.source = ""  # where the times came from
        self.notes: list[str] = []
        # What only some files have to say.
        self.periods_ns: dict[int, float] = {}  # of channels that have their own times
        self.gap_causes: dict[int, str] = {}  # why a channel has no level at times
        self.sketched_bus = False
        self.off_scale: set[str] = set()  # pins
        self.meters: dict[str, LogicMeter | SupplyMeter] = {}  # of the pins that are in volts
        self._logic_volts = logic_volts
        self._times: dict[str, list[Times]] = {}
        self._levels: dict[str, list[Levels]] = {}
        self._edges = 0
        self._sides: dict[str, int] = {}  # the last level that each pin's meter gave

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def open(self, channels: Sequence[Channel], ties: Mapping[str, bool] = {}) -> list[int]:
        """Take the file's channels, and return the indices of those that are wanted."""
        self.probes.connect(channels, ties)
        for pin in self.probes.index:
            self._times[pin] = [np.array([self.begin_ns])]
            self._levels[pin] = [np.array([UNKNOWN], np.uint8)]
        return sorted(set(self.probes.index.values()))

    def _pins(self, channel: int) -> list[str]:
        return [pin for pin, index in self.probes.index.items() if index == channel]

    def levels(self, channel: int, times: Times, levels: Levels) -> None:
        """Take a channel's next levels, of which any may repeat the one before."""
        for pin in self._pins(channel):
            self._keep(pin, times, levels)

    def volts(self, channel: int, times: Times, volts: Volts, lasts: Times | None = None) -> None:
        """Take a channel's next samples in volts, or NaN where it has none.

        A simulator gives no samples, but exact values, with the time for which each `lasts`.
        """
        first, stop = np.searchsorted(times, (self.begin_ns, self.end_ns), "right")
        wanted = slice(max(first - 1, 0), stop)
        times, volts, lasts = times[wanted], volts[wanted], None if lasts is None else lasts[wanted]
        pins, missing = self._pins(channel), np.isnan(volts)
        if (off := np.abs(volts) >= _MOST_VOLTS).any():
            name = self.probes.channels[channel].name
            self.note(f"Samples of {name} that are off the scale were left out.")
            self.off_scale.update(pins)
            volts = np.where(off, np.copysign(np.inf, volts), volts)
        known = ~missing if missing.any() else slice(None)
        for pin in pins if len(times) else ():
            changes = times[:0], np.zeros(0, np.uint8)
            if not missing.all():
                lengths = None if lasts is None else lasts[known]
                changes = self._meter(pin).take(times[known], volts[known], lengths)
            self._keep(pin, *self._with_gaps(pin, times, missing, *changes))
        if missing.any():
            self.gap_causes.setdefault(channel, "values that are no number")

    def _meter(self, pin: str) -> LogicMeter | SupplyMeter:
        if pin not in self.meters:
            is_supply = pin == "VBAT" and pin not in self.probes.inverted
            kind = SupplyMeter if is_supply else LogicMeter
            self.meters[pin] = kind(self.probes.part, self._logic_volts)
        return self.meters[pin]

    def _with_gaps(
        self, pin: str, times: Times, missing: Mask, changes: Times, levels: Levels
    ) -> tuple[Times, Levels]:
        """A meter's changes, with no level where samples are missing, and its own again after."""
        levels = np.append(np.uint8(self._sides.get(pin, UNKNOWN)), levels)
        self._sides[pin] = int(levels[-1])
        bounds = np.append(0, np.flatnonzero(missing[1:] != missing[:-1]) + 1)
        again = levels[np.searchsorted(changes, times[bounds], "right")]
        again[missing[bounds]] = UNKNOWN
        times, levels = np.append(changes, times[bounds]), np.append(levels[1:], again)
        order = np.argsort(times, kind="stable")
        return times[order], levels[order]

    def _keep(self, pin: str, times: Times, levels: Levels) -> None:
        first, last = np.searchsorted(times, (self.begin_ns, self.end_ns), "right")
        first = max(first - 1, 0)
        times, levels = np.maximum(times[first:last], self.begin_ns), levels[first:last]
        if pin in self.probes.inverted:
            levels = levels ^ (levels < UNKNOWN)
        # The bus has pull-ups.
        levels = np.where(levels == FLOATING, 1 if pin in BUS else UNKNOWN, levels)
        changed = np.diff(levels, prepend=self._levels[pin][-1][-1:]) != 0
        if changed.any():
            self._times[pin].append(times[changed])
            self._levels[pin].append(levels[changed])
            self._edges += int(changed.sum())
        if self._edges > MOST_EDGES:
            raise CaptureError(
                f"the probed channels have over {MOST_EDGES:,} edges, which is the limit. "
                + CHOOSE_A_WINDOW
            )

    def close(self, begin_ns: int, end_ns: int, period_ns: float, source: str) -> None:
        """Take the file's span, the time between its samples, and where its times came from."""
        if self.begin_ns > end_ns or self.end_ns < begin_ns:
            raise CaptureError(
                f"it runs from {begin_ns / SECOND:g} to {end_ns / SECOND:g} s, and --start and "
                "--stop leave nothing of that"
            )
        if self.begin_ns > begin_ns or self.end_ns < end_ns:
            self.note("What lies outside --start and --stop was not judged.")
        self.begin_ns, self.end_ns = max(self.begin_ns, begin_ns), min(self.end_ns, end_ns)
        pins = self.probes.index.items()
        periods_ns = (self.periods_ns.get(index, period_ns) for pin, index in pins if pin != "VBAT")
        self.period_ns, self.source = max(periods_ns, default=period_ns), source

    @property
    def sample_ns(self) -> int:
        return _whole_ns(self.period_ns)

    @property
    def vbat_sample_ns(self) -> int:
        own_ns = self.periods_ns.get(self.probes.index.get("VBAT", -1), 0)
        return _whole_ns(max(own_ns, self.period_ns))

    def gap_cause(self, pin: str) -> str:
        return self.gap_causes.get(self.probes.index[pin], "x or z")

    @property
    def unread(self) -> dict[str, str]:
        """The pins in volts whose levels cannot be told, with the reason and the remedy."""
        reasons = {}
        for pin, meter in self.meters.items():
            if isinstance(meter, SupplyMeter) and pin in self.off_scale:
                reasons[pin] = f"{pin} goes off the scale. Record it with more volts per division"
            elif isinstance(meter, LogicMeter) and meter.misses_highs:
                reasons[pin] = (
                    f"{pin} is high at about {meter.high_volts:.1f} V, too low to be read. Give "
                    "that as --logic"
                )
        return reasons

    def _changes(self, pin: str) -> tuple[Times, Levels]:
        """A pin's level at the beginning, then each change. Of several at once, the last holds."""
        times = np.maximum(np.concatenate(self._times.pop(pin)), self.begin_ns)
        levels = np.concatenate(self._levels.pop(pin))
        holds = np.append(times[1:] > times[:-1], True)
        times, levels = times[holds], levels[holds]
        changed = np.append(True, levels[1:] != levels[:-1])
        return times[changed], levels[changed]

    def stretches(self) -> Iterator[Stretch]:
        """The capture, cut wherever a channel's level becomes known or unknown."""
        read = self._times.keys() - self.unread
        changes = {pin: self._changes(pin) for pin in self.probes.pins if pin in read}
        cuts = {self.begin_ns}
        for pin, (times, levels) in changes.items():
            gaps = times[1:][np.diff(levels == UNKNOWN)]
            if len(gaps) > 2 * _MOST_GAPS:
                raise CaptureError(
                    f"{pin} has over {_MOST_GAPS:,} gaps with no level ({self.gap_cause(pin)}), "
                    f"which is the limit. {CHOOSE_A_WINDOW}"
                )
            cuts.update(gaps[gaps < self.end_ns].tolist())
        for begin_ns, next_ns in pairwise([*sorted(cuts), self.end_ns + 1]):
            wires = {}
            for pin, (times, levels) in changes.items():
                first, last = np.searchsorted(times, (begin_ns, next_ns - 1), "right")
                if levels[first - 1] != UNKNOWN:
                    known = levels[first:last] != UNKNOWN
                    wires[pin] = Wire(bool(levels[first - 1]), times[first:last][known])
            yield Stretch(begin_ns, next_ns - 1, wires)


def _whole_ns(period_ns: float) -> int:
    return max(math.ceil(round(period_ns, 3)), 1)
