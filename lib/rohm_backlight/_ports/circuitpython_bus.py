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


def _unlock(i2c: "t.Device") -> None:
    i2c.unlock()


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
        self.buffer[0] = register
        if self.trunk:
            # A channel would wait forever for its trunk.
            _lock(self.trunk)
            self.trunk.unlock()
        self._switch(_lock)
        try:
            if read:
                self.device.write_then_readinto(self.buffer, self.buffer, out_end=1, in_start=1)
            else:
                self.device.write(self.buffer)
        finally:
            self._switch(_unlock)

    def _switch(self, action: "t.Switch") -> None:
        try:
            action(self.i2c)
        except BaseException:
            if self.trunk:
                self.trunk.unlock()  # a channel that fails to switch leaves it locked
            raise
