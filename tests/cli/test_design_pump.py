"""`design` for the BD1606MVV."""

import pytest
from pytest import approx

from rohm_backlight import BD1606MVV
from support.designs import design, invoke


@pytest.mark.parametrize(
    ("vin", "vf", "ratio"),
    [(4.2, 3.2, 1), (3.45, 3.2, 1), (3.4, 3.2, 1.5), (2.7, 3.8, 1.5), (2.7, 3.9, 2)],
)
def test_the_ratio_is_the_least_that_leaves_a_quarter_volt_on_the_pin(vin, vf, ratio):
    figures = design(f"BD1606MVV --vin {vin} --vf {vf}")
    assert figures["pump_ratio"] == ratio
    assert figures["input_ma"] == approx(ratio * 120 + 2.6)
    assert figures["loss_mw"] == approx(vin * (ratio * 120 + 2.6) - vf * 120)
    assert figures["allowed_mw"] == 780


@pytest.mark.parametrize(
    ("options", "input_mw"),
    [
        ("--vin 3 --vin-max 4.2", 3.45 * 182.6),  # just before it drops to x1
        ("--vin 3 --vin-max 3.3", 3.3 * 182.6),
        ("--vin 3 --vin-max 5.5", 5.5 * 122.6),
    ],
)
def test_the_loss_is_that_of_the_worst_input_and_the_lowest_led(options, input_mw):
    figures = design(f"BD1606MVV {options} --vf 3.2 --vf-min 3 --logic 3")
    assert figures["loss_mw"] == approx(input_mw - 3 * 120)
    assert figures["unchecked"] == []


@pytest.mark.parametrize(
    ("options", "broken"),
    [
        ("--vin 3.6 --vf 3.2 --current 20.5", ["budget"]),
        ("--vin 3.6 --vf 3.2 --current 30 --leds 4", []),
        ("--vin 3.6 --vf 3.2 --current 32 --leds 4", ["budget"]),
        ("--vin 3.6 --vf 3.2 --current 33 --leds 1", ["current"]),
        ("--vin 3.6 --vf 3.2 --current 0.4", ["current"]),
        ("--vin 3.6 --vf 3.2 --current 10 --leds 7", ["strings"]),
        ("--vin 2.6 --vf 3.2", ["supply"]),
        ("--vin 5 --vin-max 6 --vf 3.2", ["supply"]),
        ("--vin 3.6 --vf 3.2 --logic 1.5", ["supply"]),
        ("--vin 3.6 --vf 3.2 --logic 5", ["supply"]),
        ("--vin 2.7 --vf 5.2", ["output"]),
        ("--vin 5 --vf 6.4", ["output"]),
        ("--vin 3.6 --vf 1.2", ["output"]),
        ("--vin 3.6 --vf 3.2 --capacitor 0.47", ["capacitor"]),
        ("--vin 5.5 --vf 2 --ambient 70", []),
        ("--vin 5.5 --vf 2 --ambient 85", ["heat"]),
    ],
)
def test_each_broken_limit_is_named(options, broken):
    design(f"BD1606MVV {options}", *broken)
    assert invoke(f"BD1606MVV {options}").stdout.count("BROKEN") == len(broken)


@pytest.mark.parametrize(
    ("options", "lit"),
    [("", (20,) * 6), ("--leds 3 --current 31.8", (31.5, 31.5, 31.5, 0, 0, 0))],
)
def test_the_constructor_call_works(make_bench, options, lit):
    figures = design(f"BD1606MVV --vin 3.6 --vf 3.2 {options}")
    bench = make_bench("BD1606MVV")
    names = {"BD1606MVV": BD1606MVV, "i2c": bench.i2c(), "en_pin": bench.pin("EN")}
    eval(figures["constructor"], names).on()
    assert bench.led_ma == lit
    assert figures["total_ma"] == sum(lit)


@pytest.mark.parametrize(
    ("vin", "vf", "unchecked"), [(2.7, 3.75, []), (2.7, 5.1, ["output"]), (5, 4.5, [])]
)
def test_pumping_above_the_rated_output_is_not_vouched_for(vin, vf, unchecked):
    figures = design(f"BD1606MVV --vin {vin} --vin-max {vin} --vf {vf} --vf-min {vf} --logic 1.8")
    assert [each["limit"] for each in figures["unchecked"]] == unchecked


def test_the_lowest_leds_must_not_look_like_a_short():
    design("BD1606MVV --vin 3.6 --vf 2 --vf-min 1.4", "output")
