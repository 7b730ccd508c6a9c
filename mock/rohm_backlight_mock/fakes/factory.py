"""Makes the platform's own object for a net, as a test gets it from its bench."""

from typing import Any

from . import circuitpython, linux, micropython
from .hardware import Net
from .host import Host
from .mcus import ANY_MCU
from .micropython import machine


def _machine(host: Host) -> Any:
    return micropython if host.mcu is ANY_MCU else machine


def _blinka(host: Host) -> Any:
    return linux if host.platform == "linux" else circuitpython


def make_bus(host: Host, hertz: float, soft: bool, blinka: bool) -> Any:
    platform = host.platform
    if (soft and platform != "micropython") or (blinka and platform != "linux"):
        raise ValueError("soft is for the platform 'micropython', and blinka for 'linux'")
    bus: Any
    if platform == "micropython":
        bus = micropython.SoftI2C(host, host) if soft else _machine(host).I2C(host)
    elif platform == "linux" and not blinka:
        bus = linux.SMBus(host)
    else:
        bus = _blinka(host).I2C(host, host)
    bus._master.hertz = hertz
    return bus


def make_pin(net: Net) -> Any:
    """An output, at the level that leaves the chip's side low."""
    if net.host.platform == "micropython":
        return _machine(net.host).Pin(net, micropython.Pin.OUT, value=net.inverted)
    pin = _blinka(net.host).DigitalInOut(net)
    circuitpython.DigitalInOut.switch_to_output(pin, net.inverted)  # Blinka's would go low first
    return pin


def make_pwm(net: Net, hertz: int, duty_u16: int, variable_frequency: bool) -> Any:
    if net.host.platform != "micropython":
        return _blinka(net.host).PWMOut(
            net, duty_cycle=duty_u16, frequency=hertz, variable_frequency=variable_frequency
        )
    frequency = {"freq": hertz} if hertz else {}
    return _machine(net.host).PWM(net, duty_u16=duty_u16, **frequency)


def make_dac(net: Net) -> Any:
    on_micropython = net.host.platform == "micropython"
    dac = micropython.DAC(net) if on_micropython else circuitpython.AnalogOut(net)
    net.set_dac(0)
    return dac
