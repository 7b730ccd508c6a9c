"""The one timeline. Fakes put events on it; the board, model and rules take them in."""

from collections.abc import Collection, Sequence

from ..events import (
    Dac,
    DutyWrite,
    Event,
    Leds,
    RuleViolation,
    Signal,
    Supply,
    Transfer,
    Violation,
    Wave,
)
from ..models import Model, model_for
from ..models.board import Board
from ..rules import Rule, rules_for
from .faults import BusFaults


class TimeUp(SystemExit):
    """Stops a script at the end of its span. Like any SystemExit, it passes through asyncio."""


class Circuit:
    def __init__(self, board: Board, platform: str, strict: bool, allow: Collection[str]) -> None:
        self.board = board
        self.platform = platform
        self.strict = strict
        self.allow = allow
        self.timeline: list[Event] = []
        self.violations: list[Violation] = []
        self.uncertain: list[Violation] = []  # too close to a limit for a capture to tell
        self.bus_faults = BusFaults()
        self.model = model_for(board)
        self.model.see(None)
        self._rules = rules_for(self.model, self._report)
        self._duty_rules = [rule for rule in self._rules if rule.sees_every_duty]
        timed = [rule for rule in self._rules if type(rule).next_change_ns != Rule.next_change_ns]
        self._watchers: list[Model | Rule] = [self.model, *timed]
        self._pending: dict[tuple[str, ...], Signal] = {}
        self._cause: Event | None = None
        self._due_ns: int | None = None  # when the model or a rule next needs a look
        self._raised = 0
        self._leds = (0.0,) * len(board.part.leds)
        self.catch_up()

    @staticmethod
    def locate() -> str | None:
        """The firmware's line that is running. A capture has none."""
        return None

    def admit(self) -> None:
        """Raise if nothing may count any more, as once a script has been stopped."""

    def drive(self, pins: tuple[str, ...], wave: Wave, by_timer: bool = False) -> None:
        """Put a wave on the wire now."""
        self.admit()
        self._pending.pop(pins, None)
        self._apply(Signal(self.board.now_ns, pins, wave, by_timer, line=self.locate()))
        self.raise_new()

    def program(self, pins: tuple[str, ...], wave: Wave, due_ns: int, notched: bool) -> None:
        """Note a timer's new setting, which reaches the wire at `due_ns`."""
        self.admit()
        board, line = self.board, self.locate()
        goes_on = wave.pulsing and board.wires[pins[0]].pulsing and board.settled[pins[0]].pulsing
        self._pending[pins] = Signal(due_ns, pins, wave, True, line=line)
        for pin in pins:
            board.settled[pin] = wave
        write = DutyWrite(board.now_ns, pins, wave, notched, line=line)
        if goes_on:
            self.timeline.append(write)
            self._cause = write
            for rule in self._duty_rules:
                rule.see(write)
        else:
            self.record(write)
        if due_ns == board.now_ns:
            self._apply(self._pending.pop(pins))
        self.raise_new()

    def observe(self, events: Sequence[Event]) -> None:
        """Take in what a capture shows in one sample. No order is known, so all moves at once."""
        self.elapse(events[0].time_ns - self.board.now_ns)
        for event in events:
            if isinstance(event, Supply):
                self.board.vbat_volts = event.volts
            elif isinstance(event, Signal):
                for pin in event.pins:
                    self.board.set_wire(pin, event.wave)
        for event in events:
            self.record(event)
        self.trace_leds()

    def set_dac(self, volts: float) -> None:
        self.admit()
        self.board.dac_volts = volts
        self.record(Dac(self.board.now_ns, volts, line=self.locate()))
        self.trace_leds()
        self.raise_new()

    def _apply(self, signal: Signal) -> None:
        board = self.board
        if any(board.wires[pin] != signal.wave for pin in signal.pins):
            for pin in signal.pins:
                board.set_wire(pin, signal.wave)
            self.record(signal)
            self.trace_leds()
        board.settled.update(dict.fromkeys(signal.pins, signal.wave))

    def record(self, event: Event) -> None:
        self.admit()
        self.timeline.append(event)
        self.show(event)

    def show(self, event: Event | None) -> None:
        """Have the model and the rules take in an event, or with None the time that has passed."""
        self._cause = event
        self.model.see(event)
        for rule in self._rules:
            rule.see(event)
        due = [each.next_change_ns() for each in self._watchers]
        self._due_ns = min(
            [ns for ns in due if ns is not None and ns > self.board.now_ns], default=None
        )

    def catch_up(self) -> None:
        """Show the model and the rules the time that has passed since the last event."""
        self.show(None)
        self.trace_leds()

    def trace_leds(self) -> None:
        leds = self.model.led_ma(settled=False)
        if leds != self._leds:
            self._leds = leds
            self.timeline.append(Leds(self.board.now_ns, leds))

    def elapse(self, nanoseconds: int) -> None:
        """Let time pass, stopping only where something is due to change."""
        board = self.board
        end_ns = board.now_ns + nanoseconds
        while board.now_ns < end_ns:
            next_ns = end_ns if self._due_ns is None or self._due_ns > end_ns else self._due_ns
            is_timers = False
            for signal in self._pending.values():
                if signal.time_ns <= next_ns:
                    next_ns, is_timers = signal.time_ns, True
            board.now_ns = next_ns
            due = board.now_ns == self._due_ns
            if is_timers:
                for pins, signal in list(self._pending.items()):
                    if signal.time_ns == board.now_ns:
                        self._apply(self._pending.pop(pins))
            if due:
                self.catch_up()
        if isinstance(self._cause, Transfer):  # what it wrote shows once it has ended
            self.trace_leds()

    def finish(self) -> None:
        """Let the timers take up their last settings, which would reach a real chip too."""
        due = [each.time_ns for each in self._pending.values() if each.wave.high_ns]
        self.elapse(max(due, default=0) - self.board.now_ns)

    def _report(self, rule: str, message: str, close: bool) -> None:
        if rule not in self.allow:
            line = self._cause.line if self._cause else self.locate()
            violation = Violation(self.board.now_ns, rule, message, line=line)
            if close:
                self.uncertain.append(violation)
            else:
                self.violations.append(violation)
                self.timeline.append(violation)

    def raise_new(self) -> None:
        """In strict mode, raise what was broken since the last time."""
        new, self._raised = self.violations[self._raised :], len(self.violations)
        if new and self.strict:
            raise RuleViolation(new)
