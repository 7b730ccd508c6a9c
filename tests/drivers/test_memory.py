"""`on()` gives the last lit setting that the program chose, and never a passing step."""

import asyncio
from contextlib import suppress

import pytest
from pytest import approx

from rohm_backlight.effects import blink, pulse
from support.rigs import DRIVER, PUMP
from support.sabotage import sabotage

both_families = pytest.mark.parametrize("hookup", [PUMP, DRIVER], ids=str)
FOUR_LEDS = 0x0F  # pair C is not fitted


def run(bench, seconds, *fades):
    for _ in range(round(seconds * 10)):
        bench.advance(0.1)
        for fade in fades:
            fade.update()


def test_a_new_light_comes_on_at_full(lamp):
    light, _ = lamp
    assert (light.on_brightness, light.is_on) == (1, False)


@pytest.mark.parametrize("wake", ["on", "off on", "toggle toggle"])
@pytest.mark.parametrize(
    "start",
    [lambda light: light.start_fade(0, 2), pulse, blink, lambda light: pulse(light, 0.1, 0.3)],
    ids=["fade-out", "pulse", "blink", "lit-pulse"],
)
@both_families
def test_a_touch_during_a_fade_out_or_an_effect_gives_the_setting_back(
    make_rig, hookup, start, wake
):
    rig = make_rig(hookup)
    rig.light.brightness = 0.8
    fade = start(rig.light)
    run(rig.bench, 1.4, fade)
    assert rig.light.on_brightness == 0.8
    for name in wake.split():
        getattr(rig.light, name)()
    assert fade.update() is False
    assert (rig.light.brightness, rig.bench.led_ma[0]) == (0.8, approx(16, abs=0.001))


def test_a_fades_target_counts_from_its_start_and_on_goes_straight_there(lamp):
    light, bench = lamp
    light.brightness = 0.2
    fade = light.start_fade(0.7, 1)
    assert light.on_brightness == 0.7
    run(bench, 0.5, fade)
    light.on()
    assert (fade.update(), light.brightness) == (False, 0.7)
    assert max(bench.led_ma) == approx(14, abs=0.25)


def test_a_fade_out_keeps_the_target_of_the_fade_that_it_replaced(lamp):
    light, bench = lamp
    run(bench, 0.5, light.start_fade(0.9, 1))
    light.fade_to(0, 0.02)
    light.fade_to(light.on_brightness, 0.02)
    assert light.brightness == 0.9


@pytest.mark.parametrize("target", [0, 1])
def test_cancel_chooses_where_the_light_is(lamp, target):
    light, bench = lamp
    light.brightness = 0.5
    fade = light.start_fade(target, 1)
    run(bench, 0.5, fade)
    fade.cancel()
    light.fade_to(0, 0.02)
    assert light.on_brightness == approx((0.5 + target) / 2, abs=0.005)


def test_a_pulse_that_ends_lit_rests_on_its_low(lamp):
    light, _ = lamp
    light.brightness = 0.8
    pulse(light, 0.2, 0.6, 0.01, count=1).wait()
    light.off()
    assert light.on_brightness == 0.2


@both_families
@pytest.mark.parametrize("blocking", [True, False])
def test_an_error_chooses_nothing(make_rig, hookup, blocking):
    rig = make_rig(hookup)
    rig.light.brightness = 0.8
    fade = rig.light.start_fade(0, 0.1)
    with sabotage(12, OSError, False), pytest.raises(OSError, match="5"):
        fade.wait() if blocking else asyncio.run(fade.wait_async())
    fade.cancel()
    assert 0 < rig.light.brightness < 0.8
    rig.light.on()
    assert rig.light.brightness == 0.8


@both_families
@pytest.mark.parametrize(("touch_first", "left"), [(True, 0.8), (False, 0.4)])
def test_under_asyncio_on_wakes_and_a_cancelled_task_chooses(make_rig, hookup, touch_first, left):
    light = make_rig(hookup).light
    light.brightness = 0.8

    async def main():
        task = asyncio.create_task(light.fade_to_async(0, 0.2))
        await asyncio.sleep(0.1)
        task.cancel()
        if touch_first:
            light.on()
        with suppress(asyncio.CancelledError):
            await task

    asyncio.run(main())
    assert light.brightness == light.on_brightness == approx(left, abs=0.03)


@pytest.mark.parametrize("seconds", [0, 1])
def test_a_fade_that_is_refused_for_its_frequency_chooses_nothing(make_rig, seconds):
    rig = make_rig(DRIVER)
    rig.light.brightness = 0.8
    rig.light.off()
    rig.pwm.freq(50)
    with pytest.raises(ValueError, match="runs at 50 Hz"):
        rig.light.start_fade(0.1, seconds)
    rig.light.fade_to(0, seconds)
    assert rig.light.on_brightness == 0.8


@pytest.mark.parametrize(
    "earlier",
    [
        lambda light: pulse(light.b, high=0.3),
        lambda light: pulse(light, high=0.3),
        lambda light: light.start_fade(0, 1),
        lambda light: blink(light.c),
    ],
    ids=["pair-pulse", "chip-pulse", "fade-out", "blink"],
)
def test_a_pair_that_was_never_chosen_stays_dark_beside_one_that_was(make_rig, earlier):
    rig = make_rig(PUMP)
    earlier(rig.light)
    rig.light.a.current_ma = 6
    rig.light.off()
    rig.light.on()
    assert rig.bench.led_ma == (6, 6, 0, 0, 0, 0)


@both_families
@pytest.mark.parametrize("seconds", [0, 2])
@pytest.mark.parametrize(
    "start",
    [blink, pulse, lambda light: light.start_fade(1, 2)],
    ids=["blink", "pulse", "fade"],
)
def test_a_dark_light_stays_dark_in_a_fade_to_0_after_a_forgotten_fade(
    make_rig, hookup, start, seconds
):
    rig = make_rig(hookup)
    forgotten = start(rig.light)
    if start is blink:
        run(rig.bench, 0.6, forgotten)  # into its dark half
    rig.bench.advance(60.5)
    assert not rig.light.is_on
    rig.news()
    rig.light.fade_to(0, seconds)
    assert not rig.moves()
    assert forgotten.update() is False


def test_a_fade_in_that_has_not_yet_lit_leaves_nothing_to_fade_out(lamp):
    light, bench = lamp
    run(bench, 0.6, light.start_fade(0.01, 500))  # 0.8 of the first count
    light.start_fade(0, 2)
    assert not any(bench.led_ma)


class TestTheMix:
    @pytest.fixture
    def rig(self, make_rig):
        rig = make_rig(PUMP)
        rig.light.a.current_ma, rig.light.b.current_ma = 2, 4
        return rig

    def after_on(self, rig):
        promised = rig.light.on_brightness
        rig.light.on()
        assert rig.light.brightness == promised
        return rig.bench.led_ma[::2]

    @pytest.mark.parametrize("effect", [blink, pulse])
    @pytest.mark.parametrize("seconds", [0.3, 0.7, 2.1])
    def test_an_effect_on_the_chip_leaves_it(self, rig, effect, seconds):
        run(rig.bench, seconds, effect(rig.light, count=1))
        assert self.after_on(rig) == (2, 4, 0)

    @pytest.mark.parametrize("seconds", [0.3, 0.7])
    def test_the_chips_on_ends_the_blink_of_a_pair_that_is_not_in_it(self, rig, seconds):
        blinking = blink(rig.light.c)
        run(rig.bench, seconds, blinking)
        assert self.after_on(rig) == (2, 4, 0)
        assert blinking.update() is False

    @pytest.mark.parametrize("seconds", [0.5, 1.5, 3])
    def test_pairs_that_fade_out_together_come_back_together(self, rig, seconds):
        run(rig.bench, seconds, rig.light.a.start_fade(0, 1), rig.light.b.start_fade(0, 2))
        assert self.after_on(rig) == (2, 4, 0)

    @pytest.mark.parametrize(
        "meanwhile",
        [
            lambda light: light.restore(),
            lambda light: light.b.on(),
            lambda light: setattr(light, "outputs", 0x3F),
        ],
        ids=["restore", "on", "outputs"],
    )
    @pytest.mark.parametrize("whole_chip", [False, True])
    def test_a_pair_stays_in_it_until_it_rests_dark(self, rig, meanwhile, whole_chip):
        run(rig.bench, 0.9, (rig.light if whole_chip else rig.light.a).start_fade(0, 1))
        meanwhile(rig.light)
        assert self.after_on(rig) == (2, 4, 0)

    @pytest.mark.parametrize("effect", [blink, pulse])
    def test_pairs_whose_effects_end_dark_together_come_back_together(self, rig, effect):
        run(rig.bench, 2.1, effect(rig.light.a, count=1), effect(rig.light.b, count=1))
        assert self.after_on(rig) == (2, 4, 0)

    def test_a_pair_that_blinks_without_end_counts_as_lit(self, rig):
        blink(rig.light.b)
        rig.light.a.off()
        assert self.after_on(rig) == (0, 4, 0)

    def test_the_faintest_pair_is_in_it(self, rig):
        rig.light.c.brightness_u16 = 1
        rig.light.off()
        assert self.after_on(rig) == (2, 4, 0.5)

    def test_a_pair_that_went_dark_beside_a_lit_one_stays_dark(self, rig):
        rig.light.a.fade_to(0, 0.01)
        rig.light.off()
        assert self.after_on(rig) == (0, 4, 0)

    def test_a_pair_joins_it_as_its_fade_starts(self, rig):
        rig.light.off()
        rig.light.c.start_fade(0.5, 1)
        rig.light.off()
        assert self.after_on(rig) == (0, 0, 10)

    def test_a_set_on_a_pair_that_was_fading_out_keeps_it_in(self, rig):
        rig.light.a.start_fade(0, 1)
        rig.light.b.current_ma = 5
        rig.light.a.current_ma = 3
        rig.light.off()
        assert self.after_on(rig) == (3, 5, 0)

    def test_pairs_that_a_set_on_another_has_stranded_keep_their_target(self, rig):
        fade = rig.light.start_fade(1, 1)
        run(rig.bench, 0.5, fade)
        rig.light.c.current_ma = 1
        fade.cancel()
        assert self.after_on(rig) == (20, 20, 1)

    def test_a_pair_that_was_cancelled_lit_is_in_it(self, rig):
        blink(rig.light.c).cancel()
        rig.light.off()
        assert self.after_on(rig) == (2, 4, 20)


class TestAPairThatIsLeftOut:
    @pytest.fixture
    def rig(self, make_rig):
        rig = make_rig(PUMP, outputs=FOUR_LEDS)
        rig.light.brightness = 1
        return rig

    def test_it_counts_for_nothing_in_the_chips_readings(self, rig):
        light = rig.light
        light.a.brightness = light.b.brightness = 0.1
        assert (light.brightness, light.on_brightness, light.current_ma) == (0.1, 0.1, 2)
        light.brightness -= 0.05
        assert rig.bench.led_ma == (1, 1, 1, 1, 0, 0)

    def test_the_chip_is_dark_without_it_and_toggles_on(self, rig):
        rig.light.a.off()
        rig.light.b.off()
        assert (rig.light.is_on, rig.light.c.is_on) == (False, True)
        rig.light.toggle()
        assert rig.bench.led_ma == (0, 0, 20, 20, 0, 0)

    def test_it_keeps_a_setting_that_it_was_given_in_the_dark(self, rig):
        rig.light.c.off()
        rig.light.off()
        rig.light.c.current_ma = 3
        rig.light.on()
        rig.light.outputs = 0x3F
        assert rig.bench.led_ma == (20, 20, 20, 20, 3, 3)

    def test_on_lights_the_rest_if_the_whole_mix_is_left_out(self, rig):
        rig.light.current_ma = 5
        rig.light.b.off()
        rig.light.c.off()
        rig.light.outputs = 0x3C
        rig.light.on()
        assert rig.bench.led_ma == (0, 0, 5, 5, 5, 5)

    def test_it_is_the_mix_once_it_is_fitted_and_lit(self, rig):
        rig.light.off()
        rig.light.c.current_ma = 3
        rig.light.outputs = 0x3F
        rig.light.on()
        assert rig.bench.led_ma == (0, 0, 0, 0, 3, 3)

    def test_with_no_outputs_on_gives_nothing(self, rig):
        rig.light.outputs = 0
        assert (rig.light.brightness, rig.light.on_brightness, rig.light.is_on) == (0, 0, False)
