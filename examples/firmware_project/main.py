"""A button on GP2 wakes the display for five seconds, as bright as the room needs."""

import time

import display
import sensor
from machine import Pin

AWAKE_SECONDS = 5
DIMMEST = 0.1
LUX_FOR_FULL = 300

button = Pin(2, Pin.IN, Pin.PULL_UP)


def loop() -> None:
    while True:
        if not button.value():
            wanted = sensor.lux(display.bus) / LUX_FOR_FULL
            display.wake(min(max(wanted, DIMMEST), 1))
            time.sleep(AWAKE_SECONDS)
            display.sleep()
        time.sleep(0.02)


if __name__ == "__main__":
    loop()
