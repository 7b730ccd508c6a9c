"""The screen and its backlight, a BD1606MVV with EN on GP15."""

import st7789
from machine import I2C, SPI, Pin

from rohm_backlight import BD1606MVV

bus = I2C(0, scl=Pin(5), sda=Pin(4))
backlight = BD1606MVV(bus, enable=Pin(15))
screen = st7789.ST7789(SPI(1), 240, 240, dc=Pin(8, Pin.OUT))


def wake(brightness: float) -> None:
    screen.sleep_mode(False)
    backlight.fade_to(brightness, 0.2)


def sleep() -> None:
    backlight.fade_to(0, 1)
    screen.sleep_mode(True)
