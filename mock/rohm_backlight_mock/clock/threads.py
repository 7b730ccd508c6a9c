"""Makes the firmware's threads take turns on the virtual clock.

Each is a real thread, but only one runs at a time, until it waits. The thread that opened
the bench then resumes whichever is due first, so every run has the same order.
"""

import _thread
import queue
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

from ..circuit import TimeUp
from ..events import SECOND
from .patching import Patch
from .time_module import REAL_TIME, VIRTUAL
from .virtual import CLOCK, Condition

# In real seconds. A thread that uses no processor for the first is blocked on something real.
_LONGEST_BLOCK, _LONGEST_TURN = 2, 30

_real_lock = _thread.allocate_lock
_RealQueue = queue.SimpleQueue
_real_start = threading.Thread.start
_real_join = threading.Thread.join
_real_start_new_thread = _thread.start_new_thread
_workers: WeakKeyDictionary[threading.Thread, "Worker"] = WeakKeyDictionary()


def _nanoseconds(timeout: float | None) -> int | None:
    return None if timeout is None or timeout < 0 else round(timeout * SECOND)


@contextmanager
def _in_real_time() -> Iterator[None]:
    before, CLOCK.this_thread.takes_turns = CLOCK.this_thread.takes_turns, False
    try:
        yield
    finally:
        CLOCK.this_thread.takes_turns = before


class Worker:
    """One thread of the firmware's. It starts parked."""

    def __init__(self, thread: threading.Thread) -> None:
        self.thread = thread
        self.finished = False
        self._body = thread.run
        self._until_ns: float = CLOCK.now_ns
        self._woken: Condition | None = None
        self._dying = False
        self._may_run: queue.SimpleQueue[None] = _RealQueue()
        self._has_paused: queue.SimpleQueue[None] = _RealQueue()
        thread.run = self._run  # type: ignore[method-assign]
        with _in_real_time():
            _real_start(thread)
        _workers[thread] = self
        CLOCK.parked.append(self)

    def _run(self) -> None:
        CLOCK.this_thread.worker, CLOCK.this_thread.takes_turns = self, True
        self._may_run.get()
        try:
            if not self._dying:
                CLOCK.call_in_background(self._body)
        except SystemExit:
            pass
        finally:
            self.finished, CLOCK.this_thread.takes_turns = True, False
            self._has_paused.put(None)

    def park(self, until_ns: float, woken: Condition | None) -> None:
        """In this thread: let the others run."""
        if not self._dying:
            self._until_ns, self._woken = until_ns, woken
            CLOCK.parked.append(self)
            self._has_paused.put(None)
            self._may_run.get()
        if self._dying:
            raise TimeUp

    def due_ns(self) -> float:
        return CLOCK.now_ns if self._woken and self._woken() else self._until_ns

    def resume(self) -> None:
        """In the bench's thread: let this one run until it waits."""
        CLOCK.parked.remove(self)
        self._has_paused = _RealQueue()
        self._may_run.put(None)
        if not self._wait_for_pause():
            problem = "does not wait on the virtual clock, so what it does cannot be judged"
            CLOCK.errors.append(RuntimeError(f"{self.thread.name} {problem}"))
        elif self.finished:
            _real_join(self.thread)

    def _wait_for_pause(self) -> bool:
        for _ in range(_LONGEST_TURN // _LONGEST_BLOCK):
            used = REAL_TIME.process_time()
            try:
                self._has_paused.get(timeout=_LONGEST_BLOCK)
                return True
            except queue.Empty:
                if REAL_TIME.process_time() - used < 0.01:
                    break
        return False

    def end(self) -> None:
        self._dying = True
        self.resume()


class Lock:
    """A lock that waits on the virtual clock, and serves its waiters in order."""

    def __init__(self) -> None:
        self._real = _real_lock()
        self._waiters: deque[object] = deque()

    def acquire(self, blocking: bool = True, timeout: float = -1) -> bool:
        must_wait = blocking and self._real.locked() and CLOCK.this_thread.takes_turns
        if not must_wait or (timeout < 0 and CLOCK.waits_in_vain):
            return self._real.acquire(blocking, timeout)
        ticket = object()
        self._waiters.append(ticket)
        try:
            return CLOCK.wait_until(lambda: ticket not in self._waiters, _nanoseconds(timeout))
        finally:
            if ticket in self._waiters:
                self._waiters.remove(ticket)

    def release(self) -> None:
        if self._waiters:
            self._waiters.popleft()  # it stays locked, for that waiter
        else:
            self._real.release()

    def __enter__(self) -> bool:
        return self.acquire()

    def __exit__(self, *_: object) -> None:
        self.release()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


def _start(thread: threading.Thread) -> None:
    if CLOCK.this_thread.takes_turns and thread.ident is None:
        Worker(thread)
        CLOCK.wait(0)  # as on CPython, the new thread gets the first turn
    else:
        _real_start(thread)


def _join(thread: threading.Thread, timeout: float | None = None) -> None:
    worker = _workers.get(thread)
    if worker and CLOCK.this_thread.takes_turns and worker is not CLOCK.this_thread.worker:
        CLOCK.wait_until(lambda: worker.finished, _nanoseconds(timeout))
    else:
        _real_join(thread, timeout)


def start_new_thread(
    function: Callable[..., object], args: Any, kwargs: dict[str, Any] | None = None, /
) -> int | None:
    if not CLOCK.this_thread.takes_turns:
        return _real_start_new_thread(function, args, kwargs or {})
    thread = threading.Thread(target=function, args=args, kwargs=kwargs, daemon=True)
    return Worker(thread).thread.ident


def any_keeps_process_alive() -> bool:
    return any(not (worker.finished or thread.daemon) for thread, worker in _workers.items())


def end_all() -> None:
    """Unwind every thread, without letting it move a wire."""
    with CLOCK.frozen():
        while parked := [each for each in CLOCK.parked if isinstance(each, Worker)]:
            parked[0].end()
    _workers.clear()


def lock_patches() -> list[Patch]:
    """Events, conditions, queues and timers are all built on what these replace."""
    return [
        (_thread, "allocate_lock", Lock),
        (threading, "Lock", Lock),
        (threading, "_allocate_lock", Lock),
        (threading, "_CRLock", None),
    ]


def patches() -> list[Patch]:
    return [
        *lock_patches(),
        (_thread, "start_new_thread", start_new_thread),
        (threading, "_time", VIRTUAL["monotonic"]),
        (threading.Thread, "start", _start),
        (threading.Thread, "join", _join),
        (queue, "time", VIRTUAL["monotonic"]),
        (queue, "SimpleQueue", queue._PySimpleQueue),  # type: ignore[attr-defined]
    ]
