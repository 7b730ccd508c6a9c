"""A BH1750 light sensor."""

import time

from machine import I2C

ADDRESS = 0x23
MEASURE_ONCE = b"\x23"


def lux(bus: I2C) -> float:
    bus.writeto(ADDRESS, MEASURE_ONCE)
    time.sleep(0.024)
    return int.from_bytes(bus.readfrom(ADDRESS, 2), "big") / 1.2
