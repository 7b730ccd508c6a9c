"""A Raspberry Pi: Blinka, smbus2 and the other libraries that reach its pins."""

from .blinka import I2C, DigitalInOut, PWMOut
from .smbus import SMBus

__all__ = ["I2C", "DigitalInOut", "PWMOut", "SMBus"]
