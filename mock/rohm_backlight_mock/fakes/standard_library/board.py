"""Python's own modules as a board has them. The host's code keeps the real ones."""

import _thread
import asyncio
import calendar
import gc
import io
import math
import os
import random
import sys
import time
import traceback
from collections import namedtuple
from collections.abc import Awaitable, Collection, Coroutine
from types import ModuleType, SimpleNamespace
from typing import Any

from ...clock import SESSION
from ...clock.tasks import sleep_ms
from ...events import SECOND
from ..circuitpython.io import collect
from ..stand_in import StandIn
from .flash import Flash
from .view import View
from .wall_clock import epoch_ns, for_a_date

_VERSIONS = {"micropython": (1, 26, 0, ""), "circuitpython": (9, 2, 0, "")}
_CIRCUITPYTHON_PLATFORMS = {"rp2": "RP2040", "esp32": "Espressif"}
_RANDOM = ("choice", "getrandbits", "randint", "random", "randrange", "seed", "uniform")
_NOT_IN_MATH = ("cbrt", "comb", "dist", "fsum", "gcd", "hypot", "isqrt", "lcm", "perm", "prod")
_NOT_IN_ASYNCIO = ("Condition", "Future", "Queue", "Semaphore", "ensure_future", "get_running_loop")
_Uname = namedtuple("_Uname", "sysname nodename release version machine")


def _without(real: ModuleType, lacking: Collection[str]) -> set[str]:
    return {name for name in dir(real) if not name.startswith("_")} - set(lacking)


def board_time(platform: str) -> View:
    def split(seconds: float | None = None) -> Any:
        fields = time.gmtime(for_a_date(seconds))
        return tuple(fields)[:8] if platform == "micropython" else fields

    own: dict[str, Any] = {
        "time": lambda: epoch_ns() // SECOND,
        "localtime": split,
        "mktime": calendar.timegm,
    }
    if platform == "micropython":
        own |= {**SESSION.time.micropython, "gmtime": split, "time_ns": epoch_ns}
        return View(time, platform, own, ["sleep"])
    own |= {"monotonic": lambda: SESSION.clock.read() / SECOND, "monotonic_ns": SESSION.clock.read}
    return View(time, platform, own, ["sleep", "struct_time"])


class ThreadSafeFlag(asyncio.Event):
    """Clears itself when its waiter wakes."""

    async def wait(self) -> None:  # type: ignore[override]
        await super().wait()
        self.clear()


def _wait_for_ms(awaitable: Awaitable[Any], timeout: int) -> Coroutine[Any, Any, Any]:
    return asyncio.wait_for(awaitable, timeout / 1000)


ONLY_IN_A_BOARDS_ASYNCIO = {
    "sleep_ms": sleep_ms,
    "wait_for_ms": _wait_for_ms,
    "ThreadSafeFlag": ThreadSafeFlag,
}


def board_asyncio(platform: str) -> View:
    streams = ("start_server", "open_connection", "StreamReader", "StreamWriter")
    own = {
        **ONLY_IN_A_BOARDS_ASYNCIO,
        **{name: StandIn(f"asyncio.{name}") for name in streams},
        **dict.fromkeys(("get_event_loop", "new_event_loop"), SESSION.tasks.loop),
        "create_task": SESSION.tasks.create,
        "run": SESSION.tasks.run,
    }
    return View(asyncio, platform, own, _without(asyncio, _NOT_IN_ASYNCIO))


def _print_exception(error: BaseException, file: Any = None) -> None:
    traceback.print_exception(error, file=file or sys.stdout)


def _board_system(platform: str, mcu: str, flash: Flash, dice: random.Random) -> list[View]:
    mcu = "rp2" if mcu == "any" else mcu
    name = mcu if platform == "micropython" else _CIRCUITPYTHON_PLATFORMS[mcu]
    version = _VERSIONS[platform]
    release = ".".join(map(str, version[:3]))
    in_sys = {
        "platform": name,
        "implementation": SimpleNamespace(name=platform, version=version, _machine=name),
        "print_exception": _print_exception,
        "stdin": StandIn("sys.stdin"),
        "maxsize": 2**31 - 1,
    }
    in_os: dict[str, Any] = {
        each: getattr(flash, each)
        for each in ("chdir", "getcwd", "listdir", "mkdir", "remove", "rename", "rmdir", "stat")
    }
    in_os |= {each: StandIn(f"os.{each}") for each in ("statvfs", "sync")}
    in_os |= {"unlink": flash.unlink, "uname": lambda: _Uname(name, name, release, release, name)}
    if platform == "micropython":
        in_os |= {each: StandIn(f"os.{each}") for each in ("dupterm", "mount", "umount", "VfsFat")}
        in_os["ilistdir"] = flash.ilistdir
    else:
        in_os["getenv"] = flash.getenv
    in_gc: dict[str, object] = {
        "mem_free": lambda: 100_000,
        "mem_alloc": lambda: 50_000,
        "isenabled": lambda: True,
        **dict.fromkeys(("collect", "enable", "disable", "threshold"), lambda *_: None),
    }
    if platform == "circuitpython":
        in_gc["collect"] = collect
    passed = ("argv", "byteorder", "exit", "modules", "path", "stderr", "stdout", "version")
    return [
        View(sys, platform, in_sys, [*passed, "version_info"]),
        View(os, platform, in_os | {"urandom": dice.randbytes}, ["sep"]),
        View(gc, platform, in_gc, []),
    ]


def board_views(platform: str, mcu: str, flash: Flash, dice: random.Random) -> list[View]:
    views = [
        board_time(platform),
        View(io, platform, {"open": flash.open}),
        View(random, platform, {name: getattr(dice, name) for name in _RANDOM}, []),
        View(math, platform, {}, _without(math, _NOT_IN_MATH)),
        *_board_system(platform, mcu, flash, dice),
    ]
    if platform == "micropython" and mcu != "esp8266":
        in_thread = {
            "start_new_thread": SESSION.threads.start,
            "allocate_lock": SESSION.threads.Lock,
            "stack_size": lambda size=0: 0,
        }
        views.append(View(_thread, platform, in_thread))
    return views
