"""Puts asyncio on the virtual clock."""

import asyncio
import math
import selectors
import sys
from collections.abc import Callable
from typing import Any, Protocol

from ..events import MS, SECOND
from .patching import Patch

if sys.platform == "win32":
    _SELECTOR = asyncio.windows_events.IocpProactor
else:
    _SELECTOR = selectors.DefaultSelector
_real_select = _SELECTOR.select
_real_sleep = asyncio.sleep
_real_run_in_executor = asyncio.BaseEventLoop.run_in_executor


class Clock(Protocol):
    now_ns: int
    limit_ns: int | None
    alarms: dict[Callable[[], None], int]

    def wait(self, nanoseconds: int) -> None: ...


def patches(clock: Clock, platforms: set[str]) -> list[Patch]:
    """What to replace while a bench is open."""
    jobs: set[asyncio.Future[Any]] = set()

    def select(selector: Any, timeout: float | None = None) -> Any:
        """Where the loop would wait for its next timer, move the clock there instead."""
        if jobs or (timeout is None and clock.limit_ns is None):
            return _real_select(selector, timeout)  # what it waits for is real
        ready = _real_select(selector, 0)
        if not ready and timeout != 0:
            # A violation is left for the next call to raise: the loop is no place for it.
            wait_ns = SECOND if timeout is None else math.ceil(timeout * SECOND)
            # An alarm may wake a task, so the loop gets a turn after each.
            alarms = [max(due_ns - clock.now_ns, 0) for due_ns in clock.alarms.values()]
            clock.wait(min([wait_ns, *alarms]))
        return ready

    def run_in_executor(loop: asyncio.BaseEventLoop, *args: Any) -> Any:
        job = _real_run_in_executor(loop, *args)
        jobs.add(job)
        job.add_done_callback(jobs.discard)
        return job

    async def sleep_ms(milliseconds: int) -> None:
        await _real_sleep(milliseconds / 1000)

    async def sleep(delay: float, result: object = None) -> object:
        """A board's asyncio drops what is less than a millisecond."""
        return await _real_sleep(round(delay * SECOND) // MS / 1000, result)

    found: list[Patch] = [
        (_SELECTOR, "select", select),
        (asyncio.BaseEventLoop, "run_in_executor", run_in_executor),
    ]
    if platforms != {"linux"}:
        found.append((asyncio, "sleep_ms", sleep_ms))
    if "linux" not in platforms:
        found.append((asyncio, "sleep", sleep))
    return found
