"""PWM dimming: which duties a pin allows at its timer's frequency."""

from ._light import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_FULL = const(65535)
_UNKNOWN = const(-1)
_LOWEST_HZ = const(100)
_ROUNDING = const(65)  # one count of a 10-bit timer, the coarsest that is allowed for
_LATCH_OFF_US = const(10_000)
# Duty is microseconds x hertz x 65536 / 1e6. Reduced, that stays a small int on 32 bits.
_TIMES = const(1024)
_OVER = const(15625)


class PwmDimmer:
    """A `Dimmer` on one PWM input. It uses duty 0, `low` to `high`, and a steady full."""

    def __init__(
        self, name: str, timer: "t.Timer", pulse_us: int, highest_hz: int, latch_faults: bool
    ) -> None:
        self.name = name
        self.write, self.frequency, self.steady, self.holds_full = timer
        self.pulse_us = pulse_us
        self.highest_hz = highest_hz
        self.latch_faults = latch_faults
        self.prepare()

    def prepare(self) -> None:
        hertz = self.frequency()
        # Above this, the shortest on time and the shortest off time fill the period.
        room_hz = (_FULL // 2 - _ROUNDING) * _OVER // (_TIMES * self.pulse_us) - 1
        if not _LOWEST_HZ * 95 // 100 <= hertz <= min(self.highest_hz * 105 // 100, room_hz):
            raise ValueError(
                "%s runs at %s Hz; set its frequency from %d to %d Hz"
                % (self.name, hertz, _LOWEST_HZ, min(self.highest_hz, room_hz))
            )
        hertz = int(hertz)  # and the true frequency is within 1 Hz of that
        self.low = self.pulse_us * (hertz + 1) * _TIMES // _OVER + 1 + _ROUNDING
        self.high = _FULL - self.low
        if self.latch_faults and hertz <= _LOWEST_HZ:
            # A period can pass 10 ms here, but with the latch on no off time may.
            self.low = _FULL - _LATCH_OFF_US * _TIMES * (hertz - 1) // _OVER + _ROUNDING
        self.duty = _UNKNOWN

    def nearest(self, linear: int) -> int:
        if self.steady and _FULL - linear < linear - self.high:
            return _FULL
        return linear and max(self.low, min(linear, self.high))

    def drive(self, linear: int) -> None:
        duty = linear if self.low <= linear <= self.high else self.nearest(linear)
        if duty != self.duty:
            self.duty = _UNKNOWN  # until the write is through
            try:
                self.write(duty)
                if duty == _FULL and not self.holds_full():
                    # The timer takes up a duty at the end of its period, so there is time.
                    self.steady = False
                    duty = self.high
                    self.write(duty)
            except BaseException:
                if linear > self.high:
                    self.write(self.high)  # leave no full duty that was not checked
                raise
            self.duty = duty
