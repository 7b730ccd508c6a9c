"""`blink()` and `pulse()`."""

import asyncio

import pytest
from pytest import approx

from rohm_backlight import Fade
from rohm_backlight.curves import cie1931
from rohm_backlight.effects import blink, pulse
from support.rigs import DRIVER, PUMP

both_effects = pytest.mark.parametrize("effect", [blink, pulse])


def samples(effect, bench, times_ms):
    """The brightest LED after an update at each time, counted from now."""
    started_us, seen = bench.time_us, []
    for milliseconds in times_ms:
        bench.advance((started_us + milliseconds * 1000 - bench.time_us) / 1e6)
        effect.update()
        seen.append(max(bench.led_ma))
    return seen


def test_a_blink_is_half_a_second_lit_and_half_dark_by_default(lamp):
    light, bench = lamp
    effect = blink(light)
    assert isinstance(effect, Fade)
    full = light.max_current_ma
    seen = samples(effect, bench, (1, 498, 502, 998, 1002, 3_600_400))
    assert seen == approx([full, full, 0, 0, full, full], abs=0.001)


def test_a_blink_switches_on_the_millisecond(make_rig):
    rig = make_rig(DRIVER)
    effect = blink(rig.light, 0.1, 0.3, count=2)
    assert samples(effect, rig.bench, (99, 100, 399, 400, 499, 500, 799)) == [
        20,
        0,
        0,
        20,
        20,
        0,
        0,
    ]
    assert effect.update() is True
    rig.bench.advance(0.001)
    assert effect.update() is False


def test_a_blink_uses_the_last_setting_and_leaves_it_for_on(lamp):
    light, bench = lamp
    light.brightness = 0.3
    lit = bench.led_ma
    effect = blink(light, 0.1, 0.1, count=2)
    assert samples(effect, bench, (50, 150, 250)) == [max(lit), 0, max(lit)]
    bench.advance(60)  # the last update comes late, while it is lit
    assert effect.update() is False
    assert not any(bench.led_ma)
    light.on()
    assert (light.brightness, bench.led_ma) == (0.3, lit)


def test_a_blink_keeps_the_mix_and_writes_only_when_it_switches(make_rig):
    rig = make_rig(PUMP)
    rig.light.a.current_ma, rig.light.c.current_ma = 5, 7
    effect = blink(rig.light)
    samples(effect, rig.bench, (600, 1100))
    assert rig.bench.led_ma == (5, 5, 0, 0, 7, 7)
    rig.news()
    samples(effect, rig.bench, (100, 200))
    assert not rig.moves()


def test_a_pulse_breathes_from_dark_to_full_in_two_seconds_by_default(make_rig):
    rig = make_rig(DRIVER)
    seen = samples(pulse(rig.light), rig.bench, (250, 500, 1000, 1750, 2000, 2500))
    assert seen == approx([5, 10, 20, 5, 0, 10], abs=0.005)


def test_a_pulse_starts_and_ends_on_low(lamp):
    light, bench = lamp
    light.on()
    effect = pulse(light, 0.2, 0.6, seconds=1, count=2)
    assert light.brightness == approx(0.2, abs=1e-4)
    assert samples(effect, bench, (250, 500, 750, 1500)) == approx([8, 12, 8, 12], abs=0.25)
    bench.advance(0.49)
    assert effect.update() is True
    bench.advance(0.2)
    assert effect.update() is False
    assert light.brightness == 0.2


def test_a_pulse_reads_back_its_low_as_given(make_rig):
    light = make_rig(PUMP).light
    pulse(light, 0.3, 1, 0.002, count=1).wait()
    assert light.brightness == 0.3


def test_a_pulse_goes_through_the_curve_and_may_dip(make_rig):
    rig = make_rig(DRIVER, curve=cie1931)
    effect = pulse(rig.light, low=1, high=0.5)
    assert samples(effect, rig.bench, (1000, 2000)) == approx([20 * 0.184, 20], abs=0.01)


@pytest.mark.parametrize("seconds", [1 / 30, 0.7, 1000.5, 86_400])
def test_no_cycle_drifts_however_the_updates_fall(make_rig, seconds):
    rig = make_rig(DRIVER)
    effect = pulse(rig.light, 0.5, 1, seconds)
    times_ms = [round((cycle + share) * seconds * 1000) for cycle, share in ((1, 0.1), (2, 0.9))]
    times_ms += [round((cycle + 0.25) * seconds * 1000) for cycle in range(3, 301, 3)]
    *_, last = samples(effect, rig.bench, times_ms)
    assert last == approx(15, abs=0.4 if seconds < 0.1 else 0.01)


@both_effects
@pytest.mark.parametrize("blocking", [True, False])
def test_wait_runs_an_effect_to_its_end(make_rig, effect, blocking):
    rig = make_rig(PUMP)
    started_us = rig.bench.time_us
    fade = blink(rig.light, 0.02, 0.03, 3) if effect is blink else pulse(rig.light, 0, 1, 0.05, 3)
    fade.wait() if blocking else asyncio.run(fade.wait_async())
    assert rig.bench.time_us - started_us == approx(153_000, abs=4000)
    assert max(rig.peaks()) >= 18
    assert not any(rig.bench.led_ma)


@both_effects
@pytest.mark.parametrize(
    "later",
    [
        lambda light, fade: fade.cancel(),
        lambda light, fade: setattr(light, "brightness", 0.3),
        lambda light, fade: light.on(),
        lambda light, fade: light.off(),
        lambda light, fade: light.start_fade(0.1, 5),
        lambda light, fade: light.deinit(),
    ],
    ids=["cancel", "set", "on", "off", "fade", "deinit"],
)
@pytest.mark.parametrize("hookup", [PUMP, DRIVER], ids=str)
def test_an_effect_ends_as_a_fade_does(make_rig, hookup, effect, later):
    rig = make_rig(hookup)
    fade = effect(rig.light)
    samples(fade, rig.bench, [700])
    later(rig.light, fade)
    left = rig.bench.led_ma
    rig.bench.advance(0.5)
    assert fade.update() is False
    assert rig.bench.led_ma == left


@both_effects
def test_an_effect_first_brings_the_fade_that_it_replaces_up_to_date(make_rig, effect):
    rig = make_rig(PUMP)
    rig.light.start_fade(0.5, 0.1)
    rig.bench.advance(1)
    effect(rig.light, count=1).wait()
    rig.light.on()
    assert rig.light.brightness == 0.5


@pytest.mark.parametrize(
    ("effect", "arguments", "error", "words"),
    [
        (blink, {"on_seconds": 0}, ValueError, "on_seconds must be a number from 0.001 to 86400"),
        (blink, {"off_seconds": 0}, ValueError, "off_seconds must be a number from 0.001 to 86400"),
        (blink, {"count": 0}, ValueError, "count must be an int from 1 to 1000000000,"),
        (blink, {"light": 15}, TypeError, "light must be a part, or a pair of a BD1606MVV, not 15"),
        (pulse, {"count": 1.5}, TypeError, "count must be an int"),
        (pulse, {"seconds": 0}, ValueError, "seconds must be a number from 0.002 to 86400"),
        (pulse, {"low": -1}, ValueError, "low must be a number from 0 to 1"),
        (pulse, {"high": 2}, ValueError, "high must be a number from 0 to 1"),
        (pulse, {}, ValueError, "would draw 192.0 mA"),
    ],
)
def test_a_refused_effect_changes_nothing(make_rig, effect, arguments, error, words):
    rig = make_rig(PUMP, max_current_ma=32)
    running = rig.light.start_fade(0.5, 1000)
    with pytest.raises(error, match=words):
        effect(**{"light": rig.light} | arguments)
    assert not rig.moves()
    assert running.update() is True


def test_a_blink_that_cannot_start_within_the_budget_changes_nothing(make_rig):
    rig = make_rig(PUMP, max_current_ma=32)
    running = pulse(rig.light, 0, 0.5, 1000)
    with pytest.raises(ValueError, match=r"would draw 192\.0 mA"):
        blink(rig.light)
    assert not rig.moves()
    assert running.update() is True


def test_a_blink_that_no_longer_fits_waits_for_room(make_rig):
    rig = make_rig(PUMP, max_current_ma=32)
    blinking = blink(rig.light.a)
    assert samples(blinking, rig.bench, [600]) == [0]
    rig.light.b.current_ma = rig.light.c.current_ma = 25
    assert samples(blinking, rig.bench, (500, 1000, 1500)) == [25, 25, 25]
    rig.light.c.off()
    assert blinking.update() is True
    assert rig.bench.led_ma == (32, 32, 25, 25, 0, 0)
