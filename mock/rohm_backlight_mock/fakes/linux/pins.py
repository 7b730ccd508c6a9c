"""What a Raspberry Pi's libraries have in common."""

import math
from collections.abc import Callable

from ...clock import SESSION
from ...events import SECOND
from ..hardware import FULL, Net
from ..header import newest_header


def functions_of(state: type) -> dict[str, Callable[..., object]]:
    """A module's functions: the methods of the newest board's one `state`."""

    def function(name: str) -> Callable[..., object]:
        return lambda *args, **kwargs: getattr(newest_header().one(state), name)(*args, **kwargs)

    return {name: function(name) for name in vars(state) if not name.startswith("_")}


def run_pwm(net: Net, period_ns: int, high_ns: int) -> None:
    duty = FULL if high_ns >= period_ns else min(math.ceil(FULL * high_ns / period_ns), FULL - 1)
    net.timer.set(SECOND / period_ns, duty, high_ns)


def note_software_pwm(net: Net) -> None:
    if net.leads:
        net.host.log.note(
            f"The PWM on pin {net.name} is timed by software. It was judged as if exact: on a "
            "Pi its pulses jitter, and can come out too short."
        )


def call_in_thread(callback: Callable[..., object], *arguments: object) -> None:
    """On a Pi, edge callbacks run beside the main program, one at a time."""
    lock = newest_header().one(SESSION.threads.Lock)

    def call() -> None:
        with lock:
            callback(*arguments)

    SESSION.threads.start(call, ())


class EdgeCallback:
    """pigpio's and lgpio's. `function` gets the new level; with none, the edges are counted."""

    def __init__(
        self, net: Net, levels: tuple[int, ...], function: Callable[[int], object] | None
    ) -> None:
        self._levels, self._function, self._count = levels, function, 0
        net.is_unwatched_output = False
        self._earlier, net.on_edge = net.on_edge, self._on_edge

    def _on_edge(self, level: bool) -> None:
        if self._earlier:
            self._earlier(level)
        if level in self._levels:
            self._count += 1
            if self._function:
                call_in_thread(self._function, int(level))

    def cancel(self) -> None:
        self._levels = ()

    def tally(self) -> int:
        return self._count

    def reset_tally(self) -> None:
        self._count = 0
