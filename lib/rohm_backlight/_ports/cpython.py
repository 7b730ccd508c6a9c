"""CPython: its clock, and `smbus2.SMBus`."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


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
