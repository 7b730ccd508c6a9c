"""Run these with `pytest` in this folder. Any broken rule fails its test, too."""

import pytest


@pytest.fixture
def bench(make_bench):
    return make_bench("BD1606MVV", wires={"EN": 15}, mcu="rp2", stubs=["st7789"])


def press(bench, after):
    bench.set_input(2, 0, after=after)
    bench.set_input(2, 1, after=after + 0.1)


def test_it_stays_dark_until_the_button_is_pressed(bench):
    bench.run(bench.load("main").loop, seconds=60)
    assert bench.led_ma == (0,) * 6


@pytest.mark.parametrize(("reading", "milliamps"), [(0, 2), (180, 10), (400, 20)])
def test_the_button_wakes_it_as_bright_as_the_room_needs(bench, reading, milliamps):
    bench.attach(0x23, reading.to_bytes(2, "big"))
    firmware = bench.load("main")
    press(bench, after=6)
    bench.run(firmware.loop, seconds=7)
    assert bench.led_ma == (milliamps,) * 6


def test_it_goes_back_to_sleep(bench):
    bench.attach(0x23, b"\x01\x90")
    firmware = bench.load("main")
    press(bench, after=1)
    bench.run(firmware.loop, seconds=8)
    assert "LEDs 20 20 20" in bench.report(full=True)
    assert bench.led_ma == (0,) * 6


def test_one_module_by_itself(bench):
    bench.load("display").wake(0.5)
    assert bench.led_ma == (10,) * 6
