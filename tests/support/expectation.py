"""What a person expects a light to read, and `on()` to light. It follows `docs/api.md`."""

from dataclasses import dataclass

from pytest import approx


@dataclass(eq=False)
class Lamp:
    """A boost part, or one pair of a BD1606MVV."""

    light: object
    bits: int  # its pins, as `outputs` counts them
    brightness: float | None = 0  # None while it shows a passing step
    on_brightness: float = 1
    chosen_lit: bool = False
    motion: object = None


@dataclass(eq=False)
class Motion:
    """A fade or an effect."""

    lamps: list
    end: float

    @property
    def running(self):
        return all(lamp.motion is self for lamp in self.lamps)


def near(brightness):
    return approx(brightness, abs=1 / 65535)


class Expectation:
    def __init__(self, light):
        self.light = light
        pairs = [getattr(light, name) for name in "abc" if hasattr(light, name)] or [light]
        self.lamps = [Lamp(pair, 3 << 2 * index) for index, pair in enumerate(pairs)]
        self.mix = set()
        self.lost = False
        self.rest(self.lamps)  # an adopted chip may be lit

    def of(self, light):
        return self.lamps if light is self.light else [e for e in self.lamps if e.light is light]

    def fitted(self, lamps):
        return {lamp for lamp in lamps if lamp.bits & getattr(self.light, "outputs", 3)}

    def note_mix(self):
        lit = {lamp for lamp in self.lamps if lamp.chosen_lit}
        if self.fitted(lit):
            self.mix = {lamp for lamp in self.mix if lamp.motion}
        self.mix |= lit

    def choose(self, lamp, brightness):
        lamp.chosen_lit = brightness > 0
        lamp.on_brightness = brightness or lamp.on_brightness

    def rest(self, lamps, brightness=None):
        """A set to `brightness`, or with None to wherever each lamp is."""
        for lamp in lamps:
            lamp.brightness = lamp.light.brightness if brightness is None else brightness
            lamp.motion = None
            self.choose(lamp, lamp.brightness)
        self.note_mix()
        if brightness and lamps == self.lamps:
            self.lost = False

    def lit_by_on(self, light):
        if light is self.light and self.fitted(self.mix):
            return self.mix
        return set(self.of(light))

    def on(self, light):
        lit = self.lit_by_on(light)
        for lamp in self.of(light):
            lamp.brightness = lamp.on_brightness if lamp in lit else 0
            lamp.motion, lamp.chosen_lit = None, lamp in lit
        self.note_mix()

    def start_effect(self, light, end, endless=False):
        motion = Motion(self.of(light), end)
        for lamp in motion.lamps:
            lamp.brightness, lamp.motion = None, motion
            if not (end or endless):
                self.choose(lamp, 0)
        return motion

    def start_fade(self, light, target):
        motion = self.start_effect(light, target)
        for lamp in motion.lamps:
            self.choose(lamp, target)
        self.note_mix()
        return motion

    def finish(self, motion):
        if motion.running:
            self.rest(motion.lamps, motion.end)

    def cancel(self, motion):
        if motion.running:
            self.rest(motion.lamps)

    def lose_track(self):
        """A fade failed at a point that cannot be told from outside. A lit set starts anew."""
        self.lost = True
        for lamp in self.lamps:
            lamp.motion = None

    def check(self):
        if self.lost:
            return
        for lamp in self.lamps:
            assert lamp.light.on_brightness == near(lamp.on_brightness)
            if lamp.brightness is not None:
                assert lamp.light.brightness == near(lamp.brightness)
                assert lamp.light.is_on == (lamp.brightness > 0)
        now = [lamp.light.brightness for lamp in self.fitted(self.lamps)]
        assert self.light.brightness == near(max(now, default=0))
        assert self.light.is_on == any(now)
        lit = [lamp.on_brightness for lamp in self.fitted(self.lit_by_on(self.light))]
        assert self.light.on_brightness == near(max(lit, default=0))
