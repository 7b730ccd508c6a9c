"""What a board has and the mock does not model is inert; what it lacks, fails."""

import ast
import socket
import time

import pytest

from rohm_backlight_mock.fakes.mcus import MCUS
from rohm_backlight_mock.fakes.stand_in import StandIn
from rohm_backlight_mock.running import names
from rohm_backlight_mock.running.modules import modules_for
from support.scripts import rules
from support.tools import stubs

LAMP = "from machine import PWM, Pin\nPWM(Pin(16), freq=200, duty_u16=20000)\n"
CIRCUITPYTHON_LAMP = "import board, pwmio\npwmio.PWMOut(board.D16, duty_cycle=20000)\n"


def stubs_of(mcu):
    return stubs() if mcu == "rp2" else stubs().with_name(f"stubs-{mcu}")


def published_modules(mcu):
    return {path.stem for path in stubs_of(mcu).iterdir()}


@pytest.mark.parametrize("mcu", MCUS)
def test_micropythons_names_are_the_published_ones(mcu):
    ours = names.MICROPYTHON_STAND_INS | names.MCU_STAND_INS[mcu]
    ours |= {f"u{name}" for name in names.U_NAMES}
    assert ours - published_modules(mcu) == {"ssl"}  # the stubs leave it to the standard library's
    tree = ast.parse((stubs_of(mcu) / "machine.pyi").read_text())
    published = {getattr(node, "name", None) for node in tree.body}
    published |= {node.target.id for node in tree.body if isinstance(node, ast.AnnAssign)}
    assert names.MACHINE_STAND_INS | names.MCU_MACHINE_STAND_INS[mcu] <= published
    classes = {node.name for node in tree.body if isinstance(node, ast.ClassDef)}
    in_every_stub = {"ADCBlock", "ADCWiPy", "SDCard", "_CounterBase"}  # whatever the port has
    assert classes - set(dir(modules_for("micropython", MCUS[mcu])["machine"])) <= in_every_stub


def test_circuitpythons_names_are_the_published_ones():
    published = {name.removesuffix("-stubs") for name in published_modules("rp2") if "-" in name}
    assert published >= names.CIRCUITPYTHON_STAND_INS


def test_a_stand_in_takes_whatever_firmware_does_with_one():
    thing = StandIn("thing")
    first, second = thing.datetime()
    with thing.open() as opened:
        opened[3] = opened.rows[1][2]
    assert f"{first:02d} {second:.1f} {thing:s} {thing}" == "00 0.0 0 0"
    assert ("IP " + thing.address, thing * 2.5 + 1, 7 / thing, int(thing)) == ("IP ", 1, 0, 0)
    assert (list(thing), len(thing), bool(thing), "x" in thing) == ([], 0, True, False)
    assert issubclass(thing.BusError, Exception)
    assert issubclass(thing.gaierror, Exception)
    assert not hasattr(thing, "__wrapped__")


def test_a_stand_in_can_be_subclassed():
    module = StandIn("framebuf")

    class Screen(module.FrameBuffer):
        def __init__(self):
            super().__init__(bytearray(8), 8, 8, module.MONO_VLSB)
            self.cleared = False

        def fill(self, colour):
            super().fill(colour)
            self.cleared = True

    screen = Screen()
    screen.fill(0)
    screen.text("hello", 0, 0)
    assert (screen.cleared, isinstance(screen, module.FrameBuffer)) == (True, True)


def test_networked_firmware_runs_on_stand_ins_that_a_note_names(dim, monkeypatch):
    monkeypatch.delattr(socket, "socket")
    run = dim(
        """
        import network, socket, ujson, uos, urandom, ustruct, usocket, urequests
        from machine import SPI, UART, WDT, freq
        from neopixel import *
        from umqtt.simple import MQTTClient
        freq(80_000_000)
        wlan = network.WLAN(network.STA_IF)
        while not wlan.isconnected() or wlan.status() != network.STAT_GOT_IP: pass
        while UART(0).any(): pass
        client, address = socket.socket().accept()
        usocket.socket().connect(address)
        urequests.get("x").json()["a"]
        MQTTClient("a", "b").connect()
        NeoPixel(None, 8).write()
        SPI(0).write(ustruct.pack("B", ujson.loads("1")))
        from machine import PWM, Pin
        PWM(Pin(16), freq=200, duty_u16=20000)
        """
    )
    assert (run.crash, run.ok, run.stopped) == (None, True, False)
    used = "network, machine.UART, socket, requests, umqtt, neopixel, machine.SPI"
    assert run.notes[1:] == [f"Not modelled, and replaced by inert stand-ins: {used}."]


def test_a_violation_behind_a_display_is_found(dim):
    text = "import displayio\ndisplayio.release_displays()\n" + CIRCUITPYTHON_LAMP
    run = dim(text.replace("duty_cycle=", "frequency=50, duty_cycle="))
    assert (rules(run), "displayio" in run.notes[1]) == (["pwm-frequency"], True)


def test_a_missing_module_names_the_option_that_replaces_it(dim, script):
    text = (
        "from st7789.fonts import big\nimport st7789.colours as colours\ncolours.mix(big)\n" + LAMP
    )
    assert "The mock has no module 'st7789'" in dim(text).crash
    script("", "lib/st7789.mpy")
    assert "st7789 is compiled to .mpy" in dim(text).crash
    assert "--stub st7789" in dim(text).crash
    assert dim(text, stubs=["st7789"]).ok


def test_the_firmwares_own_file_beats_a_stand_in_but_not_a_fake(dim, script):
    script("def NeoPixel(): return 'own'", "neopixel.py")
    script("raise SystemError", "machine.py")
    script("PIN = 16", "board.py")
    assert dim(LAMP + "import board, neopixel\nassert neopixel.NeoPixel() == 'own'").ok


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LAMP + "import time\ntime.monotonic()", "MicroPython has no time.monotonic"),
        (LAMP + "from utime import perf_counter", "perf_counter"),
        (LAMP + "import os\nos.path", "MicroPython has no os.path"),
        (LAMP + "import typing", "MicroPython has no module 'typing'"),
        (LAMP + "import threading", "no module 'threading'"),
        (LAMP + "import digitalio", "no module 'digitalio'"),
        (LAMP + "from machine import Teleporter", "Teleporter"),
        (
            CIRCUITPYTHON_LAMP + "import time\ntime.sleep_ms(1)",
            "CircuitPython has no time.sleep_ms",
        ),
        (CIRCUITPYTHON_LAMP + "import _thread", "no module '_thread'"),
        (CIRCUITPYTHON_LAMP + "import digitalio\ndigitalio.DigitalInOut(5)", "type Pin"),
        ("import smbus2, analogio, board\nanalogio.AnalogIn(board.A0)", "Raspberry Pi"),
        (
            "import smbus2, board\nfrom digitalio import *\n"
            "DigitalInOut(board.D5).switch_to_output(drive_mode=DriveMode.OPEN_DRAIN)",
            "OPEN_DRAIN",
        ),
    ],
)
def test_a_name_that_the_platform_lacks_fails(dim, text, words):
    platform = "circuitpython" if text.startswith(CIRCUITPYTHON_LAMP) else None
    assert words in dim(text, platform=platform).crash


def test_only_the_firmware_lacks_it(make_bench, script):
    bench = make_bench("BD1606MVV", wires={})
    firmware = bench.load(script("import time, sys\ndef f(a: Undefined) -> Nor: pass"))
    assert (hasattr(firmware.time, "monotonic"), time.monotonic() > 0) == (False, True)
    assert firmware.sys.implementation.name == "micropython"


def test_a_board_reads_the_files_beside_its_script_and_changes_none(dim, script, tmp_path):
    script('{"duty": 20000}', "settings.json")
    script("old", "log.txt")
    run = dim(
        LAMP
        + "import json, os\n"
        + "open(__file__).close(); assert json.load(open('/settings.json')) == {'duty': 20000}\n"
        + "with open('log.txt', 'a') as log: log.write(' new')\n"
        + "os.mkdir('data'); os.rename('log.txt', 'data/kept'); os.remove('../settings.json')\n"
        + "assert open('data/kept').read() == 'old new' and os.stat('data/kept')[6] == 7\n"
        + "assert os.listdir() == ['data', 'main.py']\n"
        + "open('settings.json')"
    )
    assert "line 9" in run.crash
    assert "ENOENT" in run.crash
    assert sorted(each.name for each in tmp_path.iterdir()) == [
        "log.txt",
        "main.py",
        "settings.json",
    ]
    assert (tmp_path / "log.txt").read_text() == "old"


def test_circuitpython_reads_its_settings_and_a_pi_its_files(dim, script):
    script('NAME = "lamp" # a word\nDUTY = 0x10', "settings.toml")
    check = "import os\nassert (os.getenv('NAME'), os.getenv('DUTY'), os.getenv('PATH')) == "
    assert dim(CIRCUITPYTHON_LAMP + check + "('lamp', 16, None)").ok
    assert dim(CIRCUITPYTHON_LAMP + "import pathlib\npathlib.Path('settings.toml').read_text()").ok


def test_random_numbers_are_the_same_in_every_run(dim):
    text = LAMP.replace("20000", "random.randint(9000, 50000)").replace(
        "from", "import random\nfrom"
    )
    assert dim(text).bench.led_ma == dim(text).bench.led_ma


def test_a_loop_that_waits_on_a_stand_in_ends(dim):
    text = "import audioio\nwhile audioio.AudioOut(board.A0).playing: pass\n"
    run = dim(
        CIRCUITPYTHON_LAMP.replace("pwmio.P", "lamp = pwmio.P") + text + "lamp.duty_cycle = 9"
    )
    assert (rules(run), "main.py:4 waits on a stand-in" in run.notes[2]) == (
        ["pulse-too-short"],
        True,
    )


def test_an_old_scripts_pulseio_pwm_is_judged(dim):
    run = dim("import board, pulseio\npulseio.PWMOut(board.D16, duty_cycle=100)")
    assert rules(run) == ["pulse-too-short"]


def test_a_note_says_where_a_stand_ins_result_was_computed_with(dim):
    run = dim(LAMP + "import machine\ncentimetres = machine.time_pulse_us(2, 1) / 58")
    assert (run.ok, run.notes[2]) == (True, "A stand-in's result counted as 0 at main.py:4.")


@pytest.mark.parametrize(
    "text",
    [
        "assert (2023, 01, '01', 1.05, 0x01, 007) == (2023, 1, '0' + '1', 1.05, 1, 7)",
        "if 1:\n\tlevel = 1\n        level += 1\nassert level == 2",
        "assert int.from_bytes((1).to_bytes(2, 'little', False), 'big', False) == 256",
    ],
)
def test_what_a_boards_compiler_takes_runs_on_a_board_alone(dim, script, text):
    script("", "odd.py").write_text(text)
    assert dim(LAMP + "import odd").ok
    assert dim("import smbus2, odd").crash


@pytest.mark.parametrize("has_init", [True, False])
def test_a_package_of_bytecode_gives_way_to_an_installed_one(dim, script, monkeypatch, has_init):
    script("", "lib/adafruit_keys/board_keys.mpy")
    script("", "lib/adafruit_keys/__init__.py" if has_init else "lib/other.py")
    text = CIRCUITPYTHON_LAMP + "from adafruit_keys import board_keys"
    assert "adafruit_keys is compiled to .mpy" in dim(text).crash
    assert "pip install adafruit-circuitpython-keys" in dim(text).crash
    assert dim(text, stubs=["adafruit_keys"]).ok
    script("", "site-packages/adafruit_keys/__init__.py")
    monkeypatch.syspath_prepend(
        script("A = 4", "site-packages/adafruit_keys/board_keys.py").parents[1]
    )
    assert dim(text + "\nassert board_keys.A == 4").ok


def test_the_platform_is_told_from_a_package_on_the_path(dim, script, monkeypatch):
    text = "import RPi.GPIO as GPIO\nGPIO.setmode(GPIO.BCM)\nGPIO.setup(16, GPIO.OUT, initial=1)"
    monkeypatch.syspath_prepend(script(text, "source/hat.py").parent)
    assert dim("import hat").ok


def test_a_number_sent_to_a_display_is_not_blamed_where_a_pin_library_is_in_use(dim):
    run = dim("import spidev, wiringpi\nspidev.SpiDev().writebytes([16])\nwiringpi.pinMode(27, 1)")
    assert run.not_judged == ["nothing drove pin 16, unless wiringpi did, a stand-in"]
