"""pigpio's pins and PWM, as its daemon runs them by default. The rest of it is a stand-in."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...clock import SESSION
from ...events import SECOND, US
from ..hardware import Net
from ..header import current_log, net_of, newest_header
from ..stand_in import Inert, StandInModule
from .pins import EdgeCallback, run_pwm

INPUT, OUTPUT = 0, 1
_LEVELS_OF_EDGE = {0: (1,), 1: (0,), 2: (0, 1)}
_PULLS = {0: None, 1: False, 2: True}
_SAMPLE_NS = 5 * US
# The samples in a period. These give the only frequencies that there are: 8 kHz to 10 Hz.
_PERIODS = [
    25 * n for n in (1, 2, 4, 5, 8, 10, 16, 20, 25, 32, 40, 50, 80, 100, 160, 200, 400, 800)
]
_SERVO_PERIOD_NS = SECOND // 50
_HARDWARE_CHANNELS = {12: 0, 18: 0, 13: 1, 19: 1}
_HARDWARE_RANGE, _HARDWARE_MOST_HERTZ = 1_000_000, 187_500_000


class error(Exception):
    pass


def _check(value: int, low: int, high: int, problem: str) -> int:
    if not low <= value <= high:
        raise error(problem)
    return value


def _hertz(samples: int) -> int:
    return int(SECOND / (samples * _SAMPLE_NS) + 0.5)


@dataclass
class _Gpio:
    """What the daemon keeps, whichever client set it."""

    mode: int = INPUT
    use: str = ""  # "pwm" or "hardware", while it is one
    duty: int = 0
    range: int = 255
    samples: int = 250


def _daemon() -> dict[int, _Gpio]:
    return defaultdict(_Gpio)


def _find(gpio: int, highest: int = 31) -> tuple[_Gpio, Net]:
    _check(gpio, 0, highest, f"GPIO not 0-{highest}")
    return newest_header().one(_daemon)[gpio], net_of(gpio)


def _update(state: _Gpio, net: Net) -> None:
    if state.use == "pwm":
        high = state.duty * state.samples // state.range
        run_pwm(net, state.samples * _SAMPLE_NS, high * _SAMPLE_NS)


class pi(Inert):
    _stands_for = ("pigpio", "pigpio.pi()")
    connected = True

    def __init__(self, host: str = "", port: int = 0, show_errors: bool = True) -> None:
        newest_header()

    def __getattr__(self, name: str) -> Any:
        if name.startswith(("wave_send", "wave_tx_start", "wave_tx_repeat", "wave_chain", "run_")):
            current_log().written_to.add("pigpio")
        return super().__getattr__(name)

    def stop(self) -> None:
        """The daemon goes on as it was."""

    def set_mode(self, gpio: int, mode: int) -> int:
        state, net = _find(gpio, 53)
        if _check(mode, 0, 7, "mode not 0-7") != state.mode:
            state.mode, state.use, state.duty = mode, "", 0
            net.drive(net.latch) if mode == OUTPUT else net.release(net.pull)
        return 0

    def get_mode(self, gpio: int) -> int:
        return _find(gpio, 53)[0].mode

    def set_pull_up_down(self, gpio: int, pud: int) -> int:
        state, net = _find(gpio, 53)
        net.pull = _PULLS[_check(pud, 0, 2, "pud not 0-2")]
        if state.mode == INPUT:
            net.release(net.pull)
        return 0

    def read(self, gpio: int) -> int:
        return int(_find(gpio, 53)[1].read())

    def write(self, gpio: int, level: int) -> int:
        state, net = _find(gpio, 53)
        net.latch = bool(_check(level, 0, 1, "level not 0-1"))
        state.mode, state.use, state.duty = OUTPUT, "", 0
        net.drive(level)
        return 0

    def _write_bank(self, bits: int, level: bool) -> int:
        for state, net in (_find(gpio) for gpio in range(32) if bits >> gpio & 1):
            net.latch = level
            if state.mode == OUTPUT and not state.use:
                net.drive(level)
        return 0

    def set_bank_1(self, bits: int) -> int:
        return self._write_bank(bits, True)

    def clear_bank_1(self, bits: int) -> int:
        return self._write_bank(bits, False)

    def set_PWM_dutycycle(self, user_gpio: int, dutycycle: float) -> int:
        state, net = _find(user_gpio)
        state.duty = _check(int(dutycycle), 0, state.range, "dutycycle not 0-range (default 255)")
        state.mode, state.use = OUTPUT, "pwm"
        _update(state, net)
        return 0

    def get_PWM_dutycycle(self, user_gpio: int) -> int:
        state, _ = _find(user_gpio)
        if not state.use:
            raise error("GPIO is not in use for PWM")
        return state.duty

    def set_PWM_range(self, user_gpio: int, range_: int) -> int:
        state, net = _find(user_gpio)
        _check(range_, 25, 40_000, "dutycycle range not 25-40000")
        if state.use == "pwm":
            state.duty = range_ * state.duty // state.range
        state.range = range_
        _update(state, net)
        return state.samples

    def get_PWM_range(self, user_gpio: int) -> int:
        state, _ = _find(user_gpio)
        return _HARDWARE_RANGE if state.use == "hardware" else state.range

    def get_PWM_real_range(self, user_gpio: int) -> int:
        return _find(user_gpio)[0].samples

    def set_PWM_frequency(self, user_gpio: int, frequency: int) -> int:
        state, net = _find(user_gpio)
        state.samples = min(_PERIODS, key=lambda samples: abs(_hertz(samples) - frequency))
        _update(state, net)
        return _hertz(state.samples)

    def get_PWM_frequency(self, user_gpio: int) -> int:
        state, net = _find(user_gpio)
        return round(net.timer.hertz) if state.use == "hardware" else _hertz(state.samples)

    def set_servo_pulsewidth(self, user_gpio: int, pulsewidth: float) -> int:
        state, net = _find(user_gpio)
        if int(pulsewidth):
            _check(int(pulsewidth), 500, 2500, "pulsewidth not 0 or 500-2500")
        state.mode, state.use = OUTPUT, ""
        run_pwm(net, _SERVO_PERIOD_NS, int(pulsewidth) * US)
        return 0

    def hardware_PWM(self, gpio: int, PWMfreq: int, PWMduty: int) -> int:
        state, _ = _find(gpio, 53)
        if gpio not in _HARDWARE_CHANNELS:
            raise error("GPIO has no hardware PWM")
        if not (isinstance(PWMfreq, int) and isinstance(PWMduty, int)):
            raise TypeError("required argument is not an integer")
        _check(PWMduty, 0, _HARDWARE_RANGE, "hardware PWM dutycycle not 0-1M")
        _check(PWMfreq, 0, _HARDWARE_MOST_HERTZ, "invalid hardware PWM frequency")
        if PWMfreq:
            state.mode, state.use = 2, "hardware"
        for other, each in newest_header().one(_daemon).items():  # two pins share each channel
            if each.use != "hardware" or _HARDWARE_CHANNELS[other] != _HARDWARE_CHANNELS[gpio]:
                continue
            each.duty = PWMduty
            if PWMfreq:
                period_ns = round(SECOND / PWMfreq)
                run_pwm(net_of(other), period_ns, period_ns * PWMduty // _HARDWARE_RANGE)
            else:
                each.use = ""
                net_of(other).timer.stop(keep_level=False)
        return 0

    def get_current_tick(self) -> int:
        return SESSION.clock.read() // US % 2**32

    def callback(
        self, user_gpio: int, edge: int = 0, func: Callable[[int, int, int], object] | None = None
    ) -> EdgeCallback:
        call = (lambda level: func(user_gpio, level, self.get_current_tick())) if func else None
        return EdgeCallback(_find(user_gpio)[1], _LEVELS_OF_EDGE[edge], call)

    def wait_for_edge(self, user_gpio: int, edge: int = 0, wait_timeout: float = 60.0) -> bool:
        edges = self.callback(user_gpio, edge)
        return SESSION.clock.wait_until(edges.tally, round(wait_timeout * SECOND))


def module() -> StandInModule:
    constants = {
        **dict.fromkeys(("INPUT", "OFF", "LOW", "CLEAR", "PUD_OFF", "RISING_EDGE"), 0),
        **dict.fromkeys(("OUTPUT", "ON", "HIGH", "SET", "PUD_DOWN", "FALLING_EDGE"), 1),
        **dict.fromkeys(("TIMEOUT", "PUD_UP", "EITHER_EDGE"), 2),
        **{f"ALT{number}": mode for number, mode in enumerate((4, 5, 6, 7, 3, 2))},
    }
    return StandInModule(
        "pigpio", pi=pi, error=error, tickDiff=lambda t1, t2: (t2 - t1) % 2**32, **constants
    )
