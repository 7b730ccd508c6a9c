"""The four boost parts: sequences, resistors, wiring and the latch."""

from dataclasses import replace

import pytest
from pytest import approx

from rohm_backlight import BD6583MUV, BD6586MUV
from rohm_backlight_mock.events import Signal
from support.rigs import ANALOG, DRIVER, EVERY_HOOKUP, FOUR, POWER, SIX_CHANNEL, Hookup, Rig

BOOSTS = [*(replace(DRIVER, part=part) for part in SIX_CHANNEL), FOUR]
HALF = "50.00% at 200 Hz"
DAC_HALF, DAC_DARK = "DAC 0.331 V", "DAC 0.700 V"


@pytest.mark.parametrize(
    ("hookup", "up", "down"),
    [
        (
            Hookup("BD6583MUV", "PWMDRV", "RSTB PWMPOW FAILSEL VBAT"),
            f"VBAT high, RSTB high, PWMPOW high, PWMDRV: {HALF}",
            "RSTB low, PWMPOW low, PWMDRV: low, VBAT low",
        ),
        (
            Hookup("BD6581GU", "PWMPOW", "RSTB PWMDRV FAILSEL"),
            f"RSTB high, PWMDRV high, PWMPOW: {HALF}",
            "RSTB low, PWMPOW: low, PWMDRV low",
        ),
        (
            Hookup("BD6592MUV", "PWMPOW", "RSTB PWMDRV FAILSEL", latch=True),
            f"RSTB high, FAILSEL high, PWMDRV high, PWMPOW: {HALF}",
            "RSTB low, PWMPOW: low, PWMDRV low, FAILSEL low",
        ),
        (
            Hookup("BD6583MUV", "ISET", "RSTB PWMPOW PWMDRV VBAT"),
            f"VBAT high, {DAC_HALF}, RSTB high, PWMDRV high, PWMPOW high",
            f"RSTB low, PWMPOW low, PWMDRV low, {DAC_DARK}, VBAT low",
        ),
        (
            Hookup("BD6583MUV", "ISET", "RSTB FAILSEL", latch=True),
            f"{DAC_HALF}, RSTB high, FAILSEL high",
            f"RSTB low, {DAC_DARK}, FAILSEL low",
        ),
        (FOUR, f"EN1 high, PWM: {HALF}", "PWM: low, EN1 low"),
        (replace(FOUR, strings=3), f"EN2 high, PWM: {HALF}", "PWM: low, EN2 low"),
        (
            Hookup("BD6586MUV", "PWM", "EN1 EN2 VBAT", 2),
            f"VBAT high, EN1 high, EN2 high, PWM: {HALF}",
            "PWM: low, EN1 low, EN2 low, VBAT low",
        ),
        (Hookup("BD6586MUV", "EN1", "EN2 PWM", 4), f"PWM high, EN1: {HALF}", "PWM low, EN1: low"),
        (Hookup("BD6586MUV", "EN2", "PWM", 3), f"PWM high, EN2: {HALF}", "PWM low, EN2: low"),
        (Hookup("BD6586MUV", "EN1+EN2", "", 2), f"EN1+EN2: {HALF}", "EN1+EN2: low"),
        (
            Hookup("BD6586MUV", "ISET", "EN1 EN2 PWM", 2),
            f"{DAC_HALF}, EN1 high, EN2 high, PWM high",
            f"PWM low, {DAC_DARK}, EN1 low, EN2 low",
        ),
        (
            Hookup("BD6586MUV", "ISET", "EN1 EN2", 2),
            f"EN1 high, EN2 high, {DAC_HALF}",
            f"{DAC_DARK}, EN1 low, EN2 low",
        ),
        (
            Hookup("BD6586MUV", "ISET", "EN1+EN2", 2),
            f"{DAC_HALF}, EN1+EN2 high",
            f"{DAC_DARK}, EN1+EN2 low",
        ),
        (Hookup("BD6586MUV", "ISET", "EN2", 3), f"{DAC_HALF}, EN2 high", f"{DAC_DARK}, EN2 low"),
    ],
    ids=lambda value: str(value) if isinstance(value, Hookup) else "",
)
def test_the_power_sequences(make_rig, hookup, up, down):
    rig = make_rig(hookup, "circuitpython")
    rig.light.brightness = 0.5
    assert ", ".join(rig.moves()) == up
    rig.light.brightness = 0.5
    assert not rig.moves()
    rig.light.reset()
    assert ", ".join(rig.moves()) == f"{down}, {up}"
    rig.light.off()
    assert ", ".join(rig.moves()) == down
    started_us = rig.bench.time_us
    rig.light.off()
    rig.light.reset()
    rig.light.deinit()
    assert not rig.moves()
    assert rig.bench.time_us == started_us
    with pytest.raises(RuntimeError, match="deinitialised"):
        rig.light.reset()


@pytest.mark.parametrize("part", ["BD6583MUV", "BD6586MUV"])
def test_every_wiring_lights_and_darkens_at_any_pace(make_bench, platform, part):
    for hookup in (hookup for hookup in EVERY_HOOKUP if hookup.part == part):
        rig = Rig(make_bench, hookup, platform, pwm={"frequency": 95})
        for pause in (0, 0.02, 0, 0.007, 0):
            rig.light.brightness = 1 if pause else 0.5
            assert rig.bench.led_ma == approx(rig.reported(), abs=0.001), hookup
            rig.bench.advance(pause)
            rig.light.off()
            assert not any(rig.bench.led_ma), hookup
            assert not rig.high_pins(), hookup
        rig.bench.__exit__(None, None, None)


@pytest.mark.parametrize("hookup", [*BOOSTS, POWER, ANALOG], ids=str)
def test_dark_re_arms_soft_start(make_rig, hookup):
    rig = make_rig(hookup)
    rig.light.on()
    rig.bench.advance(0.1)
    assert not rig.bench.soft_start_armed
    rig.light.off()
    assert rig.bench.soft_start_armed


@pytest.mark.parametrize(("options", "wait_us"), [({}, 5000), ({"supply_ms": 0.1}, 100)])
@pytest.mark.parametrize("hookup", [DRIVER, FOUR], ids=str)
def test_the_supply_comes_supply_ms_before_any_signal(make_rig, hookup, options, wait_us):
    rig = make_rig(replace(hookup, pins=hookup.pins + " VBAT"), **options)
    rig.light.on()
    supply, signal = [event for event in rig.news() if isinstance(event, Signal)][:2]
    assert signal.time_ns - supply.time_ns == wait_us * 1000


@pytest.mark.parametrize("pins", ["PWMPOW", "PWMDRV"])
def test_a_steady_pin_makes_no_short_pulse_however_fast_the_calls_come(make_rig, pins):
    rig = make_rig(Hookup("BD6583MUV", "ISET", pins))
    rig.light.on()
    rig.light.off()
    rose, fell = (event.time_us for event in rig.news() if isinstance(event, Signal))
    assert fell - rose == 50


@pytest.mark.parametrize("dim", ["PWM", "ISET"])
def test_the_bd6586muvs_enables_fall_only_after_the_rest(make_rig, dim):
    rig = make_rig(Hookup("BD6586MUV", dim, "EN1 EN2", 2))
    rig.light.on()
    rig.news()
    rig.light.off()
    dimmed, *_, en1, en2 = rig.news()
    assert (str(en1), str(en2)) == ("EN1 low", "EN2 low")
    assert en1.time_ns - dimmed.time_ns == 11_000_000


def test_a_new_driver_lowers_the_enables_that_the_last_one_left_high(make_rig):
    rig = make_rig(Hookup("BD6586MUV", "EN1", "EN2", 4), build=False)
    rig.arguments["en2"].on()
    rig.bench.advance(0.01)
    rig.pwm.duty_u16(65535)
    rig.bench.advance(0.01)
    rig.news()
    rig.make()
    assert rig.moves() == ["EN1: low", "EN2 low"]


@pytest.mark.parametrize("hookup", [DRIVER, FOUR], ids=str)
def test_the_supply_switch_makes_no_short_pulse_either(make_rig, hookup):
    rig = make_rig(replace(hookup, pins="VBAT"))
    rig.light.on()
    rig.news()
    rig.light.reset()
    off, on = (event.time_us for event in rig.news() if str(event).startswith("VBAT"))
    assert on - off == 50


def test_lighting_takes_no_time_and_going_dark_11_ms(make_rig):
    rig = make_rig(DRIVER)
    for action, microseconds in ((rig.light.on, 0), (rig.light.off, 11_100)):
        started_us = rig.bench.time_us
        action()
        assert rig.bench.time_us - started_us == microseconds


@pytest.mark.parametrize("hookup", BOOSTS, ids=str)
def test_the_resistor_table(make_rig, platform, hookup):
    table = {24_000: 20, 25_500: 18.8, 27_000: 17.8, 28_000: 17.1, 30_000: 16, 33_000: 14.5}
    table |= {19_600: 24.5, 19_200: 25, 48_000: 10}
    if hookup.part == "BD6592MUV":
        table |= {12_000: 40, 16_000: 30}
    for ohms, milliamps in table.items():
        rig = make_rig(hookup, platform, riset_ohms=ohms)
        rig.light.on()
        assert rig.light.max_current_ma == approx(milliamps, abs=0.05)
        assert rig.bench.led_ma == approx(rig.reported(), abs=1e-6)


@pytest.mark.parametrize("hookup", BOOSTS, ids=str)
def test_a_resistor_outside_the_parts_range_is_refused(make_rig, hookup):
    rig = make_rig(hookup, build=False)
    least = 12_000 if hookup.part == "BD6592MUV" else 19_200
    for ohms in (least - 1, 48_001):
        with pytest.raises(ValueError, match=f"riset_ohms must be a number from {least} to 48000,"):
            rig.make(riset_ohms=ohms)
    assert rig.make().max_current_ma == 20


@pytest.mark.parametrize("hookup", [*BOOSTS[:3], POWER], ids=str)
def test_a_pwm_that_arrives_running_at_half_gives_no_flash(make_rig, platform, hookup):
    rig = make_rig(hookup, platform, pwm={"duty": 0.5}, bench={"allow": ["pwm-before-enable"]})
    rig.bench._circuit.allow = ()
    rig.light.brightness = 0.05
    rig.bench.advance(0.02)
    assert max(event.milliamps[0] for event in rig.bench.timeline if "LEDs" in str(event)) < 1.01


def test_the_bd6586muv_takes_a_running_pwm_without_a_flash(make_rig, platform):
    rig = make_rig(FOUR, platform, pwm={"duty": 0.5}, build=False)
    rig.make().brightness = 0.05
    rig.bench.advance(0.02)
    assert max(rig.peaks()) == approx(1, abs=0.01)


@pytest.mark.parametrize("dim", ["PWMPOW", "ISET"])
def test_reset_clears_a_latched_fault(make_rig, platform, dim):
    rig = make_rig(Hookup("BD6583MUV", dim, "RSTB FAILSEL", latch=True), platform)
    rig.light.brightness = 0.5
    fade = rig.light.start_fade(0.5, 1)
    rig.bench.advance(0.1)
    rig.bench.inject("open-string")
    rig.bench.clear()
    assert not any(rig.bench.led_ma)
    rig.light.reset()
    assert rig.bench.led_ma == approx((10,) * 6, abs=0.2)
    assert fade.update()


def test_failsel_falls_with_the_other_pins_and_before_the_rest(make_rig):
    rig = make_rig(Hookup("BD6583MUV", "PWMPOW", "RSTB FAILSEL", latch=True))
    rig.light.on()
    rig.news()
    rig.light.off()
    times = {str(event): event.time_ns for event in rig.news()}
    assert times["FAILSEL low"] == times["RSTB low"]


def test_failsel_is_held_low_without_the_latch(make_rig):
    rig = make_rig(Hookup("BD6583MUV", "PWMPOW", "RSTB FAILSEL"), build=False)
    rig.arguments["failsel"].on()
    rig.make().on()
    assert not rig.bench.level("FAILSEL")


class TestImpossibleWiring:
    @pytest.fixture
    def refuses(self, make_bench):
        def check(driver, error, words, **arguments):
            bench = make_bench(driver.__name__)
            made = {}
            for name, value in arguments.items():
                if value in ("pin", "pwm"):
                    arguments[name] = getattr(bench, value)("VBAT" if name == "supply" else name)
                    made[name] = arguments[name]
            arguments |= {name: made[value] for name, value in arguments.items() if value in made}
            before = bench.timeline
            with pytest.raises(error, match=words):
                driver(**arguments)
            assert bench.timeline == before

        return check

    def test_the_six_channel_parts(self, refuses):
        for error, words, arguments in [
            (ValueError, r"one dimming input.*got \[\]", {"rstb": "pin", "pwmdrv": "pin"}),
            (ValueError, r"got \['pwmpow', 'pwmdrv'\]", {"pwmpow": "pwm", "pwmdrv": "pwm"}),
            (TypeError, "rstb must be a Pin or a DigitalInOut", {"rstb": "pwm"}),
            (TypeError, "failsel must be a Pin", {"failsel": "pwm"}),
            (TypeError, "supply must be a Pin", {"supply": "pwm"}),
            (TypeError, "pwmdrv must be a PWM, a Pin or a DigitalInOut, not 16", {"pwmdrv": 16}),
            (TypeError, "analog must be an AnalogDimmer, not 3", {"analog": 3}),
            (ValueError, "rstb needs a pin of its own", {"rstb": "pin", "supply": "rstb"}),
            (ValueError, "rstb needs a pin of its own", {"rstb": "pin", "pwmpow": "rstb"}),
            (ValueError, "latch_faults needs rstb", {"pwmpow": "pwm", "latch_faults": True}),
            (ValueError, "latch_faults", {"rstb": "pin", "pwmdrv": "pwm", "latch_faults": True}),
            (ValueError, "supply_ms must be a number from 0.1 to 10000,", {"supply_ms": 0.09}),
        ]:
            refuses(BD6583MUV, error, words, **arguments)

    def test_the_bd6586muv(self, refuses):
        for error, words, arguments in [
            (ValueError, "one dimming input", {"en1": "pwm", "en2": "pwm", "strings": 2}),
            (ValueError, "lights 4 strings, not strings=3", {"en1": "pwm", "strings": 3}),
            (ValueError, "lights 4 strings, not strings=2", {"en1": "pwm", "strings": 2}),
            (ValueError, "lights 3 strings, not strings=4", {"en2": "pwm"}),
            (ValueError, "lights 2 strings", {"en1": "pin", "en2": "en1", "pwm": "pwm"}),
            (ValueError, "strings must be an int from 2 to 4, not 1", {"strings": 1}),
            (ValueError, "strings must be an int from 2 to 4, not 5", {"strings": 5}),
            (TypeError, "strings must be an int", {"strings": 4.0}),
        ]:
            refuses(BD6586MUV, error, words, **arguments)


@pytest.mark.parametrize("hookup", [DRIVER, FOUR], ids=str)
def test_a_supply_switch_may_conduct_while_its_pin_is_low(make_rig, platform, hookup):
    rig = make_rig(hookup, platform, build=False)
    gate = rig.bench.pin("VBAT", inverted=True)
    with rig.make(supply=gate, supply_active_high=False) as light:
        assert not rig.bench.level("VBAT")
        light.on()
        assert max(rig.bench.led_ma) == 20
    assert not rig.bench.level("VBAT")


@pytest.mark.parametrize("value", ["low", None])
def test_the_supplys_polarity_is_true_or_false(make_rig, value):
    with pytest.raises(TypeError, match="supply_active_high must be True or False, not"):
        make_rig(DRIVER, supply_active_high=value)


@pytest.mark.parametrize(("dim", "other", "strings"), [("EN1", "EN2", 4), ("EN2", "EN1", 3)])
def test_a_new_driver_lowers_the_en_pin_that_it_does_not_dim(make_rig, dim, other, strings):
    rig = make_rig(Hookup("BD6586MUV", dim, other, strings), build=False)
    rig.arguments[other.lower()].on()
    rig.make()
    assert not rig.high_pins()


def test_a_new_driver_right_after_the_shortest_supply_wait_breaks_no_rule(make_rig):
    hookup = Hookup("BD6586MUV", "PWM", "EN1 VBAT", strings=4)
    rig = make_rig(hookup, "circuitpython", supply_ms=0.1, pwm={"frequency": 10_500})
    rig.light.on()
    rig.make()
    assert not rig.bench.violations
