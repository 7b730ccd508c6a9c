"""Python's own modules as firmware sees them. The host's code keeps the real ones."""

import _thread
import asyncio
import atexit
import calendar
import gc
import math
import os
import random
import sys
import time
import traceback
from collections import namedtuple
from collections.abc import Callable, Collection
from types import ModuleType, SimpleNamespace
from typing import Any

from ..clock.time_module import MICROPYTHON_TIME
from ..fakes.stand_in import StandIn
from .files import Flash
from .pi_library import pi_views
from .tasks import board_asyncio
from .view import View

_VERSIONS = {"micropython": (1, 26, 0, ""), "circuitpython": (9, 2, 0, "")}
_CIRCUITPYTHON_PLATFORMS = {"rp2": "RP2040", "esp32": "Espressif"}
_RANDOM = ("choice", "getrandbits", "randint", "random", "randrange", "seed", "uniform")
_NOT_IN_MATH = ("cbrt", "comb", "dist", "fsum", "gcd", "hypot", "isqrt", "lcm", "perm", "prod")
_NOT_IN_ASYNCIO = ("Condition", "Future", "Queue", "Semaphore", "ensure_future", "get_running_loop")
_Uname = namedtuple("_Uname", "sysname nodename release version machine")


def _without(real: ModuleType, lacking: Collection[str]) -> set[str]:
    return {name for name in dir(real) if not name.startswith("_")} - set(lacking)


def board_time(platform: str) -> View:
    def seconds() -> int:
        return int(time.time())

    def split(when: float | None = None) -> Any:
        fields = time.gmtime(seconds() if when is None else when)
        return tuple(fields)[:8] if platform == "micropython" else fields

    own: dict[str, Any] = {"time": seconds, "localtime": split, "mktime": calendar.timegm}
    if platform == "micropython":
        return View(
            time, platform, {**own, **MICROPYTHON_TIME, "gmtime": split}, ["sleep", "time_ns"]
        )
    return View(time, platform, own, ["sleep", "monotonic", "monotonic_ns", "struct_time"])


def board_asyncio_module(platform: str) -> View:
    return View(asyncio, platform, board_asyncio(), _without(asyncio, _NOT_IN_ASYNCIO))


def _print_exception(error: BaseException, file: Any = None) -> None:
    traceback.print_exception(error, file=file or sys.stdout)


def _board_system(platform: str, mcu: str, flash: Flash) -> list[View]:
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
    in_gc = {
        "mem_free": lambda: 100_000,
        "mem_alloc": lambda: 50_000,
        "isenabled": lambda: True,
        **dict.fromkeys(("collect", "enable", "disable", "threshold"), lambda *_: None),
    }
    passed = ("argv", "byteorder", "exit", "modules", "path", "stderr", "stdout", "version")
    return [
        View(sys, platform, in_sys, [*passed, "version_info"]),
        View(os, platform, in_os, ["sep", "urandom"]),
        View(gc, platform, in_gc, []),
    ]


def views_for(
    platform: str, mcu: str, flash: Flash, at_exit: list[Callable[[], object]]
) -> dict[str, ModuleType]:
    """By name. Random numbers are seeded, so that every run is the same."""

    def register(function: Callable[..., object], /, *args: object, **kwargs: object) -> object:
        at_exit.append(lambda: function(*args, **kwargs))
        return function

    dice = random.Random(0)
    views = [View(atexit, platform, {"register": register})] if platform != "micropython" else []
    if platform == "linux":
        seeded = {name: getattr(dice, name) for name in random.__all__ if hasattr(dice, name)}
        views += [*pi_views(), View(random, platform, seeded)]
    else:
        views += [
            board_time(platform),
            board_asyncio_module(platform),
            View(random, platform, {name: getattr(dice, name) for name in _RANDOM}, []),
            View(math, platform, {}, _without(math, _NOT_IN_MATH)),
            *_board_system(platform, mcu, flash),
        ]
    if platform == "micropython" and mcu != "esp8266":
        views.append(View(_thread, platform, {"stack_size": lambda size=0: 0}))
    return {view.__name__: view for view in views}
