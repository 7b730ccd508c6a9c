"""Python's own modules as a Raspberry Pi's script sees them: on the virtual clock, and inert."""

import datetime
import os
import random
import select
import signal
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...clock import SESSION
from ...events import SECOND
from ..stand_in import StandIn
from .flash import writes
from .view import Dice, View
from .wall_clock import epoch_ns, for_a_date

_PROCESSES = ("execl", "execv", "execvp", "fork", "popen", "system")


class _AnyDatetime(type):
    def __instancecheck__(cls, instance: object) -> bool:
        if cls.__module__ != __name__:  # the firmware's own subclass
            return super().__instancecheck__(instance)
        return isinstance(instance, cls.__mro__[1])


def _now(seconds: float | None = None) -> float:
    return for_a_date(seconds, is_local=True)


def _virtual_datetime() -> dict[str, type]:
    bases = datetime.datetime.__mro__  # of which the first may be freezegun's
    real: Any = next(each for each in bases if each.__name__ == "datetime")

    class Datetime(real, metaclass=_AnyDatetime):  # type: ignore[misc]
        def __new__(cls, *args: Any, **kwargs: Any) -> Any:
            return real.__new__(real if cls is Datetime else cls, *args, **kwargs)

        now = today = staticmethod(lambda tz=None: real.fromtimestamp(_now(), tz))
        utcnow = staticmethod(lambda: Datetime.now(datetime.timezone.utc).replace(tzinfo=None))

    class Date(real.__base__, metaclass=_AnyDatetime):  # type: ignore[misc]
        def __new__(cls, *args: Any, **kwargs: Any) -> Any:
            return real.__base__.__new__(real.__base__ if cls is Date else cls, *args, **kwargs)

        today = staticmethod(lambda: Datetime.now().date())

    return {"datetime": Datetime, "date": Date}


class Signals:
    """The firmware's handlers are real, until its bench closes."""

    def __init__(self) -> None:
        self._replaced: list[tuple[int, Any, Any]] = []

    def set(self, number: int, handler: Any) -> Any:
        before = signal.signal(number, handler)
        self._replaced.append((number, handler, before))
        return before

    def restore(self) -> None:
        for number, handler, before in reversed(self._replaced):
            if before is not None and signal.getsignal(number) == handler:
                signal.signal(number, before)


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
    return time.localtime(_now(seconds))


def _clock_ns(which: int) -> int:
    return (
        epoch_ns(is_local=True)
        if which == time.CLOCK_REALTIME
        else SESSION.time.standard["monotonic_ns"]()
    )


def open_beside(folders: Callable[[], list[Path]]) -> Callable[..., Any]:
    """For a Pi: an `open` that also looks for a file in the firmware's own folders."""

    def open_(file: Any, mode: str = "r", *args: Any, **kwargs: Any) -> Any:
        if not (isinstance(file, int) or writes(mode) or os.path.exists(file)):
            places = (folder / os.fsdecode(file) for folder in folders())
            file = next((place for place in places if place.exists()), file)
        return open(file, mode, *args, **kwargs)

    return open_


def pi_views(dice: random.Random, signals: Signals) -> list[View]:
    seeded = {name: getattr(dice, name) for name in random.__all__ if hasattr(dice, name)}

    class Random(Dice):
        def __init__(self, x: Any = None) -> None:
            super().__init__(dice.getrandbits(64) if x is None else x)

    in_time = {
        "perf_counter": SESSION.time.standard["monotonic"],
        "perf_counter_ns": SESSION.time.standard["monotonic_ns"],
        "time": lambda: epoch_ns(is_local=True) / SECOND,
        "time_ns": lambda: epoch_ns(is_local=True),
        "clock_gettime": lambda which: _clock_ns(which) / SECOND,
        "clock_gettime_ns": _clock_ns,
        "localtime": _localtime,
        "gmtime": lambda seconds=None: time.gmtime(_now(seconds)),
        "ctime": lambda seconds=None: time.ctime(_now(seconds)),
        "asctime": lambda when=None: time.asctime(when or _localtime()),
        "strftime": lambda pattern, when=None: time.strftime(pattern, when or _localtime()),
    }
    processes = {name: StandIn(f"os.{name}") for name in _PROCESSES}
    return [
        View(time, "linux", in_time),
        View(datetime, "linux", _virtual_datetime()),
        View(
            signal,
            "linux",
            {
                "alarm": _alarm,
                "pause": pause,
                "signal": signals.set,
                "setitimer": StandIn("signal.setitimer"),
            },
        ),
        View(random, "linux", seeded | {"Random": Random}),
        View(select, "linux", {"select": _select}),
        View(os, "linux", {"_exit": _exit, "urandom": dice.randbytes, **processes}),
    ]
