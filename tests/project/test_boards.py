"""The board files name real pins, and allow for what each platform does with them."""

import ast
import os
import re
import runpy
import signal
import sys
import time
from types import SimpleNamespace

import pytest

from catalogue import board_pins
from rohm_backlight import BD6583MUV, BD6586MUV
from support.boards_page import section
from support.i2c_dev import AS_A_PI
from support.tools import ROOT, run, stubs

PI = ROOT / "boards/raspberry_pi_blinka.py"
FEATHER = "feather_esp32s3_circuitpython"
DEFINITIONS = {
    "pico_circuitpython": "raspberry_pi_pico",
    "pico_micropython": "raspberry_pi_pico",
    FEATHER: "adafruit_feather_esp32s3_4mbflash_2mbpsram",
    "esp32_micropython": "espressif_esp32_devkitc_v4_wroom_32e",
}
ESP32_S3_STRAPPING_PINS = {0, 3, 45, 46}


def gpios_of(board):
    """The GPIO behind each of a board file's pins, by the published definition of the board."""
    stub = (stubs() / "board_definitions" / DEFINITIONS[board] / "__init__.pyi").read_text()
    gpios = {name: int(gpio) for name, gpio in re.findall(r"(\w+): \S+Pin +# GPIO(\d+)", stub)}
    pins = board_pins(ROOT / f"boards/{board}.py")
    used = {pin: int(name) if name.isdigit() else gpios[name] for pin, name in pins.items()}
    assert set(used.values()) <= set(gpios.values())
    return used


def advice_in(board):
    docstring = ast.get_docstring(ast.parse((ROOT / f"boards/{board}.py").read_text()))
    return " ".join(docstring.split())


@pytest.mark.parametrize(
    ("board", "noisy"),
    [
        ("pico_circuitpython", {23, 24, 25, 29}),
        ("pico_micropython", {23, 24, 25, 29}),
        (FEATHER, {*ESP32_S3_STRAPPING_PINS, 13, 18}),
        ("esp32_micropython", {*range(18), *range(34, 40)}),
    ],
)
def test_a_microcontrollers_pins_are_on_the_real_board_and_quiet_at_boot(board, noisy):
    used = gpios_of(board)
    assert len(set(used.values())) == len(used)
    assert not noisy & {gpio for pin, gpio in used.items() if pin not in ("SDA", "SCL")}


def test_the_feathers_file_names_each_strapping_pin_that_it_uses():
    used = {pin: gpio for pin, gpio in gpios_of(FEATHER).items() if gpio in ESP32_S3_STRAPPING_PINS}
    named = re.findall(r"(\w+) is GPIO(\d+), a strapping pin", advice_in(FEATHER))
    assert {pin: int(gpio) for pin, gpio in named} == used


@pytest.mark.parametrize(
    ("board", "pull_up_ohms"),
    [
        ("pico_circuitpython", None),
        ("esp32_micropython", None),
        ("raspberry_pi_blinka", None),
        (FEATHER, 45_000),
    ],
)
def test_pins_that_the_firmware_does_not_pull_down_get_a_resistor(board, pull_up_ohms):
    kilohms = re.search(r"fit a ([\d.]+) kOhm pull-down", advice_in(board))[1]
    assert re.search(rf"`{board}.py`.*\| {kilohms} kOhm \|", section("Board files"))
    if pull_up_ohms:
        ohms = float(kilohms) * 1000
        assert 3.3 * ohms / (ohms + pull_up_ohms) < 0.2  # the six-channel parts' highest low


@pytest.mark.parametrize("model", ["RASPBERRY_PI_4B", "RASPBERRY_PI_5"])
def test_a_pis_pins_are_in_blinkas_definition_and_pwm_is_on_hardware_pins(model):
    pytest.importorskip("gpiod")
    pins = board_pins(PI)
    program = f"import board; print(*(getattr(board, name).id for name in {list(pins.values())}))"
    environment = AS_A_PI | {"BLINKA_FORCEBOARD": model}
    printed = run(sys.executable, "-c", program, env=environment).stdout
    gpios = dict(zip(pins, map(int, printed.split()), strict=True))
    assert (gpios.pop("SDA"), gpios.pop("SCL")) == (2, 3)
    assert min(gpios.values()) >= 9  # the lower ones are pulled up at boot
    assert {gpios[pin] for pin in ("PWMDRV", "PWMPOW", "EN1", "PWM")} == {18, 19}


# Real Blinka on what looks like a terminal. Its pwmio wants a real Pi, and its question is
# answered here, so that it never gets to run pip.
ON_A_TERMINAL = """
import io, runpy, sys, unittest.mock
class Terminal(io.StringIO):
    def isatty(self): return True
sys.modules["pwmio"] = unittest.mock.Mock()
sys.stdin, sys.stdout = Terminal("no\\n"), Terminal()
{}
sys.__stdout__.write(sys.stdout.getvalue())
"""


def test_blinka_asks_nothing_when_the_pis_file_is_imported_on_a_terminal():
    pytest.importorskip("gpiod")

    def printed(statement):
        pi_5 = AS_A_PI | {"BLINKA_FORCEBOARD": "RASPBERRY_PI_5"}
        return run(sys.executable, "-c", ON_A_TERMINAL.format(statement), env=pi_5).stdout

    assert "Install them" in printed("import board")
    assert printed(f"runpy.run_path({str(PI)!r})") == ""


@pytest.fixture
def pi(monkeypatch, tmp_path):
    """The Pi's board file on a header that notes who claims which pin, and each level's time."""
    header = SimpleNamespace(plain=set(), changes=[], now=0.0)

    class DigitalInOut:
        direction, value = "INPUT", False

        def __init__(self, gpio):
            header.plain.add(gpio)

        def switch_to_output(self, value=False):
            self.direction, self.value = "OUTPUT", value

    class PWMOut:
        def __init__(self, gpio, *, frequency, duty_cycle):
            vars(self).update(gpio=gpio, frequency=frequency, duty_cycle=duty_cycle)

        def __setattr__(self, name, duty):
            vars(self)[name] = duty
            latest = header.now + 1 / self.frequency  # a timer ends its period first
            header.changes.append(
                SimpleNamespace(gpio=self.gpio, duty=duty, at=header.now, by=latest)
            )

    def sleep(seconds):
        header.now += seconds

    modules = {
        "board": SimpleNamespace(SDA=2, SCL=3, **{f"D{gpio}": gpio for gpio in range(28)}),
        "busio": SimpleNamespace(I2C=object),
        "digitalio": SimpleNamespace(
            DigitalInOut=DigitalInOut, Direction=SimpleNamespace(OUTPUT="OUTPUT")
        ),
        "pwmio": SimpleNamespace(PWMOut=PWMOut),
    }
    for name, module in modules.items():
        monkeypatch.setitem(sys.modules, name, module)
    monkeypatch.setattr(time, "sleep", sleep)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr("rohm_backlight_cli.pi._SYSFS_PWM", tmp_path / "absent")
    monkeypatch.setattr(os, "environ", dict(os.environ))
    return SimpleNamespace(header=header, **runpy.run_path(PI))


def test_the_pis_file_never_takes_a_pin_from_the_pwm(pi):
    for name in pi.PINS.keys() - {"SDA", "SCL"}:
        pi.pin(name)
    assert pi.header.plain == {17, 23, 24}


@pytest.mark.parametrize(
    ("part", "plain", "steady", "dimmed"),
    [
        (BD6583MUV, "RSTB", "PWMPOW", "PWMDRV"),
        (BD6583MUV, "RSTB", "PWMDRV", "PWMPOW"),
        (BD6586MUV, "EN2", "EN1", "PWM"),
        (BD6586MUV, "EN2", "PWM", "EN1"),
    ],
)
def test_a_steady_pwm_on_a_pi_is_high_before_the_dimming_starts(pi, part, plain, steady, dimmed):
    devices = {plain: pi.pin(plain), steady: pi.pin(steady), dimmed: pi.pwm(dimmed)}
    with part(**{name.lower(): device for name, device in devices.items()}) as light:
        light.brightness = 0.5
    rise, dimming = (change for change in pi.header.changes if change.duty)
    assert (rise.gpio, rise.duty, dimming.gpio) == (pi.PINS[steady], 65535, pi.PINS[dimmed])
    assert rise.by <= dimming.at
    assert not devices[steady].value


def test_the_pis_file_refuses_software_pwm(pi):
    with pytest.raises(ValueError, match="EN2 has no hardware PWM"):
        pi.pwm("EN2")


# A header that prints each change, under a program that sends itself a signal once it is lit.
SIGNALLED = """
import os, runpy, signal, sys, threading, types
class Pin:
    def __init__(self, gpio, **settings): vars(self).update(settings, gpio=gpio)
    def __setattr__(self, name, level):
        if level != vars(self).get(name, 0): print(self.gpio, "up" if level else "down")
        vars(self)[name] = level
class DigitalInOut(Pin):
    def switch_to_output(self, value): self.value = value
    def deinit(self): pass
class PWMOut(Pin):
    def deinit(self): self.duty_cycle = 0
header = types.SimpleNamespace(
    I2C=None, SDA=2, SCL=3, DigitalInOut=DigitalInOut, PWMOut=PWMOut,
    Direction=types.SimpleNamespace(OUTPUT="OUTPUT"), **{"D%d" % n: n for n in range(28)})
sys.modules.update(dict.fromkeys(["board", "busio", "digitalio", "pwmio"], header))
for number in signal.SIGHUP, signal.SIGQUIT: signal.signal(number, signal.SIG_DFL)
from rohm_backlight import BD6583MUV
def make():
    wiring = runpy.run_path(sys.argv[1])
    return BD6583MUV(rstb=wiring["pin"]("RSTB"), pwmdrv=wiring["pwm"]("PWMDRV"))
def shine(light, number):
    light.brightness = 0.5
    signal.raise_signal(number)
"""


@pytest.mark.parametrize(
    ("program", "status"),
    [
        ("with make() as light: shine(light, signal.SIGTERM)", 143),
        ("with make() as light: shine(light, signal.SIGQUIT)", 131),
        ("shine(make(), signal.SIGHUP)", 129),
        ("threading.Timer(3600, print).start(); shine(make(), signal.SIGTERM)", 143),
        (  # its own handler stays
            "signal.signal(signal.SIGTERM, lambda *_: sys.exit(7))\n"
            "with make() as light: shine(light, signal.SIGTERM)",
            7,
        ),
    ],
)
def test_a_signal_powers_down_a_program_with_the_pis_file(program, status):
    ended = run(sys.executable, "-c", SIGNALLED + program, PI, check=False, timeout=60)
    assert (ended.returncode, ended.stderr) == (status, "")
    assert ended.stdout.splitlines() == ["23 up", "18 up", "23 down", "18 down"]
