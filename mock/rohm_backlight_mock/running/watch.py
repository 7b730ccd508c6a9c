"""Watches the firmware's own code: where it is, and whether it spins."""

import __future__

import ast
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import CodeType, FrameType

from ..circuit import TimeUp
from ..clock import SESSION
from ..clock.callers import OUR_PACKAGES, is_own_code, package_of
from ..events import MS, RuleViolation
from ..fakes.header import current_log
from ..fakes.stand_in import converted, decorating, has_attribute, identified, waits_on
from . import rewrite
from .hidden_errors import HiddenErrors, name_of
from .importer import NotInMock

# A loop that neither sleeps nor looks at a clock must still reach the time limit.
_FREE_TURNS = 5000
_TURNS_A_MILLISECOND = 20
# For a loop in code that we did not compile: seconds of the host's processor.
_FREE_SECONDS, _LOOK_SECONDS = 1.0, 0.05
_CLOCK = SESSION.clock
_PACKAGE = str(Path(__file__).parents[1])


def end_in_users_code(error: BaseException) -> None:
    """Cut our own frames off a violation's traceback, and off that of an error in firmware."""
    steps = []
    step = error.__traceback__
    while step:
        steps.append(step)
        step = step.tb_next
    in_firmware = any(rewrite.TURN in step.tb_frame.f_builtins for step in steps)
    users = [step for step in steps if package_of(step.tb_frame) not in OUR_PACKAGES]
    if users and (in_firmware or isinstance(error, RuleViolation)):
        for step, following in zip(users, [*users[1:], None], strict=True):
            step.tb_next = following


class Watch:
    def __init__(self) -> None:
        self.closed = False
        self.never_ran: dict[str, None] = {}  # the lines that would set a duty
        self.errors = HiddenErrors()
        self.hooks = {
            "hasattr": has_attribute,
            rewrite.TURN: self._turn,
            rewrite.ASK: self._ask,
            rewrite.CONVERT: converted,
            rewrite.IDENTIFY: identified,
            rewrite.DECORATE: decorating,
            rewrite.RAN: self._ran,
            rewrite.HANDLER: self.errors.in_handler,
            rewrite.IS_OVER: lambda: self.closed or _CLOCK.stopped_by,
            rewrite.CLEAN_UP: self.errors.cleaning_up,
        }
        self._turns = self._seen_ns = 0
        self._waiting: set[str | None] = set()  # loops that have had their turn on a stand-in

    def compile(self, path: Path, on_board: bool) -> CodeType:
        name = _CLOCK.callers.files[str(path)] = path.name if is_own_code(path) else ""
        flags = __future__.annotations.compiler_flag if on_board else 0  # a board ignores them
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are of the host's Python, and not the firmware's
            tree = rewrite.parse(path, on_board)
            self.never_ran |= dict.fromkeys(rewrite.watch_settings(tree, name) if name else ())
            tree = rewrite.rewrite(tree, on_board)
            code: CodeType = compile(tree, str(path), "exec", flags=flags, dont_inherit=True)
        return code

    def _turn(self) -> None:
        if _CLOCK.stopped_by:
            raise TimeUp  # again, since the firmware caught it
        if self._seen_ns != _CLOCK.now_ns:
            self._turns, self._seen_ns = 0, _CLOCK.now_ns
            return
        self._turns = turns = self._turns + 1
        if turns > _FREE_TURNS and turns % _TURNS_A_MILLISECOND == 0:
            _CLOCK.charge(MS)
            self._turns, self._seen_ns = turns, _CLOCK.now_ns

    def _ran(self, line: str, value: object) -> object:
        self.never_ran.pop(line, None)
        return value

    def _ask(self, condition: object) -> object:
        """A loop that waits on a stand-in, as in `while audio.playing`, gets one turn."""
        if not waits_on(condition):
            return condition
        line = _CLOCK.callers.locate()
        current_log().note(f"The loop at {line} waits on a stand-in, so it was given one turn.")
        if line in self._waiting:
            self._waiting.remove(line)
            return False
        self._waiting.add(line)
        return True

    def describe(self, error: BaseException) -> str:
        """A traceback that begins in the firmware, and leaves out the mock's own frames."""
        frames = traceback.extract_tb(error.__traceback__)
        while frames and frames[0].filename not in _CLOCK.callers.files:
            del frames[0]
        shown = [each for each in frames if not each.filename.startswith((_PACKAGE, "<frozen"))]
        shown = [each for each in shown if each.filename != ast.__file__]
        heading = ["Traceback (most recent call last):\n"] if shown else []
        ending = traceback.format_exception_only(error)
        if isinstance(error, NotInMock):
            ending = [f"{name_of(error)}: {error}\n"]
        elif isinstance(error, EOFError):
            ending.append("For a script that calls input(), pipe its answers in.\n")
        return "".join([*heading, *traceback.format_list(shown), *ending])

    @contextmanager
    def ending_other_loops(self) -> Iterator[None]:
        """Move the clock for a loop that spins in firmware which a test imported by itself."""
        seen_ns, looks = -1, 0

        def look(_: int, frame: FrameType | None) -> None:
            nonlocal seen_ns, looks
            looks = looks + 1 if seen_ns == _CLOCK.now_ns else 0
            overdue = looks - round(_FREE_SECONDS / _LOOK_SECONDS)
            file = frame.f_code.co_filename if frame else "<none>"
            if overdue > 0 and file not in _CLOCK.callers.files and is_own_code(file):
                _CLOCK.charge(MS << min(overdue, 30))
            seen_ns = _CLOCK.now_ns

        if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
            yield
            return
        handler = signal.signal(signal.SIGVTALRM, look)
        timer = signal.setitimer(signal.ITIMER_VIRTUAL, _LOOK_SECONDS, _LOOK_SECONDS)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, *timer)
            signal.signal(signal.SIGVTALRM, handler)
