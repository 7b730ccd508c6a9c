"""MicroPython's `machine`. Where its ports differ, a comment says which one is followed."""

import errno
import math
from typing import Any

from ..clock import whole
from ..events import SECOND, Transfer
from .hardware import FULL, Master, Net, net_of

_UNSET: Any = ...
_ETIMEDOUT = 110


def _net(pin: object) -> Net:
    return pin._net if isinstance(pin, Pin) else net_of(pin)


def _bytes(buf: Any) -> bytes:
    """On MicroPython a str is a buffer too."""
    return buf.encode() if isinstance(buf, str) else bytes(memoryview(buf))


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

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
        net = self._net
        if value is not None:
            net.latch = bool(value)
        if pull != -1:
            net.pull = pull or 0
        if mode != -1:
            net.mode = mode
        if mode != -1 or (value is not None and net.mode != self.IN):
            # Unless the pin is an output, only a pull-up beats the chip's own pull-down.
            floating = net.mode == self.IN or (net.mode == self.OPEN_DRAIN and net.latch)
            net.drive(net.pull == self.PULL_UP if floating else net.latch)

    def value(self, x: object = _UNSET, /) -> int | None:
        if x is _UNSET:
            return int(self._net.read())
        self.init(value=bool(x))
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(not self._net.latch)

    def irq(
        self,
        handler: object = None,
        trigger: int = IRQ_FALLING | IRQ_RISING,
        *,
        priority: int = 1,
        wake: object = None,
        hard: bool = False,
    ) -> None:
        """Nothing on a bench changes an input, so the handler is never called."""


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
        self._timer = _net(dest).timer
        self.init(freq=freq, duty_u16=duty_u16, duty_ns=duty_ns, invert=invert)

    def init(
        self,
        *,
        freq: int = _UNSET,
        duty_u16: int = _UNSET,
        duty_ns: int = _UNSET,
        invert: bool = _UNSET,
    ) -> None:
        timer = self._timer
        hertz, duty, high_ns = timer.hertz, self._flip(timer.duty), timer.high_ns
        if freq is not _UNSET:
            hertz = whole(freq)
            if hertz < 1:
                raise ValueError("freq too small")
        if duty_ns is not _UNSET:
            high_ns = whole(duty_ns)
        if duty_u16 is not _UNSET:
            duty, high_ns = whole(duty_u16), None
        elif high_ns is not None:
            duty = min(math.ceil(high_ns * hertz * FULL / SECOND), FULL)
        if not 0 <= duty <= FULL:  # as on the ESP32; the others clamp it
            raise ValueError("duty_u16 must be from 0 to 65535")
        if invert is not _UNSET:
            timer.inverted = invert
        timer.set(hertz, self._flip(duty), None if timer.inverted else high_ns)

    def _flip(self, duty: int) -> int:
        return FULL - duty if self._timer.inverted else duty

    def duty(self, value: int = _UNSET, /) -> int | None:
        """The 10-bit duty of the ESP32 and ESP8266."""
        if value is _UNSET:
            return self._flip(self._timer.read_back()) >> 6
        self.init(duty_u16=whole(value) * FULL // 1023)
        return None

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
        event = self._transfer(addr, _bytes(buf), 0, stop)
        return event.acknowledged - 1 if event.failure else len(event.written)

    def writevto(self, addr: int, vector: Any, stop: bool = True, /) -> int:
        return self.writeto(addr, b"".join(map(_bytes, vector)), stop)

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
