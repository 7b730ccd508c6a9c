"""An ESP32 board, such as a DevKitC, on MicroPython. Copy this file to it as wiring.py.

Wire only your own chip's pins, and tie FAILSEL low. Headers are labelled with these
GPIO numbers. None is a strapping, JTAG, flash or PSRAM pin, so none is driven at boot.
Do not count on a pull either: fit a 4.7 kOhm pull-down at the ESP32 on each control pin.
"""

from machine import DAC, I2C, PWM, Pin

from rohm_backlight.analog import AnalogDimmer

PINS = {
    # BD1606MVV
    "SDA": 21,
    "SCL": 22,
    "EN": 23,
    # BD6581GU, BD6583MUV-A, BD6592MUV
    "RSTB": 18,
    "PWMDRV": 27,
    "PWMPOW": 19,
    # BD6586MUV
    "EN1": 32,
    "EN2": 33,
    "PWM": 26,
    # Analog dimming: through 24 kOhm to ISET or ISETH
    "ISET": 25,
}


def i2c() -> I2C:
    return I2C(0, scl=Pin(PINS["SCL"]), sda=Pin(PINS["SDA"]), freq=400_000)


def pin(name: str) -> Pin:
    return Pin(PINS[name])


def pwm(name: str, frequency: int = 200) -> PWM:
    # Without duty_u16=0, an ESP32 starts at 50%.
    return PWM(Pin(PINS[name]), freq=frequency, duty_u16=0)


def analog() -> AnalogDimmer:
    return AnalogDimmer(DAC(Pin(PINS["ISET"])), full_scale_volts=3.3, bits=8)
