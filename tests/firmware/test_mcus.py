"""The RP2, ESP32 and ESP8266 each have their own signatures and habits."""

from unittest.mock import patch

import pytest

from support.scripts import rules

IMPORTS = "import machine, time\nfrom machine import *\n"
LAMP = "lamp = PWM(Pin(16), freq=200, duty_u16=20000)\n"
ALL = {"rp2", "esp32", "esp8266"}


@pytest.mark.filterwarnings("ignore:.*not judged")
@pytest.mark.parametrize("mcu", [*sorted(ALL), None])
@pytest.mark.parametrize(
    ("line", "right_on"),
    [
        ("PWM(Pin(4), freq=200, duty=512).duty(100)", {"esp32", "esp8266"}),
        ("PWM(Pin(4), 200)", ALL),
        ("Pin(4, Pin.OUT).on(); Signal(Pin(5, Pin.IN, Pin.PULL_UP)).value()", ALL),
        ("Timer(-1).init(period=5, callback=print); ADC(0).read_u16()", ALL),
        ("PWM(Pin(4), freq=200, duty_u16=65536)", {"rp2", "esp8266"}),
        ("PWM(Pin(4), freq=5)", {"esp32", "esp8266"}),
        ("Pin(4, Pin.OUT, value=0, hold=True)", {"esp32"}),
        ("Pin(4, Pin.OUT).high()", {"rp2"}),
        ("Pin(4, Pin.IN, Pin.PULL_DOWN)", {"rp2", "esp32"}),
        ("I2C(id=0, scl=Pin(5), sda=Pin(4))", {"rp2", "esp32"}),
        ("I2C(scl=Pin(5), sda=Pin(4), freq=100000)", ALL),
        ("Timer(0).deinit()", {"esp32", "esp8266"}),
        ("ADC(0).read()", {"esp32", "esp8266"}),
        ("DAC(Pin(25)).write(9)", {"esp32"}),
        ("import _thread", {"rp2", "esp32"}),
        ("import esp", {"esp32", "esp8266"}),
    ],
)
def test_a_call_works_on_the_ports_that_have_it(make_bench, script, mcu, line, right_on):
    bench, path = make_bench("BD1606MVV", mcu=mcu), script(IMPORTS + line)
    try:
        bench.load(path)
    except (TypeError, ValueError, AttributeError, NameError, ImportError):
        assert mcu not in {*right_on, None}
    else:
        assert mcu in {*right_on, None}


@pytest.mark.parametrize(
    ("text", "mcu"),
    [
        (LAMP + "import esp32", "esp32"),
        (LAMP + "from esp import osdebug", "esp32"),
        (LAMP + "import rp2", "rp2"),
        (LAMP + "try: import esp32\nexcept ImportError: pass", "rp2, the default"),
        (LAMP + "def show(level, hold=1): pass\nshow(3, hold=2)", "rp2, the default"),
    ],
)
def test_the_mcu_is_told_by_imports_alone_and_is_said(dim, text, mcu):
    run = dim(IMPORTS + text)
    assert (run.crash, f"Taken for an {mcu};" in run.notes[0]) == (None, True)


@pytest.mark.parametrize("call", ["lamp.duty(512)", "Timer(1)", "Pin(4, Pin.OUT, hold=True)"])
def test_what_an_rp2_lacks_asks_for_the_mcu_where_that_matters(dim, call):
    run = dim(IMPORTS + LAMP + call)
    assert (run.ok, run.held[0].startswith("no --mcu")) == (True, True)
    bare = IMPORTS + "lamp = PWM(Pin(16))\nlamp.freq(200)\nlamp.duty_u16(20000)\n" + call
    assert "pass --mcu esp32" in dim(bare).not_judged[0]
    assert dim(bare, mcu="esp32").ok


def test_duty_65536_is_full_on_an_rp2(dim):
    run = dim(IMPORTS + "PWM(Pin(16), freq=200, duty_u16=2**16)")
    assert (run.ok, run.bench.led_ma[0]) == (True, 20)


def test_a_pwm_with_no_frequency_waits_on_an_rp2_and_runs_on_an_esp32(dim):
    text = IMPORTS + "PWM(Pin(16)).duty_u16(9)"
    run = dim(text)
    assert (run.ok, "never started" in run.notes[1]) == (False, True)
    run = dim(text, mcu="esp32")
    assert (rules(run), "50.00% at 5000 Hz" in run.bench.report()) == (["pulse-too-short"], True)


def test_an_esp8266_caps_the_frequency_and_scales_the_constructors_duty(dim):
    run = dim(IMPORTS + "PWM(Pin(16), freq=20000, duty_u16=65535)", mcu="esp8266")
    assert "97.75% at 1000 Hz" in run.bench.report()


@pytest.mark.parametrize(
    ("mcu", "pin", "broken"),
    [
        ("rp2", 17, True),
        (None, 17, True),
        ("rp2", 1, True),
        ("rp2", 2, False),
        ("esp8266", 2, True),
        ("esp32", 17, False),
    ],
)
def test_a_servo_can_change_the_backlights_frequency(dim, mcu, pin, broken):
    run = dim(IMPORTS + LAMP + f"PWM(Pin({pin}), freq=50)", mcu=mcu)
    assert rules(run) == ["pwm-frequency"] * broken


@pytest.mark.parametrize(("mcu", "milliamps"), [("rp2", 20), ("esp32", 0)])
def test_deinit_freezes_an_rp2s_pin_where_a_plain_write_cannot_reach_it(dim, mcu, milliamps):
    text = IMPORTS + LAMP + "time.sleep_ms(1)\nlamp.deinit()\nPin(16).off()"
    assert dim(text, mcu=mcu).bench.led_ma[0] == milliamps


@pytest.mark.parametrize(("mcu", "errno"), [("rp2", 5), ("esp32", 19)])
def test_each_has_its_errno_for_a_silent_address(make_bench, mcu, errno):
    with pytest.raises(OSError, match=rf"Errno {errno}\]"):
        make_bench("BD1606MVV", mcu=mcu).i2c().writeto(0x20, b"a")


def test_circuitpython_on_an_esp32_has_a_notch_and_pulls_a_freed_pin_up(dim):
    text = "import board, pwmio\npwm = pwmio.PWMOut(board.IO16, frequency=200, duty_cycle=%d)\n"
    assert rules(dim(text % 65535, mcu="esp32")) == ["pulse-too-short"]
    assert rules(dim(text % 65535, mcu="rp2")) == []
    assert dim(text % 0 + "pwm.deinit()", mcu="esp32").bench.led_ma[0] == 20


@pytest.mark.parametrize(("mcu", "broken"), [("rp2", ["pwm-frequency"]), ("esp32", [])])
def test_an_rp2s_timers_follow_its_processors_clock(dim, mcu, broken):
    text = IMPORTS + LAMP + "lamp.freq(6000)\nmachine.freq(2 * machine.freq())"
    assert rules(dim(text, mcu=mcu)) == broken


def test_a_const_made_in_a_class_is_known_to_its_methods(dim):
    text = "class Lcd:\n _PIN = const(16)\n def light(self): Pin(_PIN, Pin.OUT).on()\nLcd().light()"
    assert dim(IMPORTS + text).bench.led_ma[0] == 20


PICO = IMPORTS + LAMP + "time.sleep_ms(20)\n"
CIRCUITPYTHON = "import board, gc, pwmio\nlamp = pwmio.PWMOut(board.GP16, duty_cycle=20000)\n"


@pytest.mark.parametrize("mcu", ["rp2", None])
@pytest.mark.parametrize(
    "text",
    [
        PICO + "Pin(16, Pin.OUT, value=0)\nlamp.duty_u16(30000)",
        PICO + "lamp.duty_u16(-1)",
        PICO + "PWM(Pin(0)).duty_u16(0)",
        CIRCUITPYTHON + "lamp = None\ngc.collect()",
    ],
)
def test_what_darkens_a_pico_darkens_the_mock(dim, text, mcu):
    run = dim(text, mcu=mcu)
    assert (rules(run), run.bench.led_ma[0]) == ([], 0)


def test_pins_sixteen_apart_share_nothing_on_an_esp32(dim):
    text = IMPORTS + "PWM(Pin(16), freq=200, duty=512)\nPWM(Pin(0), freq=50, duty=1)"
    assert rules(dim(text)) == rules(dim(text, mcu="esp32")) == []


def test_a_slip_that_a_board_refuses_is_refused_but_a_tests_double_is_not(make_bench):
    pwm = make_bench("BD6583MUV").pwm("PWMDRV")
    with pytest.raises(AttributeError, match=r"call duty_u16\(\.\.\.\)"):
        pwm.duty_u16 = 100
    with patch.object(pwm, "duty_u16", return_value=7):
        assert pwm.duty_u16() == 7
    assert pwm.duty_u16() == 0


@pytest.mark.parametrize("platform", ["micropython", "circuitpython"])
def test_a_test_may_keep_what_it_likes_on_a_bus(make_bench, platform):
    bus = make_bench("BD1606MVV", platform=platform).i2c()
    bus.label = "left"
    assert bus.label == "left"


def test_a_subclass_of_a_pin_has_attributes_of_its_own(dim):
    assert dim(PICO + "class Key(Pin): pass\nkey = Key(2)\nkey.count = 1").ok
