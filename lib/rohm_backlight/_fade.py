"""Fades. They follow the clock, and use only small ints so that a step allocates nothing."""

from ._numbers import check_number, const, to_u16
from ._ports import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

LONGEST_SECONDS = const(86_400)
_TICKS_MASK = const(2**29 - 1)  # every platform's counter wraps at a multiple of 2**29 ms
_MOST_STEPS = const(2**14)  # times a 16-bit span, this is still a small int on 32 bits
_PAUSE_US = const(1000)


class Fade:
    """A fade or an effect in progress, from `start_fade()`, `blink()` or `pulse()`.

    A later set or fade on the same LEDs ends it.
    """

    def __init__(self, motion: "Motion") -> None:
        self._channels = motion.channels
        self._motion = motion
        self._clock = clock()
        self._updated_ms = self._clock.ticks_ms()
        self._broken_off = False

    def update(self) -> bool:
        """Bring the light to where the clock says. True until the fade has ended."""
        if not self._is_running():
            return False
        now_ms = self._clock.ticks_ms()
        passed_ms = (now_ms - self._updated_ms) & _TICKS_MASK
        self._updated_ms = now_ms
        motion = self._motion
        if motion.advance(passed_ms):
            motion.show(self)
            return True
        try:
            motion.chip.set(self._channels, motion.target, motion.to_linear(motion.target), self)
        except ValueError:
            self.cancel()  # so a target that no longer fits is refused only once
            raise
        if motion.target:
            for channel in self._channels:
                channel.asked = motion.brightness
        self.cancel()
        return False

    def cancel(self) -> None:
        """End the fade and leave the light where it is, as if it had been set there."""
        if self._is_running():
            for channel in self._channels:
                channel.fade = None
            self._motion.chip.remember()

    def wait(self) -> None:
        """Run the fade to its end. An error or Ctrl-C breaks it off where it is."""
        try:
            while self.update():
                self._clock.sleep_us(_PAUSE_US)
        finally:
            self._broken_off = True

    def wait_async(self) -> "t.Coroutine":
        """Await this to run the fade to its end under asyncio. Cancelling ends it where it is."""
        from ._asyncio import wait

        return wait(self)

    def _is_running(self) -> bool:
        # One that was broken off keeps its channels, so that they never take its step for a choice.
        for channel in self._channels:
            if channel.fade is not self:
                return False
        return not self._broken_off


class Motion:
    """What a `Fade` does to a light as time passes. Making one only checks it."""

    target = 0  # the level that it ends on
    brightness: float  # the caller's own number for that, if it is lit
    tracks: "list[tuple[t.Channels, int]]"  # channels that move together, and their start

    def __init__(self, light: "t.Light") -> None:
        self.chip = light._chip
        self.channels = light._channels
        curve = self.chip.curve
        self.to_linear: "t.Callable[[int], int]" = curve.to_linear if curve else int

    def start(self) -> Fade:
        """Take the light over from where any running fade has got to by now.

        What is dark stays so on its way to dark, however long that fade has gone without an update.
        """
        for channel in self.channels:
            try:
                if channel.fade and (channel.level or self.target):
                    channel.fade.update()
            except ValueError:  # its target no longer fits, which is no fault of its successor
                pass
        self.prepare()
        fade = Fade(self)
        for channel in self.channels:
            channel.record(channel.level, channel.linear, fade)
        try:
            self.choose()
            fade.update()
        except BaseException:
            fade._broken_off = True  # the caller never gets it, so it must not run on
            raise
        return fade

    def prepare(self) -> None:
        """Look at the light as it is found."""

    def choose(self) -> None:
        """Tell the channels what the program has chosen by starting this."""
        raise NotImplementedError

    def advance(self, passed_ms: int) -> bool:
        """Let time pass. False once the motion is over."""
        raise NotImplementedError

    def level_from(self, start: int) -> int:
        """The level at this moment, of channels that began at `start`."""
        raise NotImplementedError

    def show(self, fade: Fade) -> None:
        """Bring the LEDs to this moment."""
        for channels, start in self.tracks:
            level = self.level_from(start)
            for channel in channels:
                if channel.level != level:
                    linear = self.to_linear(level)
                    # Rounding, or another pair's fade, may leave no room in the budget for it.
                    self.chip.plan(channels, linear)
                    if self.chip.plan_fits():
                        self.chip.set(channels, level, linear, fade)
                    break

    def check_target(self, name: str, brightness: float) -> int:
        """Return the level of `brightness`, or raise what setting it now would."""
        level = to_u16(name, brightness, 1)
        self.chip.plan(self.channels, self.to_linear(level))
        self.chip.check_plan()
        return level


class Ramp(Motion):
    """The motion of `start_fade()`: a straight line from where the light is to a target."""

    def __init__(self, light: "t.Light", brightness: float, seconds: float) -> None:
        super().__init__(light)
        self.target = self.check_target("brightness", brightness)
        self.brightness = float(brightness)
        self.duration_ms = int(check_number("seconds", seconds, 0, LONGEST_SECONDS) * 1000 + 0.5)
        self.elapsed_ms = 0

    def prepare(self) -> None:
        self.starts = {channel: _exact_level(channel, self.target) for channel in self.channels}
        # Channels that differ each travel from their own level, so that none jumps.
        levels = [round(self.starts[channel]) for channel in self.channels]
        if min(levels) == max(levels):
            self.tracks = [(self.channels, min(levels))]
        else:
            self.tracks = [((channel,), level) for channel, level in zip(self.channels, levels)]

    def choose(self) -> None:
        for channel in self.channels:
            channel.chosen_lit = self.target > 0
            if self.target:
                channel.on_level, channel.on_linear = self.target, self.to_linear(self.target)
                channel.asked = self.brightness
        self.chip.remember()

    def advance(self, passed_ms: int) -> bool:
        self.elapsed_ms += passed_ms
        return self.elapsed_ms < self.duration_ms

    def level_from(self, start: int) -> int:
        return between(start, self.target, self.elapsed_ms, self.duration_ms)


def _exact_level(channel: "t.Channel", target: int) -> float:
    """Where it starts for `target`: its level, with the fraction that a running fade has reached.

    Without that, a slow fade that is started afresh on each turn of a loop would never move.
    """
    ramp = channel.fade._motion if channel.fade and channel.fade._is_running() else None
    if not isinstance(ramp, Ramp) or not (channel.level or target):
        return channel.level
    start = ramp.starts[channel]
    return start + (ramp.target - start) * (ramp.elapsed_ms / ramp.duration_ms)


def between(start: int, end: int, done: int, total: int) -> int:
    """The level `done / total` of the way from `start` to `end`, rounded towards `start`."""
    stride = total // _MOST_STEPS + 1  # a long time is counted in strides, to keep the ints small
    steps = (total + stride - 1) // stride
    moved = abs(end - start) * (done // stride) // steps
    return start + moved if end > start else start - moved
