"""Errors that the firmware catches, which can hide that its real work never ran."""

import asyncio
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..clock import SESSION
from ..fakes.header import current_log
from ..fakes.stand_in import STAND_IN_NAMED
from .advice import assume
from .importer import NotInMock


def name_of(error: BaseException) -> str:
    return "ModuleNotFoundError" if isinstance(error, NotInMock) else type(error).__name__


class HiddenErrors:
    def __init__(self) -> None:
        self.swallowed: Exception | None = None  # the last crash that it caught
        self._caught_by_catch_all: BaseException | None = None
        self._told: set[tuple[str | None, type]] = set()
        self._handled: BaseException | None = None
        self._cover: SystemExit | None = None

    @contextmanager
    def cleaning_up(self) -> Iterator[None]:
        """Around code that an error passes on its way out. An exit or reset there would lose it."""
        error, clock = sys.exc_info()[1], SESSION.clock
        is_on_its_way = error is not self._handled and not clock.stopped_by
        try:
            yield
        except SystemExit as ending:
            if is_on_its_way and isinstance(error, Exception):
                self._cover = ending
                if error not in clock.errors:  # keep_error() would drop it, as a reset is a stop
                    clock.errors.append(error)
            raise

    def covers_a_crash(self, ending: BaseException) -> bool:
        """Whether it is an exit that took the place of an error, which is reported instead."""
        return ending is self._cover

    def note_ending(self, ending: BaseException) -> None:
        """A catch-all that ends the run has met a crash, unless a test's fault was the cause."""
        error, faults = ending.__context__, [each.board.faults for each in SESSION.clock.circuits]
        is_provoked = isinstance(error, OSError) and any(faults)
        if isinstance(error, Exception) and error is self._caught_by_catch_all and not is_provoked:
            self.swallowed = error

    def in_handler(self, catches_all: bool, tries_one_thing: bool) -> None:
        error = self._handled = sys.exc_info()[1]
        self._caught_by_catch_all = error if catches_all else None
        SESSION.clock.refuse_if_stopped()
        self._judge(error, SESSION.clock.callers.locate(), catches_all, tries_one_thing)

    def _judge(
        self, error: object, line: str | None, catches_all: bool, tries_one_thing: bool
    ) -> None:
        log = current_log()
        if not isinstance(error, Exception) or (line, type(error)) in self._told:
            return
        self._told.add((line, type(error)))
        what = f"{line} caught {name_of(error)}: {str(error).rstrip('.')}"
        is_probe = tries_one_thing and self._depth(error) == 1 and not isinstance(error, NameError)
        by_stand_in = isinstance(error, TypeError | AttributeError) and STAND_IN_NAMED.search(
            str(error)
        )
        if isinstance(error, FileNotFoundError) and error.filename:
            log.held[f"no file {error.filename}"] = f"a file {error.filename} beside the script"
        if isinstance(error, NotInMock) and is_probe and not catches_all:
            log.note(f"{what}.")  # an optional import
        elif isinstance(error, NotInMock | EOFError) or _lacks_device(error, log.silent):
            log.went_without[what] = None
        elif by_stand_in or (catches_all and not (is_probe or isinstance(error, OSError))):
            remedy = f". Pass {assume(by_stand_in[1], '0')}" if by_stand_in else ""
            log.unseen[what + remedy] = None
            self.swallowed = error
        elif catches_all and not isinstance(error, ImportError):
            log.note(f"{what}.")

    @contextmanager
    def suppress(self, *kinds: type[BaseException]) -> Iterator[None]:
        """`contextlib`'s, which is an `except` by another name."""
        try:
            yield
        except kinds:
            self.in_handler(Exception in kinds or BaseException in kinds, tries_one_thing=False)

    def gather(self, *work: Any, return_exceptions: bool = False) -> Any:
        """`asyncio`'s, which is a catch-all when it returns exceptions."""
        line = SESSION.clock.callers.locate()

        def look(gathered: asyncio.Future[Any]) -> None:
            for result in () if gathered.cancelled() or gathered.exception() else gathered.result():
                self._judge(result, line, catches_all=True, tries_one_thing=False)

        gathered = asyncio.gather(*work, return_exceptions=return_exceptions)
        if return_exceptions:
            gathered.add_done_callback(look)
        return gathered

    def _depth(self, error: Exception) -> int:
        """How many of the firmware's functions the error has come through."""
        frames = traceback.walk_tb(error.__traceback__)
        return sum(frame.f_code.co_filename in SESSION.clock.callers.files for frame, _ in frames)


def _lacks_device(error: Exception, silent: set[int]) -> bool:
    """Adafruit's drivers turn the bus's OSError into a ValueError."""
    cause = error if isinstance(error, OSError) else error.__context__
    return bool(silent) and isinstance(cause, OSError) and not cause.filename
