"""Finds the way around a CSV from its first lines: separator, header, axes and channels."""

import csv
import re
from collections.abc import Sequence
from itertools import pairwise, takewhile

from ..errors import CaptureError, quoted
from ..probes import Channel
from .axes import Axis, Heading, find_axes
from .cells import ISO_TIME, Row, is_number, is_sample, shown
from .exports import FROM_SALEAE, FROM_UNKNOWN
from .rates import Rate
from .settings import Settings, is_setting
from .titles import Title, parse_title

_DELIMITERS = "\t;,|"
_ROWS_THAT_AGREE = 3
_PACKED_CHANNELS = 16
_OTHER_UNIT = re.compile(r"(?i)|sequence|value|logic|[(\[].*[)\]]")
_TIME_TITLE = re.compile(r"(?i)time(\b|_|stamp)|x\b")
_COMMENT = re.compile(r";|#(?![A-Z/0]+[!?A]$)")  # but not a spreadsheet's #VALUE! or #N/A
_DECODED = re.compile(
    r"(?i)packet id|read/write|ack/nak|start_time|duration|(analyzer|bus|signal) name|.*i2c:"
)


def _split(lines: Sequence[str], delimiter: str) -> list[Row]:
    """Each line's cells, without the empty ones at its end."""
    rows = []
    for line in lines:
        row = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
    return rows


def _holds_samples(row: Row) -> bool:
    first = next(filter(None, row))  # the first channel's columns may have ended
    begins = is_sample(first) or ISO_TIME.fullmatch(first)
    return bool(begins) and not any(map(_DECODED.match, row))


def _first_samples(rows: list[Row]) -> int | None:
    """The first row from which rows of samples follow each other. A title is narrower."""
    filled = [index for index, row in enumerate(rows) if row]
    for place, index in enumerate(filled):
        next_rows = [rows[each] for each in filled[place : place + _ROWS_THAT_AGREE]]
        headed = place and len(rows[filled[place - 1]]) > 1  # then its other cells are empty
        lone = len(rows[index]) == 1 and rows[index][0] not in ("0", "1") and not headed
        agree = rows[index][0] and all(map(_holds_samples, next_rows))
        if agree and not (lone and len(next_rows[-1]) > 1):
            return index
    return None


def _find_table(lines: Sequence[str]) -> tuple[str, list[Row], int]:
    """The delimiter, all rows, and the first row of samples."""
    found, text = [], "\t" + "".join(lines)  # a tab serves for a single column too
    for delimiter in (each for each in _DELIMITERS if each in text):
        rows = _split(lines, delimiter)
        first = _first_samples(rows)
        for header in rows[:first]:
            if sum(bool(_DECODED.match(cell)) for cell in header) >= min(len(header), 3) - 1 > 0:
                raise CaptureError(
                    f"it is a table of decoded bytes, which has no edges. {FROM_SALEAE}"
                )
        if first is not None:
            numbers = sum(sum(map(is_sample, row)) for row in rows[first:])
            found.append((numbers, delimiter, rows, first))
    if not found:
        raise CaptureError(f"it has no rows of samples, and is no VCD or .sr. {FROM_UNKNOWN}")
    return max(found, key=lambda each: each[0])[1:]


class Layout:
    """`groups` has each axis, with the columns that follow it. `columns` has each channel's."""

    def __init__(self, lines: Sequence[str], given: Rate | None) -> None:
        self.delimiter, rows, self.first_row = _find_table(lines)
        above = [row for row in rows[: self.first_row] if row]
        samples = [row for row in rows[self.first_row :] if row]
        if _is_numbered_header(samples, above):
            above.append(samples.pop(0))
            self.first_row = rows.index(above[-1], self.first_row) + 1
        samples = list(takewhile(_holds_samples, samples))
        if not samples:
            raise CaptureError("it is truncated or damaged: no samples follow its header")
        width = max(map(len, samples))
        header, units = _headers(above, width)
        header, units, beside = _without_settings(header, units, width)
        decimal_mark = "," if any("," in cell for row in samples for cell in row) else "."
        self.settings = Settings([*above, *beside], decimal_mark)
        self.width = max(width, len(header))
        self._samples = [self._padded(row) for row in samples]
        self._header, self._units = self._padded(header), self._padded(units)
        self.titles = list(map(_title, self._header, self._units))
        self.packed_base = _packed_base(header)

        by_sigrok = "libsigrok" in self.settings.text and bool(self.settings.rates)
        headings = list(map(self._heading, range(self.width)))
        self.groups = self._groups(find_axes(headings, self.settings, given, by_sigrok))
        self.columns = [column for columns in self.groups.values() for column in columns]
        self.channels = self._channels()
        if self.packed_base:
            self.columns = [self.width - 1] * _PACKED_CHANNELS

    def _padded(self, row: Row) -> Row:
        return (row + [""] * self.width)[: self.width]

    def _heading(self, column: int) -> Heading:
        text, unit = self._header[column], self._units[column]
        if unit.lower() == "sequence" or not text:
            text = unit
        elif unit and not self.titles[column].has_unit:
            text += f" {unit}"  # which keeps a unit that is not known from passing for none
        cells = [row[column] for row in self._samples if row[column]]
        return Heading(text, self.titles[column], cells)

    def _groups(self, axes: list[Axis]) -> dict[Axis, range]:
        """Each channel follows the axis to its left."""
        places = [-1 if axis.column is None else axis.column for axis in axes]
        spans = (range(place + 1, stop) for place, stop in pairwise([*places, self.width]))
        groups = {axis: columns for axis, columns in zip(axes, spans, strict=True) if columns}
        return groups or {axes[-1]: range(0)}

    def says_volts(self, column: int) -> bool:
        return bool(parse_title(self._units[column]).unit_volts)

    def repeats(self, columns: Sequence[int]) -> int:
        """How many of the first rows have the same values in these columns as the row before."""
        rows = ([row[column] for column in columns] for row in self._samples)
        return sum(one == other and any(one) for one, other in pairwise(rows))

    def _channels(self) -> list[Channel]:
        if self.packed_base:
            return [Channel(f"Channel {bit}", (f"D{bit}",)) for bit in range(_PACKED_CHANNELS)]
        names = [self._header[column] for column in self.columns]
        units = [self._units[column] for column in self.columns]
        if not any(self._header):
            listed = re.search(
                r"(?im)^(?:.*channels \(\d+/\d+\):|source\t)(.*)", self.settings.text
            )
            names = re.findall(r"[^,;\t| ][^,;\t|]*", listed[1]) if listed else []
            if len(names) != len(units):
                names = units if len(units) == 1 else [""] * len(units)
        return [
            Channel(name.strip(), (*parse_title(name.strip()).short_names, unit))
            if name
            else Channel(f"Channel {index}", (f"D{index}",))
            for index, (name, unit) in enumerate(zip(names, units, strict=True))
        ]


def _title(name: str, unit: str) -> Title:
    """A column's title, with the unit that stands under it if there is one."""
    title, below = parse_title(name), parse_title(unit)
    same_kind = bool(below.unit_ns) == bool(title.unit_ns) and title.has_unit
    return below._replace(name=title.name) if below.has_unit and not same_kind else title


def _is_unit(cell: str) -> bool:
    title = parse_title(cell)
    return (title.has_unit and not title.name) or bool(_OTHER_UNIT.fullmatch(cell))


def _headers(above: list[Row], width: int) -> tuple[Row, Row]:
    """The row of names and the row of units. Either may be missing."""
    rows = [row for row in above[-2:] if len(row) >= width and not _COMMENT.match(row[0])]
    if not rows or rows[-1] is not above[-1]:
        return [], []
    last = rows[-1]
    titled = len(rows) == 2 and _TIME_TITLE.match(rows[0][0]) and not is_setting(rows[0][0])
    if titled and not _TIME_TITLE.match(last[0]) and last[1:] and all(map(is_number, last[1:])):
        raise CaptureError(f"it is damaged: {shown(last[0])} in its first row is not a time")
    if titled and _is_unit(last[0]):
        return rows[0], last
    if not all(map(_is_unit, last[width > 1 : width])):
        return last, []
    # Symbols stand under names. Words, as in "Second,Volt", may stand alone under the settings.
    spelled = re.fullmatch(r"\w{5,}", last[0])
    named = len(rows) == 2 and (not spelled if rows[0][0] else parse_title(last[0]).unit_ns)
    return rows[0] if titled or named else [], last


def _without_settings(header: Row, units: Row, width: int) -> tuple[Row, Row, list[Row]]:
    """Take out the settings that end a header: "tInc = 1e-06", or "Increment" over its value."""
    count = len(header)
    while count > width and is_setting(header[count - 1]):
        count -= 1
    below = [*units, *[""] * len(header)]
    settings = [[header[place], below[place]] for place in range(count, len(header))]
    if empty := [label for label, value in settings if not ("=" in label or is_number(value))]:
        raise CaptureError(f"it is damaged: there is no value for its {quoted(empty[0])}")
    return header[:count], units, settings


def _is_numbered_header(samples: list[Row], above: list[Row]) -> bool:
    """Whether the first row of figures is sigrok's names for its channels, such as 0,1,2."""
    comments = " ".join(cell for row in above for cell in row)
    listed = re.search(r"Channels \(\d+/\d+\):([\d ]+)", comments)
    return listed is not None and len(samples) > 1 and listed[1].split() == samples[0]


def _packed_base(header: Row) -> int | None:
    """The base of a column that packs all channels into one number, if that is the only one."""
    match = len(header) in (1, 2) and re.fullmatch(r"(?i)data ?\[(hex|dec|bin)\]", header[-1])
    return {"hex": 16, "dec": 10, "bin": 2}[match[1].lower()] if match else None
