"""MicroPython's `machine.Timer`, on the virtual clock."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from ..clock import SESSION, whole
from ..events import SECOND, US
from .header import newest_header
from .sealed import Sealed

_SHORTEST_PERIOD_NS = 100 * US


class _Counter:
    def __init__(self) -> None:
        self._due_ns = 0

    def start(self, period_ns: int, repeats: bool, handler: Callable[[], object]) -> None:
        self._period_ns, self._repeats, self._handler = period_ns, repeats, handler
        self._due_ns = SESSION.clock.alarms[self._ring] = SESSION.clock.now_ns + period_ns

    def _ring(self) -> None:
        if self._repeats:  # periods that a long callback has used up are skipped
            missed = (SESSION.clock.now_ns - self._due_ns) // self._period_ns
            self._due_ns += (missed + 1) * self._period_ns
            SESSION.clock.alarms[self._ring] = self._due_ns
        SESSION.clock.call_in_background(self._handler)

    def stop(self) -> None:
        SESSION.clock.alarms.pop(self._ring, None)


def _numbered_counters() -> dict[int, _Counter]:
    return defaultdict(_Counter)


class Timer(Sealed):
    """Its callback runs wherever the firmware waits or looks at a clock."""

    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, id: int = -1, /, **settings: Any) -> None:
        header = newest_header()
        if id != -1:
            error = ValueError("Timer doesn't exist: an RP2 has only Timer(-1)")
            header.refuse_on_an_rp2(f"Timer({id})", error)
        self._counter = _Counter() if id == -1 else header.one(_numbered_counters)[id]
        if settings:
            self.init(**settings)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        freq: float = -1,
        period: int = -1,
        tick_hz: int = 1000,
        callback: Callable[["Timer"], object] | None = None,
        hard: bool | None = None,
    ) -> None:
        whole(period)
        period_ns = round(SECOND / freq if freq > 0 else period * SECOND / tick_hz)
        if callback and period_ns >= 0:
            repeats = mode == self.PERIODIC
            period_ns = max(period_ns, _SHORTEST_PERIOD_NS)
            self._counter.start(period_ns, repeats, lambda: callback(self))
        else:
            self.deinit()

    def deinit(self) -> None:
        self._counter.stop()
