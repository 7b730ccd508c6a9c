"""CircuitPython's clock, `digitalio`, `busio` and `pwmio`, and Blinka's copies of them."""

import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t

_LOCK_TRIES = 100  # 1 ms apart, for another thread to finish its transfer


class CircuitPythonClock:
    def __init__(self, ticks_ms: "t.Callable[[], int]") -> None:
        from microcontroller import delay_us

        self.ticks_ms = ticks_ms
        self.delay_us = delay_us

    def sleep_us(self, microseconds: int) -> None:
        if microseconds <= 1000:
            self.delay_us(microseconds)
        else:
            # sleep() keeps USB alive, but counts whole ticks and can end one early.
            time.sleep((microseconds // 1000 + 2) / 1000)


class DigitalPin:
    def __init__(self, pin: "t.Device") -> None:
        self.pin = pin
        # The direction is told by its name: an expander's pin needs no `digitalio`.
        self.is_output = "OUTPUT" in str(getattr(pin, "direction", ""))

    def write(self, level: bool) -> None:
        if not self.is_output:
            # Blinka's switch_to_output(True) goes low first, and on a sysfs pin ends low too.
            is_blinka = hasattr(getattr(self.pin, "_pin", None), "init")
            self.pin.switch_to_output(level and not is_blinka)
            self.is_output = True
        self.pin.value = level

    def find_high(self) -> bool:
        return bool(self.pin.value)


class BusioBus:
    """`I2CDevice` waits forever for the lock, in its probe and in `with`, so neither is used."""

    def __init__(self, i2c: "t.Device", address: int) -> None:
        from adafruit_bus_device.i2c_device import I2CDevice

        self.i2c = i2c
        self.device = I2CDevice(i2c, address, probe=False)
        self.buffer = bytearray(2)

    def write(self, register: int, value: int) -> None:
        buffer = self.buffer
        buffer[0] = register
        buffer[1] = value
        if not self.i2c.try_lock():
            self.wait_for_lock()
        try:
            self.device.write(buffer)
        finally:
            self.i2c.unlock()

    def read(self, register: int) -> int:
        buffer = self.buffer
        buffer[0] = register
        self.wait_for_lock()
        try:
            self.device.write_then_readinto(buffer, buffer, out_end=1, in_start=1)
        finally:
            self.i2c.unlock()
        return buffer[1]

    def wait_for_lock(self) -> None:
        for _ in range(_LOCK_TRIES):
            if self.i2c.try_lock():
                return
            time.sleep(0.001)
        raise OSError(16, "EBUSY")


class PwmioTimer:
    error_percent = 0

    def __init__(self, pwm: "t.Device", full_is_steady: bool) -> None:
        self.pwm = pwm
        self.full_is_steady = full_is_steady

    def frequency(self) -> float:
        hertz: float = self.pwm.frequency
        return hertz

    def write(self, duty: int) -> None:
        self.pwm.duty_cycle = duty

    def reads_full(self) -> bool:
        return bool(self.pwm.duty_cycle == 65535)


def open_timer(pwm: "t.Device") -> "t.Timer | None":
    # python-periphery uses the same names for a duty from 0.0 to 1.0.
    if hasattr(pwm, "duty_cycle_ns") or not hasattr(pwm, "frequency"):
        return None
    if not isinstance(pwm.duty_cycle, int):
        return None
    return PwmioTimer(pwm, _full_is_steady(pwm))


def _full_is_steady(pwm: "t.Device") -> bool:
    # Only the platform's own PWMOut is known. A seesaw's has the same name.
    if type(pwm).__name__ != "PWMOut" or hasattr(pwm, "_seesaw"):
        return False
    if sys.implementation.name == "circuitpython":
        return sys.platform.startswith("RP2")  # Espressif's leaves a gap; the rest are not known
    from .cpython import full_is_steady

    return full_is_steady(pwm)
