"""What the lines above a CSV's samples say of its times. A value is read whole, or not at all."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...events import SECOND
from ..errors import quoted
from .cells import NUMBER, Row, number
from .rates import Rate, parse_rate
from .titles import unit_ns

_RATE = r"sampl(?:e|ing) ?(?:rate|frequency)"
_INTERVAL = r"(?:sample|sampling|time) ?interval|sampl(?:e|ing) ?period|x?increment|tinc"
_START = r"t0|start"
_TIME_UNIT = r"(?:horizontal|time|x)[ _-]?units?"
_UNIT = r" *(?:[(\[]([^()\[\]]{1,12})[)\]])?"
_NEXT_SETTING = re.compile(r"\t[^\W\d][^\t\d]*?(?:[:=]| \w+\t[-+\d]).*")
_CHANNEL = re.compile(r"\b[^\W\d]\w*: *")  # as in "CH1:2.00uS CH2:2.00uS"
_IN_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([,.' \t])\d{3}(?:\1\d{3})*(?![\deE])")
_VALUE = re.compile(rf"\s*({NUMBER.pattern})\s*([^\s\d.,+-]*)(?:\s+|$)")
_SHORTEST_NS = 1e-3


def is_setting(cell: str) -> bool:
    """Whether a cell of the header is a setting, and no channel's name."""
    return bool(re.match(rf"(?i)({_RATE}|{_INTERVAL}|{_START})\s*(=|$)", cell))


class _Setting(NamedTuple):
    label: str
    unit: str  # from the brackets after its label
    text: str  # its cells, with tabs between them

    def __str__(self) -> str:
        return f"its {quoted(self.label)} of {quoted(' '.join(self.text.split()))}"


class Settings:
    """`unread` has each setting of the rate that holds figures, but cannot be understood.

    `other_unit` is the unit that is stated for the times, unless that is seconds.
    """

    def __init__(self, rows: Iterable[Row], decimal_mark: str) -> None:
        self.text = "\n".join(unicodedata.normalize("NFKC", "\t".join(row)) for row in rows)
        self._decimal_mark = decimal_mark
        units = (each.text.split("\t")[0] for each in self._find(_TIME_UNIT))
        # Under such a unit, some instruments still mean seconds by a bare figure, and some do not.
        self.other_unit = next((each for each in units if each and unit_ns(each) != SECOND), "")
        self.rates: list[Rate] = []
        self.unread: list[str] = []
        for setting in self._find(_RATE):
            rates = (parse_rate(f"{figure} {unit}") for figure, unit in self._values(setting))
            self._add(setting, [SECOND / hertz if hertz else None for hertz in rates])
        for setting in self._find(_INTERVAL):
            self._add(setting, self._times_ns(setting))
        starts = (time for setting in self._find(_START) for time in self._times_ns(setting))
        self.start_ns = next(starts, None) or 0.0

    def _add(self, setting: _Setting, periods_ns: list[float | None]) -> None:
        sound = [each for each in periods_ns if each and _SHORTEST_NS <= each <= SECOND]
        if sound and sound == periods_ns:
            self.rates += [Rate(each, f"its {quoted(setting.label)}") for each in sound]
        elif re.search(r"\d", setting.text):
            self.unread.append(str(setting))

    def _find(self, labels: str) -> Iterator[_Setting]:
        for found in re.finditer(rf"(?im)^[;#\s]*?({labels}){_UNIT}[:=\t ]+(.*)", self.text):
            text = _CHANNEL.sub("", _NEXT_SETTING.sub("", found[3]))
            yield _Setting(found[1], found[2] or "", text.strip())

    def _values(self, setting: _Setting) -> list[tuple[str, str]]:
        """Each figure with its unit, which may be in the next cell; or none, if more is left."""
        text = setting.text.replace("?", "")  # it stands for a channel that is off
        text = _IN_THOUSANDS.sub(self._ungrouped, text)
        values, place = [], 0
        while match := _VALUE.match(text, place):
            values.append((match[1], match[2] or setting.unit))
            place = match.end()
        return values if place == len(text) else []

    def _ungrouped(self, match: re.Match[str]) -> str:
        """Figures without the marks between their thousands, or "?" if that is in doubt."""
        figures, mark = match[0], match[1]
        if mark == "\t" and "\t0" not in figures:
            return figures  # each channel has a cell
        if figures.count(mark) > 1 or mark in "' ":
            return figures.replace(mark, "")
        return figures if mark == self._decimal_mark else "?"

    def _times_ns(self, setting: _Setting) -> list[float | None]:
        usual = "" if self.other_unit else "s"
        scaled = ((figure, unit_ns(unit or usual)) for figure, unit in self._values(setting))
        return [number(figure) * scale if scale else None for figure, scale in scaled]
