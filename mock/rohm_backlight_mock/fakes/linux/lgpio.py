"""lgpio's pins and PWM. The rest of it is a stand-in."""

from collections.abc import Callable

from ...clock import SESSION
from ...events import US
from ..hardware import Net
from ..header import net_of
from ..stand_in import StandInModule
from .pins import EdgeCallback, functions_of, note_software_pwm, run_pwm

_ACTIVE_LOW, _PULL_UP, _PULL_DOWN = 4, 32, 64
_CONSTANTS = {
    **dict.fromkeys(("OFF", "LOW", "CLEAR", "TX_PWM"), 0),
    **dict.fromkeys(("ON", "HIGH", "SET", "RISING_EDGE"), 1),
    "FALLING_EDGE": 2,
    "BOTH_EDGES": 3,
    "SET_ACTIVE_LOW": _ACTIVE_LOW,
    "SET_OPEN_DRAIN": 8,
    "SET_OPEN_SOURCE": 16,
    "SET_PULL_UP": _PULL_UP,
    "SET_PULL_DOWN": _PULL_DOWN,
    "SET_PULL_NONE": 128,
}
_LEVELS_OF_EDGE = {1: (1,), 2: (0,), 3: (0, 1)}
_LINES = 54
_SHORTEST_PERIOD_US = 10


class error(Exception):
    pass


class _Line:
    def __init__(self, gpio: int, flags: int) -> None:
        self.net: Net = net_of(gpio)
        self.active_low = bool(flags & _ACTIVE_LOW)

    def stop_pulses(self) -> None:
        """Its thread leaves the pin where it is."""
        SESSION.clock.alarms.pop(self.end_pulses, None)
        if self.net.timer.running:
            self.net.timer.stop(keep_level=True)

    def end_pulses(self) -> None:
        self.net.timer.stop(keep_level=False)


class Lines:
    """Its methods are the module's functions. Every chip is taken for the header's."""

    def __init__(self) -> None:
        self._handles: dict[int, dict[int, _Line]] = {}
        self._opened = 0

    def _claimed(self, handle: int) -> dict[int, _Line]:
        if handle not in self._handles:
            raise error("unknown handle")
        return self._handles[handle]

    def _line(self, handle: int, gpio: int, flags: int | None = None) -> _Line:
        """Any use claims a line. Flags claim it anew."""
        lines = self._claimed(handle)
        if gpio not in range(_LINES):
            raise error("bad GPIO number")
        if flags is not None or gpio not in lines:
            self.gpio_free(handle, gpio)
            lines[gpio] = _Line(gpio, flags or 0)
        return lines[gpio]

    def gpiochip_open(self, gpiochip: int) -> int:
        self._opened += 1
        self._handles[self._opened] = {}
        return self._opened

    def gpiochip_close(self, handle: int) -> int:
        for gpio in list(self._claimed(handle)):
            self.gpio_free(handle, gpio)
        del self._handles[handle]
        return 0

    def gpio_free(self, handle: int, gpio: int) -> int:
        """Raspberry Pi OS keeps a freed output driven."""
        if line := self._claimed(handle).pop(gpio, None):
            line.stop_pulses()
        return 0

    def gpio_claim_input(self, handle: int, gpio: int, lFlags: int = 0) -> int:
        pull = bool(lFlags & _PULL_UP) if lFlags & (_PULL_UP | _PULL_DOWN) else None
        self._line(handle, gpio, lFlags).net.release(pull)
        return 0

    def gpio_claim_alert(
        self, handle: int, gpio: int, eFlags: int, lFlags: int = 0, notify_handle: object = None
    ) -> int:
        return self.gpio_claim_input(handle, gpio, lFlags)

    def gpio_claim_output(self, handle: int, gpio: int, level: int = 0, lFlags: int = 0) -> int:
        self._line(handle, gpio, lFlags)
        return self.gpio_write(handle, gpio, level)

    def gpio_read(self, handle: int, gpio: int) -> int:
        line = self._line(handle, gpio)
        return int(line.net.read() != line.active_low)

    def gpio_write(self, handle: int, gpio: int, level: int) -> int:
        line = self._line(handle, gpio)
        if not line.net.timer.running:  # whose thread would overwrite it at once
            line.net.drive(bool(level) != line.active_low)
        return 0

    def tx_pulse(
        self,
        handle: int,
        gpio: int,
        pulse_on: int,
        pulse_off: int,
        pulse_offset: int = 0,
        pulse_cycles: int = 0,
    ) -> int:
        line, period_us = self._line(handle, gpio), pulse_on + pulse_off
        if not period_us and line.net.timer.running:
            line.stop_pulses()
            return 0
        if period_us <= _SHORTEST_PERIOD_US:
            raise error("bad PWM micros")
        run_pwm(line.net, period_us * US, (pulse_off if line.active_low else pulse_on) * US)
        note_software_pwm(line.net)
        clock = SESSION.clock
        clock.alarms.pop(line.end_pulses, None)
        if pulse_cycles:
            clock.alarms[line.end_pulses] = clock.now_ns + pulse_cycles * period_us * US - 1
        return 0

    def tx_pwm(
        self,
        handle: int,
        gpio: int,
        pwm_frequency: float,
        pwm_duty_cycle: float,
        pulse_offset: int = 0,
        pulse_cycles: int = 0,
    ) -> int:
        if not pwm_frequency:
            return self.tx_pulse(handle, gpio, 0, 0)
        if not 0.1 <= pwm_frequency <= 10_000:
            raise error("bad PWM frequency")
        if not 0 <= pwm_duty_cycle <= 100:
            raise error("bad PWM dutycycle")
        period_us = int(1e6 / pwm_frequency + 0.5)
        on_us = int(pwm_duty_cycle / 100 * period_us + 0.5)
        return self.tx_pulse(handle, gpio, on_us, period_us - on_us, pulse_offset, pulse_cycles)

    def tx_busy(self, handle: int, gpio: int, kind: int) -> int:
        SESSION.clock.poll()
        return int(self._line(handle, gpio).net.timer.running)

    def callback(
        self, handle: int, gpio: int, edge: int = 1, func: Callable[..., object] | None = None
    ) -> EdgeCallback:
        call = (lambda level: func(0, gpio, level, SESSION.clock.now_ns)) if func else None
        return EdgeCallback(self._line(handle, gpio).net, _LEVELS_OF_EDGE[edge], call)


def module() -> StandInModule:
    return StandInModule("lgpio", error=error, **_CONSTANTS, **functions_of(Lines))
