"""The pytest plugin: a `make_bench` fixture that fails its test on any violation."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Callable, Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from .bench import Bench

_LAST_EVENTS = 20


def _end_in_users_code(error: BaseException) -> None:
    from .running.watch import end_in_users_code

    end_in_users_code(error)


class _Benches:
    """The benches of one test, and how many violations of each were reported."""

    def __init__(self) -> None:
        self.reported: dict[Bench, int] = {}

    def make(self, part: str, **options: Any) -> Bench:
        from .bench import Bench  # not at the top, which every pytest run would pay for

        bench = Bench(part, **options).__enter__()
        self.reported[bench] = 0
        return bench

    def news(self) -> str:
        """The violations that were not reported yet, with the events that led to them."""
        texts = []
        for bench, reported in self.reported.items():
            bench._circuit.finish()
            try:
                bench._raise_from_background()
            except Exception as error:
                _end_in_users_code(error)
                texts.append(f"In the firmware's background:\n{traceback.format_exc()}")
            if unsound := bench._circuit.unsound:
                bench._circuit.unsound = bench._circuit.doubt = None
                texts.append(f"Not judged: {unsound}.")
            if new := bench.violations[reported:]:
                self.reported[bench] += len(new)
                events = bench.report(last=_LAST_EVENTS, full=True)
                texts += [*map(str, new), f"Last events on the {bench._board.part.name}:", events]
                texts.append("To expect a violation, pass allow=, or use a Bench of your own.")
        return "\n".join(texts)

    def notes(self) -> str:
        """What may explain a failed test."""
        notes = [
            each for bench in self.reported for each in (*bench.notes, bench._evidence().why_dark())
        ]
        return "\n".join(filter(None, notes))


_KEY = pytest.StashKey[_Benches]()


@pytest.fixture
def make_bench(request: pytest.FixtureRequest) -> Iterator[Callable[..., Bench]]:
    """Makes open benches from `Bench`'s arguments. Any violation fails the test."""
    benches = request.node.stash[_KEY] = _Benches()
    yield benches.make
    del request.node.stash[_KEY]
    for bench in reversed(benches.reported):
        bench._close()
    if news := benches.news():  # from another fixture's teardown
        pytest.fail(news, pytrace=False)
    for bench in benches.reported:
        bench._warn_unless_judged()


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_teardown() -> Generator[None, Any, None]:
    """A patch that outlasts its bench puts back what it found there, which was ours."""
    yield
    if clock := sys.modules.get(f"{__package__}.clock"):
        clock.SESSION.tidy()


@pytest.hookimpl(hookwrapper=True, trylast=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, Any, None]:
    """Make a violation the test's own failure, and not an error in its teardown."""
    benches = item.stash.get(_KEY, None)
    if benches and call.excinfo and not item.config.getoption("fulltrace", False):
        _end_in_users_code(call.excinfo.value)
    report = (yield).get_result()
    if benches and (report.when == "call" or report.failed) and (news := benches.news()):
        if report.failed:
            report.sections.append(("rohm-backlight", news))
        else:
            report.outcome, report.longrepr = "failed", news
    if benches and report.failed and (notes := benches.notes()):
        report.sections.append(("rohm-backlight notes", notes))
