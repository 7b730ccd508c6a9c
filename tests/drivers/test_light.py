"""The interface that every chip and pair shares."""

import importlib.metadata
import inspect
import pydoc
import sys
from fractions import Fraction
from math import inf, nan

import numpy
import pytest
from pytest import approx

import rohm_backlight
from rohm_backlight.curves import cie1931, gamma
from support.rigs import DRIVER, PUMP, TYPICAL


def test_the_package_offers_its_drivers_and_nothing_made_up():
    assert rohm_backlight.BD6592MUV.__name__ == "BD6592MUV"
    assert rohm_backlight.__getattr__("curves") is sys.modules["rohm_backlight.curves"]
    assert rohm_backlight.__getattr__("analog").AnalogDimmer
    with pytest.raises(AttributeError, match="BD9999"):
        rohm_backlight.BD9999  # noqa: B018


def test_a_new_light_is_dark_and_never_flashed(make_rig, platform):
    for hookup in TYPICAL:
        rig = make_rig(hookup, platform, build=False)
        light = rig.make()
        rig.bench.advance(0.1)
        assert not any(rig.peaks())
        assert not rig.high_pins()
        assert (light.brightness, light.brightness_u16, light.current_ma) == (0, 0, 0)
        assert light.is_on is False


def test_brightness_is_in_proportion_to_current(lamp):
    light, bench = lamp
    for brightness, milliamps in ((0.25, 5), (1, 20), (0.5, 10), (0, 0)):
        light.brightness = brightness
        assert light.brightness == brightness
        assert light.brightness_u16 == int(brightness * 65535 + 0.5)
        assert light.current_ma == approx(milliamps, abs=0.3)
        assert max(bench.led_ma) == approx(light.current_ma, abs=0.001)


def test_an_int_1_is_full(lamp):
    light, bench = lamp
    light.brightness = 1
    assert isinstance(light.brightness, float)
    assert light.brightness_u16 == 65535
    assert max(bench.led_ma) == approx(light.max_current_ma, abs=0.001)


@pytest.mark.parametrize(("name", "value"), [("brightness", 1e-9), ("current_ma", 1e-9)])
def test_anything_above_zero_is_lit(lamp, name, value):
    light, bench = lamp
    setattr(light, name, value)
    assert light.is_on is True
    assert light.brightness_u16 == 1
    assert light.brightness == 1 / 65535
    assert max(bench.led_ma) == approx(light.min_current_ma, abs=0.001)
    assert light.min_current_ma > 0


def test_current_reads_back_as_programmed(lamp):
    light, bench = lamp
    light.current_ma = 12.3
    assert light.current_ma == approx(12.3, abs=0.25)
    assert light.brightness == approx(12.3 / 20, abs=1e-4)
    assert max(bench.led_ma) == approx(light.current_ma, abs=0.001)
    light.current_ma = light.max_current_ma
    assert light.current_ma == light.max_current_ma
    light.current_ma = 0
    assert not light.is_on


def test_on_returns_to_the_last_setting_or_to_full(lamp):
    light, bench = lamp
    light.off()
    light.on()
    assert light.brightness == 1
    light.brightness = 0.3
    lit = bench.led_ma
    for action in (light.off, light.off, light.on, light.on):
        action()
        assert bench.led_ma == (lit if action == light.on else (0,) * len(lit))
    assert light.brightness == 0.3


@pytest.mark.parametrize("steps", [10, 6, 20, 100])
def test_small_steps_add_up_to_full(lamp, steps):
    light, _ = lamp
    for _ in range(steps):
        light.brightness += 1 / steps
    assert light.brightness == 1


@pytest.mark.parametrize("steps", [3, 7, 49, 60, 255, 256, 1000, 10_000])
def test_equal_steps_reach_full_and_come_back_to_dark(make_rig, steps):
    rig = make_rig(PUMP)
    for sign, end_ma in ((1, 20), (-1, 0)):
        for _ in range(steps):
            rig.light.brightness += sign / steps
        assert (rig.light.brightness, rig.bench.led_ma[0]) == (end_ma / 20, end_ma)


@pytest.mark.parametrize("curve", [None, cie1931, gamma(2.8)], ids=["linear", "cie", "gamma"])
@pytest.mark.parametrize("hookup", TYPICAL, ids=str)
def test_stepping_down_never_gets_brighter_and_reaches_dark(make_rig, hookup, curve):
    rig = make_rig(hookup, curve=curve)
    rig.light.on()
    currents = []
    for _ in range(100):
        currents.append(max(rig.bench.led_ma))
        rig.light.brightness -= 0.01
    assert currents == sorted(currents, reverse=True)
    assert currents[-1] > 0
    assert not any(rig.bench.led_ma)


def test_a_rounding_error_at_either_end_is_forgiven_and_no_more(make_rig):
    light = make_rig(PUMP).light
    light.brightness = 1 + 0.9 / 65535
    assert light.brightness == 1
    for light.brightness in (-0.9 / 65535, -0.3 / 65535):
        assert light.brightness == 0
    for light.current_ma, milliamps in ((20.0002, 20), (-0.0002, 0)):
        assert light.current_ma == milliamps
    for value in (65536 / 65535, -1 / 65535):
        with pytest.raises(ValueError, match="brightness"):
            light.brightness = value


def test_brightness_reads_back_as_set_but_for_the_error_of_a_sum(make_rig):
    light = make_rig(PUMP).light
    for value in (0.12345678, 0.000015, 1 / 3, 0.3 + 1e-12):
        light.brightness = value
        assert light.brightness == value
    for light.brightness, reading in ((0.1 + 0.2, 0.3), (0.9 - 0.85, 0.05), (0.7 - 0.699, 0.001)):
        assert light.brightness == reading


@pytest.mark.parametrize("denominator", [7, 97, 255, 99_991])
def test_any_simple_fraction_sheds_a_rounding_error(make_rig, denominator):
    light = make_rig(PUMP).light
    for numerator in range(2, denominator - 1, denominator // 50 + 1):
        light.brightness = numerator / denominator * (1 + 1e-15)
        assert light.brightness == numerator / denominator


def test_what_rounds_to_full_reads_1(make_rig):
    light = make_rig(PUMP).light
    light.brightness = 0.999995
    assert light.brightness == 1


REFUSED = [
    *(
        ("brightness", value, ValueError, "a number from 0 to 1")
        for value in (-0.001, 50, nan, inf)
    ),
    *(("brightness", value, TypeError, "a number from 0 to 1") for value in ("1", None, True)),
    *(("brightness_u16", value, ValueError, "an int from 0 to 65535") for value in (-1, 65536)),
    *(("brightness_u16", value, TypeError, "an int from 0 to 65535") for value in (9e3, True, "9")),
    *(
        ("current_ma", value, ValueError, "a number from 0 to 20.0")
        for value in (-0.001, 20.01, nan)
    ),
]


@pytest.mark.parametrize("start", [0, 0.5])
def test_a_bad_value_is_refused_and_moves_no_wire(lamp, start):
    light, bench = lamp
    light.brightness = start
    before = bench.timeline
    for name, value, error, allowed in REFUSED:
        with pytest.raises(error) as raised:
            setattr(light, name, value)
        assert str(raised.value) == f"{name} must be {allowed}, not {value!r}"
    assert light.brightness == start
    assert bench.timeline == before


@pytest.mark.parametrize(
    "name", ["min_current_ma", "max_current_ma", "is_on", "on_brightness", *"abc"]
)
def test_limits_readings_and_pairs_are_read_only(make_rig, name):
    with pytest.raises(AttributeError):
        setattr(make_rig(PUMP).light, name, 1)


@pytest.mark.parametrize("hookup", TYPICAL, ids=str)
@pytest.mark.parametrize("raises", [False, True])
def test_a_script_that_ends_or_raises_inside_with_leaves_the_light_dark(make_rig, hookup, raises):
    rig = make_rig(hookup)

    def script():
        with rig.light as light:
            light.on()
            assert any(rig.bench.led_ma)
            return 1 / (not raises)

    if raises:
        with pytest.raises(ZeroDivisionError):
            script()
    else:
        script()
    assert not any(rig.bench.led_ma)
    assert not rig.high_pins()


def test_after_deinit_changes_are_refused(lamp):
    light, bench = lamp
    light.on()
    fade = light.start_fade(0.5, 1)
    light.deinit()
    assert (light.brightness_u16, light.current_ma) == (0, 0)
    before = bench.timeline
    changes = [light.on, light.off, lambda: light.start_fade(1, 1)]
    for change in [*changes, lambda: setattr(light, "brightness_u16", 30_000)]:
        with pytest.raises(RuntimeError, match="deinitialised"):
            change()
    assert fade.update() is False
    assert not light.is_on
    assert bench.timeline == before


@pytest.mark.parametrize("hookup", TYPICAL, ids=str)
def test_a_second_deinit_leaves_the_pins_to_their_next_user(make_rig, hookup):
    rig = make_rig(hookup)
    rig.light.deinit()
    rig.make().on()
    rig.news()
    rig.light.deinit()
    assert not rig.moves()


@pytest.mark.parametrize("hookup", TYPICAL, ids=str)
def test_a_new_driver_after_a_soft_reboot_darkens_a_lit_chip(make_rig, hookup, platform):
    rig = make_rig(hookup, platform)
    rig.light.brightness = 0.5
    rig.bench.advance(0.1)
    rig.news()
    light = rig.make()
    assert not any(rig.bench.led_ma)
    light.brightness = 0.1
    rig.bench.advance(0.1)
    assert max(rig.peaks()) == approx(2, abs=0.25)


@pytest.mark.parametrize("hookup", [PUMP, DRIVER], ids=str)
class TestWithACurve:
    def test_brightness_follows_it(self, make_rig, hookup):
        rig = make_rig(hookup, curve=lambda level: level * level // 65535)
        rig.light.on()
        rig.light.brightness_u16 = 32768
        assert rig.bench.led_ma == approx((5,) * 6, abs=0.001)

    def test_the_dimmest_level_is_lit_where_the_curve_gives_zero(self, make_rig, hookup):
        rig = make_rig(hookup, curve=cie1931)
        rig.light.brightness_u16 = 1
        assert min(rig.bench.led_ma) > 0

    def test_zero_is_dark_where_the_curve_is_not(self, make_rig, hookup):
        rig = make_rig(hookup, curve=lambda level: 30_000 + level / 2)
        rig.light.on()
        rig.light.off()
        assert not any(rig.bench.led_ma)
        assert rig.light.current_ma == 0

    def test_current_ignores_it_and_brightness_shows_its_inverse(self, make_rig, hookup):
        rig = make_rig(hookup, curve=lambda level: level * level // 65535)
        rig.light.current_ma = 5
        assert rig.light.brightness_u16 == 32768
        rig.light.current_ma = 20
        assert rig.light.brightness_u16 == 65535
        rig.light.current_ma = 0
        assert rig.light.brightness_u16 == 0

    def test_a_coarse_curve_loses_no_current_through_off_and_on(self, make_rig, hookup):
        rig = make_rig(hookup, curve=lambda level: level | 0x3FFF)
        rig.light.current_ma = 7
        rig.light.off()
        rig.light.on()
        assert rig.bench.led_ma == approx((7,) * 6, abs=0.001)

    def test_full_is_where_the_curve_ends(self, make_rig, hookup):
        rig = make_rig(hookup, curve=lambda level: level // 2)
        rig.light.on()
        assert rig.light.max_current_ma == approx(10, abs=0.001) == rig.bench.led_ma[0]

    @pytest.mark.parametrize(
        ("curve", "error", "words"),
        [
            (2.2, TypeError, "curve must be a function or None, not 2.2"),
            (lambda level: 65536, ValueError, "curve's result must be a number from 0 to 65535"),
            (lambda level: -1, ValueError, "curve's result"),
            (lambda level: None, TypeError, "curve's result"),
        ],
    )
    def test_a_bad_one_is_refused(self, make_rig, hookup, curve, error, words):
        rig = make_rig(hookup, build=False)
        rig.news()
        with pytest.raises(error, match=words):
            rig.make(curve=curve)
        assert not rig.moves()


def test_toggle_is_off_if_lit_and_else_on(lamp):
    light, bench = lamp
    light.brightness = 0.3
    lit = bench.led_ma
    light.toggle()
    assert not any(bench.led_ma)
    light.toggle()
    assert (light.brightness, bench.led_ma) == (0.3, lit)


@pytest.mark.parametrize(
    "darken",
    [lambda light: setattr(light, "brightness", 0), lambda light: light.fade_to(0, 0.01)],
    ids=["set", "fade"],
)
def test_on_reads_back_as_it_was_set(lamp, darken):
    light, _ = lamp
    light.brightness = 0.3
    darken(light)
    light.on()
    assert light.brightness == 0.3


def test_on_leaves_a_lit_light_as_it_is(lamp):
    light, bench = lamp
    light.brightness = 0.3
    lit = bench.led_ma
    light.on()
    assert (light.brightness, bench.led_ma) == (0.3, lit)


def test_a_pair_reads_back_what_the_chip_was_given(make_rig):
    light = make_rig(PUMP).light
    light.brightness = 0.3
    light.a.brightness = 0.7
    assert (light.brightness, light.a.brightness, light.b.brightness) == (0.7, 0.7, 0.3)


def test_repr_gives_the_part_and_its_setting(make_rig):
    pump, boost = make_rig(PUMP).light, make_rig(DRIVER).light
    pump.b.brightness = 0.25
    assert repr(pump) == "<BD1606MVV brightness=0.25 current_ma=5>"
    assert repr(pump.a) == "<BD1606MVV.a brightness=0 current_ma=0>"
    assert repr(boost) == "<BD6583MUV brightness=0 current_ma=0>"


def test_light_and_fade_are_there_for_annotations(lamp):
    light, _ = lamp
    assert isinstance(light, rohm_backlight.Light)
    assert isinstance(light.start_fade(1, 1), rohm_backlight.Fade)


def test_the_version_is_the_distributions():
    assert rohm_backlight.__version__ == importlib.metadata.version("rohm-backlight")


@pytest.mark.parametrize("part", [hookup.part for hookup in TYPICAL])
def test_help_shows_and_explains_every_argument(part):
    driver = getattr(rohm_backlight, part)
    text = pydoc.render_doc(driver, renderer=pydoc.plaintext)
    names = inspect.signature(driver).parameters
    assert "curve" in names
    assert [name for name in names if f":param {name}:" not in text] == []


@pytest.mark.parametrize("real", [Fraction, numpy.float32, numpy.float64])
def test_any_real_number_will_do(make_rig, real):
    pump = make_rig(PUMP, max_current_ma=real(16), outputs=numpy.uint8(3))
    pump.light.brightness = real(0.25)
    assert (type(pump.light.brightness), pump.bench.led_ma) == (float, (4, 4, 0, 0, 0, 0))
    pump.light.current_ma = real(2.5)
    assert pump.bench.led_ma[0] == 2.5
    pump.light.brightness_u16 = numpy.uint16(65535)
    assert (type(pump.light.brightness_u16), pump.bench.led_ma[0]) == (int, 16)

    boost = make_rig(DRIVER, curve=gamma(real(2)), build=False)
    boost.make(riset_ohms=real(24_000), supply_ms=real(1)).fade_to(real(0.5), real(0.01))
    assert boost.bench.led_ma[0] == approx(5, abs=0.01)


@pytest.mark.parametrize("value", [1j, numpy.True_, numpy.array([0.5]), numpy.float32("nan")])
def test_what_only_looks_like_a_real_number_is_refused(make_rig, value):
    with pytest.raises((TypeError, ValueError), match="brightness must be a number from 0 to 1"):
        make_rig(PUMP).light.brightness = value


def test_a_board_with_no_numbers_module_refuses_in_the_same_words(make_rig, monkeypatch):
    light = make_rig(PUMP).light
    monkeypatch.setitem(sys.modules, "numbers", None)
    with pytest.raises(TypeError, match="brightness must be a number from 0 to 1, not '1'"):
        light.brightness = "1"


def test_dark_reads_0_after_the_faintest_setting(lamp):
    light, _ = lamp
    light.brightness = 0.000005
    light.off()
    assert light.brightness == 0
