"""Turns one axis of a CSV into nanoseconds, a batch of rows at a time."""

from collections.abc import Sequence
from datetime import datetime, timezone

import numpy as np

from ...events import SECOND, US, span
from ..errors import CaptureError
from ..wires import Times
from .axes import Axis
from .cells import ISO_TIME, Batch, Column
from .layout import Layout
from .rates import LATEST_NS, TIMES_FOR_A_GUESS, Rate, Rates, nanoseconds
from .rounding import EvenRows, last_digit, lost_to_rounding

_COARSEST_ROUNDING_NS = 1 * US
_REPEATS_BY_CHANCE = 2


class Clock:
    def __init__(self, axis: Axis, columns: Sequence[int], layout: Layout, rates: Rates) -> None:
        """`columns` are those of the channels that follow it."""
        self.axis, self.columns, self.layout, self.rates = axis, columns, layout, rates
        self.in_volts = False  # whether its channels are an oscilloscope's, so far
        self.first_times: Times = np.zeros(0, np.int64)  # from which to infer the rate
        self.last_ns = -LATEST_NS
        self._rate: Rate | None = rates.needed() if axis.kind in ("count", "sigrok") else None
        self._start_ns = layout.settings.start_ns if self._rate else 0.0
        self._count = 0  # of the rows so far
        self._epoch_ns: int | None = None  # the first of a file's dates, which becomes time 0
        self._sigrok_step = 0.0
        self._even = EvenRows()
        self._rounding_ns = 0.0  # of the times, if that is seen to be coarser than the samples

    @property
    def source(self) -> str:
        if self._rate:
            return f"{self.axis.source} and {self._rate}"
        return self.axis.source + ", with its rounding evened out" * self._even.used

    def times(self, batch: Batch) -> Times:
        times = self._read(batch)
        backwards = np.flatnonzero(np.diff(times, prepend=self.last_ns) < 0)
        if len(backwards):
            column = self.axis.column or 0
            raise batch.error(backwards[0], column, "is earlier than the time before it")
        self.last_ns = int(times[-1])
        self._count += len(times)
        if len(self.first_times) < TIMES_FOR_A_GUESS:
            self.first_times = np.append(self.first_times, times)
        return times

    def _read(self, batch: Batch) -> Times:
        axis, column = self.axis, self.axis.column
        if column is None:
            values = np.arange(len(batch.rows), dtype=np.float64) + self._count
        elif axis.kind == "date":
            return np.array([self._date_ns(batch, row, column) for row in range(len(batch.rows))])
        else:
            values = batch.numbers(column)
        unit_ns = self._rate.period_ns if self._rate else axis.unit_ns
        with np.errstate(all="ignore"):
            if axis.kind == "sigrok":
                values = self._sigrok_indices(values, unit_ns)
            wrong = np.flatnonzero(~(np.abs(values * unit_ns + self._start_ns) < LATEST_NS))
        if len(wrong):
            raise batch.error(wrong[0], column or 0, "is not a time")
        if axis.kind == "time":
            values = self._unrounded(values, batch)
        return nanoseconds(values * unit_ns + self._start_ns, 1)

    def _unrounded(self, times: Column, batch: Batch) -> Column:
        if (even := self._even.restore(times, self.in_volts)) is not None:
            return even
        row = lost_to_rounding(times, batch.rows)
        if row is None:
            return times
        rounding_ns = last_digit(times[: row + 1]) * self.axis.unit_ns
        if round(rounding_ns) > _COARSEST_ROUNDING_NS:
            raise CaptureError(
                f"its times were rounded to {span(rounding_ns)}, as by a spreadsheet, so line "
                f"{batch.lines[row]} has the time of the row before it. Check the original file"
            )
        self._rounding_ns = max(self._rounding_ns, rounding_ns)
        return times

    def _date_ns(self, batch: Batch, row: int, column: int) -> int:
        """The time since the first row. `datetime` alone would drop the nanoseconds."""
        match = ISO_TIME.fullmatch(batch.rows[row][column].strip())
        try:
            if not match:
                raise ValueError
            zone = (match[3] or "Z").replace("Z", "+0000")
            date = datetime.fromisoformat(f"{match[1]}{zone[:3]}:{zone[-2:]}")
        except ValueError:
            raise batch.error(row, column, "is not a time") from None
        seconds = round((date - datetime(2000, 1, 1, tzinfo=timezone.utc)).total_seconds())
        time_ns = seconds * SECOND + int((match[2] or "").ljust(9, "0")[:9])
        if self._epoch_ns is None:
            self._epoch_ns = time_ns
        if abs(time_ns - self._epoch_ns) >= LATEST_NS:
            raise batch.error(row, column, "is not a time")
        return time_ns - self._epoch_ns

    def _sigrok_indices(self, values: Column, period_ns: float) -> Column:
        """sigrok counts in the longest of s, ms, us and ns that is no longer than a sample.

        Version 0.5 adds whole units for each sample, from the first: 41 ns at 24 MHz.
        """
        if not self._sigrok_step:
            hertz = round(SECOND / self.layout.settings.rates[0].period_ns)
            exact = next(1000**power for power in range(5) if 1000**power >= hertz) / hertz
            rounded_down = all(value % int(exact) == 0 for value in values.tolist())
            self._sigrok_step = int(exact) if rounded_down else exact
            self._start_ns = -period_ns * bool(values[0])
        return np.rint(values / self._sigrok_step)

    def period_ns(self) -> float:
        """The time between samples, once all rows are read."""
        spacings = np.diff(self.first_times)
        spacing_ns = float(np.median(spacings)) if len(spacings) else 0
        even = np.all(np.abs(spacings - spacing_ns) <= spacing_ns / 10 + 1)
        if even and len(spacings):
            spacing_ns = float(spacings.mean())  # which is finer than a nanosecond
        # A row for every sample? An oscilloscope may save fewer samples than it took.
        every = self.in_volts or (even and self.layout.repeats(self.columns) > _REPEATS_BY_CHANCE)
        if self._rate:
            skips = every and spacing_ns > self._rate.period_ns + 1
            return spacing_ns if skips else self._rate.period_ns
        if self._rounding_ns:
            return max(self._rounding_ns, spacing_ns if every else 0)
        if every:
            return self.rates.of_samples(max(spacing_ns, 1))
        return self.rates.of_changes(self.first_times, 1)
