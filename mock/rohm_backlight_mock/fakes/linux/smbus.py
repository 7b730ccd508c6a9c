"""smbus2, over the kernel's I2C."""

import ctypes
import errno
from typing import Any

from ...events import Transfer
from ...facts.parts import ADDRESS
from ..hardware import Master
from ..header import master_on
from ..host import Bus

_EREMOTEIO, _ETIMEDOUT = 121, 110  # Linux's numbers, whatever the host's are
BUS_HZ = 100_000  # set by the device tree; no argument changes it
_I2C_M_RD = 1
_BUSES = {"0": Bus("0", "1"), "1": Bus("2", "3")}  # an overlay gives the others their pins


def numbered_bus(number: object) -> Bus:
    name = str(number).removeprefix("/dev/i2c-")
    return _BUSES.get(name, Bus(number=name))


def transfer(
    master: Master, address: int, out: bytes, wanted: int, *, selects: bool, stop: bool = True
) -> Transfer:
    """`selects` is whether the call claims the address first, which a kernel driver blocks."""
    if selects and address == ADDRESS and master.has_fault("address-busy"):
        raise OSError(errno.EBUSY, "Device or resource busy")
    event = master.transfer(address, out, wanted, stop)
    if event.failure == "timeout":
        raise OSError(_ETIMEDOUT, "Connection timed out")
    if event.failure:
        raise OSError(_EREMOTEIO, "Remote I/O error")
    return event


class SMBus:
    """Like the real one, it keeps only the low 8 bits of a value."""

    def __init__(self, bus: object = None, force: bool = False) -> None:
        self.fd: int | None = None
        self.force = force
        if bus is not None:
            self.open(bus)

    def open(self, bus: object) -> None:
        self._master = master_on(bus, numbered_bus(bus), BUS_HZ)
        self.fd = -1

    def close(self) -> None:
        self.fd = None

    def __enter__(self) -> "SMBus":
        return self

    def __exit__(self, exc_type: object, exc_val: object, exc_tb: object) -> None:
        self.close()

    def _send(
        self, address: int, out: list[int], wanted: int, force: bool | None, stop: bool = True
    ) -> bytes:
        if self.fd is None:
            raise TypeError("argument must be an int, or have a fileno() method.")
        selects = not (self.force if force is None else force)
        data = bytes(value & 0xFF for value in out)
        return transfer(self._master, address, data, wanted, selects=selects, stop=stop).read

    def write_quick(self, i2c_addr: int, force: bool | None = None) -> None:
        self._send(i2c_addr, [], 0, force)

    def read_byte(self, i2c_addr: int, force: bool | None = None) -> int:
        return self._send(i2c_addr, [], 1, force)[0]

    def write_byte(self, i2c_addr: int, value: int, force: bool | None = None) -> None:
        self._send(i2c_addr, [value], 0, force)

    def read_byte_data(self, i2c_addr: int, register: int, force: bool | None = None) -> int:
        return self._send(i2c_addr, [register], 1, force)[0]

    def write_byte_data(
        self, i2c_addr: int, register: int, value: int, force: bool | None = None
    ) -> None:
        self._send(i2c_addr, [register, value], 0, force)

    def read_word_data(self, i2c_addr: int, register: int, force: bool | None = None) -> int:
        return int.from_bytes(self._send(i2c_addr, [register], 2, force), "little")

    def write_word_data(
        self, i2c_addr: int, register: int, value: int, force: bool | None = None
    ) -> None:
        self._send(i2c_addr, [register, value, value >> 8], 0, force)

    def read_i2c_block_data(
        self, i2c_addr: int, register: int, length: int, force: bool | None = None
    ) -> list[int]:
        return list(self._send(i2c_addr, [register], length, force))

    def write_i2c_block_data(
        self, i2c_addr: int, register: int, data: list[int], force: bool | None = None
    ) -> None:
        self._send(i2c_addr, [register, *data], 0, force)

    def write_block_data(
        self, i2c_addr: int, register: int, data: list[int], force: bool | None = None
    ) -> None:
        self._send(i2c_addr, [register, len(data), *data], 0, force)

    def i2c_rdwr(self, *i2c_msgs: Any) -> None:
        """Takes smbus2's own `i2c_msg` objects."""
        for message in i2c_msgs:
            stop = message is i2c_msgs[-1]
            if message.flags & _I2C_M_RD:
                data = self._send(message.addr, [], message.len, True, stop)
                ctypes.memmove(message.buf, data, len(data))
            else:
                self._send(message.addr, list(message), 0, True, stop)
