"""The classes of `machine` as firmware meets them, with each MCU's own members and habits."""

from typing import Any

from ...clock import SESSION, whole
from ..hardware import FULL, Net
from ..header import FIRST_CPU_HERTZ, Header
from ..host import Host
from ..mcus import ANY_MCU, Mcu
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
        for timer in [net.timer for net in header.nets.values() if header.mcu.has_slices]:
            if timer.running:
                timer.set(timer.hertz * factor, timer.duty)
    return None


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
        member = self._member
        return member.__get__(instance, owner) if callable(member) else member


def _only_some(member: Any) -> Any:
    return _OnSomePorts(member)


def _check_keywords(net: Net, owner: str, keywords: dict[str, Any]) -> None:
    for keyword in keywords:
        if f"{owner}({keyword}=)" in net.host.mcu.lacks:
            raise TypeError(f"the {net.host.mcu.name}'s {owner} takes no {keyword}=")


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
        if args or kwargs:
            Pin.init(self, *args, **kwargs)

    def init(self, mode: int | None = -1, pull: int | None = -1, **options: Any) -> None:
        _check_keywords(self._net, "Pin", options)
        options.pop("hold", None)
        if self._net.host.mcu.name == "esp32":
            mode = _ESP32_MODES.get(mode or 0, mode)
        super().init(-1 if mode is None else mode, pull, **options)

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
        PWM.init(self, *args, **kwargs)

    def init(self, freq: int = UNSET, duty: int = UNSET, **settings: Any) -> None:
        mcu, timer = self._net.host.mcu, self._timer
        _check_keywords(self._net, "PWM", settings | ({} if duty is UNSET else {"duty": duty}))
        if duty is not UNSET:
            settings["duty_u16"] = whole(duty) * FULL // 1023
        elif mcu.name == "esp8266" and "duty_u16" in settings:
            counts = min(whole(settings["duty_u16"]), FULL) * 1000 // FULL  # of 1023
            settings["duty_u16"] = -(-counts * FULL // 1023)
        if not timer.running:
            shared = [each.hertz for each in self._sharing() if each.hertz]
            if freq is UNSET and not timer.hertz:
                freq = int(shared[0] if shared else mcu.first_hertz) or UNSET
            if mcu.first_duty and "duty_ns" not in settings:
                settings.setdefault("duty_u16", mcu.first_duty)
        self._change(freq, **settings)

    def _sharing(self) -> list[Any]:
        """The other timers that must have this one's frequency."""
        net = self._net
        others = net.host.nets.values() if isinstance(net.host, Header) else ()
        share = net.host.mcu.timers_share
        return [each.timer for each in others if each is not net and share(net.name, each.name)]

    def _change(self, freq: int = UNSET, *args: Any, **kwargs: Any) -> None:
        super()._change(freq, *args, **kwargs)
        if freq is not UNSET:
            for timer in self._sharing():
                if timer.has_pin and timer.hertz != self._timer.hertz:
                    timer.set(self._timer.hertz, timer.duty, timer.high_ns)

    def _checked_hertz(self, hertz: int) -> int:
        if self._net.host.mcu.name == "esp8266":
            return min(max(hertz, 1), _ESP8266_MOST_HERTZ)
        return super()._checked_hertz(hertz)

    def _out_of_range(self, duty: int) -> int:
        mcu = self._net.host.mcu.name
        if mcu == "esp32":
            return super()._out_of_range(duty)
        return 0 if duty < 0 and mcu == "esp8266" else FULL  # an RP2 takes it as unsigned

    def deinit(self) -> None:
        self._timer.stop(keep_level=self._net.host.mcu.name != "esp32")
        self._timer.has_pin = self._net.host.mcu.has_slices  # until the Pin is given a mode again
        if self._net.host.mcu.has_slices:  # of which the whole one halts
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


class I2C(portable.I2C):
    """An ESP8266's is a SoftI2C by another name."""

    def __init__(self, id: object = None, /, *pins: object, **settings: Any) -> None:
        id = settings.pop("id", id)
        mcu = id.mcu if isinstance(id, Host) else current_mcu()
        self._IS_SOFT = mcu.name == "esp8266"
        if self._IS_SOFT and isinstance(id, int) and id != -1:
            raise TypeError("the esp8266's I2C takes scl and sda, and no number")
        super().__init__(id, **settings)

    def deinit(self) -> None:
        pass
