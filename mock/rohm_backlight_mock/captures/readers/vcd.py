"""Value change dumps. pyvcd's reader is eight times slower, and refuses a name with a space."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...events import SECOND
from ...facts import PARTS
from ..errors import CaptureError, quoted
from ..probes import Channel
from ..recorder import Recorder
from ..wires import FLOATING, UNKNOWN
from .exports import NO_RATE
from .rates import TIMES_FOR_A_GUESS, infer_period_ns, nanoseconds, parse_rate
from .text import Text

_UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3, "fs": 1e-6}
# With the letters that VHDL adds.
_LEVELS = {"0": 0, "1": 1, "l": 0, "h": 1, "z": FLOATING} | dict.fromkeys("xuw-", UNKNOWN)
_LEVELS |= {letter.upper(): level for letter, level in _LEVELS.items()}
_MOST_WORDS = 100_000  # of one declaration
_MOST_VARIABLES = 1_000_000
_BATCH = 100_000  # changes that are passed on together


class _Variable(NamedTuple):
    name: str
    scopes: tuple[str, ...]
    identifier: str
    real: bool


def read_vcd(text: Text, recorder: Recorder, sample_rate: float | None) -> None:
    words = chain.from_iterable(map(str.split, text.blocks("\n", " ", "\t")))
    header = _Header(words)
    if not (header.tick_ns or sample_rate):
        raise CaptureError(NO_RATE)
    stated_hz = sample_rate or header.hertz
    tick_ns = header.tick_ns or SECOND / (stated_hz or 1)
    changes = _Changes(header, recorder, tick_ns)
    changes.read(words)
    if not text.ends_whole:
        recorder.notes.append("The file's last line has no end, so it may have been cut short.")

    begin_ns, end_ns = nanoseconds(np.array([changes.first, changes.now]), tick_ns).tolist()
    if stated_hz:
        period_ns = max(SECOND / stated_hz, tick_ns)
    elif header.by_the_bench:
        period_ns = tick_ns
    else:
        period_ns = infer_period_ns(nanoseconds(np.array(changes.ticks), tick_ns), max(tick_ns, 1))
    recorder.close(begin_ns, end_ns, period_ns)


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
        self.hertz: float | None = None
        self.ties: dict[str, bool] = {}
        self.variables: list[_Variable] = []  # single wires and reals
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
        raise CaptureError("it is truncated: its declarations have no $enddefinitions")

    def _declare(self, body: list[str], scopes: tuple[str, ...]) -> None:
        if len(body) < 4:
            raise CaptureError(f"it is damaged: $var {quoted(' '.join(body))} lacks a part")
        kind, width, identifier, *name = body
        self.identifiers.add(identifier)
        if kind == "real" or width == "1":
            label = " ".join(name).replace(" [", "[").removesuffix("[0:0]")
            self.variables.append(_Variable(label, scopes, identifier, kind == "real"))
        if len(self.variables) > _MOST_VARIABLES:
            raise CaptureError(f"it declares over {_MOST_VARIABLES:,} wires, which is the limit")

    def _set_timescale(self, text: str) -> None:
        match = re.fullmatch(r"([1-9][0-9]{0,8})([munpf]?s)", text.lower())
        if not match:
            raise CaptureError(f"its $timescale is {quoted(text)}, and not such as 1 ns")
        self.tick_ns = int(match[1]) * _UNITS_NS[match[2]]

    def _read_comment(self, text: str) -> None:
        if match := re.search(r"channels at (.*)", text):  # as sigrok and DSView put it
            self.hertz = parse_rate(match[1])
        for pin, level in re.findall(r"\b([A-Z]{2,7}[12]?) tied (high|low)", text):  # the bench
            self.ties[pin] = level == "high"

    @property
    def by_the_bench(self) -> bool:
        """Whether the bench wrote it. Its times are exact, however round they are."""
        return all(each.scopes and each.scopes[0] in PARTS for each in self.variables)

    def channels(self) -> dict[_Variable, Channel]:
        """A name that repeats belongs to the outermost scope; the others go by their paths."""
        owners: dict[str, _Variable] = {}
        channels = {}
        for each in sorted(self.variables, key=lambda each: len(each.scopes)):
            owner, path = owners.setdefault(each.name, each), ".".join([*each.scopes, each.name])
            rival = len(each.scopes) == len(owner.scopes) and each.identifier != owner.identifier
            if rival:
                channels[owner] = Channel(".".join([*owner.scopes, owner.name]), owner.name)
                channels[each] = Channel(path, each.name)
            else:
                channels[each] = Channel(each.name, path) if each == owner else Channel(path)
        return channels


class _Changes:
    def __init__(self, header: _Header, recorder: Recorder, tick_ns: float) -> None:
        channels = header.channels()
        variables = list(channels)
        self.recorder = recorder
        self.tick_ns = tick_ns
        self.declared = header.identifiers
        self.wanted = {
            index: variables[index] for index in recorder.open([*channels.values()], header.ties)
        }
        # Each wanted variable's ticks and values in turn, since they were last passed on.
        self.pending: dict[str, list[float]] = {v.identifier: [] for v in self.wanted.values()}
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
                pending[identifier] += now, _LEVELS[kind] if kind in _LEVELS else _value(word)
                count += 1
                if count % _BATCH == 0:
                    self._pass_on()
        if not ticks:
            raise CaptureError("it is truncated: no time follows its declarations")
        self.first, self.now = 0 if early else ticks[0], now
        self._pass_on()

    def _pass_on(self) -> None:
        for channel, variable in self.wanted.items():
            ticks, values = np.array(self.pending[variable.identifier]).reshape(-1, 2).T
            times = nanoseconds(ticks, self.tick_ns)
            if variable.real:
                self.recorder.volts(channel, times, values)
            else:
                levels = np.where(np.isin(values, (0, 1, FLOATING)), values, UNKNOWN)
                self.recorder.levels(channel, times, levels.astype(np.uint8))
        for changes in self.pending.values():
            changes.clear()


def _later_tick(digits: str, now: float) -> float:
    try:
        if (tick := float(digits)) >= now:
            return tick
    except ValueError:
        pass
    raise CaptureError(f"it is truncated or damaged: {quoted('#' + digits)} after #{now:.0f}")


def _value(word: str) -> float:
    """A real's value, or the level of a vector of one bit."""
    try:
        return float(word[1:]) if word[0] in "rR" else _LEVELS[word[-1]]
    except (ValueError, KeyError):
        raise CaptureError(f"it is damaged: {quoted(word)} is no value") from None
