import asyncio
import sys
import time
from time import sleep

import pytest

from rohm_backlight_mock import Bench


@pytest.mark.parametrize(
    ("platform", "lasts_us"),
    [("micropython", [0, 1000]), ("circuitpython", [0, 2000]), ("linux", [350, 1600])],
)
def test_sleep_is_as_coarse_as_the_platforms(make_bench, platform, lasts_us):
    bench = make_bench("BD1606MVV", platform=platform)
    for seconds, microseconds in zip((0.00035, 0.0016), lasts_us, strict=True):
        before = bench.time_us
        time.sleep(seconds)
        assert bench.time_us - before == microseconds


@pytest.mark.parametrize(("platform", "microseconds"), [("micropython", 0), ("linux", 400)])
def test_a_boards_asyncio_drops_less_than_a_millisecond(make_bench, platform, microseconds):
    bench = make_bench("BD1606MVV", platform=platform)
    asyncio.run(asyncio.sleep(0.0004))
    assert bench.time_us == pytest.approx(microseconds, abs=1)


def test_every_wait_moves_one_clock(make_bench):
    bench, other = make_bench("BD1606MVV", straps={"EN": 1}), make_bench("BD6583MUV")
    started = time.monotonic(), time.time(), time.ticks_us()
    sleep(3600)  # imported before the bench opened
    time.sleep_ms(2)
    time.sleep_us(3)
    other.advance(1)
    bench.i2c(100_000).writeto(0x66, b"\x00\x01")  # 29 bit times
    assert bench.time_us == other.time_us == 3_601_002_293
    assert time.monotonic() - started[0] == pytest.approx(3601.002293)
    assert time.time() - started[1] == pytest.approx(3601.002293)
    assert time.ticks_diff(time.ticks_us(), started[2]) == 3_601_002_293 % 2**30
    with pytest.raises(TypeError, match="float"):
        time.sleep_us(0.5)


def test_a_bench_can_open_inside_a_running_loop():
    async def main():
        with Bench("BD1606MVV") as bench:
            with pytest.raises(asyncio.TimeoutError):
                await asyncio.wait_for(asyncio.sleep(7200), 3600)
            assert await asyncio.wait_for(asyncio.to_thread(sum, range(10**5)), 60) > 0
        return bench.time_us

    assert asyncio.run(main()) == pytest.approx(3600e6, abs=1000)


def test_a_busy_wait_comes_to_an_end_close_to_its_time(make_bench):
    bench = make_bench("BD1606MVV")
    started = time.ticks_us()
    while time.ticks_diff(time.ticks_us(), started) < 350:
        pass
    assert 350 <= bench.time_us <= 355


def test_circuitpython_has_its_own_time_functions_and_not_micropythons(make_bench):
    bench = make_bench("BD1606MVV", platform="circuitpython")
    from microcontroller import delay_us
    from supervisor import ticks_ms

    assert not hasattr(time, "sleep_us")
    delay_us(65_535_000)
    assert ticks_ms() == 2**29 - 1
    bench.advance(0.001)
    assert ticks_ms() == 0


def test_time_is_real_again_after_an_error(platform):
    before = dict(vars(time)), asyncio.sleep, sleep, sys.modules.get("microcontroller")
    with pytest.raises(KeyError), Bench("BD1606MVV", platform=platform) as bench:  # noqa: PT012
        kept = time.sleep
        raise KeyError
    assert (dict(vars(time)), asyncio.sleep, sleep, sys.modules.get("microcontroller")) == before
    assert "supervisor" not in sys.modules
    kept(0.001)
    assert bench.time_us == 0
