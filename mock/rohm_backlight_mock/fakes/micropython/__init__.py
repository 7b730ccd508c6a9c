"""MicroPython: the classes that every port has, and each MCU's own `machine` over them."""

from .portable import DAC, I2C, PWM, Pin, Signal, SoftI2C

__all__ = ["DAC", "I2C", "PWM", "Pin", "Signal", "SoftI2C"]
