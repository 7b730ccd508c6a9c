"""What the mock costs."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

from rows import Row

from rohm_backlight_mock import Bench, simulate

ENDLESS_FADE = """
from machine import PWM, Pin
from rohm_backlight import BD6583MUV
light = BD6583MUV(rstb=Pin(14), pwmdrv=PWM(Pin(16), freq=200, duty_u16=0))
while True:
    light.fade_to(1, 1)
    light.fade_to(0, 1)
"""
LOOP = """
import board, digitalio, pwmio
digitalio.DigitalInOut(board.D14).switch_to_output(True)
lamp = pwmio.PWMOut(board.D16, frequency=400, duty_cycle=20000)
while True:
    {}
"""
BIT_BANGING = """
import time
from machine import PWM, Pin
Pin(14, Pin.OUT).on()
PWM(Pin(16), freq=1000, duty_u16=32768)
clock, data = Pin(10, Pin.OUT), Pin(11, Pin.OUT)
while True:
    for bit in range(32):
        clock(0); data(bit & 1); clock(1)
    time.sleep_us(400)
"""
TIME_THE_PLUGIN = """
import time, pytest
started = time.process_time()
import rohm_backlight_mock.plugin
print(time.process_time() - started)
"""


def mock_seconds(changes: int, seconds_each: float) -> float:
    started = time.perf_counter()
    with Bench("BD6583MUV", straps={"RSTB": 1, "PWMPOW": 1}) as bench:
        pwm = bench.pwm("PWMDRV", 10_000)
        for change in range(changes):
            pwm.duty_u16(20_000 + change % 20_000)
            bench.advance(seconds_each)
    return time.perf_counter() - started


def mock_bytes(changes: int) -> int:
    tracemalloc.start()
    mock_seconds(changes, 0.01)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def script_seconds(text: str, seconds: float) -> float:
    """The processor time that `simulate` takes for a script, at best."""
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "main.py")
        script.write_text(text)
        taken = []
        for _ in range(3):
            started = time.process_time()
            run = simulate(script, "BD6583MUV", {"RSTB": 14, "PWMDRV": 16}, seconds=seconds)
            taken.append(time.process_time() - started)
            if not (run.ok and run.stopped):
                raise RuntimeError(f"the script did not run to its limit: {run}")
    return min(taken)


def plugin_seconds() -> float:
    command = [sys.executable, "-c", TIME_THE_PLUGIN]
    return min(float(subprocess.check_output(command)) for _ in range(3))


def measure() -> list[Row]:
    hour = mock_seconds(1, 3600)
    few, many = (min(mock_seconds(changes, 0.01) for _ in range(3)) for changes in (1000, 10_000))
    memory = mock_bytes(10_000) / mock_bytes(1000)
    fade, plugin = script_seconds(ENDLESS_FADE, 100), plugin_seconds()
    spin = script_seconds(LOOP.format("pass"), 10)
    rewrite = script_seconds(LOOP.format("lamp.duty_cycle = 20000"), 10)
    banging = script_seconds(BIT_BANGING, 10)
    return [
        ("simulate: 100 s of an endless fade", f"{fade:.1f} s", "", fade < 6.5),
        ("simulate: 10 s of a loop that spins", f"{spin:.2f} s", "", spin < 1.5),
        ("simulate: 10 s of rewriting one duty", f"{rewrite:.2f} s", "", rewrite < 1.5),
        ("simulate: 10 s of bit-banging other pins", f"{banging:.2f} s", "", banging < 2),
        ("Importing the pytest plugin", f"{plugin * 1000:.1f} ms", "", plugin < 0.02),
        ("Mock: an hour of 10 kHz PWM", f"{hour * 1000:.1f} ms", "", hour < 0.1),
        ("Mock: 10x the changes, time", f"{many / few:.1f}x ({many:.1f} s)", "", many / few < 13),
        ("Mock: 10x the changes, memory", f"{memory:.1f}x", "", memory < 13),
    ]
