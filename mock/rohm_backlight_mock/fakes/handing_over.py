"""Notes what firmware hands to a stand-in: a chip's pin, its address, or a function to call."""

import re
from collections.abc import Iterator
from types import FunctionType, MethodType

from ..clock import SESSION
from ..facts import header_name
from ..facts.parts import ADDRESS
from .header import BoardPin, current_log


def note_use(root: str, arguments: object) -> None:
    """Note that a stand-in was used, and which of the chip's pins it was given."""
    log = current_log()
    log.stand_ins[root] = None
    for value in _leaves(arguments):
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


def _leaves(value: object, depth: int = 4) -> Iterator[object]:
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if not isinstance(value, list | tuple):
        yield value
    elif depth:
        for each in value:
            yield from _leaves(each, depth - 1)


def pin_behind(value: object) -> str:
    """The header pin behind a board pin, or behind any of the fakes that sit on one."""
    if isinstance(value, BoardPin):
        return header_name(value)
    owner = value.__self__ if isinstance(value, MethodType) else value
    net = getattr(owner, "__dict__", {}).get("_net")
    return net.name if net else ""
