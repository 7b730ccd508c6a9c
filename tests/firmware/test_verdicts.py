"""A run is clean, broken or not judged, and says which and why."""

import re
import signal
import subprocess
import sys
import time
from unittest.mock import patch

import pytest
from freezegun import freeze_time

from rohm_backlight import BD1606MVV, BD6583MUV
from rohm_backlight_mock import Bench, RuleViolation, simulate
from support.scripts import DIMMED, SIX, command, rules
from support.tools import ROOT

IMPORTS = "import time, machine\nfrom machine import PWM, Pin\n"
LAMP = IMPORTS + "lamp = PWM(Pin(16), freq=200, duty_u16=20000)\n"
PI_LAMP = "import gpiozero, os, sys\nlamp = gpiozero.PWMLED(16, frequency=400, initial_value=0.3)\n"


@pytest.mark.parametrize(
    ("text", "arguments", "words"),
    [
        (IMPORTS, DIMMED, "nothing reached the chip"),
        (LAMP + "try: import bh1750\nexcept: pass", DIMMED, "main.py:5 caught ModuleNotFound"),
        (LAMP + "try: machine.I2C(0).readfrom(9, 1)\nexcept Exception: pass", DIMMED, "OSError"),
        (LAMP + "def main(): lamp.fade()\ntry: main()\nexcept: pass", DIMMED, "AttributeError"),
        (LAMP + "try:\n while 1: lamp.fade()\nexcept (OSError, Exception): pass", DIMMED, "fade"),
        (LAMP + "def main(): int('x')\ntry: main()\nexcept: pass", DIMMED, "ValueError"),
        (LAMP + "try: misspelt()\nexcept: pass", DIMMED, "NameError"),
        (LAMP + "def main():\n try: 1 / 0; 2\n finally: return\nmain()", DIMMED, "ZeroDivision"),
        (LAMP + "try: import tft; tft.on()\nexcept ImportError: pass", DIMMED, "--stub tft"),
        (LAMP + "try: machine.I2C(0).readfrom(9, 1)\nexcept OSError: pass", DIMMED, "OSError"),
        (PI_LAMP + "try: input()\nexcept EOFError: pass", DIMMED, "EOFError"),
        (PI_LAMP + "import multiprocessing\nmultiprocessing.Process().start()", DIMMED, "process"),
        (PI_LAMP + "import pigpio\npigpio.pi().gpio_trigger(16)", DIMMED, "went to pigpio"),
        (
            IMPORTS + "PWM(Pin(16), freq=200)\nwhile not Pin(2, Pin.IN).value(): time.sleep(1)",
            DIMMED,
            "for want of an --input on pin 2",
        ),
        (
            LAMP + "lamp.duty_u16(machine.time_pulse_us(2, 1) * 9)",
            DIMMED,
            "main.py:4 takes its duty",
        ),
        (LAMP + "lamp.duty_u16(machine.time_pulse_us(2, 1))", DIMMED, "main.py:4 takes its duty"),
        (LAMP + "Pin(2, Pin.IN)", [*DIMMED, "--input", "3=low"], "the input on pin 3"),
        (
            LAMP + "Pin(2, Pin.IN)\nwhile True: time.sleep(1)",
            [*DIMMED, "--input", "2=low@11s"],
            "over before the input on pin 2",
        ),
        (
            IMPORTS + "import dht\nPWM(Pin(16), freq=200, duty_u16=dht.DHT11(2).humidity * 9)",
            DIMMED,
            "never lit",
        ),
        (IMPORTS + "Pin(16, Pin.IN).value()", DIMMED, "nothing reached the chip"),
        (IMPORTS + "Pin(15, Pin.OUT).on()", [], "nothing reached the chip, though it drove pin 15"),
        (IMPORTS + "machine.I2C(0).scan()", [], "nothing reached the chip"),
        (
            IMPORTS + "Pin(14, Pin.OUT).on()\nPWM(Pin(17), freq=40, duty_u16=9)",
            SIX,
            "it drove pin 17 and never pin 16",
        ),
        (
            IMPORTS + "Pin(14, Pin.OUT).on()\nPin(16, Pin.IN)\nPWM(Pin(17), freq=40, duty_u16=9)",
            SIX,
            "it drove pin 17 and never pin 16",
        ),
        (
            IMPORTS + "for number in (15, 4, 5): Pin(number, Pin.OUT).on()",
            ["--wire", "EN=15"],
            "no transfer reached the chip",
        ),
        (
            LAMP + "import st7789\nst7789.ST7789(backlight=lamp)",
            [*DIMMED, "--stub", "st7789"],
            "pin 16 (PWMDRV) went to st7789",
        ),
        (
            IMPORTS + "import st7789\nPin(14, Pin.OUT).on()\nst7789.ST7789(pins={'bl': 16})",
            [*SIX, "--stub", "st7789"],
            "pin 16 (PWMDRV) went to st7789",
        ),
        (
            IMPORTS + "import rp2\nPin(16, Pin.OUT)\nrp2.StateMachine(0, None, set_base=Pin(16))",
            DIMMED,
            "went to rp2",
        ),
        (
            IMPORTS + "Pin(14, Pin.OUT).on()\nmachine.mem32[0x40050000] = 1",
            SIX,
            "unless machine.mem32 did",
        ),
        (
            "import board, pulseio\npulseio.PulseOut(board.GP16)",
            DIMMED,
            "went to pulseio",
        ),
    ],
)
def test_what_could_not_be_seen_is_not_judged(script, text, arguments, words):
    result = command(script(text), *arguments)
    assert result.exit_code == 2
    assert "No violations" not in result.output
    assert words in result.stdout.partition("Not judged: ")[2]


def test_other_pins_and_inputs_do_not_spoil_a_verdict(dim):
    run = dim(LAMP + "Pin(25, Pin.OUT).on()\nPin(2, Pin.IN, Pin.PULL_UP)")
    assert run.ok
    assert run.notes[1:] == ["The script drove pin 25, which is not wired to the chip."]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("try: import typing\nexcept: pass", ""),
        ("def main(): int('x')\ntry: main()\nexcept ValueError: pass", ""),
        ("try: import bh1750\nexcept ImportError: pass", "main.py:5 caught ModuleNotFoundError"),
        ("for _ in range(3):\n try: lamp.fade\n except: pass", "main.py:6 caught AttributeError"),
        (
            "try: saved = open('x'); saved.read()\nexcept: pass",
            "main.py:5 caught FileNotFoundError",
        ),
        (
            "Pin(2, Pin.IN).irq(print)",
            "No input moved pin 2, so the code that waits there never ran.",
        ),
    ],
)
def test_what_a_board_could_do_too_is_at_most_a_note(dim, text, note):
    run = dim(LAMP + text)
    assert run.ok
    assert [each.partition(": ")[0] for each in run.notes[1:]] == [note] * bool(note)


@pytest.mark.parametrize(
    "text",
    [
        LAMP + "try: 1 / 0\nfinally: machine.reset()",
        PI_LAMP + "try: 1 / 0\nfinally: sys.exit(0)",
        PI_LAMP + "try: 1 / 0\nfinally: os._exit(0)",
        PI_LAMP + "from concurrent.futures import ThreadPoolExecutor as Pool\n"
        "Pool().submit(lambda: 1 / 0)",
    ],
)
def test_a_crash_counts_though_the_script_then_exits_quietly(dim, text):
    assert "ZeroDivisionError" in dim(text).crash


def test_an_exit_after_an_error_that_was_dealt_with_is_no_crash(dim):
    assert dim(
        PI_LAMP + "try: 1 / 0\nexcept ZeroDivisionError:\n try: pass\n finally: sys.exit()"
    ).ok


def test_a_violation_counts_even_where_the_rest_is_not_judged(script):
    text = IMPORTS + "PWM(Pin(16), freq=200, duty_u16=20000)\nPin(3, Pin.OUT)"
    assert command(script(text), *SIX).exit_code == 1


def test_a_crash_never_ends_in_no_violations(script):
    result = command(script(LAMP + "1 / 0"), *DIMMED)
    assert (result.exit_code, "No violations" in result.output) == (3, False)


def test_repeats_are_grouped_with_their_count_and_first_time(script):
    text = LAMP + (
        "for duty in (20000, 9) * 25:\n    lamp.duty_u16(duty)\n    time.sleep_ms(20)\n"
        "lamp.duty_u16(20000)\nlamp.freq(40)"
    )
    first, second = command(script(text), *DIMMED).stdout.partition("violations:\n")[2].splitlines()
    assert first.startswith("  main.py:5: pulse-too-short")
    assert first.endswith("(25 times, first at 0.02 s)")
    assert second.startswith("  main.py:8: pwm-frequency")


def test_rewriting_one_duty_is_one_event(dim):
    run = dim(LAMP + "while True: lamp.duty_u16(20000)", seconds=1)
    assert (run.ok, run.stopped, run.bench.report().count("timer set")) == (True, True, 1)


def test_a_supply_switch_can_be_active_low(dim):
    text = IMPORTS + (
        "from rohm_backlight import BD6583MUV\n"
        "gate = machine.Signal(Pin(2, Pin.OUT, value=1), invert=True)\n"
        "pwm = PWM(Pin(16), freq=200, duty_u16=0)\n"
        "BD6583MUV(rstb=Pin(14), pwmdrv=pwm, supply=gate).brightness = 0.5"
    )
    run = dim(text, {"RSTB": 14, "VBAT": "2:inverted"})
    assert (run.ok, round(run.bench.led_ma[0], 2)) == (True, 10)
    assert "supply-first" in rules(dim(text, {"RSTB": 14, "VBAT": 2}))


def test_inputs_and_devices_come_from_the_command(script):
    path = script(
        """
        import time
        from machine import ADC, I2C, Pin
        from rohm_backlight import BD1606MVV
        bus, button = I2C(0), Pin(2, Pin.IN, Pin.PULL_UP)
        light = BD1606MVV(bus)
        while button.value():
            time.sleep_ms(10)
        light.brightness_u16 = int.from_bytes(bus.readfrom(0x23, 2), "big")
        print("read", ADC(26).read_u16())
        """
    )
    inputs = ["--input", "2=low@1.5s", "--input", "GP26=3.3V"]
    result = command(path, *inputs, "--device", "0x23=8000")
    assert result.exit_code == 0
    assert "read 65535" in result.stdout
    assert re.search(r"1500\.\d+ ms  main.py:8  I2C 0x23 read 80 00", result.stdout)
    assert "LEDs 10 10 10 10 10 10 mA" in result.stdout
    assert "--device 0x23" in command(path, *inputs).stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ["--input", "2=maybe"],
        ["--input", "16=low"],
        ["--device", "0x23=f"],
        ["--device", "0x99"],
        ["--mcu", "avr"],
        ["--wire", "PWMPOW=hihg"],
        ["--wire", "PWMPOW=gnd"],
        ["--stub", "a b"],
        ["--strings", "0"],
        ["--platform", "arduino"],
    ],
)
def test_a_bad_option_gets_one_line_and_runs_nothing(script, arguments):
    result = command(script("print('ran')"), *DIMMED, *arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
def test_a_utf16_script_is_named_as_such(script, encoding):
    path = script("")
    path.write_text(LAMP, encoding=encoding)
    result = command(path, *DIMMED)
    assert (result.exit_code, "main.py is saved as UTF-16" in result.stderr) == (2, True)


def test_a_bench_that_is_not_open_says_so():
    bench = Bench("BD1606MVV")
    with pytest.raises(AssertionError, match="not open"):
        BD1606MVV(bench.i2c(), enable=bench.pin("EN")).on()
    assert bench.violations == []
    bench = Bench("BD1606MVV")
    bench.pin("EN").on()
    with pytest.raises(RuleViolation, match="not open"):
        bench.i2c().writeto(0x66, b"\0\1")


@pytest.mark.parametrize(("platform", "name"), [("linux", "sleep"), ("micropython", "sleep_us")])
def test_a_patched_sleep_is_named_and_the_driver_is_not_blamed(platform, name):
    bench = Bench("BD1606MVV", platform=platform)
    says_so = pytest.raises(AssertionError, match=f"time.{name} was patched")
    with says_so, bench, patch.object(time, name):
        BD1606MVV(bench.i2c(), enable=bench.pin("EN")).on()
    assert bench.violations == []


@pytest.mark.parametrize("owner", ["time", "main.time"])
def test_a_patched_sleep_that_could_hide_a_violation_is_named_too(script, owner):
    bench = Bench("BD6583MUV", wires={"PWMDRV": 16})
    with pytest.warns(UserWarning, match="time.sleep was patched"), bench:  # noqa: PT031
        firmware = bench.load(script(LAMP))
        with patch(f"{owner}.sleep"):
            firmware.lamp.duty_u16(0)


def test_the_report_names_the_pin_that_keeps_the_leds_dark(make_bench):
    bench = make_bench("BD6583MUV")
    BD6583MUV(rstb=bench.pin("RSTB"), pwmdrv=bench.pwm("PWMDRV")).on()
    assert "The LEDs are dark: nothing drives PWMPOW." in bench.report()
    bench = make_bench("BD6586MUV", straps={"EN1": 1})
    bench.pin("PWM").on()
    assert "dark" not in bench.report()


@pytest.mark.parametrize("frozen_first", [True, False])
def test_a_fade_under_freezegun_ends(make_bench, platform, frozen_first):
    freezer = freeze_time("2030-05-05 22:00")
    contexts = [freezer, bench := Bench("BD1606MVV", platform=platform)]
    with contexts[not frozen_first], contexts[frozen_first]:
        BD1606MVV(bench.i2c(), enable=bench.pin("EN")).fade_to(0.5, 1)
        assert bench.led_ma == (10,) * 6


def test_the_first_bench_of_all_can_be_made_under_freezegun(pytester):
    pytester.makepyfile(
        main="import datetime, smbus2\nnow = datetime.datetime.now()",
        test_frozen="""
        from freezegun import freeze_time

        @freeze_time("2030-05-05 22:00")
        def test_hour(make_bench):
            assert make_bench("BD1606MVV", platform="linux").load("main").now.hour == 22
        """,
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=1)


def test_progress_is_reported_and_can_end_the_run(dim):
    seen = []
    run = dim(LAMP + "while True: time.sleep(1)", on_progress=lambda f: seen.append(f) or f >= 0.3)
    assert (seen[-1], run.ok, run.stopped) == (0.3, False, False)
    assert run.not_judged == ["it was interrupted after 3 s of virtual time"]


def test_ctrl_c_prints_what_was_seen_even_if_the_script_would_catch_it(script):
    path = script(
        LAMP + "lamp.freq(40)\nprint('ready', flush=True)\n"
        "try:\n    while True: time.sleep_ms(1)\nexcept KeyboardInterrupt:\n    lamp.duty_u16(9)"
    )
    line = [sys.executable, "-m", "rohm_backlight_cli", "simulate", path, *DIMMED]
    with subprocess.Popen(
        [*line, "--seconds", "1e6"], stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout.readline() == "ready\n"
        process.send_signal(signal.SIGINT)
        output = process.stdout.read()
    assert process.returncode == 1
    assert "1 violation:\n  main.py:4: pwm-frequency" in output
    assert "interrupted" in output


def test_one_command_simulates_an_example_in_a_clone():
    result = command(ROOT / "examples/first_light_six_channel.py")
    assert (result.exit_code, "Board file: pico_micropython.py" in result.stdout) == (0, True)
    run = simulate(ROOT / "examples/rgb_lamp.py", board=ROOT / "boards/raspberry_pi_blinka.py")
    assert (run.ok, run.notes[0].startswith("BD1606MVV on linux")) == (True, True)
    result = command(ROOT / "examples/rgb_lamp.py", "--board", ROOT / "setup.py")
    assert (result.exit_code, "no PINS" in result.stderr) == (2, True)
