"""Every example runs with every board file that fits it."""

import re
import sys

import pytest

from catalogue import examples
from rohm_backlight_mock import Leds, simulate
from support.designs import design, drawn_for
from support.tools import ROOT, run

COUNTS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
BOARDS = sorted(ROOT.glob("boards/*.py"))
FITS = [
    pytest.param(example, board, id=f"{example}-{board.stem}")
    for example in examples()
    for board in BOARDS
    if not example.missing_from(board)
]


def test_each_example_runs_on_every_board_that_has_the_hardware():
    for board in BOARDS:
        runs = {str(example) for example in examples() if not example.missing_from(board)}
        if board.stem == "raspberry_pi_smbus2":
            assert runs == {"asyncio_breathing", "first_light_bd1606mvv", "rgb_lamp"}
        else:
            left_out = set(map(str, examples())) - runs
            assert left_out == (set() if board.stem == "esp32_micropython" else {"analog_dimming"})


@pytest.mark.parametrize(("example", "board"), FITS)
def test_an_example_runs_unchanged_with_no_violation(example, board):
    platform = "linux" if board.stem.startswith("raspberry_pi") else board.stem.rpartition("_")[2]
    notch = "feather" in board.stem
    result = simulate(example.path, board=board, platform=platform, seconds=60, notch=notch)
    assert (result.crash, result.violations, result.notes[1:]) == (None, [], [])
    assert result.ok
    assert any(any(event.milliamps) for event in result.bench.timeline if isinstance(event, Leds))
    assert not any(result.bench.led_ma)


@pytest.mark.parametrize("example", examples(), ids=str)
def test_an_example_gives_its_circuit(example):
    source = example.path.read_text()
    assert "Circuit:" in source
    if 'wiring.pwm("PWMDRV")' in source:  # the datasheets want a load before the first pulse
        assert "ISETL" in source


@pytest.mark.parametrize("example", examples(), ids=str)
def test_the_drawn_circuit_suits_the_supply_and_the_leds_that_an_example_claims(example):
    claim = " ".join(example.path.read_text().split('"""')[1].split())
    line = drawn_for(example.part)
    drawn = design(line)
    if other := re.search(r"that of (\w+\.py)", claim):
        assert f"with {example.part}(" in (ROOT / "examples" / other[1]).read_text()
    supplies = re.findall(r"([\d.]+) to ([\d.]+) V", claim)
    assert supplies or other
    if leds := re.search(r"from ([\d.]+) V \(red\) to ([\d.]+) V", claim):
        line += " --vf-min {} --vf {}".format(*leds.groups())
    if load := re.search(r"(\w+) strings of (\w+) LEDs", claim):
        line += " --strings {} --leds {}".format(*map(COUNTS.index, load.groups()))
    for lowest, highest in supplies or [(drawn["vin"], drawn["vin_max"])]:
        claimed = design(f"{line} --vin {lowest} --vin-max {highest}")
        assert claimed["unchecked"] == []
        assert (claimed["vout"], claimed.get("strings")) == (drawn["vout"], drawn.get("strings"))
        assert claimed["parts"] == drawn["parts"]
        assert claimed.get("vreg_to_vbat") == drawn.get("vreg_to_vbat")


def test_the_pytest_example_passes():
    unused = ("-p", "no:cacheprovider", "-p", "no:hypothesispytest")
    command = (sys.executable, "-m", "pytest", *unused, "test_my_backlight.py")
    assert "4 passed" in run(*command, cwd=ROOT / "examples").stdout
