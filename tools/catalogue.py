"""What each example needs and what each board file has, read without running either."""

import re
from dataclasses import dataclass
from pathlib import Path

from rohm_backlight_mock.running.board_file import board_pins as board_pins

ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Example:
    path: Path
    part: str
    pins: tuple[str, ...]  # the chip pins that it asks its board file for, but SDA and SCL

    def __str__(self) -> str:
        return self.path.stem

    def missing_from(self, board_file: Path) -> list[str]:
        return [pin for pin in self.pins if pin not in board_pins(board_file)]


def read_example(path: Path) -> Example:
    source = path.read_text()
    (part,) = set(re.findall(r"\b(BD\w+)\(", source))
    pins = re.findall(r'wiring\.(?:pin|pwm)\("(\w+)"', source)
    if "wiring.analog(" in source:
        pins.append("ISET")
    return Example(path, part, tuple(pins))


def examples() -> list[Example]:
    paths = sorted(ROOT.glob("examples/*.py"))
    return [read_example(path) for path in paths if not path.name.startswith(("test_", "wiring"))]
