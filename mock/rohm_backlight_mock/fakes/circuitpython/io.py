"""CircuitPython's `digitalio`, `pwmio`, `analogio` and `busio`."""

import errno
import sys
from enum import Enum
from typing import Any, TypeVar
from weakref import ref

from ...clock import SESSION, whole
from ...events import Transfer
from ...facts import header_name
from ..hardware import FULL, Net
from ..header import BoardPin, Header, master_on, net_of, newest_header
from ..host import Bus, Host
from ..mcus import ANY_MCU, rp2_has_bus_on, rp2_slice
from ..sealed import Sealed, SealedPin

_Self = TypeVar("_Self", bound="_Resource")
_ETIMEDOUT = 116

Direction = Enum("Direction", ["INPUT", "OUTPUT"])
DriveMode = Enum("DriveMode", ["PUSH_PULL", "OPEN_DRAIN"])
Pull = Enum("Pull", ["UP", "DOWN"])


def _u16(name: str, value: object) -> int:
    if not 0 <= (checked := whole(value)) <= FULL:
        raise ValueError(f"{name} must be 0-65535")
    return checked


def _free_net(pin: object) -> Net:
    if not isinstance(pin, BoardPin | Net):
        raise TypeError(f"pin must be of type Pin, such as board.D5, not {type(pin).__name__}")
    net = net_of(pin)
    if net.owner and net.host.platform == "circuitpython":
        raise ValueError(f"{pin} in use")
    return net


def _is_an_rp2s(pin: object, host: Host) -> bool:
    """Only its boards call a pin GP0."""
    by_name = host.mcu is ANY_MCU and str(pin).removeprefix("GP").isdigit()
    return host.platform == "circuitpython" and (host.mcu.name == "rp2" or by_name)


def collect() -> None:
    """`gc.collect()` ends each PWM that nothing refers to any more."""
    for net in newest_header().nets.values():
        if net.owner and net.owner() is None and net.timer.has_pin:
            net.host.log.note(f"The PWM on pin {net.name} was collected, as nothing kept it.")
            net.owner = None
            _end_pwm(net)


def _let_go(net: Net) -> None:
    """An ESP32 pulls a pin up once it is let go. On the others it floats."""
    net.release(True if net.host.mcu.name == "esp32" else None)


def _end_pwm(net: Net) -> None:
    if net.host.mcu.name != "esp32":
        net.timer.stop(keep_level=False)
    _let_go(net)


class _Resource(Sealed):
    _released = False

    def _check(self) -> None:
        if self._released:
            raise ValueError("Object has been deinitialized and can no longer be used.")

    def _release(self) -> None:
        """Let go of the hardware."""

    def deinit(self) -> None:
        if not self._released:
            self._released = True
            self._release()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()


class _OnPin(_Resource, SealedPin):
    def _claim(self, net: Net) -> None:
        self._net, net.owner = net, ref(self)

    def deinit(self) -> None:
        if not self._released:
            self._net.owner = None
        super().deinit()

    def _release(self) -> None:
        _let_go(self._net)


class DigitalInOut(_OnPin):
    def __init__(self, pin: object) -> None:
        self._claim(_free_net(pin))
        self._drive_mode = DriveMode.PUSH_PULL
        self.switch_to_input()

    def switch_to_input(self, pull: Pull | None = None) -> None:
        self._check()
        self._direction, self.pull = Direction.INPUT, pull

    def switch_to_output(
        self, value: bool = False, drive_mode: DriveMode = DriveMode.PUSH_PULL
    ) -> None:
        self._direction, self.drive_mode = Direction.OUTPUT, drive_mode
        self.value = value

    @property
    def drive_mode(self) -> DriveMode:
        return self._drive_mode

    @drive_mode.setter
    def drive_mode(self, drive_mode: DriveMode) -> None:
        if self._direction is Direction.INPUT and self._net.host.platform == "circuitpython":
            raise AttributeError("Drive mode not used when direction is input.")
        self._drive_mode = drive_mode

    @property
    def pull(self) -> Pull | None:
        return self._pull

    @pull.setter
    def pull(self, pull: Pull | None) -> None:
        if self._direction is Direction.OUTPUT:
            raise AttributeError("Pull not used when direction is output.")
        if not isinstance(pull, Pull | None):
            raise TypeError("pull must be of type Pull or None")
        self._pull = pull
        self._net.release(None if pull is None else pull is Pull.UP)

    @property
    def direction(self) -> Direction:
        return self._direction

    @direction.setter
    def direction(self, direction: Direction) -> None:
        if direction is Direction.OUTPUT:
            self.switch_to_output()
        elif direction is Direction.INPUT:
            self.switch_to_input()
        else:
            raise ValueError("Invalid direction")

    @property
    def value(self) -> bool:
        self._check()
        return self._net.read()

    @value.setter
    def value(self, value: bool) -> None:
        self._check()
        if self._direction is Direction.INPUT:
            raise AttributeError("Cannot set value when direction is input.")
        if value and self._drive_mode is DriveMode.OPEN_DRAIN:
            self._net.release()
        else:
            self._net.drive(value)


class PWMOut(_OnPin):
    def __init__(
        self,
        pin: object,
        *,
        duty_cycle: int = 0,
        frequency: int = 500,
        variable_frequency: bool = False,
    ) -> None:
        net = _free_net(pin)
        self._timer, self._variable = net.timer, variable_frequency
        if net.host.platform == "circuitpython":
            frequency, duty_cycle = whole(frequency), whole(duty_cycle) & FULL
        if isinstance(net.host, Header) and _is_an_rp2s(pin, net.host):
            self._check_slice(net, net.host, frequency)
        self._set(frequency, duty_cycle)
        self._claim(net)

    def _check_slice(self, net: Net, header: Header, frequency: int) -> None:
        for other in header.nets.values():
            if not (other.owner and other.timer.has_pin):
                continue
            if not other.name.isdigit() or rp2_slice(other.name) != rp2_slice(net.name):
                continue
            if int(other.name) % 2 == int(net.name) % 2:
                raise RuntimeError(f"Internal resource(s) in use: GP{other.name} has that output")
            is_variable = self._variable or getattr(other.owner(), "_variable", False)
            if is_variable or other.timer.hertz != frequency:
                raise ValueError(f"Invalid frequency: GP{other.name} must share a fixed one")

    def _set(self, frequency: Any, duty_cycle: Any) -> None:
        self._check()
        if whole(frequency) < 1:
            raise ValueError("Invalid frequency")
        self._timer.set(frequency, _u16("duty_cycle", duty_cycle))

    def _release(self) -> None:
        _end_pwm(self._net)

    @property
    def duty_cycle(self) -> int:
        self._check()
        return self._timer.read_back()

    @duty_cycle.setter
    def duty_cycle(self, duty_cycle: int) -> None:
        self._set(self._timer.hertz, duty_cycle)

    @property
    def frequency(self) -> int:
        self._check()
        return int(self._timer.hertz)

    @frequency.setter
    def frequency(self, frequency: int) -> None:
        if not self._variable:
            raise AttributeError("Invalid variable_frequency")
        self._set(frequency, self._timer.duty)


class AnalogOut(_OnPin):
    def __init__(self, pin: object) -> None:
        self._claim(_free_net(pin))
        if self._net.host.mcu.name == "rp2":
            raise NotImplementedError("No DAC on chip")

    def _write(self, value: int) -> None:
        self._check()
        self._net.set_dac(_u16("value", value) >> 16 - self._net.dac_bits)

    def _release(self) -> None:
        pass

    value = property(None, _write)  # it cannot be read


class AnalogIn(_OnPin):
    def __init__(self, pin: object) -> None:
        self._claim(_free_net(pin))

    @property
    def value(self) -> int:
        self._check()
        return round(self._net.read_fraction() * FULL)

    @property
    def reference_voltage(self) -> float:
        return self._net.host.logic_volts


class I2C(_Resource):
    _HAS_CONTROLLER = True
    _locked = False
    _nets: tuple[Net, ...] = ()

    def __init__(
        self, scl: object, sda: object, *, frequency: int = 100_000, timeout: int = 255
    ) -> None:
        bus = Bus(header_name(sda), header_name(scl))
        self._master = master_on(scl, bus, frequency)
        if isinstance(scl, Host):
            return
        nets = _free_net(scl), _free_net(sda)
        is_fixed = self._HAS_CONTROLLER and _is_an_rp2s(scl, nets[0].host)
        if is_fixed and not rp2_has_bus_on(bus.sda, bus.scl):
            raise ValueError("Invalid pins")
        self._nets = nets
        for net in nets:
            net.owner = ref(self)

    def _release(self) -> None:
        for net in self._nets:
            net.owner = None

    def try_lock(self) -> bool:
        self._check()
        if self._locked or self._master.has_fault("bus-lock"):
            SESSION.clock.poll()
            return False
        self._locked = True
        return True

    def unlock(self) -> None:
        self._locked = False

    def _ready(self) -> None:
        self._check()
        if not self._locked:
            raise RuntimeError("Function requires lock")

    def _bytes(self, buffer: Any) -> bytes:
        return buffer.encode() if isinstance(buffer, str) else bytes(memoryview(buffer))

    def _transfer(self, address: int, out: bytes, wanted: int) -> Transfer:
        self._ready()
        event = self._master.transfer(address, out, wanted)
        if event.failure == "timeout":
            raise OSError(_ETIMEDOUT, "ETIMEDOUT")
        if event.failure and event.acknowledged:
            raise OSError(errno.EIO, "Input/output error")
        if event.failure:
            raise OSError(errno.ENODEV, "No such device")
        return event

    def scan(self) -> list[int]:
        self._ready()
        return self._master.scan()

    def probe(self, address: int) -> bool:
        self._ready()
        return self._master.probe(address)

    def writeto(self, address: int, buffer: Any, *, start: int = 0, end: int = sys.maxsize) -> None:
        self._transfer(address, self._bytes(buffer)[start:end], 0)

    def readfrom_into(
        self, address: int, buffer: Any, *, start: int = 0, end: int = sys.maxsize
    ) -> None:
        self.writeto_then_readfrom(address, b"", buffer, in_start=start, in_end=end)

    def writeto_then_readfrom(
        self,
        address: int,
        out_buffer: Any,
        in_buffer: Any,
        *,
        out_start: int = 0,
        out_end: int = sys.maxsize,
        in_start: int = 0,
        in_end: int = sys.maxsize,
    ) -> None:
        out, wanted = self._bytes(out_buffer)[out_start:out_end], len(in_buffer[in_start:in_end])
        in_buffer[in_start:in_end] = self._transfer(address, out, wanted).read


class BitBangedI2C(I2C):
    """`bitbangio`'s, which works on any two pins."""

    _HAS_CONTROLLER = False
