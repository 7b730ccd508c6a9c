"""What comes from outside, as a person writes it: `2=low@1.5s` on a pin, or the time of day."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, time
from typing import NamedTuple

DEFAULT_START = datetime(2025, 1, 15, 12)
_NUMBER = r"\d+\.?\d*|\.\d+"
_INPUT = re.compile(
    rf"(?P<pin>\w+)=(?:(?P<level>low|high|0|1)|(?P<volts>{_NUMBER})v)"
    rf"(?:@(?P<time>{_NUMBER})(?P<unit>s|ms|us)?)?"
)
_SECONDS = {None: 1, "s": 1, "ms": 1e-3, "us": 1e-6}


class Input(NamedTuple):
    pin: str
    level: bool | None
    volts: float | None
    after: float


def read_clock(text: object) -> datetime:
    """A time of day, or an ISO date and time, as the firmware's own clock shows it."""
    if text is None:
        return DEFAULT_START
    padded = re.sub(r"^(?=\d:)", "0", str(text).strip()).removesuffix("Z")
    with suppress(ValueError):
        if re.match(r"\d\d:", padded):
            return datetime.combine(DEFAULT_START, time.fromisoformat(padded), tzinfo=None)
        if (start := datetime.fromisoformat(padded)).year >= 1970:
            return start.replace(tzinfo=None)
    raise ValueError(f"the clock looks like 22:30 or 2025-06-01T22:30, not {text!r}")


def read_inputs(texts: str | Iterable[str]) -> list[Input]:
    return [_read_input(text) for text in ([texts] if isinstance(texts, str) else texts)]


def _read_input(text: str) -> Input:
    found = _INPUT.fullmatch(str(text).lower().replace(" ", ""))
    if not found:
        raise ValueError(f"an input looks like 2=low@1.5s or 26=1.2V, not {text!r}")
    return Input(
        found["pin"],
        found["level"] in ("high", "1") if found["level"] else None,
        float(found["volts"]) if found["volts"] else None,
        float(found["time"] or 0) * _SECONDS[found["unit"]],
    )
