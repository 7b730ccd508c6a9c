"""Raspberry Pi Pico on CircuitPython. Copy this file to CIRCUITPY as wiring.py.

Wire only your own chip's pins, and tie FAILSEL low. CircuitPython lets a Pico's pins float
at start and between runs, so fit a 4.7 kOhm pull-down at the Pico on each control pin.

An RP2040 of revision B0 or B1 lets go of GP15 for 1 ms whenever USB connects. If such a Pico
is plugged in while a BD1606MVV is lit, move EN to another GPIO.
"""

import board
import busio
import digitalio
import pwmio

PINS = {
    # BD1606MVV
    "SDA": board.GP4,  # header pin 6
    "SCL": board.GP5,  # header pin 7
    "EN": board.GP15,  # header pin 20
    # BD6581GU, BD6583MUV-A, BD6592MUV
    "RSTB": board.GP14,  # header pin 19
    "PWMDRV": board.GP16,  # header pin 21
    "PWMPOW": board.GP18,  # header pin 24
    # BD6586MUV
    "EN1": board.GP10,  # header pin 14
    "EN2": board.GP11,  # header pin 15
    "PWM": board.GP12,  # header pin 16
}


def i2c() -> busio.I2C:
    return busio.I2C(PINS["SCL"], PINS["SDA"], frequency=400_000)


def pin(name: str) -> digitalio.DigitalInOut:
    return digitalio.DigitalInOut(PINS[name])


def pwm(name: str, frequency: int = 200) -> pwmio.PWMOut:
    return pwmio.PWMOut(PINS[name], frequency=frequency, duty_cycle=0)
