"""Picks the port for an I2C bus."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


def open_bus(i2c: "t.Device", address: int) -> "t.Bus":
    if hasattr(i2c, "readfrom_mem_into"):
        from .micropython_bus import Bus
    elif hasattr(i2c, "try_lock") and hasattr(i2c, "writeto"):
        from .circuitpython_bus import Bus  # type: ignore[assignment]
    elif hasattr(i2c, "write_byte_data"):
        from .smbus2_bus import Bus  # type: ignore[assignment]
    else:
        raise TypeError("i2c must be a machine.I2C, busio.I2C or SMBus, not %r" % (i2c,))
    return Bus(i2c, address)
