"""Every example runs with every board file that fits it."""

import sys

import pytest

from catalogue import examples
from rohm_backlight_mock import Leds, simulate
from support.tools import ROOT, run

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


def test_the_pytest_example_passes():
    command = (sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "test_my_backlight.py")
    assert "4 passed" in run(*command, cwd=ROOT / "examples").stdout
