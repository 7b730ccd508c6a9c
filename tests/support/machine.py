"""A state machine that looks for any use of a driver that breaks a rule or surprises.

It draws a wiring, platform, timer and curve. Then it makes random sets, fades, effects, output
changes, resets, reboots, waits, bad values, faults and failed steps.
"""

import asyncio
from bisect import bisect_left
from contextlib import ExitStack, nullcontext
from math import inf, nan

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from rohm_backlight.curves import cie1931, gamma
from rohm_backlight.effects import blink, pulse
from rohm_backlight_mock import Bench
from support.expectation import Expectation
from support.rigs import EVERY_HOOKUP, PLATFORMS, Rig
from support.sabotage import sabotage

CURVES = {"none": None, "cie": cie1931, "gamma": gamma(2.2), "root": gamma(0.5)}
IDEAL = {
    "none": lambda x: x,
    "cie": lambda x: x / 9.033 if x <= 0.08 else ((x + 0.16) / 1.16) ** 3,
    "gamma": lambda x: x**2.2,
    "root": lambda x: x**0.5,
}
SHARES = st.sampled_from([0, 1, 1e-9, 0.004, 0.5, 0.993, 0.998]) | st.floats(0, 1)
SECONDS = st.sampled_from([0, 0.001, 0.004, 0.012])
WHICH = st.sampled_from("*abc")
# No failure, mostly; or the step to fail, with what, and whether it lands first.
FAILURES = st.sampled_from(
    [None] * 90
    + [
        (step, error, landed)
        for step in range(8)
        for error in (OSError, KeyboardInterrupt)
        for landed in (False, True)
    ]
)
TIMERS = [{}, {"bits": 10}, {"bits": 12}, {"notch": True}]


def stretched(ideal, least, most):
    """`ideal`, over only the brightnesses at which it gives from `least` to `most`."""
    low, high = (
        bisect_left(range(4097), end, key=lambda n: ideal(n / 4096)) for end in (least, most)
    )
    return lambda x: ideal((low + x * (high - low)) / 4096) if 0 < x < 1 else x


def machine_for(part):
    hookups = [hookup for hookup in EVERY_HOOKUP if hookup.part == part]

    class Machine(_Machine):
        steps = 0

        @initialize(
            hookup=st.sampled_from(hookups),
            platform=st.sampled_from(PLATFORMS),
            curve=st.sampled_from(list(CURVES)),
            data=st.data(),
        )
        def build(self, hookup, platform, curve, data):
            self.start(hookup, platform, curve, lambda *values: data.draw(st.sampled_from(values)))

    return Machine


class _Machine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.stack = ExitStack()
        self.fades = {}  # each with the motion that is expected of it
        self.sick = False  # a hardware fault is in force
        self.in_doubt = False  # the last call that could move a wire failed

    def start(self, hookup, platform, curve, pick):
        self.pump = not hookup.dim
        if self.pump:
            other_bus = {"micropython": "soft", "linux": "blinka"}.get(platform)
            options = {
                "max_current_ma": pick(20, 32, 25, 0.5),
                "capacitor_uf": pick(1, 10),
                "outputs": pick(0x3F, 0x0F, 0x3F, 0x14),
                "bench": {"en_clears": pick(False, True)},
                "i2c": {other_bus: pick(False, True)} if other_bus else {},
            }
        else:
            least_ohms = 12_000 if hookup.part == "BD6592MUV" else 19_200
            if hookup.dim == "ISET" and hookup.lit_without_code:
                least_ohms = 24_000  # or the DAC's 0 V is too much before any driver runs
            fastest = (9_900, 10_500)[hookup.part != "BD6581GU"]
            top = fastest if hookup.dim in ("PWMDRV", "PWM") else 1_050
            options = {
                "riset_ohms": pick(24_000, least_ohms, 48_000),
                "supply_ms": pick(5, 0.1),
                "pwm": {"frequency": pick(200, 95, 100, 1000, top), **pick(*TIMERS)},
                "dac": {"bits": pick(8, 12, 16)},
            }

        def open_bench(*args, **kwargs):
            return self.stack.enter_context(Bench(*args, **kwargs))

        options["stretch"] = pick(False, True)
        self.rig = Rig(open_bench, hookup, platform, curve=CURVES[curve], **options)
        self.bench, self.light, self.ideal = self.rig.bench, self.rig.light, IDEAL[curve]
        self.full_ma = options["max_current_ma"] if self.pump else 480_000 / options["riset_ohms"]
        if options["stretch"]:
            least = self.light.min_current_ma / self.full_ma
            self.ideal = stretched(
                self.ideal, least, 1 if hookup.dim in ("", "ISET") else 1 - least
            )
        self.expected = Expectation(self.light)
        # How far the LEDs may be from the driver's word: a count of the timer or DAC.
        coarse_dac = hookup.dim == "ISET" and platform != "micropython"
        self.slack_ma = 0 if self.pump else self.full_ma * (0.022 if coarse_dac else 0.001)
        self.ceiling = self.rig.reported()

    def teardown(self):
        with self.stack:
            if hasattr(self, "light"):
                self.bench.clear()
                self.light.deinit()
                assert not any(self.bench.led_ma)
                assert not self.rig.high_pins()

    @invariant()
    def reads_as_expected(self):
        self.expected.check()

    def lamp(self, which):
        return getattr(self.light, which) if self.pump and which != "*" else self.light

    def act(self, operation, failure=None, asked_ma=0, moves=True):
        """Run one operation, then check the wires against what was asked and is reported."""
        type(self).steps += 1
        rig, done = self.rig, False
        self.refused = False
        before, transfers = rig.reported(), len(self.bench.transfers)
        with sabotage(*failure) if failure else nullcontext():
            try:
                operation()
                done = True
            except ValueError as refusal:
                if "120" not in str(refusal):
                    raise
                self.refused = True
            except (OSError, KeyboardInterrupt):
                if not (failure or self.sick):
                    raise
                self.in_doubt = True
        assert not self.bench.violations

        after = rig.reported()
        # A call that broke off may have got as far as what it asked for.
        limit = after if done else [max(each, asked_ma) for each in after]
        self.ceiling = list(map(max, self.ceiling, before, limit))
        if not self.sick:
            for peak, ceiling in zip(rig.peaks(), self.ceiling, strict=True):
                assert peak <= ceiling + self.slack_ma + 1e-6
        if not self.sick and ((done and moves) or not self.in_doubt):
            assert self.bench.led_ma == pytest.approx(after, abs=self.slack_ma + 1e-6)
        # Behind a low EN, a BD1606MVV keeps its old setting until a call reaches it.
        if done and moves and (not self.pump or len(self.bench.transfers) > transfers):
            self.in_doubt = False
        if not (self.in_doubt or self.sick):
            self.ceiling = after
        if self.pump:
            assert not getattr(rig.i2c, "_locked", False)
        return done

    def assert_near(self, lamp, wanted_ma):
        """The setting is the nearest that the chip can do, give or take its coarsest step."""
        wanted_ma = min(max(wanted_ma, lamp.min_current_ma), lamp.max_current_ma)
        gap_ma = 0.25 if self.pump else max(lamp.min_current_ma, self.full_ma * 0.02)
        assert abs(lamp.current_ma - wanted_ma) <= gap_ma + self.full_ma * 0.003

    @rule(which=WHICH, share=SHARES, unit=st.sampled_from(["float", "u16", "mA"]), failure=FAILURES)
    def set(self, which, share, unit, failure):
        lamp = self.lamp(which)
        name, value = {
            "float": ("brightness", share),
            "u16": ("brightness_u16", round(share * 65535)),
            "mA": ("current_ma", share * self.full_ma),
        }[unit]
        wanted_ma = self.full_ma * (share if unit == "mA" else self.ideal(share))
        done = self.act(lambda: setattr(lamp, name, value), failure, self.most_for(wanted_ma))
        lamps = self.expected.of(lamp)
        if not value:  # going dark stands, even if it fails
            self.expected.rest(lamps, 0)
        elif done:
            shown = lamps[0].light  # the chip itself shows nothing if it has no outputs
            self.assert_near(shown, wanted_ma)
            assert shown.is_on
            self.expected.rest(lamps, shown.brightness if unit == "mA" else share)

    def most_for(self, wanted_ma):
        return wanted_ma + max(self.light.min_current_ma, self.full_ma * 0.025)

    @rule(which=WHICH, name=st.sampled_from(["on", "off", "toggle"]), failure=FAILURES)
    def switch(self, which, name, failure):
        lamp = self.lamp(which)
        on = not lamp.is_on if name == "toggle" else name == "on"
        promised = lamp.on_brightness
        done = self.act(getattr(lamp, name), failure, self.full_ma * on)
        if not on:
            assert not lamp.is_on
            self.expected.rest(self.expected.of(lamp), 0)
        elif done:
            assert lamp.brightness == pytest.approx(promised, abs=1 / 65535)
            assert lamp.is_on or not self.light.outputs
            self.expected.on(lamp)

    def update(self, fade, failure=None):
        """Return whether the fade may still be running."""
        motion, said = self.fades[fade], []
        done = self.act(lambda: said.append(fade.update()), failure, self.full_ma, moves=False)
        assert self.expected.lost or motion.running or said == [False]
        if self.refused:
            self.expected.cancel(motion)
        elif said == [False]:
            self.expected.finish(motion)
        return not done or said[0]

    def catch_up(self):
        """A new fade first updates the one that it replaces, which may be on its way to full.

        Updates take time, so they are repeated until the new fade will find nothing to do.
        """
        for _ in range(5):
            started_us = self.bench.time_us
            if any([self.update(fade) for fade in self.fades]):
                self.ceiling = [max(each, self.full_ma) for each in self.ceiling]
            if self.bench.time_us == started_us and not self.sick:
                return
        self.expected.lose_track()

    def begin(self, start, expect, failure=None, most_ma=None, blocking=False):
        """Start a fade or an effect. Unless `start` blocks until its end, keep it for later."""
        self.catch_up()
        made = []
        most_ma = self.full_ma if most_ma is None else most_ma
        done = self.act(lambda: made.append(start()), failure, most_ma, moves=blocking)
        if not done:
            if not self.refused:
                self.expected.lose_track()
        elif blocking:
            self.expected.finish(expect())
        else:
            self.fades[made[0]] = expect()
            if len(self.fades) > 3:
                self.cancel(0)
        return done

    @precondition(lambda self: self.fades)
    @rule(index=st.integers(0, 2))
    def cancel(self, index):
        fade = list(self.fades)[index % len(self.fades)]
        fade.cancel()
        self.expected.cancel(self.fades.pop(fade))

    @rule(which=WHICH, share=SHARES, seconds=SECONDS, blocking=st.booleans(), failure=FAILURES)
    def fade(self, which, share, seconds, blocking, failure):
        lamp = self.lamp(which)

        def run():
            if blocking:
                lamp.fade_to(share, seconds)
            else:
                asyncio.run(lamp.fade_to_async(share, seconds))

        most_ma = self.most_for(self.full_ma * self.ideal(share))
        if self.begin(run, lambda: self.expected.start_fade(lamp, share), failure, most_ma, True):
            shown = self.expected.of(lamp)[0].light
            assert shown.brightness == pytest.approx(share, abs=1 / 65535)

    @rule(which=WHICH, share=SHARES, seconds=st.sampled_from([0.005, 0.05, 2, 100]))
    def start_fade(self, which, share, seconds):
        lamp = self.lamp(which)
        self.begin(
            lambda: lamp.start_fade(share, seconds), lambda: self.expected.start_fade(lamp, share)
        )

    @rule(which=WHICH, low=SHARES, high=st.none() | SHARES, count=st.sampled_from([None, 1, 3]))
    def start_effect(self, which, low, high, count):
        lamp = self.lamp(which)

        def start():
            if high is None:
                return blink(lamp, 0.001, 0.02, count)
            return pulse(lamp, low, high, 0.02, count)

        end = 0 if high is None else low
        self.begin(start, lambda: self.expected.start_effect(lamp, end, endless=not count))

    @rule(which=WHICH, high=st.none() | SHARES, blocking=st.booleans(), failure=FAILURES)
    def run_effect(self, which, high, blocking, failure):
        lamp = self.lamp(which)
        most_ma = self.most_for(self.full_ma * (1 if high is None else self.ideal(high)))

        def run():
            self.ceiling = [max(each, most_ma) for each in self.ceiling]
            effect = (
                blink(lamp, 0.002, 0.001, 2) if high is None else pulse(lamp, 0, high, 0.006, 1)
            )
            effect.wait() if blocking else asyncio.run(effect.wait_async())

        if self.begin(run, lambda: self.expected.start_effect(lamp, 0), failure, 0, True):
            assert not lamp.is_on

    @rule(seconds=st.sampled_from([0, 1e-5, 0.003, 0.0101, 1, 3600]), failure=FAILURES)
    def wait_and_update(self, seconds, failure):
        self.act(lambda: self.bench.advance(seconds), moves=False)
        for fade in self.fades:
            self.update(fade, failure)

    @precondition(lambda self: self.pump)
    @rule(outputs=st.integers(0, 63), slow=st.booleans(), failure=FAILURES)
    def change_outputs(self, outputs, slow, failure):
        light = self.light
        most_ma = max(pair.current_ma for pair in (light.a, light.b, light.c))
        if self.act(lambda: setattr(light, "outputs", outputs), failure, most_ma):
            self.expected.note_mix()
        hertz = 250_000 if slow and self.rig.arguments["capacitor_uf"] == 10 else 1_000_000
        if self.act(lambda: setattr(light, "pump_frequency", hertz), failure) and not self.sick:
            assert not any(self.bench.led_ma) or self.bench.registers[3] >> 6 == (hertz == 250_000)

    @rule(read=st.booleans(), failure=FAILURES)
    def reset(self, read, failure):
        name = "reset" if not self.pump else "read_registers" if read else "restore"
        self.act(getattr(self.light, name), failure)

    @precondition(lambda self: not (self.sick or self.in_doubt))
    @rule(adopt=st.booleans())
    def soft_reboot(self, adopt):
        adopt = adopt and self.pump
        before = self.bench.led_ma

        def reboot():
            self.light = self.rig.light = self.rig.make(**({"reset": False} if adopt else {}))

        self.fades.clear()
        self.act(reboot)
        self.expected = Expectation(self.light)
        assert self.bench.led_ma == tuple(current * adopt for current in before)

    @rule(
        which=WHICH,
        name=st.sampled_from(["brightness", "brightness_u16", "current_ma"]),
        value=st.sampled_from([-0.001, -1, 65536, nan, inf, "1", None, True]),
    )
    def bad_value(self, which, name, value):
        def refused():
            with pytest.raises((TypeError, ValueError)):
                setattr(self.lamp(which), name, value)
            assert not self.rig.news()

        self.rig.news()
        self.act(refused, moves=False)

    @precondition(lambda self: not self.sick)
    @rule(choice=st.integers(0, 8), transfer=st.integers(1, 4), landed=st.booleans())
    def inject(self, choice, transfer, landed):
        faults = ["supply-dip", "over-temperature", "open-string"]
        if not self.pump:
            faults += ["shorted-leds", "missing-diode"]
        else:
            faults += ["self-reset", "nack", "timeout"]
            faults += ["bus-lock"] * hasattr(self.rig.i2c, "try_lock")
        fault = faults[choice % len(faults)]
        options = {"transfer": transfer, "landed": landed} if fault in ("nack", "timeout") else {}
        self.sick = True
        self.act(lambda: self.bench.inject(fault, **options), moves=False)

    @precondition(lambda self: self.sick)
    @rule()
    def repair(self):
        """The chips cannot report a fault, so the program has to ask for the repair."""
        self.bench.clear()
        self.bench.advance(0.011)
        self.rig.news()
        self.sick, self.in_doubt = False, True
        self.ceiling = [self.full_ma] * len(self.ceiling)
        assert self.act(self.light.restore if self.pump else self.light.reset)
