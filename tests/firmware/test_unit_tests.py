"""A test loads and runs firmware that makes its own hardware."""

import sys
import threading
import time
from unittest.mock import AsyncMock, Mock, patch

import pytest

from rohm_backlight_mock import Bench, RuleViolation
from support.tools import ROOT, run

HARDWARE = {
    "micropython": """
        from machine import I2C, Pin
        bus, enable = I2C(0), Pin(15)
        button = Pin(2, Pin.IN, Pin.PULL_UP)
        def pressed(): return not button.value()
    """,
    "circuitpython": """
        import board, digitalio
        bus, enable = board.I2C(), digitalio.DigitalInOut(board.GP15)
        button = digitalio.DigitalInOut(board.GP2)
        button.pull = digitalio.Pull.UP
        def pressed(): return not button.value
    """,
    "linux": """
        import board, digitalio, smbus2
        bus, enable = smbus2.SMBus(1), digitalio.DigitalInOut(board.D15)
        button = digitalio.DigitalInOut(board.D2)
        button.pull = digitalio.Pull.UP
        def pressed(): return not button.value
    """,
}
MAIN = """
    import time
    import hardware
    from rohm_backlight import BD1606MVV
    light = BD1606MVV(hardware.bus, enable=hardware.enable)
    def loop():
        while True:
            if hardware.pressed():
                light.on()
            time.sleep(0.05)
"""
LAMP = "from machine import PWM, Pin\nlamp = PWM(Pin(16), freq=200, duty_u16=20000)\n"


@pytest.fixture
def lamp_bench(make_bench):
    return make_bench("BD6583MUV", wires={"PWMDRV": 16})


def test_a_button_reaches_an_endless_loop(make_bench, script, platform, monkeypatch):
    script(HARDWARE[platform], "hardware.py")
    monkeypatch.syspath_prepend(script(MAIN).parent)
    bench = make_bench("BD1606MVV", platform=platform, wires={"EN": 15})
    firmware = bench.load("main")
    bench.set_input(2, 0, after=6)
    started_us = bench.time_us
    assert bench.run(firmware.loop, seconds=5) is None
    assert (bench.time_us - started_us, bench.led_ma) == (5e6, (0,) * 6)
    bench.run(firmware.loop, seconds=2)
    assert (bench.led_ma, bench.notes) == ((20,) * 6, [])


def test_modules_are_fresh_for_each_bench_and_the_hosts_come_back(script, monkeypatch):
    script("uses = []", "state.py")
    script("token = 'mine'", "secrets.py")
    script("from . import deep", "lib/pack/__init__.py")
    script("import state\nstate.uses.append('deep')", "lib/pack/deep.py")
    path = script("import pack, secrets, state\nstate.uses.append(secrets.token)")
    monkeypatch.setitem(sys.modules, "state", hosts := type(sys)("state"))
    before = list(sys.path), list(sys.meta_path), threading.Lock, open
    for _ in range(2):
        with Bench("BD1606MVV", wires={}) as bench:
            assert bench.load(path).state.uses == ["deep", "mine"]
            import secrets

            assert hasattr(secrets, "token_hex")
    assert sys.modules["state"] is hosts
    assert not {"main", "pack", "pack.deep", "machine"} & sys.modules.keys()
    assert (sys.path, sys.meta_path, threading.Lock, open) == before


def test_load_takes_a_dotted_name_and_says_what_it_cannot_find(lamp_bench, script, monkeypatch):
    script("", "app/__init__.py")
    script("level = 3", "app/settings.py")
    monkeypatch.chdir(script("from .settings import level", "app/ui.py").parents[1])
    assert lamp_bench.load("app.ui").level == lamp_bench.load("app/settings.py").level == 3
    with pytest.raises(ModuleNotFoundError, match="pythonpath"):
        lamp_bench.load("nowhere")
    with pytest.raises(FileNotFoundError):
        lamp_bench.load("nowhere.py")


def test_a_loop_at_the_top_level_is_refused_by_load_and_stopped_by_run(lamp_bench, script):
    path = script(LAMP + "import time\nwhile True: time.sleep(1)")
    with pytest.raises(RuntimeError, match=r"bench.run\(lambda"):
        lamp_bench.load(path)
    lamp_bench.run(lambda: lamp_bench.load(path), seconds=3)
    assert lamp_bench.time_us == 63e6


def test_run_returns_a_result_and_raises_an_error(lamp_bench):
    async def answer():
        return 42

    assert lamp_bench.run(answer, 1) == lamp_bench.run(lambda: 42, 1) == 42
    with pytest.raises(ZeroDivisionError):
        lamp_bench.run(lambda: 1 / 0, 1)
    with pytest.raises(TypeError, match="without calling"):
        lamp_bench.run(None, 1)


@pytest.mark.parametrize("platform", ["micropython", "linux"])
def test_a_stopped_coroutine_stays_stopped(make_bench, script, platform):
    bench = make_bench("BD1606MVV", platform=platform, wires={})
    firmware = bench.load(
        script("""
        import asyncio
        turns = []
        async def count():
            while True:
                await asyncio.sleep(0.3)
                turns.append(1)
        async def main():
            asyncio.create_task(count())
            await asyncio.sleep(1e6)
        """)
    )
    bench.run(firmware.main, 1)
    bench.run(firmware.main, 1)
    assert len(firmware.turns) == 6


def test_a_loop_that_spins_in_the_tests_own_code_is_stopped_too(lamp_bench):
    def spin():
        while True:
            pass

    lamp_bench.run(spin, 0.05)
    assert lamp_bench.time_us == 50e3


def test_a_handler_fires_on_its_edge_and_can_wait_for_the_release(lamp_bench, script):
    firmware = lamp_bench.load(
        script("""
        import time
        from machine import Pin
        held = []
        def on_press(pin):
            start = time.ticks_ms()
            while not pin.value():
                time.sleep_ms(1)
            held.append(time.ticks_diff(time.ticks_ms(), start))
        Pin(2, Pin.IN, Pin.PULL_UP).irq(on_press, Pin.IRQ_FALLING)
        """)
    )
    lamp_bench.set_input(2, 0, after=1)
    lamp_bench.set_input("GP2", 1, after=1.25)
    lamp_bench.advance(2)
    assert firmware.held == [250]


def test_an_error_in_a_handler_reaches_the_test(lamp_bench):
    from machine import Pin

    Pin(2, Pin.IN).irq(lambda pin: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        lamp_bench.set_input(2, 1)


def test_an_input_follows_its_pull_until_it_is_set(lamp_bench):
    from machine import Pin

    up, down = Pin(2, Pin.IN, Pin.PULL_UP), Pin(3, Pin.IN, Pin.PULL_DOWN)
    Pin(16, Pin.OUT)
    assert (up(), down()) == (1, 0)
    lamp_bench.set_input(2, 0)
    lamp_bench.set_input(3, 1)
    assert (up(), down(), lamp_bench.notes) == (0, 1, [])


def test_an_adc_reads_the_volts_that_were_set(make_bench):
    bench = make_bench("BD1606MVV", wires={}, mcu="rp2")
    from machine import ADC, Pin

    bench.set_input(26, volts=0.825)
    assert ADC(Pin(26)).read_u16() == ADC(0).read_u16() == 16384
    bench = make_bench("BD1606MVV", platform="circuitpython", wires={})
    import analogio
    import board

    bench.set_input("A1", volts=3.3)
    assert analogio.AnalogIn(board.A1).value == 65535


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((16, 0), {}, "wired to PWMDRV"),
        ((2,), {}, "either"),
        ((2, 1), {"volts": 1}, "either"),
        ((2, 1.2), {}, "volts="),
        ((2, 0, -1), {}, "after"),
        (("", 0), {}, "header pin"),
    ],
)
def test_a_bad_input_is_refused(lamp_bench, arguments, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        lamp_bench.set_input(*arguments, **options)


def test_the_three_kinds_of_device_share_the_bus(make_bench):
    class Echo:
        def write(self, data):
            self.last = data

        def read(self, count):
            return self.last[::-1]

    bench = make_bench("BD1606MVV", straps={"EN": 1})
    bus, memory = bench.i2c(), bench.attach(0x50)
    bench.attach(0x23, b"\x01\x90")
    bench.attach(0x10, Echo())
    assert bus.scan() == [0x10, 0x23, 0x50, 0x66]
    bus.writeto_mem(0x50, 0xFF, b"ab")
    assert (bus.readfrom_mem(0x50, 0xFF, 3), memory.registers[0]) == (b"ab\0", ord("b"))
    assert bus.readfrom(0x23, 2) == bus.readfrom_mem(0x23, 9, 2) == b"\x01\x90"
    bus.writeto(0x10, b"xyz")
    assert (bus.readfrom(0x10, 3), bench.led_ma, bench.notes) == (b"zyx", (0,) * 6, [])
    with pytest.raises(ValueError, match=r"3 bytes to read\(1\)"):
        bus.readfrom(0x10, 1)


@pytest.mark.parametrize("arguments", [(0x66,), (0x80,), (1.5,), (0x23, b""), (0x23, "0190")])
def test_a_bad_device_is_refused(make_bench, arguments):
    with pytest.raises((TypeError, ValueError)):
        make_bench("BD1606MVV").attach(*arguments)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mcu": "avr"}, "rp2, esp32, esp8266"),
        ({"mcu": "rp2", "platform": "linux"}, "does not run"),
        ({"stubs": ["st7789.py"]}, "not a file's"),
        ({"stubs": ["rohm_backlight"]}, "nothing would reach"),
        ({"wires": {"RSTB": 1}, "straps": {"RSTB": 1}}, "both"),
        ({"strings": 7}, "from 1 to 6"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        Bench("BD6583MUV", **options)


def test_only_fitted_strings_light(make_bench):
    bench = make_bench("BD6583MUV", strings=4, wires={})
    assert bench.led_ma == (20, 20, 20, 20, 0, 0)


def test_one_firmware_can_drive_two_benches(make_bench, script):
    keys = make_bench("BD1606MVV", wires={"EN": 15})
    screen = make_bench("BD6583MUV", wires={"PWMDRV": 16})
    text = "from machine import I2C\nfrom rohm_backlight import BD1606MVV\n"
    screen.load(script(LAMP + text + "BD1606MVV(I2C(0), enable=Pin(15)).on()"))
    assert (keys.led_ma[0], screen.led_ma[0]) == pytest.approx((20, 6.1), abs=0.01)
    assert keys.notes == screen.notes == []


def test_an_inverted_pin_and_pwm_start_dark(make_bench, platform):
    bench = make_bench("BD6583MUV", platform=platform)
    supply, pwm = bench.pin("VBAT", inverted=True), bench.pwm("PWMDRV", inverted=True)
    assert (bench.level("VBAT"), bench.level("PWMDRV")) == (False, False)
    if platform == "micropython":
        supply.off()
    else:
        supply.value = False
    for pin in map(bench.pin, ("RSTB", "PWMPOW")):
        bench.advance(0.1)
        pin.on() if platform == "micropython" else pin.switch_to_output(True)
    if platform == "micropython":
        pwm.duty_u16(49151)
    else:
        pwm.duty_cycle = 49151
    assert bench.led_ma[0] == pytest.approx(5, abs=0.01)


def test_a_violation_in_a_thread_fails_a_strict_bench(script):
    text = LAMP + "import _thread\n_thread.start_new_thread(lamp.duty_u16, (9,))"
    bench = Bench("BD6583MUV", wires={"PWMDRV": 16})
    with pytest.raises(RuleViolation, match="pulse-too-short"), bench:  # noqa: PT012
        bench.load(script(text))
        time.sleep(1)


def test_a_tests_patches_reach_the_firmware(make_bench, script, monkeypatch):
    script("def lux(): return 1", "light_meter.py")
    script("def percent(): return 1", "battery.py")
    path = script(
        """
        import battery, light_meter, network, random, time
        def sample():
            mine = light_meter.lux(), battery.percent()
            return *mine, time.ticks_ms(), random.randint(0, 1), network.WLAN()
        """
    )
    monkeypatch.syspath_prepend(path.parent)
    monkeypatch.setitem(sys.modules, "battery", Mock(percent=lambda: 3))
    with patch("light_meter.lux", return_value=2), Bench("BD1606MVV") as bench:
        firmware = bench.load(path)
        with (
            patch("time.ticks_ms", lambda: 4),
            patch("random.randint", return_value=5),
            patch("network.WLAN", return_value=6) as wlan,
        ):
            assert (firmware.sample(), isinstance(wlan, AsyncMock)) == ((2, 3, 4, 5, 6), False)
    del sys.modules["light_meter"]


def test_the_firmware_sees_builtins_that_are_patched_or_added(lamp_bench, script):
    firmware = lamp_bench.load(script("def ask(): return input(), translate('on')"))
    with (
        patch("builtins.input", return_value="7"),
        patch("builtins.translate", str.upper, create=True),
    ):
        assert firmware.ask() == ("7", "ON")
    with pytest.raises(NameError, match="translate"), patch("builtins.input"):
        firmware.ask()


def test_one_module_of_the_firmwares_own_package_can_be_a_stub(make_bench, script):
    script("WIDTH = 240", "parts/__init__.py")
    script("raise SystemError", "parts/screen.py")
    path = script("from parts import WIDTH, screen\nfrom parts.screen import Screen\nScreen(WIDTH)")
    assert make_bench("BD1606MVV", stubs=["parts.screen"]).load(path).WIDTH == 240


def test_an_installed_library_does_not_keep_an_earlier_benchs_stubs(script, monkeypatch):
    monkeypatch.delitem(sys.modules, "adafruit_mcp4725", raising=False)
    path = script("import board, adafruit_mcp4725\nadafruit_mcp4725.MCP4725(board.I2C()).value = 0")
    for stubs in (["adafruit_bus_device"], []):
        with Bench("BD1606MVV", platform="circuitpython", stubs=stubs) as bench:
            bench.attach(0x62)
            bench.load(path)
        assert bool(bench.transfers) == (not stubs)


def test_load_needs_an_open_bench(script):
    with pytest.raises(RuntimeError, match="not open"):
        Bench("BD1606MVV", wires={}).load(script(""))


def test_a_test_with_a_mistyped_wire_is_warned(script):
    bench = Bench("BD6583MUV", wires={"PWMDRV": 17})
    with pytest.warns(UserWarning, match="not judged: it drove pin 16 and never pin 17"), bench:
        bench.load(script(LAMP))


INSTALLED = {
    "micropython": "from machine import Pin as make\nfrom time import sleep_ms\nPIN = const(15)",
    "circuitpython": "from digitalio import DigitalInOut as make\nfrom board import GP15 as PIN",
    "linux": "import RPi.GPIO\nfrom gpiozero import LED as make\nPIN = 15",
}


def test_install_lets_a_test_file_import_firmware_at_its_top(pytester, platform):
    pytester.makeconftest(f"import rohm_backlight_mock\nrohm_backlight_mock.install({platform!r})")
    pytester.makepyfile(
        pins=INSTALLED[platform] + "\nimport _thread\nlock = _thread.allocate_lock()",
        test_pins=f"""
        import threading, time, unittest, pytest, pins
        from rohm_backlight_mock import Bench

        def test_no_bench():
            with pytest.raises(RuntimeError, match="bench.load"):
                pins.make(pins.PIN)

        class Case(unittest.TestCase):
            def test_twice(self):
                for _ in range(2):
                    with Bench("BD1606MVV", platform={platform!r}, wires={{"EN": 15}}) as bench:
                        pin = pins.make(pins.PIN)
                        if hasattr(pin, "switch_to_output"):
                            pin.switch_to_output(True)
                        else:
                            getattr(pin, "init", bool)(1)
                            pin.on()
                        self.assertTrue(bench.level("EN"))

        def test_a_lock_made_at_import(make_bench):
            def hold():
                with pins.lock:
                    time.sleep(1)

            bench = make_bench("BD1606MVV", platform={platform!r}, wires={{}})
            threading.Thread(target=hold).start()
            assert bench.run(pins.lock.acquire, 2) and bench.time_us == 1e6

        def test_no_bench_again():
            test_no_bench()
        """,
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=4)


def test_the_manuals_firmware_project_passes_its_tests():
    folder = ROOT / "examples/firmware_project"
    line = (sys.executable, "-B", "-m", "pytest", "-p", "no:cacheprovider", "-W", "error", ".")
    assert "6 passed" in run(*line, cwd=folder).stdout
