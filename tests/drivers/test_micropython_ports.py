"""MicroPython's ports, each with the arithmetic and the habits of its own C source."""

from types import SimpleNamespace

import pytest
from pytest import approx

from rohm_backlight import BD1606MVV, BD6583MUV
from rohm_backlight.analog import AnalogDimmer


@pytest.fixture
def run_on(monkeypatch):
    def choose(port, version=(1, 28, 0)):
        firmware = SimpleNamespace(platform=port, implementation=SimpleNamespace(version=version))
        monkeypatch.setattr("rohm_backlight._ports.micropython_pwm.sys", firmware)

    return choose


class Pwm:
    """Keeps its on time by `rule(duty, period)`, and reads back whatever it was asked."""

    def __init__(self, hertz, rule):
        self.hertz, self.rule, self.period_ns = hertz, rule, 10**9 // hertz

    def freq(self):
        return self.hertz

    def duty_u16(self, duty=None):
        if duty is not None:
            self.asked, self.high_ns = duty, self.rule(duty, self.period_ns)
        return self.asked

    def duty_ns(self, nanoseconds):
        self.high_ns = nanoseconds


def overflowing(duty, period):
    return duty * period % 2**32 // 65535


@pytest.mark.parametrize("port", ["samd", "mimxrt"])
@pytest.mark.parametrize(("version", "divisor"), [((1, 24, 1), 65536), ((1, 25, 0), 65535)])
def test_a_port_that_echoes_full_duty_makes_no_short_gap(run_on, port, version, divisor):
    run_on(port, version)
    pwm = Pwm(200, lambda duty, period: duty * period // divisor)
    BD6583MUV(pwmdrv=pwm).on()
    assert pwm.period_ns - pwm.high_ns == (0 if divisor == 65535 else approx(25_000, abs=500))


@pytest.mark.parametrize("hertz", [95, 200, 10_000])
def test_zephyr_gets_true_duties_although_its_duty_u16_overflows(run_on, hertz):
    assert round(overflowing(int(0.8 * 65535), 5_000_000), -2) == 2200
    run_on("zephyr")
    pwm = Pwm(hertz, overflowing)
    light = BD6583MUV(pwmdrv=pwm)
    assert pwm.high_ns == 0
    for light.brightness_u16 in (1, 1023, 26_214, 32_768, 52_428, 65_535):
        assert pwm.high_ns == approx(pwm.period_ns * light.current_ma / 20, rel=2e-5, abs=4)
        assert 20_000 <= pwm.high_ns <= pwm.period_ns - 20_000


def test_zephyr_with_no_frequency_is_told_to_set_one(run_on):
    run_on("zephyr")
    with pytest.raises(ValueError, match="runs at 0 Hz; set its frequency"):
        BD6583MUV(pwmdrv=SimpleNamespace(freq=int, duty_u16=print))


def test_a_renesas_ra_is_refused_a_pwm_and_its_dac_is_taken(run_on):
    run_on("renesas-ra")
    with pytest.raises(ValueError, match="Renesas RA's PWM overflows"):
        BD6583MUV(pwmdrv=Pwm(200, overflowing))
    codes = []
    dac = SimpleNamespace(write=codes.append, read=print, write_mv=print, read_mv=print)
    BD6583MUV(analog=AnalogDimmer(dac, bits=12)).current_ma = 7.7
    assert codes[-1] * 3.3 / 4096 == approx(0.4, abs=0.002)


class Signal:
    def __init__(self, pin):
        self.value = pin.value
        self.on = lambda: pin.value(1)


class Pin:
    """A pad on a wire that rests at `rest`. As on a board, `init()` replaces the old mode."""

    IN, OUT, OPEN_DRAIN = "IN", "OUT", "OPEN_DRAIN"

    def __init__(self, printed, mode, rest=0, latch=0):
        self.printed, self.mode, self.rest, self.latch = printed, mode, rest, latch
        self.inits = []

    def __repr__(self):
        return self.printed.format(self.mode)

    def init(self, mode, value=None):
        self.inits.append(mode)
        self.mode = mode
        self.latch = self.latch if value is None else value

    @property
    def wire(self):
        driven = self.mode == "OUT" or (self.mode == "OPEN_DRAIN" and not self.latch)
        return int(self.latch if driven else self.rest)

    def value(self, level=None):
        if level is not None:
            self.latch = level
        return 0 if self.mode == "ALT" else self.wire  # an RP2350's input is off after a reset


RP2, STM32, ESP32 = "Pin(GPIO5, mode={})", "Pin(Pin.cpu.A5, mode=Pin.{})", "Pin(5)"
every_style = pytest.mark.parametrize("printed", [RP2, STM32, ESP32])


def lit_pump(pin):
    """A BD1606MVV at 5 mA, which answers only while EN is high. It notes what is written."""

    def writeto(address, data):
        assert pin.wire
        bus.writes.append(bytes(data))

    def readfrom_mem_into(address, register, buffer):
        assert pin.wire
        buffer[0] = (9, 9, 9, 0x3F)[register]

    bus = SimpleNamespace(writeto=writeto, readfrom_mem_into=readfrom_mem_into, writes=[])
    return bus


@every_style
@pytest.mark.parametrize("mode", ["OPEN_DRAIN", "OUT"])
def test_an_output_keeps_its_mode_and_so_its_pull_and_drive(printed, mode):
    pin = Pin(printed, mode, rest=1)
    light = BD1606MVV(lit_pump(pin), enable=pin)
    assert pin.wire == 0
    light.on()
    assert (pin.wire, pin.inits) == (1, [])


@pytest.mark.parametrize("printed", [RP2, STM32])
def test_an_open_drain_is_never_driven_into_a_rail_that_is_off(printed):
    pin = Pin(printed, "OPEN_DRAIN", rest=0)
    BD6583MUV(rstb=pin, pwmdrv=Pwm(200, min)).on()
    assert (pin.wire, pin.inits) == (0, [])


def test_an_open_drain_that_rises_slowly_is_given_time():
    pin = Pin(ESP32, "OPEN_DRAIN", rest=1)
    readings = iter([0] * 10 + [1])  # one after the fall, and nine of the rise
    pin.value = lambda *level: None if level else next(readings)
    BD6583MUV(rstb=pin, pwmdrv=Pwm(200, min)).on()
    assert pin.inits == []


@every_style
@pytest.mark.parametrize("mode", ["IN", "ALT", "ALT_OPEN_DRAIN"])
def test_any_other_pin_is_made_an_output_once(printed, mode):
    pin = Pin(printed, mode)
    light = BD6583MUV(rstb=pin, pwmdrv=Pwm(200, min))
    assert pin.mode == ("OUT" if printed != ESP32 else mode)  # there, when it first fails to follow
    for level in (1, 0, 1):
        light.toggle()
        assert (pin.wire, pin.inits) == (level, ["OUT"])


def test_a_lit_chip_is_adopted_through_an_rp2350s_bare_pin():
    pin = Pin(RP2, "ALT", rest=1)
    bus = lit_pump(pin)
    light = BD1606MVV(bus, enable=pin, reset=False)
    assert (light.current_ma, bus.writes, pin.inits) == (5, [], ["IN"])
    light.off()
    assert pin.wire == 0


@every_style
@pytest.mark.parametrize("mode", ["IN", "OUT"])
def test_a_chip_whose_en_is_low_is_not_taken_for_lit(printed, mode):
    pin = Pin(printed, mode)
    bus = lit_pump(pin)
    assert not BD1606MVV(bus, enable=pin, reset=False).is_on
    assert (bus.writes, pin.wire) == ([b"\x03\x00"], 0)
    assert mode == "IN" or not pin.inits


def test_a_signal_round_an_input_is_an_error_and_not_a_dark_light():
    light = BD6583MUV(rstb=Signal(Pin(RP2, "IN")), pwmdrv=Pwm(200, min))
    with pytest.raises(ValueError, match="rstb does not follow its Signal; make its Pin an output"):
        light.on()
    assert not light.is_on
