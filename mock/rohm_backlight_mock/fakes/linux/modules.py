"""The modules by which a Raspberry Pi's script reaches its pins."""

from types import ModuleType

from ...clock import SESSION
from ...clock.patches import make_module
from ..circuitpython.modules import shared_with_blinka
from ..header import BoardPin
from ..stand_in import StandIn
from . import blinka, hardware_pwm, lgpio, pigpio, rpi_gpio
from .smbus import SMBus

try:
    from smbus2 import i2c_msg
except ImportError:  # on Windows
    i2c_msg = StandIn("smbus2.i2c_msg")  # type: ignore[assignment,misc]


def _no_analog(*_: object) -> None:
    raise NotImplementedError(
        "analogio is not supported on a Raspberry Pi, which has no ADC or DAC"
    )


def modules() -> list[ModuleType]:
    gpio = make_module("RPi.GPIO", **rpi_gpio.members())
    return [
        *shared_with_blinka(
            blinka,
            lambda: blinka.I2C(BoardPin("SCL"), BoardPin("SDA")),
            delay_us=lambda microseconds: SESSION.time.standard["sleep"](microseconds / 1e6),
        ),
        make_module("analogio", AnalogOut=_no_analog, AnalogIn=_no_analog),
        make_module("smbus2", SMBus=SMBus, i2c_msg=i2c_msg),
        make_module("smbus", SMBus=SMBus),
        make_module("RPi", GPIO=gpio, __path__=[]),
        gpio,
        pigpio.module(),
        lgpio.module(),
        make_module(
            "rpi_hardware_pwm",
            HardwarePWM=hardware_pwm.HardwarePWM,
            HardwarePWMException=hardware_pwm.HardwarePWMException,
        ),
    ]
