"""MicroPython's `machine`. Where its ports differ, a comment says which one is followed."""

import errno
from typing import Any

from ..clock import whole
from ..events import SECOND, Transfer
from .hardware import FULL, Master, Net, Timer, net_of

_UNSET: Any = ...
_ETIMEDOUT = 110


def _net(pin: object) -> Net:
    return pin._net if isinstance(pin, Pin) else net_of(pin)


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2

    def __init__(
        self,
        id: object,
        /,
        mode: int = -1,
        pull: int | None = -1,
        *,
        value: object = None,
        drive: int | None = None,
        alt: int | None = None,
    ) -> None:
        self._net = _net(id)
        self._mode, self._pull, self._latch = self.IN, pull, self._net.level
        self.init(mode, pull, value=value)

    def init(
        self,
        mode: int = -1,
        pull: int | None = -1,
        *,
        value: object = None,
        drive: int | None = None,
        alt: int | None = None,
    ) -> None:
        if value is not None:
            self._latch = bool(value)
        if pull != -1:
            self._pull = pull
        if mode != -1:
            self._mode = mode
        if mode != -1 or (value is not None and self._mode == self.OUT):
            # An open drain cannot raise a pin against the chip's own pull-down.
            self._net.drive(self._latch and self._mode == self.OUT)

    def value(self, x: object = _UNSET, /) -> int | None:
        if x is not _UNSET:
            self.init(value=bool(x))
            return None
        pulled_up = self._mode == self.IN and self._pull == self.PULL_UP
        return int(self._net.read() or pulled_up)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(not self._latch)


class Signal:
    def __init__(self, pin_obj: object, /, *args: Any, invert: bool = False, **kwargs: Any) -> None:
        if isinstance(pin_obj, Pin):
            self._pin, self._invert = pin_obj, bool(args[0] if args else invert)
        else:
            self._pin, self._invert = Pin(pin_obj, *args, **kwargs), invert

    def value(self, x: object = _UNSET, /) -> int | None:
        if x is _UNSET:
            return int(bool(self._pin.value()) != self._invert)
        return self._pin.value(bool(x) != self._invert)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


class PWM:
    """As on rp2, it waits for a frequency, and deinit() freezes the pin where it is."""

    def __init__(
        self,
        dest: object,
        /,
        *,
        freq: int = _UNSET,
        duty_u16: int = _UNSET,
        duty_ns: int = _UNSET,
        invert: bool = _UNSET,
    ) -> None:
        self._timer = Timer(_net(dest))
        self._invert = False
        self.init(freq=freq, duty_u16=duty_u16, duty_ns=duty_ns, invert=invert)

    def init(
        self,
        *,
        freq: int = _UNSET,
        duty_u16: int = _UNSET,
        duty_ns: int = _UNSET,
        invert: bool = _UNSET,
    ) -> None:
        hertz, duty = self._timer.hertz, self._flip(self._timer.duty)
        if freq is not _UNSET:
            hertz = whole(freq)
            if hertz < 1:
                raise ValueError("freq too small")
        if duty_u16 is not _UNSET:
            duty = whole(duty_u16)
        if duty_ns is not _UNSET:
            duty = round(whole(duty_ns) * hertz / SECOND * FULL)
        if not 0 <= duty <= FULL:  # as on the ESP32; the others clamp it
            raise ValueError("duty_u16 must be from 0 to 65535")
        if invert is not _UNSET:
            self._invert = invert
        self._timer.set(hertz, self._flip(duty))

    def _flip(self, duty: int) -> int:
        return FULL - duty if self._invert else duty

    def freq(self, value: int = _UNSET, /) -> int | None:
        if value is _UNSET:
            return int(self._timer.hertz)
        self.init(freq=value)
        return None

    def duty_u16(self, value: int = _UNSET, /) -> int | None:
        if value is _UNSET:
            return self._flip(self._timer.read_back())
        self.init(duty_u16=value)
        return None

    def duty_ns(self, value: int = _UNSET, /) -> int | None:
        if value is _UNSET:
            return round(self._flip(self._timer.read_back()) / FULL * SECOND / self._timer.hertz)
        self.init(duty_ns=value)
        return None

    def deinit(self) -> None:
        self._timer.stop(keep_level=True)


class DAC:
    def __init__(self, id: object) -> None:
        self._net = _net(id)

    def write(self, value: int) -> None:
        if not 0 <= whole(value) < 2**self._net.dac_bits:
            raise ValueError("value out of range")
        self._net.set_dac(value)


class I2C:
    """A silent address gives ENODEV, as on every port but rp2."""

    _HIDES_DATA_NACK = False

    def __init__(
        self,
        id: object = 0,
        /,
        *,
        scl: object = None,
        sda: object = None,
        freq: int = 400_000,
        timeout: int = 50_000,
    ) -> None:
        self._master = Master(id if isinstance(id, Net) else net_of("I2C"), freq)

    def init(self, *, scl: object = None, sda: object = None, freq: int = 400_000) -> None:
        self._master.hertz = freq

    def _transfer(self, addr: int, out: bytes, wanted: int, stop: bool = True) -> Transfer:
        event = self._master.transfer(addr, out, wanted, stop)
        if event.failure == "timeout":
            raise OSError(_ETIMEDOUT, "ETIMEDOUT")
        if event.failure and not event.acknowledged:
            raise OSError(errno.ENODEV, "ENODEV")
        if event.failure and not self._HIDES_DATA_NACK:
            raise OSError(errno.EIO, "EIO")
        return event

    def scan(self) -> list[int]:
        return self._master.scan()

    def writeto(self, addr: int, buf: Any, stop: bool = True, /) -> int:
        event = self._transfer(addr, bytes(memoryview(buf)), 0, stop)
        return event.acknowledged - 1 if event.failure else len(event.written)

    def writevto(self, addr: int, vector: Any, stop: bool = True, /) -> int:
        return self.writeto(addr, b"".join(vector), stop)

    def readfrom(self, addr: int, nbytes: int, stop: bool = True, /) -> bytes:
        return self._transfer(addr, b"", nbytes, stop).read

    def readfrom_into(self, addr: int, buf: Any, stop: bool = True, /) -> None:
        buf[:] = self.readfrom(addr, len(buf), stop)

    def writeto_mem(self, addr: int, memaddr: int, buf: Any, /, *, addrsize: int = 8) -> None:
        self.writevto(addr, (memaddr.to_bytes(addrsize // 8, "big"), buf))

    def readfrom_mem(self, addr: int, memaddr: int, nbytes: int, /, *, addrsize: int = 8) -> bytes:
        buf = bytearray(nbytes)
        self.readfrom_mem_into(addr, memaddr, buf, addrsize=addrsize)
        return bytes(buf)

    def readfrom_mem_into(self, addr: int, memaddr: int, buf: Any, /, *, addrsize: int = 8) -> None:
        read = self._transfer(addr, memaddr.to_bytes(addrsize // 8, "big"), len(buf)).read
        buf[: len(read)] = read


class SoftI2C(I2C):
    """A data byte that goes unacknowledged raises nothing."""

    _HIDES_DATA_NACK = True

    def __init__(
        self, scl: object, sda: object, *, freq: int = 400_000, timeout: int = 50_000
    ) -> None:
        super().__init__(scl, freq=freq)
