"""`stretch=True` spreads brightness over the currents that the part can give."""

from itertools import pairwise

import pytest
from pytest import approx

from rohm_backlight.curves import cie1931, gamma
from support.rigs import ANALOG, DRIVER, FOUR, POWER, PUMP, TYPICAL

CURVES = {
    "linear": None,
    "cie": cie1931,
    "gamma": gamma(2.8),
    "root": gamma(0.5),
    "raised": lambda level: 20_000 + level // 2,
}
every_curve = pytest.mark.parametrize("curve", CURVES.values(), ids=CURVES)


def currents(rig, levels):
    seen = []
    for rig.light.brightness_u16 in levels:
        seen.append(max(rig.bench.led_ma))
    return seen


@every_curve
@pytest.mark.parametrize("hookup", TYPICAL, ids=str)
def test_it_runs_from_the_least_current_to_the_most_and_never_falls(make_rig, hookup, curve):
    rig = make_rig(hookup, curve=curve, stretch=True)
    seen = currents(rig, [1, *range(255, 65535, 816), 65534, 65535, 0])
    assert seen[0] == approx(rig.light.min_current_ma, abs=0.001)
    assert seen[-2:] == [approx(rig.light.max_current_ma, abs=0.001), 0]
    assert seen[:-1] == sorted(seen[:-1])


@every_curve
@pytest.mark.parametrize(("hookup", "hertz"), [(DRIVER, 5000), (FOUR, 10_000), (POWER, 1000)])
def test_each_percent_of_a_slider_raises_a_pwm(make_rig, hookup, hertz, curve):
    rig = make_rig(hookup, curve=curve, stretch=True, pwm={"frequency": hertz})
    seen = currents(rig, [1, *(percent * 65535 // 100 for percent in range(1, 101))])
    assert all(lower < higher for lower, higher in pairwise(seen))


def test_with_no_curve_the_pumps_steps_are_equally_wide(make_rig):
    rig = make_rig(PUMP, stretch=True)
    levels = [max(1, step * 65535 // 39) for step in range(40)]
    assert currents(rig, levels) == [step / 2 for step in range(1, 41)]


def test_just_below_full_is_the_longest_legal_pulse(make_rig):
    rig = make_rig(DRIVER, stretch=True, pwm={"frequency": 5000})
    assert currents(rig, [65534, 65535]) == approx([20 * 0.899, 20], abs=0.005)


def test_equal_steps_of_a_curve_still_look_equal(make_rig):
    """20 us at 5 kHz is 10% at either end: lightness 38 to 96. Half way, 67 is 36.6%."""
    rig = make_rig(DRIVER, curve=cie1931, stretch=True, pwm={"frequency": 5000})
    rig.light.brightness = 0.5
    assert rig.bench.led_ma[0] == approx(20 * 0.366, abs=0.03)


@every_curve
@pytest.mark.parametrize("hookup", [PUMP, DRIVER, ANALOG], ids=str)
def test_current_keeps_its_meaning_and_brightness_shows_where_that_is(make_rig, hookup, curve):
    rig = make_rig(hookup, curve=curve, stretch=True)
    rig.light.current_ma = 10
    given = rig.bench.led_ma
    assert given[0] == approx(10, abs=0.25)
    rig.light.brightness = rig.light.brightness
    assert rig.bench.led_ma == approx(given, abs=0.01)


@pytest.mark.parametrize(("before", "after", "least"), [(200, 5000, 0.101), (5000, 200, 0.005)])
def test_it_follows_a_frequency_that_changed_in_the_dark(make_rig, before, after, least):
    rig = make_rig(DRIVER, stretch=True, pwm={"frequency": before})
    rig.light.brightness = 0.5
    rig.light.off()
    rig.pwm.freq(after)
    rig.light.brightness = 0.05
    assert rig.bench.led_ma[0] == approx(20 * (least + 0.05 * (1 - 2 * least)), abs=0.01)


def test_a_deinitialised_light_leaves_its_pwm_alone(make_rig):
    rig = make_rig(DRIVER, stretch=True)
    rig.light.deinit()
    rig.pwm.freq(50_000)
    with pytest.raises(RuntimeError, match="deinitialised"):
        rig.light.brightness = 0.5


@pytest.mark.parametrize("hookup", [PUMP, DRIVER], ids=str)
def test_it_must_be_true_or_false(make_rig, hookup):
    rig = make_rig(hookup, build=False)
    rig.news()
    with pytest.raises(TypeError, match="stretch must be True or False, not 'no'"):
        rig.make(stretch="no")
    assert not rig.moves()
    rig.make(stretch=0).brightness = 0.05
    assert rig.bench.led_ma[0] == approx(1, abs=0.001)
