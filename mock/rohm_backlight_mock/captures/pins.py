"""What was measured on each pin."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..events import SECOND
from .replay import Replay


class PinFigures(NamedTuple):
    """A pulse that the capture cuts off does not count. `hertz` is its PWM's usual pace."""

    edges: int
    shortest_high_s: float | None
    shortest_low_s: float | None
    hertz: float | None


def measure(pin: str, replays: Sequence[Replay]) -> PinFigures:
    wires = [replay.wires[pin] for replay in replays if pin in replay.wires]

    def shortest_s(high: bool) -> float | None:
        lengths = (wire.pulses(high) for wire in wires)
        return min((int(each.min()) / SECOND for each in lengths if len(each)), default=None)

    signals = (signal for replay in replays for signal in replay.signals if pin in signal.pins)
    hertz = None
    if any(signal.wave.pulsing for signal in signals):
        periods = np.concatenate([np.diff(wire.rises) for wire in wires])
        usual = np.abs(periods - np.quantile(periods, 0.5, method="lower")) <= replays[0].sample_ns
        hertz = SECOND / float(periods[usual].mean())  # the mean is finer than a sample
    edges = sum(len(wire.edges) for wire in wires)
    return PinFigures(edges, shortest_s(True), shortest_s(False), hertz)
