"""Adafruit's real drivers as the PWM, pin, DAC and bus, over models of their chips."""

import pytest
from adafruit_mcp230xx.mcp23008 import MCP23008
from adafruit_mcp4725 import MCP4725
from adafruit_pca9685 import PCA9685
from adafruit_tca9548a import TCA9548A
from pytest import approx

from rohm_backlight import BD1606MVV, BD6583MUV, BD6586MUV
from rohm_backlight.analog import AnalogDimmer
from support.rigs import Hookup


class Bus:
    """A `busio.I2C` with one device of registers. `changed` runs after each write."""

    def __init__(self, changed, registers=()):
        self.changed = changed
        self.registers = bytearray(registers).ljust(256, b"\0")
        self.locked = False

    def try_lock(self):
        was_free, self.locked = not self.locked, True
        return was_free

    def unlock(self):
        self.locked = False

    def writeto(self, address, buffer, *, start=0, end=None):
        assert self.locked
        if data := bytes(buffer[start:end]):
            self.registers[data[0] : data[0] + len(data) - 1] = data[1:]
            self.changed(self.registers, data)

    def writeto_then_readfrom(self, address, out, into, *, out_start, out_end, in_start, in_end):
        into[in_start:in_end] = self.registers[out[out_start] :][: in_end - in_start]


@pytest.mark.parametrize("hertz", [100, 200, 1000])
def test_a_pca9685_channel_is_the_pwm(make_bench, hertz):
    bench = make_bench("BD6583MUV", platform="linux", straps={"PWMDRV": 1})
    wire = bench.pwm("PWMPOW")

    def changed(registers, data):
        on, off = (int.from_bytes(registers[at : at + 2], "little") for at in (6, 8))
        wire.frequency = 25e6 / 4096 / (registers[0xFE] + 1)
        wire.duty_cycle = 65535 if on & 0x1000 else (off & 0xFFF) * 16

    pca = PCA9685(Bus(changed))
    pca.frequency = hertz
    with BD6583MUV(rstb=bench.pin("RSTB"), pwmpow=pca.channels[0]) as light:
        for light.brightness in (1e-9, 0.5, 0.992, 1):
            bench.advance(0.02)
            assert bench.led_ma[0] == approx(light.current_ma, abs=0.01)
        assert bench.led_ma[0] == 20
    assert not bench.level("PWMPOW")


def test_an_expanders_pin_is_the_enable(make_bench):
    bench = make_bench("BD1606MVV", platform="linux")
    wire = bench.pin("EN")

    def changed(registers, data):
        wire.value = bool(registers[9] & ~registers[0] & 1 << 3)  # GPIO and IODIR, bit 3

    enable = MCP23008(Bus(changed, b"\xff")).get_pin(3)
    BD1606MVV(bench.i2c(), enable=enable).current_ma = 10
    assert bench.led_ma == (10,) * 6
    with BD1606MVV(bench.i2c(), enable=enable, reset=False) as light:
        assert light.current_ma == 10
    assert not bench.level("EN")


def test_an_mcp4725_is_the_dac(make_bench):
    hookup = Hookup("BD6586MUV", "ISET", "EN1", 4)
    bench = make_bench(hookup.part, platform="linux", straps=hookup.straps)
    wire = bench.dac(bits=12, full_scale_volts=5)

    def changed(registers, data):
        wire.value = int.from_bytes(data, "big") << 4

    light = BD6586MUV(en1=bench.pin("EN1"), analog=AnalogDimmer(MCP4725(Bus(changed)), 5))
    for light.current_ma in (19.4, 14.4, 7.7, 4.4, 1):
        assert bench.led_ma[0] == approx(light.current_ma, abs=0.002)
    assert light.current_ma == approx(1, abs=0.05)


class TestMultiplexer:
    @pytest.fixture
    def wired(self, make_bench):
        """A bench whose chip answers only while channel 2 is switched in."""
        bench = make_bench("BD1606MVV", platform="circuitpython", straps={"EN": 1})
        trunk = bench.i2c()
        trunk.selected, trunk.broken, downstream = 0, None, trunk.writeto

        def writeto(address, buffer, **span):
            if address != 0x70:
                assert trunk.selected == 1 << 2
                return downstream(address, buffer, **span)
            if trunk.broken == buffer[0]:
                raise OSError(5, "EIO")
            trunk.selected = buffer[0]

        trunk.writeto = writeto
        return bench, trunk, BD1606MVV(TCA9548A(trunk)[2])

    def test_a_channel_is_the_bus(self, wired):
        bench, trunk, light = wired
        light.current_ma = 10
        assert (bench.led_ma, light.read_registers()[0]) == ((10,) * 6, 19)
        assert trunk.try_lock()

    def test_a_held_trunk_is_an_error_and_not_a_hang(self, wired):
        _, trunk, light = wired
        trunk.try_lock()
        with pytest.raises(OSError, match="bus lock"):
            light.on()
        assert not trunk.try_lock()

    @pytest.mark.parametrize("broken", [1 << 2, 0])
    def test_a_failure_to_switch_leaves_the_trunk_free(self, wired, broken):
        _, trunk, light = wired
        trunk.broken = broken
        with pytest.raises(OSError, match="no answer"):
            light.on()
        assert trunk.try_lock()
