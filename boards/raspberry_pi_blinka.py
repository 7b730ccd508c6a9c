"""Raspberry Pi 4 and 5 through Blinka. Copy this file beside your program as wiring.py.

Wire only your own chip's pins, and tie FAILSEL low. Blinka turns a pin's own pull-down off, so
fit a 4.7 kOhm pull-down on each. GPIO 18 and 19 have hardware PWM once /boot/firmware/config.txt
holds `dtoverlay=pwm-2chan`; without it Blinka uses software PWM, which breaks the pulse limits.
"""

import os

# Or `import board` stops on a terminal, and offers to install a NeoPixel package.
os.environ.setdefault("BLINKA_SKIP_DEPENDENCY_CHECK", "1")

import board
import busio
import digitalio
import pwmio

from rohm_backlight_cli.header import Header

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
HARDWARE_PWM = (board.D18, board.D19)

# It leaves GPIO 18 and 19 with the PWM, takes back a PWM that a killed program left running,
# and has SIGTERM power the light down.
_header = Header()


def i2c() -> busio.I2C:
    return busio.I2C(PINS["SCL"], PINS["SDA"])


def pin(name: str) -> digitalio.DigitalInOut:
    return _header.output(name, PINS[name])


def pwm(name: str, frequency: int = 200) -> pwmio.PWMOut:
    if PINS[name] not in HARDWARE_PWM:
        raise ValueError(f"{name} has no hardware PWM: wire it to GPIO 18 or 19, and change PINS")
    return _header.pwm(name, PINS[name], frequency)
