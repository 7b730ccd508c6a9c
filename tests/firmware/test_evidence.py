"""Clean rests on evidence: the LEDs lit, and nothing that the mock made up decided the run."""

import os
import shutil
import time

import pytest

from rohm_backlight_mock import Bench, RuleViolation, simulate
from support.scripts import DIMMED, command, rules
from support.tools import ROOT

DARK = "import machine, time\nfrom machine import ADC, PWM, Pin\n"
DARK += "lamp = PWM(Pin(16), freq=1000, duty_u16=0)\n"
LAMP = DARK + "lamp.duty_u16(30000)\n"
SENSOR = LAMP + "from gadget import Sensor, read\nsensor = Sensor()\n"
BOARD_LAMP = "import board, pwmio\nlamp = pwmio.PWMOut(board.D16, duty_cycle=30000)\n"
PI_LAMP = BOARD_LAMP.replace("pwmio\n", "pwmio, smbus2\n")


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("", "never lit"),
        ("Pin(2, Pin.IN, Pin.PULL_UP).irq(lambda _: lamp.duty_u16(9))", "an --input on pin 2"),
        ("if ADC(26).read_u16() < 999: lamp.duty_u16(9)", "an --input on pin 26"),
        ("try: lamp.duty_u16(int(open('level').read()))\nexcept OSError: pass", "a file level"),
        ("time.sleep(15)\nlamp.duty_u16(9)", "--seconds"),
        ("if time.localtime()[3] > 20: lamp.duty_u16(9)", "--clock"),
        ("if 0x29 in machine.I2C(0).scan(): lamp.duty_u16(9)", "--device 0x29"),
        ("if machine.UART(0).any(): lamp.duty_u16(9)", "--assume any="),
    ],
)
def test_a_run_that_never_lit_is_not_judged_and_says_what_it_may_want(dim, text, hint):
    (reason,) = dim(DARK + text).not_judged
    assert reason.startswith("the LEDs never lit")
    assert hint in reason


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("if sensor.fell: pass", "fell"),
        ("if not sensor.touched(): pass", "touched"),
        ("if read() is None: pass", "read"),
        ("if 0.5 * sensor.lux + 1 > 20: pass", "lux"),
        ("night = int(sensor.lux / 3)\nif night: pass", "lux"),
        ("level = max(sensor.lux, 10)", "lux"),
        ("import math\nif math.sqrt(sensor.lux) > 5: pass", "lux"),
        ("for event in sensor.events(): pass", "events"),
        ("for row in range(sensor.rows): pass", "rows"),
        ("if len(sensor.points): pass", "points"),
        ("step = (1, 2)[sensor.position]", "position"),
        ("step = {0: 1, 1: 2}.get(sensor.key)", "key"),
        ("if 'dim' in str(read()): pass", "read"),
        ("if f'{read()}' == 'night': pass", "read"),
        ("if ('' + read()).strip() == 'dim': pass", "read"),
        ("if b'dim' in b'' + read(): pass", "read"),
        ("if isinstance(read(), tuple): pass", "read"),
        ("data = bytearray(2)\nsensor.readinto(data)", "readinto"),
        ("hours, _ = divmod(sensor.minutes, 60)\nif hours: pass", "minutes"),
        ("if sensor.code.to_bytes(2, 'big') == b'on': pass", "code"),
        ("x, y = sensor.point\nif x > 3: pass", "point"),
        ("while sensor.busy: pass", "busy"),
        ("if int(str(read())) > 5: pass", "read"),
        ("if float(f'{read():.1f}') > 5: pass", "read"),
        ("if float('{:.1f}'.format(read())) > 5: pass", "read"),
        ("lux = float('%.1f' % read())\nif lux > 5: pass", "read"),
        ("if str(read()).upper() == 'ON': pass", "read"),
        ("if str(read())[:2] == 'on': pass", "read"),
        ("NIGHT = object()\nif sensor.mode is NIGHT: pass", "mode"),
        ("NIGHT = object()\nif NIGHT is not sensor.mode: pass", "mode"),
        ("if type(read()) == float: pass", "read"),
        ("if hasattr(sensor, 'lux'): pass", "lux"),
        ("import gadget\nif not hasattr(gadget, 'night'): pass", "night"),
        ("class Own(Sensor):\n def ask(self): return super().near()\nif Own().ask(): pass", "near"),
    ],
)
def test_a_stub_that_decides_a_branch_is_not_judged(dim, text, name):
    (reason,) = dim(SENSOR + text, stubs=["gadget"]).not_judged
    assert reason.index("install it") < reason.index(f"--assume {name}=")


@pytest.mark.parametrize(
    "text",
    [
        "if sensor: sensor.show(sensor.width // 2, int(sensor.height / 3))",
        "if sensor is not None: print('%d %.1f' % (read(), read()), f'{read():.2f}', str(read()))",
        "import json\nassert json.dumps({'lux': [read() * 2]}) == '{\"lux\": [0]}'",
        "if sensor != None: pass",
        "print(type(read()), float('%.1f' % read()))\nif int('3') > 2: pass",
        "other = Sensor()\nassert [other, sensor].index(sensor) == {other: 0, sensor: 1}[sensor]",
        "sensor.level = 3\nif sensor.level == 3: pass",
    ],
)
def test_a_stub_that_decides_nothing_spoils_no_verdict(dim, text):
    run = dim(SENSOR + text, stubs=["gadget"])
    assert (run.crash, run.not_judged, run.held) == (None, [], [])


@pytest.mark.parametrize(
    ("text", "assume"),
    [
        ("assert sensor.fell is False", {"fell": False}),
        ("assert sensor.touched(3) is None", {"touched": None}),
        ("assert read() == 7 and sensor.read == 7", {"read": 7}),
        ("assert (sensor.a.lux, sensor.b.lux) == (1, 2)", {"lux": 1, "Sensor.b.lux": 2}),
        (
            "import asyncio\nasync def f(): assert await sensor.get() == 3\nasyncio.run(f())",
            {"get": 3},
        ),
        ("import network\nassert not network.WLAN().isconnected()", {"isconnected": False}),
    ],
)
def test_an_assumption_gives_an_attribute_or_a_call_its_value(dim, text, assume):
    run = dim(SENSOR + text, stubs=["gadget"], assume=assume)
    assert (run.crash, run.ok, run.held) == (None, True, [])


def test_the_command_names_the_assumption_that_shows_a_violation(script):
    path = script(
        "import board, pwmio\nfrom adafruit_debouncer import Debouncer\n"
        "lamp = pwmio.PWMOut(board.D16, duty_cycle=30000 if Debouncer(None).fell else 9)"
    )
    line = [*DIMMED, "--stub", "adafruit_debouncer"]
    result = command(path, *line)
    assert result.exit_code == 2
    assert "pip install adafruit-circuitpython-debouncer" in result.stdout
    assert "--assume fell=False" in result.stdout
    assert command(path, *line, "--assume", "fell=false").exit_code == 1
    assert "No stand-in was asked for fel:" in command(path, *line, "--assume", "fel=0").stdout


def test_the_boards_name_can_be_assumed(script):
    path = script(PI_LAMP + "if board.board_id == 'raspberry_pi_pico': lamp.duty_cycle = 9")
    assert "Held still: board.board_id as 'bench';" in command(path, *DIMMED).stdout
    assert command(path, *DIMMED, "--assume", "board_id=raspberry_pi_pico").exit_code == 1


@pytest.mark.parametrize(
    ("text", "held"),
    [
        ("if Pin(2, Pin.IN).value(): pass", "pin 2 never moved"),
        ("lamp.duty_u16(ADC(26).read_u16())", "ADC 26 at half scale"),
        (
            "import network\nif network.WLAN().isconnected(): pass",
            "network.WLAN().isconnected() as true",
        ),
        ("if machine.reset_cause() == 4:\n lamp.duty_u16(9)", "the duty at main.py:6 never set"),
        (
            "import umqtt\ndef dim(): pass\numqtt.Client().on_message = dim",
            "umqtt never calling dim",
        ),
        ("print(time.localtime())", "the clock from 12:00"),
    ],
)
def test_the_verdicts_own_line_names_what_was_held_still(script, text, held):
    result = command(script(LAMP + text), *DIMMED)
    assert result.stdout.splitlines()[-1] == f"No violations. Held still: {held}."


def test_an_input_that_was_given_is_not_held_still(dim):
    assert dim(LAMP + "Pin(2, Pin.IN).value()", inputs=["2=low"]).held == []


def test_a_crash_says_which_stand_in_may_have_caused_it(dim):
    text = PI_LAMP + "last = board.DISPLAY.width - 1\nwindow = bytes([last >> 8, last & 255])"
    assert "board.DISPLAY.width, a stand-in that counts as 0" in dim(text).crash
    assert "--assume width=" in dim(text).crash
    assert dim(text, assume={"width": 240}).ok
    assert "stand-in" not in dim(PI_LAMP + "board.SPI().write(b'')\n1 / 0").crash


def test_a_crash_after_a_scan_names_the_device_that_was_looked_for(dim):
    assert "pass --device 0x68" in dim(LAMP + "assert 0x68 in machine.I2C(0).scan()").crash


TASKS = """\
import asyncio, time
async def night():
    await asyncio.sleep(2)
    await asyncio.sleep(99)
async def greedy():
    while True:
        %s
async def main():
    await asyncio.gather(night(), greedy())
asyncio.run(main())
"""


@pytest.mark.parametrize("lamp", [LAMP, PI_LAMP])
def test_a_task_that_starves_the_others_is_not_judged(dim, lamp):
    for body in ("pass", "time.sleep(0.1)"):
        assert "never awaits" in dim(lamp + TASKS % body, seconds=3).not_judged[0]
    assert dim(lamp + TASKS % "time.sleep(1.3); await asyncio.sleep(0)", seconds=3).ok


def test_a_task_that_is_never_given_a_loop_is_not_judged(dim):
    text = "import asyncio\nasync def f(): pass\nasyncio.create_task(f())\nwhile 1: time.sleep(1)"
    assert "never awaits" in dim(LAMP + text).not_judged[0]


def test_a_handler_that_never_returns_is_not_judged(dim):
    text = "def spin(_):\n while 1: time.sleep(1)\nmachine.Timer(period=9, callback=spin)"
    assert "the handler at main.py:6 never returns" in dim(LAMP + text).not_judged[0]


def test_a_stubs_decorator_leaves_its_function_to_run(dim):
    run = dim(SENSOR + "@sensor.timed\ndef dim(): lamp.duty_u16(9)\ndim()", stubs=["gadget"])
    assert rules(run) == ["pulse-too-short"]


@pytest.mark.parametrize("text", ["Sensor(on_change=lamp.duty_u16)", "sensor.light = lamp"])
def test_a_stub_that_could_set_the_duty_is_not_judged(dim, text):
    assert "went to gadget" in dim(SENSOR + text, stubs=["gadget"]).not_judged[0]


HOLDER = "class Holder:\n def __init__(self, thing): self.things, self.rows = [thing], 16\n"


@pytest.mark.parametrize(
    "text",
    [
        "Sensor(Holder(lamp))",
        "Sensor(parts=[Holder(Holder(lamp))])",
        "sensor.light = Holder(lamp)",
        "sensor.lights = [lamp]",
        "import framebuf\nclass LCD(Holder, framebuf.FrameBuffer): pass\nSensor(LCD(lamp))",
        "sensor['light'] = lamp",
        "from rohm_backlight import BD6583MUV\nSensor(Holder(BD6583MUV(pwmdrv=lamp)))",
    ],
)
def test_a_stub_that_is_given_what_holds_the_pwm_is_not_judged(dim, text):
    reason = dim(SENSOR + HOLDER + text, stubs=["gadget"]).not_judged[0]
    assert "went to gadget, a stand-in. If gadget is pure Python" in reason


def test_a_stub_that_is_given_a_partial_of_the_pwm_is_not_judged(dim):
    text = "import functools, gadget\ngadget.Knob(functools.partial(setattr, lamp, 'duty_cycle'))"
    assert "went to gadget" in dim(PI_LAMP + text, stubs=["gadget"]).not_judged[0]


def test_a_stub_may_be_given_what_holds_only_other_pins(dim):
    text = "one = Holder(Pin(3))\none.itself = one\nSensor(one, machine, Holder(machine.I2C(0)))"
    run = dim(SENSOR + HOLDER + text, stubs=["gadget"])
    assert (run.ok, run.held) == (True, [])


@pytest.mark.parametrize(
    ("text", "held"),
    [
        (LAMP + "machine.WDT(timeout=1000)\ntime.sleep(5)", "the watchdog never firing"),
        (
            BOARD_LAMP + "import microcontroller, watchdog\n"
            "microcontroller.watchdog.mode = watchdog.WatchDogMode.RESET",
            "the watchdog never firing",
        ),
        (
            BOARD_LAMP + "board.DISPLAY.brightness = 0.01",
            "the built-in display's brightness moving no pin",
        ),
    ],
)
def test_what_a_board_would_do_by_itself_is_held_still(dim, text, held):
    assert dim(text).held == [held]


def test_importlib_gives_what_an_import_gives(dim, script):
    script("import time\nhour = time.localtime().tm_hour", "plugins/night.py")
    text = """
import datetime, importlib.util, subprocess
from importlib import import_module, metadata
assert importlib.util.find_spec("json") and metadata.version
assert import_module("datetime").datetime.now().year == 2001
assert import_module("subprocess") is subprocess
assert import_module(".night", "plugins").hour == 3
"""
    run = dim(PI_LAMP + text, clock="2001-02-03T03:00")
    assert (run.crash, run.held) == (None, ["the clock from 03:00"])


@pytest.mark.parametrize(
    "use",
    [
        "datetime.timedelta(seconds=level)",
        "datetime.timedelta(seconds=level * 2)",
        "fractions.Fraction(level)",
        "statistics.mean([level, 2.5])",
        "statistics.stdev([level, level])",
    ],
)
def test_what_takes_only_a_real_number_names_the_assumption_that_mends_it(dim, use):
    text = PI_LAMP + "import datetime, decimal, fractions, gadget, statistics\n"
    text += "level = gadget.read()\ngadget.show(gadget.width + 1)\n"
    crash = dim(text + use, stubs=["gadget"]).crash
    assert "from gadget.read(), a stand-in" in crash
    assert "--assume read=VALUE" in crash
    assert dim(text + use, stubs=["gadget"], assume={"read": 3}).ok
    caught = dim(text + f"try: {use}\nexcept Exception: pass", stubs=["gadget"])
    assert "--assume read=VALUE" in caught.not_judged[0]


def test_numpy_takes_a_stand_in_as_0(dim):
    text = "import gadget, numpy\nassert numpy.array([gadget.read(), 3.0]).mean() == 1.5"
    run = dim(PI_LAMP + text, stubs=["gadget"])
    assert (run.crash, "--assume read=VALUE" in run.not_judged[0]) == (None, True)


@pytest.mark.parametrize("memory", ["machine.mem32", "ptr32(0x40050000)"])
def test_a_write_to_a_register_is_not_judged(dim, memory):
    assert "through machine.mem32" in dim(LAMP + f"{memory}[3] = 9").not_judged[0]


def test_a_crash_that_is_suppressed_is_not_judged(dim):
    text = "import contextlib\nwith contextlib.suppress(%s): {}['level']"
    assert "caught KeyError" in dim(PI_LAMP + text % "Exception").not_judged[0]
    assert dim(PI_LAMP + text % "KeyError").ok


def test_a_device_that_only_has_plain_registers_is_held_still(dim):
    run = dim(LAMP + "machine.I2C(0).readfrom(0x23, 2)", devices={0x23: None})
    assert run.held == ["0x23 as plain registers"]


def test_a_pulse_that_a_busy_loop_times_is_not_judged_but_one_that_waits_for_an_input_is(dim):
    text = "from machine import Pin\ngate, key = Pin(16, Pin.OUT), Pin(2, Pin.IN)\n"
    text += "gate(1)\n%s\ngate(0)"
    assert "only as long as code" in dim(text % "for _ in range(9000): pass").not_judged[0]
    assert dim(text % "while not key(): pass", inputs=["2=high@0.1s"]).ok


def test_a_server_that_waits_has_a_client_each_second(dim, capsys):
    run = dim(
        LAMP + "import socket\ndoor = socket.socket()\nwhile 1: door.accept(); print(end='.')"
    )
    assert (run.ok, capsys.readouterr().out) == (True, "." * 11)


def test_a_server_that_polls_has_no_client(dim):
    text = "import socket\ndoor = socket.socket()\ndoor.setblocking(False)\n"
    run = dim(LAMP + text + "try: door.accept()\nexcept OSError: lamp.duty_u16(9)")
    assert rules(run) == ["pulse-too-short"]


@pytest.mark.parametrize(
    ("between", "broken"),
    [
        ("pass", []),
        ("for bit in range(64): other(bit & 1)", []),
        ("for _ in range(30): other.value()", []),
        ("time.sleep_us(5)", ["pulse-too-short"]),
    ],
)
def test_a_pulse_whose_length_is_only_code_is_not_judged(dim, between, broken):
    run = dim(
        "import time\nfrom machine import Pin\ngate, other = Pin(16, Pin.OUT), Pin(3, Pin.OUT)\n"
        f"gate(1)\ntime.sleep_ms(20)\ngate(0)\n{between}\ngate(1)"
    )
    assert rules(run) == broken
    assert ["main.py:8 lasts only as long as code" in each for each in run.not_judged] == [True] * (
        not broken
    )


def test_one_kind_of_violation_is_named_at_each_of_its_lines(dim):
    run = dim(DARK + "lamp.duty_u16(999)\nlamp.duty_u16(30000)\ntime.sleep(1)\nlamp.duty_u16(66)")
    assert [each.line for each in run.findings] == ["main.py:4", "main.py:7"]


@pytest.mark.parametrize(
    "text",
    [
        LAMP + "print(time.localtime()[:5], time.time(), time.ticks_ms())",
        "import board, time\nprint(time.localtime()[:5], time.time(), int(time.monotonic()))",
        PI_LAMP + "import datetime, time\nprint(datetime.datetime.now().timetuple()[:5],"
        " int(time.time()), int(time.monotonic()) - 3600)",
    ],
)
def test_the_clock_is_the_same_at_any_hour_and_in_any_zone(dim, text, capsys, monkeypatch):
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "JST-9")
            time.tzset()
            for clock in (None, "22:30", "2031-05-06T07:08"):
                assert dim(text, clock=clock).crash is None
            assert (os.environ["TZ"], time.timezone) == ("JST-9", -9 * 3600)
    finally:
        time.tzset()
    assert capsys.readouterr().out.splitlines() == [
        "(2025, 1, 15, 12, 0) 1736942400 0",
        "(2025, 1, 15, 22, 30) 1736980200 0",
        "(2031, 5, 6, 7, 8) 1935817680 0",
    ]


def test_a_pis_library_reads_the_same_date(dim, script, monkeypatch):
    text = "import datetime\nfrom datetime import datetime as when\n"
    text += "def hours(): return datetime.datetime.now().hour, when.now().hour"
    monkeypatch.syspath_prepend(script(text, "site-packages/planner.py").parent)
    assert dim(PI_LAMP + "import planner\nassert planner.hours() == (3, 3)", clock="3:00").ok


@pytest.mark.parametrize(
    "text",
    [
        LAMP + "import random\nrandom.seed()\nprint(random.random())",
        PI_LAMP + "import random\nrandom.seed()\nprint(random.random())",
        PI_LAMP + "import os\nprint(os.urandom(8))",
        PI_LAMP
        + "from random import Random\nprint(Random().random() - Random().random() or 1 / 0)",
    ],
)
def test_random_numbers_are_the_same_on_every_run(dim, text, capsys):
    assert [dim(text).crash, dim(text).crash] == [None, None]
    first, second = capsys.readouterr().out.splitlines()
    assert first == second


@pytest.mark.parametrize(
    ("name", "same"), [("CLOCK_REALTIME", "time"), ("CLOCK_MONOTONIC", "monotonic")]
)
def test_a_pis_clocks_all_keep_virtual_time(dim, name, same):
    text = f"import time\ntime.sleep(3)\nnow = time.{same}()\n"
    text += f"assert abs(time.clock_gettime(time.{name}) - now) < 0.01\n"
    text += f"assert abs(time.clock_gettime_ns(time.{name}) / 1e9 - now) < 0.01"
    assert dim(PI_LAMP + text).crash is None


@pytest.mark.parametrize("kind", ["date", "datetime"])
def test_a_pis_script_can_derive_from_a_date(dim, kind):
    text = f"from datetime import {kind} as When\nclass Day(When): lit = True\n"
    text += "assert Day(2020, 1, 2).lit and isinstance(Day(2020, 1, 2), When)\n"
    assert dim(PI_LAMP + text + "assert not isinstance(When(2020, 1, 2), Day)").crash is None


def test_a_pis_script_gets_its_arguments(script):
    path = script(PI_LAMP + "import sys\nlamp.duty_cycle = int(sys.argv[2])")
    assert command(path, *DIMMED, "--", "--duty", "30000").exit_code == 0
    assert rules(simulate(path, "BD6583MUV", {"PWMDRV": 16}, args=["-d", "9"])) == [
        "pulse-too-short"
    ]


def test_the_part_is_the_scripts_own_whatever_is_wired(script):
    path = script(
        DARK + "from rohm_backlight import BD6583MUV\nBD6583MUV(rstb=Pin(14), pwmdrv=lamp).on()"
    )
    result = command(path, "--wire", "RSTB=14", "--wire", "PWMDRV=16")
    assert (result.exit_code, result.stdout.split()[0]) == (0, "BD6583MUV")


def test_a_copied_example_is_told_to_name_its_board_file(tmp_path):
    path = shutil.copy(ROOT / "examples/first_light_bd1606mvv.py", tmp_path)
    result = command(path)
    assert ("--board" in result.stderr, "--stub" in result.output) == (True, False)
    assert command(path, "--board", ROOT / "boards/pico_micropython.py").exit_code == 0


@pytest.mark.parametrize(
    ("switch", "volts", "warned"),
    [("2:inverted", 12, True), ("2:inverted", 3.3, False), (2, 12, False)],
)
def test_an_active_low_switch_above_the_logic_supply_is_warned_of(dim, switch, volts, warned):
    run = dim("", {"VBAT": switch}, vbat_volts=volts)
    assert ("Use a load switch or two transistors" in run.notes[0]) == warned


@pytest.mark.parametrize(("wires", "noted"), [({}, True), ({"RSTB": 14}, False)])
def test_ties_that_enable_the_chip_need_a_slow_rise(dim, wires, noted):
    assert ("at least 100 us to rise" in dim("", wires).notes[0]) == noted


CRASH = "def work():\n try: time.sleep(1); levle\n %s\n"
ON_A_PI = PI_LAMP + "import asyncio, os, sys, threading, time\n"
IN_A_THREAD = "threading.Thread(target=work).start()"


@pytest.mark.parametrize(
    "text",
    [
        LAMP + CRASH % "except Exception: machine.reset(); raise" + "work()",
        LAMP + CRASH % "except Exception: time.sleep(30); raise" + "work()",
        LAMP
        + CRASH % "finally: machine.reset()"
        + "import _thread\n_thread.start_new_thread(work, ())",
        ON_A_PI + CRASH % "finally: sys.exit(1)" + IN_A_THREAD,
        ON_A_PI + CRASH % "finally: os._exit(0)" + IN_A_THREAD,
    ],
)
def test_a_crash_counts_though_its_clean_up_never_ends(dim, text):
    assert dim(text).crash.count("NameError") == 1


def test_raising_an_exit_hides_a_crash_as_calling_one_does(dim):
    run = dim(ON_A_PI + CRASH % "except Exception: raise SystemExit" + "work(); work()")
    assert "caught NameError" in run.not_judged[0]
    assert dim(ON_A_PI + "try: next(iter(()))\nexcept StopIteration: raise SystemExit").ok


def test_an_error_that_is_passed_on_and_then_handled_is_no_crash(dim):
    text = CRASH % "except NameError: time.sleep(1); raise"
    assert dim(LAMP + text + "try: work()\nexcept NameError: time.sleep(30)").ok


@pytest.mark.parametrize("rest", ["", "while True: time.sleep(1)"])
@pytest.mark.parametrize(
    ("text", "mcu"),
    [
        ("import machine, time\nlamp = machine.PWM(machine.Pin(16))\nlamp.duty(0)\n", "esp32"),
        (LAMP + "lamp.duty_u16(0)\n", "rp2"),
        (PI_LAMP + "import time\nlamp.duty_cycle = 0\n", None),
    ],
)
def test_a_flash_as_a_pwm_is_set_up_is_no_light(dim, text, mcu, rest):
    (reason,) = dim(text + rest, mcu=mcu).not_judged
    assert reason.startswith("the LEDs never lit")


def test_a_short_light_that_was_waited_for_counts(dim):
    assert dim(LAMP + "time.sleep_ms(5)\nlamp.duty_u16(0)").ok


@pytest.mark.parametrize(
    "value",
    [
        "timedelta(seconds=1) * read()",
        "Decimal(2) * read()",
        "Decimal(read())",
        "Decimal(str(read()))",
    ],
)
def test_a_stub_that_becomes_another_kind_of_number_is_not_judged(dim, value):
    text = PI_LAMP + "from datetime import timedelta\nfrom decimal import Decimal\n"
    text += f"from gadget import read\nif {value}: pass"
    run = dim(text, stubs=["gadget"])
    assert (run.crash, "--assume read=VALUE" in run.not_judged[0]) == (None, True)
    assert dim(text, stubs=["gadget"], assume={"read": 3}).ok


BROKEN_TASK = """\
import asyncio
async def work(): await asyncio.sleep(1); %s
async def main(): await asyncio.gather(work(), return_exceptions=True)
asyncio.run(main())
"""


@pytest.mark.parametrize("lamp", [LAMP, PI_LAMP])
def test_a_crash_that_gather_returns_is_not_judged(dim, lamp):
    assert "caught NameError" in dim(lamp + BROKEN_TASK % "levle").not_judged[0]
    assert dim(lamp + BROKEN_TASK % "raise asyncio.CancelledError").ok


def test_a_crash_in_a_loops_callback_counts(dim):
    text = "async def main():\n asyncio.get_running_loop().call_later(1, lambda: levle)\n"
    assert "NameError" in dim(ON_A_PI + text + " await asyncio.sleep(3)\nasyncio.run(main())").crash


def test_a_slow_start_does_not_excuse_a_task_that_then_starves_the_others(dim):
    text = TASKS.replace("while True:", "time.sleep(6); await asyncio.sleep(0)\n    while True:")
    assert "never awaits" in dim(LAMP + text % "time.sleep(0.1)").not_judged[0]


# In a test


@pytest.mark.parametrize(
    "handler", ["machine.reset()", "machine.reset(); raise", "pass\n    machine.deepsleep()"]
)
def test_a_crash_behind_a_reset_fails_a_test(script, handler):
    text = "def main():\n    try:\n        lamp.freq(500)\n        lamp.duty_u16(0.5 * 65535)\n"
    path = script(LAMP + text + f"    except Exception:\n        {handler}")
    with pytest.raises(TypeError, match="float"), Bench("BD6583MUV", wires={"PWMDRV": 16}) as bench:
        bench.run(bench.load(path).main, 5)


def test_a_reset_that_a_tests_own_fault_provokes_is_no_crash(make_bench, script):
    text = "import machine\ndef main():\n try: machine.I2C(0).writeto(0x66, b'\\0\\1')\n"
    bench = make_bench("BD1606MVV", wires={})
    firmware = bench.load(script(text + " except Exception: machine.reset()"))
    bench.inject("nack")
    bench.run(firmware.main, 1)
    assert any("ended at reset()" in note for note in bench.notes)


@pytest.mark.parametrize("line", ["lamp.duty_u16(0.5)", "machine.I2C(0).readfrom(9, 1)"])
def test_a_catch_all_that_resets_has_met_a_crash(dim, line):
    assert "Error" in dim(LAMP + f"try: {line}\nexcept: machine.reset()").crash


def test_a_task_that_starves_the_others_gets_a_test_a_warning(script):
    path = script(LAMP + TASKS % "time.sleep(0.1)")
    bench = Bench("BD6583MUV", wires={"PWMDRV": 16})
    with pytest.warns(UserWarning, match="never awaits"), bench:
        bench.run(lambda: bench.load(path), 5)


def test_a_traceback_ends_in_the_firmware(script):
    with pytest.raises(RuleViolation) as caught, Bench("BD6583MUV", wires={"PWMDRV": 16}) as bench:
        bench.load(script(LAMP + "lamp.duty_u16(9)"))
    assert [entry.path.name for entry in caught.traceback if "mock" in str(entry.path)] == []
    assert (caught.traceback[-1].path.name, caught.traceback[-1].lineno + 1) == ("main.py", 5)


def test_a_tests_advice_uses_its_own_arguments(make_bench, script):
    bench = make_bench("BD1606MVV", assume={"widht": 240})
    for module in ("st7789", "typing"):
        with pytest.raises(ModuleNotFoundError, match=rf"stubs=\['{module}'\]") as caught:
            bench.load(script(f"import {module}"))
        assert "--" not in str(caught.value)
    with pytest.raises(OSError, match="ENODEV"):
        bench.i2c().readfrom(0x23, 1)
    assert bench.notes == [
        "No stand-in was asked for widht: check assume=.",
        "Nothing answered at 0x23. To put a device there, call bench.attach(0x23).",
    ]


def test_a_test_can_assume_and_set_the_clock(make_bench, script):
    bench = make_bench("BD1606MVV", assume={"isconnected": False}, clock="22:30")
    import network

    assert network.WLAN().isconnected() is False
    assert bench.load(script("import time")).time.localtime()[3:5] == (22, 30)


def test_load_finds_a_module_in_lib(make_bench, script, monkeypatch):
    script("import settings\nlevel = settings.level + int(open('more').read())", "lib/lamp.py")
    script("4", "more")
    monkeypatch.chdir(script("level = 3", "settings.py").parent)
    assert make_bench("BD1606MVV").load("lamp").level == 7
