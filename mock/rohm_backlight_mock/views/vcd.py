"""A window as a value change dump, for PulseView, GTKWave and sigrok."""

import heapq
from collections.abc import Iterator
from os import PathLike

from vcd.writer import VCDWriter

from .window import Edge, Window

_TICK_NS = 100  # fine enough for 400 kHz I2C; sigrok makes a sample of every tick
_MOST_EDGES = 2_000_000
_EDGES_IN_A_TRANSFER = 80


def _named(name: str, edges: Iterator[Edge]) -> Iterator[tuple[int, str, bool]]:
    return ((time_ns, name, level) for time_ns, level in edges)


def write_vcd(window: Window, path: str | PathLike[str]) -> None:
    count = sum(map(window.edge_count, window.segments))
    window.refuse_above(count + _EDGES_IN_A_TRANSFER * len(window.transfers), _MOST_EDGES, "edges")
    wires = {pin: window.edges(pin) for pin in window.segments}
    if window.board.part.has_bus:
        wires |= {line: window.bus_edges(line) for line in ("SCL", "SDA")}

    with open(path, "w", encoding="ascii") as file:
        first_tick = window.start_ns // _TICK_NS
        # `check` reads this comment, since a tie and a pin that never moves look alike.
        straps = window.board.straps.items()
        ties = ", ".join(f"{pin} tied {'high' if level else 'low'}" for pin, level in straps)
        writer = VCDWriter(
            file,
            timescale=f"{_TICK_NS} ns",
            date="",
            comment=ties,
            version="rohm-backlight",  # `check` does not time the bus in a bench's VCD without it
            init_timestamp=first_tick,
        )
        # One-bit wires only: sigrok reads nothing from a file that holds a vector.
        chip = window.board.part.name
        variables = {name: writer.register_var(chip, name, "wire", size=1) for name in wires}
        streams = [_named(name, edges) for name, edges in wires.items()]
        for time_ns, name, level in heapq.merge(*streams, key=lambda change: change[0]):
            writer.change(variables[name], time_ns // _TICK_NS, int(level))
        writer.close(window.stop_ns // _TICK_NS)
