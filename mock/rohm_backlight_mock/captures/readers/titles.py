"""Parts a column's title, such as "CH1 (mV)" or "in s", into a name and a unit."""

import re
import unicodedata
from typing import NamedTuple

from ...events import SECOND

_PREFIXES = {"": 1, "k": 1e3, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_SPELLINGS = {
    **{"milli": "m", "micro": "u", "nano": "n", "pico": "p", "\N{GREEK SMALL LETTER MU}": "u"},
    **{"мк": "u", "м": "m", "н": "n", "с": "s", "в": "v"},  # noqa: RUF001
}
_SECONDS = re.compile(r"([munp]?)(?:s|secs?|seconds?)")
_VOLTS = re.compile(r"([kmu]?)(?:v|volts?|voltage|v dc)")
_NAME_AND_UNIT = [
    re.compile(pattern, re.IGNORECASE | re.DOTALL)
    for pattern in (
        r"(.*)[(\[](?:unit:)?([^()\[\]]*)[)\]]",
        r"(.*)\bin\s(\S+)",
        r"(.*)[\s_/](\w+)",
        r"(.*[a-z]\d+)(m?v)",
        r"()(.*)",
    )
]
_KIND_OF_CHANNEL = re.compile(r"(?i)[\s_-](voltage|analog|digital)$")


def _scale(pattern: re.Pattern[str], unit: str) -> float | None:
    unit = unicodedata.normalize("NFKC", unit).strip().casefold()
    for spelling, symbol in _SPELLINGS.items():
        unit = unit.replace(spelling, symbol)
    match = pattern.fullmatch(unit)
    return _PREFIXES[match[1]] if match else None


def unit_ns(unit: str) -> float | None:
    """The length of a unit of time. None if it is none."""
    seconds = _scale(_SECONDS, unit)
    return None if seconds is None else round(seconds * SECOND, 3)


class Title(NamedTuple):
    """`name` is without its unit. A column has one of the two scales, or no known unit."""

    name: str
    unit_ns: float | None = None
    unit_volts: float | None = None

    @property
    def has_unit(self) -> bool:
        return bool(self.unit_ns or self.unit_volts)

    @property
    def short_names(self) -> tuple[str, str]:
        """Its name, and that without a word for its kind, as in "CH1_Voltage"."""
        return self.name, _KIND_OF_CHANNEL.sub("", self.name)


def parse_title(text: str) -> Title:
    for pattern in _NAME_AND_UNIT:
        if match := pattern.fullmatch(text):
            title = Title(match[1].strip(), unit_ns(match[2]), _scale(_VOLTS, match[2]))
            if title.has_unit:
                return title
    return Title(text)
