"""The shape of one wire between two changes. Edges are computed, never stored."""

from collections.abc import Iterator
from typing import NamedTuple


class Wave(NamedTuple):
    """Pulses that begin at `start_ns`; or, with no period, a steady 0 or 1 in `high_ns`."""

    start_ns: int
    period_ns: int
    high_ns: int

    @property
    def pulsing(self) -> bool:
        return self.period_ns > 0

    @property
    def duty(self) -> float:
        return self.high_ns / (self.period_ns or 1)

    @property
    def low_ns(self) -> int:
        return self.period_ns - self.high_ns

    def period_start(self, time_ns: int) -> int:
        """When the period that holds `time_ns` began."""
        return time_ns - (time_ns - self.start_ns) % self.period_ns

    def level(self, time_ns: int) -> bool:
        if not self.pulsing:
            return self.high_ns > 0
        return time_ns - self.period_start(time_ns) < self.high_ns

    def high_until(self, time_ns: int) -> int:
        """The last moment at which the wire was high, if this wave ends at `time_ns`."""
        if not self.pulsing:
            return time_ns
        return min(self.period_start(time_ns - 1) + self.high_ns, time_ns)

    def edges(self, from_ns: int, to_ns: int) -> Iterator[tuple[int, bool]]:
        """The level at `from_ns`, then each change before `to_ns`."""
        yield from_ns, self.level(from_ns)
        if self.pulsing:
            for rise_ns in range(self.period_start(from_ns), to_ns, self.period_ns):
                for time_ns, level in ((rise_ns, True), (rise_ns + self.high_ns, False)):
                    if from_ns < time_ns < to_ns:
                        yield time_ns, level

    def __str__(self) -> str:
        if not self.pulsing:
            return "high" if self.high_ns else "low"
        return f"{self.duty:.2%} at {1e9 / self.period_ns:.6g} Hz"


LOW = Wave(0, 0, 0)
HIGH = Wave(0, 0, 1)
