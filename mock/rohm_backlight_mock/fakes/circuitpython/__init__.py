"""CircuitPython: its pins and bus, and the modules that are built on them."""

from .io import I2C, AnalogIn, AnalogOut, DigitalInOut, PWMOut

__all__ = ["I2C", "AnalogIn", "AnalogOut", "DigitalInOut", "PWMOut"]
