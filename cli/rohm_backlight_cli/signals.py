"""Turns the signals that end a process into an orderly power-down."""

import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

ENDING = [n for n in signal.Signals if n.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT")]


class Stop:
    """Raises KeyboardInterrupt for a signal, but only while the command waits.

    So no signal cuts a power sequence short, or a write to Blinka's PWM, which would then
    refuse every later write.
    """

    def __init__(self) -> None:
        self._asked = self._waiting = False

    def catch_signals(self, stack: ExitStack) -> None:
        for number in ENDING:
            under_nohup = number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
            if not under_nohup:
                stack.callback(signal.signal, number, signal.signal(number, self._ask))

    def _ask(self, *_: object) -> None:
        self._asked = True
        if self._waiting:
            self._waiting = False
            raise KeyboardInterrupt

    def check(self) -> None:
        if self._asked:
            raise KeyboardInterrupt

    @contextmanager
    def waiting(self) -> Iterator[None]:
        try:
            self._waiting = True
            self.check()
            yield
        finally:
            self._waiting = False

    def sleep(self, seconds: float) -> None:
        with self.waiting():
            time.sleep(seconds)
