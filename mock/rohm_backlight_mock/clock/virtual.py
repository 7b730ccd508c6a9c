"""The one clock that all open benches share. Whatever waits, waits here."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn, Protocol

from ..circuit import Circuit, TimeUp
from ..events import SECOND, US
from .callers import Callers, driver_is_calling

TIME_IS_UP, INTERRUPTED = "the time limit", "the caller"  # any other cause of a stop is a reset
_FREE_POLLS = 20
_LONGEST_POLL_NS = 250 * US
_LONGEST_STEP_NS = 3600 * SECOND

Condition = Callable[[], object]


class Worker(Protocol):
    """A thread that runs only while all the others wait."""

    def due_ns(self) -> float: ...
    def resume(self) -> None: ...
    def end(self) -> None: ...
    def park(self, until_ns: float, woken: Condition | None) -> None: ...


class _ThisThread(threading.local):
    worker: Worker | None = None  # None in the thread that opened the bench
    era = 0  # in which it was last put on the clock
    is_starting_one = False  # and so waits for another thread in real time


class Clock:
    def __init__(self) -> None:
        self.circuits: list[Circuit] = []
        self.platforms: set[str] = set()  # theirs
        self.now_ns = 0
        self.limit_ns: int | None = None
        self.stopped_by: str | None = None
        self.alarms: dict[Callable[[], None], int] = {}  # each with the time that it is due
        self.alarms_held = False  # while interrupts are disabled
        self.inputs: dict[Callable[[], None], int] = {}  # like alarms, but nothing holds them up
        self.parked: list[Worker] = []
        self.turns = 0  # how many alarms have rung and threads have resumed
        self.waits = 0  # how often code has waited, or read the time
        self.errors: list[BaseException] = []  # raised where no caller could see them
        self.callers = Callers()
        self.this_thread = _ThisThread()
        self.on_tick: Callable[[], None] | None = None
        self.on_time_up: Callable[[], None] = lambda: None
        self._era = 0  # how many times it has started
        self.ringing, self.rang_ns = False, 0  # whether a handler runs, and since when
        self._polls = self._polled_ns = 0

    def restart(self) -> None:
        self._era += 1
        self.now_ns = self._polls = self._polled_ns = 0
        self.alarms_held = False
        self.alarms.clear()
        self.inputs.clear()
        self.errors.clear()

    def adopt_thread(self) -> None:
        self.this_thread.era = self._era

    def has_this_thread(self) -> bool:
        """A thread of the test's keeps real time, unless it works the bench."""
        thread = self.this_thread
        return bool(self.circuits) and (
            thread.era == self._era
            or thread.worker is not None
            or driver_is_calling()
            or self.callers.firmware_is_calling()
        )

    def firmware_is_running(self) -> bool:
        """Whether the caller is firmware, or works for it: a handler, or a library that it uses."""
        thread = self.this_thread
        in_a_run = thread.era == self._era and (self.limit_ns is not None or self.ringing)
        return bool(self.circuits) and (
            in_a_run or thread.worker is not None or self.callers.firmware_is_calling()
        )

    @property
    def idle(self) -> bool:
        """Whether nothing will happen, however long we wait."""
        return self._next_turn()[0] == math.inf

    # Waiting

    def wait(self, nanoseconds: int) -> None:
        self.waits += 1
        self.charge(nanoseconds)

    def charge(self, nanoseconds: int) -> None:
        """Let time pass for code that only spins."""
        self._polls = self._polled_ns = 0
        self._move(nanoseconds)

    def wait_until(self, condition: Condition, timeout_ns: int | None = None) -> bool:
        """Wait for an alarm or a thread to make `condition` true. Return whether one did."""
        end_ns = math.inf if timeout_ns is None else self.now_ns + timeout_ns
        self._polls = self._polled_ns = 0
        self.waits += 1
        while not condition():
            if self.now_ns >= end_ns:
                return False
            if timeout_ns is None and self.waits_in_vain:
                raise RuntimeError("this would wait for ever: call it with bench.run")
            if worker := self.this_thread.worker:
                worker.park(end_ns, condition)
            else:
                self._move(int(min(end_ns - self.now_ns, _LONGEST_STEP_NS)), condition)
        return True

    @property
    def waits_in_vain(self) -> bool:
        """Whether a wait with no timeout could never end."""
        return self.limit_ns is None and not self.this_thread.worker and self.idle

    def wait_for_a_turn(self, timeout_ns: int | None = None) -> None:
        """Wait until an alarm has rung or another thread has run."""
        turns = self.turns
        self.wait_until(lambda: self.turns != turns, timeout_ns)

    def read(self) -> int:
        self.waits += 1
        self.poll()
        return self.now_ns

    def poll(self) -> None:
        """Charge for a look at the clock, so that a loop that only looks comes to an end.

        The first few are free, which keeps timing exact. Then each costs 1% of the
        time that the loop has taken.
        """
        self._polls += 1
        if self._polls > _FREE_POLLS and self.has_this_thread():
            cost_ns = min(max(self._polled_ns // 100, US), _LONGEST_POLL_NS)
            self._polled_ns += cost_ns
            self._move(cost_ns)

    def pause(self, nanoseconds: int) -> None:
        """Wait for the code under test, and raise what that breaks."""
        if nanoseconds > 0:
            self.wait(nanoseconds)
        else:
            self.poll()
        for circuit in self.circuits:
            circuit.raise_new()

    def _move(self, nanoseconds: int, woken: Condition | None = None) -> None:
        end_ns = self.now_ns + nanoseconds
        if worker := self.this_thread.worker:
            worker.park(end_ns, None)
            return
        while self.alarms or self.inputs or self.parked:
            due_ns, turn = self._next_turn()
            if due_ns > end_ns:
                break
            self._reach(int(due_ns))
            self.turns += 1
            turn()
            if woken and woken():
                return
        self._reach(end_ns)

    def _next_turn(self) -> tuple[float, Callable[[], None]]:
        """What is due first. Of several at one time, it is the one that has waited longest."""
        turns = [(math.inf, self._ring)]
        if self.inputs:
            turns.append((min(self.inputs.values()), self._move_input))
        # An alarm's own waits ring no other.
        if self.alarms and not (self.ringing or self.alarms_held):
            turns.append((min(self.alarms.values()), self._ring))
        turns += [(worker.due_ns(), worker.resume) for worker in self.parked]
        return min(turns, key=lambda turn: turn[0])

    def _move_input(self) -> None:
        move = min(self.inputs, key=self.inputs.__getitem__)
        del self.inputs[move]
        self.waits += 1  # code that polls a pin has waited for this
        move()

    def _ring(self) -> None:
        alarm = min(self.alarms, key=self.alarms.__getitem__)
        del self.alarms[alarm]
        self.ringing, self.rang_ns = True, self.now_ns
        try:
            alarm()
        finally:
            self.ringing = False

    def _reach(self, time_ns: int) -> None:
        if self.stopped_by:
            raise TimeUp
        limit_ns = self.limit_ns
        reached_ns = time_ns if limit_ns is None or time_ns < limit_ns else limit_ns
        nanoseconds = reached_ns - self.now_ns if reached_ns > self.now_ns else 0
        self.now_ns += nanoseconds
        for circuit in self.circuits:
            circuit.elapse(nanoseconds)
        if self.on_tick:
            self.on_tick()
        if reached_ns < time_ns:
            self.on_time_up()
            self.stop(TIME_IS_UP)

    # Running firmware

    def call_in_background(self, handler: Callable[..., object], *arguments: object) -> None:
        """Call an interrupt's or a timer's handler. The code that it interrupts sees no error."""
        try:
            handler(*arguments)
        except Exception as error:
            self.keep_error(error)

    def keep_error(self, error: BaseException) -> None:
        if not self.stopped_by and repr(error) not in map(repr, self.errors):
            self.errors.append(error)

    def interrupt(self, handler: Callable[..., object], *arguments: object) -> None:
        """Call a handler in the background, as soon as the running code waits."""
        self.alarms[lambda: self.call_in_background(handler, *arguments)] = self.now_ns

    def refuse_if_stopped(self) -> None:
        if self.stopped_by:
            raise TimeUp

    def stop(self, cause: str) -> NoReturn:
        """End the run. While the firmware is unwound, it moves no more wires."""
        if self.limit_ns is not None:
            self.stopped_by = self.stopped_by or cause
        raise TimeUp(cause)

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """While this lasts, no wire moves and no time passes."""
        before = self.stopped_by
        self.stopped_by = before or TIME_IS_UP
        try:
            yield
        finally:
            self.stopped_by = before

    @contextmanager
    def limited(self, nanoseconds: int) -> Iterator[None]:
        """While this lasts, a wait that would pass the limit stops the run."""
        outer_ns, limit_ns = self.limit_ns, self.now_ns + nanoseconds
        self.limit_ns = limit_ns if outer_ns is None else min(outer_ns, limit_ns)
        try:
            yield
        finally:
            self.limit_ns, self.stopped_by = outer_ns, None
