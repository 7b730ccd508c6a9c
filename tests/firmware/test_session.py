"""The host keeps what is its own, and every bench that is wired to a pin or a bus gets it."""

import _thread
import asyncio
import builtins
import itertools
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from unittest.mock import AsyncMock, Mock, mock_open, patch

import pytest

from rohm_backlight import BD1606MVV
from rohm_backlight_mock import Bench, simulate
from rohm_backlight_mock.clock import SESSION
from support.scripts import rules

WIRES = {"RSTB": 14, "PWMDRV": 16}
I2C = "from machine import I2C, Pin\nimport time\nPin(14, Pin.OUT).on(); Pin(15, Pin.OUT).on()\n"
I2C += "time.sleep_ms(1)\none = I2C(0, sda=Pin(4), scl=Pin(5))\n"
I2C += "def light(bus, code): bus.writeto(0x66, bytes([0, code])); bus.writeto(0x66, b'\\3\\3')\n"
FAST = "I2C(%s, freq=1_000_000).writeto(0x3C, b'ab')\n"
OTHER_BUS, SAME_BUS = "1, sda=Pin(6), scl=Pin(7)", "0, sda=Pin(4), scl=Pin(5)"


def process():
    owners = (builtins, time, asyncio, threading, threading.Thread, _thread, queue)
    modules = {
        name: sys.modules.get(name) for name in ("machine", "board", "supervisor", "gpiod.extra")
    }
    return [dict(vars(owner)) for owner in owners], modules, list(sys.meta_path)


@pytest.mark.parametrize(
    "make_patch",
    [
        lambda: patch("builtins.open", mock_open()),
        lambda: patch("asyncio.sleep", AsyncMock()),
        lambda: patch("time.sleep", lambda seconds: None),
        lambda: patch("time.ticks_ms", create=True),
        lambda: patch("threading.Thread.start"),
        lambda: patch.dict(sys.modules, machine=Mock(), board=Mock()),
        lambda: patch.dict(sys.modules, {"gpiod.extra": Mock()}),
    ],
)
def test_all_is_as_it_was_in_whatever_order_patches_come_and_go(platform, make_patch):
    with Bench("BD6583MUV", platform=platform, wires=WIRES):
        pass  # which imports all that it needs
    before = process()
    for first_in, first_out in itertools.product((0, 1), repeat=2):
        both = [Bench("BD6583MUV", platform=platform, wires=WIRES), make_patch()]
        for index in (first_in, 1 - first_in):
            both[index].__enter__()
        for index in (first_out, 1 - first_out):
            both[index].__exit__(None, None, None)
        SESSION.tidy()  # as the plugin does after each test
        assert process() == before, (first_in, first_out)


def test_a_patch_that_outlasts_the_bench_does_not_keep_the_firmware(script):
    path, before = script("import helper"), list(sys.path)
    script("", "helper.py")
    with pytest.MonkeyPatch.context() as monkeypatch:
        with Bench("BD6583MUV") as bench:
            firmware = bench.load(path)
            monkeypatch.syspath_prepend("elsewhere")
            monkeypatch.setitem(sys.modules, "helper", Mock())
        assert firmware.helper
    SESSION.tidy()
    assert (sys.path, "helper" in sys.modules) == (before, False)


def test_a_pis_signal_handlers_end_with_its_bench(script):
    before = signal.getsignal(signal.SIGTERM)
    with Bench("BD6583MUV", platform="linux") as bench:
        bench.load(script("import signal\nsignal.signal(signal.SIGTERM, print)"))
        assert signal.getsignal(signal.SIGTERM) is print
    assert signal.getsignal(signal.SIGTERM) is before


UNTIDY = """\
import io, os, sys
os.environ["SDL_FBDEV"] = "fb1"
del os.environ["LAMP"]
os.chdir(os.path.dirname(__file__))
sys.stdout, sys.excepthook = io.StringIO(), print
"""


def test_what_a_pis_firmware_sets_in_the_process_ends_with_its_bench(script, monkeypatch):
    def settings():
        return dict(os.environ), os.getcwd(), sys.stdout, sys.excepthook

    monkeypatch.setenv("LAMP", "on")
    before = settings()
    with Bench("BD1606MVV", platform="linux") as bench:
        bench.load(script(UNTIDY))
        assert os.environ["SDL_FBDEV"] == "fb1"
    assert settings() == before
    assert simulate(script(UNTIDY), platform="linux").crash is None
    assert settings() == before


def test_a_script_that_moves_to_the_callers_folder_leaves_it_there(script, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    simulate(script("import os\nos.chdir('..')", "src/main.py"), platform="linux")
    assert tmp_path.samefile(".")


def test_what_a_test_sets_in_the_process_is_left_to_it(script, monkeypatch, tmp_path):
    with Bench("BD1606MVV", platform="linux") as bench:
        bench.load(script(""))
        monkeypatch.setenv("LAMP", "on")
        monkeypatch.chdir(tmp_path)
    assert (os.environ["LAMP"], tmp_path.samefile(".")) == ("on", True)


def test_a_board_leaves_the_hosts_threads_files_and_imports_alone(make_bench):
    def hosts():
        return open, threading.Lock, threading.Thread.start, _thread.start_new_thread

    before = hosts()
    make_bench("BD6583MUV", wires=WIRES)
    import serial
    import smbus2

    assert (hosts(), serial.VERSION > "3", smbus2.__version__ > "0") == (before, True, True)


def test_a_tests_timers_threads_and_subprocesses_keep_real_time(make_bench, platform):
    bench = make_bench("BD6583MUV", platform=platform, wires=WIRES)
    rang, results = threading.Event(), queue.Queue()
    timer = threading.Timer(60, rang.set)
    timer.start()
    bench.advance(120)
    timer.cancel()
    threading.Thread(target=lambda: results.put(time.sleep(0.01))).start()
    results.get(timeout=30)
    with pytest.raises(queue.Empty):
        results.get(timeout=0.01)
    subprocess.run(["sleep", "0.01"], timeout=30, check=True)
    assert (rang.is_set(), bench.time_us) == (False, 120e6)


def test_a_tests_thread_that_calls_a_driver_is_on_the_clock(make_bench, platform):
    bench = make_bench("BD1606MVV", platform=platform)
    light = BD1606MVV(bench.i2c(), enable=bench.pin("EN"))
    thread = threading.Thread(target=light.fade_to, args=(0.5, 2))
    thread.start()
    thread.join()
    assert (bench.led_ma[0], round(bench.time_us / 1e6)) == (10, 2)


def test_a_test_waits_for_a_pis_thread_in_virtual_time(make_bench, script):
    bench = make_bench("BD6583MUV", platform="linux", wires={})
    text = (
        "import queue, threading\nnews = queue.Queue()\nthreading.Timer(50, news.put, [7]).start()"
    )
    news = bench.load(script(text)).news
    with pytest.raises(queue.Empty):
        news.get(timeout=20)
    assert (news.get(timeout=100), round(bench.time_us / 1e6)) == (7, 50)


def test_firmware_reads_what_a_test_has_put_behind_open(make_bench, script):
    firmware = make_bench("BD6583MUV").load(script("def level(): return open('level').read()"))
    with patch("builtins.open", mock_open(read_data="7")):
        assert firmware.level() == "7"


def test_a_boards_library_gets_the_boards_modules(make_bench, script, monkeypatch):
    library = script("import time\nhas = hasattr(time, 'monotonic')", "site-packages/shelf.py")
    script("import pigpio", "site-packages/pi_only.py")
    monkeypatch.syspath_prepend(library.parent)
    bench = make_bench("BD6583MUV")
    assert bench.load(script("from shelf import has")).has is False
    with pytest.raises(ModuleNotFoundError, match="MicroPython has no module 'pigpio'"):
        bench.load(script("import pi_only"))


@pytest.mark.parametrize("mcus", [(None, None), ("rp2", None), (None, "rp2")])
def test_two_chips_can_share_a_reset(make_bench, script, mcus):
    first = make_bench("BD6583MUV", wires=WIRES, mcu=mcus[0])
    second = make_bench("BD6583MUV", wires={"RSTB": 14, "PWMDRV": 18}, mcu=mcus[1])
    text = "from machine import Pin, PWM\nPin(14, Pin.OUT, value=1)\n"
    first.load(script(text + "for n in (16, 18): PWM(Pin(n), freq=200, duty_u16=32768)"))
    assert first.led_ma == second.led_ma == pytest.approx((10,) * 6, abs=0.01)


def test_a_bench_on_pins_that_are_in_use_is_a_new_board(make_bench, script):
    path = script("import board, pwmio\nlamp = pwmio.PWMOut(board.D16, duty_cycle=65535)")
    benches = []
    for _ in range(2):
        benches.append(make_bench("BD6583MUV", platform="circuitpython", wires={"PWMDRV": 16}))
        firmware = benches[-1].load(path)
    firmware.lamp.duty_cycle = 0
    assert [bench.led_ma[0] for bench in benches] == [20, 0]


@pytest.mark.parametrize(
    ("text", "bus", "broken"),
    [
        (FAST % OTHER_BUS + "light(one, 19)", {}, []),
        ("light(one, 19)\n" + FAST % OTHER_BUS, {}, []),
        (FAST % OTHER_BUS + "light(one, 19)", {"SDA": 4, "SCL": 5}, []),
        (FAST % SAME_BUS + "light(one, 19)", {}, ["bus-too-fast"]),
        ("light(one, 19)\n" + FAST % SAME_BUS, {}, ["bus-too-fast"]),
        (FAST % SAME_BUS, {"SDA": 4, "SCL": 5}, ["bus-too-fast"]),
    ],
)
def test_a_fast_display_counts_only_on_the_chips_bus(script, text, bus, broken):
    run = simulate(script(I2C + text), "BD1606MVV", {"EN": 15, **bus}, devices={0x3C: None})
    assert rules(run) == broken


def test_the_chip_does_not_answer_on_a_bus_that_it_is_not_wired_to(script):
    run = simulate(script(I2C + "light(one, 19)"), "BD1606MVV", {"EN": 15, "SDA": 6, "SCL": 7})
    assert "OSError" in run.crash


@pytest.mark.parametrize(
    ("buses", "milliamps"), [(({}, {}), [10, 20]), (({"SDA": 6}, {"SDA": 4}), [20, 10])]
)
def test_two_pumps_on_two_buses_are_two(make_bench, script, buses, milliamps):
    benches = [make_bench("BD1606MVV", wires={"EN": 14 + n, **buses[n]}) for n in (0, 1)]
    benches[0].load(script(I2C + f"light(one, 19)\nlight(I2C({OTHER_BUS}), 39)"))
    assert [bench.led_ma[0] for bench in benches] == milliamps


def test_a_monkeypatch_that_outlasts_its_bench_is_gone_by_the_next_test(pytester):
    pytester.makepyfile(
        """
        import builtins, time
        BEFORE = builtins.open, time.sleep

        def test_first(monkeypatch, make_bench):
            make_bench("BD6583MUV", platform="linux", wires={})
            monkeypatch.setattr("builtins.open", print)
            monkeypatch.setattr("time.sleep", print)

        def test_next():
            assert (builtins.open, time.sleep) == BEFORE
        """
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=2)
