"""MicroPython's pins, PWM, DAC and I2C, with the signatures that its manual gives."""

import errno
import math
from collections.abc import Callable
from typing import Any

from ...clock import SESSION, whole
from ...events import SECOND, Transfer
from ...facts import header_name
from ..hardware import FULL, Net
from ..header import master_on, net_of
from ..host import Bus
from ..sealed import Sealed, SealedPin

UNSET: Any = ...
_ETIMEDOUT = 110
_OUT = 1


def net_behind(pin: object) -> Net:
    if isinstance(pin, bool) or not isinstance(pin, Pin | Net | int | str | tuple):
        raise ValueError(f"invalid pin: {pin!r}")
    return pin._net if isinstance(pin, Pin) else net_of(pin)


def pin_name(pin: object) -> str:
    return pin._net.name if isinstance(pin, Pin) else header_name(pin)


def bus_of(id: object, scl: object, sda: object) -> Bus:
    return Bus(number=id) if scl is None or sda is None else Bus(pin_name(sda), pin_name(scl))


def _bytes(buf: Any) -> bytes:
    """On MicroPython a str is a buffer too."""
    return buf.encode() if isinstance(buf, str) else bytes(memoryview(buf))


class Pin(SealedPin):
    IN, OUT, OPEN_DRAIN = 0, _OUT, 2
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
        self._net = net_behind(id)
        if (mode, pull, value) != (-1, -1, None):
            Pin.init(self, mode, pull, value=value)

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
        if mode != -1:
            net.mode = mode
        elif net.timer.has_pin or (pull == -1 and (value is None or net.mode == self.IN)):
            SESSION.clock.poll()
            return  # only the latch has changed
        pulls = {Pin.PULL_UP: True, Pin.PULL_DOWN: False}
        pulled = net.pull if pull == -1 else pulls.get(pull or 0)
        if net.mode == self.OUT or (net.mode == self.OPEN_DRAIN and not net.latch):
            net.pull = pulled
            net.drive(net.latch)
        else:
            net.release(pulled)

    def value(self, x: object = UNSET, /) -> int | None:
        net = self._net
        if x is UNSET:
            return int(net.read())
        if net.is_unwatched_output and net.mode == _OUT:
            net.latch = net.output = net.level = bool(x)
        else:
            Pin.init(self, value=bool(x))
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
        handler: Callable[["Pin"], object] | None = None,
        trigger: int = IRQ_FALLING | IRQ_RISING,
        *,
        priority: int = 1,
        wake: object = None,
        hard: bool = False,
    ) -> None:
        def on_edge(level: bool) -> None:
            if handler and trigger & (self.IRQ_RISING if level else self.IRQ_FALLING):
                SESSION.clock.interrupt(handler, self)

        self._net.on_edge, self._net.is_unwatched_output = on_edge, False


class Signal(SealedPin):
    def __init__(self, pin_obj: object, /, *args: Any, invert: bool = False, **kwargs: Any) -> None:
        if isinstance(pin_obj, Pin):
            self._pin, self._invert = pin_obj, bool(args[0] if args else invert)
        else:
            self._pin, self._invert = Pin(pin_obj, *args, **kwargs), invert
        self._net = self._pin._net

    def value(self, x: object = UNSET, /) -> int | None:
        if x is UNSET:
            return int(bool(self._pin.value()) != self._invert)
        return self._pin.value(bool(x) != self._invert)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


class PWM(SealedPin):
    """As on rp2, it waits for a frequency, and deinit() freezes the pin where it is."""

    def __init__(
        self,
        dest: object,
        /,
        *,
        freq: int = UNSET,
        duty_u16: int = UNSET,
        duty_ns: int = UNSET,
        invert: bool = UNSET,
    ) -> None:
        self._net = net_behind(dest)
        self._timer = self._net.timer
        self._change(freq, duty_u16, duty_ns, invert)

    def init(
        self,
        *,
        freq: int = UNSET,
        duty_u16: int = UNSET,
        duty_ns: int = UNSET,
        invert: bool = UNSET,
    ) -> None:
        self._change(freq, duty_u16, duty_ns, invert)

    def _change(
        self, freq: int = UNSET, duty_u16: int = UNSET, duty_ns: int = UNSET, invert: bool = UNSET
    ) -> None:
        timer = self._timer
        hertz, duty, high_ns = timer.hertz, self._flip(timer.duty), timer.high_ns
        if freq is not UNSET:
            hertz = self._checked_hertz(whole(freq))
        if duty_ns is not UNSET:
            high_ns = whole(duty_ns)
        if duty_u16 is not UNSET:
            duty, high_ns = whole(duty_u16), None
        elif high_ns is not None:
            duty = min(math.ceil(high_ns * hertz * FULL / SECOND), FULL)
        if not 0 <= duty <= FULL:
            duty = self._out_of_range(duty)
        if invert is not UNSET:
            timer.inverted = invert
        self._set(hertz, self._flip(duty), None if timer.inverted else high_ns)

    def _set(self, hertz: float, duty: int, high_ns: int | None) -> None:
        self._timer.set(hertz, duty, high_ns)

    def _checked_hertz(self, hertz: int) -> int:
        if hertz < self._net.host.mcu.lowest_hertz:
            raise ValueError("freq too small")
        return hertz

    def _out_of_range(self, duty: int) -> int:
        raise ValueError("duty_u16 must be from 0 to 65535")

    def _flip(self, duty: int) -> int:
        return FULL - duty if self._timer.inverted else duty

    def duty(self, value: int = UNSET, /) -> int | None:
        """The 10-bit duty of the ESP32 and ESP8266."""
        if value is UNSET:
            return self._flip(self._timer.read_back()) >> 6
        self._change(duty_u16=whole(value) * FULL // 1023)
        return None

    def freq(self, value: int = UNSET, /) -> int | None:
        if value is UNSET:
            return int(self._timer.hertz)
        self._change(freq=value)
        return None

    def duty_u16(self, value: int = UNSET, /) -> int | None:
        if value is UNSET:
            return self._flip(self._timer.read_back())
        self._change(duty_u16=value)
        return None

    def duty_ns(self, value: int = UNSET, /) -> int | None:
        if value is UNSET:
            period_ns = SECOND / self._timer.hertz if self._timer.hertz else 0
            return round(self._flip(self._timer.read_back()) / FULL * period_ns)
        self._change(duty_ns=value)
        return None

    def deinit(self) -> None:
        self._timer.stop(keep_level=True)


class DAC(Sealed):
    def __init__(self, id: object) -> None:
        self._net = net_behind(id)

    def write(self, value: int) -> None:
        if not 0 <= whole(value) < 2**self._net.dac_bits:
            raise ValueError("value out of range")
        self._net.set_dac(value)


class I2C(Sealed):
    _IS_SOFT = False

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
        self._master = master_on(id, bus_of(id, scl, sda), freq)

    def init(self, *, scl: object = None, sda: object = None, freq: int = 400_000) -> None:
        self._master.hertz = freq

    def _transfer(self, addr: int, out: bytes, wanted: int, stop: bool = True) -> Transfer:
        event = self._master.transfer(addr, out, wanted, stop)
        if event.failure == "timeout":
            raise OSError(_ETIMEDOUT, "ETIMEDOUT")
        if event.failure and not event.acknowledged:
            by_hardware = not self._IS_SOFT and (out or wanted)  # a probe is bit-banged
            number = self._master.host.mcu.nack_errno if by_hardware else errno.ENODEV
            raise OSError(number, errno.errorcode[number])
        if event.failure and not self._IS_SOFT:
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

    _IS_SOFT = True

    def __init__(
        self, scl: object, sda: object, *, freq: int = 400_000, timeout: int = 50_000
    ) -> None:
        I2C.__init__(self, scl, scl=scl, sda=sda, freq=freq)
