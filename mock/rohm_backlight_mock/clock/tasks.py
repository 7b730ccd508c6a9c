"""asyncio on the virtual clock: a board's one loop, and tasks whose errors nobody fetches."""

import asyncio
import inspect
import math
import selectors
import sys
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from ..events import MS, SECOND
from .patches import Patches
from .time_module import Time
from .virtual import Clock

if sys.platform == "win32":
    _SELECTOR = asyncio.windows_events.IocpProactor
else:
    _SELECTOR = selectors.DefaultSelector
_GREEDY_TURN_NS, _GREEDY_HANDLER_NS = SECOND // 4, 2 * SECOND
_real_select = _SELECTOR.select
_real_sleep = asyncio.tasks.sleep
_real_run_in_executor = asyncio.BaseEventLoop.run_in_executor
_real_create_task = asyncio.BaseEventLoop.create_task


async def sleep_ms(milliseconds: int) -> None:
    await _real_sleep(milliseconds / 1000)


async def _coarse_sleep(delay: float, result: object = None) -> object:
    """A board's asyncio drops what is less than a millisecond."""
    return await _real_sleep(round(delay * SECOND) // MS / 1000, result)


async def _await(awaitable: Awaitable[Any]) -> Any:
    return await awaitable


def _as_coroutine(work: Any) -> Any:
    """What a stand-in gave can be awaited, but is no coroutine."""
    return _await(work) if inspect.isawaitable(work) and not asyncio.iscoroutine(work) else work


def _has_unseen_error(task: asyncio.Task[Any]) -> bool:
    """Whether a task raised something that nobody has fetched. There is no public test."""
    return bool(getattr(task, "_log_traceback", False))


class Tasks:
    def __init__(self, clock: Clock, time: Time) -> None:
        self.starved_by: str | None = None  # what kept other code from its turn, as time ran out
        self._clock, self._time = clock, time
        self._loop: asyncio.AbstractEventLoop | None = None
        self._tasks: dict[asyncio.Task[Any], None] = {}  # unfinished, or with an unseen error
        self._failed_jobs: dict[Future[Any], BaseException] = {}  # the same, of a pool
        self._real_jobs: set[asyncio.Future[Any]] = set()  # in a test's own threads
        self._last_loop: asyncio.AbstractEventLoop | None = None
        self._turn_began_ns: int | None = 0  # None while the loop waits
        self._longest_turns_ns = [0, 0]  # one alone may have been a slow start
        clock.on_time_up = self._look_for_starving

    # What a board's asyncio is made of

    def loop(self) -> asyncio.AbstractEventLoop:
        """A board has one loop, which is always there."""
        with suppress(RuntimeError):
            return asyncio.get_running_loop()
        if not self._loop:
            self._loop = asyncio.new_event_loop()
            self._loop.set_task_factory(
                lambda loop, work, **options: self._watch(
                    asyncio.Task(_as_coroutine(work), loop=loop, **options)
                )
            )
        return self._loop

    def create(self, work: Any) -> asyncio.Task[Any]:
        return self._watch(self.loop().create_task(_as_coroutine(work)))

    def run(self, main: Any) -> Any:
        return self.loop().run_until_complete(self.create(main))

    # Errors, and the end of a run

    def _watch(self, task: asyncio.Task[Any]) -> asyncio.Task[Any]:
        self._tasks[task] = None
        task.add_done_callback(lambda _: _has_unseen_error(task) or self._tasks.pop(task, None))
        return task

    def pending(self) -> set[asyncio.Task[Any]]:
        return {task for task in self._tasks if not task.done()}

    def collect_errors(self) -> None:
        errors = [task.exception() for task in self._tasks if _has_unseen_error(task)]
        errors += self._failed_jobs.values()
        self._clock.errors += [error for error in errors if isinstance(error, Exception)]
        self._failed_jobs.clear()
        self._tasks = {task: None for task in self._tasks if not task.done()}

    def _look_for_starving(self) -> None:
        """A turn that outlasts the usual ones, while another task is due, may never end."""
        line, now_ns = self._clock.callers.locate(), self._clock.now_ns
        if self._clock.ringing and now_ns - self._clock.rang_ns > _GREEDY_HANDLER_NS:
            self.starved_by = f"the handler at {line} never returns"
        loop: Any = self._last_loop or self._loop
        if not loop or self._turn_began_ns is None:
            return
        now = (self._time.monotonic_ns + now_ns) / SECOND
        due = [*loop._ready, *(each for each in loop._scheduled if each.when() < now)]
        is_greedy = now_ns - self._turn_began_ns > max(self._longest_turns_ns[0], _GREEDY_TURN_NS)
        if is_greedy and self.pending() and not all(each.cancelled() for each in due):
            self.starved_by = f"{line or 'a task'} never awaits"

    def drop(self, tasks: set[asyncio.Task[Any]]) -> None:
        """End tasks where they stand. Their clean-up moves no wire."""
        with self._clock.frozen():
            for task in [each for each in self._tasks if each in tasks]:
                del self._tasks[task]
                task._log_destroy_pending = False  # type: ignore[attr-defined]
                task.add_done_callback(lambda task: task.cancelled() or task.exception())
                with suppress(BaseException):
                    task.get_coro().close()

    def close(self) -> None:
        self.collect_errors()
        self.drop(self.pending())
        if self._loop:
            self._loop.close()
        self._loop = self._last_loop = self.starved_by = None
        self._turn_began_ns, self._longest_turns_ns = 0, [0, 0]

    # The host's asyncio

    def _select(self, selector: Any, timeout: float | None) -> Any:
        clock = self._clock
        waits_for_real = self._real_jobs or (timeout is None and clock.waits_in_vain)
        if waits_for_real or not clock.has_this_thread():
            return _real_select(selector, timeout)
        turn_ns = clock.now_ns - (self._turn_began_ns or 0) if self._last_loop else 0
        if turn_ns > self._longest_turns_ns[0]:
            self._longest_turns_ns = sorted([self._longest_turns_ns[1], turn_ns])
        self._last_loop, self._turn_began_ns = asyncio._get_running_loop(), None
        try:
            return self._select_virtually(selector, timeout)
        finally:
            self._turn_began_ns = clock.now_ns

    def _select_virtually(self, selector: Any, timeout: float | None) -> Any:
        """Where the loop would wait for its next timer, move the clock there instead."""
        clock = self._clock
        ready = _real_select(selector, 0)
        if ready or timeout == 0:
            return ready
        # A violation is left for the next call to raise: the loop is no place for it.
        wait_ns = SECOND if timeout is None else math.ceil(timeout * SECOND)

        def was_called() -> bool:
            if not ready:
                ready.extend(_real_select(selector, 0))
            return bool(ready)

        if clock.this_thread.worker:
            clock.wait_until(was_called, wait_ns)
        else:
            clock.wait_for_a_turn(wait_ns)  # which may wake a task
        return ready

    def patch_waits(self, patches: Patches) -> None:
        def run_in_executor(loop: asyncio.BaseEventLoop, *args: Any) -> Any:
            job = _real_run_in_executor(loop, *args)
            if not (self._clock.parked and self._clock.firmware_is_running()):
                self._real_jobs.add(job)
                job.add_done_callback(self._real_jobs.discard)
            return job

        patches.on_undo(self._real_jobs.clear)
        patches.set(_SELECTOR, {"select": lambda it, timeout=None: self._select(it, timeout)})
        patches.set(asyncio.BaseEventLoop, {"run_in_executor": run_in_executor})
        if self._clock.platforms != {"linux"} and not hasattr(asyncio, "sleep_ms"):
            patches.set(asyncio, {"sleep_ms": sleep_ms})
        if "linux" not in self._clock.platforms and asyncio.sleep is _real_sleep:
            patches.set(asyncio, {"sleep": _coarse_sleep})

    def patch_errors(self, patches: Patches) -> None:
        """For firmware that uses the host's own asyncio and thread pools."""
        real_set_exception = Future.set_exception
        real_handler = asyncio.BaseEventLoop.call_exception_handler

        def create_task(loop: Any, coroutine: Any, **options: Any) -> Any:
            task = _real_create_task(loop, _as_coroutine(coroutine), **options)
            return self._watch(task) if self._clock.firmware_is_running() else task

        def call_exception_handler(loop: asyncio.BaseEventLoop, context: dict[str, Any]) -> None:
            error = context.get("exception")
            in_a_callback = "handle" in context and isinstance(error, Exception)
            if error and in_a_callback and self._clock.firmware_is_running():
                self._clock.keep_error(error)
            else:
                real_handler(loop, context)

        def set_exception(job: Future[Any], error: BaseException) -> None:
            if self._clock.this_thread.worker:
                self._failed_jobs[job] = error
            real_set_exception(job, error)

        def fetching(real: Callable[..., Any]) -> Callable[..., Any]:
            def fetch(job: Future[Any], timeout: float | None = None) -> Any:
                try:
                    return real(job, timeout)
                finally:
                    self._failed_jobs.pop(job, None)

            return fetch

        patches.set(asyncio.BaseEventLoop, {"create_task": create_task})
        patches.set(asyncio.BaseEventLoop, {"call_exception_handler": call_exception_handler})
        fetches = {"result": fetching(Future.result), "exception": fetching(Future.exception)}
        patches.set(Future, {"set_exception": set_exception, **fetches})
