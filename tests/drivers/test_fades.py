import asyncio
from itertools import pairwise
from math import exp

import pytest
from pytest import approx

from rohm_backlight.curves import cie1931
from rohm_backlight.effects import pulse
from rohm_backlight_mock.events import DutyWrite
from support.rigs import DRIVER, PUMP
from support.sabotage import sabotage


def blocking(light, bench, brightness, seconds):
    light.fade_to(brightness, seconds)


def polled(light, bench, brightness, seconds):
    fade = light.start_fade(brightness, seconds)
    while fade.update():
        bench.advance(0.003)


def with_asyncio(light, bench, brightness, seconds):
    asyncio.run(light.fade_to_async(brightness, seconds))


every_kind = pytest.mark.parametrize("fade", [blocking, polled, with_asyncio])


@every_kind
def test_a_fade_ends_exactly_on_its_target_and_on_time(lamp, fade):
    light, bench = lamp
    started_us = bench.time_us
    fade(light, bench, 0.505, 0.05)
    assert light.brightness == 0.505
    assert max(bench.led_ma) == approx(10.1, abs=0.25)
    assert 49_000 <= bench.time_us - started_us <= 56_000


@every_kind
def test_a_fade_of_zero_seconds_jumps(lamp, fade):
    light, bench = lamp
    light.brightness = 0.2
    started_us = bench.time_us
    fade(light, bench, 0.7, 0)
    assert light.brightness == 0.7
    assert bench.time_us - started_us < 1000


def test_a_polled_fade_of_zero_seconds_needs_no_update(make_rig):
    rig = make_rig(PUMP)
    rig.light.start_fade(0.5, 0)
    assert rig.bench.led_ma == (10,) * 6


def test_an_update_that_is_days_late_still_ends_the_fade(make_rig):
    rig = make_rig(DRIVER)
    fade = rig.light.start_fade(0.5, 1)
    rig.bench.advance(2**28 / 1000 + 0.1)
    assert fade.update() is False


def test_a_slow_fade_visits_every_level(make_rig):
    rig = make_rig(DRIVER)
    rig.light.brightness_u16 = 1000
    fade, levels = rig.light.start_fade(1005 / 65535, 1), set()
    while fade.update():
        levels.add(rig.light.brightness_u16)
        rig.bench.advance(0.05)
    assert levels == {1000, 1001, 1002, 1003, 1004}


@pytest.mark.parametrize(("seconds", "step_ms"), [(16.383, 1), (16.384, 2)])
def test_a_fade_has_under_2_to_the_14_steps_so_that_its_sums_fit_32_bits(
    make_rig, seconds, step_ms
):
    rig = make_rig(DRIVER)
    fade = rig.light.start_fade(1, seconds)
    for elapsed_ms in (1, 2):
        rig.bench.advance(0.001)
        fade.update()
        assert rig.light.is_on == (elapsed_ms >= step_ms)


def test_a_blocking_fade_takes_exactly_its_time(make_rig):
    rig = make_rig(DRIVER)
    rig.light.on()
    started_ns = rig.bench.time_us * 1000
    rig.light.fade_to(0.5, 0.01)
    assert round(rig.bench.time_us * 1000 - started_ns) == 10_000_000


def test_a_late_update_does_not_overshoot(lamp):
    light, bench = lamp
    fade = light.start_fade(0.5, 0.1)
    bench.advance(3600)
    assert fade.update() is False
    assert light.brightness == 0.5
    light.brightness = 0.2
    assert fade.update() is False
    assert light.brightness == 0.2


@pytest.mark.parametrize("seconds", [1, 16.383, 16.385, 100, 86_400])
@pytest.mark.parametrize(("start", "target"), [(0.2, 1), (1, 0.2)])
def test_a_fade_follows_the_clock_from_where_the_light_is(make_rig, seconds, start, target):
    rig = make_rig(DRIVER)
    rig.light.brightness = start
    fade = rig.light.start_fade(target, seconds)
    assert rig.light.brightness_u16 == round(start * 65535)
    for quarter in (1, 2, 3):
        rig.bench.advance(seconds / 4)
        assert fade.update() is True
        assert rig.light.brightness == approx(start + (target - start) * quarter / 4, abs=0.0002)
    rig.bench.advance(seconds / 4 - 0.001)
    assert fade.update() is True
    assert min(start, target) < rig.light.brightness < max(start, target)
    rig.bench.advance(0.001)
    assert fade.update() is False


def test_a_fade_goes_through_the_curve(make_rig):
    rig = make_rig(DRIVER, curve=cie1931)
    fade = rig.light.start_fade(1, 1)
    assert not rig.light.is_on
    rig.bench.advance(0.5)
    fade.update()
    assert rig.bench.led_ma[0] == approx(20 * 0.184, abs=0.01)


@every_kind
@pytest.mark.parametrize(
    ("platform", "wrap_seconds"),
    [("micropython", 2**30 / 1000), ("circuitpython", 65.536), ("linux", 2**29 / 1000)],
)
def test_a_fade_survives_the_tick_counters_wrap(make_rig, fade, platform, wrap_seconds):
    rig = make_rig(DRIVER, platform)
    rig.bench.advance(wrap_seconds - 0.1)
    started_us = rig.bench.time_us
    fade(rig.light, rig.bench, 1, 0.2)
    duties = [event.wave.duty for event in rig.news() if isinstance(event, DutyWrite)]
    assert all(0 < later - earlier < 0.03 for earlier, later in pairwise(duties))
    assert rig.bench.time_us - started_us == approx(203_000, abs=4000)


def test_a_blocking_fade_steps_every_millisecond_and_an_async_one_every_five(make_rig):
    for fade, writes in ((blocking, 100), (with_asyncio, 20)):
        rig = make_rig(DRIVER)
        rig.light.brightness = 0.1
        rig.news()
        fade(rig.light, rig.bench, 0.9, 0.1)
        assert len(rig.moves()) == approx(writes, abs=1)


def test_a_fade_writes_once_for_each_change(make_rig):
    rig = make_rig(PUMP)
    rig.light.a.current_ma = 0.5
    rig.news()
    rig.light.a.fade_to(1, 0.3)
    assert rig.moves() == [f"write 00 {code:02x}" for code in range(1, 40)]


def test_fading_the_whole_chip_in_and_out_keeps_to_the_write_counts(make_rig):
    rig = make_rig(PUMP, max_current_ma=0.5)
    rig.light.fade_to(1, 0.02)
    rig.light.fade_to(0, 0.02)
    writes = ["write 00 00", "write 01 00", "write 02 00", "write 03 3f", "write 03 00"]
    assert rig.moves() == ["EN high", *writes, "EN low"]


def test_a_fade_out_stays_lit_until_its_end(make_rig):
    rig = make_rig(DRIVER)
    rig.light.brightness_u16 = 3
    fade = rig.light.start_fade(0, 1)
    rig.bench.advance(0.999)
    fade.update()
    assert rig.light.brightness_u16 == 1


def test_on_after_a_fade_out_returns_to_where_it_began(lamp):
    light, bench = lamp
    light.brightness = 0.6
    lit = bench.led_ma
    light.fade_to(0, 0.02)
    assert not any(bench.led_ma)
    light.on()
    assert bench.led_ma == lit
    assert light.brightness == approx(0.6, abs=1e-5)


def restart_fade_out(light, bench, turns):
    for _ in range(turns):
        light.start_fade(0, 0.05)
        bench.advance(0.005)


def test_on_returns_to_where_a_fade_out_began_however_often_it_was_restarted(lamp):
    light, bench = lamp
    light.brightness = 0.6
    lit = bench.led_ma
    restart_fade_out(light, bench, turns=150)
    assert not any(bench.led_ma)
    light.on()
    assert (bench.led_ma, light.brightness) == (lit, 0.6)


@pytest.mark.parametrize(
    "later",
    [
        lambda light, fade: fade.cancel(),
        lambda light, fade: setattr(light, "brightness", 0.3),
        lambda light, fade: setattr(light, "brightness_u16", 20_000),
        lambda light, fade: light.off(),
        lambda light, fade: light.start_fade(0.1, 5),
    ],
    ids=["cancel", "set", "set_u16", "off", "fade"],
)
def test_a_later_change_ends_a_fade(lamp, later):
    light, bench = lamp
    fade = light.start_fade(1, 1)
    bench.advance(0.5)
    fade.update()
    later(light, fade)
    left = bench.led_ma
    bench.advance(0.1)
    assert fade.update() is False
    assert bench.led_ma == left


def test_cancelling_an_ended_fade_spares_the_next(make_rig):
    light = make_rig(DRIVER).light
    first, second = light.start_fade(1, 1), light.start_fade(0.5, 1)
    first.cancel()
    assert second.update() is True


@pytest.mark.parametrize(
    ("brightness", "seconds", "error"),
    [(2, 1, ValueError), (1, -0.001, ValueError), (1, 86_401, ValueError), (1, "1", TypeError)],
)
def test_a_refused_fade_changes_nothing(make_rig, brightness, seconds, error):
    rig = make_rig(DRIVER)
    running = rig.light.start_fade(1, 1)
    with pytest.raises(error, match=r"brightness must|seconds must be a number from 0 to 86400"):
        rig.light.fade_to(brightness, seconds)
    assert not rig.moves()
    assert running.update() is True


def test_cancelling_the_task_leaves_the_light_where_it_is(lamp):
    light, _ = lamp

    async def main():
        task = asyncio.create_task(light.fade_to_async(1, 0.2))
        await asyncio.sleep(0.1)
        task.cancel()
        await asyncio.sleep(1)
        assert task.cancelled()

    asyncio.run(main())
    assert light.brightness == approx(0.5, abs=0.04)


class TestPairs:
    def test_they_fade_apart_and_a_set_ends_only_the_fades_it_touches(self, make_rig):
        light = make_rig(PUMP).light
        a, b = light.a.start_fade(1, 1), light.b.start_fade(1, 1)
        light.a.brightness = 0.1
        assert (a.update(), b.update()) == (False, True)
        whole = light.start_fade(1, 1)
        assert (b.update(), whole.update()) == (False, True)
        light.c.off()
        assert whole.update() is False

    def test_each_travels_from_its_own_level_when_the_chip_fades(self, make_rig):
        rig = make_rig(PUMP)
        rig.light.c.brightness = 0.9
        rig.light.c.off()
        rig.light.a.brightness, rig.light.b.brightness = 1, 0.2
        fade = rig.light.start_fade(0.6, 1)
        rig.bench.advance(0.5)
        fade.update()
        assert rig.bench.led_ma == (16, 16, 8, 8, 6, 6)

    def test_the_mix_returns_after_a_fade_out(self, make_rig):
        rig = make_rig(PUMP)
        rig.light.a.brightness, rig.light.b.brightness = 1, 0.2
        rig.light.fade_to(0, 0.05)
        rig.light.on()
        assert rig.bench.led_ma == (20, 20, 4, 4, 0, 0)

    def test_the_mix_returns_after_a_fade_out_that_was_restarted_on_each_turn(self, make_rig):
        rig = make_rig(PUMP)
        rig.light.a.brightness, rig.light.b.brightness = 1, 0.2
        restart_fade_out(rig.light, rig.bench, turns=150)
        assert not any(rig.bench.led_ma)
        rig.light.on()
        assert rig.bench.led_ma == (20, 20, 4, 4, 0, 0)

    def test_a_target_over_the_budget_is_refused_at_the_start(self, make_rig):
        rig = make_rig(PUMP, max_current_ma=32)
        with pytest.raises(ValueError, match="192"):
            rig.light.start_fade(1, 1)
        assert not rig.moves()

    def test_a_target_that_other_fades_have_crowded_out_is_refused_once(self, make_rig):
        rig = make_rig(PUMP, max_current_ma=32)
        a, b = rig.light.a.start_fade(1, 1), rig.light.b.start_fade(1, 1)
        rig.bench.advance(0.99)
        assert a.update()
        assert b.update()
        rig.bench.advance(0.01)
        assert not a.update()
        with pytest.raises(ValueError, match="128"):
            b.update()
        assert not b.update()

    def test_a_fade_along_the_edge_of_the_budget_keeps_it(self, make_rig):
        rig = make_rig(PUMP, max_current_ma=32)
        rig.light.b.current_ma = rig.light.c.current_ma = 30
        rig.light.fade_to(20 / 32, 0.2)
        assert rig.bench.led_ma == (20,) * 6


class TestReplacing:
    @pytest.mark.parametrize("hookup", [PUMP, DRIVER], ids=str)
    @pytest.mark.parametrize(("seconds", "turn", "turns"), [(0.5, 0.01, 100), (600, 0.001, 2000)])
    def test_a_fade_that_is_started_afresh_on_each_turn_still_moves(
        self, make_rig, hookup, seconds, turn, turns
    ):
        """Each turn covers `turn / seconds` of what is left, even if that is under a level."""
        rig = make_rig(hookup)
        rig.light.brightness = 0.1
        started_us = rig.bench.time_us
        for _ in range(turns):
            rig.light.start_fade(0.3, seconds).update()
            rig.bench.advance(turn)
        left = exp(-(rig.bench.time_us - started_us) / 1e6 / seconds)
        assert rig.light.brightness - 0.1 == approx(0.2 * (1 - left), rel=0.04)

    def test_a_fade_takes_over_from_an_effect_where_that_has_got_to(self, make_rig):
        rig = make_rig(DRIVER)
        pulse(rig.light)
        rig.bench.advance(0.25)
        rig.light.start_fade(1, 1)
        assert rig.bench.led_ma[0] == approx(5, abs=0.01)

    def test_the_old_fades_target_that_no_longer_fits_does_not_refuse_the_new(self, make_rig):
        rig = make_rig(PUMP, max_current_ma=32)
        rig.light.a.start_fade(1, 1)
        rig.light.b.brightness = 1
        rig.bench.advance(2)
        rig.light.a.fade_to(0.5, 0.01)
        assert rig.bench.led_ma == (16, 16, 32, 32, 0, 0)


class TestWaiting:
    @pytest.mark.parametrize("blocking", [True, False])
    def test_wait_runs_the_rest_of_a_fade(self, lamp, blocking):
        light, bench = lamp
        fade = light.start_fade(0.5, 0.1)
        bench.advance(0.06)
        started_us = bench.time_us
        fade.wait() if blocking else asyncio.run(fade.wait_async())
        assert light.brightness == 0.5
        assert bench.time_us - started_us == approx(43_000, abs=4000)

    @pytest.mark.parametrize("blocking", [True, False])
    def test_a_fade_that_broke_off_is_not_caught_up_later(self, make_rig, blocking):
        rig = make_rig(DRIVER)
        rig.light.brightness = 0.1
        fade = rig.light.start_fade(1, 1)
        with sabotage(3, OSError, False), pytest.raises(OSError, match="sabotaged"):
            fade.wait() if blocking else asyncio.run(fade.wait_async())
        rig.bench.advance(2)
        rig.light.start_fade(0, 1)
        assert rig.light.brightness < 0.15

    def test_nor_is_one_that_failed_to_start(self, make_rig):
        rig = make_rig(DRIVER)
        rig.light.brightness = 0.1
        with sabotage(0, OSError, False), pytest.raises(OSError, match="sabotaged"):
            pulse(rig.light, 0.9, 1)
        rig.light.start_fade(0, 1)
        assert rig.light.brightness == 0.1
