"""`design`, against the datasheets' worked examples."""

import json

import pytest
from click.testing import CliRunner
from pytest import approx

import rohm_backlight
from rohm_backlight_cli.app import app

EXAMPLE = "BD6583MUV --vin 6 --vout 39 --strings 4 --current 20"


def invoke(line):
    return CliRunner().invoke(app, ["design", *line.split()])


def design(line, *broken):
    result = invoke(f"{line} --json")
    figures = json.loads(result.stdout)
    assert [each["limit"] for each in figures["broken_limits"]] == list(broken)
    assert result.exit_code == bool(broken)
    return figures


@pytest.mark.parametrize("part", ["BD6581GU", "bd6583muv-a", "BD6592MUV"])
@pytest.mark.parametrize(
    ("vin", "average", "peak", "continuous"),
    [(6, 0.61, 1.15, True), (12, 0.31, 1.04, False)],  # 6.5 V and 1.05 A are misprints
)
def test_the_coil_examples(part, vin, average, peak, continuous):
    figures = design(f"{part} --vin {vin} --vout 39 --strings 4 --current 20")
    assert figures["average_coil_a"] == approx(average, abs=0.005)
    assert figures["peak_coil_a"] == approx(peak, abs=0.005)
    assert figures["continuous"] is continuous


def test_the_worst_case_is_the_slowest_oscillator_and_sizes_the_sense_resistor():
    figures = design(EXAMPLE)
    assert figures["worst_peak_coil_a"] == approx(0.612 + 1.080 / 0.8 / 2, abs=0.002)
    assert figures["sense_ohms"] == approx(0.070 / 1.287, abs=0.0001)
    assert (figures["sense_standard_ohms"], figures["sense_standard_max_a"]) == approx(
        (0.051, 2.549), abs=0.001
    )


def test_the_sense_resistor_example():
    figures = design("BD6583MUV --vin 12 --vout 39 --strings 4 --current 20 --inductance 6.335uH")
    assert figures["worst_peak_coil_a"] == approx(1, abs=0.002)
    assert (figures["sense_ohms"], figures["sense_max_a"]) == approx((0.070, 1.86), rel=0.003)


@pytest.mark.parametrize(("strings", "ohms"), [(6, 6450), (3, 1860)])
def test_the_rstb_resistor_examples(strings, ohms):
    figures = design(f"BD6583MUV --vin 12 --vout 39 --strings {strings} --logic 2,9V")
    assert figures["rstb_max_ohms"] == approx(ohms, abs=5)


@pytest.mark.parametrize(
    ("part", "milliamps", "standard"),
    [
        *(
            ("BD6583MUV", *row)
            for row in ((20, 24_000), (18.8, 25_500), (17.8, 27_000), (16, 30_000))
        ),
        *(("BD6583MUV", *row) for row in ((14.5, 33_200), (25, 19_600), (10, 47_500))),
        ("BD6592MUV", 40, 12_000),
    ],
)
def test_riset_is_exact_and_standard_within_the_limit(part, milliamps, standard):
    figures = design(f"{part} --vin 12 --vout 30 --current {milliamps}")
    assert figures["riset_ohms"] == approx(480_000 / milliamps)
    assert figures["riset_standard_ohms"] == standard


def test_the_bd6586muv_gets_a_margin_in_place_of_resistors():
    figures = design("BD6586MUV --vin 5 --leds 6 --vf 3.2 --efficiency 0.85")
    assert (figures["vout"], figures["worst_oscillator_hz"]) == (19.7, 700_000)
    assert figures["switch_margin_a"] == approx(1.1 - 0.917, abs=0.001)
    assert not {"sense_ohms", "rstb_max_ohms"} & figures.keys()


def test_the_dimming_range_of_each_mode():
    modes = design(EXAMPLE)["dimming"]
    lowest = {name: mode["min_ma"] for name, mode in modes.items()}
    assert lowest == approx({"current-driver": 0.1, "power": 0.22, "analog": 1.02}, abs=0.005)
    assert "100 to 1000 Hz" in design(f"{EXAMPLE} --frequency 5kHz")["dimming"]["power"]["refused"]


@pytest.mark.parametrize(
    ("line", "broken"),
    [
        ("BD6583MUV --vin 22 --vout 42.9", []),
        ("BD6583MUV --vin 24 --vout 39", ["supply"]),
        ("BD6583MUV --vin 24 --vout 39 --vbat 5", []),
        ("BD6583MUV --vin 2.6 --vout 12", ["supply"]),
        ("BD6583MUV --vin 3 --vout 12 --logic 3.3", ["supply"]),
        ("BD6583MUV --vin 12 --vout 39 --logic 1.8", ["supply"]),
        ("BD6583MUV --vin 12 --vout 39 --current 26", ["current"]),
        ("BD6592MUV --vin 12 --vout 39 --current 9", ["current"]),
        ("BD6583MUV --vin 12 --vout 39 --strings 7", ["strings"]),
        ("BD6583MUV --vin 12 --leds 13 --vf 3", ["strings"]),
        ("BD6583MUV --vin 12 --vout 43", ["over-voltage"]),
        ("BD6583MUV --vin 2.9 --vout 39", ["duty"]),
        ("BD6583MUV --vin 12 --vout 9", ["duty"]),
        ("BD6583MUV --vin 12 --vout 39 --inductance 3.3", ["coil"]),
        ("BD6581GU --vin 12 --vout 39 --frequency 10k", ["frequency"]),
        ("BD6586MUV --vin 2.7 --vout 24", ["coil"]),
        ("BD6586MUV --vin 6 --vout 25 --strings 1", ["supply", "strings", "over-voltage"]),
    ],
)
def test_each_broken_limit_is_named_with_a_non_zero_exit(line, broken):
    design(line, *broken)
    assert invoke(line).stdout.count("BROKEN") == len(broken)


@pytest.mark.parametrize(
    ("line", "lit"),
    [
        ("BD6592MUV --vin 12 --vout 39 --current 30", (30,) * 6),
        ("BD6586MUV --vin 5 --vout 15 --strings 3 --current 16", (0, 16, 16, 16)),
    ],
)
def test_the_constructor_call_works(make_bench, line, lit):
    bench = make_bench(line.split()[0], riset_ohms=480_000 / max(lit))
    four = "6586" in line
    names = {f"{pin}_pin": bench.pin(pin) for pin in (["en2"] if four else ["rstb", "pwmpow"])}
    names |= {line.split()[0]: getattr(rohm_backlight, line.split()[0])}
    eval(
        design(line)["constructor"], names | {"timer": bench.pwm("PWM" if four else "PWMDRV")}
    ).on()
    assert bench.led_ma == lit


def test_the_table_shows_the_figures():
    text = invoke(EXAMPLE).stdout
    for words in (
        "24 kOhm",
        "1.15 A",
        "continuous",
        "54.5 mOhm",
        "light = BD6583MUV(",
        "every limit",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("BD1606MVV --vin 3 --vout 4", "charge pump"),
        ("BD6583MUV --vin 6", "either --vout, or both --leds and --vf"),
        ("BD6583MUV --vin 6 --vout 39 --leds 3", "either --vout"),
        ("BD6583MUV --vin 0 --vout 39", "--vin takes a positive number"),
        ("BD6583MUV --vin nan --vout 39", "--vin takes a positive number"),
        ("BD6583MUV --vin 6 --vout 39 --efficiency 120", "10% to 100%"),
    ],
)
def test_bad_input_gets_one_line(line, words):
    result = invoke(line)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr
