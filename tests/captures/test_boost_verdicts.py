"""What a capture of a boost part shows, and what it cannot."""

import re

import numpy as np
import pytest

from rohm_backlight_mock import check
from support.captures import STEADY_HIGH, STEADY_LOW, pulses, rules, samples, scope_csv, vcd_text

SIX, FOUR = "BD6583MUV", "BD6586MUV"
LIT = {"RSTB": "high", "PWMPOW": "high"}


def reasons(verdict):
    return dict(verdict.unchecked)


def test_a_right_power_up_is_clean(judge):
    wires = {"VBAT": (0, [1000]), "RSTB": (0, [2000]), "PWMPOW": (0, [2010])}
    wires |= {"PWMDRV": (0, pulses(3000, 1000, 250, 97)), "FAILSEL": STEADY_LOW}
    verdict = judge(SIX, wires, 100_000, vbat_volts=12, riset_ohms=24_000)
    assert verdict.ok
    assert (verdict.uncertain, verdict.unchecked, verdict.notes) == ([], [], [])
    assert verdict.led_ma == (5,) * 6
    assert verdict.pins["PWMDRV"] == (194, 250e-6, 750e-6, 1000)


def test_pulses_that_the_capture_cuts_off_are_not_judged(judge):
    verdict = judge(SIX, {"PWMDRV": (1, [3, *pulses(503, 1000, 500, 60), 60_503])}, 60_506)
    assert verdict.ok
    assert not verdict.uncertain
    assert verdict.pins["PWMDRV"][1:3] == (500e-6, 500e-6)


def test_the_start_of_a_pwm_that_was_running_already_is_unchecked(judge):
    verdict = judge(SIX, {"PWMDRV": (0, pulses(300, 1000, 500, 60))}, 60_100, ties=LIT)
    assert "started before the capture" in reasons(verdict)["pwm-before-enable"]


@pytest.mark.parametrize("count", [1, 100])
def test_an_unprobed_pin_is_not_low(judge, count):
    verdict = judge(SIX, {"PWMDRV": (0, pulses(5000, 1000, 5, count))}, 200_000)
    assert rules(verdict.violations) == {"pulse-too-short"}
    assert reasons(verdict)["pwm-before-enable"] == "add channels on RSTB and PWMPOW"
    assert reasons(verdict)["pwm-on-reset"] == "add a channel on RSTB"


def test_pulses_within_a_sample_of_the_limit_are_uncertain_once(judge):
    edges = [100 + 1000 * n + offset for n in range(1000) for offset in (0, 19 + n % 3)]
    verdict = judge(SIX, {"PWMDRV": (0, edges)}, 1_000_000, ties=LIT)
    assert verdict.ok
    assert [(each.rule, each.count) for each in verdict.uncertain] == [("pulse-too-short", 1)]


@pytest.mark.parametrize(
    ("high", "broken", "close"), [(18, 1, 0), (19, 0, 1), (21, 0, 1), (22, 0, 0)]
)
def test_one_sample_to_each_side_of_a_limit_is_uncertain(judge, high, broken, close):
    verdict = judge(SIX, {"PWMDRV": (0, pulses(5000, 1000, high, 20))}, 60_000, ties=LIT)
    assert (len(verdict.violations), len(verdict.uncertain)) == (broken, close)


@pytest.mark.parametrize("place", [0, 1, 137, 298, 299])
def test_one_short_pulse_in_a_pwm_is_found_at_its_time(judge, place):
    edges = pulses(5000, 1000, 300, 300)
    edges[2 * place + 1] -= 290
    [found] = judge(SIX, {"PWMDRV": (0, edges)}, 400_000, ties=LIT).violations
    assert found.message.startswith("PWMDRV is high for 10 us")
    assert found.time_s == pytest.approx(0.005 + place / 1000, abs=11e-6)


def test_a_short_gap_before_or_after_a_pwm_is_found(judge):
    before = (1, [4990, *pulses(5000, 1000, 300, 20)])
    after = (0, [*pulses(5000, 1000, 300, 20), 24_310])
    for wire in (before, after):
        [found] = judge(SIX, {"PWMDRV": wire}, 60_000, ties=LIT).violations
        assert found.message.startswith("PWMDRV is low for 10 us")


def test_lone_spikes_are_filtered_and_counted(judge):
    edges = sorted(
        [*pulses(5000, 1000, 500, 100), *(t + n for t in (7200, 31_700, 88_100) for n in (0, 1))]
    )
    verdict = judge(SIX, {"PWMDRV": (0, edges)}, 110_000, ties=LIT)
    assert verdict.ok
    assert [(each.rule, each.time_s, each.count) for each in verdict.uncertain] == [
        ("spike", 0.0072, 3)
    ]
    assert not judge(SIX, {"PWMDRV": (0, edges)}, 110_000, allow="spike").uncertain


def test_bounce_on_rstb_is_one_edge(judge):
    wires = {
        "RSTB": (0, [*pulses(1000, 6, 3, 6), 1040]),
        "PWMDRV": (0, pulses(5000, 1000, 500, 50)),
    }
    verdict = judge(SIX, wires, 55_000)
    assert verdict.ok
    assert rules(verdict.uncertain) == {"spike"}
    assert verdict.pins["RSTB"].edges == 1


@pytest.mark.parametrize(
    "wire",
    [
        (0, pulses(5000, 1000, 1, 50)),
        (1, pulses(5000, 1000, 1, 50)),
        (0, [t for n, t in enumerate(pulses(5000, 1000, 1, 50)) if n // 2 % 5 in (0, 2)]),
        (0, sorted(pulses(5000, 1000, 300, 50) + pulses(5600, 1000, 1, 50))),
    ],
    ids=["least duty", "notch", "shorter than a sample", "beside each pulse"],
)
def test_a_spike_in_every_period_is_a_real_pulse(judge, wire):
    verdict = judge(SIX, {"PWMDRV": wire}, 60_000, ties=LIT)
    assert "pulse-too-short" in rules(verdict.violations)
    assert "spike" not in rules(verdict.uncertain)


@pytest.mark.parametrize(
    ("lag", "broken", "close"), [(0, 0, 0), (1, 0, 1), (5, 1, 0), (20, 0, 1), (30, 0, 0)]
)
def test_enables_that_move_in_one_sample_move_together(judge, lag, broken, close):
    wires = {"EN1": (1, [5000]), "EN2": (0, [5000 - lag]), "PWM": STEADY_HIGH}
    verdict = judge(FOUR, wires, 60_000)
    assert (len(verdict.violations), len(verdict.uncertain)) == (broken, close)
    assert verdict.led_ma == (0, 20, 20, 20)


def test_two_probes_on_one_pwm_are_one_wire(judge):
    edges = pulses(5000, 2000, 1000, 30)
    wires = {"EN1": (0, edges), "EN2": (0, [time + (n % 3 == 0) for n, time in enumerate(edges)])}
    verdict = judge(FOUR, wires, 64_500, ties={"PWM": "high"})
    assert verdict.ok
    assert verdict.led_ma == (0, 10, 10, 0)
    wires["EN2"] = (0, [time + 300 for time in edges])
    assert rules(judge(FOUR, wires, 64_500).violations) == {"string-glitch"}


def test_a_rule_that_needs_an_unprobed_pin_is_not_reported_broken(judge):
    verdict = judge(FOUR, {"EN1": (1, [5005, 40_000]), "EN2": (0, [5000, 9000])}, 60_000)
    assert verdict.ok
    assert reasons(verdict)["string-glitch"] == reasons(verdict)["soft-start-skipped"]
    assert reasons(verdict)["string-glitch"] == "add a channel on PWM"


def test_a_slow_pwm_is_judged_as_from_a_timer(judge):
    wires = {"RSTB": (0, [320_000]), "PWMDRV": (0, pulses(100_000, 100_000, 50_000, 8))}
    verdict = judge(SIX, wires, 1_000_000, hertz=1e5)
    assert rules(verdict.violations) == {"pwm-before-enable", "pwm-frequency"}


def test_so_is_one_that_the_capture_cuts_short(judge):
    wires = {"RSTB": (0, [420_000]), "PWMDRV": (0, pulses(200_000, 100_000, 50_000, 3))}
    verdict = judge(SIX, wires, 480_000, hertz=1e5)
    assert rules(verdict.violations) == {"pwm-before-enable", "pwm-frequency"}


@pytest.mark.parametrize("period", [100_000, 500_000])
def test_blinking_is_no_pwm(judge, period):
    wires = {
        pin: (0, pulses(10_000 + lag, period, period / 2, 8))
        for pin, lag in (("RSTB", 0), ("PWMPOW", 100))
    }
    assert judge(SIX, wires, 9 * period, hertz=1e5, ties={"PWMDRV": "high"}).ok


def test_a_pwm_that_starts_in_the_sample_of_its_enable_is_in_order(judge):
    wires = {"RSTB": (0, [5000]), "PWMDRV": (0, pulses(5000, 1000, 500, 50))}
    assert judge(SIX, wires, 55_000).ok


def test_a_pwm_is_not_taken_to_have_run_before_an_enable_that_precedes_its_first_pulse(judge):
    wires = {"RSTB": (0, [1000]), "PWMDRV": (0, pulses(2000, 5000, 500, 20))}
    assert judge(SIX, wires, 100_000).ok


def test_two_pwms_that_were_running_already_are_one_too_many(judge):
    wires = {"PWMPOW": (0, pulses(100, 2000, 1000, 30)), "PWMDRV": (0, pulses(50, 200, 100, 300))}
    assert rules(judge(SIX, wires, 60_000).violations) == {"pwm-before-enable"}


def test_a_few_periods_that_fill_the_screen_are_a_pwm(judge):
    verdict = judge(SIX, {"PWMPOW": (0, [170, 590, 1000, 1420, 1830])}, 2000)
    assert rules(verdict.violations) == {"pwm-frequency"}
    verdict = judge(SIX, {"PWMPOW": (0, [170, 590])}, 2000, ties={"PWMDRV": "high"})
    assert "too short" in reasons(verdict)["pwm-frequency"]


@pytest.mark.parametrize(("low", "broken", "close"), [(9000, 0, 0), (10_000, 0, 2), (12_000, 2, 0)])
def test_a_long_stop_is_sure_or_uncertain_and_never_both(judge, low, broken, close):
    wires = {"RSTB": (0, [100]), "PWMPOW": (0, [200, 5000, 5000 + low])}
    verdict = judge(SIX, wires, 60_000, ties={"PWMDRV": "high", "FAILSEL": "high"})
    assert (len(verdict.violations), len(verdict.uncertain)) == (broken, close)


def test_a_stop_counts_from_its_own_sample_whatever_else_moves_in_it(judge):
    wires = {"EN1": (0, [*pulses(100, 2000, 1000, 10), 20_100]), "PWM": (1, [20_100, 25_000])}
    assert judge(FOUR, wires, 60_000, ties={"EN2": "low"}).ok


def test_a_rate_too_low_for_the_least_pulse_is_said(judge):
    verdict = judge(SIX, {"PWMDRV": (0, pulses(5000, 5000, 2000, 20))}, 110_000, hertz=20_000)
    assert "20 kHz is too low" in reasons(verdict)["pulse-too-short"]


def test_a_fade_is_folded_into_a_few_lines(judge):
    edges = [1000 + 100 * n + offset for n in range(10_000) for offset in (0, 25 + n // 200)]
    verdict = judge(SIX, {"PWMDRV": (0, edges)}, 1_000_990, ties=LIT)
    assert len(verdict.report().splitlines()) < 20
    assert len(verdict.timeline) < 300
    assert verdict.led_ma == pytest.approx((14.8,) * 6, abs=0.2)


@pytest.mark.parametrize(
    ("wires", "why"),
    [({"D0": (0, [5])}, "no channel is on RSTB.*has D0"), ({"RSTB": STEADY_HIGH}, "nothing moves")],
)
def test_a_capture_with_nothing_to_judge_is_not_ok(judge, wires, why):
    verdict = judge(SIX, wires, 1000)
    assert not verdict.ok
    assert not verdict.violations
    assert re.search(why, verdict.not_judged)


def test_start_and_stop_choose_what_is_judged(judge):
    wires = {"PWMDRV": (0, pulses(1000, 1000, 5, 50) + pulses(51_000, 1000, 500, 100))}
    assert judge(SIX, wires, 150_000, start=0.0505).ok
    assert not judge(SIX, wires, 150_000, stop=0.0505).ok
    with pytest.raises(ValueError, match="leave nothing"):
        judge(SIX, wires, 150_000, start=1)


def test_the_boards_values_count(judge):
    wires = {"RSTB": (0, [1000])}
    assert rules(judge(SIX, wires, 9000, riset_ohms=12_000).violations) == {"over-current"}
    assert rules(judge(SIX, wires, 9000, vbat_volts=24).violations) == {"voltage-range"}
    assert judge(SIX, wires, 9000, strings=2).led_ma == (20, 20, 0, 0, 0, 0)
    assert judge(FOUR, {"EN1": (0, [1000])}, 9000, logic_volts=5).ok  # no supply is assumed


def test_an_inverted_supply_switch(judge):
    wires = {"GATE": (1, [1000]), "RSTB": (0, [2000])}
    assert judge(SIX, wires, 9000, ties={"VBAT": "GATE:inverted"}).ok
    assert not judge(SIX, wires, 9000, ties={"VBAT": "GATE"}).ok


def test_a_gap_in_a_channel_is_unknown(save):
    text = vcd_text({"PWMDRV": (0, [100, 200, 205, 300])}, 900).replace("#200000 0!", "#200000 x!")
    verdict = check(save(text), SIX)
    assert verdict.ok
    assert "no level (x or z) for PWMDRV" in verdict.notes[0]


def volts(wire, high=3.3, end=3000):
    return samples(wire, end, 1e6) * high


@pytest.mark.parametrize(
    ("rises", "found"), [(300, "VBAT is under 2.7 V"), (520, None), (900, None)]
)
def test_vbat_in_volts_makes_supply_first_a_measurement(save, rises, found):
    ramp = np.minimum(np.arange(3000) * 0.006, 12)  # it passes 2.7 V at 450 us
    path = save(scope_csv({"VBAT": ramp, "RSTB": volts((0, [rises]), 2.5)}))
    verdict = check(path, SIX, logic_volts=2.5)
    assert [found in each.message for each in verdict.violations] == [True] * bool(found)
    assert "voltage-range" not in reasons(verdict)


@pytest.mark.parametrize(
    ("vbat", "high", "broken", "close"),
    [
        (3.0, 3.3, {"supply-first"}, set()),
        (3.25, 3.3, set(), {"supply-first"}),
        (24, 3.3, {"voltage-range"}, set()),
        (12, 12, {"voltage-range"}, set()),
    ],
)
def test_measured_volts_are_held_to_the_limits(save, vbat, high, broken, close):
    path = save(scope_csv({"VBAT": volts(STEADY_HIGH, vbat), "RSTB": volts((0, [500]), high)}))
    verdict = check(path, SIX)
    assert (rules(verdict.violations), rules(verdict.uncertain)) == (broken, close)


def test_noise_on_a_slow_edge_makes_no_pulses(save):
    noise = np.random.default_rng(1).uniform(-0.25, 0.25, 3000)
    slow = np.clip((np.arange(3000) - 1000) / 200, 0, 1) * 3.3
    verdict = check(save(scope_csv({"PWMDRV": slow + noise})), SIX)
    assert verdict.pins["PWMDRV"].edges == 1
    assert not verdict.uncertain


def test_one_running_pwm_on_both_inputs_is_out_of_order(judge):
    wire = (0, pulses(100, 2000, 1000, 30))
    verdict = judge(SIX, {"PWMPOW": wire, "PWMDRV": wire}, 60_000)
    assert [each.rule for each in verdict.violations] == ["pwm-before-enable"] * 2
    assert [(each.time_s, each.count) for each in verdict.violations] == [(0, 1)] * 2


def test_a_pwm_that_began_earlier_may_outlast_its_enable(judge):
    wires = {"RSTB": STEADY_LOW, "PWMDRV": (0, pulses(100, 2000, 1000, 30))}
    assert not judge(SIX, wires, 60_000).violations


def test_single_pulses_between_pwms_do_not_add_up_to_a_slow_one(judge):
    edges = []
    for start in range(10_000, 300_000, 40_000):
        edges += [*pulses(start, 1000, 500, 20), start + 25_000, start + 35_000]
    assert judge(SIX, {"PWMDRV": (0, edges)}, 330_000, ties=LIT).ok


@pytest.mark.parametrize(
    ("high", "lag", "found"),
    [(40, 5, ["EN1 is high for 40 us, and the LEDs flash"]), (60, 5, []), (40, 100, [])],
)
def test_an_enable_that_holds_a_flash_keeps_its_own_least_pulse(judge, high, lag, found):
    wires = {"EN1": (0, [9000, 9000 + high]), "PWM": (0, [9000 + lag, 9030 + lag])}
    verdict = judge(FOUR, wires, 60_000, ties={"EN2": "low"})
    assert [each.message.partition(";")[0] for each in verdict.violations] == found


@pytest.mark.parametrize(
    ("vbat", "high", "broken", "close"),
    [
        (12, 2.0, 1, 0),
        (12, 2.1, 0, 1),
        (12, 2.3, 0, 0),
        (12, 5.4, 0, 1),
        (12, 5.6, 1, 0),
        (22.3, 3.3, 0, 1),
    ],
)
def test_a_voltage_within_the_scopes_error_of_its_limit_is_uncertain(
    save, vbat, high, broken, close
):
    path = save(scope_csv({"VBAT": volts(STEADY_HIGH, vbat), "RSTB": volts((0, [500]), high)}))
    verdict = check(path, SIX, logic_volts=3)
    assert [each.rule for each in verdict.violations] == ["voltage-range"] * broken
    assert [each.rule for each in verdict.uncertain] == ["voltage-range"] * close


@pytest.mark.parametrize(
    "wires",
    [
        {"EN1": (0, [9000, 9045]), "EN2": STEADY_HIGH, "PWM": (1, [9022])},
        {"EN1": (0, [9000, 9045]), "EN2": (0, [9023]), "PWM": (0, [9001])},
    ],
    ids=["lit before", "lit after"],
)
def test_an_enable_that_holds_only_part_of_the_light_makes_no_flash(judge, wires):
    assert judge(FOUR, wires, 60_000).ok


def test_flashes_between_two_pins_are_listed_once_and_counted(judge):
    starts = range(5000, 900_000, 200_000)
    wires = {
        "PWMPOW": (0, [time + lag for time in starts for lag in (0, 300)]),
        "PWMDRV": (0, [time + lag for time in starts for lag in (295, 600)]),
    }
    [found] = judge(SIX, wires, 1_000_000, ties={"RSTB": "high"}).violations
    assert found.message.startswith("The LEDs are lit for 5 us")
    assert found.count == 5


@pytest.mark.parametrize(
    ("part", "steady", "dims"), [(FOUR, "EN1", "PWM"), (SIX, "PWMDRV", "PWMPOW")]
)
def test_an_input_that_only_switches_on_says_nothing_of_an_unprobed_pwm(judge, part, steady, dims):
    verdict = judge(part, {steady: (0, [1000])}, 100_000)
    assert dims in reasons(verdict)["pulse-too-short"]
    assert dims in reasons(verdict)["pwm-frequency"]
    verdict = judge(part, {steady: (0, pulses(1000, 2000, 500, 40))}, 100_000)
    assert "pulse-too-short" not in reasons(verdict)


def test_a_pin_with_no_level_while_others_move_leaves_its_rules_unchecked(save):
    text = vcd_text({"RSTB": (0, [10, 20]), "PWMDRV": (0, pulses(1000, 1000, 500, 90))}, 100_000)
    verdict = check(save(re.sub(r"(#\d{5,}) [01]!", r"\1 x!", text)), SIX, {"PWMPOW": "high"})
    assert "no level for RSTB" in reasons(verdict)["pwm-before-enable"]


def test_a_tie_that_overrules_a_channel_is_said(judge):
    verdict = judge(SIX, {"RSTB": STEADY_LOW, "PWMDRV": (0, [200])}, 9000, ties=LIT)
    assert verdict.notes == [
        "RSTB is taken as tied, so the file's channel of that name was not read."
    ]
