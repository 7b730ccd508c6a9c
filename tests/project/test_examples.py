"""Every example runs with every board file that fits it, and the board files name real pins."""

import ast
import re
import shutil
import sys

import pytest

from rohm_backlight_mock import simulate
from rohm_backlight_mock.events import Leds
from support.i2c_dev import AS_A_PI
from support.tools import ROOT, run, stubs

SIX = ("BD6583MUV", "RSTB", "PWMPOW", "PWMDRV")
# Each example's part, and the chip pins that it needs.
EXAMPLES = {
    "analog_dimming": (*SIX, "ISET"),
    "asyncio_breathing": ("BD1606MVV", "EN"),
    "battery_power_dimming": SIX,
    "dim_when_idle": SIX,
    "first_light_bd1606mvv": ("BD1606MVV", "EN"),
    "first_light_bd6586muv": ("BD6586MUV", "EN1", "EN2", "PWM"),
    "first_light_six_channel": SIX,
    "rgb_lamp": ("BD1606MVV", "EN"),
}
BOARDS = sorted(path.stem for path in (ROOT / "boards").glob("*.py"))


def pins_of(board):
    """A board file's PINS, as text, read without running it."""
    tree = ast.parse((ROOT / f"boards/{board}.py").read_text())
    (pins,) = [node.value for node in tree.body if isinstance(node, ast.Assign)]
    values = [ast.unparse(value).removeprefix("board.").strip("'") for value in pins.values]
    return dict(zip((key.value for key in pins.keys), values, strict=True))


FITS = [
    (example, board)
    for example, (_, *needed) in EXAMPLES.items()
    for board in BOARDS
    if set(needed) <= pins_of(board).keys()
]


def test_no_example_or_board_is_left_out():
    assert {path.stem for path in (ROOT / "examples").glob("*.py")} == {
        *EXAMPLES,
        "test_my_backlight",
    }
    assert {example for example, _ in FITS} == set(EXAMPLES)
    assert {board for _, board in FITS} == set(BOARDS)


@pytest.mark.parametrize(("example", "board"), FITS)
def test_an_example_runs_unchanged_with_no_violation(tmp_path, example, board):
    part, *needed = EXAMPLES[example]
    shutil.copy(ROOT / f"boards/{board}.py", tmp_path / "wiring.py")
    script = shutil.copy(ROOT / f"examples/{example}.py", tmp_path)
    wires = {pin: pins_of(board)[pin] for pin in needed}
    platform = "linux" if board.startswith("raspberry_pi") else board.rpartition("_")[2]
    result = simulate(script, part, wires, platform=platform, seconds=60, notch="feather" in board)
    assert (result.crash, result.violations, result.notes[1:]) == (None, [], [])
    assert any(any(event.milliamps) for event in result.bench.timeline if isinstance(event, Leds))
    assert not any(result.bench.led_ma)


def test_the_pytest_example_passes():
    command = (sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "test_my_backlight.py")
    assert "4 passed" in run(*command, cwd=ROOT / "examples").stdout


@pytest.mark.parametrize(
    ("board", "definition", "noisy"),
    [
        ("pico_circuitpython", "raspberry_pi_pico", {23, 24, 25, 29}),
        ("pico_micropython", "raspberry_pi_pico", {23, 24, 25, 29}),
        (
            "feather_esp32s3_circuitpython",
            "adafruit_feather_esp32s3_4mbflash_2mbpsram",
            {0, 3, 13, 18},
        ),
        ("esp32_micropython", "espressif_esp32_devkitc_v4_wroom_32e", {*range(18), *range(34, 40)}),
    ],
)
def test_a_microcontrollers_pins_are_on_the_real_board_and_quiet_at_boot(board, definition, noisy):
    stub = (stubs() / "board_definitions" / definition / "__init__.pyi").read_text()
    gpios = {name: int(gpio) for name, gpio in re.findall(r"(\w+): \S+Pin +# GPIO(\d+)", stub)}
    used = {
        pin: int(name) if name.isdigit() else gpios[name] for pin, name in pins_of(board).items()
    }
    assert set(used.values()) <= set(gpios.values())
    assert len(set(used.values())) == len(used)
    assert not noisy & {gpio for pin, gpio in used.items() if pin not in ("SDA", "SCL")}


@pytest.mark.parametrize("model", ["RASPBERRY_PI_4B", "RASPBERRY_PI_5"])
def test_a_pis_pins_are_in_blinkas_definition_and_pwm_is_on_hardware_pins(model):
    pytest.importorskip("gpiod")
    pins = pins_of("raspberry_pi_blinka")
    program = f"import board; print(*(getattr(board, name).id for name in {list(pins.values())}))"
    environment = AS_A_PI | {"BLINKA_FORCEBOARD": model}
    printed = run(sys.executable, "-c", program, env=environment).stdout
    gpios = dict(zip(pins, map(int, printed.split()), strict=True))
    assert (gpios.pop("SDA"), gpios.pop("SCL")) == (2, 3)
    assert min(gpios.values()) >= 9  # the lower ones are pulled up at boot
    assert {gpios[pin] for pin in ("PWMDRV", "PWMPOW", "EN1", "PWM")} == {18, 19}
