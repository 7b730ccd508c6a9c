"""The rows of a logic analyser's or an oscilloscope's CSV."""

import csv
import math
import re
from collections.abc import Iterator
from datetime import datetime, timezone
from itertools import chain, islice, pairwise

import numpy as np
from numpy.typing import NDArray

from ...events import SECOND, US, span
from ..errors import CaptureError, quoted
from ..recorder import Recorder
from ..wires import FLOATING, UNKNOWN, Times
from .exports import NO_RATE
from .layout import ISO_TIME, Layout, Row, number
from .rates import LATEST_NS, TIMES_FOR_A_GUESS, infer_period_ns, nanoseconds
from .rounding import last_digit, lost_to_rounding
from .text import Text

Column = NDArray[np.float64]

_HEAD_LINES = 300
_BATCH_ROWS = 20_000
_COARSEST_ROUNDING_NS = 1 * US
_SETTINGS_BESIDE_SAMPLES = re.compile(r"Record Length([,;\t])[^;\t]*?\1(Points)?\1 *[-+\d]")
_NO_VALUE = {"": math.nan, "x": math.nan, "z": math.inf}


def read_table(text: Text, recorder: Recorder, sample_rate: float | None) -> None:
    lines: Iterator[str]
    lines = chain.from_iterable(block.removesuffix("\n").split("\n") for block in text.blocks("\n"))
    head = list(islice(lines, _HEAD_LINES))
    if head and _SETTINGS_BESIDE_SAMPLES.match(head[0]):
        head, lines = _without_settings(head, lines)
    try:
        layout = Layout(head)
        rows = csv.reader(chain(head[layout.first_row :], lines), delimiter=layout.delimiter)
        _Table(layout, recorder, sample_rate).read(rows, text)
    except csv.Error as error:
        raise CaptureError(f"it is not a sound CSV: {error}") from error
    if not text.ends_whole:
        recorder.notes.append("The file's last line has no end, so it may have been cut short.")


def _without_settings(head: list[str], lines: Iterator[str]) -> tuple[list[str], Iterator[str]]:
    """An older Tektronix puts its settings in three columns beside the first samples."""
    delimiter = head[0][len("Record Length")]
    sources = (line.split(delimiter)[1] for line in head if line.startswith(f"Source{delimiter}"))
    samples = (line.split(delimiter, 3)[-1] for line in chain(head, lines))
    titles = f"Time{delimiter}{next(sources, 'CH1')}"
    return [titles, *islice(samples, len(head))], samples


class _Table:
    def __init__(self, layout: Layout, recorder: Recorder, sample_rate: float | None) -> None:
        self.layout = layout
        self.recorder = recorder
        self.hertz = sample_rate or layout.hertz
        if layout.clock != "time" and not self.hertz:
            raise CaptureError(NO_RATE)
        self.wanted = recorder.open(layout.channels)
        self.in_volts: dict[int, bool] = {}  # a channel is missing while it has been all zeros
        self.lines: list[int] = []  # where in the file each row of this batch is
        self.rows: list[Row] = []
        self.count = 0  # of the rows before this batch
        self.epoch_ns: int | None = None  # the first of a file's dates, which becomes time 0
        self.sigrok_step = 0.0
        self.times: Times = np.zeros(0, np.int64)  # the first, from which to infer the rate
        self.last_ns = -LATEST_NS
        self.rounding_ns = 0.0  # of the times, if that is seen to be coarser than the samples

    def read(self, rows: Iterator[Row], text: Text) -> None:
        width, line, short = self.layout.width, self.layout.first_row, 0
        while batch := list(islice(rows, _BATCH_ROWS)):
            self.lines = [at for at, row in enumerate(batch, line + 1) if "".join(row).strip()]
            self.rows = [batch[at - line - 1] for at in self.lines]
            line += len(batch)
            if self.rows:
                last = self.rows[-1]
                cut = len(last) == width and not (last[-1].strip() or text.ends_whole)
                short = self.lines[-1] if cut or len(last) < width else 0
                self.rows = [row + [""] * (width - len(row)) for row in self.rows]
                self._take_batch(len(batch) < _BATCH_ROWS and short > 0)
                self.count += len(self.rows)
        if short:
            raise CaptureError(f"it is truncated: line {short} has under {width} cells")
        self.recorder.close(
            int(self.times[0]), self.last_ns, max(self._period_ns(), self.rounding_ns)
        )

    def _take_batch(self, truncated: bool) -> None:
        if truncated:
            return
        times = self._times()
        backwards = np.flatnonzero(np.diff(times, prepend=self.last_ns) < 0)
        if len(backwards):
            raise self._error(backwards[0], 0, "is earlier than the time before it")
        self.last_ns = int(times[-1])
        if len(self.times) < TIMES_FOR_A_GUESS:
            self.times = np.append(self.times, times)
        packed = self._packed() if self.layout.packed_base else None
        for channel in self.wanted:
            if packed is None:
                self._take_channel(channel, times)
            else:
                self.recorder.levels(channel, times, (packed >> channel & 1).astype(np.uint8))

    def _take_channel(self, channel: int, times: Times) -> None:
        column = channel + bool(self.layout.clock)
        values = self._numbers(column)
        ones = values == 1
        others = np.isfinite(values) & (values != 0) & ~ones
        if self.layout.in_volts or ones.any() or others.any():
            self.in_volts.setdefault(channel, self.layout.in_volts or others.sum() > ones.sum())
        if self.in_volts.get(channel):
            scale = 1e-3 if column in self.layout.millivolt_columns else 1
            self.recorder.volts(channel, times, values * scale)
        elif others.any():
            raise self._error(np.flatnonzero(others)[0], column, "is neither 0 nor 1")
        else:
            levels = np.nan_to_num(values, nan=UNKNOWN, posinf=FLOATING, neginf=UNKNOWN)
            self.recorder.levels(channel, times, levels.astype(np.uint8))

    def _error(self, row: int | np.integer, column: int, problem: str) -> CaptureError:
        cell = quoted(self.rows[row][column])
        return CaptureError(
            f"it is truncated or damaged: {cell} in line {self.lines[row]} {problem}"
        )

    def _numbers(self, column: int) -> Column:
        cells = [row[column] for row in self.rows]
        try:
            return np.array(list(map(float, cells)))
        except ValueError:
            pass  # decimal commas, gaps, or a mistake
        values = []
        for row, cell in enumerate(map(str.strip, cells)):
            try:
                values.append(
                    _NO_VALUE[cell.lower()] if cell.lower() in _NO_VALUE else number(cell)
                )
            except ValueError:
                raise self._error(row, column, "is not a number") from None
        return np.array(values)

    def _packed(self) -> Times:
        column, values = bool(self.layout.clock), []
        for row, cells in enumerate(self.rows):
            try:
                values.append(int(cells[column].replace(" ", ""), self.layout.packed_base or 0))
            except ValueError:
                raise self._error(row, column, "is not a number") from None
        return np.array([value & 0xFFFF for value in values])

    def _times(self) -> Times:
        layout, period_ns = self.layout, SECOND / (self.hertz or 1)
        if not layout.clock:
            return nanoseconds(np.arange(len(self.rows)) + self.count, period_ns)
        if ISO_TIME.fullmatch(layout.samples[0][0]):
            return np.array([self._date_ns(row) for row in range(len(self.rows))])
        values = self._numbers(0)
        if layout.clock == "sigrok":
            values = self._sigrok_indices(values)
        unit_ns = layout.unit_ns if layout.clock == "time" else period_ns
        with np.errstate(all="ignore"):
            times = values * unit_ns + layout.start_ns
            wrong = np.flatnonzero(~(np.abs(times) < LATEST_NS))
        if len(wrong):
            raise self._error(wrong[0], 0, "is not a time")
        if layout.clock == "time":
            self._check_rounding(values)
        return nanoseconds(times, 1)

    def _check_rounding(self, times: Column) -> None:
        row = lost_to_rounding(times, self.rows)
        if row is None:
            return
        rounding_ns = last_digit(times[: row + 1]) * self.layout.unit_ns
        if round(rounding_ns) > _COARSEST_ROUNDING_NS:
            raise CaptureError(
                f"its times were rounded to {span(rounding_ns)}, as by a spreadsheet, so line "
                f"{self.lines[row]} has the time of the row before it. Check the original file"
            )
        self.rounding_ns = max(self.rounding_ns, rounding_ns)

    def _date_ns(self, row: int) -> int:
        """The time since the first row. `datetime` alone would drop the nanoseconds."""
        match = ISO_TIME.fullmatch(self.rows[row][0].strip())
        try:
            if not match:
                raise ValueError
            zone = (match[3] or "Z").replace("Z", "+0000")
            date = datetime.fromisoformat(f"{match[1]}{zone[:3]}:{zone[-2:]}")
        except ValueError:
            raise self._error(row, 0, "is not a time") from None
        seconds = round((date - datetime(2000, 1, 1, tzinfo=timezone.utc)).total_seconds())
        time_ns = seconds * SECOND + int((match[2] or "").ljust(9, "0")[:9])
        if self.epoch_ns is None:
            self.epoch_ns = time_ns
        if abs(time_ns - self.epoch_ns) >= LATEST_NS:
            raise self._error(row, 0, "is not a time")
        return time_ns - self.epoch_ns

    def _sigrok_indices(self, values: Column) -> Column:
        """sigrok counts in the longest of s, ms, us and ns that is no longer than a sample.

        Version 0.5 adds whole units for each sample, from the first: 41 ns at 24 MHz.
        """
        if not self.sigrok_step:
            hertz = self.layout.hertz or 1
            exact = next(1000**power for power in range(5) if 1000**power >= hertz) / hertz
            rounded_down = all(value % int(exact) == 0 for value in values.tolist())
            self.sigrok_step = int(exact) if rounded_down else exact
            self.layout.start_ns = -SECOND / (self.hertz or 1) * bool(values[0])
        return np.rint(values / self.sigrok_step)

    def _period_ns(self) -> float:
        stated_ns = SECOND / self.hertz if self.hertz else 0
        rows = self.layout.samples
        repeats = sum(one[1:] == other[1:] for one, other in pairwise(rows))
        spacings = np.diff(self.times)
        spacing_ns = float(np.median(spacings)) if len(spacings) else 0
        even = np.all(np.abs(spacings - spacing_ns) <= spacing_ns / 10 + 1)
        # A row for every sample? An oscilloscope may save fewer samples than it took.
        if any(self.in_volts.values()) or (even and repeats > max(len(rows) / 2, 2)):
            return stated_ns if spacing_ns <= stated_ns + 1 else max(spacing_ns, 1)
        return stated_ns or infer_period_ns(self.times, 1)
