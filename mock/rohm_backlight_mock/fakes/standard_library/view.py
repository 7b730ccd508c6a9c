"""A module of Python's, with some names replaced or hidden, for the firmware alone."""

import json
import random
from collections.abc import Callable, Collection
from types import ModuleType
from typing import Any
from unittest.mock import NonCallableMock

from ..stand_in import StandIn, plain

_TITLES = {"micropython": "MicroPython", "circuitpython": "CircuitPython", "linux": "Linux"}
_SHARED_SETTINGS = ("stdout", "stderr", "excepthook")


def title_of(platform: str) -> str:
    return _TITLES[platform]


def json_view(platform: str) -> "View":
    """What comes from a stand-in is one too, and one is written as its number."""

    def reading(read: Callable[..., object]) -> Callable[..., object]:
        return lambda text, **how: text if isinstance(text, StandIn) else read(text, **how)

    def writing(write: Callable[..., object]) -> Callable[..., object]:
        return lambda data, *file, **how: write(plain(data), *file, **how)

    own = {name: reading(getattr(json, name)) for name in ("load", "loads")}
    own |= {name: writing(getattr(json, name)) for name in ("dump", "dumps")}
    return View(json, platform, own)


class Dice(random.Random):
    """The same on every run, even when it is asked to seed itself."""

    def seed(self, a: Any = None, version: int = 2) -> None:
        super().seed(self.getrandbits(64) if a is None else a, version)


class View(ModuleType):
    """Shows `own`, and passes on to the real module the names in `passed`, or else all.

    What a test patches in the real module shows here too.
    """

    def __init__(
        self,
        real: ModuleType,
        platform: str,
        own: dict[str, Any],
        passed: Collection[str] | None = None,
    ) -> None:
        super().__init__(real.__name__)
        public = [name for name in dir(real) if not name.startswith("_")]
        self.__all__ = [*own, *(public if passed is None else passed)]
        self._real, self._own, self._passed = real, own, passed
        self._at_first = {name: vars(real)[name] for name in own if name in vars(real)}
        self._title = title_of(platform)

    def __getattr__(self, name: str) -> Any:
        if name in self._own and not self._is_patched(name):
            return self._own[name]
        if name in self._own or self._passed is None or name in self._passed:
            return getattr(self._real, name)
        raise AttributeError(f"{self._title} has no {self.__name__}.{name}")

    def _is_patched(self, name: str) -> bool:
        now = vars(self._real).get(name)
        if isinstance(now, NonCallableMock):
            return True
        by_a_clock = str(getattr(now, "__module__", "")).startswith(("freezegun", "rohm_backlight"))
        return callable(now) and now is not self._at_first.get(name, now) and not by_a_clock

    def __setattr__(self, name: str, value: object) -> None:
        if name in _SHARED_SETTINGS:
            setattr(self._real, name, value)
        else:
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return self.__all__
