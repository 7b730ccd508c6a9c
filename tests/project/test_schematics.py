"""The wiring pictures agree with the pin tables beside them, the board file and `design`."""

import re

import pytest
import schematics
from sheet import Sheet

from support.designs import design
from support.tools import ROOT

FAMILIES = [
    pytest.param(schematics.bd1606mvv, "BD1606MVV", 16, id="bd1606mvv"),
    pytest.param(schematics.six_channel, "Parts with six channels", 24, id="six-channel"),
    pytest.param(schematics.bd6586muv, "BD6586MUV", 24, id="bd6586muv"),
]


def section(heading):
    return (ROOT / "docs/wiring.md").read_text().partition(f"\n## {heading}\n")[2].split("\n## ")[0]


def numbers(text):
    return [int(number) for number in re.findall(r"\d+", str(text))]


def pin_table(heading):
    """Each pin number's name."""
    table = section(heading).partition("| Pin |")[2].partition("\n\n")[0]
    pins = []
    for row in table.splitlines()[2:]:
        names, listed = row.split("|")[1].strip().split(", "), numbers(row.split("|")[2])
        pins += zip(listed, names * len(listed) if len(names) == 1 else names, strict=True)
    return sorted(pins)


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Draws a picture, and returns its pins as (number, name), and all of its words."""

    def draw(picture):
        pins, words, pin, text = [], [], Sheet.pin, Sheet.text

        def note_pin(self, box, at, name, number):
            owner = "Pico " if box.left == 0 else ""
            pins.extend((each, owner + name.removesuffix(", pad")) for each in numbers(number))
            return pin(self, box, at, name, number)

        def note_text(self, at, label, *style, **named_style):
            words.append(label)
            text(self, at, label, *style, **named_style)

        monkeypatch.setattr(Sheet, "pin", note_pin)
        monkeypatch.setattr(Sheet, "text", note_text)
        picture(tmp_path / "picture.png")
        assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
        return pins, words

    return draw


@pytest.mark.parametrize(("picture", "heading", "count"), FAMILIES)
def test_every_pin_is_in_the_table_and_drawn_with_its_number(drawn, picture, heading, count):
    table, (pins, _) = pin_table(heading), drawn(picture)
    assert [number for number, _ in table] == list(range(1, count + 1))
    connected = [pin for pin in table if pin[1] not in ("N.C.", "TESTO", "TRSW")]
    assert sorted(pin for pin in pins if not pin[1].startswith("Pico")) == connected

    board = re.findall(r": (\d+),  # header pin (\d+)", schematics.BOARD_FILE.read_text())
    gpios = {pin for pin in pins if pin[1].startswith("Pico GP")}
    assert len(gpios) == 3
    assert gpios <= {(int(header), f"Pico GP{gpio}") for gpio, header in board}


@pytest.mark.parametrize(("picture", "heading", "count"), FAMILIES[1:])
def test_the_values_are_those_that_design_gives(drawn, picture, heading, count):
    figures = design(re.search("rohm-backlight design (.*)", section(heading))[1])
    assert figures["unchecked"] == []
    _, words = drawn(picture)
    series = figures["series_ohms"]
    assert words.count(f"{series} Ω" if series < 1000 else f"{series // 1000} kΩ") == 3
    assert f"{figures['riset_standard_ohms'] / 1000:g} kΩ" in words
    [coil] = [label for label in words if label.startswith(f"{figures['coil_uh']:g} µH")]
    assert float(coil.split()[-2]) >= figures.get("sense_standard_max_a", 2.5)
    if "sense_standard_ohms" in figures:
        assert f"{figures['sense_standard_ohms'] * 1000:g} mΩ" in words
        assert f"{figures['isetl_ohms'] / 1000:g} kΩ" in words
