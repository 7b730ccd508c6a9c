"""Draws a transfer on SCL and SDA, so that it keeps every fast-mode minimum up to 400 kHz."""

from collections.abc import Iterator

from ..events import Transfer

# Lengths are in steps, which last 100 ns at 400 kHz. Each is a step or more over its minimum.
_STEPS_IN_A_BIT = 25
_IDLE = 12  # before the start
_DATA_HOLD = 5
_DATA_SETUP = 10
_CLOCK_HIGH = _STEPS_IN_A_BIT - _DATA_HOLD - _DATA_SETUP
_CONDITION = 7  # the setup or the hold of a start or a stop

Move = tuple[str, bool, int]  # a line, its level, and the steps until the next move


def draw(transfer: Transfer) -> Iterator[tuple[int, str, bool]]:
    """The time, the line and the level of each move. Some leave a line as it was."""
    length_ns, steps = transfer.end_ns - transfer.time_ns, transfer.bit_times * _STEPS_IN_A_BIT
    step = 0
    for line, level, wait in _moves(transfer):
        yield transfer.time_ns + length_ns * step // steps, line, level
        step += wait


def _moves(transfer: Transfer) -> Iterator[Move]:
    yield "SCL", True, _IDLE
    for repeated, frame in enumerate(transfer.frames()):
        if repeated:
            yield from _clock(True, _CONDITION)
        yield "SDA", False, _CONDITION
        for byte, acknowledged in frame:
            for shift in range(7, -1, -1):
                yield from _clock(bool(byte >> shift & 1), _CLOCK_HIGH)
            yield from _clock(not acknowledged, _CLOCK_HIGH)
    if transfer.stop or transfer.failure:
        yield from _clock(False, _CONDITION)
    else:
        yield "SCL", False, _DATA_HOLD  # it stays low until the next start
    yield "SDA", True, 0


def _clock(bit: bool, high: int) -> list[Move]:
    return [("SCL", False, _DATA_HOLD), ("SDA", bit, _DATA_SETUP), ("SCL", True, high)]
