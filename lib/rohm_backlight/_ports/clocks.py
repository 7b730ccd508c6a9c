"""The clocks of CircuitPython and CPython, in the shape of MicroPython's `time`."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


class CircuitPythonClock:
    def __init__(self) -> None:
        from supervisor import ticks_ms  # isort: skip  # first, as only CircuitPython has it
        from microcontroller import delay_us

        self.ticks_ms = ticks_ms
        self._delay_us = delay_us

    def sleep_us(self, microseconds: int) -> None:
        if microseconds <= 1000:
            self._delay_us(microseconds)
        else:
            # sleep() keeps USB alive, but counts whole ticks and can end one early.
            time.sleep((microseconds // 1000 + 2) / 1000)


class CPythonClock:
    def ticks_ms(self) -> int:
        return time.monotonic_ns() // 1_000_000

    def sleep_us(self, microseconds: int) -> None:
        time.sleep(microseconds / 1_000_000)


def clock() -> "t.Clock":
    try:
        return CircuitPythonClock()
    except ImportError:
        return CPythonClock()
