"""Checks of the names and numbers that people type."""

import math
from collections.abc import Collection, Iterable

PLATFORMS = ("micropython", "circuitpython", "linux")


def choose(kind: str, name: object, valid: Iterable[str]) -> str:
    """Return the valid name that `name` spells in any letter case, or list the valid ones."""
    valid = list(valid)
    for candidate in valid:
        if isinstance(name, str) and name.strip().lower() == candidate.lower():
            return candidate
    raise ValueError(f"unknown {kind} {name!r}; choose from {', '.join(valid)}")


def number(name: str, value: object, low: float, high: float = math.inf) -> float:
    """Return `value` if it is a finite number from `low` to `high`."""
    allowed = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise TypeError(f"{name} must be a number, {allowed}, not {value!r}")
    if not (low <= value <= high and math.isfinite(value)):
        raise ValueError(f"{name} must be {allowed}, not {value!r}")
    return value


def whole_number(name: str, value: object, low: int, high: int) -> int:
    checked = number(name, value, low, high)
    if checked % 1:
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    return int(checked)


def choose_several(kind: str, names: str | Iterable[str], valid: Collection[str]) -> set[str]:
    """`choose` for each of `names`, which may be just one."""
    return {choose(kind, name, valid) for name in ([names] if isinstance(names, str) else names)}
