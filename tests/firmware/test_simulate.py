"""Unmodified board scripts, from Python and from the command."""

import sys
import time
from textwrap import dedent

import pytest

from rohm_backlight_mock import simulate
from support.scripts import SIX, command

GOOD = """
    from machine import PWM, Pin
    from rohm_backlight import BD6583MUV
    light = BD6583MUV(rstb=Pin(14), pwmdrv=PWM(Pin(16), freq=200, duty_u16=0))
    light.fade_to(0.4, 1)
"""
EARLY = """
    from machine import PWM, Pin
    pwm = PWM(Pin(16), freq=200)
    pwm.duty_u16(30000)
"""


def test_a_clean_run_prints_its_timeline_with_the_scripts_lines(script):
    result = command(script(GOOD), *SIX)
    assert result.exit_code == 0
    assert "on micropython: RSTB on pin 14, PWMDRV on pin 16, PWMPOW tied high" in result.stdout
    assert "main.py:4  RSTB high" in result.stdout
    assert "more events" in result.stdout
    assert len(result.stdout.splitlines()) < 30
    assert len(command(script(GOOD), *SIX, "--full").stdout.splitlines()) > 1000


def test_the_exit_status_tells_a_violation_from_a_crash_and_from_bad_wiring(script):
    violation = command(script(EARLY), *SIX)
    assert violation.exit_code == 1
    assert "main.py:3: pwm-before-enable: PWM starts on PWMDRV" in violation.stdout
    lit = EARLY + "    Pin(14, Pin.OUT).on()"
    assert command(script(lit), *SIX, "--allow", "PWM-before-enable").exit_code == 0
    crash = command(script("import machine\n1 / 0"), *SIX)
    assert crash.exit_code == 3
    assert 'main.py", line 2' in crash.stderr
    assert "script.py" not in crash.stderr
    miswired = command(script(EARLY), "--part", "BD6583MUV", "--wire", "PWMDRV=17")
    assert miswired.exit_code == 2
    assert "never used pin 17" in miswired.stdout
    assert "drove pin 16" in miswired.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--part", "BD1"], "BD1606MVV, BD6581GU"),
        (["--wire", "EN1=14"], "choose from EN, VBAT"),
        (["--wire", "EN"], "RSTB=14"),
        (["--wire", "EN=1", "--wire", "en=2"], "wired twice"),
        (["--clock", "late"], "22:30"),
        (["--clock", "25:00"], "22:30"),
        (["--assume", "width"], "width=240"),
        (["--assume", "a b=1"], "DISPLAY.width"),
        (["--", "40"], "only a Pi"),
        (["--allow", "all"], "supply-first"),
        (["--seconds", "soon"], "positive number"),
    ],
)
def test_bad_options_get_one_line(script, arguments, words):
    result = command(script(GOOD), *arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr


def test_pictures_are_written_but_never_over_the_script(script, tmp_path):
    path, vcd, png = script(GOOD), tmp_path / "a.vcd", tmp_path / "a.png"
    assert command(path, *SIX, "--vcd", vcd, "--diagram", png, "--stop", "30ms").exit_code == 0
    assert vcd.read_text().endswith("#300000\n")
    assert png.read_bytes().startswith(b"\x89PNG")
    assert command(path, *SIX, "--vcd", path).exit_code == 2
    assert "BD6583MUV" in path.read_text()


@pytest.mark.parametrize(
    ("text", "platform", "rules"),
    [
        (
            """
            import time
            from machine import I2C, Pin
            Pin(5, Pin.OUT).on()
            time.sleep(0.00035)
            I2C(0).writeto_mem(0x66, 0, b"\\x09")
            """,
            "micropython",
            ["bus-too-soon"],
        ),
        (
            """
            import time, board, digitalio
            enable = digitalio.DigitalInOut(board.D5)
            enable.switch_to_output(True)
            time.sleep(0.00035)
            bus = board.I2C()
            while not bus.try_lock():
                pass
            bus.writeto(0x66, bytes([0, 9]))
            """,
            "circuitpython",
            ["bus-too-soon"],
        ),
        (
            """
            from time import sleep
            import board, digitalio
            from smbus2 import SMBus
            enable = digitalio.DigitalInOut(board.D5)
            enable.direction = digitalio.Direction.OUTPUT
            enable.value = True
            sleep(0.00035)
            with SMBus(1) as bus:
                bus.write_byte_data(0x66, 0, 9)
                bus.write_byte_data(0x66, 3, 1)
            """,
            "linux",
            [],
        ),
    ],
)
def test_each_platform_is_told_by_its_imports_and_has_its_own_sleep(script, text, platform, rules):
    run = simulate(script(text), "BD1606MVV", {"en": "GP5"})
    assert f"on {platform}:" in run.notes[0]
    assert (run.crash, run.bench.registers[0]) == (None, 9)
    assert [violation.rule for violation in run.violations] == rules
    assert run.ok == (not rules)


@pytest.mark.parametrize(
    "text",
    [
        "while True: pass",
        "import time\nwhile True: time.sleep(0.1)",
        "import time\nwhile True: time.ticks_ms()",
        "import signal\nsignal.pause()",
        "import threading\nwhile not threading.Event().wait(0.5): pass",
        "import asyncio\nasyncio.run(asyncio.Event().wait())",
        "import asyncio\nasync def f():\n while 1: await asyncio.sleep_ms(7)\nasyncio.run(f())",
        "import time\ndef f():\n try: time.sleep(1)\n except: pass\n"
        "while 1:\n try: f()\n except: pass",
        "import app.loop",
    ],
)
def test_an_endless_loop_stops_at_the_limit(script, text):
    script("while True:\n    pass", "app/loop.py")
    run = simulate(script(text), "BD1606MVV", seconds=2)
    assert (run.crash, run.stopped, run.bench.time_us) == (None, True, 2e6)
    assert "Stopped after 2 s of virtual time." in run.notes


def test_the_clean_up_of_a_stopped_script_does_not_count(script):
    text = GOOD + "    with light:\n        while True: light.fade_to(0.4, 1)"
    run = simulate(script(text), "BD6583MUV", {"RSTB": 14, "PWMDRV": 16})
    assert (run.ok, run.bench.time_us) == (True, 10e6)
    assert run.bench.led_ma[0] == pytest.approx(8, abs=0.001)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("def broken(:", "SyntaxError"),
        ("import sys\nsys.exit(4)", "SystemExit: 4"),
        ("import machine, board", "board"),
        (
            "import board, digitalio, pwmio\n"
            "digitalio.DigitalInOut(board.D5)\npwmio.PWMOut(board.D5)",
            "in use",
        ),
        (
            "import asyncio\nasync def f(): 1 / 0\ntask = asyncio.create_task(f())\n"
            "asyncio.get_event_loop().run_forever()",
            "ZeroDivisionError",
        ),
    ],
)
def test_what_would_crash_on_a_board_is_a_crash(script, text, words):
    run = simulate(script(text), "BD1606MVV")
    assert words in run.crash
    assert not run.ok


def test_objects_on_one_micropython_pin_share_it(script):
    text = "from machine import Pin\nPin(15, Pin.OUT, value=1)\nPin(15).off()"
    assert simulate(script(text), "BD1606MVV", {"EN": 15}).bench.report().endswith("EN low")


def test_a_timer_callback_can_run_a_fade_after_the_script_has_ended(script):
    text = GOOD.replace("light.fade_to(0.4, 1)", "fade = light.start_fade(1, 1)") + (
        "    from machine import Timer\n    Timer(period=10, callback=lambda _: fade.update())"
    )
    run = simulate(script(text), "BD6583MUV", {"RSTB": 14, "PWMDRV": 16}, seconds=1.2)
    assert (run.ok, run.bench.led_ma[0]) == (True, 20)


@pytest.mark.parametrize("timer", [["--timer-bits", "10"], ["--notch"]])
def test_the_boards_timer_can_be_chosen(script, timer):
    path = script(
        """
        import time
        from machine import PWM, Pin
        Pin(14, Pin.OUT).on()
        pwm = PWM(Pin(16), freq=200, duty_u16=263)
        pwm.duty_u16(65535)
        """
    )
    assert command(path, *SIX).exit_code == 0
    assert "pulse-too-short" in command(path, *SIX, *timer).stdout


def test_a_run_leaves_nothing_behind(script):
    script("import board", "wiring.py")
    before = list(sys.path), dict(vars(time)), sys.modules.get("board"), sys.modules["__main__"]
    path = script("import wiring\nassert __name__ == '__main__'\nraise SystemExit(0)")
    assert simulate(path, "BD1606MVV").crash is None
    assert (sys.path, vars(time), sys.modules.get("board"), sys.modules["__main__"]) == before
    assert not {"wiring", "machine"} & set(sys.modules)
    assert sorted(each.name for each in path.parent.iterdir()) == ["main.py", "wiring.py"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-8"])
def test_a_script_saved_on_windows_runs(script, encoding):
    path = script("")
    path.write_text("# 350 \N{MICRO SIGN}s" + dedent(EARLY), encoding=encoding, newline="\r\n")
    assert simulate(path, "BD6583MUV", {"PWMDRV": 16, "RSTB": 14}).violations[0].line == "main.py:4"
