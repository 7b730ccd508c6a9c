"""Other devices on the chip's bus."""

from typing import Protocol, runtime_checkable


@runtime_checkable
class Device(Protocol):
    def write(self, data: bytes, /) -> object: ...
    def read(self, count: int, /) -> bytes: ...


class Registers:
    """256 plain registers. A write's first byte picks one, and each byte moves on to the next."""

    def __init__(self) -> None:
        self.registers = bytearray(256)
        self._pointer = 0

    def _next(self) -> int:
        register, self._pointer = self._pointer, (self._pointer + 1) % 256
        return register

    def write(self, data: bytes, /) -> None:
        self._pointer = data[0]
        for byte in data[1:]:
            self.registers[self._next()] = byte

    def read(self, count: int, /) -> bytes:
        return bytes(self.registers[self._next()] for _ in range(count))


class Constant:
    """Gives the same bytes to every read, repeated if more are wanted."""

    def __init__(self, answer: bytes) -> None:
        self.answer = answer

    def write(self, data: bytes, /) -> None:
        pass

    def read(self, count: int, /) -> bytes:
        return (self.answer * count)[:count]


def make_device(given: object) -> Device:
    if given is None:
        return Registers()
    if isinstance(given, bytes | bytearray):
        if not given:
            raise ValueError("a device needs at least one byte to answer with")
        return Constant(bytes(given))
    if isinstance(given, Device) and not isinstance(given, type):
        return given
    raise TypeError(
        f"a device is None, bytes, or an object with write(data) and read(count), not {given!r}"
    )
