"""Each recipe of the manual does what its text says."""

import re

import pytest
from pytest import approx

from rohm_backlight_mock import simulate
from support.tools import ROOT

RECIPE = re.compile(r"^## (.*)\n(?s:.*?)<!-- simulate (.*) -->\n```python\n((?s:.*?))```", re.M)
RECIPES = {title: rest for title, *rest in RECIPE.findall((ROOT / "docs/recipes.md").read_text())}


@pytest.fixture
def milliamps(tmp_path):
    """Runs a recipe, and returns the current that it ends on."""

    def run(title, seconds, *inputs):
        wiring, code = RECIPES[title]
        part, *wires = wiring.split()
        (tmp_path / "main.py").write_text(code)
        wires = dict(wire.split("=") for wire in wires)
        result = simulate(tmp_path / "main.py", part, wires, seconds=seconds, inputs=inputs)
        assert result.ok
        return result.bench.led_ma[0]

    return run


@pytest.mark.parametrize(
    ("seconds", "touch_at", "expected"),
    [(4.9, None, 16), (6, None, 8), (7.1, None, 0), (11, 6.9, 16), (12, 8, 16), (15.2, 8, 0)],
)
def test_the_idle_screen_dims_and_a_touch_wakes_it(milliamps, seconds, touch_at, expected):
    touch = [f"2=low@{touch_at}s", f"2=high@{touch_at + 0.05:.2f}s"] if touch_at else []
    found = milliamps("Dim when idle, and wake on a touch", seconds, *touch)
    assert found == approx(expected, abs=0.5)


def test_the_slider_is_lit_at_its_bottom_and_rises_from_there(milliamps):
    found = [milliamps("A slider", 0.1, f"26={volts}V") for volts in (0, 0.05, 1.65, 3.25, 3.3)]
    assert found == sorted(set(found))
    assert (found[0], found[-1]) == (approx(20 * 0.021, abs=0.01), 20)  # 20 us at 1 kHz is 2%


def test_the_sensor_is_followed_and_a_shadow_hardly_shows(milliamps):
    title = "Follow a light sensor"
    assert milliamps(title, 6, "26=0V") == 2
    assert milliamps(title, 6, "26=3.3V") == 20
    assert milliamps(title, 6.1, "26=3.3V", "26=0V@6s") >= 18


def test_the_displays_backlight_comes_up(milliamps):
    assert milliamps("A CircuitPython display's backlight", 1) == approx(16, abs=0.01)
