"""Finds the way around a CSV from its first lines: separator, header, clock and channels."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from itertools import takewhile

from ...events import SECOND
from ..errors import CaptureError, quoted
from ..probes import Channel
from .exports import FROM_SALEAE, FROM_UNKNOWN
from .rates import parse_rate

Row = list[str]

ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[+-]\d\d:?\d\d)?")
_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_DELIMITERS = "\t;,|"
_ROWS_THAT_AGREE = 3
_UNIT = re.compile(r"(?i)|seconds?|sequence|s|volts?|value|voltage|[(\[]?m?v[)\]]?|logic|v dc")
_MILLIVOLTS = re.compile(r"(?:^|[ _(\[])mV\b")
_TIME_TITLE = re.compile(r"(?i)time(\b|_|stamp)|x\b")
_TIME_UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3}
_DECODED = re.compile(r"(?i)packet id|read/write|ack/nak|start_time|duration|analyzer name|.*i2c:")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def number(cell: str) -> float:
    return float(cell.replace(",", "."))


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
    begins = is_number(row[0]) or ISO_TIME.fullmatch(row[0])
    return bool(begins) and not any(map(_DECODED.match, row))


def _first_samples(rows: list[Row]) -> int | None:
    """The first row from which rows of samples follow each other. A title is narrower."""
    filled = [index for index, row in enumerate(rows) if row]
    for place, index in enumerate(filled):
        next_rows = [rows[each] for each in filled[place : place + _ROWS_THAT_AGREE]]
        headed = place and len(rows[filled[place - 1]]) > 1  # then its other cells are empty
        lone = len(rows[index]) == 1 and rows[index][0] not in ("0", "1") and not headed
        if all(map(_holds_samples, next_rows)) and not (lone and len(next_rows[-1]) > 1):
            return index
    return None


def _find_table(lines: Sequence[str]) -> tuple[str, list[Row], int]:
    """The delimiter, all rows, and the first row of samples."""
    found = []
    for delimiter in _DELIMITERS:
        rows = _split(lines, delimiter)
        for header in rows:
            if sum(bool(_DECODED.match(cell)) for cell in header) >= min(len(header), 3) - 1 > 0:
                raise CaptureError(
                    f"it is a table of decoded bytes, which has no edges. {FROM_SALEAE}"
                )
        if (first := _first_samples(rows)) is not None:
            numbers = sum(sum(map(is_number, row)) for row in rows[first:])
            found.append((numbers, delimiter, rows, first))
    if not found:
        raise CaptureError(f"it has no rows of samples, and is no VCD or .sr. {FROM_UNKNOWN}")
    return max(found, key=lambda each: each[0])[1:]


class Layout:
    """`clock` is what the first column holds: "time", "index", "sigrok", or "" for a channel."""

    def __init__(self, lines: Sequence[str]) -> None:
        lines = [unicodedata.normalize("NFKC", line) for line in lines]
        self.delimiter, rows, self.first_row = _find_table(lines)
        above = [row for row in rows[: self.first_row] if row]
        samples = [row for row in rows[self.first_row :] if row]
        if _is_numbered_header(samples, above):
            above.append(samples.pop(0))
            self.first_row = rows.index(above[-1], self.first_row) + 1
        self.samples = list(takewhile(_holds_samples, samples))
        self.width = max(map(len, self.samples))
        self._preamble = "\n".join(self.delimiter.join(row) for row in above)

        rate = re.search(r"(?i)sample ?rate[:=,;|\t ]+(.*)", self._preamble)
        self.hertz = parse_rate(rate[1]) if rate else None
        self.start_ns = 0.0  # the time of index 0
        self.unit_ns = float(SECOND)
        header, units = self._headers(above)
        self.in_volts = any(re.match("(?i)volt", cell) for cell in units)
        self.clock = self._clock(header or units, units)
        if self.clock:
            self.unit_ns = _time_unit_ns(" ".join(["", *header[:1], *units[:1]]))
        self.millivolt_columns = {
            column
            for row in (header, units)
            for column, cell in enumerate(row)
            if _MILLIVOLTS.search(cell)
        }
        self.width = max(self.width, len(header))
        self.packed_base = _packed_base(header)
        self.channels = self._channels(header, units)

    def _headers(self, above: list[Row]) -> tuple[Row, Row]:
        """The row of names and the row of units. Either may be missing."""
        rows = [row for row in above[-2:] if len(row) >= self.width and row[0][:1] not in ";#"]
        if not rows or rows[-1] is not above[-1]:
            return [], []
        if [cell.lower() for cell in rows[0][-2:]] == ["start", "increment"]:  # Rigol's
            figures = rows[-1][len(rows[0]) - 2 :]
            if len(figures) != 2 or not all(map(is_number, figures)) or number(figures[1]) <= 0:
                raise CaptureError("it is damaged: its Start and Increment have no values")
            self.start_ns, self.hertz = number(figures[0]) * SECOND, 1 / number(figures[1])
            return rows[0][:-2], ["Sequence", *rows[-1][1:-2]]
        last = rows[-1]
        titled = len(rows) == 2 and _TIME_TITLE.match(rows[0][0])
        if titled and not _TIME_TITLE.match(last[0]):
            if last[1:] and all(map(is_number, last[1:])):
                raise CaptureError(
                    f"it is damaged: {quoted(last[0])} in its first row is not a time"
                )
            return rows[0], last
        if not all(map(_UNIT.fullmatch, last[1:])) or not any(last[1:] or last):
            return last, []
        return rows[0] if titled or (len(rows) == 2 and not rows[0][0]) else [], last

    def _clock(self, header: Row, units: Row) -> str:
        title = header[0].lower() if header else ""
        if "libsigrok" in self._preamble and self.hertz:
            timed = re.fullmatch(r"time|\w*seconds|samples", title)
            return "sigrok" if timed or (not header and self._counts_up()) else ""
        if units[:1] == ["Sequence"] or re.match(r"samples?\b|index", title):
            return "index"
        if _TIME_TITLE.match(title) or re.match(r"\w*second|t\b", title):
            return "time"
        if late := [cell for cell in (*header, *units) if re.match(r"(?i)time\b|second$", cell)]:
            raise CaptureError(f"its column {quoted(late[0])} must come first")
        if not self._counts_up():
            return ""
        whole = all(re.fullmatch(r"-?[0-9]+", row[0]) for row in self.samples)
        return "index" if whole else "time"

    def _counts_up(self) -> bool:
        firsts = [row[0] for row in self.samples]
        if self.width == 1 or set(firsts) <= {"0", "1"}:
            return False
        values = [number(cell) for cell in firsts if is_number(cell)]
        return values == sorted(values)

    def _channels(self, header: Row, units: Row) -> list[Channel]:
        skip = bool(self.clock)
        count = self.width - skip
        if self.packed_base:
            return [Channel(f"Channel {bit}", f"D{bit}") for bit in range(16)]
        listed = re.search(r"(?im)^(?:.*channels \(\d+/\d+\):|source[,;\t|])(.*)", self._preamble)
        names = header[skip:]
        if listed and not header:
            names = [name.strip() for name in re.split("[,;\t|]", listed[1]) if name.strip()]
        aliases = units[skip:] + [""] * count
        if len(names) != count and not header:
            names = aliases if count == 1 else []
        names = names + [""] * count
        return [
            Channel(names[index], aliases[index])
            if names[index]
            else Channel(f"Channel {index}", f"D{index}")
            for index in range(count)
        ]


def _is_numbered_header(samples: list[Row], above: list[Row]) -> bool:
    """Whether the first row of figures is sigrok's names for its channels, such as 0,1,2."""
    comments = " ".join(cell for row in above for cell in row)
    listed = re.search(r"Channels \(\d+/\d+\):([\d ]+)", comments)
    return listed is not None and len(samples) > 1 and listed[1].split() == samples[0]


def _time_unit_ns(title: str) -> float:
    title = title.lower().replace("\N{GREEK SMALL LETTER MU}", "u")
    for word, unit in (("milli", "m"), ("micro", "u"), ("nano", "n"), ("pico", "p")):
        title = title.replace(f"{word}seconds", f" {unit}s")
    match = re.search(r"[ _(\[]([munp]s)(ec)?\b", title)
    return _TIME_UNITS_NS[match[1] if match else "s"]


def _packed_base(header: Row) -> int | None:
    """The base of a column that packs all channels into one number, if that is the only one."""
    match = len(header) in (1, 2) and re.fullmatch(r"(?i)data ?\[(hex|dec|bin)\]", header[-1])
    return {"hex": 16, "dec": 10, "bin": 2}[match[1].lower()] if match else None
