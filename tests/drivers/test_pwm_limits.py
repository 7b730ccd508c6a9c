"""Each pin's pulse and frequency limits, as they are on the wire."""

from dataclasses import replace

import pytest
from pytest import approx

from rohm_backlight_mock.events import DutyWrite, Signal
from support.rigs import DRIVER, FOUR, POWER, Hookup

# The wiring, its least pulse in microseconds, and its highest frequency.
LIMITS = [
    (replace(DRIVER, part="BD6581GU"), 50, 9_900),
    (DRIVER, 20, 10_000),
    (replace(DRIVER, part="BD6592MUV"), 20, 10_000),
    (FOUR, 20, 10_000),
    (replace(POWER, part="BD6581GU"), 50, 1000),
    (POWER, 50, 1000),
    (replace(POWER, part="BD6592MUV"), 50, 1000),
    (Hookup("BD6586MUV", "EN1", "PWM", 4), 50, 1000),
    (Hookup("BD6586MUV", "EN2", "PWM", 3), 50, 1000),
]
every_pin = pytest.mark.parametrize(("hookup", "least_us", "top_hz"), LIMITS, ids=str)


def written(rig):
    return [event.wave for event in rig.news() if isinstance(event, DutyWrite)][-1]


@every_pin
@pytest.mark.parametrize("bits", [16, 12, 10])
def test_the_shortest_pulses_are_legal_and_within_a_timer_count(
    make_rig, hookup, least_us, top_hz, bits
):
    for hertz in (95, 200, 777, top_hz):
        rig = make_rig(hookup, pwm={"frequency": hertz, "bits": bits})
        most_ns = least_us * 1011 + 2.1e6 / hertz
        rig.light.brightness_u16 = 1
        assert least_us * 1000 <= written(rig).high_ns <= most_ns
        rig.light.brightness = 1 - least_us * 1e-6 * hertz * 0.7 - 0.001
        assert least_us * 1000 <= written(rig).low_ns <= most_ns
        rig.bench.__exit__(None, None, None)


def test_a_duty_that_is_too_short_moves_to_the_nearest_legal_one(make_rig, platform):
    # 20 us at 201 Hz is 264 of 65535, rounded up; a count of a 10-bit timer is 65 more.
    rig = make_rig(DRIVER, platform)
    asked_and_given = [(1, 329), (328, 329), (330, 330), (329, 329), (65205, 65205), (65207, 65206)]
    for level, duty in [*asked_and_given, (65370, 65206), (65371, 65535), (65206, 65206)]:
        rig.light.brightness_u16 = level
        assert rig.pwm._timer.duty == duty
        assert rig.light.brightness_u16 == level
        assert rig.light.current_ma == approx(20 * duty / 65535, rel=1e-9)


@pytest.mark.parametrize(
    ("hookup", "hertz", "duty"), [(POWER, 1000, 3346), (DRIVER, 10_000, 13174)]
)
def test_the_least_duty_grows_with_the_frequency(make_rig, hookup, hertz, duty):
    rig = make_rig(hookup, pwm={"frequency": hertz})
    rig.light.brightness_u16 = 1
    assert rig.pwm.duty_u16() == duty


def test_a_duty_midway_between_the_highest_and_full_is_not_brighter_than_asked(make_rig):
    rig = make_rig(POWER, pwm={"frequency": 1000})
    rig.light.brightness_u16 = 65535 - 3346 // 2
    assert rig.pwm.duty_u16() == 65535 - 3346


def test_the_same_duty_again_is_not_written(make_rig):
    rig = make_rig(DRIVER)
    for levels in ((20_000, 30_000, 30_000), (1, 2), (65535, 65534)):
        for rig.light.brightness_u16 in levels:
            moves = rig.moves()
        assert not moves


@every_pin
def test_the_frequency_may_be_5_percent_outside_its_range(make_rig, hookup, least_us, top_hz):
    highest, named = (9978, 9978) if top_hz == 9_900 else (top_hz * 105 // 100, top_hz)
    rig = make_rig(hookup, build=False)
    for hertz in (94, highest + 1):
        rig.pwm.freq(hertz)
        rig.news()
        words = (
            f"^{hookup.dim.lower()} runs at {hertz} Hz; set its frequency from 100 to {named} Hz"
        )
        with pytest.raises(ValueError, match=words):
            rig.make()
        assert not rig.moves()
    for hertz in (95, highest):
        rig.pwm.freq(hertz)
        with rig.make() as light:
            light.brightness = 0.5
            assert max(rig.bench.led_ma) == approx(10, abs=0.01)


@every_pin
def test_a_pwm_with_no_frequency_is_refused(make_rig, hookup, least_us, top_hz):
    with pytest.raises(ValueError, match="runs at 0 Hz; set its frequency"):
        make_rig(hookup, pwm={"frequency": 0})


def test_the_frequency_is_read_again_at_each_power_up(make_rig):
    rig = make_rig(DRIVER)
    rig.pwm.freq(5000)
    rig.light.brightness_u16 = 1
    assert written(rig).high_ns == approx(20_200, abs=50)
    assert rig.light.min_current_ma == approx(2.02, abs=0.01)
    rig.pwm.freq(4000)
    rig.light.off()
    rig.pwm.freq(20_000)
    rig.news()
    with pytest.raises(ValueError, match="20000 Hz"):
        rig.light.on()
    assert not rig.moves()
    assert not rig.light.is_on


def test_a_reset_that_is_refused_leaves_the_light_on(make_rig):
    rig = make_rig(DRIVER)
    rig.light.on()
    rig.pwm.freq(20_000)
    rig.news()
    with pytest.raises(ValueError, match="20000 Hz"):
        rig.light.reset()
    assert not rig.moves()


@pytest.mark.parametrize(("hertz", "duty"), [(95, 3997), (100, 720), (101, 400)])
def test_with_the_latch_no_off_time_passes_10_ms(make_rig, hertz, duty):
    rig = make_rig(replace(POWER, latch=True), pwm={"frequency": hertz})
    rig.light.brightness_u16 = 1
    rig.bench.advance(1)
    assert written(rig).low_ns < 10_000_000
    assert rig.pwm.duty_u16() == duty


def test_without_the_latch_a_slow_pwm_dims_further(make_rig):
    for hookup in (POWER, Hookup("BD6586MUV", "EN1", "PWM", 4), DRIVER):
        assert make_rig(hookup, pwm={"frequency": 95}).light.min_current_ma < 0.12


@pytest.mark.parametrize("bits", [16, 12, 10])
def test_full_is_a_steady_high_where_the_timer_can_hold_one(make_rig, platform, bits):
    rig = make_rig(DRIVER, platform, pwm={"bits": bits})
    rig.light.on()
    assert rig.bench.led_ma == (20,) * 6


def test_a_timer_with_a_notch_gets_the_highest_legal_duty(make_rig, platform):
    rig = make_rig(DRIVER, platform, pwm={"notch": True})
    rig.light.on()
    rig.bench.advance(0.1)
    on_the_wire = [event.wave for event in rig.news() if isinstance(event, Signal)][-1]
    assert on_the_wire.low_ns == approx(25_000, abs=1000)
    assert rig.light.current_ma == rig.light.max_current_ma == approx(19.9, abs=0.01)
    rig.light.on()
    assert not rig.moves()
