"""Pins and PWM of MicroPython's `machine`."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


def write_pin(pin: "t.Device", level: bool) -> None:
    if hasattr(pin, "OUT"):
        pin.init(pin.OUT, value=level)  # the level is set before the direction
    else:
        pin.value(level)  # a Signal has no direction to set


def open_pwm(pwm: "t.Device") -> "t.Timer | None":
    if not hasattr(pwm, "freq"):
        return None
    # Before 1.26 the ESP32 stops one count short of full, and its read-back lags by
    # a period. The ESP8266 reads back 65471 while it holds a steady high.
    esp32 = sys.platform == "esp32"
    steady = not esp32 or sys.implementation.version >= (1, 26)
    return pwm.duty_u16, pwm.freq, steady, lambda: esp32 or pwm.duty_u16() in (65535, 65471)
