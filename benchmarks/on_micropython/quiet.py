"""Fakes that do next to nothing, and allocate nothing."""

import sys

_LAST_TICK = 0x3FFFFFFF  # written so, it is a small int on every build


class Pin:
    OUT = 1

    def init(self, mode: int, value: bool = False) -> None:
        pass

    def value(self, level: int = 0) -> int:
        return 0


class Pwm:
    def __init__(self, hertz: int = 200) -> None:
        self.hertz = hertz
        self.duty = 0

    def freq(self) -> int:
        return self.hertz

    def duty_u16(self, duty: int = -1) -> int:
        if duty >= 0:
            self.duty = duty
        return self.duty


class Dac:
    def write(self, code: int) -> None:
        pass


class BusioBus:
    """It has what `busio.I2C` has, so Adafruit's drivers take it too."""

    def try_lock(self) -> bool:
        return True

    def unlock(self) -> None:
        pass

    def writeto(self, address: int, buffer: bytes, start: int = 0, end: int = 0) -> int:
        return 2

    def writeto_then_readfrom(self, address: int, out: bytes, into: bytearray, **span: int) -> None:
        into[1] = 0x23  # the AW9523's identity


class Bus(BusioBus):
    """The same, with the method that marks a `machine.I2C`."""

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        buffer[0] = 0


class Clock:
    """Stands in for `time`. It starts just before a 32-bit board's counter wraps."""

    def __init__(self) -> None:
        self.ms = _LAST_TICK - 499

    def advance(self, milliseconds: int) -> None:
        self.ms = (self.ms - _LAST_TICK - 1 + milliseconds) & _LAST_TICK

    def ticks_ms(self) -> int:
        return self.ms

    def sleep_us(self, microseconds: int) -> None:
        pass


def use_virtual_clock() -> Clock:
    """Call this before importing the drivers."""
    clock = Clock()
    sys.modules["time"] = clock  # type: ignore[assignment]
    return clock
