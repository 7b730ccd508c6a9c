"""A window as a timing diagram: pins, bus, LED current and violations."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError("a diagram needs matplotlib: install the `plot` extra") from error

from ..events import MS, SECOND, US, Dac, Leds, Violation, group_violations
from .window import Edge, Window

_MOST_CHANGES = 200_000
_MOST_DRAWN_EDGES = 160  # beyond this, a PWM is drawn as its duty
_MOST_LABELS = 6
_WIRE, _DUTY, _LED, _WRONG = "#1f4e79", "#9dc3e6", "#c77700", "#c00000"


class _Diagram:
    def __init__(self, window: Window) -> None:
        self.window = window
        self.length_ns = window.stop_ns - window.start_ns
        # A margin before the start, so that a change at that very moment does not hide in the axis.
        self.left_ns = window.start_ns - self.length_ns // 50 * window.from_the_start
        units = [(2 * SECOND, SECOND, "s"), (2 * MS, MS, "ms"), (0, US, "us")]
        self.unit_ns, self.unit = next(row[1:] for row in units if self.length_ns >= row[0])

    def steps(
        self, points: Iterable[tuple[int, float]], before: float = 0
    ) -> tuple[list[float], list[float]]:
        """Turn changes into the x and y of a step plot that spans the window."""
        window = self.window
        times, values = [self.left_ns], [before]
        for time_ns, value in points:
            if time_ns <= self.left_ns:
                values[0] = value
            elif time_ns < window.stop_ns:
                times.append(time_ns)
                values.append(value)
        return [ns / self.unit_ns for ns in (*times, window.stop_ns)], [*values, values[-1]]

    def wire(self, axes: Axes, edges: Iterable[Edge], before: bool) -> None:
        x, y = self.steps(edges, before)
        axes.step(x, y, where="post", color=_WIRE, linewidth=1.2)
        axes.set(ylim=(-0.15, 1.2), yticks=[])

    def pin(self, axes: Axes, name: str) -> None:
        segments = self.window.segments[name]
        pulsing = any(wave.pulsing for _, _, wave in segments)
        if not pulsing or self.window.edge_count(name) <= _MOST_DRAWN_EDGES:
            self.wire(axes, self.window.edges(name), self.window.first_level(name))
            return
        x, y = self.steps((from_ns, wave.duty) for from_ns, _, wave in segments)
        axes.fill_between(x, y, step="post", color=_DUTY, linewidth=0)
        axes.step(x, y, where="post", color=_WIRE, linewidth=1)
        axes.set_ylim(-0.15, 1.2)
        axes.set_yticks([0, 1], ["0%", "100%"])
        axes.set_ylabel(f"{name}\nduty", rotation=0, ha="right", va="center")

    def bus(self, axes: Axes) -> None:
        spans = []
        for transfer in self.window.transfers:
            length_ns = transfer.end_ns - transfer.time_ns
            spans.append((transfer.time_ns / self.unit_ns, length_ns / self.unit_ns))
            if length_ns > self.length_ns / 30:  # there is room for its bytes
                label = (transfer.written + transfer.read).hex(" ")
                middle = (transfer.time_ns + length_ns / 2) / self.unit_ns
                axes.text(middle, 0.5, label, ha="center", va="center", size=7.5, clip_on=True)
        edges = [_WRONG if transfer.failure else _WIRE for transfer in self.window.transfers]
        axes.broken_barh(spans, (0.1, 0.8), facecolor="#deebf7", edgecolor=edges, linewidth=0.7)
        axes.set(ylim=(0, 1), yticks=[])

    def dac(self, axes: Axes) -> None:
        events = (event for event in self.window.timeline if isinstance(event, Dac))
        x, y = self.steps((event.time_ns, event.volts) for event in events)
        axes.step(x, y, where="post", color=_WIRE, linewidth=1.2)

    def leds(self, axes: Axes) -> None:
        events = [event for event in self.window.timeline if isinstance(event, Leds)]
        traces: dict[tuple[float, ...], list[str]] = {}  # LEDs that agree share a line
        for index, name in enumerate(self.window.board.part.leds):
            x, y = self.steps((event.time_ns, event.milliamps[index]) for event in events)
            traces.setdefault(tuple(y), []).append(name)
        for trace, names in traces.items():
            color = _LED if len(traces) == 1 else None
            axes.step(x, trace, where="post", color=color, label=", ".join(names))
        top = max((ma for trace in traces for ma in trace if ma > 0), default=1)  # not the unknown
        axes.set_ylim(-0.05 * top, 1.35 * top)
        axes.legend(loc="upper right", ncols=len(traces), fontsize=8, frameon=False)

    def violations(self, lanes: list[Axes]) -> None:
        window = self.window
        broken = [
            event
            for event in window.timeline
            if isinstance(event, Violation) and window.start_ns <= event.time_ns < window.stop_ns
        ]
        # One line for each that the picture's width can tell apart.
        places = {
            (each.time_ns - window.start_ns) * 100 // self.length_ns: each for each in broken[::-1]
        }
        x = [violation.time_ns / self.unit_ns for violation in places.values()]
        for axes in lanes:
            full_height = axes.get_xaxis_transform()
            axes.vlines(x, 0, 1, _WRONG, "dashed", lw=1, transform=full_height, zorder=1)
        by_rule = (replace(violation, message="") for violation in broken)
        for row, finding in enumerate(group_violations(by_rule)[:_MOST_LABELS]):
            time_ns = finding.time_s * SECOND
            late = time_ns - window.start_ns > self.length_ns * 0.8
            lanes[0].annotate(
                finding.rule + f" ({finding.count} times)" * (finding.count > 1),
                (time_ns / self.unit_ns, 1),
                (0, 3 + 11 * row),
                xycoords=("data", "axes fraction"),
                textcoords="offset points",
                ha="right" if late else "left",
                color=_WRONG,
                size=9,
            )


def write_diagram(window: Window, path: str | PathLike[str]) -> None:
    inside = sum(window.start_ns <= event.time_ns < window.stop_ns for event in window.timeline)
    window.refuse_above(inside, _MOST_CHANGES, "events")
    diagram, board = _Diagram(window), window.board

    names = list(window.segments)
    if board.part.has_bus:
        bits_show = any(
            transfer.end_ns - transfer.time_ns > diagram.length_ns / 15
            for transfer in window.transfers
        )
        names += ["SCL", "SDA", "I2C"] if bits_show else ["I2C"]
    if board.dac_volts is not None:
        names.append("DAC\nV")
    names.append("LED\nmean mA")

    heights = [1.0] * (len(names) - 1) + [2.6]
    figure = Figure(figsize=(10, 0.9 + 0.55 * sum(heights)), dpi=110, layout="constrained")
    lanes = list(figure.subplots(len(names), sharex=True, height_ratios=heights))
    for name, axes in zip(names, lanes, strict=True):
        axes.set_ylabel(name, rotation=0, ha="right", va="center", size=9)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines["bottom"].set_visible(axes is lanes[-1])
        axes.tick_params(labelsize=8, bottom=axes is lanes[-1])
        axes.grid(axis="x", color="#e5e5e5")
        axes.set_axisbelow(True)
        if name in window.segments:
            diagram.pin(axes, name)
        elif name in ("SCL", "SDA"):
            diagram.wire(axes, window.bus_edges(name), True)
        else:
            {"I2C": diagram.bus, "DAC\nV": diagram.dac}.get(name, diagram.leds)(axes)
    diagram.violations(lanes)
    lanes[-1].set_xlim(diagram.left_ns / diagram.unit_ns, window.stop_ns / diagram.unit_ns)
    lanes[-1].set_xlabel(f"{'' if window.measured else 'virtual '}time, {diagram.unit}", size=9)
    source = "from a capture, with the model's LED currents" if window.measured else "on the mock"
    figure.suptitle(f"{board.part.name} {source}", x=0.01, ha="left", size=11)
    figure.savefig(path)
