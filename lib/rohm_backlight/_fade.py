"""Fades. They follow the clock, and use only small ints so that a step allocates nothing."""

from ._light import check, const, to_u16
from ._ports import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_TICKS_MASK = const(2**29 - 1)  # every platform's counter wraps at a multiple of 2**29 ms
_LONGEST_SECONDS = const(86_400)
_MOST_STEPS = const(2**14)  # times a 16-bit span, this is still a small int on 32 bits
_PAUSE_US = const(1000)
_ASYNC_PAUSE_SECONDS = 0.005


class Fade:
    """A fade in progress, from `start_fade()`."""

    def __init__(self, light: "t.Light", brightness: float, seconds: float) -> None:
        target = to_u16("brightness", brightness, 1)
        check("seconds", seconds, 0, _LONGEST_SECONDS)
        chip, lanes, linear = light._chip, light._lanes, light._linear(target)
        if chip.closed or not chip.fits(lanes, linear):
            chip.set(lanes, target, linear)  # refuses, with the reason

        self._light = light
        self._target = target
        self._settings = [(lane, lane.level, lane.linear) for lane in lanes]
        starts = [lane.lit * lane.level for lane in lanes]
        # Lanes that differ each travel from their own level, so that none jumps.
        if min(starts) == max(starts):
            self._tracks = [(lanes, starts[0])]
        else:
            self._tracks = [((lane,), lane.lit * lane.level) for lane in lanes]

        self._duration_ms = int(seconds * 1000 + 0.5)
        self._step_ms = self._duration_ms // _MOST_STEPS + 1
        self._clock = clock()
        self._started_ms = self._clock.ticks_ms()
        self._claim()
        self.update()
        light._asked = brightness

    def _claim(self) -> None:
        for lane in self._light._lanes:
            lane.fade = self

    def update(self) -> bool:
        """Bring the light to where the clock says. True until the fade has ended."""
        light = self._light
        chip = light._chip
        for lane in light._lanes:
            if lane.fade is not self:
                return False
        elapsed_ms = (self._clock.ticks_ms() - self._started_ms) & _TICKS_MASK
        if elapsed_ms >= self._duration_ms:
            self.cancel()  # so that a target which no longer fits is refused only once
            light.brightness_u16 = self._target
            if not self._target:
                # on() returns to where the fade began, not to its last faint step.
                for lane, level, linear in self._settings:
                    lane.level = level
                    lane.linear = linear
            return False

        done = elapsed_ms // self._step_ms
        steps = self._duration_ms // self._step_ms + (self._step_ms > 1)
        for lanes, start in self._tracks:
            span = self._target - start
            moved = abs(span) * done // steps
            level = start + moved if span > 0 else start - moved
            if level != lanes[0].lit * lanes[0].level:
                linear = light._linear(level)
                # Rounding, or another pair's fade, may leave no room for this step.
                if chip.fits(lanes, linear):
                    chip.set(lanes, level, linear)
                    self._claim()
        return True

    def cancel(self) -> None:
        """End the fade and leave the light where it is."""
        for lane in self._light._lanes:
            if lane.fade is self:
                lane.fade = None

    def _run(self) -> None:
        while self.update():
            self._clock.sleep_us(_PAUSE_US)

    async def _run_async(self) -> None:
        import asyncio

        while self.update():
            await asyncio.sleep(_ASYNC_PAUSE_SECONDS)
