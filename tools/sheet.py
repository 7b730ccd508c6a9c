"""A schemdraw drawing on which chips, parts and wires are placed by their coordinates."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Literal

import schemdraw
import schemdraw.elements as elm

Point = tuple[float, float]
Align = Literal["left", "center", "right"]
SMALL = 11  # points, for values and pin numbers


@dataclass(frozen=True)
class Box:
    left: float
    bottom: float
    right: float
    top: float


class Sheet:
    def __init__(self) -> None:
        self.drawing = schemdraw.Drawing(canvas="matplotlib", show=False)
        self.drawing.config(fontsize=13, lw=1.4, bgcolor="white", margin=0.5)

    def text(
        self, at: Point, words: str, align: Align = "center", size: int = 13, color: str = "black"
    ) -> None:
        label = elm.Label().at((at[0] - 0.1, at[1] - 0.1)).right()  # undoes schemdraw's offset
        self.drawing.add(
            label.label(words, halign=align, valign="center", fontsize=size, color=color, ofst=0)
        )

    def wire(self, *points: Point) -> None:
        for start, end in pairwise(points):
            self.drawing.add(elm.Line().endpoints(start, end))

    def join(self, *points: Point) -> None:
        for point in points:
            self.drawing.add(elm.Dot().at(point))

    def ground(self, at: Point) -> None:
        self.drawing.add(elm.Ground().at(at).right())

    def terminal(self, at: Point, name: str, align: Align) -> None:
        """A wire's open end, with its name beyond it."""
        self.drawing.add(elm.Dot(open=True).at(at))
        self.text((at[0] + (0.3 if align == "left" else -0.3), at[1]), name, align)

    def part(self, element: elm.Element2Term, start: Point, end: Point, value: str = "") -> None:
        """A part with two leads. Its value goes above it, or to its right if it stands upright."""
        self.drawing.add(element.endpoints(start, end))
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        if value and start[0] == end[0]:
            self.text((x + 0.4, y), value, "left", SMALL)
        elif value:
            self.text((x, y + 0.35 + 0.2 * len(value.splitlines())), value, size=SMALL)

    def to_ground(self, element: elm.Element2Term, start: Point, value: str) -> None:
        """A part that hangs from `start`, with a ground below it."""
        x, y = start
        self.wire(start, (x, y - 0.4))
        self.part(element, (x, y - 0.4), (x, y - 1.6), value)
        self.ground((x, y - 1.6))

    def grounded_pin(self, box: Box, x: float, name: str, number: object) -> None:
        self.wire(self.pin(box, (x, box.bottom), name, number), (x, box.bottom - 1.6))
        self.ground((x, box.bottom - 1.6))

    def box(self, box: Box, name: str, at: Point) -> None:
        corners = (box.left, box.bottom), (box.right, box.top)
        self.drawing.add(elm.Rect(*corners, fill="#f4f1e8").at((0, 0)).right())
        self.text(at, name, size=16)

    def pin(self, box: Box, at: Point, name: str, number: object) -> Point:
        """Name a point on the edge of a box, with the pin's number outside."""
        x, y = at
        aligns: tuple[Align, Align]
        if x == box.left:
            inside, outside, aligns = (x + 0.15, y), (x - 0.15, y + 0.25), ("left", "right")
        elif x == box.right:
            inside, outside, aligns = (x - 0.15, y), (x + 0.15, y + 0.25), ("right", "left")
        else:
            up = 1 if y == box.top else -1
            inside, outside = (x, y - 0.35 * up), (x + 0.15, y + 0.3 * up)
            aligns = ("center", "left")
        self.text(inside, name, aligns[0], 12)
        self.text(outside, str(number), aligns[1], SMALL, "#1f5fa8")
        return at

    def leds(self, chip: Box, pins: dict[str, int], rail: Point, in_series: int) -> None:
        """A string for each LED pin, from an output rail that comes down from `rail`."""
        heights = [chip.top - 1.3 - 1.35 * row for row in range(len(pins))]
        self.wire(rail, (rail[0], heights[-1]))
        for (name, number), y in zip(pins.items(), heights, strict=True):
            pin = self.pin(chip, (chip.right, y), name, number)
            if in_series == 1:
                self.part(elm.LED(), (rail[0], y), pin)
            else:
                first_end, last_start = (rail[0] - 1.5, y), (chip.right + 2.2, y)
                self.part(elm.LED(), (rail[0], y), first_end)
                self.drawing.add(elm.Line(ls=":").endpoints(first_end, last_start))
                self.part(elm.LED(), last_start, (chip.right + 0.7, y))
                self.wire((chip.right + 0.7, y), pin)
            if y != heights[-1]:
                self.join((rail[0], y))
        each = f"strings of {in_series} white LEDs" if in_series > 1 else "white LEDs"
        middle = (chip.right + rail[0]) / 2
        self.text((middle, chip.top - 0.3), f"{len(pins)} {each}", size=SMALL)

    def save(self, path: Path, note: str) -> None:
        self.text((0, -3), note, "left", 12)
        self.text((0, -3.5), "All grounds are joined. Any pin numbers are blue.", "left", 12)
        self.drawing.save(str(path), transparent=False, dpi=100)
