"""PWM dimming: which duties a pin allows at its timer's frequency. Duties are 0 to 65535."""

from ._numbers import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_FULL = const(65535)
_UNKNOWN = const(-1)
_LOWEST_HZ = const(100)
_TIMER_COUNT = const(65)  # one count of a 10-bit timer, the coarsest that is allowed for
_LATCH_OFF_US = const(10_000)  # a longer off time can trip the fault latch
# A pulse's duty is microseconds x hertz x 65536 / 1e6, and that fraction reduces to 1024 / 15625.
_DUTY_NUMERATOR = const(1024)
_DUTY_DENOMINATOR = const(15625)


def _pulse_duty(microseconds: int, hertz: int) -> int:
    return microseconds * hertz * _DUTY_NUMERATOR // _DUTY_DENOMINATOR  # a small int on 32 bits


class PwmDimmer:
    """Dims through one PWM input. It uses duty 0, `least` to `most`, and a steady full."""

    def __init__(
        self, name: str, timer: "t.Timer", pulse_us: int, highest_hz: int, latching: bool
    ) -> None:
        self.name = name
        self.timer = timer
        self.pulse_us = pulse_us
        self.highest_hz = highest_hz
        self.latching = latching
        self.full_is_steady = timer.full_is_steady
        self.prepare()

    def prepare(self) -> None:
        """Read the frequency, and work out the duties that it allows."""
        hertz = self.timer.frequency()
        # Above this, the least on time and the least off time fill the period.
        longest_duty = _FULL // 2 - _TIMER_COUNT
        room_hz = longest_duty * _DUTY_DENOMINATOR // (_DUTY_NUMERATOR * self.pulse_us) - 1
        # A timer seldom hits a frequency exactly, so 5% beyond the range is let pass.
        if not _LOWEST_HZ * 95 // 100 <= hertz <= min(self.highest_hz * 105 // 100, room_hz):
            raise ValueError(
                "%s runs at %s Hz; set its frequency from %d to %d Hz"
                % (self.name, hertz, _LOWEST_HZ, min(self.highest_hz, room_hz))
            )
        error_hz = 1 + int(hertz) * self.timer.error_percent // 100
        slowest_hz, fastest_hz = int(hertz) - error_hz, int(hertz) + error_hz
        self.least = _pulse_duty(self.pulse_us, fastest_hz) + 1 + _TIMER_COUNT
        self.most = _FULL - self.least
        if self.latching and slowest_hz < _LOWEST_HZ:  # then a period can pass _LATCH_OFF_US
            self.least = _FULL - _pulse_duty(_LATCH_OFF_US, slowest_hz) + _TIMER_COUNT
        self.duty = _UNKNOWN

    def nearest(self, linear: int) -> int:
        if self.full_is_steady and _FULL - linear < linear - self.most:
            return _FULL
        return max(self.least, min(linear, self.most)) if linear else 0

    def drive(self, linear: int) -> None:
        duty = linear if self.least <= linear <= self.most else self.nearest(linear)
        if duty != self.duty:
            self.duty = _UNKNOWN  # until the write is through
            if duty == _FULL:
                duty = self.try_full()
            else:
                self.timer.write(duty)
            self.duty = duty

    def try_full(self) -> int:
        """Write full duty, or `most` if the timer shows that full would leave a short gap."""
        timer = self.timer
        try:
            timer.write(_FULL)
            if not timer.read or timer.read() in timer.full_readings:
                return _FULL
            self.full_is_steady = False
            timer.write(self.most)  # in time: a timer takes up a duty as its period ends
        except BaseException:
            timer.write(self.most)  # leave no full duty that was not checked
            raise
        return self.most
