"""The cells of a CSV, as numbers."""

import math
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import CaptureError, quoted
from ..wires import Mask

Row = list[str]
Column = NDArray[np.float64]

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[+-]\d\d:?\d\d)?")
_NO_LEVEL = ("", "x", "z")


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell))


def is_sample(cell: str) -> bool:
    """Whether a cell is a number, or stands for one that is off the scale."""
    return is_number(cell) or bool(re.fullmatch(r"(?i)[+-]?(\N{INFINITY}|inf|infinity)", cell))


def number(cell: str) -> float:
    return float(cell.replace(",", ".").replace("\N{INFINITY}", "inf"))


def shown(cell: str) -> str:
    return quoted(cell) if cell.strip() else "a blank cell"


class Batch(NamedTuple):
    """Some rows, all of one width, and the line of the file that each is in."""

    rows: list[Row]
    lines: list[int]

    def error(self, row: int | np.integer, column: int, problem: str) -> CaptureError:
        cell, line = shown(self.rows[row][column]), self.lines[row]
        return CaptureError(f"it is truncated or damaged: {cell} in line {line} {problem}")

    def numbers(self, column: int) -> Column:
        """A cell with no level is NaN."""
        cells = [row[column] for row in self.rows]
        try:
            return np.array(list(map(float, cells)))
        except ValueError:
            pass  # decimal commas, gaps, or a mistake
        values = []
        for row, cell in enumerate(map(str.strip, cells)):
            try:
                values.append(math.nan if cell.lower() in _NO_LEVEL else number(cell))
            except ValueError:
                raise self.error(row, column, "is not a number") from None
        return np.array(values)

    def holds(self, column: int, text: str) -> Mask:
        return np.array([row[column].strip().lower() == text for row in self.rows], bool)

    def only(self, wanted: Mask) -> "Batch":
        places = np.flatnonzero(wanted).tolist()
        return Batch([self.rows[each] for each in places], [self.lines[each] for each in places])
