"""Raspberry Pi 4 and 5 through Blinka. Copy this file beside your program as wiring.py.

Wire only your own chip's pins, and tie FAILSEL low. These GPIOs are all pulled down
from reset. GPIO 18 and 19 have hardware PWM once /boot/firmware/config.txt holds
`dtoverlay=pwm-2chan`; without it Blinka uses software PWM, which breaks the pulse limits.
"""

import board
import busio
import digitalio
import pwmio

PINS = {
    # BD1606MVV
    "SDA": board.SDA,  # header pin 3
    "SCL": board.SCL,  # header pin 5
    "EN": board.D17,  # header pin 11
    # BD6581GU, BD6583MUV-A, BD6592MUV
    "RSTB": board.D23,  # header pin 16
    "PWMDRV": board.D18,  # header pin 12
    "PWMPOW": board.D19,  # header pin 35
    # BD6586MUV
    "EN1": board.D19,  # header pin 35
    "EN2": board.D24,  # header pin 18; no hardware PWM
    "PWM": board.D18,  # header pin 12
}


def i2c() -> busio.I2C:
    return busio.I2C(PINS["SCL"], PINS["SDA"])


def pin(name: str) -> digitalio.DigitalInOut:
    return digitalio.DigitalInOut(PINS[name])


def pwm(name: str, frequency: int = 200) -> pwmio.PWMOut:
    return pwmio.PWMOut(PINS[name], frequency=frequency, duty_cycle=0)
