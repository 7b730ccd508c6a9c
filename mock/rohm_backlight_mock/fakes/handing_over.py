"""Notes what firmware hands to a stand-in: a chip's pin, driver or address, or a function."""

import re
from collections import deque
from collections.abc import Iterator
from functools import partial
from types import FunctionType, MethodType, ModuleType

from ..clock import SESSION
from ..clock.callers import OUR_PACKAGES
from ..clock.patches import top_of
from ..facts import header_name
from ..facts.parts import ADDRESS
from .header import BoardPin, current_log


def note_use(root: str, given: object, words: bool = True) -> None:
    """Note that a stand-in was used, and what it was given. `words` may name pins."""
    log = current_log()
    log.stand_ins[root] = None
    for value in _contents(given, words):
        if _is_a_driver(value):
            log.given_a_driver[root] = None
        if isinstance(value, FunctionType | MethodType) and root != "rp2":  # whose are no code
            log.held[f"{root} never calling {value.__name__}"] = ""
        for word in re.findall(r"\w+", value) if type(value) is str else [value]:
            name = pin_behind(word) or (header_name(word) if type(word) in (int, str) else "")
            if name in (str(ADDRESS), f"0X{ADDRESS:X}"):
                log.addressed_by.add(root)
            if not any(header.is_wired(name) for header in SESSION.headers):
                continue
            if pin_behind(word):
                log.handed.setdefault(name, root)
            else:
                log.mentioned[name, root, word == name] = None


def _is_a_driver(value: object) -> bool:
    packages = (top_of(kind.__module__) for kind in type(value).__mro__)
    return hasattr(value, "__dict__") and "rohm_backlight" in packages


def _contents(given: object, words: bool) -> Iterator[object]:
    """All that can be reached from it. A number or a word may name a pin only as an argument."""
    todo, seen = deque([(given, words)]), set()
    while todo:
        value, words = todo.popleft()
        if type(value) in (int, str):
            if words:
                yield value
            continue
        if id(value) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, dict):
            todo += [(each, words) for each in (*value, *value.values())]
        elif isinstance(value, list | tuple):
            todo += [(each, words) for each in value]
        elif isinstance(value, partial):
            todo += [(each, False) for each in (value.func, value.args, value.keywords)]
        else:
            yield value
            if _is_a_holder(value):
                todo.append((vars(value), False))


def _is_a_holder(value: object) -> bool:
    """Whether it is an object of the firmware's or a library's, which may have a pin inside."""
    if not hasattr(value, "__dict__") or top_of(type(value).__module__) in OUR_PACKAGES:
        return False
    return not isinstance(value, FunctionType | MethodType | ModuleType | type)


def pin_behind(value: object) -> str:
    """The header pin behind a board pin, or behind any of the fakes that sit on one."""
    if isinstance(value, BoardPin):
        return header_name(value)
    owner = value.__self__ if isinstance(value, MethodType) else value
    net = getattr(owner, "__dict__", {}).get("_net")
    return net.name if net else ""
