from dataclasses import replace
from types import SimpleNamespace

import pytest
from pytest import approx

from rohm_backlight import BD6583MUV
from rohm_backlight.analog import AnalogDimmer
from rohm_backlight_mock.events import Dac
from support.rigs import ANALOG, SIX_CHANNEL, Hookup

PARTS = [
    *(replace(ANALOG, part=part) for part in SIX_CHANNEL),
    Hookup("BD6586MUV", "ISET", "EN1 PWM", 4),
]


def volts(rig):
    return [event.volts for event in rig.bench.timeline if isinstance(event, Dac)][-1]


@pytest.mark.parametrize("hookup", PARTS, ids=str)
def test_the_dac_table(make_rig, platform, hookup):
    rig = make_rig(hookup, platform, dac={"bits": 12})
    for dac_volts, milliamps in {0.05: 19.4, 0.2: 14.4, 0.4: 7.7, 0.5: 4.4, 0.6: 1, 0.7: 0}.items():
        rig.light.current_ma = milliamps
        assert volts(rig) == approx(dac_volts, abs=0.003)
        assert rig.bench.led_ma == approx([milliamps] * len(hookup.lit), abs=0.06)


@pytest.mark.parametrize(("full_scale", "riset"), [(3.3, 24_000), (0.75, 48_000), (5.5, 19_200)])
def test_the_driver_agrees_with_the_network_over_the_whole_range(make_rig, full_scale, riset):
    rig = make_rig(ANALOG, dac={"bits": 16, "full_scale_volts": full_scale}, riset_ohms=riset)
    light, full_ma = rig.light, 480_000 / riset
    assert volts(rig) == approx(0.7, abs=1e-4)
    assert light.min_current_ma == approx(800 * 0.6 / 470, abs=0.003)
    assert light.max_current_ma == approx(full_ma, abs=0.004)
    for level in range(7000, 65536, 1951):
        light.brightness_u16 = level
        assert light.current_ma == approx(full_ma * level / 65535, abs=0.006)
        assert rig.bench.led_ma[0] == approx(light.current_ma, abs=0.006)


def test_a_coarse_dac_takes_the_nearest_code_and_is_written_once_for_each(make_rig):
    rig = make_rig(ANALOG)  # 8 bits: 12.9 mV, and 0.43 mA, a code
    for asked_ma, code in ((20, 3), (10.06, 26), (10.07, 25), (0.01, 46), (0, 54)):
        rig.light.current_ma = asked_ma
        assert volts(rig) == approx(code * 3.3 / 256)
    rig.light.brightness = 0.3
    rig.news()
    rig.light.brightness_u16 += 1
    assert not rig.moves()


def test_a_dac_that_drops_bits_cannot_pass_the_parts_limit(make_rig):
    rig = make_rig(ANALOG, "circuitpython", dac={"bits": 8}, riset_ohms=19_200)
    rig.light.on()
    assert volts(rig) == approx(2 * 3.3 / 256)
    assert rig.light.max_current_ma == approx(rig.bench.led_ma[0], abs=0.01)


def test_a_dac_of_unknown_resolution_stops_at_the_last_8_bit_code_within_the_limit(make_bench):
    make_bench("BD6583MUV")  # for its virtual time
    at_25_ma = 0.6 + 19_200 * (0.6 / 470_000 - 0.025 / 800)
    for centivolts in range(75, 551):
        dac = SimpleNamespace(value=0)
        BD6583MUV(analog=AnalogDimmer(dac, centivolts / 100), riset_ohms=19_200).on()
        least = at_25_ma / (centivolts / 100) * 65536
        assert dac.value % 256 == 0
        assert least - 1 < dac.value < least + 257.5


def test_the_levels_of_a_16_bit_dac_are_exact():
    dac = SimpleNamespace(value=0)
    light = BD6583MUV(analog=AnalogDimmer(dac, 0.75, bits=16))
    assert dac.value == int(0.7 / 0.75 * 65536)
    for light.brightness_u16 in (65535, 49152, 32768, 16384, 4096, 1):
        amps = 0.020 * light.brightness_u16 / 65535
        ideal = min(0.6 + 24_000 * (0.6 / 470_000 - amps / 800), 0.6)
        assert dac.value == approx(ideal / 0.75 * 65536, abs=1.2)


def test_an_analog_out_of_known_resolution_is_exact(make_bench):
    bench = make_bench("BD6583MUV", platform="circuitpython", straps={"PWMPOW": 1, "PWMDRV": 1})
    light = BD6583MUV(rstb=bench.pin("RSTB"), analog=AnalogDimmer(bench.dac(bits=8), bits=8))
    light.current_ma = 10
    assert bench.led_ma[0] == approx(light.current_ma, abs=0.002)


def test_full_scale_is_3_3_volts_by_default():
    dac = SimpleNamespace(value=0)
    BD6583MUV(analog=AnalogDimmer(dac))
    assert dac.value == int(0.7 / 3.3 * 65536)


def test_analog_and_a_pwm_together_are_refused(make_rig):
    rig = make_rig(ANALOG, build=False)
    with pytest.raises(ValueError, match=r"got \['pwmdrv', 'analog'\]"):
        rig.make(pwmdrv=rig.bench.pwm("PWMDRV"))


def test_a_machine_dac_needs_its_bits(make_bench):
    with pytest.raises(TypeError, match=r"machine\.DAC needs bits=: 8 on an ESP32"):
        AnalogDimmer(make_bench("BD6583MUV").dac())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"bits": 7}, "bits must be an int from 8 to 16,"),
        ({"bits": 8.0}, "bits must be an int"),
        ({"full_scale_volts": 0.7}, r"full_scale_volts must be a number from 0\.75 to 5\.5,"),
    ],
)
def test_bad_numbers_are_refused(make_bench, arguments, words):
    with pytest.raises((TypeError, ValueError), match=words):
        AnalogDimmer(make_bench("BD6583MUV").dac(), **arguments)


def test_what_is_not_a_dac_is_never_driven(make_bench, platform):
    class AnalogIn:
        value = reference_voltage = 0

    class Uart:
        read = write = print

    bench = make_bench("BD6583MUV", platform=platform)
    for device in (bench.pin("RSTB"), bench.pwm("PWMDRV"), AnalogIn(), Uart(), 25):
        with pytest.raises(TypeError, match=r"dac must be an AnalogOut, an MCP4725 or a machine"):
            AnalogDimmer(device, bits=8)


class MCP4725:
    """As MicroPython's usual driver: `write()` takes a code, and says whether it went out."""

    answers = True

    def write(self, code):
        self.volts = code * 3.3 / 4096
        return self.answers

    def read(self):
        raise AssertionError("the driver has no need to read")


def test_micropythons_mcp4725_is_driven_with_12_bits():
    dac = MCP4725()
    light = BD6583MUV(analog=AnalogDimmer(dac))
    light.current_ma = 7.7
    assert dac.volts == approx(0.4, abs=0.002)
    dac.answers = False
    with pytest.raises(OSError, match="the MCP4725 did not answer") as raised:
        light.current_ma = 10
    assert raised.value.errno == 5


def test_an_mcp4725_driver_that_takes_volts_is_refused():
    dac = MCP4725()
    dac.v_ref = 3.3
    with pytest.raises(TypeError, match="takes volts"):
        AnalogDimmer(dac)
