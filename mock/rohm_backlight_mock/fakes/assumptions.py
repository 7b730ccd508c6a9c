"""The values that a user gives to stand-ins: `assume={"width": 240}`."""

import ast
import linecache
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

from ..clock.callers import package_of


def check_assumptions(given: Mapping[str, object] | None) -> dict[str, object]:
    if not isinstance(given, Mapping | None):
        raise TypeError(f"assume takes names and values, such as {{'width': 240}}, not {given!r}")
    for name in given or ():
        if not (isinstance(name, str) and re.fullmatch(r"\w+(\(\))?(\.\w+(\(\))?)*", name)):
            raise ValueError(f"what is assumed is a name, such as DISPLAY.width, not {name!r}")
    return dict(given or {})


def names_in(path: str) -> list[str]:
    return re.findall(r"\w+", path)


def best_match(assumed: Mapping[str, object], path: str) -> str | None:
    """The longest name that ends as `path` does, and whose other parts come before that."""

    def matches(name: str) -> bool:
        *narrowing, last = names_in(name)
        *before, end = names_in(path)
        rest = iter(before)
        return last == end and all(part in rest for part in narrowing)

    return max(filter(matches, assumed), key=lambda name: name.count("."), default=None)


def as_used(name: str, value: object) -> object:
    """The value itself, or a function that gives it if the code goes on to call that name."""
    frame = sys._getframe()
    while frame.f_back and package_of(frame) in ("rohm_backlight_mock", "importlib"):
        frame = frame.f_back
    source = "".join(linecache.getlines(frame.f_code.co_filename))
    use = "read" if callable(value) else _use_of(name, source, frame.f_lineno)

    async def coroutine(*_: object, **__: object) -> object:
        return value

    return {"read": value, "called": lambda *_, **__: value, "awaited": coroutine}[use]


@lru_cache(maxsize=256)
def _use_of(name: str, source: str, line: int) -> str:
    """A name that `line` imports is used elsewhere in the file."""
    nodes: list[ast.AST] = []
    with suppress(SyntaxError):
        nodes = list(ast.walk(ast.parse(source)))
    imported = [
        alias.asname or name
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.lineno == line
        for alias in node.names
        if alias.name in (name, "*")
    ]

    def is_it(node: ast.expr) -> bool:
        if isinstance(node, ast.Attribute):
            return node.attr == name and node.lineno <= line <= (node.end_lineno or line)
        return isinstance(node, ast.Name) and node.id in imported

    calls = [node for node in nodes if isinstance(node, ast.Call) and is_it(node.func)]
    if any(isinstance(node, ast.Await) and node.value in calls for node in nodes):
        return "awaited"
    return "called" if calls else "read"
