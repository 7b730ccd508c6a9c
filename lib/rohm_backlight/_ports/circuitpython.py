"""CircuitPython's clock, `digitalio` and `busio`, and Blinka's copies of them."""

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
