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


@pytest.mark.parametrize("oscillator_hz", [23e6, 25e6, 27e6])
@pytest.mark.parametrize("hertz", [100, 1000])
def test_a_pca9685s_pulses_are_legal_whatever_its_oscillator(oscillator_hz, hertz):
    bus = Bus(lambda registers, data: None)
    pca = PCA9685(bus)
    pca.frequency = hertz
    count_us = (bus.registers[0xFE] + 1) / oscillator_hz * 1e6
    light = BD6583MUV(pwmpow=pca.channels[0])
    light.brightness_u16 = 1
    assert 50 <= pca.pwm_regs[0][1] * count_us < 75
    light.brightness = 1 - 40e-6 * hertz
    assert 50 <= (4096 - pca.pwm_regs[0][1]) * count_us < 75


def test_with_the_latch_a_slow_pca9685_is_never_off_for_10_ms():
    bus = Bus(lambda registers, data: None)
    pca = PCA9685(bus)
    pca.frequency = 103
    rstb = MCP23008(Bus(lambda registers, data: None)).get_pin(0)
    BD6583MUV(rstb=rstb, pwmpow=pca.channels[0], latch_faults=True).brightness_u16 = 1
    assert 9.8e-3 < (4096 - pca.pwm_regs[0][1]) * (bus.registers[0xFE] + 1) / 23e6 < 10e-3


def test_a_pca9685_whose_frequency_was_never_set_is_refused():
    writes = []
    bus = Bus(lambda registers, data: writes.append(data))
    bus.registers[0xFE] = 0x1E  # as at power-up, which reads as 197 Hz
    channel = PCA9685(bus).channels[0]
    writes.clear()
    with pytest.raises(ValueError, match="PCA9685 is not running; set its frequency first"):
        BD6583MUV(pwmdrv=channel)
    assert not writes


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
