"""A stretch of a timeline, as edges on wires. Both kinds of picture draw from it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..events import HIGH, LOW, SECOND, Event, Signal, Transfer, Wave
from ..facts import number
from ..models.board import Board
from .bus import draw

Edge = tuple[int, bool]
Segment = tuple[int, int, Wave]


class Window:
    """`start` and `stop` are in seconds. None is the timeline's own beginning or end."""

    def __init__(
        self, board: Board, timeline: Sequence[Event], start: float | None, stop: float | None
    ) -> None:
        self.board = board
        self.timeline = timeline
        self.measured = board.sample_ns > 0
        self.start_ns = board.begin_ns
        if start is not None:
            self.start_ns = round(number("start", start, 0) * SECOND)
        self.from_the_start = self.start_ns == 0 and not self.measured
        # Go a little past a bench's end, so that the last change shows.
        self.stop_ns = board.now_ns + (1 if self.measured else max(board.now_ns // 50, 10_000))
        if stop is not None:
            self.stop_ns = min(self.stop_ns, round(number("stop", stop, 0) * SECOND))
        if self.start_ns >= self.stop_ns:
            raise ValueError(
                f"start must come before stop, and the timeline ends at {board.now_ns / SECOND:g} s"
            )
        signals = [event for event in timeline if isinstance(event, Signal)]
        switched = ("VBAT",) if any("VBAT" in signal.pins for signal in signals) else ()
        pins = [pin for pin in switched + board.part.pins if pin not in board.unknown]
        self.segments = {pin: self._segments(pin, signals) for pin in pins}
        self.transfers = [
            event
            for event in timeline
            if isinstance(event, Transfer)
            and event.time_ns < self.stop_ns
            and event.end_ns > self.start_ns
        ]

    def first_level(self, pin: str) -> bool:
        """A wire's level before the timeline's first event. A supply switch starts open."""
        return bool(self.board.straps.get(pin))

    def _segments(self, pin: str, signals: list[Signal]) -> list[Segment]:
        first = HIGH if pin == "VBAT" or self.first_level(pin) else LOW
        changes = [
            (self.board.begin_ns, first),
            *((s.time_ns, s.wave) for s in signals if pin in s.pins),
        ]
        return [
            (max(from_ns, self.start_ns), min(to_ns, self.stop_ns), wave)
            for (from_ns, wave), (to_ns, _) in pairwise([*changes, (self.stop_ns, LOW)])
            if to_ns > self.start_ns and from_ns < self.stop_ns
        ]

    def edge_count(self, pin: str) -> int:
        """About how many edges a pin has, found without visiting them."""
        return sum(
            1 + (2 * (to_ns - from_ns) // wave.period_ns if wave.pulsing else 0)
            for from_ns, to_ns, wave in self.segments[pin]
        )

    def edges(self, pin: str) -> Iterator[Edge]:
        for from_ns, to_ns, wave in self.segments[pin]:
            yield from wave.edges(from_ns, to_ns)

    def bus_edges(self, line: str) -> Iterator[Edge]:
        """The levels of "SCL" or "SDA"."""
        level = True
        yield self.start_ns, level
        for transfer in self.transfers:
            for time_ns, moved, new_level in draw(transfer):
                if moved == line and new_level != level and time_ns < self.stop_ns:
                    level = new_level
                    yield max(time_ns, self.start_ns), level

    def refuse_above(self, count: int, most: int, what: str) -> None:
        if count > most:
            start = self.start_ns / SECOND
            stop = start + (self.stop_ns - self.start_ns) / SECOND * most / count / 2
            raise ValueError(
                f"this waveform has {count:,} {what}, and the limit is {most:,}. Choose a window "
                f"in seconds with start and stop, such as start={start:g}, stop={stop:.6g}"
            )
