"""Python's own modules as a Raspberry Pi's script sees them: on the virtual clock, and inert."""

import datetime
import os
import select
import signal
import time
from typing import Any

from ..clock import CLOCK, VIRTUAL
from ..events import SECOND
from ..fakes.stand_in import StandIn
from .view import View

_PROCESSES = ("execl", "execv", "execvp", "fork", "popen", "system")


class _AnyDatetime(type):
    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, cls.__mro__[1])


def _virtual_datetime() -> type:
    bases = datetime.datetime.__mro__  # of which the first may be freezegun's
    real: Any = next(each for each in bases if each.__name__ == "datetime")

    class Datetime(real, metaclass=_AnyDatetime):  # type: ignore[misc]
        def __new__(cls, *args: Any, **kwargs: Any) -> Any:
            return real(*args, **kwargs)

        @classmethod
        def now(cls, tz: datetime.tzinfo | None = None) -> Any:
            return cls.fromtimestamp(time.time(), tz)

        @classmethod
        def utcnow(cls) -> Any:
            return cls.now(datetime.timezone.utc).replace(tzinfo=None)

    return Datetime


def _select(*files_and_timeout: Any) -> tuple[list[object], ...]:
    """Nothing ever comes in."""
    timeout = files_and_timeout[3] if files_and_timeout[3:] else None
    if timeout is None:
        CLOCK.wait_until(lambda: False)
    VIRTUAL["sleep"](timeout)
    return [], [], []


def _exit(status: int) -> None:
    if status:
        raise SystemExit(status)
    CLOCK.stop("os._exit()")


def _ring() -> None:
    handler = signal.getsignal(signal.SIGALRM)
    if not callable(handler):
        raise SystemExit("Alarm clock")
    handler(signal.SIGALRM, None)


def _alarm(seconds: int) -> int:
    due_ns = CLOCK.alarms.pop(_ring, CLOCK.now_ns)
    if seconds:
        CLOCK.alarms[_ring] = CLOCK.now_ns + seconds * SECOND
    return round((due_ns - CLOCK.now_ns) / SECOND)


def _localtime(seconds: float | None = None) -> time.struct_time:
    return time.localtime(time.time() if seconds is None else seconds)


def pi_views() -> list[View]:
    in_time = {
        "perf_counter": VIRTUAL["monotonic"],
        "perf_counter_ns": VIRTUAL["monotonic_ns"],
        "localtime": _localtime,
        "strftime": lambda pattern, when=None: time.strftime(pattern, when or _localtime()),
    }
    return [
        View(time, "linux", in_time),
        View(datetime, "linux", {"datetime": _virtual_datetime()}),
        View(signal, "linux", {"alarm": _alarm, "setitimer": StandIn("signal.setitimer")}),
        View(select, "linux", {"select": _select}),
        View(os, "linux", {"_exit": _exit, **{name: StandIn(f"os.{name}") for name in _PROCESSES}}),
    ]
