"""What channels in volts show of the supply and of the pins' levels."""

import numpy as np
import pytest

from rohm_backlight_mock import check
from rohm_backlight_mock.captures.analog import SupplyMeter
from rohm_backlight_mock.facts import PARTS
from support.captures import pulses, rules, samples, scope_csv

SIX, FOUR = "BD6583MUV", "BD6586MUV"
END = 3000
TIME = np.arange(END)
RISES = samples((0, [500]), END, 1e6)


@pytest.fixture
def judge_volts(save):
    def judge_volts(part, channels, ties=None, **options):
        return check(save(scope_csv(channels)), part, ties, **options)

    return judge_volts


def found(verdict):
    return rules(verdict.violations), rules(verdict.uncertain)


@pytest.mark.parametrize(
    ("vbat", "high", "broken", "close"),
    [
        (3.6, 5, {"supply-first"}, set()),
        (4.4, 5, {"supply-first"}, set()),
        (4.6, 5, set(), {"supply-first"}),
        (4.8, 5, set(), {"supply-first"}),
        (5.2, 5, set(), set()),
        (3, 2.5, set(), set()),
    ],
)
def test_vbat_must_be_above_a_pins_measured_level(judge_volts, vbat, high, broken, close):
    measured = judge_volts(FOUR, {"VBAT": np.full(END, vbat), "EN1": RISES * high})
    stated = judge_volts(FOUR, {"EN1": RISES * high}, vbat_volts=vbat)
    assert found(measured) == found(stated) == (broken, close)


def rising(final, rise_us):
    """A VBAT that passes 2.7 V at 500 us, and takes `rise_us` from there."""
    return np.interp(TIME, [499, 500, 500 + rise_us], [0, 2.7, final])


TIED = {"EN1": "high", "EN2": "low"}
PULSES = samples((0, [1500]), END, 1e6) * 3.3


@pytest.mark.parametrize(
    ("rise_us", "broken", "close"), [(5, 1, 0), (95, 1, 0), (100, 0, 1), (105, 0, 0), (900, 0, 0)]
)
def test_under_a_tied_enable_vbat_must_take_100_us_to_rise(judge_volts, rise_us, broken, close):
    verdict = judge_volts(FOUR, {"VBAT": rising(5, rise_us), "PWM": PULSES}, TIED)
    assert (len(verdict.violations), len(verdict.uncertain)) == (broken, close)
    assert all("the BD6586MUV needs 100 us or more" in each.message for each in verdict.violations)


@pytest.mark.parametrize(
    ("part", "pin", "ties", "broken"),
    [
        (SIX, "PWMDRV", {"RSTB": "high", "PWMPOW": "high"}, True),
        (SIX, "RSTB", {"PWMDRV": "high", "PWMPOW": "high"}, False),
        (SIX, "PWMPOW", {"PWMDRV": "high", "RSTB": "high"}, False),
        (FOUR, "PWM", {"EN1": "low", "EN2": "high"}, True),
        (FOUR, "EN1", {"PWM": "high", "EN2": "low"}, False),
        (FOUR, "PWM", {}, False),  # nothing is known of the enables
    ],
)
def test_a_sudden_rise_matters_only_to_an_enabled_chip(judge_volts, part, pin, ties, broken):
    verdict = judge_volts(part, {"VBAT": rising(5, 20), pin: PULSES}, ties)
    assert ("supply-first" in rules(verdict.violations)) is broken


@pytest.mark.parametrize(("enabled_us", "broken"), [(515, {"supply-first"}), (530, set())])
def test_no_wait_is_needed_once_vbat_has_risen(judge_volts, enabled_us, broken):
    enable = samples((0, [enabled_us]), END, 1e6) * 3.3
    verdict = judge_volts(FOUR, {"VBAT": rising(5, 20), "EN1": enable}, {"EN2": "low"})
    assert found(verdict) == (broken, set())


@pytest.mark.parametrize(("high_us", "close"), [(501, {"supply-first"}), (502, set())])
def test_a_pin_that_rises_within_a_sample_of_vbat_may_have_been_first(judge_volts, high_us, close):
    pin = samples((0, [high_us]), END, 1e6) * 3.3
    assert found(judge_volts(SIX, {"VBAT": RISES * 12, "RSTB": pin})) == (set(), close)


def test_each_rise_is_timed_even_if_it_is_read_in_pieces():
    meter, volts = SupplyMeter(PARTS[FOUR], 3.3), np.append(rising(5, 50), rising(4, 200))
    for piece in np.array_split(np.arange(2 * END), 300):
        meter.take(piece * 1000, volts[piece], None)
    rises = [step.rise_ns / 1000 for step in meter.steps() if step.rise_ns is not None]
    assert rises == pytest.approx([50, 200], abs=1.5)


@pytest.mark.parametrize(("first", "later"), [(3.7, 4.2), (3.5, 5), (5, 4)])
def test_a_later_change_of_supply_does_not_excuse_a_sudden_rise(judge_volts, first, later):
    vbat = np.where(TIME < 2000, rising(first, 5), later)
    [sudden] = judge_volts(FOUR, {"VBAT": vbat, "PWM": PULSES}, TIED).violations
    assert sudden.message.startswith("VBAT rose in")


def ramp(rise_us, noise, seed):
    """A straight line from 0 to 5 V, which passes 2.7 V at 1200 us."""
    line = np.clip(2.7 + 2.3 * (TIME - 1200) / rise_us, 0, 5)
    return line + np.random.default_rng(seed).normal(0, noise, END)


LATE_PULSE = samples((0, [2900]), END, 1e6) * 3.3


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("noise", [0.05, 0.15])
@pytest.mark.parametrize("rise_us", [20, 85, 120, 900])
def test_noise_does_not_change_a_rises_verdict(judge_volts, rise_us, noise, seed):
    verdict = judge_volts(FOUR, {"VBAT": ramp(rise_us, noise, seed), "PWM": LATE_PULSE}, TIED)
    assert rules(verdict.violations) == ({"supply-first"} if rise_us < 100 else set())


@pytest.mark.parametrize(("time_us", "volts"), [(100, 3), (520, 5)])
def test_a_spike_is_no_rise(judge_volts, time_us, volts):
    vbat = np.where(time_us == TIME, volts, rising(5, 900))
    assert judge_volts(FOUR, {"VBAT": vbat, "PWM": PULSES}, TIED).ok


@pytest.mark.parametrize(("final", "rings_us"), [(2.75, 1), (5, 100), (12, 30), (12, 100)])
def test_a_plugs_rise_is_sudden_however_it_rings(judge_volts, final, rings_us):
    since = np.maximum(TIME - 500, 0)
    vbat = final * (1 - 0.7 * np.exp(-since / rings_us) * np.cos(since / 5)) * RISES
    ties = {"RSTB": "high", "PWMPOW": "high"}
    verdict = judge_volts(SIX, {"VBAT": vbat, "PWMDRV": 0 * vbat}, ties)
    assert any(each.message.startswith("VBAT rose in") for each in verdict.violations)


@pytest.mark.parametrize(
    ("ends_at", "pwm_until", "broken"),
    [
        (0, 1600, set()),
        (0, 2800, {"supply-first", "voltage-range"}),
        (2.45, 1600, {"voltage-range"}),
    ],
)
def test_a_tied_chip_may_pass_under_2_7_v_on_its_way_down(judge_volts, ends_at, pwm_until, broken):
    vbat = np.minimum(rising(5, 300), np.interp(TIME, [2000, 2900], [5, ends_at]))
    pwm = samples((0, [1500, pwm_until]), END, 1e6) * 3.3
    assert found(judge_volts(FOUR, {"VBAT": vbat, "PWM": pwm}, TIED)) == (broken, set())


@pytest.mark.parametrize("then", [0, 5])
def test_but_it_may_not_stay_there(save, then):
    vbat = np.repeat([5, 2.45, then], [1000, 12_000, 1000])
    text = scope_csv({"VBAT": vbat, "PWM": 0 * vbat}, step=10)
    assert rules(check(save(text), FOUR, TIED).violations) == {"voltage-range"}


def test_a_rise_in_a_gap_breaks_no_rule(judge_volts):
    vbat = np.where((TIME > 490) & (TIME < 900), np.nan, rising(5, 300))
    assert judge_volts(FOUR, {"VBAT": vbat, "PWM": PULSES}, TIED).ok


def test_a_slow_rise_that_the_capture_cuts_short_is_not_sudden(judge_volts):
    late = np.interp(TIME, [END - 61, END - 60, END + 900], [0, 2.7, 12])
    assert not judge_volts(FOUR, {"VBAT": late, "PWM": 0 * late}, TIED).violations


def test_a_supply_that_was_on_before_the_capture_made_no_rise(judge_volts):
    assert judge_volts(FOUR, {"VBAT": np.full(END, 5), "PWM": PULSES}, TIED).ok


@pytest.mark.parametrize(
    ("rise_us", "window", "reason"),
    [
        (60, {"start": 510e-6}, "start recording earlier"),
        (60, {"start": 1e-3}, "start recording earlier"),
        (60, {"stop": 580e-6}, "record for longer"),
        (300, {}, None),
    ],
)
def test_a_tied_chips_rise_is_unchecked_unless_it_is_seen(judge_volts, rise_us, window, reason):
    verdict = judge_volts(FOUR, {"VBAT": rising(5, rise_us), "PWM": PULSES}, TIED, **window)
    unchecked = dict(verdict.unchecked).get("supply-first")
    assert (unchecked and unchecked.rpartition(": ")[2]) == reason


def test_nor_is_a_rise_checked_that_falls_between_two_samples(save):
    text = scope_csv({"VBAT": RISES * 5.0}, step=200)
    verdict = check(save(text), FOUR, TIED | {"PWM": "high"})
    assert "5 kHz is too low to show VBAT's rise" in dict(verdict.unchecked)["supply-first"]


def test_a_switchs_pin_does_not_show_the_rise_under_a_tied_pin(judge):
    verdict = judge(FOUR, {"VBAT": (0, [500]), "PWM": (0, [1500])}, END, ties=TIED)
    assert "record VBAT in volts" in dict(verdict.unchecked)["supply-first"]


def test_no_supply_is_assumed_under_a_measured_pin(judge_volts):
    assert found(judge_volts(FOUR, {"EN1": RISES * 5})) == (set(), set())


def test_a_rising_vbat_is_compared_only_with_the_given_logic_level(judge_volts):
    channels = {"VBAT": np.minimum(TIME * 0.009, 12), "RSTB": RISES * 5}  # 4.5 V as RSTB rises
    ties = {"PWMPOW": "high", "PWMDRV": "high", "FAILSEL": "low"}
    assert "--logic" in dict(judge_volts(SIX, channels, ties).unchecked)["supply-first"]
    assert found(judge_volts(SIX, channels, ties, logic_volts=5))[0] == {"supply-first"}


def test_the_level_of_a_transistors_gate_is_not_the_pins(judge_volts):
    assert judge_volts(SIX, {"GATE": 12 - RISES * 12}, {"RSTB": "GATE:inverted"}).ok


@pytest.mark.parametrize(
    ("first", "then", "logic", "broken", "close"),
    [
        (3.6, 2.56, 1.8, {"supply-first", "voltage-range"}, set()),
        (3.6, 2.66, 1.8, set(), {"supply-first", "voltage-range"}),
        (3.6, 2.8, 1.8, set(), set()),
        (3.6, 3.12, 3.3, {"supply-first"}, set()),
        (5, 5.6, 3.3, set(), {"voltage-range"}),
    ],
)
def test_a_vbat_that_comes_to_rest_near_a_limit_is_not_averaged_away(
    judge_volts, first, then, logic, broken, close
):
    channels = {"VBAT": np.where(TIME < 2000, first, then), "EN1": RISES * logic}
    assert found(judge_volts(FOUR, channels, logic_volts=logic)) == (broken, close)


def test_nor_is_a_surge(judge_volts):
    vbat = np.select([TIME < 200, TIME < 210], [5, 7], 5.52)
    [surge] = judge_volts(FOUR, {"VBAT": vbat, "EN1": RISES * 3.3}).violations
    assert surge.message.startswith("VBAT is 7 V")


@pytest.mark.parametrize("vbat", [3.35, 3.4, 5, 5.15])
def test_noise_and_ripple_on_a_sound_vbat_make_no_steps(judge_volts, vbat):
    noise = np.random.default_rng(1).uniform(-0.07, 0.07, END) + 0.04 * np.sin(TIME / 160)
    verdict = judge_volts(FOUR, {"VBAT": vbat + noise, "EN1": RISES * 3.3})
    assert found(verdict) == (set(), set())
    assert verdict.report().count("VBAT about") == 1


@pytest.mark.parametrize(("length", "broken"), [(100, {"voltage-range"}), (3, set())])
def test_a_pin_that_is_too_high_for_a_while_is_found_but_ringing_is_not(
    judge_volts, length, broken
):
    rstb = RISES * 3.3
    rstb[500 : 500 + length] = 8
    assert found(judge_volts(SIX, {"RSTB": rstb}))[0] == broken


@pytest.mark.parametrize("logic", [3.3, 5])
def test_a_pin_that_the_chip_reads_and_the_threshold_misses_is_not_judged(judge_volts, logic):
    pwm = samples((0, pulses(600, 200, 5, 12)), END, 1e6)
    channels = {"RSTB": RISES * logic, "PWMDRV": pwm * 1.8}
    verdict = judge_volts(SIX, channels, logic_volts=logic)
    assert "PWMDRV is high at about 1.8 V" in verdict.not_judged
    assert found(judge_volts(SIX, channels, logic_volts=1.8))[0] == {"pulse-too-short"}


def test_a_measured_rstb_lights_the_chip_whatever_the_other_pins_level(judge_volts):
    flash = samples((0, [900, 905]), END, 1e6)
    verdict = judge_volts(SIX, {"RSTB": RISES * 3.3, "PWMDRV": flash * 1.8}, logic_volts=1.8)
    assert found(verdict)[0] == {"pulse-too-short"}


def test_samples_off_the_scale_are_said(judge_volts):
    verdict = judge_volts(SIX, {"RSTB": RISES * 3.3, "PWMDRV": RISES * 9.9e37})
    assert verdict.notes[0] == "Samples of PWMDRV that are off the scale were left out."
