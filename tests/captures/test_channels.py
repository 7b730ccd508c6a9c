"""How channels are named and found, and what is said of samples that have no value."""

import re

import numpy as np
import pytest
from click.testing import CliRunner

from rohm_backlight_cli.app import app
from rohm_backlight_mock import CaptureError, check
from support.captures import pulses, rules, samples, scope_csv, session, vcd_text
from support.formats import CSV, END, FORMATS, LEVELS, WIRES, by_change, in_volts

SIX = "BD6583MUV"
PWM = (16, 12e-6, 188e-6, 5000)


@pytest.mark.parametrize(
    ("head", "name"),
    [
        ("Zeit;Kanal B;Kanal A\n(us);(V);(V)\n\n", "Kanal A"),
        ("Время;Канал B;Канал A\n(мкс);(В);(В)\n\n", "канал a"),  # noqa: RUF001
        ("時間;通道二;通道一\nus;V;V\n", "通道一"),
        ("Temps (us);Voie B;Entrée n°1 [V]\n", "Entrée n°1"),
        ("Time;CH2;LED_S\nus;V;V\n", "LED_S"),
        ("Time [us];CH2;LED_S\n", "LED_S"),
        ("t/us;CH2V;CH1V\n", "CH1"),
        ("in us;C2 in V;C1 in V\n", "C1"),
        ("Time(us);CH2(V);CH1(V)\n", "CH1"),
        ("Time(us);CH2(V);CH1(V)\n", "CH1(V)"),
        ("Time(us);CH1_Voltage(V);CH1\n", "ch1"),
    ],
)
def test_a_channel_keeps_its_name_and_is_found_without_its_unit(save, head, name):
    verdict = check(save(in_volts(head, "{n};{a};{b}")), SIX, {"PWMDRV": name})
    assert verdict.pins["PWMDRV"] == PWM
    assert f"pwmdrv on {name.lower()}" in verdict.heading.lower()


def test_a_short_name_that_fits_two_channels_is_not_guessed(save):
    path = save(in_volts("Time [us],P-Analog,P-Digital\n", "{n},{a},{b}"))
    with pytest.raises(CaptureError, match="wire PWMDRV to: P-Analog, P-Digital"):
        check(path, SIX, {"PWMDRV": "P"})


@pytest.mark.parametrize("write", [session, vcd_text, lambda wires, end: scope_csv(wires)])
@pytest.mark.parametrize("wired", ["nope", r"\x1b[31mA\x9b\u202e", "\x1b[31mA\x9b\u202e"])
def test_a_name_never_drives_the_terminal(save, write, wired):
    wire = WIRES["PWMDRV"] if write in (session, vcd_text) else LEVELS["PWMDRV"] * 3.3
    path = save(write({"\x1b[31mA\x9b\u202e": wire}, END))
    command = ["check", str(path), "--part", SIX, "--wire", f"PWMDRV={wired}"]
    result = CliRunner().invoke(app, command, color=True)
    assert result.exit_code == (2 if wired == "nope" else 1)
    assert r"\x1b[31mA\x9b\u202e" in result.output
    assert not re.search("[\x9b\u202e]|\x1b.31m", result.output)


def test_nor_does_the_title_of_the_time(save):
    assert "\x1b" not in check(save(CSV.replace("Time", "\x1b[2J")), SIX).heading


def vector(declared, value):
    head = (
        f"$timescale 1 us $end $scope module tb $end $var {declared} $end\n$enddefinitions $end\n"
    )
    return by_change(head, "#{n} b" + value + " !")


@pytest.mark.parametrize(
    ("declared", "value", "name"),
    [
        ("wire 4 ! gpio [3:0]", "1{b}", "gpio[0]"),
        ("wire 4 ! gpio[3:0]", "{b}x1", "tb.gpio[2]"),
        ("reg 4 ! gpio [0:3]", "{b}001", "gpio[0]"),
        ("reg 4 ! gpio [11:8]", "{b}1", "gpio[9]"),
        ("integer 32 ! port", "{b}0", "port[1]"),
        ("wire 80 ! wide [79:0]", "{b}" + "1" * 70, "wide[70]"),
    ],
)
def test_a_bit_of_a_vector_can_be_wired(save, declared, value, name):
    text = re.sub(r"b0(?=[01]+ )", "b", vector(declared, value))  # as writers shorten it
    assert check(save(text), SIX, {"PWMDRV": name}).pins["PWMDRV"] == PWM


def test_a_whole_vector_or_a_bit_beyond_it_cannot(save):
    path = save(vector("wire 4 ! gpio [3:0]", "{b}"))
    with pytest.raises(CaptureError, match=r"wire one bit, as in 'gpio\[0\]'"):
        check(path, SIX, {"PWMDRV": "gpio[3:0]"})
    with pytest.raises(CaptureError, match=r"no channel 'gpio\[4\]' .* it has gpio\[3:0\]$"):
        check(path, SIX, {"PWMDRV": "gpio[4]"})


def test_a_vector_that_begins_with_x_is_unknown_in_all_the_bits_left_out(save):
    verdict = check(save(vector("wire 4 ! g [3:0]", "x{b}")), SIX, {"PWMDRV": "g[3]"})
    assert verdict.not_judged == "the file gives no level (x or z) for PWMDRV"


def reals(changes, declared="real 64", name="RSTB"):
    """`changes` has the volts from each time on, in nanoseconds."""
    head = f"$timescale 1 ns $end $var {declared} ! {name} $end $var wire 1 # PWMPOW $end\n"
    values = "".join(f"#{time} r{volts} !\n" for time, volts in changes.items())
    return f"{head}$enddefinitions $end #0 0#\n{values}#8000000 1#\n#9000000\n"


@pytest.mark.parametrize("declared", ["real 64", "real 1", "realtime 64", "shortreal 32", "wire 1"])
def test_one_value_of_any_real_variable_is_its_level(save, declared):
    [found] = check(save(reals({0: 0, 1000: 6}, declared)), SIX).violations
    assert found.message.startswith("RSTB is high at 6 V")


@pytest.mark.parametrize(("length_ns", "broken"), [(50_000, {"voltage-range"}), (30, set())])
def test_a_real_counts_for_as_long_as_it_lasts(save, length_ns, broken):
    verdict = check(save(reals({0: 0, 1000: 8, 1000 + length_ns: 3.3})), SIX, vbat_volts=12)
    assert rules(verdict.violations) == broken
    assert "voltage-range" not in rules(verdict.unchecked)


@pytest.mark.parametrize(("step_ns", "broken"), [(10_000, ["supply-first"]), (60_000, [])])
def test_a_real_supplys_rise_is_timed(save, step_ns, broken):
    steps = {0: 0} | {1000 + n * step_ns: volts for n, volts in enumerate((3, 4, 5))}
    ties = dict.fromkeys(("RSTB", "PWMPOW"), "high")
    verdict = check(save(reals(steps, name="VBAT")), SIX, ties)
    assert [each.rule for each in verdict.violations] == broken


def test_a_real_supply_that_sags_is_not_averaged_away(save):
    verdict = check(save(reals({0: 3.6, 5000: 2.56}, name="VBAT")), SIX, logic_volts=1.8)
    assert verdict.violations[0].message.startswith("VBAT is 2.56 V")


@pytest.mark.parametrize("high", [1.8, 3.3, 6])
def test_a_level_that_few_samples_show_leaves_voltage_range_unchecked(save, high):
    channels = {"RSTB": samples((0, [495]), 500, 1e6) * high}
    verdict = check(save(scope_csv(channels)), SIX, vbat_volts=12)
    assert "RSTB is high in too few samples" in dict(verdict.unchecked)["voltage-range"]


@pytest.mark.parametrize("word", ["∞", "Infinity", "inf", "9.9E+37"])
def test_pulses_that_are_off_the_scale_are_seen_and_their_level_is_not(save, word):
    text = FORMATS["a row of units in brackets"].replace("3300.0", word)
    verdict = check(save(text), SIX, vbat_volts=12)
    assert verdict.pins["PWMDRV"] == PWM
    assert rules(verdict.violations) == {"pulse-too-short"}
    assert "PWMDRV goes off the scale" in dict(verdict.unchecked)["voltage-range"]


def test_a_supply_that_goes_off_the_scale_is_not_judged(save):
    channels = {"VBAT": np.where(np.arange(END) < 10, 0, 9.9e37), "RSTB": LEVELS["RSTB"] * 3.3}
    verdict = check(save(scope_csv(channels)), SIX)
    assert verdict.not_judged.startswith("VBAT goes off the scale")


def with_cells(rows, cell, high):
    levels = [str(each * high) for each in samples((0, pulses(101, 200, 50, 9)), END, 1e6)]
    cells = (cell if row in rows else level for row, level in enumerate(levels))
    return "Time [us],PWMDRV,B\n" + "".join(f"{n},{each},0\n" for n, each in enumerate(cells))


@pytest.mark.parametrize(
    ("cell", "high", "cause"),
    [
        ("", 1, "blank cells"),
        ("", 3.3, "blank cells"),
        ("X", 1, "x or z"),
        ("NaN", 3.3, "values that are no number"),
        ("9.91E+37", 3.3, "values that are no number"),
    ],
)
def test_cells_with_no_value_are_a_gap_with_its_own_cause(save, cell, high, cause):
    verdict = check(save(with_cells(range(910, 1300), cell, high)), SIX)
    assert verdict.ok
    assert f"no level ({cause}) for PWMDRV" in verdict.notes[0]
    assert verdict.pins["PWMDRV"][:2] == (15, 50e-6)


def test_one_blank_cell_in_volts_hides_no_pulse(save):
    text = FORMATS["units after 'in'"].replace("1.0500000E-04,3.3,3.3", "1.0500000E-04,3.3,")
    verdict = check(save(text), SIX)
    assert verdict.pins["PWMDRV"] == PWM
    assert "blank" in verdict.notes[0]


def test_a_blank_column_and_a_blank_time_are_said_to_be_blank(save):
    verdict = check(save(with_cells(range(END), "", 1)), SIX)
    assert verdict.not_judged == "the file gives no level (blank cells) for PWMDRV"
    with pytest.raises(CaptureError, match="a blank cell in line 4 is not a time"):
        check(save(CSV.replace("0.000101000", "")), SIX)
