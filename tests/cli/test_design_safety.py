"""What `design` will not vouch for, and whether its list of parts can be ordered from."""

import json
import random
import re

import pytest
from pytest import approx

from rohm_backlight import BD1606MVV
from support.designs import design, invoke, to_fit

LEDS = "--leds 8 --vf 3.4 --vf-min 3.2"
SIX = f"BD6583MUV --vin 9 --vin-max 12.6 {LEDS}"
FOUR = "BD6586MUV --vin 4.5 --vin-max 5.5 --leds 4 --vf 3.4 --vf-min 3.2"
PUMP = "BD1606MVV --vin 3.3 --vin-max 4.2 --vf 3.2 --vf-min 3"
LONG = "--leds 12 --vf 3.5 --vf-min 3.4"


@pytest.mark.parametrize(
    ("line", "duty", "broken"),
    [
        (f"BD6583MUV --vin 3.3 {LONG} --strings 2", 1 - 0.85 * 3.3 / 42.5, ["duty"]),
        (f"BD6583MUV --vin 3.8 {LONG} --strings 2", 1 - 0.85 * 3.8 / 42.5, []),
        ("BD6586MUV --vin 2.7 --vout 24 --strings 2 --efficiency 75", 0.9156, ["duty"]),
    ],
)
def test_losses_count_in_the_duty(line, duty, broken):
    assert design(line, *broken)["worst_duty"] == approx(duty, abs=1e-4)


def test_a_light_load_needs_less_duty():
    figures = design(f"BD6583MUV --vin 3.3 {LONG} --strings 1 --current 10")
    assert not figures["continuous"]
    assert figures["duty"] < figures["worst_duty"] < 0.75


@pytest.mark.parametrize(
    ("line", "inside", "outside", "limit", "words"),
    [
        (f"{SIX} --vin-max 6 --vbat 5", "--vin 4.2", "--vin 3.6", "coil", "stop at 2.8 A"),
        (f"{SIX} {LONG} --vin 15 --vbat 5", "--vin-max 30", "--vin-max 40", "supply", "up to 30 V"),
        (f"{FOUR} --vbat 5 --strings 2", "--vin 2.7", "--vin 2", "supply", "below 2.7 V"),
        (f"{SIX} --strings 2", "--vin 5.5", "--vin 5.4", "supply", "VREG must not be joined"),
        (FOUR, "--logic 1.5", "--logic 1.4", "supply", "may leave 1.32 V"),
        (SIX, "--inductance 4.7", "--inductance 3.9", "coil", "may oscillate"),
        (SIX, "--capacitor 6.6", "--capacitor 100", "capacitor", "soft start"),
        (SIX, "--efficiency 93", "--efficiency 100", "duty", "best is 93%"),
        (FOUR, "--efficiency 94", "--efficiency 95", "duty", "best is 94%"),
        (PUMP, "--capacitor 10", "--capacitor 47", "capacitor", "may reset the chip"),
        (f"{PUMP} --vin 3.5 --vf-min 1.8", "--ambient 60", "--ambient 85", "heat", "steps up"),
    ],
)
def test_a_design_beyond_the_datasheet_is_not_checked(line, inside, outside, limit, words):
    assert invoke(f"{line} {inside}").stdout.endswith("The design keeps every limit.\n")
    figures, text = design(f"{line} {outside}"), invoke(f"{line} {outside}").stdout
    [unchecked] = figures["unchecked"]
    assert (unchecked["limit"], figures["beyond_datasheet"]) == (limit, True)
    assert words in unchecked["reason"]
    assert "do not count on it" in text
    assert "keeps every limit" not in text


def test_a_current_limit_of_7_amps_is_not_vouched_for():
    line = f"BD6592MUV --vin 3.9 --vin-max 4.2 {LONG} --current 40"
    [unchecked] = design(line)["unchecked"]
    assert "A current limit of up to 7.2 A" in unchecked["reason"]


def test_even_one_string_needs_its_lowest_voltage():
    figures = design("BD6583MUV --vin 9 --vin-max 12.6 --leds 4 --vf 3.4 --strings 1")
    assert "--vf-min" in figures["unchecked"][0]["reason"]
    assert not figures["beyond_datasheet"]


@pytest.mark.parametrize(
    ("line", "part", "entry"),
    [
        (SIX, "Coil", "4.7 uH: carries 2.4 A"),  # 130 mV on 56 mOhm
        (FOUR, "Coil", "4.7 uH: carries 2.5 A"),  # its switch's highest limit
        (SIX, "FET", "N-channel: 60 V, 2.4 A, fully on at 4 V"),
        (SIX, "FET", "up to 5 nC"),  # the chip's heat depends on it
        (f"{SIX} --vbat 3.3", "FET", "on at 2.5 V"),
        (f"{SIX} --vbat 5", "FET", "on at 4 V"),
        (f"{SIX} --vin 4.5 --strings 2", "FET", "on at 2.5 V"),  # VREG drops some of it
        (SIX, "Sense resistor", "56 mOhm: 1%, 0.5 W"),
        (f"{SIX} --strings 1 --current 10", "Sense resistor", "100 mOhm"),  # ROHM's largest
        (f"{SIX} --strings 1 --current 10", "Coil", "carries 1.3 A"),  # 130 mV on that
        (SIX, "Diode", "Schottky: 60 V, 1 A"),
        (f"{SIX} --vin 6", "Diode", "60 V, 1.5 A"),  # it must outlast the fuse
        (f"{SIX} --vin 6", "Fuse", "1.5 A"),
        (f"{SIX} {LONG} --vin-max 30 --vbat 5", "Fuse", "fast, 32 V"),
        (SIX, "Input capacitor", "10 uF: ceramic, 25 V"),
        (f"{SIX} {LONG} --vin-max 30 --vbat 5", "Input capacitor", "ceramic, 50 V"),
        (f"{SIX} --vbat 20", "VBAT capacitor", "1 uF: ceramic, 35 V"),
        (f"{SIX} --inductance 10", "Output capacitor", "3 x 2.2 uF: ceramic, 50 V"),
        (f"{SIX} --capacitor 4.7", "Output capacitor", "4.7 uF: ceramic, 50 V"),
        (SIX, "ISETH to ground", "470 kOhm: analog dimming only"),
        (FOUR, "ISET to ground", "470 kOhm: analog dimming only"),
        (f"{PUMP} --capacitor 10", "Cout, C1, C2", "10 uF: ceramic, 10 V"),
        (f"{PUMP} --capacitor 10", "Cin", "1 uF: ceramic, 10 V"),
    ],
)
def test_each_part_has_its_ratings(line, part, entry):
    assert entry in to_fit(design(line))[part]


def test_the_printed_list_has_parts_and_nothing_else():
    text = invoke(f"{SIX} --strings 2 --pins-per-string 2 --current 40").stdout
    rows = text.partition("Parts to fit")[2].partition("Connections")[0].splitlines()[4:-1]
    assert {re.split(r"\s{2,}", row.strip())[0] for row in rows} == {
        *("Coil", "FET", "Sense resistor", "Diode", "Fuse"),
        *("Input capacitor", "VREG capacitor", "Output capacitor"),
        *("RISET", "ISETH to ground", "ISETL to ground", "Series resistors", "Pull-downs"),
    }


def test_the_constructor_tells_the_driver_of_capacitors_for_250_khz(make_bench):
    bench = make_bench("BD1606MVV", capacitor_uf=10)
    names = {"BD1606MVV": BD1606MVV, "i2c": bench.i2c(), "en_pin": bench.pin("EN")}
    light = eval(design(f"{PUMP} --capacitor 10")["constructor"], names)
    light.pump_frequency = 250_000
    light.on()
    assert bench.registers[3] == 0x7F


def test_analog_dimming_comes_with_isets_tolerance():
    assert design(SIX)["dimming"]["analog"]["tolerance_ma"] == approx(3.5, abs=0.01)


@pytest.mark.parametrize(
    ("load", "warning"),
    [
        ("--current 21", None),
        ("--current 22", "can pass the chip's 25 mA"),  # a 0.7 V chip gives 25.9 mA
        ("--current 42 --pins-per-string 2", None),
        ("--current 50 --pins-per-string 2", "can pass the chip's 50 mA"),
    ],
)
def test_analog_dimming_that_can_pass_the_chips_limit_gets_a_warning(load, warning):
    text = invoke(f"{SIX} {load}").stdout
    assert warning in text if warning else "can pass" not in text


def test_joining_vreg_comes_with_its_limit_since_the_highest_input_may_be_unstated():
    assert "to VBAT (5.5 V at most)" in invoke(f"BD6583MUV --vin 5.4 {LEDS}").stdout


def test_no_boost_design_that_is_vouched_for_passes_a_datasheets_figure():
    pick, vouched = random.Random(1), 0
    for _ in range(150):
        part = pick.choice(["BD6581GU", "BD6583MUV", "BD6586MUV", "BD6592MUV"])
        small = part == "BD6586MUV"
        vin = round(pick.uniform(2.5, 6 if small else 24), 1)
        vin_max, vbat = round(vin * pick.uniform(1, 1.5), 1), pick.choice([0, 3.3, 5])
        leds, strings = pick.randint(3, 7 if small else 13), pick.randint(2, 4)
        line = f"{part} --vin {vin} --vin-max {vin_max} --leds {leds} --vf 3.5 --vf-min 3.2"
        line += f" --strings {strings} --current 25" + f" --vbat {vbat}" * bool(vbat)
        figures = json.loads(invoke(f"{line} --json").stdout)
        if not (figures["broken_limits"] or figures["unchecked"]):
            vouched += 1
            vout = leds * 3.5 + 0.5
            assert vout <= (24 if small else 42.5)
            assert vin_max < min(leds * 3.2 + 0.5, 30.01)
            assert (vbat or vin_max) <= (5.5 if small else 22)
            assert 1 - 0.85 * vin / vout <= (0.91 if small else 0.925)
            assert figures["worst_peak_coil_a"] <= (1.1 if small else 0.070 / 0.047)
            assert small or 0.047 <= figures["sense_standard_ohms"] <= 0.1
    assert 30 < vouched < 120
