"""The rows of a logic analyser's or an oscilloscope's CSV."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from ..errors import CaptureError
from ..recorder import Recorder
from ..wires import FLOATING, UNKNOWN, Levels, Mask, Times
from .cells import Batch, Column, Row
from .clock import Clock
from .layout import Layout
from .rates import Rates, given_rate
from .text import Text

_HEAD_LINES = 300
_BATCH_ROWS = 20_000
_SETTINGS_BESIDE_SAMPLES = re.compile(r"Record Length([,;\t])[^;\t]*?\1(Points)?\1 *[-+\d]")
_NO_SAMPLE = 9.91e37  # SCPI's "not a number". Its 9.9e37 is "off the scale"


def read_table(text: Text, recorder: Recorder, sample_rate: float | None) -> None:
    lines: Iterator[str]
    lines = chain.from_iterable(block.removesuffix("\n").split("\n") for block in text.blocks("\n"))
    head = list(islice(lines, _HEAD_LINES))
    if head and _SETTINGS_BESIDE_SAMPLES.match(head[0]):
        head, lines = _without_settings(head, lines)
    try:
        layout = Layout(head, given_rate(sample_rate))
        rows = csv.reader(chain(head[layout.first_row :], lines), delimiter=layout.delimiter)
        rates = Rates(layout.settings.rates, sample_rate, recorder.note, layout.settings.unread)
        _Table(layout, recorder, rates).read(rows, text)
    except csv.Error as error:
        raise CaptureError(f"it is not a sound CSV: {error}") from error
    if not text.ends_whole:
        recorder.note("The file's last line has no end, so it may have been cut short.")


def _without_settings(head: list[str], lines: Iterator[str]) -> tuple[list[str], Iterator[str]]:
    """An older Tektronix puts its settings in three columns beside the first samples."""
    delimiter = head[0][len("Record Length")]
    sources = (line.split(delimiter)[1] for line in head if line.startswith(f"Source{delimiter}"))
    samples = (line.split(delimiter, 3)[-1] for line in chain(head, lines))
    titles = f"Time [s]{delimiter}{next(sources, 'CH1')}"
    return [titles, *islice(samples, len(head))], samples


def _not_levels(values: Column) -> Mask:
    others: Mask = ~np.isnan(values) & (values != 0) & (values != 1)
    return others


def _levels(values: Column, column: int, batch: Batch) -> Levels:
    if len(others := np.flatnonzero(_not_levels(values))):
        raise batch.error(others[0], column, "is neither 0 nor 1")
    if (missing := np.isnan(values)).any():
        values = np.where(missing, np.where(batch.holds(column, "z"), FLOATING, UNKNOWN), values)
    return values.astype(np.uint8)


class _Table:
    def __init__(self, layout: Layout, recorder: Recorder, rates: Rates) -> None:
        self.layout = layout
        self.recorder = recorder
        self.clocks = [
            Clock(axis, columns, layout, rates) for axis, columns in layout.groups.items()
        ]
        wanted = recorder.open(layout.channels)
        # Each clock's wanted channels, with their columns.
        self.wanted = {
            clock: {
                each: layout.columns[each]
                for each in wanted
                if layout.columns[each] in clock.columns
            }
            for clock in self.clocks
        }
        self.in_volts: dict[int, bool] = {}  # a column is missing while it has been all zeros

    def read(self, rows: Iterator[Row], text: Text) -> None:
        width, line, short = self.layout.width, self.layout.first_row, 0
        while block := list(islice(rows, _BATCH_ROWS)):
            lines = [at for at, row in enumerate(block, line + 1) if "".join(row).strip()]
            filled = [block[at - line - 1] for at in lines]
            line += len(block)
            if not filled:
                continue
            last = filled[-1]
            cut = len(last) == width and not (last[-1].strip() or text.ends_whole)
            # Where each channel has its own times, the columns may differ in length.
            short = lines[-1] if (cut or len(last) < width) and len(self.clocks) == 1 else 0
            if not (short and len(block) < _BATCH_ROWS):
                if min(map(len, filled)) < width:
                    filled = [row + [""] * (width - len(row)) for row in filled]
                for clock in self.clocks:
                    self._take_batch(clock, Batch(filled, lines))
        if short:
            raise CaptureError(f"it is truncated: line {short} has under {width} cells")
        self._close()

    def _close(self) -> None:
        clocks = [clock for clock in self.clocks if len(clock.first_times)]
        if not clocks:
            raise CaptureError("it is truncated: no row has a time")
        used = [clock for clock in clocks if self.wanted[clock]] or clocks[:1]
        periods_ns = {clock: clock.period_ns() for clock in used}
        end_ns = max(clock.last_ns for clock in clocks)
        for clock, period_ns in periods_ns.items():
            for channel in self.wanted[clock]:
                self.recorder.periods_ns[channel] = period_ns
                # A level holds until it changes, but volts are known only while they are taken.
                if clock.in_volts and (after_ns := clock.last_ns + round(2 * period_ns)) < end_ns:
                    self.recorder.gap_causes[channel] = "its column ends early"
                    self.recorder.levels(
                        channel, np.array([after_ns]), np.full(1, UNKNOWN, np.uint8)
                    )
        self.recorder.close(
            min(int(clock.first_times[0]) for clock in clocks),
            end_ns,
            max(periods_ns.values()),
            " and ".join(dict.fromkeys(clock.source for clock in used)),
        )

    def _take_batch(self, clock: Clock, batch: Batch) -> None:
        if clock.axis.column is None and batch.lines[-1] - batch.lines[0] >= len(batch.lines):
            self.recorder.note("Empty rows were passed over, and not counted as samples.")
        if len(self.clocks) > 1:
            own = (clock.axis.column or 0, *clock.columns)
            batch = batch.only(~np.all([batch.holds(column, "") for column in own], axis=0))
        if not batch.rows:
            return
        wanted, titles = self.wanted[clock], self.layout.titles
        if self.layout.packed_base:
            times, packed = clock.times(batch), self._packed(batch)
            for channel in wanted:
                self.recorder.levels(channel, times, (packed >> channel & 1).astype(np.uint8))
            return
        values = {column: self._values(column, batch) for column in wanted.values()}
        clock.in_volts = any(
            self.in_volts.get(column, titles[column].unit_volts)
            for column in values or clock.columns
        )
        times = clock.times(batch)
        for channel, column in wanted.items():
            if np.isnan(values[column]).any() and batch.holds(column, "").any():
                self.recorder.gap_causes[channel] = "blank cells"
            if self.in_volts.get(column):
                self._take_volts(channel, times, values[column] * (titles[column].unit_volts or 1))
            else:
                self.recorder.levels(channel, times, _levels(values[column], column, batch))

    def _values(self, column: int, batch: Batch) -> Column:
        """A column's numbers, which also show whether it is in volts."""
        values, said = batch.numbers(column), self.layout.says_volts(column)
        values[values == _NO_SAMPLE] = np.nan
        ones, others = np.count_nonzero(values == 1), np.count_nonzero(_not_levels(values))
        if said or ones or others:
            self.in_volts.setdefault(column, said or bool(others > ones))
        return values

    def _take_volts(self, channel: int, times: Times, volts: Column) -> None:
        """One missing sample can hide no more than a spike, so it makes no gap."""
        missing = np.pad(np.isnan(volts), 1)
        lone = missing[1:-1] & ~missing[:-2] & ~missing[2:]
        if lone[1:-1].any():
            name = self.recorder.probes.channels[channel].name
            self.recorder.note(f"Lone cells of {name} that are blank or no number were left out.")
        self.recorder.volts(channel, times[~lone], volts[~lone])

    def _packed(self, batch: Batch) -> Times:
        column, values = self.layout.columns[0], []
        for row, cells in enumerate(batch.rows):
            try:
                values.append(int(cells[column].replace(" ", ""), self.layout.packed_base or 0))
            except ValueError:
                raise batch.error(row, column, "is not a number") from None
        return np.array([value & 0xFFFF for value in values])
