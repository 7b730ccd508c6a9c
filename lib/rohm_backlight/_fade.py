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
        for channel in self._channels:
            channel.follow(self)
        try:
            self.update()
        except BaseException:
            self.cancel()  # the caller never gets it, so it must not run on
            raise

    def update(self) -> bool:
        """Bring the light to where the clock says. True until the fade has ended."""
        for channel in self._channels:
            if channel.fade is not self:
                return False
        now_ms = self._clock.ticks_ms()
        passed_ms = (now_ms - self._updated_ms) & _TICKS_MASK
        self._updated_ms = now_ms
        if self._motion.advance(passed_ms):
            self._motion.show(self)
            return True
        try:
            self._motion.finish(self)
        finally:
            self.cancel()  # so a target that no longer fits is refused only once
        return False

    def cancel(self) -> None:
        """End the fade and leave the light where it is."""
        for channel in self._channels:
            if channel.fade is self:
                channel.follow(None)

    def wait(self) -> None:
        """Run the fade to its end. An error or Ctrl-C ends it where it is."""
        try:
            while self.update():
                self._clock.sleep_us(_PAUSE_US)
        finally:
            self.cancel()

    def wait_async(self) -> "t.Coroutine":
        """Await this to run the fade to its end under asyncio. Cancelling ends it where it is."""
        from ._asyncio import wait

        return wait(self)


class Motion:
    """What a `Fade` does to some channels of a chip as time passes."""

    def __init__(self, chip: "t.Chip", channels: "t.Channels") -> None:
        self.chip = chip
        self.channels = channels

    def advance(self, passed_ms: int) -> bool:
        """Let time pass. False once the motion is over."""
        raise NotImplementedError

    def show(self, fade: Fade) -> None:
        """Bring the LEDs to this moment."""
        raise NotImplementedError

    def finish(self, fade: Fade) -> None:
        """Bring the LEDs to the end."""
        raise NotImplementedError

    def to_linear(self, level: int) -> int:
        return self.chip.curve.to_linear(level) if self.chip.curve else level

    def check_target(self, name: str, brightness: float) -> int:
        """Return the level of `brightness`, or raise what setting it now would."""
        level = to_u16(name, brightness, 1)
        self.chip.plan(self.channels, self.to_linear(level))
        self.chip.check_plan()
        return level

    def step_to(self, channels: "t.Channels", level: int, fade: Fade) -> None:
        for channel in channels:
            if channel.level != level:
                linear = self.to_linear(level)
                # Rounding, or another pair's fade, may leave no room in the budget for this step.
                self.chip.plan(channels, linear)
                if self.chip.plan_fits():
                    self.chip.set(channels, level, linear, fade)
                return

    def end_on(self, level: int, brightness: float, fade: Fade) -> None:
        self.chip.set(self.channels, level, self.to_linear(level), fade)
        for channel in self.channels:
            channel.read_back_as(brightness)


class Ramp(Motion):
    """The motion of `start_fade()`: a straight line from where the light is to a target."""

    def __init__(
        self, chip: "t.Chip", channels: "t.Channels", brightness: float, seconds: float
    ) -> None:
        super().__init__(chip, channels)
        self.target = self.check_target("brightness", brightness)
        self.brightness = float(brightness)
        self.duration_ms = int(check_number("seconds", seconds, 0, LONGEST_SECONDS) * 1000 + 0.5)
        self.elapsed_ms = 0

        # A start keeps its fraction of a level. Without that, a slow fade that is
        # started afresh on each turn of a loop would never move.
        self.starts: "dict[t.Channel, float]" = {}
        for channel in channels:
            replaced = take_over(channel)
            if isinstance(replaced, Ramp):
                self.starts[channel] = replaced.exact_level(channel)
            else:
                self.starts[channel] = channel.level

        levels = [round(self.starts[channel]) for channel in channels]
        if any(levels):  # then no lit pair goes dark ahead of the rest, and drops out of the mix
            for index, channel in enumerate(channels):
                if channel.level and not levels[index]:
                    levels[index] = 1

        # Channels that differ each travel from their own level, so that none jumps.
        if min(levels) == max(levels):
            self.tracks = [(channels, min(levels))]
        else:
            self.tracks = [((channel,), level) for channel, level in zip(channels, levels)]

    def exact_level(self, channel: "t.Channel") -> float:
        start = self.starts[channel]
        return start + (self.target - start) * (self.elapsed_ms / self.duration_ms)

    def advance(self, passed_ms: int) -> bool:
        self.elapsed_ms += passed_ms
        return self.elapsed_ms < self.duration_ms

    def show(self, fade: Fade) -> None:
        for channels, start in self.tracks:
            level = between(start, self.target, self.elapsed_ms, self.duration_ms)
            self.step_to(channels, level, fade)

    def finish(self, fade: Fade) -> None:
        self.end_on(self.target, self.brightness, fade)


def take_over(channel: "t.Channel") -> "Motion | None":
    """Get a channel ready for a new motion. Return the one that it replaces, if one is running."""
    fade = channel.fade
    try:
        replaced = fade._motion if fade and fade.update() else None
    except ValueError:  # its target no longer fits, which is no fault of its successor
        replaced = None
    # on() returns to where a fade to dark began, however often that is started afresh.
    if not (isinstance(replaced, Ramp) and replaced.target == 0):
        channel.remember()
    return replaced


def between(start: int, end: int, done: int, total: int) -> int:
    """The level `done / total` of the way from `start` to `end`, rounded towards `start`."""
    stride = total // _MOST_STEPS + 1  # a long time is counted in strides, to keep the ints small
    steps = (total + stride - 1) // stride
    moved = abs(end - start) * (done // stride) // steps
    return start + moved if end > start else start - moved
