"""pulse-too-short and pwm-frequency, for a timer's PWM and for one made by hand."""

from collections import defaultdict, deque

from ..events import SECOND, US, DutyWrite, Event, Signal, span
from ..models.boost import Boost
from ..wave import HIGH, LOW, Wave
from .base import Report, Rule

_TOLERANCE = 0.05  # for a timer's rounding
_TRAIN_RISES = 5  # this many rises at a PWM's pace are a PWM
_LONGEST_PERIOD_NS = SECOND / (100 * (1 - _TOLERANCE))


class _Limits(Rule):
    def judge_pulse(self, pin: str, state: str, length_ns: float | None) -> None:
        least_ns = self.board.part.pwm[pin].pulse_us * US
        problem = None
        if length_ns is not None and length_ns < least_ns:
            problem = (
                f"{pin} is {state} for {span(length_ns)}; the {self.chip} needs "
                f"{span(least_ns)}. Keep the duty further from 0% and 100%, or lower the frequency."
            )
        self.standing("pulse-too-short", problem, f"{pin} {state}")

    def judge_period(self, pin: str, period_ns: float | None) -> None:
        limits = self.board.part.pwm[pin]
        # A period is in whole nanoseconds, so the bounds are too.
        shortest_ns = round(SECOND / (limits.highest_hz * (1 + _TOLERANCE)))
        longest_ns = round(SECOND / (limits.lowest_hz * (1 - _TOLERANCE)))
        problem = None
        if period_ns and not shortest_ns <= period_ns <= longest_ns:
            problem = (
                f"{pin} runs at {SECOND / period_ns:.6g} Hz; the {self.chip} takes "
                f"{limits.lowest_hz} to {limits.highest_hz} Hz there. Change the frequency."
            )
        self.standing("pwm-frequency", problem, pin)


class Pulses(_Limits):
    """A timer's setting is judged when it is written, as its period may end at any moment.

    A notch at full duty is the exception: code can find it only by writing that duty
    and reading it back, so it counts once it is on the wire.
    """

    def see(self, event: Event | None) -> None:
        written = isinstance(event, DutyWrite) and not event.notched
        if isinstance(event, DutyWrite | Signal) and (written or isinstance(event, Signal)):
            self._judge(event.pins[0], event.wave)

    def _judge(self, pin: str, wave: Wave) -> None:
        if pin in self.board.part.pwm:
            self.judge_pulse(pin, "high", wave.high_ns if wave.pulsing else None)
            self.judge_pulse(pin, "low", wave.low_ns if wave.pulsing else None)
            self.judge_period(pin, wave.period_ns)


class HandPwm(_Limits):
    """Watches pins that code toggles itself.

    A pulse counts if the LEDs follow it. Slow toggling is blinking, and no mistake.
    """

    def __init__(self, model: Boost, report: Report) -> None:
        super().__init__(model, report)
        self.model = model
        self._rises: dict[str, deque[int]] = defaultdict(lambda: deque(maxlen=_TRAIN_RISES))
        self._gated_ns: dict[str, int] = {}  # each pin's last edge, if the LEDs followed it

    def toggling(self, pin: str) -> bool:
        """Whether `pin` has just risen, as part of a PWM."""
        rises = self._rises[pin]
        return len(rises) == _TRAIN_RISES and rises[-1] == self.board.now_ns

    def see(self, event: Event | None) -> None:
        if not isinstance(event, Signal) or event.by_timer:
            return
        now_ns = self.board.now_ns
        if event.wave == HIGH:
            for pin in event.pins:
                rises = self._rises[pin]
                if rises and now_ns - rises[-1] > _LONGEST_PERIOD_NS:
                    rises.clear()
                rises.append(now_ns)

        pin = event.pins[0]
        began_ns = self._gated_ns.get(pin)
        # An edge on any other pin ends the pulse that was being timed.
        self._gated_ns = {pin: now_ns} if self._gates(event.pins) else {}
        if pin in self.board.part.pwm and self._gated_ns:
            state = "high" if event.wave == LOW else "low"
            self.judge_pulse(pin, state, None if began_ns is None else now_ns - began_ns)
            if self.toggling(pin):
                self.judge_period(pin, (now_ns - self._rises[pin][0]) / (_TRAIN_RISES - 1))

    def _gates(self, pins: tuple[str, ...]) -> bool:
        """Whether the LEDs are lit with these pins high, and dark with them low."""
        wires = self.board.wires
        lit, dark = (
            any(self.model.shares(wires | dict.fromkeys(pins, level))) for level in (HIGH, LOW)
        )
        return lit and not dark
