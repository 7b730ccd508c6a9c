"""The ways in which Blinka on a Raspberry Pi differs from CircuitPython.

Its objects are plain Python, so they take any attribute.
"""

from typing import Any

from ...events import Transfer
from ...facts import header_name
from .. import circuitpython
from ..circuitpython.io import DriveMode
from ..header import master_on
from ..host import Bus
from .smbus import BUS_HZ, numbered_bus, transfer


class DigitalInOut(circuitpython.DigitalInOut):
    def switch_to_output(
        self, value: bool = False, drive_mode: DriveMode = DriveMode.PUSH_PULL
    ) -> None:
        super().switch_to_output(False, drive_mode)  # Blinka goes low first
        self.value = value

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "drive_mode" and value is DriveMode.OPEN_DRAIN:
            raise AttributeError("a Raspberry Pi's Pin has no attribute 'OPEN_DRAIN'")
        object.__setattr__(self, name, value)


class PWMOut(circuitpython.PWMOut):
    """Blinka takes floats, and lets any frequency change."""

    _IS_PLAIN_PYTHON = True

    def _set(self, frequency: Any, duty_cycle: Any) -> None:
        self._variable = True
        if not (isinstance(frequency, int | float) and isinstance(duty_cycle, int | float)):
            raise TypeError("frequency and duty_cycle must be int or float")
        super()._set(round(frequency), int(duty_cycle))


class I2C(circuitpython.I2C):
    """Blinka ignores the frequency, and needs no lock."""

    _IS_PLAIN_PYTHON = True

    def __init__(self, scl: object, sda: object, frequency: int = BUS_HZ) -> None:
        is_named = header_name(sda) == "SDA"
        bus = numbered_bus(1) if is_named else Bus(header_name(sda), header_name(scl))
        self._master = master_on(scl, bus, BUS_HZ)

    def _bytes(self, buffer: Any) -> bytes:
        return bytes(buffer)

    def _ready(self) -> None:
        if self._released:
            raise AttributeError("'I2C' object has no attribute '_i2c'")

    def _transfer(self, address: int, out: bytes, wanted: int) -> Transfer:
        self._ready()
        return transfer(self._master, address, out, wanted, selects=not (out and wanted))


BitBangedI2C = I2C
