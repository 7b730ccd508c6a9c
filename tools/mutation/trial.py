"""Runs collected tests against one mutant after another, each in a fork of this process."""

import gc
import importlib
import os
import pickle
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import coverage
import pytest
from _pytest.runner import runtestprotocol

from .graft import graft
from .mutants import Mutant

_SLOWER = 10  # a test that takes this many times its usual time, and two seconds more, has hung
_BLOCKED_SECONDS = 300
_RECENT_KILLERS = 6


def module_name(file: str) -> str:
    return ".".join(Path(file).with_suffix("").parts[1:]).removesuffix(".__init__")


def in_a_fork(work: Callable[[], object]) -> Any:
    """Return what `work` does, or None if it raised or was killed."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            with open(writer, "wb") as pipe:
                pickle.dump(work(), pipe)
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as pipe:
        result = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(result) if result else None


def passes(test: pytest.Item) -> bool:
    test.repr_failure = lambda *_: ""  # type: ignore[method-assign]  # writing it up is slow
    return not any(report.failed for report in runtestprotocol(test, log=False))


class Trial:
    """Knows how long each test takes, and which lines it reaches. A test goes by its index."""

    def __init__(self, tests: list[pytest.Item], files: list[str]) -> None:
        self.tests = tests
        self.seconds, self.reached, failed, loaded = in_a_fork(lambda: self._survey(files))
        if failed:
            pytest.exit(f"These fail with no mutation: {', '.join(failed)}", 2)
        for name in loaded:  # once here, and not in every fork
            importlib.import_module(name)
        gc.freeze()  # or each fork would copy all memory at its first collection
        self.killers: list[int] = []

        # The test functions share the time evenly, so many cases of one hold up no other.
        spent: dict[str, float] = defaultdict(float)
        self.turn = []
        for test, seconds in zip(tests, self.seconds, strict=True):
            function = test.nodeid.partition("[")[0]
            spent[function] += seconds
            self.turn.append(spent[function])

    def _survey(self, files: list[str]) -> tuple[list[float], dict[str, Any], list[str], list[str]]:
        tracer = coverage.Coverage(data_file=None, config_file=False, include=files)
        seconds, failed = [], []
        tracer.start()
        for index, test in enumerate(self.tests):
            tracer.switch_context(str(index))
            started = time.process_time()
            if not passes(test):
                failed.append(test.nodeid)
            seconds.append(time.process_time() - started)
        tracer.stop()
        data = tracer.get_data()
        reached = {file: data.contexts_by_lineno(os.path.abspath(file)) for file in files}
        loaded = [name for name in sys.modules if name.startswith("rohm_backlight")]
        return seconds, reached, failed, loaded

    def _order(self, mutant: Mutant) -> list[int]:
        by_line = self.reached[mutant.file]
        # A line that runs at import, such as a constant, bears on all that use its file.
        reaching = by_line.get(mutant.line) or set().union(*by_line.values())
        tests = set(map(int, reaching))
        recent = [test for test in self.killers if test in tests][:_RECENT_KILLERS]
        quick = [test for test in recent if self.seconds[test] < 0.1]
        return quick + sorted(tests.difference(quick), key=self.turn.__getitem__)

    def survives(self, mutant: Mutant, most_seconds: float) -> bool:
        """Whether it passes the tests that reach it, or as many as fit into `most_seconds`."""
        order = self._order(mutant)

        def find_killer() -> list[int]:
            signal.alarm(_BLOCKED_SECONDS)
            graft(sys.modules[module_name(mutant.file)], mutant.source)
            for test in order:
                signal.setitimer(signal.ITIMER_PROF, 2 + _SLOWER * self.seconds[test])
                if not passes(self.tests[test]):
                    return [test]
                if time.process_time() > most_seconds:
                    break
            return []

        found: list[int] | None = in_a_fork(find_killer)
        if found:
            self.killers = found + [test for test in self.killers if test not in found]
        return found == []  # None is a kill too: the mutant hung, or could not be imported
