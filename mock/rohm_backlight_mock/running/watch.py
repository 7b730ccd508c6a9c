"""Watches a script's own code: where it is, whether it spins, and what its tasks raise."""

import ast
import asyncio
import builtins
import signal
import sys
import threading
import traceback
from collections.abc import Coroutine
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

from ..circuit import Circuit, TimeUp
from ..clock import CLOCK
from ..clock.patching import Patch
from ..events import MS, SECOND

# A loop that neither sleeps nor looks at a clock must still reach the time limit.
_FREE_TURNS = 5000
_TURNS_A_MILLISECOND = 20
_TURN = "__loop_turn__"
_LIBRARIES = {"site-packages", "rohm_backlight", "rohm_backlight_mock", "rohm_backlight_cli"}


class Watch:
    def __init__(self, folder: Path, circuit: Circuit) -> None:
        self.folder = folder
        self.circuit = circuit
        self.files: set[str] = set()  # the script, and the modules of its own that it imported
        self.modules: set[str] = set()
        self._tasks: list[asyncio.Task[Any]] = []
        self._errors: list[BaseException] = []
        self._turns = self._seen_ns = 0

    def compile(self, path: str) -> CodeType:
        """Compile a file of the script's, with a call to `_turn` at the top of each loop."""
        self.files.add(path)
        tree = ast.parse(Path(path).read_bytes(), path)
        for node in ast.walk(tree):
            if isinstance(node, ast.While | ast.For):
                call = ast.Expr(ast.Call(ast.Name(_TURN, ast.Load()), [], []))
                node.body.insert(0, ast.copy_location(call, node))
        return compile(ast.fix_missing_locations(tree), path, "exec", dont_inherit=True)

    def _turn(self) -> None:
        if self.circuit.frozen:
            raise TimeUp  # again, since the script caught it
        self._turns = self._turns + 1 if self._seen_ns == CLOCK.now_ns else 0
        if self._turns > _FREE_TURNS and self._turns % _TURNS_A_MILLISECOND == 0:
            CLOCK.wait(MS)
        self._seen_ns = CLOCK.now_ns

    def locate(self) -> str | None:
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_code.co_filename not in self.files:
            frame = frame.f_back
        return frame and f"{Path(frame.f_code.co_filename).name}:{frame.f_lineno}"

    def _is_own(self, name: str, path: Path) -> bool:
        library = name.partition(".")[0] in sys.stdlib_module_names
        inside = path.is_relative_to(self.folder)
        return (
            inside
            and not library
            and not _LIBRARIES.intersection(path.relative_to(self.folder).parts)
        )

    def patches(self) -> list[Patch]:
        real_get_code = SourceFileLoader.get_code
        real_create_task = asyncio.BaseEventLoop.create_task
        real_wait = threading.Event.wait

        def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
            if not self._is_own(name, Path(loader.path)):
                return real_get_code(loader, name)
            self.modules.add(name)
            return self.compile(loader.path)

        def create_task(loop: Any, coroutine: Coroutine[Any, Any, Any], **options: Any) -> Any:
            self._tasks = [task for task in self._tasks if not task.done() or _unseen(task)]
            self._tasks.append(real_create_task(loop, coroutine, **options))
            return self._tasks[-1]

        def wait(event: threading.Event, timeout: float | None = None) -> bool:
            if sys._getframe(1).f_code.co_filename not in self.files:
                return real_wait(event, timeout)
            while not event.is_set() and timeout is None:
                CLOCK.wait(SECOND)
            if not event.is_set():
                CLOCK.sleep(timeout or 0)
            return event.is_set()

        def thread_died(death: threading.ExceptHookArgs) -> None:
            if isinstance(death.exc_value, Exception):
                self._errors.append(death.exc_value)

        return [
            (builtins, _TURN, self._turn),
            (SourceFileLoader, "get_code", get_code),
            (asyncio.BaseEventLoop, "create_task", create_task),
            (threading.Event, "wait", wait),
            (threading, "excepthook", thread_died),
            (signal, "pause", idle),
        ]

    def background_errors(self) -> list[BaseException]:
        """What threads and tasks raised, where the script never saw it."""
        raised = [task.exception() for task in self._tasks if task.done() and _unseen(task)]
        return self._errors + [error for error in raised if isinstance(error, Exception)]

    def describe(self, error: BaseException) -> str:
        """A traceback that begins in the script."""
        start = error.__traceback__
        while start and start.tb_frame.f_code.co_filename not in self.files:
            start = start.tb_next
        return "".join(traceback.format_exception(type(error), error, start, chain=False))


def idle() -> None:
    """Wait for the time limit."""
    while True:
        CLOCK.wait(SECOND)


def _unseen(task: asyncio.Task[Any]) -> bool:
    """Whether a task raised something that nobody has fetched. There is no public test."""
    return bool(getattr(task, "_log_traceback", False))
