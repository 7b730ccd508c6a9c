"""A capture's time is proved by a unit, a rate or a known layout, or else the file is refused."""

import numpy as np
import pytest

from rohm_backlight_mock import CaptureError, check
from support.captures import pulses, rules, samples, vcd_text
from support.formats import FORMATS, SESSION, WIRES, by_change, in_volts, own_times

SIX = "BD6583MUV"
PWM = (16, 12e-6, 188e-6, 5000)


def first_line(verdict):
    return verdict.heading.splitlines()[0]


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("sr", "its own rate (1 MHz)"),
        ("vcd", "its $timescale"),
        ("Logic 2", "its column 'Time [s]'"),
        ("Logic 2 with dates", "the dates in its column 'Time [s]'"),
        ("sigrok", "its rows and its 'Samplerate' (1 MHz)"),
        ("Owon", "its column 'index' and its 'Time interval' (1 MHz)"),
        ("Rigol's memory", "its rows and its 'tInc' (1 MHz)"),
        ("Tektronix", "its column 'TIME', whose steps match its 'Sample Interval' (1 MHz)"),
        ("an index before the time", "its column 'time', which is in seconds by custom"),
    ],
)
def test_the_first_line_says_where_the_time_came_from(save, name, source):
    assert first_line(check(save(FORMATS[name]), SIX)).endswith(f"; times from {source}")


@pytest.mark.parametrize(
    "title",
    ["Zeit (µs)", "t_us", "時間 [us]", "Время (мкс)", "Tiempo/us", "in us", "microseconds"],
)
def test_a_unit_makes_a_column_the_time_in_any_language(save, title):
    text = by_change(f"{title},RSTB,PWMDRV\n", "{n},{a},{b}")
    assert check(save(text), SIX).pins["PWMDRV"] == PWM


def in_milliseconds(head, step_us=1):
    levels = samples(WIRES["PWMDRV"], 2000, 1e6 / step_us) * 3.3
    return head + "".join(f"{n * step_us / 1000:.3f},{each}\n" for n, each in enumerate(levels))


@pytest.mark.parametrize(
    "text",
    [
        by_change("Time,RSTB,PWMDRV\n", "{n},{a},{b}"),
        by_change("Zeit,RSTB,PWMDRV\n", "{t:.6f},{a},{b}"),
        by_change("Time (min),RSTB,PWMDRV\n", "{t:.6f},{a},{b}"),
        in_volts("Time,RSTB,PWMDRV\n(min),(V),(V)\n", "{t:.6f},{a},{b}"),
        by_change("", "{t:.6f},{a},{b}"),
        in_milliseconds("Time,PWMDRV\n"),
    ],
    ids=[
        "microseconds",
        "unknown title",
        "unknown unit",
        "unknown unit below",
        "no title",
        "milliseconds",
    ],
)
def test_a_column_with_no_known_unit_is_refused(save, text):
    with pytest.raises(CaptureError, match=r"no known unit of time.*'Time \[s\]'"):
        check(save(text), SIX)


def test_a_rate_that_matches_its_steps_proves_the_unit(save):
    stated = check(save(in_milliseconds("Sample rate: 1 MHz\nTime,PWMDRV\n")), SIX)
    given = check(save(in_milliseconds("Zeit,PWMDRV\n")), SIX, sample_rate=1e6)
    assert stated.pins["PWMDRV"] == given.pins["PWMDRV"] == PWM
    with pytest.raises(CaptureError, match=r"steps of 0\.001 do not match --sample-rate \(4 MHz"):
        check(save(in_milliseconds("Zeit,PWMDRV\n")), SIX, sample_rate=4e6)


def test_logic_1_may_leave_its_header_out(save):
    verdict = check(save(by_change("", "{t:.15f}, {a}, {b}")), SIX, {"PWMDRV": "D1"})
    assert verdict.pins["PWMDRV"] == PWM


@pytest.mark.parametrize("title", ["index", "X", "Time", "nr", "Punkt", ""])
def test_an_index_needs_an_interval(save, title):
    path = save(in_volts(f"{title},RSTB,PWMDRV\n", "{n},{a},{b}"))
    with pytest.raises(CaptureError, match="--sample-rate"):
        check(path, SIX)
    assert check(path, SIX, sample_rate=1e6).pins["PWMDRV"] == PWM


@pytest.mark.parametrize(
    "setting",
    [
        "Sample Interval,CH1:0.000001 CH2:0.000001",
        "Sampling Period (us),1",
        '"Sampling Frequency (Hz)=",1000000',
        "Sample rate [MHz],1",
        "# XIncrement = 1000 ns",
        "Sample rate: 1 Msps",
        "Sample rate,1000 kSamples/s",
        "Sample rate: 1,000,000 Hz",
        '"Sample rate: 1,000,000 Hz"',
        "Sample rate: 1 000 000 Hz",
        "Sample rate: 1.000.000 Hz",
        "Sample rate,1,MHz",
        "Sample rate,1.000 MHz,1.000 MHz",
        "Sample rate: 1 MHz,Depth: 2000",
        "Sample Interval,1,us",
        "Sample Interval,1e-06,Record Length,2000",
        "Sample rate,Auto\nTime interval,?,1us",
        "Horizontal Units,ms\nSample Interval,1us",
    ],
)
def test_the_interval_may_stand_above_the_header(save, setting):
    text = in_volts(f"{setting}\nindex,RSTB,PWMDRV\n", "{n},{a},{b}")
    assert check(save(text), SIX).pins["PWMDRV"] == PWM


@pytest.mark.parametrize(
    "setting",
    [
        "Sample rate: 1 Mpts",
        "Sample rate,1,Mega",
        "Sample rate: 1 MHz / 4",
        "Sample rate: 1,000 kHz",
        '"Sample rate: 1,000 kHz"',
        "Sample rate (per ms),1000",
        "Sample Interval,1,ticks",
        "Sample Interval,0,25,us",
        "Sample Interval: 1 us x 4",
        "Horizontal Units,ms\nSample Interval,0.001",
    ],
)
def test_a_rate_that_is_not_wholly_understood_is_not_used(save, setting):
    path = save(in_volts(f"{setting}\nindex,RSTB,PWMDRV\n", "{n},{a},{b}"))
    with pytest.raises(CaptureError, match=r"its 'Sample .* cannot be understood.*--sample-rate"):
        check(path, SIX)
    assert check(path, SIX, sample_rate=1e6).pins["PWMDRV"] == PWM


def test_a_comma_in_a_rate_is_decimal_if_the_samples_have_it_too(save):
    text = in_volts("Sample rate;1.000 MHz\nindex;RSTB;PWMDRV\n", "{n};{a};{b}")
    assert check(save(text.replace(".", ",")), SIX).pins["PWMDRV"] == PWM
    with pytest.raises(CaptureError, match="cannot be understood"):
        check(save(text.replace(".", ",").replace("1,000 MHz", "1.000 kHz")), SIX)


def test_a_list_of_changes_needs_its_rate_understood_too(save):
    path = save(by_change("Sample rate: 1,000 Hz\nTime [s],RSTB,PWMDRV\n", "{t:g},{a},{b}"))
    with pytest.raises(CaptureError, match="cannot be understood"):
        check(path, SIX)
    assert check(path, SIX, sample_rate=1e6).pins["PWMDRV"] == PWM


def test_a_vcds_rate_may_have_words_after_it(save):
    comment = "$comment Acquisition with 2/8 channels at 20 kHz on a bench $end"
    text = vcd_text({"PWMDRV": (0, pulses(100, 1000, 200, 9))}, 9000, comment)
    assert "a rate of 20 kHz is too low" in check(save(text), SIX).not_judged


def test_a_bare_time_is_not_in_seconds_under_a_setting_of_another_unit(save):
    text = in_volts("Horizontal Units,s\nTime,RSTB,PWMDRV\n", "{t:e},{a},{b}")
    assert check(save(text), SIX).pins["PWMDRV"] == PWM
    path = save(text.replace("Units,s", "Units,ms"))
    with pytest.raises(CaptureError, match=r"may or may not be 'ms'.*'Time \[s\]'"):
        check(path, SIX)
    assert check(path, SIX, sample_rate=1e6).pins["PWMDRV"] == PWM


def test_a_first_channel_that_rises_or_stays_is_no_time(save):
    for supply in ("12.0", "{n}.5"):
        text = in_volts("CH1V,PWMDRV,t0 = -1e-03s, tInc = 1e-06s,\n", supply + ",{b},,")
        [found] = check(save(text), SIX).violations
        assert found.time_s == pytest.approx(101e-6 - 1e-3)


def test_two_intervals_that_disagree_are_both_said(save):
    path = save(FORMATS["Owon"].replace("Channel", "Sample rate,2 MHz\nChannel"))
    with pytest.raises(CaptureError, match=r"'Sample rate' \(2 MHz\).*'Time interval' \(1 MHz\)"):
        check(path, SIX)
    assert check(path, SIX, sample_rate=1e6).pins["PWMDRV"] == PWM


@pytest.mark.parametrize(("content", "hertz"), [(SESSION, 10_000), (FORMATS["Owon"], 10_000)])
def test_the_users_rate_comes_before_the_files_and_both_are_said(save, content, hertz):
    verdict = check(save(content), SIX, sample_rate=2e6)
    assert verdict.pins["PWMDRV"].hertz == hertz
    assert "--sample-rate (2 MHz)" in verdict.notes[0]
    assert "(1 MHz)" in verdict.notes[0]


@pytest.mark.parametrize(
    ("name", "spacing"), [("older Rigol", "1 us"), ("Logic 2", "12 us"), ("vcd", "12 us")]
)
def test_times_come_before_a_rate_that_cannot_be_theirs(save, name, spacing):
    verdict = check(save(FORMATS[name]), SIX, sample_rate=10_000)
    assert rules(verdict.violations) == {"pulse-too-short"}
    assert f"{spacing} apart" in verdict.notes[0]
    assert "--sample-rate (10 kHz)" in verdict.notes[0]


def test_a_slow_supply_column_blurs_only_the_supplys_times(save):
    text = own_times().replace("Supply", "VBAT").replace("0.000000000000000, 12.01", "0, 0.01")
    verdict = check(save(text.replace("20000000000, 12.01", "2, 0.01", 1)), SIX, {"PWMPOW": "high"})
    assert verdict.pins["PWMDRV"] == PWM
    assert "supply-first" not in rules(verdict.violations)
    # VBAT is sampled each 20 us, and is first up at 40 us. RSTB rises at 50 us.
    [close] = verdict.uncertain
    assert close.message.startswith("RSTB is high as VBAT comes on")


def test_a_column_in_volts_that_ends_early_is_unknown_from_there(save):
    text = own_times().replace("Supply", "VBAT") + ", , 0.05, 1, , \n"
    assert "no level (its column ends early) for VBAT" in check(save(text), SIX).notes[0]


def five_digits(start, step_us, count, missing=()):
    end = count * step_us
    volts = samples((0, pulses(304, 1000, 200, int(end // 1000))), end, 1e6 / step_us) * 3.3
    rows = (f"{start + n * step_us / 1e6:.4E},{each}\n" for n, each in enumerate(volts))
    return "Time(s),PWMDRV(V)\n" + "".join(row for n, row in enumerate(rows) if n not in missing)


@pytest.mark.parametrize(
    ("start", "step_us", "count"),
    [(0.1, 2, 3000), (-0.103, 2, 3000), (1, 4, 1500), (0.1, 8, 800), (0.085, 0.5, 50_000)],
)
def test_even_rows_whose_times_have_five_digits_are_timed_by_their_pace(
    save, start, step_us, count
):
    verdict = check(save(five_digits(start, step_us, count)), SIX)
    assert verdict.ok
    assert "rounding evened out" in first_line(verdict)
    assert verdict.pins["PWMDRV"][1:] == pytest.approx((200e-6, 800e-6, 1000), rel=0.005)


def test_such_rows_are_refused_if_some_are_missing(save):
    with pytest.raises(CaptureError, match="rounded to 10 us"):
        check(save(five_digits(0.1, 2, 3000, missing=range(1160, 1245))), SIX)


def sampled(head, step_us, hertz, high=3.3):
    """A PWM of 30% as a slow instrument sees it."""
    times = np.arange(600) * step_us / 1e6
    levels = (times * hertz % 1 < 0.3) * high
    return head + "".join(f"{t:.7f},{each:g}\n" for t, each in zip(times, levels, strict=True))


@pytest.mark.parametrize(
    ("step_us", "hertz"), [(1000, 20_000), (1000, 20_003), (1000, 1030), (1000, 20_400), (20, 48e3)]
)
@pytest.mark.parametrize("high", [1, 3.3])
def test_samples_too_far_apart_to_show_a_pwm_are_not_judged(save, step_us, hertz, high):
    verdict = check(save(sampled("Time [s],PWMDRV\n", step_us, hertz, high)), SIX)
    assert not verdict.violations
    assert verdict.not_judged.endswith("too low to show a PWM: sample at 1 MHz or more")
    assert {"pulse-too-short", "pwm-frequency"} <= rules(verdict.unchecked)


def test_what_even_such_samples_show_is_still_broken(save):
    assert rules(check(save(sampled("Time [s],PWMDRV\n", 1000, 30, 6)), SIX).violations) == {
        "voltage-range"
    }
    too_fast = check(save(sampled("Time [s],PWMDRV\n", 12, 20_000)), SIX)
    assert "pwm-frequency" in rules(too_fast.violations)


def test_a_slow_capture_of_pins_that_take_no_pwm_is_judged(judge):
    assert judge(SIX, {"VBAT": (0, [5000]), "RSTB": (0, [20_000])}, 90_000, hertz=1000).ok


def test_a_vcd_with_coarse_ticks_is_not_judged(save):
    text = vcd_text({"PWMDRV": (0, pulses(0.005, 0.005, 0.002, 9))}, 0.06).replace("1 ns", "1 ms")
    assert "a rate of 1 kHz is too low" in check(save(text), SIX).not_judged


def test_round_times_that_fit_a_slow_rate_can_be_declared_exact(save):
    fade = [time for n in range(20) for time in (5000 * n + 500, 5000 * n + 1000 + 50 * n)]
    path = save(vcd_text({"PWMDRV": (0, fade)}, 100_000))
    assert "fit a rate of 20 kHz" in check(path, SIX).notes[0]
    assert not check(path, SIX).ok
    assert check(path, SIX, sample_rate=1e9).ok
