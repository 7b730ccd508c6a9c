"""Test your own code with no hardware: `pytest test_my_backlight.py`.

The `make_bench` fixture comes with the install, and fails a test that breaks a datasheet.
"""

import pytest

from rohm_backlight import BD1606MVV


def night_mode(light):
    """The code under test: dim slowly, and report whether the chip took it."""
    try:
        light.fade_to(0.1, 30)
    except OSError:
        return False
    return True


@pytest.mark.parametrize("platform", ["micropython", "circuitpython", "linux"])
def test_night_mode_ends_at_2_ma(make_bench, platform):
    bench = make_bench("BD1606MVV", platform=platform)
    light = BD1606MVV(bench.i2c(), enable=bench.pin("EN"))
    light.on()
    assert night_mode(light)  # 30 seconds pass at once
    assert bench.led_ma == (2,) * 6


def test_night_mode_reports_a_loose_wire(make_bench):
    bench = make_bench("BD1606MVV")
    light = BD1606MVV(bench.i2c(), enable=bench.pin("EN"))
    light.on()
    bench.inject("nack", transfer=5)
    assert not night_mode(light)
