"""Threads, handlers, boot.py, sleep modes and resets all count."""

import threading

import pytest

from support.scripts import rules

LAMP = """\
import machine, micropython, time
from machine import PWM, Pin, Timer
lamp = PWM(Pin(16), freq=200, duty_u16=20000)
def glitch(*_):
    lamp.duty_u16(9)
"""
PI_LAMP = """\
import board, pwmio, queue, threading, time
lamp = pwmio.PWMOut(board.D16, frequency=200, duty_cycle=20000)
def glitch(*_):
    lamp.duty_cycle = 9
"""
FOREVER = "\nwhile True: time.sleep(0.5)"
BUTTON = "Pin(2, Pin.IN, Pin.PULL_UP)"


@pytest.mark.parametrize(
    "text",
    [
        LAMP + "import _thread\n_thread.start_new_thread(lambda: glitch(time.sleep(1)), ())",
        LAMP
        + "import _thread\n_thread.start_new_thread(lambda: glitch(time.sleep(1)), ())"
        + FOREVER,
        LAMP + "import _thread\ndef spin():\n while True: pass\n"
        "_thread.start_new_thread(spin, ())\ntime.sleep(1)\nglitch()",
        LAMP + "Timer(mode=Timer.ONE_SHOT, period=1000, callback=glitch)",
        LAMP + f"{BUTTON}.irq(lambda pin: micropython.schedule(glitch, 0))",
        LAMP + f"{BUTTON}.irq(glitch)\nstate = machine.disable_irq()\nmachine.enable_irq(state)",
        LAMP + f"{BUTTON}\nmachine.lightsleep()\nglitch()",
        LAMP
        + f"import asyncio\nflag = asyncio.ThreadSafeFlag()\n{BUTTON}.irq(lambda _: flag.set())\n"
        "async def main():\n await flag.wait()\n glitch()\nasyncio.run(main())",
        PI_LAMP + "threading.Timer(1, glitch).start()",
        PI_LAMP + "import os, select\nselect.select([], [], [], 1)\nglitch()\nos._exit(0)",
        PI_LAMP + "import atexit\nfrom concurrent.futures import ThreadPoolExecutor as Pool\n"
        "pool = Pool()\npool.submit(time.sleep, 1)\natexit.register(glitch)",
        PI_LAMP + "import signal\nsignal.signal(signal.SIGALRM, glitch)\nsignal.alarm(1)" + FOREVER,
        PI_LAMP + "from datetime import datetime\nstart = datetime.now()\n"
        "while (datetime.now() - start).seconds < 1: time.sleep(0.25)\nglitch()",
        PI_LAMP + "import keypad\nkeys = keypad.Keys([board.D2], value_when_pressed=False)\n"
        "while not (event := keys.events.get()): time.sleep(0.25)\nif event.pressed: glitch()",
        PI_LAMP
        + "threading.Thread(target=lambda: glitch(time.sleep(1)), daemon=True).start()"
        + FOREVER,
        PI_LAMP + "jobs = queue.Queue()\nthreading.Thread(target=lambda: jobs.get()()).start()\n"
        "threading.Event().wait(1)\njobs.put(glitch)",
        PI_LAMP + "from concurrent.futures import ThreadPoolExecutor\n"
        "with ThreadPoolExecutor() as pool:\n pool.submit(time.sleep, 1).add_done_callback(glitch)",
        PI_LAMP + "import asyncio\nasync def main():\n await asyncio.to_thread(time.sleep, 1)\n"
        " glitch()\nasyncio.run(main())",
        PI_LAMP + "import atexit\natexit.register(glitch)\ntime.sleep(1)",
        "import alarm, board, pwmio, time\nlamp = pwmio.PWMOut(board.D16)\n"
        "late = alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 9)\n"
        "press = alarm.pin.PinAlarm(board.D2, value=False, pull=True)\n"
        "assert alarm.light_sleep_until_alarms(late, press) is press\nlamp.duty_cycle = 9",
    ],
)
def test_a_short_pulse_from_the_background_is_found_at_its_time(dim, text):
    threads = threading.active_count()
    run = dim(text, seconds=2, inputs=["2=low@1s"])
    assert (rules(run), run.findings[0].time_s) == (["pulse-too-short"], 1)
    assert threading.active_count() == threads


def test_a_daemon_thread_ends_with_its_script(dim):
    assert dim(
        PI_LAMP + "threading.Thread(target=lambda: glitch(time.sleep(1)), daemon=True).start()"
    ).ok


@pytest.mark.parametrize(
    "text",
    [
        LAMP + "import _thread\n_thread.start_new_thread(lambda: 1 / 0, ())" + FOREVER,
        LAMP + "Timer(period=10, callback=lambda _: 1 / 0)",
        PI_LAMP + "threading.Timer(1, lambda: 1 / 0).start()",
    ],
)
def test_a_crash_in_the_background_counts_once(dim, text):
    run = dim(text, seconds=2)
    assert (run.crash.count("ZeroDivisionError"), run.ok) == (1, False)


def test_threads_take_turns_in_the_same_order_every_time(dim, capsys):
    text = PI_LAMP + (
        "lock = threading.Lock()\n"
        "def work(name, pause):\n"
        "    for _ in range(3):\n"
        "        with lock:\n"
        "            print(name, end='')\n"
        "            time.sleep(0.01)\n"
        "        time.sleep(pause)\n"
        "workers = [threading.Thread(target=work, args=job) for job in (('a', 0.1), ('b', 0.03))]\n"
        "for each in workers: each.start()\n"
        "for each in workers: each.join()\n"
        "print('.', end='')"
    )
    assert all(dim(text).ok for _ in range(5))
    assert capsys.readouterr().out == "abbbaa." * 5


def test_a_thread_that_catches_everything_still_ends_and_moves_no_wire(dim):
    text = LAMP + (
        "import _thread\ndef stubborn():\n while True:\n  try: time.sleep(1)\n  except: glitch()\n"
        "_thread.start_new_thread(stubborn, ())"
    )
    run = dim(text)
    assert (run.ok, run.stopped) == (True, True)


def test_the_schedulers_queue_is_eight_deep(dim):
    text = (
        LAMP
        + "Timer(period=5, callback=lambda _: [micropython.schedule(id, n) for n in range(%d)])"
    )
    assert dim(text % 8, seconds=0.1).ok
    assert "schedule queue full" in dim(text % 9, seconds=0.1).crash


def test_boot_py_runs_first(dim, script):
    script(LAMP + "glitch()\ntime.sleep_ms(20)", "boot.py")
    run = dim("lamp.duty_u16(20000)")  # MicroPython's shares its names with main.py
    assert (rules(run), run.findings[0].line) == (["pulse-too-short"], "boot.py:5")
    text = "import board, pwmio\npwmio.PWMOut(board.D16, frequency=%d, duty_cycle=20000)"
    script(text % 40, "boot.py")
    assert rules(dim(text % 200)) == ["pwm-frequency"]


@pytest.mark.parametrize("call", ["deepsleep(1000)", "reset()", "soft_reset()"])
def test_a_reset_ends_the_run_and_says_so(dim, call):
    text = LAMP + "time.sleep(0.5)\nlamp.duty_u16(%d)\ntime.sleep(0.5)\n"
    text += f"try: machine.{call}\nfinally: glitch()"
    run = dim(text % 0)
    assert (run.ok, run.stopped) == (True, False)
    assert run.notes[1:] == [f"The run ended at {call.partition('(')[0]}(), after 1 s."]
    assert "The LEDs were lit" in dim(text % 20000).notes[2]


def test_light_sleep_lasts_its_time_and_is_noted_while_dimmed(dim):
    run = dim(LAMP + "machine.lightsleep(3000)")
    assert (run.bench.time_us, "A timer can stop in light sleep" in run.notes[1]) == (3e6, True)
    run = dim(LAMP + "time.sleep(1)\nlamp.duty_u16(0)\nmachine.lightsleep()")
    assert (run.ok, run.notes[1:]) == (True, ["Stopped after 10 s of virtual time."])
