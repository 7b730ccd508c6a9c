"""What the mock costs."""

import time
import tracemalloc

from rows import Row

from rohm_backlight_mock import Bench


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


def measure() -> list[Row]:
    hour = mock_seconds(1, 3600)
    few, many = (min(mock_seconds(changes, 0.01) for _ in range(3)) for changes in (1000, 10_000))
    memory = mock_bytes(10_000) / mock_bytes(1000)
    return [
        ("Mock: an hour of 10 kHz PWM", f"{hour * 1000:.1f} ms", "", hour < 0.1),
        ("Mock: 10x the changes, time", f"{many / few:.1f}x ({many:.1f} s)", "", many / few < 13),
        ("Mock: 10x the changes, memory", f"{memory:.1f}x", "", memory < 13),
    ]
