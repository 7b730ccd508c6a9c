"""Effects that repeat. Each returns a `Fade`: call its `update()`, `wait()` or `cancel()`."""

from ._fade import LONGEST_SECONDS, Fade, Motion, between
from ._light import Light
from ._numbers import check_int, check_number, const

_MOST_CYCLES = const(1_000_000_000)
# A phase and a stride, in ticks, must add up to a small int: some builds have no other.
_MOST_TICKS = const(2**28)  # in a cycle
_STRIDE_MS = const(2**19)


def blink(
    light: Light, on_seconds: float = 0.5, off_seconds: float = 0.5, count: "int | None" = None
) -> Fade:
    """Switch between what `on()` gives and dark, `count` times or without end. It ends dark."""
    on_seconds = check_number("on_seconds", on_seconds, 0.001, LONGEST_SECONDS)
    off_seconds = check_number("off_seconds", off_seconds, 0.001, LONGEST_SECONDS)
    return _Blink(light, on_seconds, off_seconds, count).start()


def pulse(
    light: Light, low: float = 0, high: float = 1, seconds: float = 2, count: "int | None" = None
) -> Fade:
    """Breathe from `low` to `high` and back in `seconds`, `count` times or without end."""
    seconds = check_number("seconds", seconds, 0.002, LONGEST_SECONDS)
    return _Pulse(light, low, high, seconds, count).start()


class _Cycles(Motion):
    """Where a repeating motion is in its cycle.

    It counts in ticks of 1 us, or coarser for a cycle of minutes. Whole milliseconds would
    let a cycle such as 1/30 s drift.
    """

    def __init__(self, light: Light, seconds: float, count: "int | None") -> None:
        if not isinstance(light, Light):
            raise TypeError("light must be a part, or a pair of a BD1606MVV, not %r" % (light,))
        super().__init__(light)
        self.cycles_left = None if count is None else check_int("count", count, 1, _MOST_CYCLES)
        self.ticks_per_ms = min(1000, int(_MOST_TICKS / 1000 / seconds))
        self.period = self.ticks(seconds)
        self.phase = 0

    def ticks(self, seconds: float) -> int:
        return int(seconds * 1000 * self.ticks_per_ms + 0.5)

    def choose(self) -> None:
        if self.cycles_left and not self.target:  # it is on its way to dark, as a fade-out is
            for channel in self.channels:
                channel.chosen_lit = False

    def advance(self, passed_ms: int) -> bool:
        while passed_ms and self.cycles_left != 0:
            stride_ms = min(passed_ms, _STRIDE_MS)
            passed_ms -= stride_ms
            phase = self.phase + stride_ms * self.ticks_per_ms
            self.phase = phase % self.period
            if self.cycles_left:
                self.cycles_left = max(0, self.cycles_left - phase // self.period)
        return self.cycles_left != 0


class _Blink(_Cycles):
    def __init__(
        self, light: Light, on_seconds: float, off_seconds: float, count: "int | None"
    ) -> None:
        super().__init__(light, on_seconds + off_seconds, count)
        self.on_ticks = self.ticks(on_seconds)
        self.chip.plan(self.channels, None)
        self.chip.check_plan()
        self.lit = False

    def show(self, fade: Fade) -> None:
        lit = self.phase < self.on_ticks
        if lit and not self.lit:
            self.chip.plan(self.channels, None)
            if not self.chip.plan_fits():
                return  # other pairs have taken its room in the budget, so it waits
            self.chip.relight(self.channels, fade)
        elif self.lit and not lit:
            self.chip.set(self.channels, 0, 0, fade)
        self.lit = lit


class _Pulse(_Cycles):
    def __init__(
        self, light: Light, low: float, high: float, seconds: float, count: "int | None"
    ) -> None:
        super().__init__(light, seconds, count)
        self.target = self.check_target("low", low)
        self.high = self.check_target("high", high)
        self.brightness = float(low)
        self.tracks = [(self.channels, self.target)]

    def level_from(self, start: int) -> int:
        rise = self.period // 2
        if self.phase < rise:
            return between(start, self.high, self.phase, rise)
        return between(self.high, start, self.phase - rise, self.period - rise)
