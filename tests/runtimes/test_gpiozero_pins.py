"""gpiozero's own devices as the drivers' control pins."""

import gpiozero
import pytest
from gpiozero.pins.mock import MockFactory, MockPWMPin

from rohm_backlight import BD1606MVV, BD6583MUV


@pytest.fixture
def factory():
    factory = MockFactory(pin_class=MockPWMPin)
    yield factory
    factory.reset()


@pytest.mark.parametrize("kind", ["OutputDevice", "DigitalOutputDevice", "LED"])
def test_an_output_is_a_control_pin(make_bench, factory, kind):
    bench = make_bench("BD6583MUV", platform="linux", straps={"RSTB": 1, "PWMPOW": 1})
    with getattr(gpiozero, kind)(17, pin_factory=factory) as rstb:
        light = BD6583MUV(rstb=rstb, pwmdrv=bench.pwm("PWMDRV"))
        light.on()
        light.off()
        assert [change.state for change in rstb.pin.states] == [0, 1, 0]


@pytest.mark.parametrize("high", [False, True])
def test_a_chip_is_adopted_only_while_such_a_pin_is_high(make_bench, factory, high):
    bench = make_bench("BD1606MVV", platform="linux", straps={"EN": 1})
    BD1606MVV(bench.i2c()).on()
    with gpiozero.OutputDevice(17, initial_value=high, pin_factory=factory) as enable:
        assert BD1606MVV(bench.i2c(), enable=enable, reset=False).is_on == high
        assert enable.value == high


@pytest.mark.parametrize("kind", ["PWMOutputDevice", "PWMLED"])
@pytest.mark.parametrize("name", ["rstb", "pwmdrv"])
def test_a_software_pwm_is_refused_with_that_reason(factory, kind, name):
    with getattr(gpiozero, kind)(17, pin_factory=factory) as device:
        with pytest.raises(
            TypeError, match=f"{name} cannot be gpiozero's PWM: it is software-timed"
        ):
            BD6583MUV(**{name: device})
        assert device.value == 0


@pytest.mark.parametrize("kind", ["InputDevice", "CompositeOutputDevice"])
def test_any_other_device_is_refused(factory, kind):
    make = getattr(gpiozero, kind)
    part = 17 if kind == "InputDevice" else gpiozero.LED(17, pin_factory=factory)
    with make(part, pin_factory=factory) as device, pytest.raises(TypeError, match="one gpiozero"):
        BD6583MUV(rstb=device)
