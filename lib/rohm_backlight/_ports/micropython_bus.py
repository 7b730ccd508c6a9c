"""`machine.I2C` and `SoftI2C`.

SoftI2C raises nothing when a data byte goes unacknowledged, so both directions check.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


class Bus:
    def __init__(self, i2c: "t.Device", address: int) -> None:
        self.i2c = i2c
        self.address = address
        self.buffer = bytearray(2)

    def write(self, register: int, value: int) -> None:
        buffer = self.buffer
        buffer[0] = register
        buffer[1] = value
        if self.i2c.writeto(self.address, buffer) in (0, 1):  # bytes acknowledged
            raise OSError(5, "EIO")

    def read(self, register: int) -> int:
        buffer = bytearray(b"\xff")  # stays so if the read fails; no register holds it
        self.i2c.readfrom_mem_into(self.address, register, buffer)
        if buffer[0] == 0xFF:
            raise OSError(5, "EIO")
        return buffer[0]
