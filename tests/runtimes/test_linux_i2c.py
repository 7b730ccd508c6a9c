"""Real smbus2, and real Blinka with busdevice, on a fake /dev/i2c-1."""

import sys

import pytest

BUSES = {
    "smbus2": "from smbus2 import SMBus; bus = SMBus(1)",
    "blinka": "import board; bus = board.I2C()",
}


@pytest.fixture(params=BUSES)
def program(request, i2c_dev):
    def run(*lines):
        start = [BUSES[request.param], "from rohm_backlight import BD1606MVV", "try:"]
        end = ["except OSError as error:", " print(error.errno, error.strerror)"]
        text = "\n".join([*start, *(f" {line}" for line in lines), *end])
        return i2c_dev.run(sys.executable, "-c", text).stdout.strip()

    return run


def test_it_lights_fades_reads_and_is_adopted(program, i2c_dev):
    program("light = BD1606MVV(bus)", "light.current_ma = 10", "light.b.fade_to(0.1, 0.05)")
    assert i2c_dev.led_ma == (10, 10, 2, 2, 10, 10)
    assert i2c_dev.writes[:5] == ["03 00", "00 13", "01 13", "02 13", "03 3f"]
    adopt = "light = BD1606MVV(bus, reset=False)"
    assert (
        program(adopt, "print(light.b.current_ma, light.read_registers().hex())") == "2.0 1303133f"
    )


def test_a_nack_keeps_its_errno(program, i2c_dev):
    i2c_dev.ask("bench.inject('nack', transfer=3)")
    assert program("BD1606MVV(bus).on()").startswith("121 BD1606MVV at 0x66: no answer")
    assert not any(i2c_dev.led_ma)


def test_an_address_that_a_kernel_driver_holds_is_named(program, i2c_dev):
    i2c_dev.ask("bench.inject('address-busy')")
    printed = program("BD1606MVV(bus)")
    assert printed.startswith("16 BD1606MVV at 0x66: ")
    assert "kernel driver" in printed
    assert i2c_dev.writes == []
