"""pulse-too-short and pwm-frequency, for a timer's PWM and for one made by hand."""

import math
from collections import defaultdict, deque

from ..events import HIGH, LOW, SECOND, US, Dac, DutyWrite, Event, MeasuredPwm, Signal, span
from ..facts.parts import PwmLimits
from ..models.boost import Boost
from .base import Report, Rule

_TOLERANCE = 0.05  # for a timer's rounding
TRAIN_RISES = 5
LONGEST_PERIOD_NS = SECOND / (100 * (1 - _TOLERANCE))
_FLICKER_PERIOD_NS = SECOND / 20


def period_range_ns(limits: PwmLimits) -> tuple[int, int]:
    """The shortest and longest period. A period is in whole nanoseconds, so these are too."""
    return (
        round(SECOND / (limits.highest_hz * (1 + _TOLERANCE))),
        round(SECOND / (limits.lowest_hz * (1 - _TOLERANCE))),
    )


class _Limits(Rule):
    sees_every_duty = True

    def __init__(self, model: Boost, report: Report) -> None:
        super().__init__(model, report)
        self.model = model

    def gates(self, pins: tuple[str, ...]) -> bool:
        """Whether the LEDs are lit with these pins high, and dark with them low."""
        wires = self.board.wires
        lit, dark = (
            any(self.model.shares(wires | dict.fromkeys(pins, level))) for level in (HIGH, LOW)
        )
        return lit and not dark

    def limited(self, pins: tuple[str, ...]) -> list[str]:
        return [pin for pin in pins if pin in self.board.part.pwm]

    def judge_pulse(self, pin: str, state: str, length_ns: float | None) -> None:
        least_ns = self.board.part.pwm[pin].pulse_us * US
        problem, close = None, False
        if length_ns is not None and self.under(length_ns, least_ns):
            close = self.close(length_ns, least_ns)
            problem = (
                f"{pin} is {state} for {span(length_ns)}; the {self.chip} needs "
                f"{span(least_ns)}. Keep the duty further from 0% and 100%, or lower the frequency."
            )
        self.standing("pulse-too-short", problem, f"{pin} {state}", close)

    def judge_period(self, pin: str, *periods_ns: float) -> None:
        """Judge the period that is furthest out of range. A steady wire has none, or 0."""
        limits = self.board.part.pwm[pin]
        shortest_ns, longest_ns = period_range_ns(limits)
        margins = [(min(ns - shortest_ns, longest_ns - ns), ns) for ns in periods_ns if ns]
        margin_ns, period_ns = min(margins, default=(math.inf, 0))
        problem = None
        if self.under(margin_ns, 0):
            problem = (
                f"{pin} runs at {SECOND / period_ns:.6g} Hz; the {self.chip} takes "
                f"{limits.lowest_hz} to {limits.highest_hz} Hz there. Change the frequency."
            )
        self.standing("pwm-frequency", problem, pin, self.close(margin_ns, 0))


class Pulses(_Limits):
    """A timer's setting is judged when it is written, as its period may end at any moment.

    A notch at full duty is the exception: code can find it only by writing that duty
    and reading it back, so it counts once it is on the wire.
    """

    def __init__(self, model: Boost, report: Report) -> None:
        super().__init__(model, report)
        self._judged_ns: dict[str, int] = {}  # each pin's period, which a fade leaves as it is

    def see(self, event: Event | None) -> None:
        if isinstance(event, MeasuredPwm):
            self._judged_ns.clear()
            # A timer that is stopped may cut its last pulse short, unseen if the LEDs are dark.
            counts = event.wave.pulsing or self.gates(event.pins)
            for pin in self.limited(event.pins):
                self.judge_pulse(pin, "high", event.shortest_high_ns if counts else None)
                self.judge_pulse(pin, "low", event.shortest_low_ns)
                self.judge_period(pin, *event.periods_ns)
        elif isinstance(event, Signal) or (isinstance(event, DutyWrite) and not event.notched):
            wave = event.wave
            for pin in self.limited(event.pins):
                self.judge_pulse(pin, "high", wave.high_ns if wave.pulsing else None)
                self.judge_pulse(pin, "low", wave.low_ns if wave.pulsing else None)
                if wave.period_ns != self._judged_ns.get(pin):
                    self._judged_ns[pin] = wave.period_ns
                    self.judge_period(pin, wave.period_ns)


class HandPwm(_Limits):
    """Watches pins that code toggles itself.

    A pulse counts if the LEDs follow it. Five rises at a PWM's pace are a PWM. So are
    five slower ones, down to 20 Hz, if nothing else moves; with other wires moving
    between them, they are a light being switched on and off.
    """

    def __init__(self, model: Boost, report: Report) -> None:
        super().__init__(model, report)
        self._rises: dict[str, deque[int]] = defaultdict(lambda: deque(maxlen=TRAIN_RISES))
        self._alone: tuple[str, ...] = ()  # the pins that rose last, if no other has moved
        self._gated_ns: dict[tuple[str, ...], int] = {}  # the last edge, if the LEDs followed it

    def toggling(self, pin: str, within_ns: float = 0) -> bool:
        """Whether `pin` has just risen, as part of a PWM."""
        rises = self._rises[pin]
        return len(rises) == TRAIN_RISES and self.board.now_ns - rises[-1] <= within_ns

    def see(self, event: Event | None) -> None:
        if isinstance(event, Signal) and not event.by_timer:
            self._count(event)
            self._judge(event)
        elif isinstance(event, DutyWrite | Dac | MeasuredPwm):
            self._alone = ()

    def _count(self, event: Signal) -> None:
        alone = event.pins == self._alone
        if event.wave == LOW:
            self._alone = event.pins if alone else ()
            return
        self._alone = event.pins
        for pin in event.pins:
            rises = self._rises[pin]
            longest_ns = _FLICKER_PERIOD_NS if alone else LONGEST_PERIOD_NS
            if rises and event.time_ns - rises[-1] > longest_ns:
                rises.clear()
            rises.append(event.time_ns)

    def _judge(self, event: Signal) -> None:
        now_ns, began_ns = event.time_ns, self._gated_ns.get(event.pins)
        # An edge on any other pin ends the pulse that was being timed.
        self._gated_ns = {event.pins: now_ns} if self.gates(event.pins) else {}
        for pin in self.limited(event.pins) if self._gated_ns else ():
            state = "high" if event.wave == LOW else "low"
            self.judge_pulse(pin, state, None if began_ns is None else now_ns - began_ns)
            if self.toggling(pin):
                self.judge_period(pin, (now_ns - self._rises[pin][0]) / (TRAIN_RISES - 1))


class JointPulses(_Limits):
    """A flash or a gap that takes more than one pin's two edges, which `HandPwm` cannot time.

    An edge of a PWM begins none, since its phase against the other pins is anybody's guess.
    """

    def __init__(self, model: Boost, report: Report, by_hand: HandPwm) -> None:
        super().__init__(model, report)
        self.by_hand = by_hand
        self._lit = any(model.shares(self.board.wires))
        self._last: Signal | None = None  # the last edge of a plain output
        self._switched: Signal | None = None  # the one that last lit or darkened the LEDs
        self._rose_ns: dict[str, int] = {}
        self._lit_ns = -math.inf  # when the LEDs last came on

    def see(self, event: Event | None) -> None:
        if not isinstance(event, Signal):
            return
        was_lit, self._lit = self._lit, any(self.model.shares(self.board.wires))
        began, switches = self._switched, self._lit != was_lit
        if switches:
            in_a_pwm = event.by_timer or any(map(self.by_hand.toggling, event.pins))
            self._switched = None if in_a_pwm else event
            self._lit_ns = event.time_ns if self._lit else self._lit_ns
        if event.by_timer:
            return

        last, self._last = self._last, event
        if event.wave == HIGH:
            self._rose_ns.update(dict.fromkeys(event.pins, event.time_ns))
        if last and last.pins == event.pins:
            return  # one pin's own pulse
        found = self._short_overlap(began, event) if began and switches else None
        found = found or self._short_enable(event)
        if found or (began and switches):
            problem, close = found or (None, False)
            self.standing("pulse-too-short", problem, close=close)

    def _short_overlap(self, began: Signal, ended: Signal) -> tuple[str, bool] | None:
        """The problem, if there is one, and whether it is too close to tell."""
        pins = tuple(dict.fromkeys(began.pins + ended.pins))
        limited, length_ns = self.limited(pins), ended.time_ns - began.time_ns
        # Pin writes take no time on a bench, so writes in a row count only as a flash
        # between two inputs that both have a least pulse.
        if not limited or (length_ns == 0 and (self._lit or len(limited) < len(pins))):
            return None
        least_ns = min(self.board.part.pwm[pin].pulse_us for pin in limited) * US
        if not self.under(length_ns, least_ns):
            return None
        return (
            f"The LEDs are {'dark' if self._lit else 'lit'} for {span(length_ns)} between edges "
            f"of {' and '.join(pins)}; the {self.chip} needs {span(least_ns)}. Wait between them."
        ), self.close(length_ns, least_ns)

    def _short_enable(self, event: Signal) -> tuple[str, bool] | None:
        """A pin whose high time held a whole flash must keep its own least pulse."""
        for pin in self.limited(event.pins) if event.wave == LOW and not self._lit else ():
            rose_ns, least_ns = self._rose_ns.get(pin), self.board.part.pwm[pin].pulse_us * US
            if rose_ns is None or self._lit_ns < rose_ns:
                continue
            high_ns = event.time_ns - rose_ns
            if high_ns > 0 and self.under(high_ns, least_ns):
                return (
                    f"{pin} is high for {span(high_ns)}, and the LEDs flash; the "
                    f"{self.chip} needs {span(least_ns)}. Hold it for longer."
                ), self.close(high_ns, least_ns)
        return None
