"""Ringing, crosstalk and jitter are no violations, and hide none."""

import numpy as np
import pytest

from support.captures import pulses, rules

SIX, FOUR = "BD6583MUV", "BD6586MUV"
LIT = {"RSTB": "high", "PWMPOW": "high"}
RATE, SAMPLE = 24e6, 1 / 24
STEADY = pulses(1000, 1000, 300, 12)
END = 13_000


def chattering(edges, at):
    return sorted([*edges, *(time + count * SAMPLE for time in at for count in (1, 2))])


def spikes(times, length=SAMPLE):
    return [time + offset for time in times for offset in (0, length)]


def found(verdict):
    return rules(verdict.violations), rules(verdict.uncertain)


@pytest.mark.parametrize("at", [STEADY[1::4], STEADY[1::2], STEADY], ids=["some", "falls", "all"])
def test_chatter_on_edges_is_uncertain_however_often_it_comes(judge, at):
    verdict = judge(SIX, {"PWMDRV": (0, chattering(STEADY, at))}, END, RATE, LIT)
    assert found(verdict) == (set(), {"spike"})
    assert verdict.pins["PWMDRV"] == (24, 300e-6, 700e-6, 1000)


@pytest.mark.parametrize("high", [19.9, 5, 0.125])
def test_chatter_does_not_lengthen_or_excuse_a_short_pulse(judge, high):
    edges = pulses(1000, 1000, high, 12)
    verdict = judge(SIX, {"PWMDRV": (0, chattering(edges, edges[1::2]))}, END, RATE, LIT)
    assert rules(verdict.violations) == {"pulse-too-short"}


def test_a_notch_in_every_period_counts_beside_chatter(judge):
    edges = sorted(chattering(STEADY, STEADY) + spikes(np.array(STEADY[::2]) + 100))
    verdict = judge(SIX, {"PWMDRV": (0, edges)}, END, RATE, LIT)
    assert "pulse-too-short" in rules(verdict.violations)


def test_an_oscillation_is_not_ringing(judge):
    edges = [1000 + 2 * SAMPLE * count for count in range(21)]
    assert "pwm-frequency" in found(judge(SIX, {"PWMDRV": (0, edges)}, 2000, RATE, LIT))[0]


@pytest.mark.parametrize("victim", ["RSTB", "PWMPOW"])
@pytest.mark.parametrize("lag", [0, SAMPLE])
@pytest.mark.parametrize("at", [STEADY[1::2], STEADY], ids=["falls", "all"])
def test_crosstalk_from_another_wires_edges_is_uncertain(judge, victim, lag, at):
    wires = {"PWMDRV": (0, STEADY), victim: (0, [100, *spikes(np.array(at) + lag)])}
    assert found(judge(SIX, wires, END, RATE)) == (set(), {"spike"})


@pytest.mark.parametrize(
    ("lead", "length"),
    [(SAMPLE, SAMPLE), (-50, SAMPLE), (0, 3)],
    ids=["ends the same timer's period", "away from the edges", "too long"],
)
def test_a_notch_is_not_taken_for_crosstalk(judge, lead, length):
    notches = spikes(np.array(STEADY[::2]) - lead, length)
    verdict = judge(SIX, {"PWMDRV": (0, STEADY), "PWMPOW": (0, [100, *notches])}, END, RATE)
    assert "pulse-too-short" in rules(verdict.violations)


@pytest.mark.parametrize(
    ("periods", "broken"),
    [(range(40), {"pulse-too-short"}), ([0, 5, 6, 11, 12, 17, 22, 23], set())],
)
def test_slow_samples_catch_crosstalk_now_and_then_and_a_real_pulse_always(judge, periods, broken):
    pulse = spikes([1000 + 1000 * period for period in periods], 1)
    wires = {"EN1": (0, pulses(1000, 1000, 300, 40)), "PWM": (0, pulse)}
    assert rules(judge(FOUR, wires, 41_000, ties={"EN2": "low"}).violations) == broken


def test_a_notch_that_two_probes_see_is_not_crosstalk(judge):
    wire = (1, spikes(STEADY[::2]))
    assert "pulse-too-short" in found(judge(FOUR, {"EN1": wire, "EN2": wire}, END, RATE))[0]


def test_nor_is_one_that_meets_a_busy_wires_edges_by_chance(judge):
    wires = {"SCL": (1, list(range(2, END, 2))), "PWMDRV": (1, spikes(STEADY[::2], 1))}
    assert "pulse-too-short" in found(judge(SIX, wires, END))[0]


def jittery(half, count, start=1000):
    lengths = np.random.default_rng(1).integers(half * 0.65, half * 1.35, count)
    return (start + np.cumsum(lengths)).tolist()


@pytest.mark.parametrize(
    ("half", "broken"), [(100, set()), (25, {"pulse-too-short", "pwm-frequency"})]
)
def test_heavy_jitter_is_followed_as_one_pwm(judge, half, broken):
    edges = jittery(half, 4000)
    verdict = judge(SIX, {"PWMDRV": (0, edges)}, edges[-1] + 10, ties=LIT)
    assert rules(verdict.violations) == broken
    assert len(verdict.timeline) < 150


@pytest.mark.parametrize(
    ("between", "rule"),
    [
        ([100, 110, 200, 300], "pulse-too-short"),
        (pulses(100, 60, 30, 6), "pwm-frequency"),
        ([10_200, 10_300], "soft-start-skipped"),
    ],
)
def test_one_mistake_within_heavy_jitter_is_found(judge, between, rule):
    edges = jittery(100, 1000)
    edges += [edges[-1] + time for time in between]
    edges += jittery(100, 1000, edges[-1])
    verdict = judge(SIX, {"RSTB": (0, [10]), "PWMDRV": (0, edges)}, edges[-1] + 10)
    assert rules(verdict.violations) == {rule}


@pytest.mark.parametrize(("pause", "broken"), [(0, {"pwm-before-enable"}), (3000, set())])
@pytest.mark.parametrize("count", range(200, 216, 2))
def test_an_enable_may_rise_in_a_pause_of_a_jittering_pwm_only(judge, count, pause, broken):
    edges = jittery(100, count)
    reset = [edges[-100], edges[-1] + 40 + pause / 2]
    edges += jittery(100, 200, edges[-1] + pause)
    verdict = judge(SIX, {"RSTB": (0, [10, *reset]), "PWMDRV": (0, edges)}, edges[-1] + 10)
    assert rules(verdict.violations) == broken


def test_a_jittering_pwm_that_starts_again_without_its_enable_is_found(judge):
    edges = jittery(100, 400)
    reset = edges[-100]
    edges += jittery(100, 400, edges[-1] + 3000)
    verdict = judge(SIX, {"RSTB": (0, [10, reset]), "PWMDRV": (0, edges)}, edges[-1] + 10)
    assert rules(verdict.violations) == {"pwm-before-enable"}
