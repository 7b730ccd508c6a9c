"""The classes of `machine` as firmware meets them, with each MCU's own members and habits."""

from collections.abc import Callable
from typing import Any

from ...clock import SESSION, whole
from ..hardware import FULL, Master, Net, Timer
from ..header import FIRST_CPU_HERTZ, Header, newest_header
from ..host import Host
from ..mcus import ANY_MCU, MCUS, RP2_PINS, Mcu, rp2_has_bus_on, rp2_slice
from . import portable
from .portable import UNSET, net_behind

_ESP32_MODES = {3: portable.Pin.OUT, 7: portable.Pin.OPEN_DRAIN}  # typed as numbers
_ESP32_FULL_SCALE_VOLTS = (1.1, 1.5, 2.2, 3.3)  # for each attenuation
_ESP8266_MOST_HERTZ = 1000


def current_mcu() -> Mcu:
    return SESSION.headers[-1].mcu if SESSION.headers else ANY_MCU


def freq(hertz: int | None = None, /, *_: int) -> int | None:
    """The processor's clock, from which an RP2's timers count."""
    if hertz is None:
        return SESSION.headers[-1].cpu_hertz if SESSION.headers else FIRST_CPU_HERTZ
    for header in SESSION.headers:
        factor, header.cpu_hertz = whole(hertz) / header.cpu_hertz, hertz
        for timer in [net.timer for net in header.nets.values() if header.has_slices]:
            if timer.running:
                timer.set(timer.hertz * factor, timer.duty)
    return None


def _note_port(host: Host, member: str) -> None:
    if member in MCUS["rp2"].lacks:
        host.refuse_on_an_rp2(member, AttributeError(member))


class _OnSomePorts:
    """A member that raises AttributeError on the MCUs that lack it."""

    def __init__(self, member: Any) -> None:
        self._member = member

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = f"{owner.__name__}.{name}"

    def __get__(self, instance: Any, owner: type) -> Any:
        mcu = instance._net.host.mcu if instance is not None else current_mcu()
        if self._name in mcu.lacks:
            raise AttributeError(f"the {mcu.name} has no {self._name}")
        if instance is not None:
            _note_port(instance._net.host, self._name)
        member = self._member
        return member.__get__(instance, owner) if callable(member) else member


def _only_some(member: Any) -> Any:
    return _OnSomePorts(member)


def _check_keywords(net: Net, owner: str, keywords: dict[str, Any]) -> None:
    for keyword in keywords:
        if f"{owner}({keyword}=)" in net.host.mcu.lacks:
            raise TypeError(f"the {net.host.mcu.name}'s {owner} takes no {keyword}=")
        _note_port(net.host, f"{owner}({keyword}=)")


class _PinNames:
    def __getattr__(self, name: str) -> "Pin":
        if not name.isupper():
            raise AttributeError(name)
        return Pin(name)


class Pin(portable.Pin):
    ALT = 3
    DRIVE_0, DRIVE_1, DRIVE_2, DRIVE_3 = range(4)
    WAKE_LOW, WAKE_HIGH = portable.Pin.IRQ_FALLING, portable.Pin.IRQ_RISING
    PULL_DOWN = _only_some(portable.Pin.PULL_DOWN)
    high = _only_some(portable.Pin.on)
    low = _only_some(portable.Pin.off)
    board = cpu = _PinNames()

    def __init__(self, id: object, /, *args: Any, **kwargs: Any) -> None:
        self._net = net_behind(id)
        if isinstance(id, int) and id not in range(RP2_PINS):
            self._net.host.refuse_on_an_rp2(f"Pin({id})", ValueError("invalid pin"))
        if args or kwargs:
            Pin.init(self, *args, **kwargs)

    def init(self, mode: int | None = -1, pull: int | None = -1, **options: Any) -> None:
        _check_keywords(self._net, "Pin", options)
        options.pop("hold", None)
        if self._net.host.mcu.name == "esp32":
            mode = _ESP32_MODES.get(mode or 0, mode)
        mode = -1 if mode is None else whole(mode)
        if self._net.host.mcu.name == "rp2":  # where each call sets the pull anew
            pull = None if pull == -1 else pull
            if mode == -1:
                options.pop("value", None)
            elif mode == self.OPEN_DRAIN and options.get("value") is None:
                options["value"] = 1
        super().init(mode, pull, **options)

    def irq(self, *args: Any, **kwargs: Any) -> Any:
        super().irq(*args, **kwargs)
        return _Irq(self._net)

    def __eq__(self, other: object) -> bool:
        """On a board, each pin has one object."""
        return isinstance(other, Pin) and other._net is self._net

    def __hash__(self) -> int:
        return id(self._net)

    def __repr__(self) -> str:
        net = self._net
        name = net.name or "+".join(net.leads[0].pins)
        if net.host.mcu.name in ("esp32", "esp8266"):
            return f"Pin({name})"
        modes = {self.IN: "IN", self.OUT: "OUT", self.OPEN_DRAIN: "OPEN_DRAIN"}
        mode = "ALT" if net.timer.has_pin else modes.get(net.mode, "ALT")
        return f"Pin({'GPIO' * name.isdigit()}{name}, mode={mode})"


class _Irq:
    def __init__(self, net: Net) -> None:
        self._net = net

    def flags(self) -> int:
        return Pin.IRQ_RISING if self._net.level else Pin.IRQ_FALLING


class PWM(portable.PWM):
    duty = _only_some(portable.PWM.duty)

    def __init__(self, dest: object, /, *args: Any, **kwargs: Any) -> None:
        self._net = net_behind(dest)
        self._timer = self._net.timer
        timer = self._timer
        # On an RP2, pins that are sixteen apart are on one output of one counter.
        self._twin = str(int(self._net.name) ^ 16) if self._net.name.isdigit() else None
        if not timer.has_pin:
            for twin in self._twins():
                timer.duty, timer.high_ns = twin.duty, twin.high_ns
            timer.has_pin, self._net.is_unwatched_output = True, False
            timer.began_bare |= len(args) + len(kwargs.keys() - {"invert"}) < 2
        PWM.init(self, *args, **kwargs)
        if not timer.running:
            timer.stop(keep_level=False)

    def init(self, freq: int = UNSET, duty: int = UNSET, **settings: Any) -> None:
        mcu, timer = self._net.host.mcu, self._timer
        _check_keywords(self._net, "PWM", settings | ({} if duty is UNSET else {"duty": duty}))
        if duty is not UNSET:
            settings["duty_u16"] = whole(duty) * FULL // 1023
        elif mcu.name == "esp8266" and "duty_u16" in settings:
            counts = min(whole(settings["duty_u16"]), FULL) * 1000 // FULL  # of 1023
            settings["duty_u16"] = -(-counts * FULL // 1023)
        if not timer.running:
            timer.has_pin |= not self._net.host.has_slices
            shared = [each.hertz for each in self._sharing() if each.hertz]
            if freq is UNSET and not timer.hertz:
                freq = int(shared[0] if shared else mcu.first_hertz) or UNSET
            if mcu.first_duty and "duty_ns" not in settings:
                settings.setdefault("duty_u16", mcu.first_duty)
        self._change(freq, **settings)

    def _twins(self) -> list[Timer]:
        host = self._net.host
        if isinstance(host, Header) and self._twin in host.nets and host.has_slices:
            return [host.nets[self._twin].timer]
        return []

    def _sharing(self) -> list[Timer]:
        """The other timers that must have this one's frequency."""
        net, host = self._net, self._net.host
        nets = (
            [each for each in host.nets.values() if each is not net]
            if isinstance(host, Header)
            else []
        )
        if host.has_slices and net.name.isdigit():
            return [each.timer for each in nets if rp2_slice(each.name) == rp2_slice(net.name)]
        return [each.timer for each in nets if host.mcu.name == "esp8266"]

    def _set(self, hertz: float, duty: int, high_ns: int | None) -> None:
        is_new_frequency = hertz != self._timer.hertz
        for timer in (self._timer, *self._twins()):
            if timer.has_pin or self._net.host.mcu.name == "esp8266":  # whose PWM is software
                timer.set(hertz, duty, high_ns)
            else:  # a Pin has taken it, and only a new PWM takes it back
                timer.hertz, timer.duty, timer.high_ns = hertz, duty, high_ns
        for timer in self._sharing() if is_new_frequency else ():
            if timer.has_pin and timer.hertz != hertz:
                timer.set(hertz, timer.duty, timer.high_ns)

    def _checked_hertz(self, hertz: int) -> int:
        if self._net.host.mcu.name == "esp8266":
            return min(max(hertz, 1), _ESP8266_MOST_HERTZ)
        return super()._checked_hertz(hertz)

    def _out_of_range(self, duty: int) -> int:
        mcu = self._net.host.mcu.name
        if mcu == "esp32":
            return super()._out_of_range(duty)
        if duty > 0:
            return FULL
        return 0 if mcu == "esp8266" else (duty + 1) % (FULL + 1)  # an RP2's wraps around

    def deinit(self) -> None:
        host = self._net.host
        if self._timer.has_pin:
            self._timer.stop(keep_level=host.mcu.name != "esp32")
        self._timer.has_pin &= host.has_slices  # until the Pin is given a mode again
        if self._net.host.has_slices:  # of which the whole one halts
            for timer in self._sharing():
                if timer.running:
                    timer.stop(keep_level=True)


class ADC:
    CORE_TEMP = 4
    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = range(4)
    WIDTH_9BIT, WIDTH_10BIT, WIDTH_11BIT, WIDTH_12BIT = range(9, 13)

    def __init__(self, id: object, /, *, atten: int = ATTN_11DB, sample_ns: int = 0) -> None:
        mcu = current_mcu().name
        if mcu == "esp8266":
            id = "A0"
        elif mcu != "esp32" and isinstance(id, int) and 0 <= id <= self.CORE_TEMP:
            id += 26  # a channel of the RP2's
        self._net = net_behind(id)
        self._bits = 10 if mcu == "esp8266" else 12
        self._full_volts = _ESP32_FULL_SCALE_VOLTS[atten] if mcu == "esp32" else None

    def read_u16(self) -> int:
        return round(self._net.read_fraction(self._full_volts) * FULL)

    @_only_some
    def read(self) -> int:
        return self.read_u16() >> 16 - self._bits

    @_only_some
    def read_uv(self) -> int:
        return round(self.read_u16() / FULL * (self._full_volts or 3.3) * 1e6)

    @_only_some
    def atten(self, attenuation: int) -> None:
        self._full_volts = _ESP32_FULL_SCALE_VOLTS[attenuation]

    @_only_some
    def width(self, bits: int) -> None:
        self._bits = bits


def _controllers() -> dict[int, Master]:
    return {}


class I2C(portable.I2C):
    """An ESP8266's is a SoftI2C by another name."""

    def __init__(self, id: object = None, /, *pins: object, **settings: Any) -> None:
        id = settings.pop("id", id)
        host = id if isinstance(id, Host) else newest_header()
        self._IS_SOFT = host.mcu.name == "esp8266"
        is_numbered = isinstance(id, int) and id != -1
        if self._IS_SOFT and is_numbered:
            raise TypeError("the esp8266's I2C takes scl and sda, and no number")
        if pins:
            host.refuse_on_an_rp2("I2C(id, scl, sda)", TypeError("give the pins as scl= and sda="))
            settings |= zip(("scl", "sda"), pins[-2:], strict=False)
        super().__init__(id, **settings)
        if is_numbered and isinstance(id, int):
            self._share_controller(id, settings)

    def _share_controller(self, number: int, settings: dict[str, Any]) -> None:
        """Every object with one number is one bus, with the settings that were given last."""
        new = self._master
        if number not in (0, 1) or not rp2_has_bus_on(new.bus.sda, new.bus.scl, number):
            error = ValueError(f"an RP2 has no I2C({number}) on those pins")
            new.host.refuse_on_an_rp2(f"I2C({number}) on those pins", error)
        self._master = newest_header().one(_controllers).setdefault(number, new)
        if settings:
            self._master.hertz = new.hertz
        if new.bus.sda:
            self._master.bus = new.bus

    def init(self, **settings: Any) -> None:
        error = OSError("I2C operation not supported: make a new I2C")
        self._master.host.refuse_on_an_rp2("I2C.init", error)
        super().init(**settings)

    @property
    def deinit(self) -> Callable[[], None]:
        if self._master.host.mcu.name == "rp2":
            raise AttributeError("the rp2 has no I2C.deinit")
        return lambda: None
