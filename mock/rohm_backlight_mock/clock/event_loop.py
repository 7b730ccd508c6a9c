"""Puts asyncio on the virtual clock."""

import asyncio
import math
import selectors
import sys
from typing import Any

from ..events import MS, SECOND
from .patching import Patch
from .virtual import CLOCK

if sys.platform == "win32":
    _SELECTOR = asyncio.windows_events.IocpProactor
else:
    _SELECTOR = selectors.DefaultSelector
_real_select = _SELECTOR.select
_real_sleep = asyncio.sleep
_real_run_in_executor = asyncio.BaseEventLoop.run_in_executor


async def sleep_ms(milliseconds: int) -> None:
    await _real_sleep(milliseconds / 1000)


async def _coarse_sleep(delay: float, result: object = None) -> object:
    """A board's asyncio drops what is less than a millisecond."""
    return await _real_sleep(round(delay * SECOND) // MS / 1000, result)


def patches(platforms: set[str]) -> list[Patch]:
    """What to replace while a bench is open."""
    jobs: set[asyncio.Future[Any]] = set()

    def select(selector: Any, timeout: float | None = None) -> Any:
        """Where the loop would wait for its next timer, move the clock there instead."""
        if jobs or CLOCK.caller_is_outside or (timeout is None and CLOCK.waits_in_vain):
            return _real_select(selector, timeout)  # what it waits for is real
        ready = _real_select(selector, 0)
        if ready or timeout == 0:
            return ready
        # A violation is left for the next call to raise: the loop is no place for it.
        wait_ns = SECOND if timeout is None else math.ceil(timeout * SECOND)

        def was_called() -> bool:
            if not ready:
                ready.extend(_real_select(selector, 0))
            return bool(ready)

        if CLOCK.this_thread.worker:
            CLOCK.wait_until(was_called, wait_ns)
        else:
            CLOCK.wait_for_a_turn(wait_ns)  # which may wake a task
        return ready

    def run_in_executor(loop: asyncio.BaseEventLoop, *args: Any) -> Any:
        job = _real_run_in_executor(loop, *args)
        if not CLOCK.this_thread.takes_turns:
            jobs.add(job)
            job.add_done_callback(jobs.discard)
        return job

    found: list[Patch] = [
        (_SELECTOR, "select", select),
        (asyncio.BaseEventLoop, "run_in_executor", run_in_executor),
    ]
    if platforms != {"linux"}:
        found.append((asyncio, "sleep_ms", sleep_ms))
    if "linux" not in platforms:
        found.append((asyncio, "sleep", _coarse_sleep))
    return found
