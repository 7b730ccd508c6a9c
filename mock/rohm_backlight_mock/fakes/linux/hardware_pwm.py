"""rpi-hardware-pwm, which sets the kernel's PWM."""

from ...events import SECOND
from ..header import net_of, newest_header
from .pins import run_pwm

# An overlay, and whether it is a Pi 5, decide which pin a channel has. It is taken for the chip's.
_PINS = {0: ("18", "12"), 1: ("19", "13"), 2: ("18", "14"), 3: ("19", "15")}
_LOWEST_HERTZ = 0.1


class HardwarePWMException(Exception):
    pass


class HardwarePWM:
    def __init__(self, pwm_channel: int, hz: float, chip: int = 0) -> None:
        if pwm_channel not in _PINS:
            raise HardwarePWMException("a Raspberry Pi has only the channels 0 to 3")
        header, pins = newest_header(), _PINS[pwm_channel]
        self.pwm_channel = pwm_channel
        self._net = net_of(next(filter(header.is_wired, pins), pins[0]))
        self._duty_cycle: float = 0
        self._enabled = False
        self.change_frequency(hz)
        if self._net.leads:
            header.log.note(f"PWM channel {pwm_channel} was taken to be on pin {self._net.name}.")

    def start(self, initial_duty_cycle: float) -> None:
        self.change_duty_cycle(initial_duty_cycle)
        self._enabled = True
        self.change_duty_cycle(initial_duty_cycle)

    def stop(self) -> None:
        self._duty_cycle, self._enabled = 0, False
        self._net.timer.stop(keep_level=False)

    def change_duty_cycle(self, duty_cycle: float) -> None:
        if not 0 <= duty_cycle <= 100:
            raise HardwarePWMException("the duty cycle must be from 0 to 100")
        self._duty_cycle = duty_cycle
        if self._enabled:
            period_ns = SECOND / self._hz
            run_pwm(self._net, int(period_ns), int(period_ns * duty_cycle / 100))

    def change_frequency(self, hz: float) -> None:
        if hz < _LOWEST_HERTZ:
            raise HardwarePWMException(f"the frequency must be {_LOWEST_HERTZ} Hz or more")
        self._hz: float = hz
        self.change_duty_cycle(self._duty_cycle)
