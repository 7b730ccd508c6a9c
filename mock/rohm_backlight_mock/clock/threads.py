"""Makes the firmware's threads take turns on the virtual clock.

Each is a real thread, but only one runs at a time, until it waits. The thread that opened
the bench then resumes whichever is due first, so every run has the same order.
"""

import _thread
import queue
import sys
import threading
from collections import deque
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

from ..circuit import TimeUp
from ..events import SECOND
from .patches import Patches
from .time_module import REAL_TIME, Time
from .virtual import Clock, Condition

# In real seconds. A thread that uses no processor for the first is blocked on something real.
_LONGEST_BLOCK, _LONGEST_TURN = 2, 30

_real_lock = _thread.allocate_lock
_RealQueue = queue.SimpleQueue
_real_start = threading.Thread.start
_real_join = threading.Thread.join
_real_start_new_thread = _thread.start_new_thread


def _nanoseconds(timeout: float | None) -> int | None:
    return None if timeout is None or timeout < 0 else round(timeout * SECOND)


class Worker:
    """One thread of the firmware's. It starts parked."""

    def __init__(self, clock: Clock, thread: threading.Thread) -> None:
        self.thread = thread
        self.finished = False
        self._clock = clock
        self._body = thread.run
        self._until_ns: float = clock.now_ns
        self._woken: Condition | None = None
        self._dying = False
        self._may_run: queue.SimpleQueue[None] = _RealQueue()
        self._has_paused: queue.SimpleQueue[None] = _RealQueue()
        thread.run = self._run  # type: ignore[method-assign]
        clock.this_thread.is_starting_one = True
        try:
            _real_start(thread)
        finally:
            clock.this_thread.is_starting_one = False
        clock.parked.append(self)

    def _run(self) -> None:
        self._clock.this_thread.worker = self
        self._may_run.get()
        try:
            if not self._dying:
                self._clock.call_in_background(self._body)
        except SystemExit:
            pass
        finally:
            self.finished, self._clock.this_thread.worker = True, None
            self._has_paused.put(None)

    def park(self, until_ns: float, woken: Condition | None) -> None:
        """In this thread: let the others run."""
        if not self._dying:
            self._until_ns, self._woken = until_ns, woken
            self._clock.parked.append(self)
            self._has_paused.put(None)
            self._may_run.get()
        if self._dying:
            raise TimeUp

    def due_ns(self) -> float:
        return self._clock.now_ns if self._woken and self._woken() else self._until_ns

    def resume(self) -> None:
        """In the bench's thread: let this one run until it waits."""
        self._clock.parked.remove(self)
        self._has_paused = _RealQueue()
        self._may_run.put(None)
        if not self._wait_for_pause():
            problem = "does not wait on the virtual clock, so what it does cannot be judged"
            self._clock.errors.append(RuntimeError(f"{self.thread.name} {problem}"))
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
    """Firmware waits for it on the virtual clock, and in order. For the host it is a real lock."""

    clock: Clock

    def __init__(self) -> None:
        self._real = _real_lock()
        self._waiters: deque[object] = deque()
        # Whoever waits for an event or a queue does so on a new lock, which its Condition makes.
        waited_on = getattr(sys._getframe(1).f_locals.get("self"), "__dict__", {}).get("_lock")
        waited_on = getattr(waited_on, "_block", waited_on)
        self._is_firmwares: bool = self.clock.firmware_is_running() or (
            isinstance(waited_on, Lock) and waited_on._is_firmwares
        )

    def _takes_turns(self) -> bool:
        clock = self.clock
        if clock.this_thread.is_starting_one or not clock.has_this_thread():
            return False
        return self._is_firmwares or clock.firmware_is_running()

    def acquire(self, blocking: bool = True, timeout: float = -1) -> bool:
        must_wait = blocking and self._real.locked() and self._takes_turns()
        if not must_wait or (timeout < 0 and self.clock.waits_in_vain):
            return self._real.acquire(blocking, timeout)
        ticket = object()
        self._waiters.append(ticket)
        try:
            return self.clock.wait_until(lambda: ticket not in self._waiters, _nanoseconds(timeout))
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


class Threads:
    def __init__(self, clock: Clock, time: Time) -> None:
        self.Lock: type[Lock] = type("Lock", (Lock,), {"clock": clock})
        self._clock, self._time = clock, time
        self._workers: WeakKeyDictionary[threading.Thread, Worker] = WeakKeyDictionary()

    def start(
        self, function: Callable[..., object], args: Any, kwargs: dict[str, Any] | None = None, /
    ) -> int | None:
        thread = threading.Thread(target=function, args=args, kwargs=kwargs, daemon=True)
        return Worker(self._clock, thread).thread.ident

    def any_keeps_process_alive(self) -> bool:
        return any(not (each.finished or thread.daemon) for thread, each in self._workers.items())

    def end_all(self) -> None:
        """Unwind every thread, without letting it move a wire."""
        with self._clock.frozen():
            while self._clock.parked:
                self._clock.parked[0].end()
        self._workers.clear()

    def _deadline_clock(self) -> float:
        """What a queue times out by. A test's wait may be real or virtual, so both count."""
        if self._clock.firmware_is_running():
            return float(self._time.standard["monotonic"]())
        virtual_ns = self._clock.now_ns if self._clock.has_this_thread() else 0
        return float(REAL_TIME.monotonic() + virtual_ns / SECOND)

    def patch_locks(self, patches: Patches) -> None:
        """Events, conditions, queues and timers are all built on what these replace."""
        patches.set(_thread, {"allocate_lock": self.Lock})
        patches.set(threading, {"Lock": self.Lock, "_allocate_lock": self.Lock, "_CRLock": None})

    def patch(self, patches: Patches) -> None:
        """For firmware that uses the host's own threading. A test's threads stay real."""
        clock = self._clock

        def start(thread: threading.Thread) -> None:
            if clock.firmware_is_running() and thread.ident is None:
                self._workers[thread] = Worker(clock, thread)
                clock.wait(0)  # as on CPython, the new thread gets the first turn
            else:
                _real_start(thread)

        def join(thread: threading.Thread, timeout: float | None = None) -> None:
            worker = self._workers.get(thread)
            if worker and clock.has_this_thread() and worker is not clock.this_thread.worker:
                clock.wait_until(lambda: worker.finished, _nanoseconds(timeout))
            else:
                _real_join(thread, timeout)

        def start_new_thread(*arguments: Any) -> int | None:
            return (self.start if clock.firmware_is_running() else _real_start_new_thread)(
                *arguments
            )

        self.patch_locks(patches)
        patches.set(_thread, {"start_new_thread": start_new_thread})
        patches.set(threading, {"_time": self._deadline_clock})
        patches.set(threading.Thread, {"start": start, "join": join})
        simple_queue = vars(queue)["_PySimpleQueue"]
        patches.set(queue, {"time": self._deadline_clock, "SimpleQueue": simple_queue})
