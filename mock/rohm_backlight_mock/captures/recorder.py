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
from .wires import FLOATING, UNKNOWN, Levels, Times, Volts, Wire

_MOST_GAPS = 1000
_MOST_VOLTS = 1e6  # oscilloscopes write 9.9e37 and the like for "no value"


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
        self.notes: list[str] = []
        self.meters: dict[str, LogicMeter | SupplyMeter] = {}  # of the pins that are in volts
        self._logic_volts = logic_volts
        self._times: dict[str, list[Times]] = {}
        self._levels: dict[str, list[Levels]] = {}
        self._edges = 0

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

    def volts(self, channel: int, times: Times, volts: Volts) -> None:
        """Take a channel's next samples in volts."""
        wanted = (np.abs(volts) < _MOST_VOLTS) & (times <= self.end_ns)
        if not wanted.all():
            name = self.probes.channels[channel].name
            note = f"Samples of {name} that are off the scale were left out."
            if note not in self.notes and np.any(np.abs(volts) >= _MOST_VOLTS):
                self.notes.append(note)
            times, volts = times[wanted], volts[wanted]
        first = max(int(np.searchsorted(times, self.begin_ns, "right")) - 1, 0)
        for pin in self._pins(channel) if len(times) else ():
            if pin not in self.meters:
                is_supply = pin == "VBAT" and pin not in self.probes.inverted
                self.meters[pin] = (
                    SupplyMeter(self.probes.part, self._logic_volts)
                    if is_supply
                    else LogicMeter(self.probes.part, self._logic_volts)
                )
            self._keep(pin, *self.meters[pin].take(times[first:], volts[first:]))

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

    def close(self, begin_ns: int, end_ns: int, period_ns: float) -> None:
        """Take the file's span, and the time between its samples."""
        if self.begin_ns > end_ns or self.end_ns < begin_ns:
            raise CaptureError(
                f"it runs from {begin_ns / SECOND:g} to {end_ns / SECOND:g} s, and --start and "
                "--stop leave nothing of that"
            )
        if self.begin_ns > begin_ns or self.end_ns < end_ns:
            self.notes.append("What lies outside --start and --stop was not judged.")
        self.begin_ns, self.end_ns = max(self.begin_ns, begin_ns), min(self.end_ns, end_ns)
        self.period_ns = period_ns

    @property
    def sample_ns(self) -> int:
        return max(math.ceil(round(self.period_ns, 6)), 1)

    @property
    def missed(self) -> dict[str, float]:
        """The pins in volts whose highs do not reach the threshold, with their high levels."""
        return {
            pin: meter.high_volts or 0
            for pin, meter in self.meters.items()
            if isinstance(meter, LogicMeter) and meter.misses_highs
        }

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
        read = self._times.keys() - self.missed
        changes = {pin: self._changes(pin) for pin in self.probes.pins if pin in read}
        cuts = {self.begin_ns}
        for pin, (times, levels) in changes.items():
            gaps = times[1:][np.diff(levels == UNKNOWN)]
            if len(gaps) > 2 * _MOST_GAPS:
                raise CaptureError(
                    f"{pin} has over {_MOST_GAPS:,} gaps with no level, which is the limit. "
                    + CHOOSE_A_WINDOW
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
