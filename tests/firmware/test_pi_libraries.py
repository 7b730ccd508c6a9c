"""A Pi's libraries reach the bench, and nothing reaches a real pin."""

import gc
import sys

import pytest

from rohm_backlight_mock import Signal, simulate
from support.scripts import rules

GPIO = "import time\nimport RPi.GPIO as GPIO\nGPIO.setwarnings(False)\n"
BCM = GPIO + "GPIO.setmode(GPIO.BCM)\nGPIO.setup(16, GPIO.OUT)\n"


@pytest.mark.parametrize(
    "text",
    [
        BCM + "lamp = GPIO.PWM(16, %d)\nlamp.start(30)",
        GPIO + "GPIO.setmode(GPIO.BOARD)\nGPIO.setup([36], GPIO.OUT)\n"
        "lamp = GPIO.PWM(36, %d)\nlamp.start(0)\nlamp.ChangeDutyCycle(30)",
        "import gpiozero\nlamp = gpiozero.PWMLED(16, frequency=%d, initial_value=0.3)",
        "from gpiozero import PWMLED\nfrom gpiozero.pins.pigpio import PiGPIOFactory\n"
        "lamp = PWMLED('BOARD36', frequency=%d, pin_factory=PiGPIOFactory())\nlamp.value = 0.3",
    ],
)
def test_a_pwm_is_judged(dim, text):
    run = dim(text % 200)
    assert (run.ok, "on linux" in run.notes[0]) == (True, True)
    assert run.bench.led_ma[0] == pytest.approx(6, abs=0.01)
    assert any("timed by software" in note for note in run.notes)
    assert rules(dim(text % 40)) == ["pwm-frequency"]


@pytest.mark.parametrize(
    "text",
    [
        BCM + "GPIO.setup(5, GPIO.IN, pull_up_down=GPIO.PUD_UP)\n"
        "GPIO.add_event_detect(5, GPIO.FALLING, lambda _: GPIO.output(16, 1), bouncetime=200)\n"
        "time.sleep(9)",
        BCM + "GPIO.setup(5, GPIO.IN, GPIO.PUD_UP)\nGPIO.wait_for_edge(5, GPIO.FALLING)\n"
        "GPIO.output(16, not GPIO.input(5))",
        BCM + "GPIO.setup(5, GPIO.IN, GPIO.PUD_UP)\nGPIO.add_event_detect(5, GPIO.BOTH)\n"
        "while not GPIO.event_detected(5): time.sleep(0.25)\nGPIO.output(16, 1)",
        "from gpiozero import LED, Button\nfrom signal import pause\n"
        "lamp, button = LED(16), Button(5)\nbutton.when_pressed = lamp.on\npause()",
        "from gpiozero import LED, Button\nlamp = LED(16)\nButton(5).wait_for_press()\nlamp.on()",
    ],
)
def test_a_button_lights_the_lamp(dim, text):
    run = dim(text, inputs=["5=low@1s"])
    assert (run.crash, run.ok) == (None, True)
    lit = run.bench.timeline[-1]
    assert (lit.time_us, lit.milliamps[0]) == (1e6, 20)


def test_gpiozeros_own_thread_runs_on_the_virtual_clock(dim):
    text = "import gpiozero, signal\nlamp = gpiozero.LED(16)\nlamp.blink(1, 1)\nsignal.pause()"
    assert dim(text, seconds=9.5).bench.report(full=True).count("PWMDRV high") == 5


def test_cleanup_lets_the_pins_go(dim):
    run = dim(BCM + "lamp = GPIO.PWM(16, 200)\nlamp.start(100)\ntime.sleep(1)\nGPIO.cleanup()")
    assert (run.ok, run.bench.led_ma[0]) == (True, 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GPIO + "GPIO.setup(16, GPIO.OUT)", "setmode"),
        (BCM + "GPIO.output(17, 1)", "not been set up as an OUTPUT"),
        (BCM + "GPIO.PWM(16, 200).start(101)", "0.0 to 100.0"),
        (GPIO + "GPIO.setmode(GPIO.BOARD)\nGPIO.setup(1, GPIO.OUT)", "invalid"),
    ],
)
def test_misuse_fails_as_on_a_pi(dim, text, words):
    assert words in dim(text).crash


@pytest.mark.parametrize(
    "text",
    [
        "import gpiod\ngpiod.request_lines('chip', config={16: gpiod.LineSettings()})",
        "import lgpio\nlgpio.group_claim_output(lgpio.gpiochip_open(0), [16])",
        "import pigpio\npigpio.pi().gpio_trigger(16, 9)",
        "from periphery import PWM\nPWM(0, 0).enable()",
        "from adafruit_blinka.microcontroller.bcm283x.pin import Pin\nPin(16).init()",
        "import pulseio, board\npulseio.PulseOut(board.D16)",
        "import os\nos.system('gpio')",
        "import subprocess\nsubprocess.run(['gpio'])",
    ],
)
def test_any_other_way_to_a_pin_is_a_stand_in(dim, text):
    before = sys.modules.get("gpiod")
    run = dim(BCM.replace("16", "14") + "GPIO.output(14, 1)\n" + text, {"RSTB": 14})
    assert (run.crash, run.ok, sys.modules.get("gpiod")) == (None, False, before)
    assert "a stand-in" in run.not_judged[0]


@pytest.mark.parametrize(
    "call", ["open(%r, 'w')", "os.open(%r, os.O_WRONLY)", "pathlib.Path(%r).write_text('1')"]
)
def test_the_kernels_own_files_are_shut(dim, call):
    opening = call % "/sys/class/pwm/no-such-chip/export"
    run = dim(BCM + f"import os, pathlib\ntry: {opening}\nexcept PermissionError: pass")
    assert (run.crash, run.ok, "/sys/class/pwm" in run.not_judged[0]) == (None, False, True)


def test_an_spi_converter_reads_zero(dim):
    run = dim("from gpiozero import *\nlamp = PWMLED(16)\nlamp.value = 1 - round(MCP3008(0).value)")
    assert (run.ok, run.bench.led_ma[0], "gpiozero's SPI" in run.notes[1]) == (True, 20, True)


def test_the_platform_is_told_from_deep_in_a_package(dim, script):
    script("from .gpio import GPIO", "hat/pins/__init__.py")
    script(BCM + "GPIO.output(16, 1)", "hat/pins/gpio.py")
    assert dim("from hat.pins import GPIO").ok


def test_a_finaliser_does_nothing_once_its_run_is_over(dim, capsys):
    hat = "class Hat:\n def __del__(self): print('late'); GPIO.cleanup()\nhat = Hat()"
    assert dim(BCM + "GPIO.output(16, 1)\n" + hat).ok
    gc.collect()
    assert capsys.readouterr() == ("", "")


PIGPIO = "import pigpio, time\npi = pigpio.pi()\nassert pi.connected\n"
LGPIO = "import lgpio, time\nchip = lgpio.gpiochip_open(0)\n"
HARDWARE_PWM = "import time\nfrom rpi_hardware_pwm import HardwarePWM\n"


@pytest.fixture
def on_18(script):
    return lambda text, **how: simulate(script(text), "BD6583MUV", {"PWMDRV": 18}, **how)


@pytest.mark.parametrize(
    ("text", "wave"),
    [
        (PIGPIO + "pi.write(18, 1)", "high"),
        (PIGPIO + "pi.set_mode(18, pigpio.OUTPUT)\npi.set_bank_1(1 << 18)", "high"),
        (PIGPIO + "pi.set_PWM_dutycycle(18, 128)", "50.00% at 800 Hz"),  # 125 of 250 samples
        (
            PIGPIO + "assert pi.set_PWM_frequency(18, 2900) == 2000\n"
            "pi.set_PWM_range(18, 1000)\npi.set_PWM_dutycycle(18, 259)",
            "25.00% at 2000 Hz",
        ),
        (PIGPIO + "pi.hardware_PWM(18, 900, 400_000)", "40.00% at 900 Hz"),
        (
            PIGPIO + "pi.hardware_PWM(18, 900, 0)\npi.hardware_PWM(12, 500, 10**5)",
            "10.00% at 500 Hz",
        ),
        (LGPIO + "lgpio.gpio_claim_output(chip, 18, 1)", "high"),
        (LGPIO + "lgpio.gpio_claim_output(chip, 18, 0, lgpio.SET_ACTIVE_LOW)", "high"),
        (LGPIO + "lgpio.tx_pwm(chip, 18, 1000, 12.5)", "12.50% at 1000 Hz"),
        (LGPIO + "lgpio.tx_pulse(chip, 18, 500, 1500)", "25.00% at 500 Hz"),
        (HARDWARE_PWM + "HardwarePWM(0, hz=250).start(30)", "30.00% at 250 Hz"),
        (
            HARDWARE_PWM + "pwm = HardwarePWM(pwm_channel=2, hz=250, chip=2)\npwm.start(30)\n"
            "pwm.change_frequency(500)",
            "30.00% at 500 Hz",
        ),
    ],
)
def test_pigpio_lgpio_and_the_kernels_pwm_put_their_wave_on_the_wire(on_18, text, wave):
    run = on_18(text + "\ntime.sleep(0.1)")
    assert (run.crash, run.ok) == (None, True)
    edges = [event for event in run.bench.timeline if isinstance(event, Signal)]
    assert str(edges[-1]) == f"PWMDRV {wave}"


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (PIGPIO + "pi.hardware_PWM(18, 12_000, 500_000)", "pwm-frequency"),
        (PIGPIO + "pi.set_servo_pulsewidth(18, 1500)", "pwm-frequency"),
        (PIGPIO + "pi.set_PWM_dutycycle(18, 4)", "pulse-too-short"),  # three samples of 5 us
        (LGPIO + "lgpio.tx_pwm(chip, 18, 10_000, 10)", "pulse-too-short"),
        (HARDWARE_PWM + "HardwarePWM(0, hz=60).start(50)", "pwm-frequency"),
    ],
)
def test_they_can_break_a_rule(on_18, text, rule):
    assert rules(on_18(text)) == [rule]


@pytest.mark.parametrize(
    "text",
    [
        PIGPIO + "pi.hardware_PWM(18, 900, 10**6)\ntime.sleep(1)\npi.hardware_PWM(18, 0, 0)",
        PIGPIO + "pi.set_PWM_dutycycle(18, 99)\ntime.sleep(1)\npi.write(18, 0)",
        LGPIO + "lgpio.tx_pwm(chip, 18, 200, 50, pulse_cycles=20)\ntime.sleep(1)",
        HARDWARE_PWM + "pwm = HardwarePWM(0, 200)\npwm.start(100)\ntime.sleep(1)\npwm.stop()",
    ],
)
def test_they_can_stop(on_18, text):
    run = on_18(text)
    assert (run.ok, run.bench.led_ma[0]) == (True, 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PIGPIO + "pi.set_PWM_dutycycle(18, 256)", "dutycycle not 0-range"),
        (PIGPIO + "pi.hardware_PWM(17, 900, 0)", "no hardware PWM"),
        (PIGPIO + "pi.hardware_PWM(18, 900, 0.5 * 10**6)", "not an integer"),
        (LGPIO + "lgpio.tx_pwm(chip, 18, 20_000, 50)", "bad PWM frequency"),
        (LGPIO + "lgpio.gpiochip_close(chip)\nlgpio.gpio_write(chip, 18, 1)", "unknown handle"),
        (HARDWARE_PWM + "HardwarePWM(0, 200).start(101)", "from 0 to 100"),
    ],
)
def test_they_refuse_what_the_real_ones_do(on_18, text, words):
    assert words in on_18(text).crash


@pytest.mark.parametrize(
    "text",
    [
        PIGPIO + "pi.set_pull_up_down(5, pigpio.PUD_UP)\n"
        "pi.callback(5, pigpio.FALLING_EDGE, lambda gpio, level, tick: pi.write(18, 1 - level))",
        LGPIO + "lgpio.gpio_claim_alert(chip, 5, lgpio.BOTH_EDGES, lgpio.SET_PULL_UP)\n"
        "lgpio.callback(chip, 5, lgpio.BOTH_EDGES, lambda *_: lgpio.gpio_write(chip, 18, 1))",
    ],
)
def test_their_callbacks_see_an_input(on_18, text):
    run = on_18(text + "\ntime.sleep(2)", inputs=["5=low@1s"])
    assert (run.ok, run.bench.timeline[-1].time_us) == (True, 1e6)


def test_a_copy_of_such_a_library_beside_the_script_never_runs(on_18, script):
    script("raise SystemError", "pigpio.py")
    assert on_18(PIGPIO + "pi.write(18, 1)").ok


@pytest.mark.parametrize(
    "text", ["pi.wave_send_repeat(pi.wave_create())", "import os\nos.system('pigs p 18 1')"]
)
def test_what_could_move_a_lit_pin_unseen_is_not_judged(on_18, text):
    assert "a stand-in" in on_18(PIGPIO + "pi.write(18, 1)\n" + text).not_judged[0]
