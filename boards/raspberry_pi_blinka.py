"""Raspberry Pi 4 and 5 through Blinka. Copy this file beside your program as wiring.py.

Wire only your own chip's pins, and tie FAILSEL low. These GPIOs are all pulled down
from reset. GPIO 18 and 19 have hardware PWM once /boot/firmware/config.txt holds
`dtoverlay=pwm-2chan`; without it Blinka uses software PWM, which breaks the pulse limits.
"""

import os
import time

# Or `import board` stops on a terminal, and offers to install a NeoPixel package.
os.environ.setdefault("BLINKA_SKIP_DEPENDENCY_CHECK", "1")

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
HARDWARE_PWM = (board.D18, board.D19)


class SteadyPWM:
    """A PWM held at none or full duty, which looks like a DigitalInOut to the drivers.

    A real DigitalInOut would take its GPIO from the PWM until the next reboot, and
    any later program that dimmed with that GPIO would stay dark with no error.
    """

    FREQUENCY = 1000

    def __init__(self, name: str) -> None:
        self._pwm = pwm(name, self.FREQUENCY)
        self.direction = digitalio.Direction.OUTPUT

    def switch_to_output(self, value: bool = False) -> None:
        self.value = value

    @property
    def value(self) -> bool:
        return bool(self._pwm.duty_cycle)

    @value.setter
    def value(self, high: bool) -> None:
        self._pwm.duty_cycle = 65535 if high else 0
        time.sleep(2 / self.FREQUENCY)  # a new duty waits for the end of the period

    def deinit(self) -> None:
        self._pwm.deinit()


def i2c() -> busio.I2C:
    return busio.I2C(PINS["SCL"], PINS["SDA"])


def pin(name: str) -> digitalio.DigitalInOut | SteadyPWM:
    if PINS[name] in HARDWARE_PWM:
        return SteadyPWM(name)
    return digitalio.DigitalInOut(PINS[name])


def pwm(name: str, frequency: int = 200) -> pwmio.PWMOut:
    if PINS[name] not in HARDWARE_PWM:
        raise ValueError(f"{name} has no hardware PWM: wire it to GPIO 18 or 19, and change PINS")
    return pwmio.PWMOut(PINS[name], frequency=frequency, duty_cycle=0)
