"""What was measured on each pin."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..events import SECOND
from .replay import Replay


class PinFigures(NamedTuple):
    """A pulse that the capture cuts off does not count. `hertz` is the median of its PWMs."""

    edges: int
    shortest_high_s: float | None
    shortest_low_s: float | None
    hertz: float | None


def measure(pin: str, replays: Sequence[Replay]) -> PinFigures:
    wires = [replay.wires[pin] for replay in replays if pin in replay.wires]

    def shortest_s(high: bool) -> float | None:
        lengths = (wire.pulses(high) for wire in wires)
        return min((int(each.min()) / SECOND for each in lengths if len(each)), default=None)

    periods = [
        signal.wave.period_ns
        for replay in replays
        for signal in replay.signals
        if pin in signal.pins and signal.wave.pulsing
    ]
    hertz = SECOND / float(np.median(periods)) if periods else None
    edges = sum(len(wire.edges) for wire in wires)
    return PinFigures(edges, shortest_s(True), shortest_s(False), hertz)
