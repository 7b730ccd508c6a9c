"""Every step of every operation fails in turn, landed or not, or is interrupted."""

import sys
from contextlib import ExitStack
from itertools import count, product
from unittest.mock import patch

import pytest
from pytest import approx

from rohm_backlight_mock import Bench
from support.rigs import ANALOG, DRIVER, PUMP, TIED_PUMP, Hookup, Rig
from support.sabotage import sabotage

HOOKUPS = [
    PUMP,
    TIED_PUMP,
    Hookup("BD6581GU", "PWMDRV", "RSTB PWMPOW FAILSEL VBAT"),
    Hookup("BD6583MUV", "PWMPOW", "RSTB PWMDRV", latch=True),
    Hookup("BD6592MUV", "ISET", "RSTB PWMPOW PWMDRV FAILSEL VBAT", latch=True),
    Hookup("BD6586MUV", "PWM", "EN1 EN2 VBAT", 2),
    Hookup("BD6586MUV", "EN2", "EN1 PWM", 3),
    Hookup("BD6586MUV", "ISET", "PWM", 4),
]


def dark(light):
    light.off()


def lit(light):
    if hasattr(light, "a"):
        light.a.current_ma, light.b.current_ma = 32, 28  # the whole budget
    else:
        light.current_ma = 5


def setting(name, value):
    return lambda rig: setattr(rig.light, name, value)


OPERATIONS = {
    "construct": (lit, lambda rig: rig.make()),
    "light": (dark, setting("current_ma", 20)),
    "change": (lit, setting("current_ma", 20)),
    "change_u16": (lit, setting("brightness_u16", 30_000)),
    "off": (lit, lambda rig: rig.light.off()),
    "fade": (lit, lambda rig: rig.light.fade_to(0, 0.002)),
    "deinit": (lit, lambda rig: rig.light.deinit()),
}
BOOST_OPERATIONS = OPERATIONS | {"reset": (lit, lambda rig: rig.light.reset())}
PUMP_OPERATIONS = OPERATIONS | {
    "adopt": (lit, lambda rig: rig.make(reset=False)),
    "change_pair": (lit, lambda rig: setattr(rig.light.a, "current_ma", 1)),
    "outputs": (lit, setting("outputs", 0x05)),
    "frequency": (lit, setting("pump_frequency", 250_000)),
    "read": (lit, lambda rig: rig.light.read_registers()),
    "read_asleep": (dark, lambda rig: rig.light.read_registers()),
    "restore": (lit, lambda rig: (rig.bench.inject("self-reset"), rig.light.restore())),
}
CASES = [
    pytest.param(hookup, name, id=f"{hookup}-{name}")
    for hookup in HOOKUPS
    for name in (BOOST_OPERATIONS if hookup.dim else PUMP_OPERATIONS)
]


def failed_rigs(hookup, platform, name, error, landed):
    """Yield a rig for each step of the operation, just after that step failed."""
    prepare, operation = (BOOST_OPERATIONS | PUMP_OPERATIONS)[name]
    options = {} if hookup.dim else {"max_current_ma": 32, "capacitor_uf": 10}
    for step in count():
        with ExitStack() as stack:
            rig = Rig(
                lambda *a, **k: stack.enter_context(Bench(*a, **k)), hookup, platform, **options
            )
            prepare(rig.light)
            rig.bench.advance(0.02)
            raised = False
            with sabotage(step, error, landed) as failure:
                try:
                    operation(rig)
                except error:
                    raised = True
            assert raised == failure.hit
            if not raised:
                assert step > 0
                return
            assert not getattr(rig.arguments.get("i2c"), "_locked", False)
            yield rig


@pytest.mark.parametrize(("hookup", "name"), CASES)
def test_a_failure_at_any_step_is_safe(hookup, name):
    """The strict bench watches the budget and every other rule throughout."""
    kinds = product((OSError, KeyboardInterrupt), (False, True))
    platforms = ("circuitpython", "micropython", "linux", "circuitpython")
    for (error, landed), platform in zip(kinds, platforms, strict=True):
        for then in ("nothing", "same", "other", "deinit"):
            leaves_no_light = name in ("construct", "adopt", "deinit")
            if leaves_no_light != (then == "nothing"):
                continue
            for rig in failed_rigs(hookup, platform, name, error, landed):
                if then == "same":  # the driver has no change to make, and must make it anyway
                    rig.light.on() if rig.light.is_on else rig.light.off()
                elif then == "other":
                    rig.light.current_ma = 3
                elif then == "deinit":
                    rig.light.deinit()
                if then in ("same", "other"):
                    assert rig.bench.led_ma == approx(rig.reported(), abs=0.002)
                elif name == "adopt":
                    assert rig.bench.led_ma == (32, 32, 28, 28, 0, 0)
                else:
                    assert not any(rig.bench.led_ma)
                    assert not rig.high_pins()


def test_a_failed_call_leaves_the_setting_as_it_was(make_rig):
    for hookup in (PUMP, DRIVER):
        light = make_rig(hookup).light
        light.brightness = 0.5
        with sabotage(0, OSError, True), pytest.raises(OSError, match="5"):
            light.brightness = 0.9
        assert light.brightness == 0.5


@pytest.mark.parametrize("hookup", [PUMP, DRIVER, ANALOG], ids=str)
def test_the_old_setting_is_written_again_after_a_failed_write_that_landed(make_rig, hookup):
    rig = make_rig(hookup)
    rig.light.brightness = 0.5
    before = rig.bench.led_ma
    with sabotage(0, OSError, True), pytest.raises(OSError, match="5"):
        rig.light.brightness = 0.9
    rig.light.brightness = 0.5
    assert rig.bench.led_ma == before


@pytest.mark.parametrize("hookup", [PUMP, DRIVER], ids=str)
def test_an_off_that_fails_still_stands_and_no_fade_undoes_it(make_rig, hookup):
    rig = make_rig(hookup)
    rig.light.on()
    fade = rig.light.start_fade(0.5, 1)
    with sabotage(0, OSError, True), pytest.raises(OSError, match="5"):
        rig.light.off()
    rig.bench.advance(0.1)
    assert fade.update() is False
    assert (rig.light.brightness, rig.light.current_ma) == (0, 0)
    assert not any(rig.bench.led_ma)


@pytest.mark.parametrize(("step", "landed"), [(0, True), (1, False)])
def test_a_failure_while_full_duty_is_tried_leaves_no_notch(make_rig, step, landed):
    rig = make_rig(DRIVER, pwm={"notch": True})
    rig.light.brightness = 0.5
    with sabotage(step, KeyboardInterrupt, landed), pytest.raises(KeyboardInterrupt):
        rig.light.brightness = 1
    rig.bench.advance(0.1)
    assert rig.bench.led_ma[0] == approx(19.9, abs=0.01)


@pytest.mark.parametrize("brightness", [0.9, 65206 / 65535])
def test_a_failed_write_of_any_other_duty_is_left_at_that(make_rig, brightness):
    rig = make_rig(DRIVER)
    rig.light.brightness = 0.5
    with sabotage(0, OSError, False), pytest.raises(OSError, match="sabotaged"):
        rig.light.brightness = brightness
    assert rig.bench.led_ma[0] == approx(10, abs=0.01)


def test_after_a_failure_the_whole_chip_is_rewritten_from_dark(make_rig):
    rig = make_rig(TIED_PUMP, capacitor_uf=10)
    rig.light.on()
    rig.light.pump_frequency = 250_000
    rig.bench.inject("nack")
    with pytest.raises(OSError, match="no answer"):
        rig.light.a.current_ma = 1
    rig.news()
    rig.light.b.current_ma = 1
    assert rig.moves() == [
        f"write {pair}" for pair in ("03 40", "00 27", "01 01", "02 27", "03 7f")
    ]


def test_deinit_tries_twice_and_then_reports_dark(make_rig):
    rig = make_rig(TIED_PUMP)
    rig.light.on()
    rig.bench.inject("nack")
    with pytest.raises(OSError, match="no answer"):
        rig.light.deinit()
    assert (rig.light.a.brightness, rig.light.current_ma, any(rig.bench.led_ma)) == (0, 0, False)


def test_deinit_takes_en_low_on_a_dead_bus_and_can_be_tried_again(make_rig):
    rig = make_rig(PUMP)
    rig.light.on()
    rig.bench.inject("nack", count=None)
    with pytest.raises(OSError, match="no answer"):
        rig.light.deinit()
    assert not rig.high_pins()
    assert not rig.light.is_on
    for refused in (rig.light.off, rig.light.on):
        with pytest.raises(RuntimeError, match="deinitialised"):
            refused()
    rig.bench.clear()
    rig.light.deinit()
    assert rig.bench.registers[3] == 0


def test_a_pin_that_is_stuck_high_keeps_the_supply_on_and_the_rest_go_low(make_rig, monkeypatch):
    rig = make_rig(Hookup("BD6583MUV", "PWMDRV", "RSTB PWMPOW VBAT"))
    rig.light.on()
    tries = []

    def broken(*args, **kwargs):
        tries.append(args)
        raise OSError(5, "the expander is gone")

    with monkeypatch.context() as patch:
        patch.setattr(rig.arguments["rstb"], "value", broken)
        with pytest.raises(OSError, match="expander"):
            rig.light.deinit()
    assert (rig.high_pins(), len(tries)) == (["RSTB", "VBAT"], 2)
    rig.light.deinit()
    assert not rig.high_pins()


def interrupt_at_line(number):
    """A trace function that raises KeyboardInterrupt at the drivers' nth line."""
    lines = count()

    def trace(frame, event, argument):
        if not frame.f_globals["__name__"].startswith("rohm_backlight."):
            return None
        if event == "line" and next(lines) == number:
            raise KeyboardInterrupt
        return trace

    return trace


@pytest.mark.parametrize("hookup", [PUMP, HOOKUPS[2], HOOKUPS[4]], ids=str)
@pytest.mark.parametrize("name", ["light", "change", "change_u16", "change_pair", "off", "deinit"])
def test_ctrl_c_on_any_line_is_mended_by_the_next_call(make_rig, hookup, name):
    prepare, operation = (OPERATIONS if hookup.dim else PUMP_OPERATIONS).get(
        name, OPERATIONS["change"]
    )
    for number in count():
        rig = make_rig(hookup, **{} if hookup.dim else {"max_current_ma": 32})
        prepare(rig.light)
        tracing = sys.gettrace()
        sys.settrace(interrupt_at_line(number))
        try:
            operation(rig)
            break
        except KeyboardInterrupt:
            pass
        finally:
            sys.settrace(tracing)
        if name == "deinit":
            rig.light.deinit()
            assert not rig.high_pins()
        else:
            rig.light.brightness_u16 = 16384 if hookup.dim else 2048
            assert rig.light.is_on
            assert rig.bench.led_ma == approx((5 if hookup.dim else 1,) * 6, abs=0.25)
        rig.bench.__exit__(None, None, None)
    assert number > 5


@pytest.mark.parametrize(
    "darken",
    [
        lambda light: light.off(),
        lambda light: light.a.off(),
        lambda light: light.toggle(),
        lambda light: light.fade_to(0, 0),
    ],
    ids=["off", "last-pair", "toggle", "fade"],
)
def test_going_dark_on_a_dead_bus_lowers_en_and_raises(make_rig, darken):
    rig = make_rig(PUMP)
    rig.light.a.current_ma = 5
    rig.bench.inject("nack", count=None)
    with pytest.raises(OSError, match="no answer"):
        darken(rig.light)
    assert (any(rig.bench.led_ma), rig.high_pins(), rig.light.is_on) == (False, [], False)
    with pytest.raises(OSError, match="no answer"):
        rig.light.on()
    assert (any(rig.bench.led_ma), rig.high_pins(), rig.light.is_on) == (False, [], False)
    rig.bench.clear()
    rig.light.on()
    assert rig.bench.led_ma == (5, 5, 0, 0, 0, 0)


@pytest.mark.parametrize("fault", ["nack", "bus-lock"])
def test_going_dark_again_on_a_dead_bus_lights_nothing(make_rig, fault):
    rig = make_rig(PUMP, "circuitpython")
    rig.light.on()
    rig.bench.inject(fault, **({"count": None} if fault == "nack" else {}))
    with pytest.raises(OSError, match="BD1606MVV"):
        rig.light.off()
    rig.peaks()
    rig.light.off()
    rig.light.a.brightness = 0
    rig.light.fade_to(0, 0.01)
    assert not any(rig.peaks())
    rig.bench.clear()
    rig.light.b.current_ma = 5
    assert rig.bench.led_ma == (0, 0, 5, 5, 0, 0)


def test_a_pairs_failure_does_not_darken_the_others(make_rig):
    rig = make_rig(PUMP)
    rig.light.current_ma = 5
    rig.bench.inject("nack", count=None)
    with pytest.raises(OSError, match="no answer"):
        rig.light.a.off()
    assert rig.bench.led_ma[2:] == (5,) * 4


@pytest.mark.parametrize("hookup", [PUMP, TIED_PUMP, DRIVER], ids=str)
@pytest.mark.parametrize("target", [0, 1])
def test_an_error_on_a_fades_last_step_can_be_retried(make_rig, hookup, target):
    rig = make_rig(hookup)
    rig.light.brightness = 0.1
    fade = rig.light.start_fade(target, 0.5)
    rig.bench.advance(1)
    with sabotage(0, OSError, False), pytest.raises(OSError, match="5"):
        fade.update()
    assert fade.update() is False
    assert rig.bench.led_ma == (20 * target,) * 6


@pytest.mark.parametrize("hookup", [each for each in HOOKUPS if each != TIED_PUMP], ids=str)
@pytest.mark.parametrize("error", [OSError, KeyboardInterrupt])
def test_a_power_up_that_fails_leaves_it_dark(hookup, error):
    for rig in failed_rigs(hookup, "micropython", "light", error, landed=True):
        assert (rig.light.is_on, any(rig.bench.led_ma), rig.high_pins()) == (False, False, [])


@pytest.mark.parametrize(
    "call",
    [lambda light: setattr(light, "outputs", 0x3F), lambda light: light.read_registers()],
    ids=["outputs", "read"],
)
def test_a_chip_that_reads_dark_after_a_failure_has_en_low(make_rig, call):
    rig = make_rig(PUMP, outputs=0x0F)
    rig.light.c.on()
    rig.bench.inject("nack", transfer=2, count=None, landed=True)
    with pytest.raises(OSError, match="no answer"):
        call(rig.light)
    assert (rig.light.is_on, any(rig.bench.led_ma), rig.high_pins()) == (False, False, [])


def test_a_reset_that_is_refused_for_its_frequency_changes_nothing(make_rig):
    rig = make_rig(DRIVER, bench={"allow": ["pwm-frequency"]})
    rig.light.brightness = 0.5
    rig.pwm.freq(50)
    rig.news()
    with pytest.raises(ValueError, match="runs at 50 Hz"):
        rig.light.reset()
    rig.pwm.freq(200)
    rig.light.brightness = 0.25
    assert [move for move in rig.moves() if not move.startswith("PWMDRV")] == []


def test_after_a_power_down_that_stuck_the_whole_power_up_runs(make_rig, monkeypatch):
    rig = make_rig(DRIVER)
    rig.light.on()
    with monkeypatch.context() as patch:
        patch.setattr(rig.arguments["rstb"], "value", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            rig.light.off()
    rig.light.brightness = 0.5
    assert rig.bench.led_ma[0] == approx(10, abs=0.001)


def test_a_refused_frequency_moves_no_wire_even_after_a_power_down_that_stuck(make_rig):
    rig = make_rig(DRIVER, bench={"allow": ["pwm-frequency"]})
    rig.light.on()
    stuck = patch.object(rig.arguments["rstb"], "value", side_effect=OSError(5, "stuck"))
    with stuck, pytest.raises(OSError, match="stuck"):
        rig.light.off()
    rig.pwm.freq(50)
    rig.news()
    with pytest.raises(ValueError, match="runs at 50 Hz"):
        rig.light.on()
    assert rig.moves() == []


def test_off_lowers_an_en_that_a_failed_power_up_left_high(make_rig):
    rig = make_rig(PUMP)
    enable = rig.arguments["enable"]
    write = enable.value

    def stick_high(*_):
        write(1)
        raise OSError(5, "stuck")

    with patch.object(enable, "value", stick_high), pytest.raises(OSError, match="stuck"):
        rig.light.on()
    assert rig.high_pins() == ["EN"]
    rig.light.off()
    assert rig.high_pins() == []
