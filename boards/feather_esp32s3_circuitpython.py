"""Adafruit ESP32-S3 Feather on CircuitPython. Copy this file to CIRCUITPY as wiring.py.

Wire only your own chip's pins, and tie FAILSEL low. The header is labelled with these
names. CircuitPython pulls an ESP32's idle pins up, so fit a 2.2 kOhm pull-down at the
Feather on each control pin, or the light comes on between runs.

No control pin is a strapping pin or the LED's. SDA is GPIO3, a strapping pin that chooses
the JTAG source once an eFuse has been burnt for that; until then its level does not matter.
"""

import board
import busio
import digitalio
import pwmio

PINS = {
    # BD1606MVV
    "SDA": board.SDA,
    "SCL": board.SCL,
    "EN": board.A5,
    # BD6581GU, BD6583MUV-A, BD6592MUV
    "RSTB": board.D5,
    "PWMDRV": board.D6,
    "PWMPOW": board.D9,
    # BD6586MUV
    "EN1": board.D10,
    "EN2": board.D11,
    "PWM": board.D12,
}


def i2c() -> busio.I2C:
    return busio.I2C(PINS["SCL"], PINS["SDA"], frequency=400_000)


def pin(name: str) -> digitalio.DigitalInOut:
    return digitalio.DigitalInOut(PINS[name])


def pwm(name: str, frequency: int = 200) -> pwmio.PWMOut:
    return pwmio.PWMOut(PINS[name], frequency=frequency, duty_cycle=0)
