"""Python's own modules as a Raspberry Pi's script sees them: on the virtual clock, and inert."""

import datetime
import os
import random
import select
import signal
import time
from typing import Any

from ..clock import SESSION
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


def pause() -> None:
    SESSION.clock.wait_until(lambda: False)


def _select(*files_and_timeout: Any) -> tuple[list[object], ...]:
    """Nothing ever comes in."""
    timeout = files_and_timeout[3] if files_and_timeout[3:] else None
    if timeout is None:
        pause()
    SESSION.time.standard["sleep"](timeout)
    return [], [], []


def _exit(status: int) -> None:
    if status:
        raise SystemExit(status)
    SESSION.clock.stop("os._exit()")


def _ring() -> None:
    handler = signal.getsignal(signal.SIGALRM)
    if not callable(handler):
        raise SystemExit("Alarm clock")
    handler(signal.SIGALRM, None)


def _alarm(seconds: int) -> int:
    due_ns = SESSION.clock.alarms.pop(_ring, SESSION.clock.now_ns)
    if seconds:
        SESSION.clock.alarms[_ring] = SESSION.clock.now_ns + seconds * SECOND
    return round((due_ns - SESSION.clock.now_ns) / SECOND)


def _localtime(seconds: float | None = None) -> time.struct_time:
    return time.localtime(time.time() if seconds is None else seconds)


def pi_views(dice: random.Random) -> list[View]:
    seeded = {name: getattr(dice, name) for name in random.__all__ if hasattr(dice, name)}
    in_time = {
        "perf_counter": SESSION.time.standard["monotonic"],
        "perf_counter_ns": SESSION.time.standard["monotonic_ns"],
        "localtime": _localtime,
        "strftime": lambda pattern, when=None: time.strftime(pattern, when or _localtime()),
    }
    return [
        View(time, "linux", in_time),
        View(datetime, "linux", {"datetime": _virtual_datetime()}),
        View(
            signal,
            "linux",
            {"alarm": _alarm, "pause": pause, "setitimer": StandIn("signal.setitimer")},
        ),
        View(random, "linux", seeded),
        View(select, "linux", {"select": _select}),
        View(os, "linux", {"_exit": _exit, **{name: StandIn(f"os.{name}") for name in _PROCESSES}}),
    ]
