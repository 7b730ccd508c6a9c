"""CircuitPython's `keypad.Keys`, which is how most of its programs read a button."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from ...clock import SESSION
from ..header import net_of


@dataclass(unsafe_hash=True)
class Event:
    key_number: int = 0
    pressed: bool = True
    timestamp: int = field(default_factory=SESSION.time.supervisor_ticks_ms, compare=False)

    @property
    def released(self) -> bool:
        return not self.pressed


class EventQueue(deque[Event]):
    overflowed = False

    def get(self) -> Event | None:
        SESSION.clock.poll()
        return self.popleft() if self else None

    def get_into(self, event: Event) -> bool:
        if oldest := self.get():
            vars(event).update(vars(oldest))
        return oldest is not None


class Keys:
    def __init__(
        self, pins: Sequence[object], *, value_when_pressed: bool, pull: bool = True, **_: object
    ) -> None:
        self._nets = [net_of(pin) for pin in pins]
        self._value_when_pressed = value_when_pressed
        self.key_count = len(pins)
        self.events = EventQueue()
        for number, net in enumerate(self._nets):
            net.release(not value_when_pressed)  # without `pull`, a resistor does the same
            net.on_edge = partial(self._note, number)
        self.reset()

    def _note(self, number: int, level: bool) -> None:
        self.events.append(Event(number, level == self._value_when_pressed))

    def reset(self) -> None:
        for number, net in enumerate(self._nets):
            if net.level == self._value_when_pressed:
                self._note(number, net.level)

    def deinit(self) -> None:
        for net in self._nets:
            net.on_edge = None

    def __enter__(self) -> "Keys":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()
