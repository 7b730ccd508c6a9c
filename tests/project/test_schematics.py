"""The wiring pictures agree with the pin tables beside them, the board file and `design`."""

import re
from functools import cache
from unittest.mock import patch

import pytest
import schematics
from sheet import Sheet

from support.designs import design, drawn_for, to_fit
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


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """Draws a picture once, and returns its pins as (number, name), and all of its words."""

    @cache
    def draw(picture):
        pins, words, pin, text = [], [], Sheet.pin, Sheet.text
        path = tmp_path_factory.mktemp("wiring") / "picture.png"

        def note_pin(self, box, at, name, number):
            owner = "Pico " if box.left == 0 else ""
            pins.extend((each, owner + name.removesuffix(", pad")) for each in numbers(number))
            return pin(self, box, at, name, number)

        def note_text(self, at, label, *style, **named_style):
            words.append(label)
            text(self, at, label, *style, **named_style)

        with patch.multiple(Sheet, pin=note_pin, text=note_text):
            picture(path)
        assert path.read_bytes().startswith(b"\x89PNG")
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


@pytest.mark.parametrize(
    ("picture", "part"),
    [(schematics.six_channel, "BD6583MUV"), (schematics.bd6586muv, "BD6586MUV")],
)
def test_each_rating_is_the_one_in_the_list_of_parts(drawn, picture, part):
    labels = [label.replace("µ", "u").replace("\n", ", ") for label in drawn(picture)[1]]
    for name, entry in to_fit(design(drawn_for(part))).items():
        ratings = re.findall(r"[\d.]+ (?:u[HF]|nC|[VAW])\b", entry)
        if name in ("Diode", "Sense resistor"):
            ratings.pop()  # the peak current, which is drawn on the coil
        assert any(all(rating in label for rating in ratings) for label in labels), entry


def test_the_analog_network_is_the_datasheets(drawn):
    pins, words = drawn(schematics.analog)
    assert set(pins) <= set(pin_table("Parts with six channels"))
    assert {"RISET\n24 kΩ", "470 kΩ"} <= set(words)


def test_the_switch_turns_its_fet_fully_on_and_spares_its_gate(drawn):
    words = drawn(schematics.supply_switch)[1]
    upper, lower, _ = (float(label.split()[0]) for label in words if label.endswith("kΩ"))
    lowest, highest = numbers(next(label for label in words if "fuse" in label))
    fet = next(label for label in words if "gate rated" in label)
    drain, on_at, gate = map(float, re.findall(r"([\d.]+) V", fet))
    share = upper / (upper + lower)
    assert on_at < lowest * share < highest * share < gate
    assert highest < drain
