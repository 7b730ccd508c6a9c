"""Puts into words what a VCD's wires did in each step of a program.

Figures have two digits, since a timer's divider cannot give a frequency exactly.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median

from vcd.reader import TokenKind, tokenize

from rohm_backlight_mock import check

Edges = list[tuple[float, bool]]  # each change: its time in seconds, and the new level
SECONDS_IN = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
RISES_OF_A_PWM = 3  # in the second half of a step, when a new setting has taken effect


def read_edges(capture: Path) -> dict[str, Edges]:
    """Every wire starts low. One that floats is low too, since the chips pull their pins down."""
    edges: dict[str, Edges] = defaultdict(list)
    names, tick, now = {}, 0.0, 0.0
    with capture.open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.TIMESCALE:
                tick = token.timescale.magnitude * SECONDS_IN[token.timescale.unit.value]
            elif token.kind is TokenKind.VAR:
                names[token.var.id_code] = token.var.reference
            elif token.kind is TokenKind.CHANGE_TIME:
                now = token.time_change * tick
            elif token.kind is TokenKind.CHANGE_SCALAR:
                wire = edges[names[token.scalar_change.id_code]]
                high = token.scalar_change.value == "1"
                if high != _level(wire):
                    wire.append((now, high))
    return edges


def pin_lines(name: str, edges: Edges, spans: Sequence[tuple[float, float]]) -> Iterator[list[str]]:
    """For each span, the wire's new PWM or each level that it took. Nothing if it is unchanged."""
    pwm_before = None
    for start, end in spans:
        pwm = _pwm(_within(edges, (start + end) / 2, end))
        if pwm:
            states = [pwm] if pwm != pwm_before else []
        elif pwm_before:  # how many more pulses got out depends on the timer's phase
            states = [_word(_level(_within(edges, 0, end)))]
        else:
            states = [_word(high) for _, high in _within(edges, start, end)]
        yield [f"{name} {', '.join(states)}"] if states else []
        pwm_before = pwm


def bus_lines(
    capture: Path, edges: Mapping[str, Edges], spans: Sequence[tuple[float, float]]
) -> Iterator[list[str]]:
    """For each span, its I2C transfers. Those that nothing answered are only counted."""
    transfers = check(capture, "BD1606MVV", {"EN": "high"}).transfers
    for start, end in spans:
        lines, silent = [], 0
        for transfer in (each for each in transfers if start <= each.time_s < end):
            if not transfer.acknowledged:
                silent += 1
            elif not transfer.data:
                lines.append(f"I2C {transfer.address:#04x} probe")
            else:
                verb = "read" if transfer.read else "write"
                kilohertz = _rounded(_hertz(_within(edges["SCL"], start, end)) / 1000)
                lines.append(f"I2C {transfer.address:#04x} {verb} {transfer.data}, {kilohertz} kHz")
        yield lines + [f"I2C {silent} unanswered"] * bool(silent)


def _pwm(edges: Edges) -> str | None:
    if sum(high for _, high in edges) < RISES_OF_A_PWM:
        return None
    hertz = _hertz(edges)
    high_seconds = median(fall - rise for (rise, high), (fall, _) in pairwise(edges) if high)
    return f"{_rounded(high_seconds * hertz * 100)}% at {_rounded(hertz)} Hz"


def _hertz(edges: Edges) -> float:
    rises = [time for time, high in edges if high]
    return 1 / median(later - earlier for earlier, later in pairwise(rises))


def _within(edges: Edges, start: float, end: float) -> Edges:
    return [edge for edge in edges if start <= edge[0] < end]


def _level(edges: Edges) -> bool:
    return bool(edges) and edges[-1][1]


def _word(high: bool) -> str:
    return "high" if high else "low"


def _rounded(figure: float) -> str:
    return f"{float(f'{figure:.2g}'):g}"
