"""Value change dumps. pyvcd's reader is eight times slower, and refuses a name with a space."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...facts import PARTS
from ..errors import CaptureError, quoted
from ..probes import Channel
from ..recorder import Recorder
from ..wires import FLOATING, UNKNOWN
from .rates import TIMES_FOR_A_GUESS, Rate, Rates, nanoseconds, stated_rates
from .text import Text

_UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3, "fs": 1e-6}
# With the letters that VHDL adds.
_LEVELS = {"0": 0, "1": 1, "l": 0, "h": 1, "z": FLOATING} | dict.fromkeys("xuw-", UNKNOWN)
_LEVELS |= {letter.upper(): level for letter, level in _LEVELS.items()}
_RANGE = re.compile(r"\[(-?[0-9]{1,9}):(-?[0-9]{1,9})\]$")
_BENCH_TICK_NS = 100
_MOST_WORDS = 100_000  # of one declaration
_MOST_VARIABLES = 1_000_000
_BATCH = 100_000  # changes that are passed on together


class _Variable(NamedTuple):
    name: str
    scopes: tuple[str, ...]
    identifier: str
    real: bool = False
    indices: range = range(1)  # of a vector's bits, from the least significant
    bit: int | None = None  # the one that is meant, counted from the least significant

    @property
    def is_vector(self) -> bool:
        return len(self.indices) > 1 and self.bit is None

    def bit_named(self, index: int) -> "_Variable":
        stem = _RANGE.sub("", self.name)
        return self._replace(name=f"{stem}[{index}]", bit=self.indices.index(index))


def read_vcd(text: Text, recorder: Recorder, sample_rate: float | None) -> None:
    words = chain.from_iterable(map(str.split, text.blocks("\n", " ", "\t")))
    header = _Header(words)
    rates = Rates(header.rates, sample_rate, recorder.note)
    if header.tick_ns:
        tick_ns, source = header.tick_ns, "its $timescale"
    else:
        tick_ns, source = rates.needed().period_ns, str(rates.needed())
    changes = _Changes(header, recorder, tick_ns)
    changes.read(words)
    if not text.ends_whole:
        recorder.note("The file's last line has no end, so it may have been cut short.")

    begin_ns, end_ns = nanoseconds(np.array([changes.first, changes.now]), tick_ns).tolist()
    period_ns = tick_ns
    if header.tick_ns and (sample_rate or header.rates or not header.by_the_bench):
        period_ns = rates.of_changes(nanoseconds(np.array(changes.ticks), tick_ns), max(tick_ns, 1))
    recorder.sketched_bus = header.by_an_early_bench
    recorder.close(begin_ns, end_ns, period_ns, source)


def _until_end(words: Iterator[str]) -> list[str]:
    body: list[str] = []
    for word in words:
        if word == "$end":
            return body
        if len(body) < _MOST_WORDS:
            body.append(word)
    raise CaptureError("it is truncated: a declaration has no $end")


class _Header:
    def __init__(self, words: Iterator[str]) -> None:
        self.tick_ns: float | None = None
        self.rates: list[Rate] = []
        self.signed = False  # whether it says when or by what it was written
        self.ties: dict[str, bool] = {}
        self.variables: list[_Variable] = []
        self.identifiers: set[str] = set()
        scopes: list[str] = []
        for word in words:
            body = _until_end(words) if word.startswith("$") and word != "$end" else []
            if word == "$enddefinitions":
                return
            if word == "$scope":
                scopes.append(" ".join(body[1:]))
            elif word == "$upscope":
                del scopes[-1:]
            elif word == "$var":
                self._declare(body, tuple(scopes))
            elif word == "$timescale":
                self._set_timescale("".join(body))
            elif word == "$comment":
                self._read_comment(" ".join(body))
            self.signed |= word in ("$version", "$date")
        raise CaptureError("it is truncated: its declarations have no $enddefinitions")

    def _declare(self, body: list[str], scopes: tuple[str, ...]) -> None:
        if len(body) < 4:
            raise CaptureError(f"it is damaged: $var {quoted(' '.join(body))} lacks a part")
        kind, width, identifier, *name = body
        self.identifiers.add(identifier)
        label = " ".join(name).replace(" [", "[")
        if "real" in kind:
            self.variables.append(_Variable(_RANGE.sub("", label), scopes, identifier, real=True))
        elif width == "1":
            self.variables.append(_Variable(label.removesuffix("[0:0]"), scopes, identifier))
        elif re.fullmatch(r"[1-9][0-9]{0,8}", width):
            if not (bounds := _RANGE.search(label)):
                label += f"[{int(width) - 1}:0]"
            top, bottom = map(int, bounds.groups()) if bounds else (int(width) - 1, 0)
            step = 1 if top >= bottom else -1
            indices = range(bottom, top + step, step)
            self.variables.append(_Variable(label, scopes, identifier, indices=indices))
        if len(self.variables) > _MOST_VARIABLES:
            raise CaptureError(f"it declares over {_MOST_VARIABLES:,} wires, which is the limit")

    def _set_timescale(self, text: str) -> None:
        match = re.fullmatch(r"([1-9][0-9]{0,8})([munpf]?s)", text.lower())
        if not match:
            raise CaptureError(f"its $timescale is {quoted(text)}, and not such as 1 ns")
        self.tick_ns = int(match[1]) * _UNITS_NS[match[2]]

    def _read_comment(self, text: str) -> None:
        if match := re.search(r"channels at (.*?Hz|.*)", text):  # as sigrok and DSView put it
            self.rates = stated_rates(match[1])
        for pin, level in re.findall(r"\b([A-Z]{2,7}[12]?) tied (high|low)", text):  # the bench
            self.ties[pin] = level == "high"

    @property
    def by_the_bench(self) -> bool:
        """Whether the bench wrote it. Its times are exact, however round they are."""
        return all(each.scopes and each.scopes[0] in PARTS for each in self.variables)

    @property
    def by_an_early_bench(self) -> bool:
        """Version 0.1 did not sign its files, and drew SCL low for 1.25 us at 400 kHz."""
        return self.by_the_bench and self.tick_ns == _BENCH_TICK_NS and not self.signed

    def channels(self, asked: Iterable[str]) -> dict[_Variable, Channel]:
        """A name that repeats belongs to the outermost scope; the others go by their paths.

        Vectors can be very wide, so their bits become channels only if they are `asked` for.
        """
        ends = (re.search(r"\[\s*(-?[0-9]{1,9})\s*\]$", name) for name in asked)
        indices = sorted({int(end[1]) for end in ends if end})
        bits = [
            each.bit_named(index)
            for each in self.variables
            for index in indices
            if each.is_vector and index in each.indices
        ]
        owners: dict[str, _Variable] = {}
        channels = {}
        for each in sorted(self.variables + bits, key=lambda each: len(each.scopes)):
            owner, path = owners.setdefault(each.name, each), ".".join([*each.scopes, each.name])
            rival = len(each.scopes) == len(owner.scopes) and each.identifier != owner.identifier
            if rival:
                channels[owner] = Channel(".".join([*owner.scopes, owner.name]), (owner.name,))
                channels[each] = Channel(path, (each.name,))
            else:
                channels[each] = Channel(each.name, (path,)) if each == owner else Channel(path)
        return {
            each: channel._replace(listed=each.bit is None) for each, channel in channels.items()
        }


class _Changes:
    def __init__(self, header: _Header, recorder: Recorder, tick_ns: float) -> None:
        channels = header.channels(recorder.probes.named.values())
        variables = list(channels)
        self.recorder = recorder
        self.tick_ns = tick_ns
        self.declared = header.identifiers
        self.wanted = {
            index: variables[index] for index in recorder.open([*channels.values()], header.ties)
        }
        for vector in [each for each in self.wanted.values() if each.is_vector][:1]:
            example = quoted(vector.bit_named(vector.indices[0]).name)
            raise CaptureError(f"{quoted(vector.name)} is a vector: wire one bit, as in {example}")
        self.reals = {each.identifier for each in self.wanted.values() if each.real}
        # Each wanted identifier's ticks and values, since they were last passed on.
        self.pending: dict[str, tuple[list[float], list[str]]] = {
            each.identifier: ([], []) for each in self.wanted.values()
        }
        self.ticks: list[float] = []  # the first of all, from which to infer the sample rate
        self.first = self.now = 0.0

    def read(self, words: Iterator[str]) -> None:
        pending, ticks, now, count = self.pending, self.ticks, 0.0, 0
        early = False  # whether values came before any time, which puts them at 0
        for word in words:
            kind, rest = word[0], word[1:]
            if kind == "#":
                now = _later_tick(rest, now)
                if len(ticks) < TIMES_FOR_A_GUESS:
                    ticks.append(now)
                continue
            if kind == "$":
                if word == "$comment":
                    _until_end(words)
                continue
            identifier = next(words, "") if kind in "bBrRsS" else rest
            if identifier not in self.declared or not (kind in _LEVELS or kind in "bBrRsS"):
                raise CaptureError(f"it is truncated or damaged: {quoted(word)} after #{now:.0f}")
            early = early or not ticks
            if identifier in pending:
                moments, values = pending[identifier]
                moments.append(now)
                values.append(kind if kind in _LEVELS else word)
                count += 1
                if count % _BATCH == 0:
                    self._pass_on(None)
        if not ticks:
            raise CaptureError("it is truncated: no time follows its declarations")
        self.first, self.now = 0 if early else ticks[0], now
        self._pass_on(now)

    def _pass_on(self, end: float | None) -> None:
        """Until the `end` is known, each last value waits to see how long it lasts."""
        for channel, variable in self.wanted.items():
            moments, values = self.pending[variable.identifier]
            times = nanoseconds(np.array(moments if end is None else [*moments, end]), self.tick_ns)
            values = values[: len(times) - 1]
            if any(value[0] in "rR" for value in values[:1]):  # whatever it was declared as
                self.reals.add(variable.identifier)
            if variable.identifier in self.reals:
                volts = np.array(list(map(_volts, values)))
                self.recorder.volts(channel, times[:-1], volts, np.diff(times))
            else:
                known = {value: _level(value, variable.bit or 0) for value in set(values)}
                levels = np.array([known[value] for value in values], np.uint8)
                self.recorder.levels(channel, times[:-1], levels)
        for moments, values in self.pending.values():
            del moments[:-1], values[:-1]


def _later_tick(digits: str, now: float) -> float:
    try:
        if (tick := float(digits)) >= now:
            return tick
    except ValueError:
        pass
    raise CaptureError(f"it is truncated or damaged: {quoted('#' + digits)} after #{now:.0f}")


def _volts(value: str) -> float:
    """A real's value. Some writers give it an x while it has none."""
    if _LEVELS.get(value.lstrip("bB")[:1], 0) >= UNKNOWN:
        return math.nan
    try:
        return float(value[1:] if value[0] in "rR" else value.lstrip("bB"))
    except ValueError:
        raise CaptureError(f"it is damaged: {quoted(value)} is no value") from None


def _level(value: str, bit: int) -> int:
    """The level of one bit. A vector is filled out to the left with 0, or with its x or z."""
    digits = value[1:] if value[0] in "bB" else value
    if not digits or not set(digits) <= _LEVELS.keys():
        raise CaptureError(f"it is damaged: {quoted(value)} is no value")
    if bit < len(digits):
        return _LEVELS[digits[-1 - bit]]
    return _LEVELS[digits[0]] if _LEVELS[digits[0]] >= UNKNOWN else 0
