"""What the lines above a CSV's samples say of its sample rate, and of its first sample's time."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from ...events import SECOND
from ..errors import quoted
from .cells import NUMBER, Row, number
from .rates import Rate, parse_rate
from .titles import unit_ns

_RATE = r"sampl(?:e|ing) ?(?:rate|frequency)"
_INTERVAL = r"(?:sample|sampling|time) ?interval|sampl(?:e|ing) ?period|x?increment|tinc"
_START = r"t0|start"
_UNIT = r" *(?:[(\[]([^()\[\]]{1,12})[)\]])?"
_TIME = re.compile(rf"(?:\w+: *)?({NUMBER.pattern}) *([^\W\d]*)(?: .*)?")  # as in "CH1:2.00uS"
_SHORTEST_NS = 1e-3


def is_setting(cell: str) -> bool:
    """Whether a cell of the header is a setting, and no channel's name."""
    return bool(re.match(rf"(?i)({_RATE}|{_INTERVAL}|{_START})\s*(=|$)", cell))


class Settings:
    def __init__(self, rows: Iterable[Row]) -> None:
        self.text = "\n".join(unicodedata.normalize("NFKC", "\t".join(row)) for row in rows)
        self.rates = [
            Rate(SECOND / hertz, f"its {quoted(label)}")
            for label, unit, value in self._values(_RATE)
            if (hertz := parse_rate(f"{value} {unit}"))
        ]
        self.rates += [
            Rate(period_ns, f"its {quoted(label)}")
            for label, period_ns in self._times(_INTERVAL)
            if _SHORTEST_NS <= period_ns <= SECOND
        ]
        self.start_ns = next((time_ns for _, time_ns in self._times(_START)), 0.0)

    def _values(self, labels: str) -> Iterator[tuple[str, str, str]]:
        """Each such label, the unit in brackets after it, and each of its values."""
        for found in re.finditer(rf"(?im)^[;#\s]*?({labels}){_UNIT}[:=\t ]+(.*)", self.text):
            yield from ((found[1], found[2] or "", value) for value in found[3].split("\t"))

    def _times(self, labels: str) -> Iterator[tuple[str, float]]:
        for label, unit, value in self._values(labels):
            match = _TIME.fullmatch(value)
            if match and (scale := unit_ns(match[2] or unit or "s")):
                yield label, number(match[1]) * scale
