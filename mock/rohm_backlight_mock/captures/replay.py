"""Plays one stretch of a capture to the bench's own circuit."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from ..circuit import Circuit
from ..events import (
    HIGH,
    LOW,
    US,
    Event,
    LostTransfer,
    MeasuredPwm,
    MeasuredTransfer,
    Remark,
    Signal,
    Supply,
    Transfer,
)
from ..facts.parts import ADDRESS
from ..models.board import Board
from . import i2c
from .passing import without_passing
from .probes import BUS
from .pwm import Folder, find_trains, running_already
from .recorder import Stretch
from .spikes import bus_without_spikes, without_bounce, without_spikes
from .timing import mark_short_times, may_miss_bits
from .wires import Times, Wire


class Replay:
    """`template` is the board as described, with the ties as its straps."""

    def __init__(
        self, stretch: Stretch, template: Board, supply: list[Supply], allow: Collection[str]
    ) -> None:
        self.stretch = stretch
        self.part, self.sample_ns = template.part, template.sample_ns
        self.spikes: dict[str, Times] = {}
        self.wires = {pin: self._clean(pin) for pin in stretch.wires if pin not in BUS}
        self.bus = i2c.Bus([], [])
        self.transfers: list[MeasuredTransfer] = []
        self.untimed: str | None = None  # why the bus's timing is not shown, if it is not
        self.misses_bits = False  # whether a higher rate would decode more of the bus
        if all(line in stretch.wires for line in BUS):
            self._decode(template.sketched_bus)
        lost = map(LostTransfer, self.bus.lost if self.part.has_bus else ())
        moving = {pin: wire for pin, wire in self.wires.items() if pin not in template.straps}
        self.signals = list(self._fold(moving))
        begin_ns = stretch.begin_ns
        before, steps = self._supply(supply, moving)
        self.events: list[Event] = [*steps, *self.signals, *self.transfers, *lost]
        # Only if nothing moves before it: or else it may as well have started after that.
        opener = min(self.events, key=_turn, default=None)
        self.running: tuple[str, ...] = ()  # the pins of a PWM that began before the capture

        self.board = board = self._board(template)
        self.first = {pin: HIGH if wire.first else LOW for pin, wire in moving.items()}
        if isinstance(opener, Signal) and running_already(
            opener, moving[opener.pins[0]], begin_ns, self.sample_ns
        ):
            self.running = opener.pins
            self.first.update(dict.fromkeys(opener.pins, opener.wave))
            self.events.append(MeasuredPwm(begin_ns, opener.pins, opener.wave, True))
        board.wires |= self.first
        board.settled |= self.first
        self._opening: list[Event] = [
            Signal(begin_ns, (pin,), wave, False)
            for pin, wave in self.first.items()
            if not wave.pulsing
        ]
        for step in before:
            board.vbat_volts = step.volts
            self._opening.append(Supply(begin_ns, step.volts))
        self.circuit = Circuit(board, "", strict=False, allow=allow)

    @property
    def timeline(self) -> list[Event]:
        """The levels at the beginning, which no rule takes for edges, and then what happened."""
        played = self.circuit.timeline
        remark = next(event for event in played if isinstance(event, Remark))
        return [remark, *self._opening, *_news(event for event in played if event is not remark)]

    def _clean(self, pin: str) -> Wire:
        wire, self.spikes[pin] = without_spikes(pin, self.stretch.wires, self.sample_ns)
        if pin not in self.part.pwm:  # where pulses have a limit, chatter breaks it
            wire, bounces = without_bounce(wire)
            self.spikes[pin] = np.union1d(self.spikes[pin], bounces)
        return wire

    def _supply(
        self, supply: list[Supply], moving: Mapping[str, Wire]
    ) -> tuple[list[Supply], list[Supply]]:
        """VBAT's step at the beginning and its later ones. A gap in its samples has none."""
        if "VBAT" not in moving:
            return [], []
        begin_ns, end_ns, wires = self.stretch
        came_on_ns = moving["VBAT"].rises.min(initial=end_ns + 1)
        seen = [
            step
            for step in supply
            if step.time_ns <= end_ns and (step.rise_ns is None or step.time_ns >= came_on_ns)
        ]
        first = sum(step.time_ns <= begin_ns for step in seen)
        bus = {line: wires[line] for line in BUS if line in wires}
        steps = without_passing(seen[max(first - 1, 0) :], {**moving, **bus})
        return (steps[:1], steps[1:]) if first else ([], steps)

    def _decode(self, sketched: bool) -> None:
        wires = self.stretch.wires
        scl, sda, spikes = bus_without_spikes(wires["SCL"], wires["SDA"], self.sample_ns)
        self.bus = i2c.decode(scl, sda, self.stretch.end_ns)
        self.misses_bits = may_miss_bits(scl, self.sample_ns)
        rings = [frame.rings_ns for frame in self.bus.frames if frame.rings_ns is not None]
        self.spikes["SCL or SDA"] = np.union1d(spikes, np.array(rings, np.int64))
        if not self.part.has_bus:
            return
        self.transfers = list(i2c.transfers(self.bus.frames))
        self._mark_cut_transfers()
        self.untimed = mark_short_times(self.transfers, self.bus.frames, scl, sda, self.sample_ns)
        for transfer in self.transfers if sketched else ():
            if transfer.short_ns:
                transfer.short_ns = {}
                self.untimed = "the bench that wrote this file did not draw the bus to scale"

    def _mark_cut_transfers(self) -> None:
        spans = np.array([(each.time_ns, each.last_clock_ns) for each in self.transfers], np.int64)
        for pin, wire in self.wires.items() if self.transfers else ():
            falls = np.diff(np.searchsorted(wire.falls, spans))
            for index in np.flatnonzero(falls):
                self.transfers[index].cut_by = pin

    def _fold(self, wires: Mapping[str, Wire]) -> Iterator[Signal]:
        nets = _nets(wires, self.sample_ns)
        span_ns = self.stretch.begin_ns, self.stretch.end_ns
        ours = np.array([each.time_ns for each in self.transfers if each.address == ADDRESS], int)
        for pins, wire in nets.items():
            others = [other for other in nets.values() if other is not wire]
            limits = [self.part.pwm[pin].pulse_us * US for pin in pins if pin in self.part.pwm]
            folder = Folder(pins, wire, span_ns[1], self.sample_ns, max(limits, default=0), ours)
            yield from folder.signals(find_trains(wire, others, span_ns, self.sample_ns))

    def _board(self, template: Board) -> Board:
        unknown = frozenset(self.part.pins).difference(self.wires, template.straps)
        low = {pin for pin, level in template.straps.items() if not level}
        low |= {pin for pin, wire in self.wires.items() if not (wire.first or len(wire.edges))}
        straps = template.straps | {pin: _lighting_level(pin, unknown, low) for pin in unknown}
        begin_ns = self.stretch.begin_ns
        return replace(
            template,
            straps=straps,
            unknown=unknown,
            begin_ns=begin_ns,
            now_ns=begin_ns,
            since_ns={},
        )

    def play(self, opening: str, on_time: Callable[[int], None]) -> None:
        circuit, begin_ns = self.circuit, self.stretch.begin_ns
        circuit.observe([Remark(begin_ns, opening)])
        for (time_ns, _), together in groupby(sorted(self.events, key=_turn), _turn):
            circuit.observe(_merged(list(together)))
            on_time(time_ns)
        circuit.elapse(self.stretch.end_ns - self.board.now_ns)
        circuit.catch_up()


def _news(events: Iterable[Event]) -> Iterator[Event]:
    """The events, without a step of a PWM that looks like the step before."""
    shapes: dict[str, tuple[int, int]] = {}
    for event in events:
        if isinstance(event, Signal):
            shape = event.wave.period_ns, event.wave.high_ns
            if event.wave.pulsing and all(shapes.get(pin) == shape for pin in event.pins):
                continue
            shapes.update(dict.fromkeys(event.pins, shape))
        yield event


def _turn(event: Event) -> tuple[int, int]:
    """Within one sample, levels change first, then PWMs start, and then the bus."""
    pulsing = isinstance(event, Signal) and event.wave.pulsing
    return event.time_ns, 2 if isinstance(event, Transfer | LostTransfer) else int(pulsing)


def _merged(events: list[Event]) -> list[Event]:
    """Make one signal of pins that move alike in one sample."""
    signals: list[Signal] = []
    for signal in (event for event in events if isinstance(event, Signal)):
        alike = next((each for each in signals if replace(signal, pins=each.pins) == each), None)
        if alike:
            alike.pins += signal.pins
        else:
            signals.append(signal)
    return [*(event for event in events if not isinstance(event, Signal)), *signals]


def _nets(wires: Mapping[str, Wire], sample_ns: int) -> dict[tuple[str, ...], Wire]:
    """Pins whose every edge agrees to a sample are on one wire."""
    nets: dict[tuple[str, ...], Wire] = {}
    for pin, wire in wires.items():
        same = (
            pins
            for pins, other in nets.items()
            if (wire.first, len(wire.edges)) == (other.first, len(other.edges))
            and np.all(np.abs(wire.edges - other.edges) <= sample_ns)
        )
        pins = next(same, ())
        nets[(*pins, pin)] = nets.pop(pins, wire)
    return nets


def _lighting_level(pin: str, unknown: Collection[str], low: Collection[str]) -> bool:
    """A level for an unknown pin, with which the LEDs follow the known ones."""
    if pin == "EN1":
        return "EN2" in unknown or "EN2" in low
    if pin == "EN2":
        return "EN1" in low
    return pin != "FAILSEL"
