"""`busio.I2C` on CircuitPython and Blinka, through Adafruit's bus device.

`I2CDevice` waits forever for the lock, in its probe and in `with`, so neither is used.
"""

import time

from adafruit_bus_device.i2c_device import I2CDevice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t

_LOCK_TRIES = 100  # 1 ms apart, for another thread to finish its transfer


def _lock(i2c: "t.Device") -> None:
    for _ in range(_LOCK_TRIES):
        if i2c.try_lock():
            return
        time.sleep(0.001)
    raise OSError(16, "the bus is locked")  # EBUSY


class Bus:
    def __init__(self, i2c: "t.Device", address: int) -> None:
        self.i2c = i2c
        self.device = I2CDevice(i2c, address, probe=False)
        self.buffer = bytearray(2)
        # The bus behind a channel of Adafruit's TCA9548A or PCA9546A multiplexer.
        self.trunk = i2c.tca.i2c if hasattr(i2c, "tca") else None

    def write(self, register: int, value: int) -> None:
        self.buffer[1] = value
        self._transfer(register, False)

    def read(self, register: int) -> int:
        self._transfer(register, True)
        return self.buffer[1]

    def _transfer(self, register: int, read: bool) -> None:
        if self.trunk is None:
            self._locked_transfer(register, read)
            return
        # A channel waits forever for its trunk, and keeps it locked if switching fails.
        _lock(self.trunk)
        self.trunk.unlock()
        try:
            self._locked_transfer(register, read)
        except BaseException:
            self.trunk.unlock()
            raise

    def _locked_transfer(self, register: int, read: bool) -> None:
        self.buffer[0] = register
        _lock(self.i2c)
        try:
            if read:
                self.device.write_then_readinto(self.buffer, self.buffer, out_end=1, in_start=1)
            else:
                self.device.write(self.buffer)
        finally:
            self.i2c.unlock()
