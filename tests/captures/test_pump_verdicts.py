"""What a capture of a BD1606MVV and its bus shows, and what it cannot."""

import math

import pytest

from rohm_backlight_mock import check
from support.captures import STEADY_HIGH, STEADY_LOW, Bus, pulses, rules, samples, scope_csv

PUMP = "BD1606MVV"
RISES = (0, [100])
LIGHT = [(0, 19), (1, 19), (2, 19), (3, 0x3F)]


@pytest.fixture
def judge_bus(judge):
    def judge_bus(bus, enable=RISES, hertz=4e6, **options):
        wires = bus.wires | ({"EN": enable} if enable else {})
        return judge(PUMP, wires, bus.time + 500, hertz, **options)

    return judge_bus


def test_a_right_power_up_is_clean(judge_bus):
    verdict = judge_bus(Bus().write(500, *LIGHT))
    assert verdict.ok
    assert verdict.led_ma == (10,) * 6
    assert rules(verdict.unchecked) == {"supply-first", "voltage-range"}
    assert verdict.transfers[3][1:] == (0x66, False, "033f", True)


def test_with_en_high_at_the_start_ages_and_registers_are_unknown(judge_bus):
    verdict = judge_bus(Bus().write(20, (0, 19), (3, 0x0F)), STEADY_HIGH)
    assert verdict.ok
    assert {"bus-too-soon", "current-undefined", "pump-overload"} <= rules(verdict.unchecked)
    assert verdict.as_dict()["led_ma"] == [10, 10, None, None, 0, 0]
    assert math.isnan(verdict.led_ma[2])


def test_what_is_written_is_judged_though_the_rest_is_unknown(judge_bus):
    bus = Bus().write(20, (0, 63), (1, 63), (3, 0x0F))
    assert rules(judge_bus(bus, None).violations) == {"pump-overload"}


def test_with_the_rise_of_en_in_view_both_are_judged(judge_bus):
    verdict = judge_bus(Bus().write(220, (3, 0x3F)))
    assert rules(verdict.violations) == {"bus-too-soon", "current-undefined"}
    assert verdict.violations[0].time_s == 220e-6


def test_a_wait_within_a_sample_of_the_limit_is_uncertain(judge_bus):
    verdict = judge_bus(Bus().write(449, (0, 1)), hertz=1e6)
    assert verdict.ok
    assert rules(verdict.uncertain) == {"bus-too-soon"}


@pytest.mark.parametrize(("clock", "ok"), [(400_000, True), (398_000, True), (420_000, False)])
def test_the_clock_is_the_mean_over_a_byte(judge_bus, clock, ok):
    bus = Bus(clock).write(500, *LIGHT)
    bus.wires["SCL"][1][7] -= 0.25  # one period of 444 kHz
    assert judge_bus(bus, allow="bus-timing").ok == ok


@pytest.mark.parametrize("setup", [0, 0.5], ids=["with the rise", "with the fall"])
def test_sda_that_moves_in_the_sample_of_scl_is_data(judge_bus, setup):
    verdict = judge_bus(Bus(setup=setup).send(500, "cc+ 01+", "cd+ a5-"))
    assert [each[1:] for each in verdict.transfers] == [
        (0x66, False, "01", True),
        (0x66, True, "a5", True),
    ]


@pytest.mark.parametrize(
    ("enable", "rule", "state"),
    [
        (STEADY_LOW, "bus-while-disabled", "EN is low"),
        ((0, [400]), "bus-too-soon", "100 us after EN rose"),
        (RISES, "no-answer", "EN is high"),
        (None, "no-answer", "EN is not probed"),
    ],
)
def test_an_unanswered_address_is_reported_with_the_state_of_en(judge_bus, enable, rule, state):
    verdict = judge_bus(Bus().send(500, "cc-"), enable)
    [found] = verdict.violations
    assert found.rule == rule
    assert state in found.message
    assert not verdict.transfers[0].acknowledged


def test_a_scan_of_a_disabled_chip_is_no_violation_and_no_proof(judge_bus):
    verdict = judge_bus(Bus().send(500, "ca-").send(700, "cc-").send(900, "ce-"), STEADY_LOW)
    assert not verdict.violations
    assert "no transfer goes to 0x66" in verdict.not_judged


def test_a_refused_byte_names_the_assumption(judge_bus):
    [found] = judge_bus(Bus().send(500, "cc+ 00+ 05-")).violations
    assert "assumption that the BD1606MVV acknowledges every byte" in found.message


@pytest.mark.parametrize(
    ("enable", "frames", "assumption"),
    [
        (RISES, ("cc+ 00+", "cd+ 00-"), "the current registers read back as they were written"),
        (RISES, ("cc+ 03+", "cd+ 00-"), "unless the chip has reset itself"),
        (RISES, ("cd+ 00-",), "the register pointer stays"),
        ((0, [100, 2500, 3000]), ("cc+ 03+", "cd+ 00-"), "EN low does not clear LEDPWRCNT"),
    ],
)
def test_a_read_that_differs_names_the_assumption(judge_bus, enable, frames, assumption):
    [found] = judge_bus(Bus().write(500, *LIGHT).send(4000, *frames), enable).violations
    assert found.rule == "read-back"
    assert assumption in found.message


def test_a_read_that_agrees_or_tells_what_was_unknown_is_clean(judge_bus):
    bus = Bus().write(500, *LIGHT).send(4000, "cc+ 03+", "cd+ 00-")
    assert judge_bus(bus, (0, [100, 2500, 3000]), en_clears=True).ok
    bus = Bus().send(100, "cc+ 03+", "cd+ 01-").send(900, "cc+ 00+", "cd+ 09-")
    assert judge_bus(bus, STEADY_HIGH).led_ma == (5, 0, 0, 0, 0, 0)


def test_other_devices_are_listed_and_not_judged(judge_bus):
    verdict = judge_bus(Bus().send(20, "78+ 40+ ff+ ff+").send(600, "46-"))
    assert [each.address for each in verdict.transfers] == [0x3C, 0x23]
    assert not verdict.violations
    assert not verdict.ok


def test_a_spike_on_the_clock_is_filtered(judge_bus):
    bus = Bus().write(500, *LIGHT)
    bus.wires["SCL"] = (1, sorted([*bus.wires["SCL"][1], 606.5, 606.75]))
    verdict = judge_bus(bus)
    assert verdict.ok
    assert verdict.led_ma == (10,) * 6
    assert rules(verdict.uncertain) == {"spike"}


def test_a_bus_that_is_mostly_unreadable_is_not_judged(judge_bus):
    bus = Bus().write(500, *LIGHT)
    for place in (150, 90, 30):
        del bus.wires["SCL"][1][place : place + 2]
    verdict = judge_bus(bus, allow=["no-answer", "current-undefined", "register-access"])
    assert "cannot be decoded in 3 places" in verdict.not_judged


def test_transfers_that_the_capture_cuts_are_no_violation(judge_bus):
    verdict = judge_bus(Bus().write(500, *LIGHT), start=530e-6, stop=1492e-6)
    assert verdict.ok
    assert any("no whole transfer" in note for note in verdict.notes)


@pytest.mark.parametrize(("time", "ok"), [(900_500, True), (903_500, False)])
def test_a_transfer_is_placed_exactly_in_a_pwm_on_en(judge_bus, time, ok):
    enable = (0, [edge + n % 3 * 0.25 for n, edge in enumerate(pulses(5000, 5000, 3000, 182))])
    assert judge_bus(Bus().write(time, (0, 1)), enable).ok == ok


@pytest.mark.parametrize(("early", "broken", "close"), [(0, 0, 0), (0.25, 0, 1), (0.5, 1, 0)])
def test_a_byte_that_is_one_sample_too_quick_is_uncertain(judge_bus, early, broken, close):
    bus = Bus(400_000).write(500, (0, 1))
    bus.wires["SCL"][1][17] -= early  # the address's ninth rise
    verdict = judge_bus(bus, allow="bus-timing")
    assert (len(verdict.violations), len(verdict.uncertain)) == (broken, close)
    assert all("allows 400 kHz" in each.message for each in verdict.violations)


@pytest.mark.parametrize(
    ("enable", "start", "sure"),
    [(None, 0, False), (STEADY_HIGH, 0, True), (STEADY_HIGH, 450e-6, False)],
)
def test_silence_in_a_scan_is_sure_only_if_en_was_seen_high_for_long(
    judge_bus, enable, start, sure
):
    verdict = judge_bus(Bus().send(500, "ca-").send(700, "cc-"), enable, start=start)
    assert rules(verdict.violations if sure else verdict.uncertain) == {"no-answer"}
    assert bool(verdict.violations) == sure


@pytest.mark.parametrize("frames", [["cc+ 03+ 00+"], ["cc+ 03+ 00-"], ["cc+ 03+", "cd+ 3f-"]])
def test_en_may_not_fall_within_a_transfer(judge_bus, frames):
    bus = Bus().write(500, *LIGHT).send(4000, *frames)
    [found] = judge_bus(bus, (0, [100, bus.time - 60])).violations
    assert found.rule == "bus-while-disabled"
    assert "still under way when EN falls" in found.message
    after_its_last_clock = judge_bus(bus, (0, [100, bus.time - 2]))
    assert "bus-while-disabled" not in rules(after_its_last_clock.violations)


@pytest.mark.parametrize("place", [2, 20, 40])
def test_a_transfer_that_lost_a_clock_pulse_may_have_written_anything(judge_bus, place):
    bus = Bus().write(500, *LIGHT).send(4000, "cc+ 03+", "cd+ 3f-")
    del bus.wires["SCL"][1][place : place + 2]
    verdict = judge_bus(bus)
    assert not verdict.violations
    assert "cannot be decoded at 500 us" in dict(verdict.unchecked)["pump-overload"]
    assert verdict.as_dict()["led_ma"] == [None, None, 10, 10, 10, 10]


def test_the_end_of_a_transfer_from_before_the_capture_hides_nothing(judge_bus):
    verdict = judge_bus(Bus().write(500, *LIGHT), start=530e-6)
    assert "register-access" not in rules(verdict.unchecked)


def test_a_silent_bus_leaves_its_rules_unchecked(judge):
    wires = {"VBAT": (0, [50]), "EN": RISES, "SCL": STEADY_HIGH, "SDA": STEADY_HIGH}
    assert dict(judge(PUMP, wires, 5000).unchecked)["pump-overload"] == "no transfer goes to 0x66"


@pytest.mark.parametrize("line", ["SCL", "SDA"])
def test_each_line_of_the_bus_has_its_level_checked(save, line):
    wires = Bus().write(20, (0, 1)).wires
    volts = {name: samples(wire, 400, 4e6) * 1.8 for name, wire in wires.items()}
    volts[line] *= 1.2 / 1.8
    [found] = check(save(scope_csv(volts, 0.25)), PUMP, logic_volts=1.8).violations
    assert found.message.startswith(f"{line} is high at 1.2 V")
