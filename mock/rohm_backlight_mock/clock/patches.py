"""Changes to the process, in one list that is walked back."""

from collections import deque
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any, NamedTuple

ABSENT: Any = object()
_REMEMBERED = 8  # of the changes to one name; a bench makes three or four


def top_of(module_name: str) -> str:
    return module_name.partition(".")[0]


def make_module(name: str, /, **members: object) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(members)
    return module


def _get(owner: Any, name: str) -> object:
    return (owner if isinstance(owner, dict) else vars(owner)).get(name, ABSENT)


def _put(owner: Any, name: str, value: object) -> None:
    if isinstance(owner, dict) and value is ABSENT:
        owner.pop(name, None)
    elif isinstance(owner, dict):
        owner[name] = value
    elif value is ABSENT:
        delattr(owner, name)
    else:
        setattr(owner, name, value)


class _Change(NamedTuple):
    owner: object
    name: str
    ours: object
    before: object


class Patches:
    """A test's own patches may come and go at any time, so only what is still ours is undone."""

    def __init__(self) -> None:
        self._changes: list[_Change] = []
        self._callbacks: list[Callable[[], object]] = []
        # A test's patch that outlasts ours puts ours back, to be undone again. Newest first.
        self.undone: dict[tuple[int, str], deque[_Change]] = {}

    def set(self, owner: object, members: Mapping[str, object]) -> None:
        """Replace attributes, or the items of a dict. ABSENT removes an item."""
        for name, value in members.items():
            self._changes.append(_Change(owner, name, value, _get(owner, name)))
            _put(owner, name, value)

    def on_undo(self, callback: Callable[[], object]) -> None:
        self._callbacks.append(callback)

    def undo(self) -> None:
        while self._callbacks:
            self._callbacks.pop()()
        changes, self._changes = self._changes, []
        for change in reversed(changes):
            if _get(change.owner, change.name) is change.ours:
                _put(change.owner, change.name, change.before)
        for earlier in self.undone.values():
            owner, name = earlier[0].owner, earlier[0].name
            now = _get(owner, name)
            for change in earlier:
                if now is change.ours is not ABSENT:
                    _put(owner, name, now := change.before)
        for change in changes:
            key = id(change.owner), change.name
            self.undone.setdefault(key, deque(maxlen=_REMEMBERED)).appendleft(change)
