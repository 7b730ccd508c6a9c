"""Any Raspberry Pi through smbus2. Copy this file beside your program as wiring.py.

smbus2 has no pins, so this serves the BD1606MVV only, with EN tied to the Pi's 3.3 V.
"""

from smbus2 import SMBus

from rohm_backlight_cli.header import Header

PINS = {
    "SDA": 2,  # header pin 3
    "SCL": 3,  # header pin 5
    "EN": "high",  # header pin 1
}

_header = Header()  # it has SIGTERM unwind the program, so that `with` powers the light down


def i2c() -> SMBus:
    return SMBus(1)


def pin(name: str) -> None:
    """A tied pin is None to the drivers."""
    if PINS[name] != "high":
        raise ValueError("%s is not a control pin" % name)
