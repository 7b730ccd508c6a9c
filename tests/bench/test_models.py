"""What the chips do, driven by raw pin and bus calls."""

import ast
from itertools import product
from pathlib import Path

import pytest
from pytest import approx

import rohm_backlight_mock
from rohm_backlight_mock import Bench
from rohm_backlight_mock.events import Leds
from support.rigs import SIX_CHANNEL

ON = {"RSTB": 1, "PWMPOW": 1, "PWMDRV": 1}
DARK = (0,) * 6


def put(bench, **levels):
    for name, level in levels.items():
        pin = bench.pin(name)
        if callable(pin.value):
            pin.value(level)
        else:
            pin.value = bool(level)
        bench.advance(0.001)


def test_the_mock_imports_nothing_from_the_drivers():
    for path in Path(rohm_backlight_mock.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or "", *(each.name for each in node.names)]
                assert "rohm_backlight" not in {name.partition(".")[0] for name in names}


@pytest.mark.parametrize("part", SIX_CHANNEL)
def test_the_six_channel_truth_table(make_bench, platform, part):
    for rstb, pwmpow, pwmdrv in product((0, 1), repeat=3):
        bench = make_bench(part, platform=platform, risetl_ohms=10_000)
        put(bench, RSTB=rstb, PWMPOW=pwmpow, PWMDRV=pwmdrv)
        milliamps = {(1, 1, 1): 20, (1, 1, 0): 0.06}.get((rstb, pwmpow, pwmdrv), 0)
        assert bench.led_ma == (milliamps,) * 6


def test_the_bd6586muv_truth_table(make_bench, platform):
    lit = {(1, 1, 1): (0, 20, 20, 0), (0, 1, 1): (0, 20, 20, 20), (1, 0, 1): (20, 20, 20, 20)}
    for en1, en2, pwm in product((0, 1), repeat=3):
        bench = make_bench("BD6586MUV", platform=platform)
        put(bench, EN1=en1, EN2=en2, PWM=pwm)
        assert bench.led_ma == lit.get((en1, en2, pwm), (0, 0, 0, 0))


def test_a_pwm_on_one_enable_alternates_between_two_rows(make_bench):
    bench = make_bench("BD6586MUV", straps={"EN2": 1, "PWM": 1})
    bench.pwm("EN1", duty=0.25)
    assert bench.led_ma == approx((0, 20, 20, 15), abs=0.001)


def test_one_pwm_on_two_inputs_counts_once(make_bench):
    bench = make_bench("BD6586MUV")
    bench.pwm("EN1+PWM", duty=0.5)
    assert bench.led_ma == approx((10,) * 4, abs=0.001)


def test_the_starting_current_table(make_bench, platform):
    for ohms, microamps in {6200: 97, 10_000: 60, 47_000: 13, 100_000: 6, 560_000: 1.1}.items():
        straps = {"RSTB": 1, "PWMPOW": 1}
        bench = make_bench("BD6583MUV", platform=platform, straps=straps, risetl_ohms=ohms)
        assert bench.led_ma[0] * 1000 == approx(microamps, rel=0.03)


@pytest.mark.parametrize("by_timer", [False, True])
def test_the_starting_current_ends_at_the_second_rise_and_returns_after_a_reset(
    make_bench, by_timer
):
    bench = make_bench("BD6583MUV", straps={"PWMPOW": 1}, risetl_ohms=10_000)
    put(bench, RSTB=1)
    pwm = bench.pwm("PWMDRV", 1000)
    for milliamps in (0.06, 0):
        if by_timer:
            for duty in (30_000, 0):
                pwm.duty_u16(duty)
                bench.advance(0.001)
        else:
            put(bench, PWMDRV=1)
            put(bench, PWMDRV=0)
        assert bench.led_ma[0] == milliamps
    put(bench, RSTB=0)
    put(bench, RSTB=1)
    assert bench.led_ma[0] == 0.06


def test_the_analog_table(make_bench, platform):
    bench = make_bench("BD6583MUV", platform=platform, straps=ON)
    dac = bench.dac(bits=16)
    assert bench.led_ma[0] == approx(21.02, abs=0.01)
    for volts, milliamps in {0.05: 19.4, 0.2: 14.4, 0.4: 7.7, 0.5: 4.4, 0.6: 1, 0.7: 0}.items():
        code = round(volts / 3.3 * 65536)
        dac.write(code) if platform == "micropython" else setattr(dac, "value", code)
        assert bench.led_ma == approx((milliamps,) * 6, abs=0.05)


def test_a_timer_on_the_supply_lights_a_boost_part_for_its_share(make_bench):
    bench = make_bench("BD6583MUV", straps=ON, allow=["supply-first"])
    bench.pwm("VBAT", duty=0.25)
    assert bench.led_ma[0] == approx(5, abs=0.001)


def test_only_the_fitted_strings_conduct(make_bench):
    assert make_bench("BD6583MUV", straps=ON, strings=4).led_ma == (20, 20, 20, 20, 0, 0)


def test_rstb_at_1_8_volts_does_not_start_the_chip(make_bench):
    for volts, milliamps in ((1.8, 0), (2.25, 20)):
        bench = make_bench(
            "BD6583MUV", logic_volts=volts, allow=["voltage-range"] * (not milliamps)
        )
        put(bench, **ON)
        assert bench.led_ma[0] == milliamps


class TestSoftStart:
    @pytest.mark.parametrize(
        ("part", "pin", "other"), [("BD6583MUV", "PWMPOW", "RSTB"), ("BD6586MUV", "EN1", "PWM")]
    )
    def test_it_lasts_1_ms_and_a_reset_re_arms_it(self, make_bench, part, pin, other):
        bench = make_bench(part)
        put(bench, **{other: 1})
        bench.pin(pin).on()
        bench.advance(0.000999)
        assert bench.soft_start_armed
        bench.advance(0.000001)
        assert not bench.soft_start_armed
        put(bench, **{pin: 0})
        assert not bench.soft_start_armed
        put(bench, **{other: 0})
        assert bench.soft_start_armed

    @pytest.mark.parametrize(("duty", "seconds"), [(0.1, 0.01), (0.5, 0.001)])
    def test_a_timer_spends_it_with_three_short_pulses_or_one_long(self, make_bench, duty, seconds):
        bench = make_bench("BD6583MUV", straps={"RSTB": 1, "PWMDRV": 1})
        bench.pwm("PWMPOW", duty=duty)
        bench.advance(seconds - 1e-6)
        assert bench.soft_start_armed
        bench.advance(1e-6)
        assert not bench.soft_start_armed


def test_a_new_duty_takes_effect_at_the_end_of_the_period(make_bench):
    bench = make_bench("BD6583MUV", straps={"RSTB": 1, "PWMPOW": 1})
    pwm = bench.pwm("PWMDRV", duty=1)
    bench.advance(0.007)
    pwm.duty_u16(20_000)
    pwm.duty_u16(0)
    assert bench.led_ma == DARK
    bench.advance(0.00299)
    assert bench.level("PWMDRV")
    bench.advance(1)
    changes = [(e.time_us, e.milliamps[0]) for e in bench.timeline if isinstance(e, Leds)]
    assert changes == [(0, 20), (10_000, 0)]


def test_a_10_bit_timer_truncates_and_reads_back_as_an_esp8266_does(make_bench):
    bench = make_bench("BD6583MUV", straps={"RSTB": 1, "PWMPOW": 1})
    pwm = bench.pwm("PWMDRV", bits=10)
    pwm.duty_u16(640)
    assert bench.led_ma[0] == approx(20 * 9 / 1023, abs=1e-5)
    pwm.duty_u16(65535)
    assert (pwm.duty_u16(), bench.led_ma[0]) == (65471, 20)


class TestPump:
    def lit(self, make_bench, **options):
        bench = make_bench("BD1606MVV", **options)
        put(bench, EN=1)
        for pair in ((0, 1), (1, 3), (2, 5), (3, 0x3E)):
            bench.i2c().writeto(0x66, bytes(pair))
        assert bench.led_ma == (0, 1, 2, 2, 3, 3)
        return bench

    def test_an_unwritten_current_is_the_worst_one(self, make_bench):
        bench = make_bench("BD1606MVV", straps={"EN": 1}, allow=["current-undefined"])
        bench.i2c().writeto(0x66, b"\x03\x01")
        assert bench.led_ma[0] == 32

    @pytest.mark.parametrize(("en_clears", "enables"), [(False, 0x3E), (True, 0)])
    def test_both_readings_of_en_low(self, make_bench, en_clears, enables):
        bench = self.lit(make_bench, en_clears=en_clears)
        put(bench, EN=0)
        assert bench.led_ma == DARK
        put(bench, EN=1)
        assert bench.registers == bytes([1, 3, 5, enables])
        assert any(bench.led_ma) == (not en_clears)

    @pytest.mark.parametrize(
        ("pin", "en_clears", "registers", "share"),
        [
            ("EN", False, [1, 3, 5, 0x3E], 0.5),
            ("EN", True, [1, 3, 5, 0], 0),
            ("VBAT", False, [0x3F, 0x3F, 0x3F, 0], 0),
        ],
    )
    def test_each_low_time_of_a_timer_counts(self, make_bench, pin, en_clears, registers, share):
        bench = self.lit(make_bench, en_clears=en_clears, allow=["supply-first"])
        bench.pwm(pin, duty=0.5)
        assert bench.led_ma[5] == approx(3 * share, abs=0.001)
        bench.advance(1.001)
        assert list(bench.registers) == registers

    def test_unused_bits_read_zero(self, make_bench):
        bench = self.lit(make_bench, allow=["register-access"])
        bench.i2c().writeto(0x66, b"\x00\xc2")
        assert bench.i2c().readfrom_mem(0x66, 0, 1) == b"\x02"

    @pytest.mark.parametrize(
        ("fault", "options", "during", "after"),
        [
            ("over-temperature", {}, DARK, (0, 1, 2, 2, 3, 3)),
            ("open-string", {"led": "b2"}, (0, 1, 2, 0, 3, 3), (0, 1, 2, 2, 3, 3)),
            ("self-reset", {}, DARK, DARK),
            ("supply-dip", {"volts": 2.19}, DARK, DARK),
            ("supply-dip", {"volts": 2.2}, (0, 1, 2, 2, 3, 3), (0, 1, 2, 2, 3, 3)),
        ],
    )
    def test_faults(self, make_bench, fault, options, during, after):
        bench = self.lit(make_bench)
        bench.inject(fault, **options)
        assert bench.led_ma == during
        bench.clear(fault)
        assert bench.led_ma == after


class TestBoostFaults:
    FAULTS = [
        ("over-temperature", {}, (0, 0, 0, 0, 0, 0)),
        ("missing-diode", {}, (0, 0, 0, 0, 0, 0)),
        ("shorted-output", {}, (0, 0, 0, 0, 0, 0)),
        ("open-string", {"led": 2}, (20, 0, 20, 20, 20, 20)),
        ("shorted-leds", {"led": 3, "volts": 11.6}, (0, 0, 20, 0, 0, 0)),
    ]

    @pytest.mark.parametrize(("fault", "options", "during"), [*FAULTS, ("shorted-iset", {}, DARK)])
    @pytest.mark.parametrize("part", [*SIX_CHANNEL, "BD6586MUV"])
    def test_without_the_latch_the_chip_recovers(self, make_bench, part, fault, options, during):
        bench = make_bench(part, straps={"EN1": 1, "PWM": 1} if part == "BD6586MUV" else ON)
        bench.inject(fault, **options)
        bench.advance(1)
        assert bench.led_ma == during[: len(bench.led_ma)]
        bench.clear()
        assert set(bench.led_ma) == {20}

    @pytest.mark.parametrize(("fault", "options", "during"), [*FAULTS, ("open-sense", {}, DARK)])
    def test_with_it_all_stay_dark_until_rstb_is_low(self, make_bench, fault, options, during):
        bench = make_bench("BD6583MUV")
        put(bench, FAILSEL=1, **ON)
        bench.inject(fault, **options)
        bench.clear()
        assert (bench.led_ma, bench.latched) == (DARK, True)
        put(bench, RSTB=0)
        put(bench, RSTB=1)
        assert (bench.led_ma, bench.latched) == ((20,) * 6, False)

    @pytest.mark.parametrize("part", SIX_CHANNEL)
    def test_an_open_sense_resistor_darkens_the_light_without_the_latch_too(self, make_bench, part):
        bench = make_bench(part, straps=ON)
        bench.inject("open-sense")
        assert bench.led_ma == DARK
        bench.clear()
        assert bench.led_ma == (20,) * 6

    def test_a_shorted_iset_stops_the_starting_current_and_never_latches(self, make_bench):
        bench = make_bench("BD6583MUV", risetl_ohms=10_000)
        put(bench, FAILSEL=1, RSTB=1, PWMPOW=1)
        bench.inject("shorted-iset")
        bench.advance(1)
        assert (bench.led_ma, bench.latched) == (DARK, False)
        bench.clear()
        assert bench.led_ma == (0.06,) * 6

    @pytest.mark.parametrize(
        ("part", "fault"), [("BD6586MUV", "open-sense"), ("BD1606MVV", "shorted-iset")]
    )
    def test_a_part_has_no_fault_of_a_resistor_that_it_lacks(self, make_bench, part, fault):
        with pytest.raises(ValueError, match=f"unknown fault for the {part}"):
            make_bench(part).inject(fault)

    @pytest.mark.parametrize(("riset", "peak_ma"), [(9600, 50), (4700, 60), (1, 60)])
    @pytest.mark.parametrize(("part", "pin"), [("BD6592MUV", "PWMDRV"), ("BD6586MUV", "PWM")])
    def test_the_limiter_caps_each_pulse_and_excuses_nothing(self, part, pin, riset, peak_ma):
        straps = {"EN1": 1} if pin == "PWM" else {"RSTB": 1, "PWMPOW": 1}
        bench = Bench(part, straps=straps, riset_ohms=riset, strict=False)
        bench.pwm(pin, duty=0.5)
        assert bench.led_ma[0] == approx(peak_ma / 2, abs=0.01)
        [violation] = bench.violations
        assert f"ISET asks for {480_000 / riset:.4g} mA" in violation.message

    @pytest.mark.parametrize(("seconds", "latched"), [(0.000999, False), (0.5, True)])
    def test_the_latch_ignores_the_first_millisecond(self, make_bench, seconds, latched):
        bench = make_bench("BD6583MUV", straps={"FAILSEL": 1, "PWMPOW": 1, "PWMDRV": 1})
        bench.inject("open-string")
        bench.pin("RSTB").on()
        assert bench.led_ma == DARK  # that is where it is heading
        bench.advance(seconds)
        assert [e.time_us for e in bench.timeline if isinstance(e, Leds)] == [0, 1000][
            : 1 + latched
        ]
        bench.clear()
        assert bench.latched == latched

    def test_a_small_short_changes_nothing_and_open_strings_add_up(self, make_bench):
        bench = make_bench("BD6583MUV", straps=ON)
        bench.inject("shorted-leds", volts=11.5)
        bench.inject("open-string", led=2)
        bench.inject("open-string", led="LED3")
        assert bench.led_ma == (20, 0, 0, 20, 20, 20)

    def test_the_bd6586muv_stops_at_2_35_volts_and_returns_at_2_55(self, make_bench):
        bench = make_bench("BD6586MUV", straps={"EN1": 1, "PWM": 1})
        for volts, milliamps in ((2.35, 20), (2.34, 0), (2.54, 0), (2.55, 20)):
            bench.inject("supply-dip", volts=volts)
            assert bench.led_ma[0] == milliamps


class TestBusFaults:
    @pytest.mark.parametrize("fault", ["nack", "timeout"])
    @pytest.mark.parametrize("landed", [False, True])
    def test_the_nth_transfer_fails_before_or_after_it_lands(self, make_bench, fault, landed):
        bench = make_bench("BD1606MVV", straps={"EN": 1})
        bus = bench.i2c()
        bench.inject(fault, transfer=2, landed=landed)
        bus.writeto(0x66, b"\x00\x01")
        with pytest.raises(OSError, match=r"^\[Errno"):
            bus.writeto(0x66, b"\x00\x02")
        bus.writeto(0x66, b"\x01\x03")
        assert bench.registers[:2] == bytes([1 + landed, 3])
        assert [transfer.failure for transfer in bench.transfers] == [None, fault, None]

    def test_a_lasting_fault_ends_when_it_is_cleared(self, make_bench):
        bench = make_bench("BD1606MVV", platform="circuitpython", straps={"EN": 1})
        bus = bench.i2c()
        bench.inject("bus-lock")
        bench.inject("nack", count=None)
        assert not bus.try_lock()
        bench.clear("bus-lock")
        assert bus.try_lock()
        assert bus.scan() == []
        bench.clear("NACK")
        assert bus.scan() == [0x66]


class TestNames:
    def test_letter_case_does_not_matter(self, make_bench):
        bench = make_bench("bd6583muv-a", platform="MicroPython", straps={"pwmpow": 1, "PwmDrv": 1})
        bench.pin("rstb").on()
        assert bench.led_ma == (20,) * 6

    @pytest.mark.parametrize(
        ("action", "words"),
        [
            (lambda: Bench("BD9999"), "BD1606MVV, BD6581GU, BD6583MUV, BD6586MUV, BD6592MUV"),
            (lambda: Bench("BD1606MVV", platform="arduino"), "micropython, circuitpython, linux"),
            (lambda: Bench("BD1606MVV", allow=["slow"]), "supply-first, bus-while-disabled"),
            (lambda: Bench("BD1606MVV", straps={"RSTB": 1}), "unknown pin 'RSTB'; choose from EN"),
            (lambda: Bench("BD6586MUV").pin("EN"), "EN1, EN2, PWM, VBAT"),
            (lambda: Bench("BD6586MUV").inject("nack"), "open-string, shorted-leds, missing-diode"),
            (lambda: Bench("BD6586MUV").inject("open-string", led=5), "led must be from 1 to 4"),
            (lambda: Bench("BD1606MVV").inject("nack", after=1), "it has: transfer, count, landed"),
            (lambda: Bench("BD1606MVV", straps={"EN": 1}).pin("EN"), "EN is strapped"),
            (lambda: Bench("BD1606MVV").dac(), "no ISET pin"),
            (lambda: Bench("BD1606MVV").advance(-1), "seconds must be 0 or more"),
            (lambda: Bench("BD6586MUV", vbat_volts=12), "vbat_volts must be from 0 to 5.5"),
        ],
    )
    def test_a_wrong_one_gets_the_valid_ones(self, action, words):
        with pytest.raises((ValueError, TypeError), match=words):
            action()


def test_cost_follows_changes_and_not_edges(make_bench):
    bench = make_bench("BD6583MUV", straps={"RSTB": 1, "PWMPOW": 1})
    bench.pwm("PWMDRV", 10_000, duty=0.5)
    events = len(bench.timeline)
    bench.advance(86_400 * 365)  # 300 billion periods
    assert len(bench.timeline) == events


def test_the_timeline_shows_the_currents_once_a_transfer_has_ended():
    bench = Bench("BD1606MVV", straps={"EN": 1})
    for pair in (b"\x00\x13", b"\x03\x01"):
        bench.i2c().writeto(0x66, pair)
    last = bench.timeline[-1]
    assert (str(last), last.time_ns) == ("LEDs 10 0 0 0 0 0 mA", bench.transfers[-1].end_ns)


def test_a_long_transfer_is_cut_short_in_the_report():
    bench = Bench("BD1606MVV", straps={"EN": 1}, strict=False)
    bench.i2c().writeto(0x66, bytes(1000))
    assert str(bench.transfers[0]) == "I2C 0x66 write " + "00 " * 16 + "... (1000 bytes)"
