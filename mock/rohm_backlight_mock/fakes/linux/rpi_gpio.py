"""RPi.GPIO, whose functions are the methods of `Gpio`."""

from collections.abc import Callable, Iterator
from typing import Any

from ...clock import SESSION
from ...events import MS
from ..hardware import FULL, Net
from ..header import net_of, newest_header
from .pins import call_in_thread, functions_of, note_software_pwm

BOARD, BCM = 10, 11
OUT, IN = 0, 1
PUD_OFF, PUD_DOWN, PUD_UP = 20, 21, 22
RISING, FALLING, BOTH = 31, 32, 33
CONSTANTS = {
    "LOW": 0,
    "HIGH": 1,
    "BOARD": BOARD,
    "BCM": BCM,
    "OUT": OUT,
    "IN": IN,
    "PUD_OFF": PUD_OFF,
    "PUD_DOWN": PUD_DOWN,
    "PUD_UP": PUD_UP,
    "RISING": RISING,
    "FALLING": FALLING,
    "BOTH": BOTH,
    "VERSION": "0.7.1",
    "RPI_REVISION": 3,
    "RPI_INFO": {"P1_REVISION": 3, "TYPE": "Pi 4 Model B"},
}
# Where GPIO 0, 1, 2 and so on are on the 40-pin header.
_HEADER_PINS = (
    *(27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33),
    *(8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13),
)


def _each(value: Any) -> Iterator[Any]:
    return iter(value if isinstance(value, list | tuple) else [value])


class _Watch:
    """Edge detection on one channel."""

    def __init__(self, channel: int, edge: int, bouncetime: int | None) -> None:
        self.callbacks: list[Callable[[int], object]] = []
        self.seen = False
        self._channel, self._edge, self._bounce_ns = channel, edge, (bouncetime or 0) * MS
        self._deaf_until_ns = 0

    def __call__(self, level: bool) -> None:
        wanted = self._edge in (BOTH, RISING if level else FALLING)
        if wanted and SESSION.clock.now_ns >= self._deaf_until_ns:
            self.seen, self._deaf_until_ns = True, SESSION.clock.now_ns + self._bounce_ns
            for callback in self.callbacks:
                call_in_thread(callback, self._channel)


class Gpio:
    def __init__(self) -> None:
        self._mode: int | None = None
        self._directions: dict[Net, int] = {}
        self._outputs: dict[object, Net] = {}  # by channel, so that bit-banging is quick

    def _net(self, channel: int, direction: int | None = None) -> Net:
        if self._mode is None:
            raise RuntimeError("Set the pin numbering first: GPIO.setmode(GPIO.BCM or GPIO.BOARD)")
        valid = _HEADER_PINS if self._mode == BOARD else range(54)
        if not isinstance(channel, int) or channel not in valid:
            raise ValueError(f"The channel {channel!r} is invalid on a Raspberry Pi")
        net = net_of(valid.index(channel))
        if direction is not None and self._directions.get(net) != direction:
            kind = "an OUTPUT" if direction == OUT else "an INPUT"
            raise RuntimeError(f"The GPIO channel {channel} has not been set up as {kind}")
        return net

    def setmode(self, mode: int) -> None:
        if mode not in (BOARD, BCM) or self._mode not in (None, mode):
            raise ValueError("The mode is invalid, or a different one has already been set")
        self._mode = mode
        if mode == BOARD:
            newest_header().log.note("The script counts header pins; the wires count GPIO numbers.")

    def getmode(self) -> int | None:
        return self._mode

    def setup(
        self, channel: Any, direction: int, pull_up_down: int = PUD_OFF, initial: int = -1
    ) -> None:
        if direction not in (IN, OUT):
            raise ValueError("An invalid direction was passed to setup()")
        self._outputs.clear()
        for net in [self._net(each) for each in _each(channel)]:
            self._directions[net] = direction
            if direction == IN:
                net.release({PUD_UP: True, PUD_DOWN: False}.get(pull_up_down))
            else:
                net.latch = net.latch if initial == -1 else bool(initial)
                net.drive(net.latch)

    def gpio_function(self, channel: int) -> int:
        return self._directions.get(self._net(channel), IN)

    def output(self, channel: Any, value: Any) -> None:
        if isinstance(channel, list | tuple) or isinstance(value, list | tuple):
            channels = list(_each(channel))
            levels = value if isinstance(value, list | tuple) else [value] * len(channels)
            if len(levels) != len(channels):
                raise RuntimeError("Number of channels != number of values")
            for each, level in zip(channels, levels, strict=True):
                self.output(each, level)
            return
        net = self._outputs.get(channel) or self._outputs.setdefault(
            channel, self._net(channel, OUT)
        )
        net.latch = bool(value)
        if not net.timer.running:  # whose thread would overwrite it at once
            net.drive(net.latch)

    def input(self, channel: int) -> int:
        net = self._net(channel)
        if net not in self._directions:
            raise RuntimeError("You must setup() the GPIO channel first")
        return int(net.read())

    def cleanup(self, channel: Any = None) -> None:
        if channel is None:
            nets, self._mode = sorted(self._directions, key=lambda net: int(net.name)), None
        else:
            nets = [self._net(each) for each in _each(channel)]
        self._outputs.clear()
        for net in nets:
            self._directions.pop(net, None)
            net.on_edge = None
            net.release()

    def add_event_detect(
        self, gpio: int, edge: int, callback: Any = None, bouncetime: int | None = None
    ) -> None:
        self._net(gpio, IN).on_edge = _Watch(gpio, edge, bouncetime)
        if callback:
            self.add_event_callback(gpio, callback)

    def add_event_callback(self, gpio: int, callback: Callable[[int], object]) -> None:
        watch = self._net(gpio, IN).on_edge
        if not isinstance(watch, _Watch):
            raise RuntimeError("Add event detection using add_event_detect first")
        watch.callbacks.append(callback)

    def remove_event_detect(self, channel: int) -> None:
        self._net(channel).on_edge = None

    def event_detected(self, channel: int) -> bool:
        net = self._net(channel)
        SESSION.clock.poll()
        if not isinstance(watch := net.on_edge, _Watch):
            return False
        seen, watch.seen = watch.seen, False
        return seen

    def wait_for_edge(
        self, channel: int, edge: int, bouncetime: int | None = None, timeout: int | None = None
    ) -> int | None:
        net = self._net(channel, IN)
        watch = net.on_edge = _Watch(channel, edge, bouncetime)
        seen = SESSION.clock.wait_until(
            lambda: watch.seen, None if timeout is None else timeout * MS
        )
        net.on_edge = None
        return channel if seen else None


class PWM:
    def __init__(self, channel: int, frequency: float) -> None:
        self._net = newest_header().one(Gpio)._net(channel, OUT)
        self._percent, self._started = 0.0, False
        self.ChangeFrequency(frequency)

    def start(self, dutycycle: float) -> None:
        self._change(self._hertz, dutycycle, started=True)
        note_software_pwm(self._net)

    def ChangeDutyCycle(self, dutycycle: float) -> None:
        self._change(self._hertz, dutycycle, self._started)

    def ChangeFrequency(self, frequency: float) -> None:
        self._change(frequency, self._percent, self._started)

    def _change(self, hertz: float, percent: float, started: bool) -> None:
        if hertz <= 0:
            raise ValueError("frequency must be greater than 0.0")
        if not 0 <= percent <= 100:
            raise ValueError("dutycycle must have a value from 0.0 to 100.0")
        self._hertz: float = hertz
        self._percent, self._started = percent, started
        if started and self._net.output is not None:
            self._net.timer.set(hertz, round(percent * FULL / 100))

    def stop(self) -> None:
        if self._started:
            self._started = False
            self._net.timer.stop(keep_level=False)


def members() -> dict[str, object]:
    return {**CONSTANTS, **functions_of(Gpio), "setwarnings": lambda state: None, "PWM": PWM}
