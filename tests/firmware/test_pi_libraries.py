"""RPi.GPIO and gpiozero reach the bench, and nothing reaches a real pin."""

import gc
import sys

import pytest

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
        "import lgpio\nlgpio.tx_pwm(lgpio.gpiochip_open(0), 16, 40, 30)",
        "import pigpio\npigpio.pi().set_PWM_dutycycle(16, 9)",
        "from periphery import PWM\nPWM(0, 0).enable()",
        "from rpi_hardware_pwm import HardwarePWM\nHardwarePWM(0, hz=40).start(30)",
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
    assert dim(
        BCM + "class Hat:\n def __del__(self): print('late'); GPIO.cleanup()\nhat = Hat()"
    ).ok
    gc.collect()
    assert capsys.readouterr() == ("", "")
