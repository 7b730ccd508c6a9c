"""Which columns of a CSV tell the time, and what proves that. Nothing is guessed."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from ...events import MS, SECOND, US
from ...rules.pulses import TRAIN_RISES
from ..errors import CaptureError, quoted
from .cells import ISO_TIME, is_number, number
from .rates import Rate
from .settings import Settings
from .titles import Title

_TIME = re.compile(r"(?i)times?|time ?stamp")
_AXIS = re.compile(r"(?i)t|x|x[ -]axis")
_INDEX = re.compile(r"(?i)(samples?|index|sequence)\b.*|.*[(\[]samples?[)\]]")
_UPS_FOR_A_DAMAGED_ROW = 5
_SIGROK_TIME = re.compile(r"(?i)time|\w*seconds|samples")
_SALEAE_TIME = re.compile(r"-?\d+[.,]\d{9,}")  # Logic 1 can leave its header out


class Axis(NamedTuple):
    """Where times come from. A count needs a rate; with no `column`, the rows are counted."""

    kind: Literal["time", "date", "count", "sigrok"]
    column: int | None
    source: str  # in words
    unit_ns: float = SECOND


class Heading(NamedTuple):
    """A column's title, as written and as understood, and its first cells that are not blank."""

    text: str
    title: Title
    cells: list[str]

    @property
    def steps(self) -> list[float]:
        numbers = (number(cell) for cell in self.cells if is_number(cell))
        return [later - earlier for earlier, later in pairwise(numbers)]

    @property
    def levels(self) -> bool:
        return set(self.cells) <= {"0", "1"}

    @property
    def rises(self) -> bool:
        """Whether it counts up, as a channel does not."""
        steps = self.steps
        if not steps or self.levels or self.title.unit_volts:
            return False
        ups, downs = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
        return ups > downs * _UPS_FOR_A_DAMAGED_ROW and (ups > 1 or len(steps) < 3)

    @property
    def whole(self) -> bool:
        return all(re.fullmatch(r"[+-]?[0-9]+", cell) for cell in self.cells)

    @property
    def is_time(self) -> bool:
        """Whether its title says that it holds times, in whatever unit."""
        named, unit = _TIME.fullmatch(self.title.name), self.title.unit_ns
        if unit and (named or not self.title.name):
            return True
        if named:
            return not self.levels
        return bool(unit or _AXIS.fullmatch(self.text)) and self.rises


class _Proof(NamedTuple):
    """What is known of a column's times, besides its title."""

    rates: Sequence[Rate]
    by_user: bool  # whether the rate is the user's
    other_unit: str  # that the settings give, unless it is seconds


def find_axes(
    columns: Sequence[Heading], settings: Settings, given: Rate | None, by_sigrok: bool
) -> list[Axis]:
    """Each axis, from left to right. `given` is the user's rate."""
    first = columns[0]
    if by_sigrok and (_SIGROK_TIME.fullmatch(first.text) or (not first.text and first.rises)):
        return [Axis("sigrok", 0, "sigrok's count of samples")]
    proof = _Proof([given] if given else settings.rates, bool(given), settings.other_unit)
    timed = [place for place, column in enumerate(columns) if place and column.is_time]
    axes = [_axis(place, columns[place], proof._replace(by_user=False)) for place in timed]
    named = _TIME.match(first.text) or _INDEX.fullmatch(first.text)
    if timed[:1] == [1] and first.whole and not first.is_time and first.rises:
        return [Axis("count", 0, ""), *axes]  # it numbers the rows, and no channel follows it
    dated = first.cells and ISO_TIME.fullmatch(first.cells[0])
    if dated or (named and not first.levels) or first.is_time or first.rises:
        return [_axis(0, first, proof), *axes]
    for late in columns[1:]:
        if late.is_time or (_INDEX.fullmatch(late.text) and late.rises):
            raise CaptureError(f"its column {quoted(late.text)} must come first")
    if _TIME.fullmatch(first.text) or _INDEX.fullmatch(first.text):
        return [_axis(0, first, proof)]
    return [Axis("count", None, "its rows")]


def _axis(place: int, column: Heading, proof: _Proof) -> Axis:
    source = f"its column {quoted(column.text)}" if column.text else "its first column"
    if column.cells and ISO_TIME.fullmatch(column.cells[0]):
        return Axis("date", place, f"the dates in {source}")
    if column.title.unit_ns:
        return Axis("time", place, source, column.title.unit_ns)
    steps = [step for step in column.steps if step > 0]
    named = _TIME.match(column.text) or _AXIS.fullmatch(column.text)
    bare = _TIME.fullmatch(column.text) or _AXIS.fullmatch(column.text)
    # Whole numbers under "Time" may be in any unit, unless they count the rows one by one.
    by_ones = set(steps) == {1}
    counts = column.whole and ((bare and by_ones) if named else (by_ones or proof.by_user))
    if counts or _INDEX.fullmatch(column.text):
        return Axis("count", place, source)

    mean_step = sum(steps) / max(len(column.steps), 1)
    for rate in proof.rates:
        for unit_ns in (SECOND, MS, US, 1):
            if rate.agrees(mean_step * unit_ns):
                return Axis("time", place, f"{source}, whose steps match {rate}", unit_ns)
    untitled = not column.text and all(map(_SALEAE_TIME.fullmatch, column.cells))
    # Instruments that leave the unit out mean seconds, but coarse figures fit milliseconds too.
    coarse = len(steps) >= TRAIN_RISES - 1 and min(steps) * SECOND > 0.999 * MS
    if (bare or untitled) and not (coarse or proof.other_unit or (steps and column.whole)):
        return Axis("time", place, f"{source}, which is in seconds by custom")
    against = f", which may or may not be {quoted(proof.other_unit)}" * bool(proof.other_unit)
    if proof.rates:
        against += f", and its steps of {mean_step:.4g} do not match {proof.rates[0]}"
    rate_too = ", or add --sample-rate if it counts samples" * (column.whole and not named)
    raise CaptureError(
        f"{source} has no known unit of time{against}: give it a title such as 'Time [s]' or "
        f"'Time [us]'{rate_too}"
    )
