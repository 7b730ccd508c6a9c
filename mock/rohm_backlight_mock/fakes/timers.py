"""MicroPython's `machine.Timer`, on the virtual clock."""

from collections.abc import Callable
from typing import Any

from ..clock import CLOCK
from ..events import MS, SECOND


class Timer:
    """Its callback runs wherever the script waits or looks at a clock."""

    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, id: int = -1, /, **settings: Any) -> None:
        if settings:
            self.init(**settings)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        freq: float = -1,
        period: int = -1,
        callback: Callable[["Timer"], object] | None = None,
        hard: bool | None = None,
    ) -> None:
        self._period_ns = max(round(SECOND / freq) if freq > 0 else period * MS, MS // 10)
        self._mode, self._callback = mode, callback
        self._due_ns = CLOCK.alarms[self._ring] = CLOCK.now_ns + self._period_ns

    def _ring(self) -> None:
        if self._mode == self.PERIODIC:
            self._due_ns = CLOCK.alarms[self._ring] = self._due_ns + self._period_ns
        if self._callback:
            self._callback(self)

    def deinit(self) -> None:
        CLOCK.alarms.pop(self._ring, None)
