"""Every rule, broken with raw pin and bus calls, and kept just inside its limit."""

import time

import pytest

from rohm_backlight_mock import Bench, RuleViolation
from rohm_backlight_mock.rules import RULES

SIX, FOUR, PUMP = "BD6583MUV", "BD6586MUV", "BD1606MVV"
ON = {"RSTB": 1, "PWMPOW": 1, "PWMDRV": 1}
NS = 1e-9


def bench_for(part, *driven, **options):
    """A lenient bench on which all that lights the chip is tied high, but for `driven`."""
    tied = {PUMP: {"EN": 1}, FOUR: {"EN1": 1, "PWM": 1}}.get(part, ON) | options.pop("straps", {})
    straps = {pin: level for pin, level in tied.items() if pin not in driven}
    return Bench(part, straps=straps, strict=False, **options)


def broken(bench):
    bench.__enter__().__exit__(None, None, None)
    return [violation.rule for violation in bench.violations]


def expect(bench, *rules, saying=""):
    assert broken(bench) == list(rules)
    assert saying in "".join(violation.message for violation in bench.violations)


def write(bench, *pairs, frequency=400_000):
    for pair in pairs:
        bench.i2c(frequency).writeto(0x66, bytes(pair))


def toggle(bench, pin, high_s, low_s, times):
    for _ in range(times):
        bench.pin(pin).on()
        bench.advance(high_s)
        bench.pin(pin).off()
        bench.advance(low_s)


def test_this_file_breaks_every_rule():
    with open(__file__) as source:
        text = source.read()
    assert len(RULES) == 18
    assert [rule for rule in RULES if f'"{rule}"' not in text] == []


class TestSupplyFirst:
    @pytest.mark.parametrize(
        ("part", "pin"),
        [(PUMP, "EN"), (FOUR, "EN2"), (FOUR, "PWM"), *((SIX, pin) for pin in (*ON, "FAILSEL"))],
    )
    def test_a_pin_high_with_the_supply_off(self, part, pin):
        bench = bench_for(part, pin)
        bench.pin("VBAT")
        bench.pin(pin).on()
        bench.pin("VBAT").off()
        expect(bench, "supply-first", saying=f"{pin} is high while VBAT is off")

    @pytest.mark.parametrize(("seconds", "rules"), [(100e-6, []), (100e-6 - NS, ["supply-first"])])
    def test_the_settling_time(self, seconds, rules):
        bench = bench_for(SIX, "RSTB")
        bench.advance(1)
        bench.pin("VBAT").on()
        bench.advance(seconds)
        bench.pin("RSTB").on()
        expect(
            bench,
            *rules,
            saying="99.999 us after VBAT came on; the BD6583MUV needs 100 us" * len(rules),
        )

    @pytest.mark.parametrize(
        ("vbat", "logic", "fine"),
        [(3.3, 3.3, True), (3.29, 3.3, False), (2.7, 2.5, True), (2.69, 2.5, False)],
    )
    def test_the_supplys_voltage(self, vbat, logic, fine):
        bench = bench_for(FOUR, "EN1", vbat_volts=vbat, logic_volts=logic)
        bench.pin("EN1").on()
        assert broken(bench) == ["supply-first"] * (not fine)

    @pytest.mark.parametrize(("seconds", "rules"), [(0.005, []), (0.0049, ["supply-first"])])
    def test_the_supply_goes_off_before_the_timer_has_stopped(self, seconds, rules):
        bench = bench_for(SIX, "PWMDRV")
        bench.pin("VBAT").on()
        bench.advance(0.001)
        bench.pwm("PWMDRV", duty=0.5).duty_u16(0)
        bench.advance(seconds)
        bench.pin("VBAT").off()
        expect(bench, *rules)

    def test_each_pin_and_each_occasion_is_reported(self):
        bench = bench_for(SIX, "RSTB", "PWMPOW")
        bench.pin("VBAT")
        toggle(bench, "RSTB", 1, 1, 2)
        bench.pin("RSTB").on()
        bench.pin("PWMPOW").on()
        expect(bench, *["supply-first"] * 4)

    def test_a_dip_is_a_fault_and_no_mistake(self):
        bench = bench_for(SIX, "RSTB")
        bench.pin("RSTB").on()
        bench.inject("supply-dip")
        expect(bench)


class TestSupplyOnATimer:
    @pytest.mark.parametrize(("part", "pin"), [(SIX, "RSTB"), (FOUR, "PWM"), (PUMP, "EN")])
    @pytest.mark.parametrize(("duty", "rules"), [(1, []), (0.5, ["supply-first"])])
    def test_a_pwm_is_no_supply(self, part, pin, duty, rules):
        bench = bench_for(part, *ON, "EN", "EN1", "PWM")
        bench.pwm("VBAT", duty=duty)
        bench.advance(0.001)
        expect(bench)
        bench.pin(pin).on()
        expect(bench, *rules, saying="VBAT carries a PWM" * len(rules))

    def test_tied_pins_do_not_excuse_it(self):
        bench = bench_for(SIX)
        bench.pwm("VBAT", duty=0.5)
        expect(bench, "supply-first")

    @pytest.mark.parametrize(("lead_us", "fine"), [(72.5, True), (72.499, False)])
    def test_en_falls_in_the_middle_of_a_transfer(self, lead_us, fine):
        bench = bench_for(PUMP, "EN")
        bench.pwm("EN").duty_ns(2_000_000)
        bench.advance(0.007 - lead_us * 1e-6)
        write(bench, (0, 1))  # 29 bit times
        assert broken(bench) == ["bus-while-disabled"] * (not fine)

    def test_the_bd1606mvv_has_no_settling_time(self):
        bench = bench_for(PUMP, "EN")
        bench.pin("VBAT").on()
        bench.pin("EN").on()
        expect(bench)


class TestVoltageRange:
    @pytest.mark.parametrize("part", [PUMP, SIX, FOUR])
    @pytest.mark.parametrize(("volts", "rules"), [(2.7, []), (2.69, ["voltage-range"])])
    def test_a_tied_chip_on_a_low_supply(self, part, volts, rules):
        bench = bench_for(part, vbat_volts=volts)
        expect(bench, *rules, saying=f"VBAT is 2.69 V; the {part} runs on 2.7 to" * len(rules))

    def test_a_low_supply_counts_once_the_chip_runs_on_it(self):
        bench = bench_for(SIX, "RSTB", vbat_volts=2.5, logic_volts=2.3, allow=["supply-first"])
        bench.advance(1)
        expect(bench)
        toggle(bench, "RSTB", 1, 1, 2)
        assert [each.time_ns for each in bench.violations] == [10**9 + 1, 3 * 10**9 + 1]
        expect(bench, "voltage-range", "voltage-range")

    @pytest.mark.parametrize(
        ("part", "pin", "fine", "wrong"),
        [
            (SIX, "RSTB", 2.25, 2.24),
            (SIX, "RSTB", 5, 5.01),
            (SIX, "PWMDRV", 1.4, 1.39),
            (SIX, "FAILSEL", 5, 5.01),
            (FOUR, "EN1", 1.4, 1.39),
            (FOUR, "PWM", 5.5, 5.51),
            (PUMP, "EN", 1.6, 1.59),
        ],
    )
    def test_a_high_level(self, part, pin, fine, wrong):
        for volts, rules in ((fine, []), (wrong, ["voltage-range"])):
            bench = bench_for(part, pin, logic_volts=volts, allow=["supply-first"])
            output = bench.pin(pin)
            expect(bench)
            output.on()
            expect(bench, *rules, saying=f"{pin} is high at {wrong} V" * len(rules))

    @pytest.mark.parametrize(("volts", "rules"), [(1.6, []), (1.59, ["voltage-range"])])
    def test_the_bus_has_a_level_too(self, volts, rules):
        bench = bench_for(PUMP, logic_volts=volts)
        expect(bench)
        write(bench, (0, 1), (1, 1))
        expect(bench, *rules)

    def test_a_dip_is_a_fault(self):
        bench = bench_for(SIX)
        bench.inject("supply-dip", volts=2.5)
        bench.advance(1)
        expect(bench)


class TestCircuitPythonsSleep:
    @pytest.mark.parametrize(
        ("part", "first", "rule"), [(PUMP, "EN", "bus-too-soon"), (SIX, "VBAT", "supply-first")]
    )
    @pytest.mark.parametrize(
        ("seconds", "then_us", "fine"), [(0.001, 99, False), (0.001, 350, True), (0.002, 0, True)]
    )
    def test_it_can_end_a_millisecond_early(self, part, first, rule, seconds, then_us, fine):
        with bench_for(part, "EN", "RSTB", platform="circuitpython") as bench:
            bench.pin(first).value = True
            time.sleep(seconds)
            bench.advance(then_us * 1e-6)
            if part == PUMP:
                bus = bench.i2c()
                bus.try_lock()
                bus.writeto(0x66, b"\x00\x01")
            else:
                bench.pin("RSTB").value = True
        expect(bench, *[rule] * (not fine), saying="microcontroller.delay_us" * (not fine))

    def test_a_sleep_before_the_edge_takes_nothing_off(self):
        with bench_for(SIX, "RSTB", platform="circuitpython") as bench:
            time.sleep(0.001)
            bench.pin("VBAT").value = True
            bench.advance(100e-6)
            bench.pin("RSTB").value = True
        expect(bench)


class TestBus:
    def test_data_while_en_is_low_goes_unacknowledged(self):
        bench = bench_for(PUMP, "EN")
        with pytest.raises(OSError, match="ENODEV"):
            write(bench, (0, 1))
        expect(bench, "bus-while-disabled", saying="I2C write while EN is low")

    def test_a_read_while_the_supply_is_off(self):
        bench = bench_for(PUMP)
        bench.pin("VBAT")
        with pytest.raises(OSError, match="ENODEV"):
            bench.i2c().readfrom_mem(0x66, 0, 1)
        expect(bench, "bus-while-disabled", saying="I2C read while VBAT is off")

    def test_a_scan_a_probe_and_other_devices_are_no_violation(self):
        bench = bench_for(PUMP, "EN")
        bus = bench.i2c()
        assert bus.scan() == []
        with pytest.raises(OSError, match="ENODEV"):
            bus.readfrom(0x66, 1)
        for address in (0x65, 0x67):
            with pytest.raises(OSError, match="ENODEV"):
                bus.writeto(address, b"\xff\xff\xff")
        bench.pin("EN").on()
        assert bus.scan() == [0x66]
        expect(bench)

    @pytest.mark.parametrize("pin", ["EN", "VBAT"])
    @pytest.mark.parametrize(("seconds", "rules"), [(350e-6, []), (350e-6 - NS, ["bus-too-soon"])])
    def test_the_start_up_time(self, pin, seconds, rules):
        bench = bench_for(PUMP, pin)
        bench.advance(1)
        bench.pin(pin).on()
        bench.advance(seconds)
        write(bench, (0, 1))
        expect(bench, *rules)

    def test_a_message_says_what_happened_the_limit_and_the_remedy(self):
        bench = bench_for(PUMP, "EN")
        bench.pin("EN").on()
        bench.advance(120e-6)
        write(bench, (0, 1))
        (violation,) = bench.violations
        assert violation.time_us == 120
        assert violation.message == (
            "I2C write 120 us after EN rose; the BD1606MVV needs 350 us. Wait after raising EN."
        )

    def test_each_pulse_of_a_pwm_on_en_starts_the_chip_anew(self):
        bench = bench_for(PUMP, "EN")
        bench.pwm("EN", duty=0.5)
        bench.advance(0.011)
        write(bench, (0, 1))
        expect(bench)
        bench.advance(0.004)
        write(bench, (0, 1))
        expect(bench, "bus-too-soon")

    @pytest.mark.parametrize(("hertz", "rules"), [(400_000, []), (400_001, ["bus-too-fast"])])
    def test_the_bus_speed(self, hertz, rules):
        bench = bench_for(PUMP)
        write(bench, (0, 1), (1, 1), frequency=hertz)
        expect(bench, *rules, saying="400.001 kHz; the BD1606MVV allows 400 kHz" * len(rules))

    @pytest.mark.parametrize(
        ("data", "words"),
        [
            ((4, 0), "Register 4 was addressed"),
            ((4,), "Register 4"),
            ((0, 0x40), "0x40 for register 0 sets a reserved bit"),
            ((1, 0x40), "up to 0x3f"),
            ((2, 0x80), "reserved bit"),
            ((3, 0x80), "up to 0x7f"),
            ((0, 1, 2), "covers 2 registers"),
        ],
    )
    def test_a_wrong_register_access(self, data, words):
        bench = bench_for(PUMP)
        write(bench, data)
        expect(bench, "register-access", saying=words)

    def test_a_read_of_several_registers(self):
        bench = bench_for(PUMP)
        bench.i2c().readfrom_mem(0x66, 0, 3)
        bench.i2c().readfrom(0x66, 2)
        expect(bench, "register-access", "register-access", saying="covers 3 registers")

    def test_every_used_bit_of_every_register_is_fine(self):
        bench = bench_for(PUMP, capacitor_uf=10)
        write(bench, (0, 0x3F), (1, 0x3F), (2, 0x3F), (0, 0), (1, 0), (2, 0), (3, 0x7F), (3,))
        assert bench.i2c().readfrom(0x66, 1) == bench.i2c().readfrom_mem(0x66, 3, 1) == b"\x7f"
        expect(bench)


class TestPumpRegisters:
    @pytest.mark.parametrize(
        ("output", "name"), list(enumerate(["A1", "A2", "B1", "B2", "C1", "C2"]))
    )
    def test_an_output_needs_its_own_current_first(self, output, name):
        bench = bench_for(PUMP)
        write(bench, *((pair, 0) for pair in range(3) if pair != output // 2), (3, 1 << output))
        expect(bench, "current-undefined", saying=f"LED{name} is enabled before LED{name[0]}CNT")
        bench = bench_for(PUMP)
        write(bench, (output // 2, 0), (3, 1 << output))
        expect(bench)

    def test_undefined_currents_are_one_mistake_and_not_also_an_overload(self):
        bench = bench_for(PUMP)
        write(bench, (3, 0x3F))
        expect(bench, "current-undefined", saying="LEDA1")
        assert bench.violations[0].time_ns == bench.transfers[0].time_ns

    @pytest.mark.parametrize(("pin", "rules"), [("EN", []), ("VBAT", ["current-undefined"])])
    def test_currents_outlive_en_but_not_the_supply(self, pin, rules):
        bench = bench_for(PUMP, pin)
        for pair in ((0, 1), (3, 1)):
            bench.pin(pin).on()
            bench.advance(0.001)
            write(bench, pair)
            bench.pin(pin).off()
        expect(bench, *rules)

    def test_120_ma_is_fine_and_a_moment_above_is_not(self):
        bench = bench_for(PUMP)
        write(bench, (0, 59), (1, 58), (2, 1), (3, 0x1F))
        expect(bench)
        write(bench, (2, 2), (2, 1))
        expect(bench, "pump-overload", saying="draw 120.5 mA; the BD1606MVV gives 120 mA")

    @pytest.mark.parametrize(("uf", "rules"), [(10, []), (9.9, ["pump-capacitors"])])
    def test_250_khz_needs_10_uf(self, uf, rules):
        bench = bench_for(PUMP, capacitor_uf=uf)
        write(bench, (3, 0x40))
        expect(bench, *rules)


either_input = pytest.mark.parametrize(
    ("pin", "other"), [("PWMDRV", "PWMPOW"), ("PWMPOW", "PWMDRV")]
)


class TestStartOrder:
    @either_input
    @pytest.mark.parametrize("rstb_is_late", [False, True])
    def test_a_pwm_that_starts_early(self, pin, other, rstb_is_late):
        late = "RSTB" if rstb_is_late else other
        bench = bench_for(SIX, pin, late)
        pwm = bench.pwm(pin)
        pwm.duty_u16(30_000)
        bench.advance(0.02)
        pwm.duty_u16(20_000)
        expect(bench, "pwm-before-enable", saying=f"PWM starts on {pin} before {late} went high")

    @either_input
    @pytest.mark.parametrize("rstb_first", [False, True])
    def test_the_datasheets_order_up_and_down(self, pin, other, rstb_first):
        bench = bench_for(SIX, *ON)
        pwm = bench.pwm(pin)
        for name in ("RSTB", other)[:: 1 if rstb_first else -1]:
            bench.pin(name).on()
        pwm.duty_u16(30_000)
        bench.advance(0.02)
        bench.pin("RSTB").off()
        pwm.duty_u16(20_000)
        bench.advance(0.02)
        bench.pin(other).off()
        expect(bench)

    @pytest.mark.parametrize("again", ["RSTB", "PWMPOW"])
    @pytest.mark.parametrize(("wait", "rules"), [(0.005, []), (0.005 - NS, ["pwm-before-enable"])])
    def test_an_enable_that_rises_into_the_old_pulses(self, again, wait, rules):
        bench = bench_for(SIX, "PWMDRV", again)
        bench.pin(again).on()
        pwm = bench.pwm("PWMDRV", duty=0.5)
        bench.advance(0.02)
        bench.pin(again).off()
        pwm.duty_u16(0)
        bench.advance(wait)
        bench.pin(again).on()
        expect(bench, *rules, saying=f"{again} rose while PWMDRV was pulsing" * len(rules))

    def test_a_steady_high_may_come_first(self):
        bench = bench_for(SIX, "PWMDRV", "RSTB")
        bench.pwm("PWMDRV", duty=1)
        bench.pin("RSTB").on()
        expect(bench)

    def test_two_pwms_at_once(self):
        bench = bench_for(SIX, "PWMDRV", "PWMPOW")
        first, second = bench.pwm("PWMPOW", duty=1), bench.pwm("PWMDRV", duty=1)
        first.duty_u16(30_000)
        second.duty_u16(30_000)
        assert set(broken(bench)) == {"pwm-before-enable"}

    def test_each_early_start_is_reported(self):
        bench = bench_for(SIX, "PWMDRV", "RSTB")
        pwm = bench.pwm("PWMDRV")
        for duty in (30_000, 0, 30_000):
            pwm.duty_u16(duty)
        expect(bench, "pwm-before-enable", "pwm-before-enable")

    @pytest.mark.parametrize(("times", "rules"), [(4, []), (9, ["pwm-before-enable"])])
    def test_a_pwm_by_hand_that_starts_early(self, times, rules):
        bench = bench_for(SIX, "PWMDRV", "RSTB")
        toggle(bench, "PWMDRV", 0.001, 0.001, times)
        expect(bench, *rules)

    def test_the_bd6586muv_sets_no_order(self):
        bench = bench_for(FOUR, "EN1", "PWM")
        bench.pwm("PWM", duty=0.5)
        bench.pin("EN1").on()
        expect(bench)

    @pytest.mark.parametrize(("duty", "rules"), [(1, []), (0, []), (0.5, ["pwm-on-reset"])])
    def test_a_timer_on_rstb(self, duty, rules):
        bench = bench_for(SIX, "RSTB")
        bench.pwm("RSTB", duty=duty)
        expect(bench, *rules)

    def test_a_timer_on_rstb_is_reported_each_time_it_starts(self):
        bench = bench_for(SIX, "RSTB")
        pwm = bench.pwm("RSTB")
        for duty in (100, 200, 0, 100):
            pwm.duty_u16(duty)
        expect(bench, "pwm-on-reset", "pwm-on-reset")

    @pytest.mark.parametrize(
        ("period", "times", "fine"),
        [
            (0.005, 4, True),
            (0.005, 5, False),
            (0.005, 20, False),
            (0.05, 5, False),
            (0.0501, 9, True),
        ],
    )
    def test_rstb_toggled_by_hand(self, period, times, fine):
        bench = bench_for(SIX, "RSTB")
        toggle(bench, "RSTB", period / 2, period / 2, times)
        assert broken(bench) == ["pwm-on-reset"] * (not fine)

    @pytest.mark.parametrize("between", ["pin", "duty", "dac"])
    @pytest.mark.parametrize(("period", "fine"), [(0.010526, False), (0.010527, True)])
    def test_a_light_switched_with_other_wires_is_no_pwm_below_95_hz(self, between, period, fine):
        bench = bench_for(SIX, "RSTB", "PWMPOW")
        move = {
            "pin": lambda: bench.pin("PWMPOW").toggle(),
            "duty": lambda: bench.pwm("PWMPOW"),
            "dac": bench.dac,
        }[between]
        for _ in range(5):
            bench.pin("RSTB").on()
            bench.advance(period)
            move()
            bench.pin("RSTB").off()
        assert broken(bench) == ["pwm-on-reset"] * (not fine)

    @pytest.mark.parametrize("edge", ["on", "off"])
    def test_one_edge_of_another_pin_ends_a_slow_train(self, edge):
        bench = bench_for(SIX, "RSTB")
        bench.pin("FAILSEL").value(edge == "off")
        toggle(bench, "RSTB", 0.01, 0.01, 3)
        getattr(bench.pin("FAILSEL"), edge)()
        toggle(bench, "RSTB", 0.01, 0.01, 3)
        expect(bench)


PULSE_LIMITS = [
    ("BD6581GU", "PWMDRV", 50, 10_000),
    ("BD6583MUV", "PWMDRV", 20, 10_000),
    ("BD6592MUV", "PWMDRV", 20, 10_000),
    ("BD6586MUV", "PWM", 20, 10_000),
    ("BD6581GU", "PWMPOW", 50, 1000),
    ("BD6583MUV", "PWMPOW", 50, 1000),
    ("BD6592MUV", "PWMPOW", 50, 1000),
    ("BD6586MUV", "EN1", 50, 1000),
    ("BD6586MUV", "EN2", 50, 1000),
]


@pytest.mark.parametrize(("part", "pin", "least_us", "top_hz"), PULSE_LIMITS)
class TestPulses:
    @pytest.mark.parametrize("state", ["high", "low"])
    @pytest.mark.parametrize("short_ns", [0, 1])
    def test_a_timers_pulse(self, part, pin, least_us, top_hz, state, short_ns):
        bench = bench_for(part, pin, *["EN1"] * (pin == "EN2"))
        pulse_ns = least_us * 1000 - short_ns
        bench.pwm(pin).duty_ns(pulse_ns if state == "high" else 5_000_000 - pulse_ns)
        assert [violation.time_us for violation in bench.violations] == [0] * short_ns
        words = f"{pin} is {state} for {least_us - 0.001} us; the {part} needs {least_us} us"
        expect(bench, *["pulse-too-short"] * short_ns, saying=words * short_ns)

    @pytest.mark.parametrize("state", ["high", "low"])
    @pytest.mark.parametrize("short_ns", [0, 1])
    def test_a_pulse_by_hand(self, part, pin, least_us, top_hz, state, short_ns):
        bench = bench_for(part, pin, *["EN1"] * (pin == "EN2"))
        bench.advance(1)
        times = (least_us * 1e-6 - short_ns * NS, 0.002)
        toggle(bench, pin, *(times if state == "high" else times[::-1]), 3)
        expect(bench, *["pulse-too-short"] * short_ns, saying=f"{pin} is {state}" * short_ns)

    def test_the_frequency_range(self, part, pin, least_us, top_hz):
        highest = top_hz * 105 // 100
        for hertz, fine in ((95, True), (94, False), (highest, True), (highest + 1, False)):
            bench = bench_for(part, pin, allow=["pulse-too-short"])
            bench.pwm(pin, hertz, duty=0.5)
            words = f"{pin} runs at {hertz} Hz; the {part} takes 100 to {top_hz} Hz" * (not fine)
            expect(bench, *["pwm-frequency"] * (not fine), saying=words)

    @pytest.mark.parametrize("duty", [0, 1])
    def test_a_steady_level_has_no_limits(self, part, pin, least_us, top_hz, duty):
        bench = bench_for(part, pin)
        bench.pwm(pin, 50_000, duty=duty)
        expect(bench)


class TestMorePulses:
    @pytest.mark.parametrize(("bits", "rules"), [(16, []), (10, ["pulse-too-short"])])
    def test_a_pulse_is_judged_after_the_timers_rounding(self, bits, rules):
        bench = bench_for(SIX, "PWMDRV")
        bench.pwm("PWMDRV", bits=bits).duty_u16(263)
        expect(bench, *rules)

    def test_a_notch_counts_once_it_is_on_the_wire(self):
        bench = bench_for(SIX, "PWMDRV")
        pwm = bench.pwm("PWMDRV", notch=True)
        pwm.duty_u16(65535)
        pwm.duty_u16(60_000)
        expect(bench)
        pwm.duty_u16(65535)
        expect(bench, "pulse-too-short", saying="low for 0.61 us")

    def test_every_pin_on_a_wire_is_judged(self):
        bench = bench_for(FOUR, "PWM", "EN1")
        bench.pwm("PWM+EN1", 5000, duty=0.5)
        expect(bench, "pwm-frequency", saying="EN1 runs")

    @pytest.mark.parametrize(
        ("hertz", "fine"), [(1049, True), (1051, False), (96, True), (94, False)]
    )
    def test_the_frequency_of_a_pwm_by_hand(self, hertz, fine):
        bench = bench_for(SIX, "PWMPOW")
        bench.advance(1)
        toggle(bench, "PWMPOW", 0.5 / hertz, 0.5 / hertz, 5)
        expect(bench, *["pwm-frequency"] * (not fine), saying=f"at {hertz} Hz" * (not fine))

    def test_pulses_that_the_leds_do_not_follow_are_not_judged(self):
        bench = bench_for(SIX, "PWMDRV", "RSTB", "FAILSEL")
        toggle(bench, "PWMDRV", 0, 0, 2)
        bench.pin("PWMDRV").on()
        toggle(bench, "RSTB", 0, 0, 1)
        bench.pin("RSTB").on()
        toggle(bench, "FAILSEL", 0, 0, 2)
        bench.pin("PWMDRV").off()
        expect(bench)
        bench = bench_for(FOUR, "EN2", allow=["string-glitch"])
        toggle(bench, "EN2", 0, 0, 2)
        expect(bench)


class TestJointPulses:
    def play(self, part, steps):
        """Each step raises (+) or drops (-) a pin, or waits for so many microseconds."""
        bench = Bench(part, straps={"PWMPOW": 1} if part == SIX else {}, strict=False)
        for step in steps.split():
            if step[0] in "+-":
                bench.pin(step[1:]).value(step[0] == "+")
            else:
                bench.advance(float(step) * 1e-6)
        return bench

    @pytest.mark.parametrize(
        ("part", "steps", "least_us", "words"),
        [
            (
                FOUR,
                "+EN1 100 +PWM {} -EN1 -PWM",
                20,
                "lit for 19.999 us between edges of PWM and",
            ),
            (FOUR, "+PWM 100 +EN2 {} -PWM 100 -EN2", 20, "the BD6586MUV needs 20 us"),
            (FOUR, "+EN1 +PWM {} -EN1 -PWM", 50, "EN1 is high for 49.999 us"),
            (FOUR, "+EN1 +PWM {} -PWM -EN1", 50, "EN1 is high for 49.999 us"),
            (FOUR, "+EN1 +PWM 100 -EN1 {} +EN2", 50, "dark for 49.999 us"),
            (SIX, "+RSTB 100 +PWMDRV {} -RSTB", 20, "PWMDRV and RSTB"),
            (SIX, "+PWMDRV 100 +RSTB {} -PWMDRV", 20, "RSTB and PWMDRV"),
            (SIX, "+RSTB 100 +PWMDRV +FAILSEL {} -PWMDRV", 20, "edges of PWMDRV;"),
        ],
    )
    def test_on_each_side_of_the_limit(self, part, steps, least_us, words):
        expect(self.play(part, steps.format(least_us)))
        expect(self.play(part, steps.format(least_us - 0.001)), "pulse-too-short", saying=words)

    @pytest.mark.parametrize(
        ("part", "steps", "count"),
        [
            (FOUR, "+EN1 +PWM 5 -EN1 -PWM", 1),
            (FOUR, "+EN1 +PWM -EN1", 1),
            (FOUR, "+EN1 +PWM 5 -EN1 -PWM 99 +EN1 +PWM 5 -EN1", 2),
            (FOUR, "+EN1 +PWM 99 -EN1 +EN2", 0),
            (FOUR, "+EN1 +EN2 5 -EN1 -EN2", 0),
            (FOUR, "+EN1 +PWM 99 -PWM 99 +EN2 -EN1 5 -EN2", 0),
            (SIX, "+RSTB +PWMDRV -RSTB", 0),
            (SIX, "+RSTB " + "+PWMDRV 100 -PWMDRV 100 " * 5 + "+PWMDRV 5 -RSTB", 0),
        ],
    )
    def test_what_counts(self, part, steps, count):
        expect(self.play(part, steps), *["pulse-too-short"] * count)

    def test_a_timers_pulse_may_be_cut_by_the_reset(self):
        bench = self.play(SIX, "+RSTB 100")
        bench.pwm("PWMDRV", duty=0.5)
        bench.advance(5e-6)
        bench.pin("RSTB").off()
        expect(bench)


class TestSoftStart:
    def stop_and_return(self, bench, pin, seconds, between=lambda: None):
        bench.pin(pin).on()
        bench.advance(0.1)
        bench.pin(pin).off()
        between()
        bench.advance(seconds)
        bench.pin(pin).on()

    @pytest.mark.parametrize("pin", ["PWMDRV", "PWMPOW"])
    @pytest.mark.parametrize(
        ("seconds", "rules"), [(0.01, []), (0.01 + NS, ["soft-start-skipped"])]
    )
    def test_a_stop_of_over_10_ms(self, pin, seconds, rules):
        bench = bench_for(SIX, "RSTB", pin)
        bench.pin("RSTB").on()
        self.stop_and_return(bench, pin, seconds)
        expect(bench, *rules, saying="Take RSTB low" * len(rules))

    @pytest.mark.parametrize(
        ("periods", "rules"), [(1, []), (2, ["soft-start-skipped"]), (20, ["soft-start-skipped"])]
    )
    def test_a_timer_is_stopped_from_its_last_pulse(self, periods, rules):
        bench = bench_for(SIX, "RSTB", "PWMDRV")
        bench.pin("RSTB").on()
        pwm = bench.pwm("PWMDRV", duty=0.5)
        bench.advance(0.099)
        pwm.duty_u16(0)
        bench.advance(0.005 * periods - 0.003)
        pwm.duty_u16(30_000)
        assert len(bench.violations) == (periods == 20)  # the others, only as the timer acts
        bench.advance(0.1)
        pwm.duty_u16(20_000)
        expect(bench, *rules)

    def test_a_duty_written_at_10_ms_exactly_arrives_too_late(self):
        bench = bench_for(SIX, "RSTB", "PWMDRV")
        bench.pin("RSTB").on()
        pwm = bench.pwm("PWMDRV")
        pwm.duty_ns(2_000_000)
        bench.advance(0.099)
        pwm.duty_u16(0)
        bench.advance(0.008)
        pwm.duty_u16(30_000)
        assert not bench.violations
        expect(bench, "soft-start-skipped", saying="after 13 ms")

    def test_the_starting_current_keeps_the_converter_running_until_the_second_rise(self):
        bench = bench_for(SIX, "RSTB", "PWMDRV", risetl_ohms=6200)
        bench.pin("RSTB").on()
        self.stop_and_return(bench, "PWMDRV", 1)
        expect(bench)
        self.stop_and_return(bench, "PWMDRV", 1)
        expect(bench, "soft-start-skipped")

    def test_the_starting_current_stops_with_pwmpow(self):
        bench = bench_for(SIX, *ON, risetl_ohms=6200)
        bench.pin("RSTB").on()
        self.stop_and_return(bench, "PWMPOW", 1)
        expect(bench, "soft-start-skipped")

    def test_rstb_re_arms_it(self):
        bench = bench_for(SIX, "RSTB", "PWMDRV")
        bench.pin("RSTB").on()
        self.stop_and_return(bench, "PWMDRV", 1, lambda: [bench.pin("RSTB").toggle() for _ in "ab"])
        expect(bench)

    def test_a_short_stop_is_forgotten(self):
        bench = bench_for(SIX, "RSTB", "PWMDRV")
        bench.pin("RSTB").on()
        self.stop_and_return(bench, "PWMDRV", 0.001)
        bench.advance(1)
        bench.pin("FAILSEL").on()
        expect(bench)

    def test_a_first_light_long_after_the_reset_is_fine(self):
        bench = bench_for(SIX, "RSTB", "PWMDRV")
        bench.pin("RSTB").on()
        bench.advance(1)
        bench.pin("PWMDRV").on()
        expect(bench)

    @pytest.mark.parametrize(("pulses", "rules"), [(3, []), (4, ["soft-start-skipped"])])
    def test_it_lasts_for_three_short_pulses(self, pulses, rules):
        bench = bench_for(SIX, "RSTB", "PWMPOW")
        bench.pin("RSTB").on()
        toggle(bench, "PWMPOW", 0.0005, 1, pulses)
        expect(bench, *rules)

    @pytest.mark.parametrize(("part", "pin"), [(SIX, "PWMDRV"), (FOUR, "PWM"), (FOUR, "EN1")])
    def test_a_reset_that_is_not_wired_is_not_asked_for(self, part, pin):
        bench = bench_for(part, pin)
        self.stop_and_return(bench, pin, 1)
        expect(bench)

    @pytest.mark.parametrize(("pin", "other"), [("PWM", "EN1"), ("EN1", "PWM")])
    def test_the_bd6586muv_needs_all_three_low(self, pin, other):
        bench = bench_for(FOUR, pin, other, straps={"EN2": 0})
        bench.pin(other).on()
        self.stop_and_return(bench, pin, 1, lambda: [bench.pin(other).toggle() for _ in "ab"])
        expect(bench)
        self.stop_and_return(bench, pin, 1)
        expect(bench, "soft-start-skipped", saying="Take EN1, EN2 and PWM low")


class TestLatch:
    @pytest.mark.parametrize(("duty", "rules"), [(1, []), (0.5, ["latch-with-driver-dimming"])])
    def test_a_timer_on_pwmdrv(self, duty, rules):
        bench = bench_for(SIX, "PWMDRV", straps={"FAILSEL": 1})
        bench.pwm("PWMDRV", duty=duty)
        expect(bench, *rules)

    def test_failsel_rises_while_pwmdrv_is_pulsing(self):
        bench = bench_for(SIX, "PWMDRV")
        bench.pwm("PWMDRV", duty=0.5)
        expect(bench)
        bench.pin("FAILSEL").on()
        expect(bench, "latch-with-driver-dimming")

    def test_a_pwm_by_hand_on_pwmdrv(self):
        bench = bench_for(SIX, "PWMDRV")
        toggle(bench, "PWMDRV", 0.001, 0.001, 8)
        bench.advance(1)
        bench.pin("FAILSEL").on()
        expect(bench)
        toggle(bench, "PWMDRV", 0.001, 0.001, 8)
        expect(bench, "latch-with-driver-dimming")

    def test_power_dimming_is_fine(self):
        bench = bench_for(SIX, "PWMPOW", straps={"FAILSEL": 1})
        bench.pwm("PWMPOW", 100).duty_ns(50_000)
        bench.advance(1)
        expect(bench)

    @pytest.mark.parametrize(("seconds", "rules"), [(0.01, []), (0.01 + NS, ["latch-long-off"])])
    def test_pwmpow_low_for_over_10_ms(self, seconds, rules):
        bench = bench_for(SIX, "PWMPOW", straps={"FAILSEL": 1})
        toggle(bench, "PWMPOW", 0.1, seconds, 1)
        expect(bench, *rules)

    def test_it_is_reported_at_the_moment_that_the_limit_passes(self):
        bench = bench_for(SIX, "PWMPOW", straps={"FAILSEL": 1})
        toggle(bench, "PWMPOW", 0.1, 5, 1)
        assert [violation.time_ns for violation in bench.violations] == [110_000_001]

    @pytest.mark.parametrize(("high_ns", "times"), [(416_667, []), (416_666, [20_833_334])])
    def test_the_off_time_of_a_slow_pwm(self, high_ns, times):
        bench = bench_for(SIX, "PWMPOW", straps={"FAILSEL": 1})
        bench.pwm("PWMPOW", 96).duty_ns(high_ns)
        bench.advance(1)
        assert [violation.time_ns for violation in bench.violations] == times

    def test_the_time_counts_from_failsels_rise(self):
        bench = bench_for(SIX, "PWMPOW")
        toggle(bench, "PWMPOW", 0.1, 0.9, 1)
        bench.pin("FAILSEL").on()
        bench.advance(1)
        assert [violation.time_ns for violation in bench.violations] == [1_010_000_001]

    def test_a_chip_that_has_not_started_or_is_reset_may_wait(self):
        bench = bench_for(SIX, "PWMPOW", "RSTB", straps={"FAILSEL": 1})
        bench.pin("RSTB").on()
        bench.advance(1)
        toggle(bench, "PWMPOW", 0.1, 0.009, 1)
        bench.pin("RSTB").off()
        bench.advance(1)
        expect(bench)


class TestStringGlitch:
    @pytest.mark.parametrize(("seconds", "rules"), [(20e-6, []), (20e-6 - NS, ["string-glitch"])])
    @pytest.mark.parametrize("going_dark", [False, True])
    def test_passing_through_another_row(self, seconds, rules, going_dark):
        bench = bench_for(FOUR, "EN1", allow=["pulse-too-short"])
        bench.advance(1)
        for gap in (1, seconds) if going_dark else (seconds,):
            bench.pin("EN1").toggle()
            bench.advance(gap)
            bench.pin("EN2").toggle()
            bench.advance(1)
        lit = "LED2, LED3, LED4 lit" if going_dark else "LED1, LED2, LED3, LED4 lit for 19.999 us"
        expect(bench, *rules, saying=lit * len(rules))

    @pytest.mark.parametrize(("duty", "rules"), [(0, []), (0.5, ["string-glitch"])])
    def test_moving_them_while_pwm_is_low_is_fine(self, duty, rules):
        bench = bench_for(FOUR, "EN1", "PWM")
        bench.pwm("PWM", duty=duty)
        bench.advance(0.004)
        bench.pin("EN1").on()
        bench.pin("EN2").on()
        expect(bench, *rules)

    @pytest.mark.parametrize(("code", "rules"), [(54, []), (48, ["string-glitch"])])
    def test_a_dac_can_hold_the_current_off(self, code, rules):
        bench = bench_for(FOUR, "EN1")
        bench.dac().write(code)
        bench.pin("EN1").on()
        bench.pin("EN2").on()
        expect(bench, *rules)

    def test_one_short_flash_is_another_rules_business(self):
        bench = bench_for(FOUR, "EN1")
        toggle(bench, "EN1", 1e-6, 1, 1)
        expect(bench, "pulse-too-short")

    def test_a_row_that_was_lit_all_along_may_change_at_once(self):
        bench = bench_for(FOUR)
        bench.pin("EN2").on()
        expect(bench)

    def test_separate_pwms(self):
        bench = bench_for(FOUR, "EN1")
        bench.pwm("EN1", duty=0.5)
        bench.advance(1)
        expect(bench)
        bench.pwm("EN2", duty=0.5)
        expect(bench, "string-glitch", saying="separate PWMs")

    def test_separate_pwms_by_hand(self):
        bench = bench_for(FOUR, "EN1")
        for _ in range(12):
            for pin in ("EN1", "EN2"):
                bench.pin(pin).toggle()
                bench.advance(0.001)
        expect(bench, "string-glitch", saying="separate PWMs")

    def test_one_pwm_on_both(self):
        bench = bench_for(FOUR, "EN1", "PWM")
        bench.pwm("EN1+EN2", duty=0.5)
        bench.pin("PWM").on()
        expect(bench)


class TestOverCurrent:
    @pytest.mark.parametrize(
        ("part", "ohms"),
        [("BD6581GU", 19_200), (SIX, 19_200), (FOUR, 19_200), ("BD6592MUV", 12_000)],
    )
    @pytest.mark.parametrize("less", [0, 1])
    def test_the_resistor(self, part, ohms, less):
        pin = "PWM" if part == FOUR else "PWMDRV"
        bench = bench_for(part, pin, riset_ohms=ohms - less)
        pwm = bench.pwm(pin)
        expect(bench)
        pwm.duty_u16(1000)
        assert len(bench.violations) == less
        expect(bench, *["over-current"] * less)

    @pytest.mark.parametrize(("code", "rules"), [(2, []), (1, ["over-current"])])
    def test_the_dac(self, code, rules):
        bench = bench_for(SIX, "RSTB", riset_ohms=19_200)
        bench.dac().write(code)
        bench.pin("RSTB").on()
        expect(bench, *rules, saying="asks for 25.48 mA; the BD6583MUV allows 25 mA" * len(rules))

    def test_a_chip_without_a_supply_asks_for_nothing(self):
        bench = bench_for(SIX, "RSTB", riset_ohms=10_000)
        bench.inject("supply-dip")
        bench.pin("RSTB").on()
        expect(bench)


class TestStrictness:
    def test_a_violation_raises_at_once_and_again_if_it_was_swallowed(self):
        with pytest.raises(RuleViolation, match="bus-while-disabled") as again:  # noqa: PT012, SIM117
            with Bench(PUMP) as bench:
                with pytest.raises(AssertionError, match=r"EN is low.*\(at 0 us\)"):
                    write(bench, (0, 1))
                bench.advance(1)
        assert again.value.violations == bench.violations

    def test_waiting_can_raise(self):
        bench = Bench(SIX, straps={"RSTB": 1, "PWMDRV": 1, "FAILSEL": 1})
        with pytest.raises(RuleViolation, match="latch-long-off"):
            toggle(bench, "PWMPOW", 0.1, 1, 1)

    def test_another_error_is_not_masked(self):
        with pytest.raises(KeyError), Bench(SIX) as bench:  # noqa: PT012
            with pytest.raises(RuleViolation):
                bench.pwm("RSTB", duty=0.5)
            raise KeyError

    def test_allow_waives_by_name_in_any_case(self):
        with Bench(PUMP, allow=["Bus-Too-Soon"]) as bench:
            bench.pin("EN").on()
            write(bench, (0, 1))
        assert (bench.violations, bench.registers[0]) == ([], 1)


def test_a_new_duty_of_a_running_pwm_is_judged_when_it_is_written():
    with Bench("BD6583MUV", straps={"RSTB": 1, "PWMPOW": 1}, strict=False) as bench:
        pwm = bench.pwm("PWMDRV", 200, duty=0.5)
        bench.advance(0.011)
        pwm.duty_u16(10)
        assert [each.rule for each in bench.violations] == ["pulse-too-short"]
