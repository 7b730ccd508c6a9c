"""Raspberry Pi Pico on MicroPython. Copy this file to the board as wiring.py.

Wire only your own chip's pins, and tie FAILSEL low. These GPIOs are all pulled
down from reset, so the light stays dark at boot.
"""

from machine import I2C, PWM, Pin

PINS = {
    # BD1606MVV
    "SDA": 4,  # header pin 6
    "SCL": 5,  # header pin 7
    "EN": 15,  # header pin 20
    # BD6581GU, BD6583MUV-A, BD6592MUV
    "RSTB": 14,  # header pin 19
    "PWMDRV": 16,  # header pin 21
    "PWMPOW": 18,  # header pin 24
    # BD6586MUV
    "EN1": 10,  # header pin 14
    "EN2": 11,  # header pin 15
    "PWM": 12,  # header pin 16
}


def i2c() -> I2C:
    return I2C(0, scl=Pin(PINS["SCL"]), sda=Pin(PINS["SDA"]), freq=400_000)


def pin(name: str) -> Pin:
    return Pin(PINS[name])


def pwm(name: str, frequency: int = 200) -> PWM:
    return PWM(Pin(PINS[name]), freq=frequency, duty_u16=0)
