"""The bus's timing, other devices' odd transfers, and the bus in the bench's VCD."""

import contextlib
from pathlib import Path

import pytest

from rohm_backlight_mock import Bench, check
from support.captures import Bus, rules, vcd_text

PUMP = "BD1606MVV"
LIGHT = [(0, 19), (1, 19), (2, 19), (3, 0x3F)]
RELEASED = Path(__file__).with_name("released")  # each written by that commit's own bench
# The datasheet's fast-mode minimums in microseconds, with the words for each.
MINIMUMS = {
    "low": (1.3, "SCL's low time"),
    "high": (0.6, "SCL's high time"),
    "setup": (0.1, "data setup"),
    "hold": (0.6, "start hold"),
    "restart": (0.6, "repeated start's setup"),
    "stop": (0.6, "stop setup"),
    "free": (1.3, "bus-free"),
}


def timed(address=0x66, **short):
    """A write and then a read, with every time 3 us but those that are given."""
    times = dict.fromkeys(MINIMUMS, 3) | {"setup": 0.4} | short
    edges, now = {"SCL": [], "SDA": []}, 500.0

    def move(line, level, wait):
        nonlocal now
        if (len(edges[line]) + 1) % 2 != level:
            edges[line].append(now)
        now += wait

    def clock(bit, high):
        move("SCL", 0, times["low"] - times["setup"])
        move("SDA", bit, times["setup"])
        move("SCL", 1, high)

    write, read = f"{address:07b}00", f"{address:07b}10"
    for frames in ([write + "000000000000001010"], [write + "000000000", read + "000001011"]):
        for repeated, bits in enumerate(frames):
            if repeated:
                clock(1, times["restart"])
            move("SDA", 0, times["hold"])
            for bit in bits:
                clock(int(bit), times["high"])
        clock(0, times["stop"])
        move("SDA", 1, times["free"])
    return {line: (1, each) for line, each in edges.items()} | {"EN": (0, [100])}


def timing(verdict):
    """The messages of bus-timing that are sure, uncertain and unchecked."""
    findings = [
        [each.message for each in listed if each.rule == "bus-timing"]
        for listed in (verdict.violations, verdict.uncertain)
    ]
    return *findings, [why for rule, why in verdict.unchecked if rule == "bus-timing"]


@pytest.mark.parametrize("name", MINIMUMS)
@pytest.mark.parametrize(
    ("samples", "broken", "close"), [(-2, 1, 0), (-1, 0, 1), (0, 0, 1), (2, 0, 0)]
)
def test_each_minimum_is_broken_uncertain_within_a_sample_or_kept(
    judge, name, samples, broken, close
):
    least, words = MINIMUMS[name]
    verdict = judge(PUMP, timed(**{name: least + samples * 0.02}), 1100, 50e6)
    assert list(map(len, timing(verdict))) == [broken, close, 0]
    assert verdict.ok == (not broken)
    for each in verdict.violations + verdict.uncertain:
        assert words in each.message
        assert f"needs {least} us" in each.message


def test_a_time_that_the_rate_cannot_show_is_unchecked_with_the_rate_that_can(judge):
    broken, close, [why] = timing(judge(PUMP, timed(setup=0.02), 1100, 4e6))
    assert (broken, close) == ([], [])
    assert why.endswith("data setup time of 0.1 us: sample at 24 MHz or more")
    assert len(timing(judge(PUMP, timed(setup=0.02), 1100, 24e6))[0]) == 1


def test_a_low_rate_still_shows_the_times_that_are_long_or_far_too_short(judge):
    assert timing(judge(PUMP, timed(setup=2), 1100, 1e6)) == ([], [], [])
    [broken], _, _ = timing(judge(PUMP, timed(low=0.5), 1100, 4e6))
    assert "low time is 0.5 us" in broken


def test_the_chip_hears_the_timing_of_other_devices_too(judge):
    [found] = judge(PUMP, timed(0x3C, hold=0.2), 1100, 24e6).violations
    assert found.message.startswith("In a transfer to 0x3c, the start hold time")


@pytest.mark.parametrize(("hold", "broken"), [(0.5, set()), (0.1, {"bus-timing"})])
def test_allowing_a_fast_clock_allows_only_the_times_that_it_explains(judge, hold, broken):
    wires = timed(low=1, high=0.6, hold=hold)
    assert rules(judge(PUMP, wires, 1100, 24e6).violations) == broken | {"bus-too-fast"}
    assert rules(judge(PUMP, wires, 1100, 24e6, allow="bus-too-fast").violations) == broken


def test_a_master_that_lets_both_lines_go_at_once_clocks_no_bit(judge):
    bus = Bus().write(500, *LIGHT).send(2000, "a0+")
    bus.wires["SDA"][1][-1] = bus.wires["SCL"][1][-1]
    assert timing(judge(PUMP, bus.wires, 2500, 24e6)) == ([], [], [])


@pytest.fixture
def judge_bus(judge):
    def judge_bus(bus, hertz=24e6):
        return judge(PUMP, bus.wires | {"EN": (0, [100])}, bus.time + 100, hertz)

    return judge_bus


def beside_odd_transfers(*writes):
    bus = Bus()
    for place, write in enumerate(writes):
        bus.write(500 + 600 * place, write).send(850 + 600 * place, "a0+ 12+").clock_once_more()
    return bus


def test_another_devices_odd_transfers_leave_the_verdict_whole(judge_bus):
    verdict = judge_bus(beside_odd_transfers(*LIGHT))
    assert verdict.ok
    assert verdict.led_ma == (10,) * 6
    assert rules(verdict.unchecked) == {"supply-first", "voltage-range"}
    assert "to 0x50 make no whole bytes" in verdict.notes[0]
    overload = judge_bus(beside_odd_transfers((0, 63), (1, 63), (3, 0x0F)))
    assert rules(overload.violations) == {"pump-overload"}


@pytest.mark.parametrize(("hertz", "rule"), [(600_000, "bus-too-fast"), (399_000, "bus-timing")])
def test_an_odd_transfer_is_still_timed(judge_bus, hertz, rule):
    bus = Bus().write(500, *LIGHT)
    bus.period = 1e6 / hertz
    verdict = judge_bus(bus.send(2000, "a0+ 12+").clock_once_more(), 100e6)
    assert rule in rules(verdict.violations)


def test_ringing_that_makes_a_transfer_odd_is_uncertain(judge_bus):
    bus = Bus().write(500, *LIGHT).send(2000, "a0+ 12+")
    bus.wires["SCL"] = (1, sorted([*bus.wires["SCL"][1], 2125.1, 2125.2]))
    verdict = judge_bus(bus)
    assert verdict.ok
    assert (rules(verdict.uncertain), verdict.led_ma) == ({"spike"}, (10,) * 6)


def undecoded(verdict):
    return dict(verdict.unchecked).get("pump-overload", "")


@pytest.mark.parametrize("pulse", range(9))
@pytest.mark.parametrize("way", ["lost", "added"])
def test_our_address_with_a_clock_pulse_lost_or_added_is_not_another_devices(judge_bus, pulse, way):
    bus = Bus().write(500, *LIGHT).write(2000, (0, 63))
    clock = bus.wires["SCL"][1]
    fall = clock.index(2005) + 2 * pulse
    if way == "lost":
        del clock[fall + 1 : fall + 3]
    else:
        clock[fall + 1 : fall + 1] = clock[fall] + 1, clock[fall] + 2
    assert "cannot be decoded at 2 ms" in undecoded(judge_bus(bus, 4e6))


@pytest.mark.parametrize("first", [0, 1], ids=["held high", "held low"])
def test_nor_is_it_with_its_first_two_pulses_lost(judge_bus, first):
    bus = Bus().write(500, *LIGHT).write(2000, (1, 63))
    clock = bus.wires["SCL"][1]
    place = clock.index(2005) + first
    del clock[place : place + 4]
    assert "cannot be decoded at 2" in undecoded(judge_bus(bus, 4e6))


def test_nor_is_our_address_after_a_spare_pulse_at_the_same_pace(judge_bus):
    bus = Bus().write(500, *LIGHT).send(2000, "66+ 00+ 1f-").clock_once_more()
    assert "cannot be decoded at 2 ms" in undecoded(judge_bus(bus))


@pytest.mark.parametrize("spare", [[], [2151, 2152]])
def test_nor_is_a_transfer_of_ours_whose_repeated_start_was_missed(judge_bus, spare):
    bus = Bus().write(500, *LIGHT).send(2000, "a0+ 12+", "cc+ 00+ 3f+")
    bus.wires["SCL"] = (1, sorted(bus.wires["SCL"][1] + spare))
    data = bus.wires["SDA"][1]
    data[data.index(2195)] = 2200  # the start now falls with SCL
    assert "cannot be decoded at 2 ms" in undecoded(judge_bus(bus))


@pytest.mark.parametrize(("hertz", "helps"), [(24e6, False), (1e6, False), (4e5, True)])
def test_a_higher_rate_is_advised_only_where_it_would_help(judge_bus, hertz, helps):
    bus = Bus()
    for time in (500, 1000, 1500):
        bus.write(time, (0, 1)).clock_once_more()
    verdict = judge_bus(bus, hertz)
    assert "cannot be decoded in 3 places" in verdict.not_judged
    assert ("Sample at 4 MHz" in verdict.not_judged) == helps
    assert ("higher rate" in undecoded(verdict)) == helps
    assert ("rate is too low" in " ".join(verdict.notes)) == helps


def test_a_bus_that_falls_between_the_samples_gets_that_advice(judge_bus):
    assert "Sample at 4 MHz" in judge_bus(Bus(400_000).write(500, *LIGHT), 20_000).not_judged


@pytest.mark.parametrize("hertz", [100_000, 333_333, 399_000, 400_000])
@pytest.mark.parametrize("scope", [PUMP, "analyser"])
def test_the_benchs_vcd_keeps_every_minimum(tmp_path, hertz, scope):
    with Bench(PUMP) as bench:
        bench.pin("EN").on()
        bench.advance(0.000_400_037)
        bus = bench.i2c(hertz)
        bus.writeto(0x66, bytes([0, 0x15]))
        bus.readfrom_mem(0x66, 0, 1)
        bus.writeto(0x66, b"\0", False)
        bus.readfrom(0x66, 1)
        with contextlib.suppress(OSError):
            bus.writeto(0x50, b"\0")
        bus.writeto(0x66, bytes([3, 3]))
    path = tmp_path / "bench.vcd"
    bench.write_vcd(path)
    path.write_text(path.read_text().replace(PUMP, scope))
    verdict = check(path, PUMP, sample_rate=10e6)
    assert verdict.ok
    assert len(verdict.transfers) == 7
    assert timing(verdict) == ([], [], [])


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.vcd")), ids=lambda path: path.stem)
def test_the_vcds_of_released_benches_stay_clean(path):
    pump = "pump" in path.name
    verdict = check(path, PUMP if pump else "BD6583MUV")
    assert verdict.ok
    assert not verdict.uncertain
    assert verdict.led_ma == pytest.approx((10, 10, 0, 0, 0, 0) if pump else (5,) * 6, abs=0.01)


@pytest.mark.parametrize(
    "change", [(PUMP, "analyser"), ("$timescale", "$version rohm-backlight $end $timescale")]
)
def test_only_those_files_are_excused_their_low_time(save, change):
    text = (RELEASED / "f9d87fd-pump-400khz.vcd").read_text()
    assert "did not draw the bus to scale" in timing(check(save(text), PUMP))[2][0]
    assert rules(check(save(text.replace(*change)), PUMP).violations) == {"bus-timing"}


def test_a_simulation_in_a_scope_named_for_the_chip_is_not(save):
    text = vcd_text(timed(low=1), 1100).replace("module top", f"module {PUMP}")
    assert rules(check(save(text), PUMP).violations) == {"bus-timing"}
