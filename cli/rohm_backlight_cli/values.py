"""Reads values as people type them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import click

from rohm_backlight_mock.facts import PARTS, Part, choose, find_part

from .errors import BadInput, bad_input

_NUMBER = r"(\d+[.,]?\d*|[.,]\d+)"
# A schematic puts the unit or its prefix in place of the point: 3V3, 4u7, 19k6. That is not
# read into "1h30" or "1m5s", which mean something else.
_LETTER_AS_POINT = re.compile(r"^([+-]?\d+)([varkun])(\d+)")
_OUTPUTS = PARTS["BD1606MVV"].leds
_SPELLINGS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{MICRO SIGN}": "u", "\N{GREEK SMALL LETTER MU}": "u", " ": ""}
    | {"\N{NO-BREAK SPACE}": "", "\N{GREEK SMALL LETTER OMEGA}": "ohm", "_": ""}
)


def _tidy(text: str) -> str:
    if re.search(r"[\d.,]\s+[\d.,]", text):
        return text  # "1 2" is not 12
    return text.strip().lower().translate(_SPELLINGS)


def _float(digits: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise BadInput(
            f"{digits} is ambiguous: write {digits.replace(',', '')} or {digits.replace(',', '.')}"
        )
    return float(digits.replace(",", "."))


class Quantity(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """A number with a point or a comma, and perhaps an exponent and a unit.

    `units` gives each unit's scale. `micro` is for a quantity in millionths of its SI unit:
    a bare number below 0.001 is then in the SI unit, so 4.7e-6 is 4.7 uH.
    """

    def __init__(
        self,
        name: str,
        units: dict[str, float],
        *,
        zero: bool = False,
        signed: bool = False,
        micro: bool = False,
    ) -> None:
        self.name = name
        self.units = units
        self.zero = zero or signed
        self.signed = signed
        self.micro = micro

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        if isinstance(value, int | float):
            return float(value)
        option, own_unit = param.opts[0] if param else "this", next(iter(self.units))
        amount = self._read(str(value))
        if amount is None or (amount < 0 and not self.signed) or (amount == 0 and not self.zero):
            kind = "number" if self.signed else "positive number"
            raise BadInput(f"{option} takes a {kind} of {own_unit}, not {value!r}")
        if amount and not 1e-6 <= abs(amount) < 1e9:
            size = "small" if abs(amount) < 1 else "large"
            raise BadInput(f"{option} {value} is {amount:g} {own_unit}, which is too {size}")
        return amount

    def _read(self, text: str) -> float | None:
        text = _LETTER_AS_POINT.sub(r"\1.\3\2", _tidy(text))
        match = re.fullmatch(r"([+-]?)" + _NUMBER + r"(e[+-]?\d+|)(\D*)", text)
        scales = {"": 1.0} | {unit.lower(): scale for unit, scale in self.units.items()}
        if not match or match[4] not in scales:
            return None
        sign, digits, exponent, unit = match.groups()
        amount = _float(digits + exponent) * (-1 if sign == "-" else 1)
        scale = 1e6 if self.micro and not unit and amount < 1e-3 else scales[unit]
        return float(f"{amount * scale:.12g}")  # or 3.3e-6 H is a hair above 3.3 uH


VOLTS = Quantity("volts", {"V": 1, "mV": 1e-3})
MILLIAMPS = Quantity("mA", {"mA": 1, "A": 1e3})
SECONDS = Quantity("seconds", {"s": 1, "ms": 1e-3, "us": 1e-6, "min": 60, "h": 3600}, zero=True)
HERTZ = Quantity("Hz", {"Hz": 1, "kHz": 1e3, "k": 1e3})
OHMS = Quantity("ohms", {"ohms": 1, "ohm": 1, "R": 1, "k": 1e3, "kohm": 1e3, "kohms": 1e3})
MICROHENRIES = Quantity(
    "uH", {"uH": 1, "u": 1, "H": 1e6, "mH": 1e3, "nH": 1e-3, "n": 1e-3}, micro=True
)
MICROFARADS = Quantity("uF", {"uF": 1, "u": 1, "F": 1e6, "nF": 1e-3, "n": 1e-3}, micro=True)
CELSIUS = Quantity("celsius", {"C": 1, "\N{DEGREE SIGN}C": 1}, signed=True)
PERCENT = Quantity("percent", {"%": 1})


@dataclass(frozen=True)
class Setting:
    """What `set` was given. `direction` is 0 for an absolute value, or 1 or -1 for a step."""

    amount: float
    percent: bool
    direction: int

    def milliamps(self, full_ma: float) -> float:
        return self.amount * full_ma / 100 if self.percent else self.amount


def parse_setting(text: str) -> Setting:
    """Read "40%", "12,5 mA", "+10%" or, as brightnessctl also writes a step, "10%-"."""
    match = re.fullmatch(r"([+-]?)" + _NUMBER + r"(%|ma|)([+-]?)", _tidy(text))
    if not match or (match[1] and match[4]):
        raise BadInput(f"cannot read {text!r}: give a value such as 40%, +10%, -10% or 12.5mA")
    sign, digits, unit = match[1] or match[4], match[2], match[3]
    amount = _float(digits)
    if amount and not unit:
        raise BadInput(f"{text} needs a unit: {sign}{digits}% or {sign}{digits}mA?")
    if unit == "%" and amount > 100 and not sign:
        raise BadInput(f"{text} is too much: give 0% to 100%")
    return Setting(amount, unit == "%", {"+": 1, "-": -1, "": 0}[sign])


def parse_part(name: str) -> Part:
    with bad_input():
        return find_part(name)


def parse_pair(name: str | None) -> str | None:
    with bad_input():
        return None if name is None else choose("pair", name, "ABC")


def parse_outputs(text: str) -> int:
    """Read "A1,B2", "a c2" or "all" as LEDPWRCNT's enable bits."""
    outputs = 0
    for word in re.split(r"[\s,+|]+", text.strip(" ,")):
        with bad_input():
            name = choose("output", word, (*_OUTPUTS, "A", "B", "C", "all"))
        for bit, output in enumerate(_OUTPUTS):
            outputs |= (name == "all" or output.startswith(name)) << bit
    return outputs


def parse_wires(
    wires: Iterable[str], form: str = "CHIP_PIN=HEADER_PIN, as in RSTB=14"
) -> dict[str, str]:
    """Read each `--wire RSTB=14`."""
    parsed: dict[str, str] = {}
    for wire in wires:
        pin, equals, target = (word.strip() for word in wire.partition("="))
        if not (pin and equals and target):
            raise BadInput(f"cannot read --wire {wire!r}: write {form}")
        if pin.upper() in parsed:
            raise BadInput(f"{pin.upper()} is wired twice")
        parsed[pin.upper()] = target
    return parsed
