"""A CircuitPython display drives its own backlight."""

import pytest

from support.scripts import rules

SCREEN = """\
import board, busdisplay, displayio, pwmio
displayio.release_displays()
class Panel(busdisplay.BusDisplay):
    def __init__(self, **options):
        super().__init__(None, b"\\x01\\x80\\x96\\x29\\x00", width=160, height=80, **options)
%s
screen = Panel(backlight_pin=board.GP16, %s)
screen.root_group = displayio.Group()
screen.refresh()
assert screen.width == 160
"""
SLOW = "backlight_pwm_frequency=500"


def test_its_default_frequency_is_legal_only_while_it_is_not_dimmed(dim):
    assert dim(SCREEN % ("", "")).ok
    assert "pwm-frequency" in rules(dim(SCREEN % ("", "") + "screen.brightness = 0.5"))


@pytest.mark.parametrize(
    ("options", "then", "milliamps"),
    [
        (SLOW, "screen.brightness = 0.25", 5),
        (SLOW + ", brightness=0.5", "", 10),
        (SLOW + ", backlight_on_high=False", "screen.brightness = 0.25", 15),
        (SLOW, "import time\ntime.sleep(1)\ndisplayio.release_displays()", 0),
        (SLOW, "import gc\nscreen = None\ngc.collect()", 20),
    ],
)
def test_brightness_sets_the_duty(dim, options, then, milliamps):
    run = dim(SCREEN % ("", options) + then)
    assert (run.ok, run.bench.led_ma[0]) == (True, pytest.approx(milliamps, abs=0.01))


def test_the_light_comes_on_after_the_start_up_commands(dim):
    assert dim(SCREEN % ("", "")).bench.timeline[-1].time_us >= 160_000  # 150 ms, and 10


def test_with_its_timer_taken_the_light_is_only_on_or_off(dim):
    run = dim(SCREEN % ("buzzer = pwmio.PWMOut(board.GP17)", "") + "screen.brightness = 0.9")
    assert (run.crash, run.bench.led_ma[0]) == (None, 0)


@pytest.mark.parametrize(
    ("before", "brightness", "words"),
    [("", 50, "must be 0-1"), ("own = pwmio.PWMOut(board.GP16)", 1, "not adjustable")],
)
def test_it_refuses_what_the_real_one_does(dim, before, brightness, words):
    assert words in dim(SCREEN % (before, "") + f"screen.brightness = {brightness}").crash


def test_a_star_import_gives_the_boards_pins_and_its_own_buses(dim):
    text = "from pwmio import *\nfrom board import *\nLCD_SPI()\nTOUCH_I2C().try_lock()\n"
    assert dim(text + "lamp = PWMOut(D16, duty_cycle=32768)").ok
