"""`design`, against the datasheets' worked examples."""

import re

import pytest
from pytest import approx

import rohm_backlight
from support.designs import design, invoke

EXAMPLE = "BD6583MUV --vin 6 --vout 39 --strings 4 --current 20"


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
        ("BD6583MUV --vin 22 --vout 42.5", []),
        ("BD6583MUV --vin 22 --vout 42.6", ["over-voltage"]),
        ("BD6586MUV --vin 5 --vout 24", []),
        ("BD6586MUV --vin 5 --vout 24.1", ["over-voltage"]),
        ("BD6583MUV --vin 12 --vout 39 --logic 5", []),
        ("BD6583MUV --vin 12 --vout 39 --logic 5.1", ["supply"]),
        ("BD6583MUV --vin 12 --vout 39 --logic 12", ["supply"]),
        ("BD6583MUV --vin 12 --vout 39 --logic 2.25", []),
        ("BD6586MUV --vin 5.5 --vout 20 --logic 5.5", []),
        ("BD6586MUV --vin 5 --vout 20 --logic 1.4", []),
        ("BD6586MUV --vin 5 --vout 20 --logic 1.2", ["supply"]),
        ("BD6586MUV --vin 12 --vbat 3 --vout 20 --logic 3.3", ["supply"]),
        ("BD6583MUV --vin 9 --vin-max 22 --vout 39", []),
        ("BD6583MUV --vin 9 --vin-max 24 --vout 39", ["supply"]),
        ("BD6583MUV --vin 9 --vin-max 24 --vout 39 --vbat 5", []),
        ("BD6586MUV --vin 4 --vin-max 6 --vout 20", ["supply"]),
        ("BD6586MUV --vin 9 --vin-max 26 --vbat 5 --vout 23", ["over-voltage"]),
        ("BD6583MUV --vin 9 --vin-max 21 --leds 5 --vf 3", ["heat"]),
        ("BD6583MUV --vin 6 --vin-max 21 --leds 3 --vf 3 --strings 1", ["led-pin"]),
        ("BD6583MUV --vin 12 --leds 12 --vf 3.5 --vf-min 2.8 --strings 2", []),
        ("BD6583MUV --vin 12 --leds 12 --vf 3.5 --vf-min 2.7 --strings 2", ["led-pin"]),
        ("BD6583MUV --vin 12 --leds 12 --vf 3.5 --vf-min 2.7 --strings 1", []),
        ("BD6583MUV --vin 12 --leds 12 --vf 3.5 --vf-min 2.8", ["heat"]),
        ("BD6583MUV --vin 12 --leds 12 --vf 3.5 --vf-min 2.8 --pcb 4-layer", []),
        ("BD6592MUV --vin 22 --vout 39 --current 40 --ambient 85 --pcb none", ["heat"]),
        ("BD6583MUV --vin 12 --vout 39 --ambient 86", ["heat"]),
        ("BD6583MUV --vin 12 --vout 39 --ambient -31", ["heat"]),
        ("BD6586MUV --vin 5 --vout 20 --ambient -40C", []),
        ("BD6583MUV --vin 12 --vout 39 --inductance 10 --capacitor 6.6", []),
        ("BD6583MUV --vin 12 --vout 39 --inductance 10 --capacitor 4.4", ["capacitor"]),
        ("BD6586MUV --vin 5 --vout 20 --inductance 6.8 --capacitor 2.2e-6", ["capacitor"]),
        ("BD6583MUV --vin 12 --vout 39 --inductance 47", ["coil"]),
        ("BD6583MUV --vin 12 --vout 39 --inductance 3.3e-6", ["coil"]),
        ("BD6583MUV --vin 12 --vout 39 --current 40 --strings 4 --pins-per-string 2", ["strings"]),
        ("BD6583MUV --vin 12 --vout 39 --current 18 --pins-per-string 2", ["current"]),
        ("BD6586MUV --vin 5 --vout 20 --current 100 --pins-per-string 5", ["strings"]),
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
        ("BD6581GU --vin 12 --vout 39 --frequency 11k", ["frequency"]),
        ("BD6583MUV --vin 12 --vout 39 --frequency 50", ["frequency"]),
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


@pytest.mark.parametrize(("coil", "count"), [(3.9, 1), (4.7, 1), (5.6, 2), (6.8, 2), (10, 3)])
def test_a_larger_coil_gets_more_output_capacitors(coil, count):
    assert design(f"{EXAMPLE} --inductance {coil}")["output_capacitors"] == count


@pytest.mark.parametrize("coil", ["4.7e-6", "4,7E-6", "0.0000047", "4.7e-6H", "4700nH", "4.7µH"])
def test_a_coil_may_be_given_in_henries(coil):
    assert design(f"{EXAMPLE} --inductance {coil}") == design(EXAMPLE)


@pytest.mark.parametrize(
    ("part", "options", "allowed"),
    [
        ("BD6583MUV", "", 780),
        ("BD6583MUV", "--ambient 0", 780),
        ("BD6583MUV", "--ambient 85", 780 - 60 * 6.2),
        ("BD6592MUV", "--ambient 50 --pcb none", 500 - 25 * 4.0),
        ("BD6586MUV", "--ambient 50 --pcb 4-Layer", 1510 - 25 * 12.1),
        ("BD6581GU", "--ambient 50", 1100 - 25 * 8.8),
        ("BD6581GU", "--pcb 4-layer", 1100),
    ],
)
def test_the_allowed_loss_follows_the_board_and_the_ambient(part, options, allowed):
    assert design(f"{part} --vin 5 --vout 20 {options}")["allowed_mw"] == approx(allowed)


def test_a_six_channel_part_loses_heat_in_its_led_pins_its_supply_and_the_gate():
    figures = design("BD6583MUV --vin 9 --vin-max 12 --leds 10 --vf 3.2 --vf-min 3")
    assert figures["led_pin_volts"] == approx(2.6)
    assert figures["loss_mw"] == approx((0.6 + 5 * 2.6) * 20 + 12 * 5.1 + 12 * 5)


def test_the_bd6586muv_loses_heat_in_its_switch_too():
    # The coil carries 0.524 A, with a ripple of 0.625 A, and the switch is on for 81.7%.
    conducting = (0.524**2 + 0.625**2 / 12) * 0.817 * 0.32
    edges = 19.7 * 0.524 * 10e-9 * 1e6
    loss = design("BD6586MUV --vin 3.6 --leds 6 --vf 3.2 --efficiency 83.6")["loss_mw"]
    assert loss == approx(0.6 * 80 + 3.6 * 4.6 + (conducting + edges) * 1000, abs=1)


@pytest.mark.parametrize(
    ("line", "unchecked"),
    [
        (EXAMPLE, ["supply", "led-pin"]),
        ("BD6581GU --vin 9 --vin-max 12 --leds 8 --vf 3.2 --vf-min 3", []),
        ("BD6581GU --vin 9 --vin-max 12 --leds 8 --vf 3.2 --vf-min 3 --pcb none", ["heat"]),
        ("BD6586MUV --vin 3 --vin-max 4.2 --leds 3 --vf 3.2 --vf-min 3", ["supply"]),
        ("BD6586MUV --vin 3 --vin-max 4.2 --leds 3 --vf 3.2 --vf-min 3 --logic 1.8", []),
        ("BD1606MVV --vin 3 --vin-max 4.2 --vf 3.2 --vf-min 3", ["supply"]),
    ],
)
def test_what_was_not_checked_is_said_beside_the_verdict(line, unchecked):
    assert [each["limit"] for each in design(line)["unchecked"]] == unchecked
    text = invoke(line).stdout
    assert text.count("Not checked") == len(unchecked)
    assert text.endswith("that was checked.\n" if unchecked else "keeps every limit.\n")


@pytest.mark.parametrize(
    ("line", "row"),
    [
        ("BD6583MUV --vin 12 --vout 39", "ISETL to ground 47 kOhm 6.2 kOhm to 560 kOhm"),
        ("BD6583MUV --vin 12 --vout 39", "Series resistors 220 Ohm"),
        ("BD6583MUV --vin 5.5 --vout 20", "VREG 1 uF to ground; join VREG to VBAT"),
        ("BD6583MUV --vin 12 --vbat 3.3 --vout 39", "VREG 1 uF to ground; join VREG to VBAT"),
        ("BD6583MUV --vin 5 --vin-max 8 --vout 20", "VREG 1 uF to ground; never join"),
        ("BD6583MUV --vin 12 --vout 39 --strings 4", "Unused pins to ground LED5, LED6"),
        ("BD6583MUV --vin 12 --vout 39 --current 40", "give --pins-per-string 2"),
        ("BD6583MUV --vin 12 --vout 39 --logic 1.8", "RSTB resistor none 1.8 V is too low"),
        ("BD6583MUV --vin 12 --vout 39", "Input capacitor 10 uF"),
        ("BD6583MUV --vin 12 --vout 39", "Tied low to ground TEST, FAILSEL The"),
        ("BD6586MUV --vin 5 --vout 20", "Series resistors 10 kOhm"),
        ("BD6586MUV --vin 5 --vout 20", "Tied low to ground TEST, EN2 The"),
        ("BD6586MUV --vin 5 --vout 20 --strings 3", "Tied low to ground TEST, EN1 The"),
        ("BD6586MUV --vin 5 --vout 20 --strings 2", "Tied low to ground TEST The"),
        ("BD6586MUV --vin 5 --vout 20 --strings 3", "Unused pins open LED1"),
        ("BD6586MUV --vin 5 --vout 20 --current 40 --pins-per-string 2", "LED1+LED2, LED3+LED4"),
        ("BD6586MUV --vin 5 --vout 20 --current 40 --pins-per-string 2 --strings 1", "LED2+LED3"),
    ],
)
def test_the_other_parts_to_fit(line, row):
    assert row in " ".join(invoke(line).stdout.split())


@pytest.mark.parametrize("option", ["--logic", "--current", "--inductance", "--vbat", "--vin-max"])
@pytest.mark.parametrize("value", ["0.000001", "0.01", "2.1", "999.9", "9e8"])
def test_an_absurd_value_gets_a_verdict_and_no_resistor_of_nothing(option, value):
    result = invoke(f"{EXAMPLE} {option} {value}")
    assert isinstance(result.exception, SystemExit)
    assert "BROKEN" in result.stdout or result.exit_code == 2
    assert not re.search(r"\s0 [mkM]?Ohm", result.stdout)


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
        ("BD1606MVV --vin 3 --vf 3 --inductance 4.7", "--inductance does not apply"),
        ("BD1606MVV --vin 3", "needs --vf"),
        ("BD6583MUV --vin 6 --vin-max 5 --vout 39", "--vin-max is below --vin"),
        ("BD6583MUV --vin 6 --vout 39 --vf-min 3", "--vf-min needs a --vf"),
        ("BD6583MUV --vin 6 --leds 8 --vf 3 --vf-min 3.1", "at least as high"),
        ("BD6583MUV --vin -6 --vout 39", "--vin takes a positive number"),
        ("BD6583MUV --vin 1e999 --vout 39", "too large"),
        ("BD6583MUV --vin 6 --vout 39 --inductance 1e-15", "1e-09 uH, which is too small"),
        ("BD6583MUV --vin 6 --vout 39 --ambient 70F", "--ambient takes a number of C"),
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


@pytest.mark.parametrize("hertz", [96, 10_400])
def test_a_design_may_not_spend_the_tolerance_for_a_timers_rounding(hertz):
    design(f"BD6583MUV --vin 12 --vout 39 --frequency {hertz}", "frequency")


@pytest.mark.parametrize(("highest", "unchecked"), [(12.4, []), (12.6, ["duty"]), (20, ["duty"])])
def test_an_input_that_can_pass_the_output_is_not_vouched_for(highest, unchecked):
    line = f"BD6583MUV --vin 9 --vin-max {highest} --leds 4 --vf 3.4 --vf-min 3 --strings 1"
    assert [each["limit"] for each in design(line)["unchecked"]] == unchecked
