"""Decodes I2C from the edges of SCL and SDA."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..events import SECOND, MeasuredTransfer
from ..facts.parts import ADDRESS
from .errors import limit_events
from .spikes import SPIKE_NS
from .wires import Mask, Times, Wire

_BITS = 9  # of a byte, with its acknowledge
_UNEVEN = 1.75  # a lost clock pulse doubles a period, and a stray one halves another
_OUR_BITS = np.array([bit == "1" for bit in f"{ADDRESS:07b}"])


class Frame(NamedTuple):
    """What follows one start or repeated start."""

    time_ns: int
    end_ns: int
    address: int
    read: bool
    data: bytes
    acknowledges: tuple[bool, ...]  # of the address and each byte; the last may be cut off
    hertz: float  # the mean over its quickest byte
    ending: str  # "stop", "start" or, if the capture ends first, ""
    last_clock_ns: int  # of its last whole byte
    garbled: bool = False  # it makes no whole number of bytes, and may have been for our chip
    odd: bool = False  # nor does this, but it is plainly another device's
    rings_ns: int | None = None  # in an odd one, the last clock pulse before SCL rings

    @property
    def acknowledged(self) -> bool:
        return self.acknowledges[:1] == (True,)


class Bus(NamedTuple):
    frames: list[Frame]
    lost: list[int]  # the times of clock pulses that belong to no whole byte of a frame


def decode(scl: Wire, sda: Wire, end_ns: int) -> Bus:
    """As in sigrok, SDA moving in the sample of a clock edge is data, unless the bus is idle."""
    clocks = scl.rises
    bits = sda.levels(clocks)
    conditions = sda.edges[scl.levels(sda.edges)]
    with_clock = np.isin(conditions, clocks)
    limit_events(int(np.count_nonzero(~with_clock)) // 2)

    spans: list[tuple[int, int, str]] = []
    start_ns = None
    columns = (conditions.tolist(), sda.levels(conditions).tolist(), with_clock.tolist())
    for time_ns, rose, clocked in zip(*columns, strict=True):
        if start_ns is not None and clocked:
            continue
        if start_ns is not None:
            spans.append((start_ns, time_ns, "stop" if rose else "start"))
        start_ns = None if rose else time_ns
    if start_ns is not None:
        spans.append((start_ns, end_ns, ""))

    bus, done = Bus([], []), 0
    after_fragment = False
    for start_ns, stop_ns, ending in spans:
        first, stop = np.searchsorted(clocks, (start_ns, stop_ns), "right").tolist()
        if first - done > _BITS:  # fewer may be a master freeing the bus
            bus.lost.append(int(clocks[done]))
        # After a fragment, a start may be the middle of a transfer that lost a clock pulse.
        sure_start = first == done and not after_fragment
        done, count = stop, stop - first
        after_fragment = count < _BITS - 1
        # A stop or a repeated start takes one clock pulse of its own.
        whole = not (ending and count) or count % _BITS == 1
        own_clocks, own_bits = clocks[first:stop], bits[first:stop]
        odd = not whole and sure_start and _plainly_another(start_ns, own_clocks, own_bits, sda)
        if not (whole or odd):
            bus.lost.append(start_ns)
        if not after_fragment:
            frame = _frame(start_ns, stop_ns, ending, own_clocks, own_bits)
            if not whole:
                frame = _odd(frame, own_clocks, scl) if odd else frame._replace(garbled=True)
            bus.frames.append(frame)
    if len(clocks) - done > _BITS:
        bus.lost.append(int(clocks[done]))
    return bus


def _plainly_another(start_ns: int, clocks: Times, bits: Mask, sda: Wire) -> bool:
    """Whether no clock pulse too few or too many, and no missed start, can hide our address."""
    if len(clocks) < _BITS:
        return False
    periods = np.diff(clocks[:_BITS])
    if periods[:-1].max() >= _UNEVEN * periods.min():  # the acknowledge may be stretched
        return False
    # The pace cannot show pulses that were lost before the first. One leaves the rest of our
    # address, and more leave SDA moving with no clock.
    moves = np.diff(np.searchsorted(sda.edges, (start_ns, clocks[0]), "right"))[0]
    if moves > 1 or np.array_equal(bits[: len(_OUR_BITS) - 1], _OUR_BITS[1:]):
        return False
    # Ours may also follow a spare pulse, or end this frame if the start between them was missed.
    places = [0, 1, *range(len(bits) - 1 - _BITS, _BITS - 1, -_BITS)]
    return not any(np.array_equal(bits[at : at + len(_OUR_BITS)], _OUR_BITS) for at in places)


def _odd(frame: Frame, clocks: Times, scl: Wire) -> Frame:
    """Of such a frame, only the address is known to be a byte, so that gives the pace."""
    frame = frame._replace(
        odd=True, hertz=(_BITS - 1) * SECOND / int(clocks[_BITS - 1] - clocks[0])
    )
    edges = scl.edges[slice(*np.searchsorted(scl.edges, (clocks[_BITS - 1], frame.end_ns)))]
    spikes = edges[:-1][np.diff(edges) <= SPIKE_NS]
    if not len(spikes):
        return frame
    return frame._replace(rings_ns=int(clocks[np.searchsorted(clocks, spikes[0]) - 1]))


def _frame(start_ns: int, end_ns: int, ending: str, clocks: Times, bits: Mask) -> Frame:
    count = (len(bits) + 1) // _BITS
    rows = np.resize(bits, (count, _BITS))
    first, *data = np.packbits(rows[:, :-1]).tolist()
    acknowledges = tuple((~bits[_BITS - 1 :: _BITS]).tolist())
    lengths = clocks[_BITS - 1 :: _BITS] - clocks[::_BITS][: len(acknowledges)]
    hertz = (_BITS - 1) * SECOND / int(lengths.min()) if acknowledges else 0
    address, read, last_ns = first >> 1, bool(first & 1), int(clocks[len(acknowledges) * _BITS - 1])
    return Frame(start_ns, end_ns, address, read, bytes(data), acknowledges, hertz, ending, last_ns)


def transfers(frames: Sequence[Frame]) -> Iterator[MeasuredTransfer]:
    """The frames as the rules take them: a write and the read that it leads into are one."""
    frames = [frame for frame in frames if frame.acknowledges and not frame.garbled]
    joined = False
    for index, frame in enumerate(frames):
        if joined:
            joined = False
            continue
        transfer = _transfer(frame)
        before, after = frames[max(index - 1, 0)], frames[min(index + 1, len(frames) - 1)]
        transfer.in_scan = any(
            other.address == frame.address + step and len(other.data) <= other.read
            for other, step in ((before, -1), (after, 1))
        )
        leads_on = transfer.written and not transfer.failure and frame.ending == "start"
        leads_on = leads_on and after.time_ns == frame.end_ns and not (frame.odd or after.odd)
        if leads_on and after.read and after.address == frame.address and after.acknowledged:
            transfer.wanted, transfer.read = len(after.data), after.data
            transfer.hertz = max(frame.hertz, after.hertz)
            transfer.last_edge_ns, transfer.stop = after.end_ns, after.ending == "stop"
            transfer.last_clock_ns, transfer.timed_until_ns = after.last_clock_ns, after.end_ns
            joined = True
        yield transfer


def _transfer(frame: Frame) -> MeasuredTransfer:
    transfer = MeasuredTransfer(frame.time_ns, frame.address, b"", 0, frame.hertz)
    transfer.last_edge_ns, transfer.stop = frame.end_ns, frame.ending == "stop"
    transfer.last_clock_ns = frame.last_clock_ns
    transfer.timed_until_ns = frame.end_ns if frame.rings_ns is None else frame.rings_ns
    if frame.read:
        transfer.read = frame.data if frame.acknowledged else b""
        transfer.wanted = max(len(transfer.read), 1)
    else:
        transfer.written = frame.data
    answers = frame.acknowledges[:1] if frame.read else frame.acknowledges
    if False in answers:
        transfer.failure, transfer.landed = "nack", False
        transfer.acknowledged = answers.index(False)
    return transfer
