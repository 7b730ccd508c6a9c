"""A module of Python's, with some names replaced or hidden, for the firmware alone."""

from collections.abc import Collection
from types import ModuleType
from typing import Any

_TITLES = {"micropython": "MicroPython", "circuitpython": "CircuitPython", "linux": "Linux"}


def title_of(platform: str) -> str:
    return _TITLES[platform]


class View(ModuleType):
    """Shows `own`, and passes on to the real module the names in `passed`, or else all."""

    def __init__(
        self,
        real: ModuleType,
        platform: str,
        own: dict[str, Any],
        passed: Collection[str] | None = None,
    ) -> None:
        super().__init__(real.__name__)
        public = [name for name in dir(real) if not name.startswith("_")]
        vars(self).update(own, __all__=[*own, *(public if passed is None else passed)])
        vars(self).update(_real=real, _passed=passed, _title=title_of(platform))

    def __getattr__(self, name: str) -> Any:
        if self._passed is None or name in self._passed:
            return getattr(self._real, name)
        raise AttributeError(f"{self._title} has no {self.__name__}.{name}")

    def __setattr__(self, name: str, value: object) -> None:
        if name in ("stdout", "stderr", "excepthook"):
            setattr(self._real, name, value)
        else:
            super().__setattr__(name, value)
