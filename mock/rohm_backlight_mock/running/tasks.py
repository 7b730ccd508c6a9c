"""asyncio as firmware meets it: a board's one loop, and tasks whose errors nobody fetches."""

import asyncio
import inspect
from collections.abc import Awaitable, Callable, Coroutine
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from ..clock import CLOCK
from ..clock.event_loop import sleep_ms
from ..clock.patching import Patch
from ..fakes.stand_in import StandIn

_real_create_task = asyncio.BaseEventLoop.create_task
_real_set_exception = Future.set_exception


class Tasks:
    def __init__(self) -> None:
        self._loop: asyncio.AbstractEventLoop | None = None
        self._tasks: dict[asyncio.Task[Any], None] = {}  # unfinished, or with an unseen error
        self._failed_jobs: dict[Future[Any], BaseException | None] = {}  # the same, of a pool

    def loop(self) -> asyncio.AbstractEventLoop:
        """A board has one loop, which is always there."""
        with suppress(RuntimeError):
            return asyncio.get_running_loop()
        if not self._loop:
            self._loop = asyncio.new_event_loop()
        return self._loop

    def patches(self) -> list[Patch]:
        def create_task(loop: Any, coroutine: Any, **options: Any) -> Any:
            if isinstance(coroutine, StandIn):
                coroutine = _await(coroutine)
            task = _real_create_task(loop, coroutine, **options)
            self._tasks[task] = None
            task.add_done_callback(self._forget_if_fine)
            return task

        def set_exception(job: Future[Any], error: BaseException | None) -> None:
            self._failed_jobs[job] = error
            _real_set_exception(job, error)

        def fetching(real: Callable[..., Any]) -> Callable[..., Any]:
            def fetch(job: Future[Any], timeout: float | None = None) -> Any:
                try:
                    return real(job, timeout)
                finally:
                    self._failed_jobs.pop(job, None)

            return fetch

        return [
            (asyncio.BaseEventLoop, "create_task", create_task),
            (Future, "set_exception", set_exception),
            (Future, "result", fetching(Future.result)),
            (Future, "exception", fetching(Future.exception)),
        ]

    def _forget_if_fine(self, task: asyncio.Task[Any]) -> None:
        if not _has_unseen_error(task):
            self._tasks.pop(task, None)

    def pending(self) -> set[asyncio.Task[Any]]:
        return {task for task in self._tasks if not task.done()}

    def take_errors(self) -> list[BaseException]:
        done = [task for task in self._tasks if task.done()]
        errors = [task.exception() for task in done if _has_unseen_error(task)]
        errors += self._failed_jobs.values()
        self._failed_jobs.clear()
        self._tasks = {task: None for task in self._tasks if not task.done()}
        return [error for error in errors if isinstance(error, Exception)]

    def drop(self, tasks: set[asyncio.Task[Any]]) -> None:
        """End tasks where they stand. Their clean-up moves no wire."""
        with CLOCK.frozen():
            for task in [each for each in self._tasks if each in tasks]:
                del self._tasks[task]
                task._log_destroy_pending = False  # type: ignore[attr-defined]
                task.add_done_callback(lambda task: task.cancelled() or task.exception())
                with suppress(BaseException):
                    task.get_coro().close()

    def close(self) -> None:
        self.drop(self.pending())
        self.take_errors()
        if self._loop:
            self._loop.close()
        self._loop = None


TASKS = Tasks()


def _has_unseen_error(task: asyncio.Task[Any]) -> bool:
    """Whether a task raised something that nobody has fetched. There is no public test."""
    return bool(getattr(task, "_log_traceback", False))


async def _await(awaitable: Awaitable[Any]) -> Any:
    return await awaitable


def run_on_board(main: Awaitable[Any]) -> Any:
    return TASKS.loop().run_until_complete(main if inspect.iscoroutine(main) else _await(main))


class ThreadSafeFlag(asyncio.Event):
    """Clears itself when its waiter wakes."""

    async def wait(self) -> None:  # type: ignore[override]
        await super().wait()
        self.clear()


def _wait_for_ms(awaitable: Awaitable[Any], timeout: int) -> Coroutine[Any, Any, Any]:
    return asyncio.wait_for(awaitable, timeout / 1000)


ONLY_ON_BOARDS = {
    "sleep_ms": sleep_ms,
    "wait_for_ms": _wait_for_ms,
    "ThreadSafeFlag": ThreadSafeFlag,
}


def board_asyncio() -> dict[str, object]:
    """What a board's asyncio has in place of CPython's, or on top of it."""
    streams = ("start_server", "open_connection", "StreamReader", "StreamWriter")
    return {
        **ONLY_ON_BOARDS,
        **{name: StandIn(f"asyncio.{name}") for name in streams},
        "get_event_loop": TASKS.loop,
        "new_event_loop": TASKS.loop,
        "create_task": lambda coroutine: TASKS.loop().create_task(coroutine),
        "run": run_on_board,
        "TimeoutError": asyncio.TimeoutError,
    }
