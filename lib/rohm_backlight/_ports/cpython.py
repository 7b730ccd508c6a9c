"""CPython: its clock and numbers, `smbus2.SMBus`, gpiozero's outputs, and Blinka's timers."""

import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


def other_number(value: object) -> "float | None":
    """Turn a real number such as numpy's into an int or a float, and anything else into None."""
    try:
        from numbers import Integral, Real
    except ImportError:  # a board has no other kind of number
        return None
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    return int(value) if isinstance(value, Integral) else float(value)


class CPythonClock:
    def ticks_ms(self) -> int:
        return time.monotonic_ns() // 1_000_000

    def sleep_us(self, microseconds: int) -> None:
        time.sleep(microseconds / 1_000_000)


class SmBus:
    def __init__(self, i2c: "t.Device", address: int) -> None:
        if getattr(i2c, "fd", 0) is None:
            raise ValueError("i2c is an SMBus that is not open; give its number, as in SMBus(1)")
        self.i2c = i2c
        self.address = address

    def write(self, register: int, value: int) -> None:
        self.i2c.write_byte_data(self.address, register, value)

    def read(self, register: int) -> int:
        return int(self.i2c.read_byte_data(self.address, register))


class GpiozeroPin:
    def __init__(self, name: str, device: "t.Device") -> None:
        if hasattr(device, "pulse"):
            raise TypeError(
                "%s cannot be gpiozero's PWM: it is software-timed, so its pulses can be too "
                "short. Dim with a hardware PWM, and use an OutputDevice for a plain pin" % name
            )
        if not (hasattr(device, "on") and hasattr(device, "pin")):
            raise TypeError("%s must be one gpiozero OutputDevice, not %r" % (name, device))
        self.device = device

    def write(self, level: bool) -> None:
        self.device.value = level

    def find_high(self) -> bool:
        return bool(self.device.value)


def blinka_holds_full(pwm: "t.Device") -> bool:
    """Of Blinka's boards, only a Raspberry Pi up to the 4 is known to hold full duty safely."""
    module = getattr(type(pwm), "__module__", "")
    if module.startswith("adafruit_blinka") and "raspberry_pi" not in module:
        return False
    # A Pi 5 holds it, but can cut a pulse short on the way in or out.
    blinka = sys.modules.get("adafruit_blinka.agnostic")
    return not (blinka and blinka.detector.board.any_raspberry_pi_5_board)
