"""The examples, the commands and `serve`, on the kernel's own GPIO, PWM and I2C.

The wiring is the board file's: EN on GPIO 17, RSTB on 23, EN2 on 24, PWMDRV or PWM on 18, and
PWMPOW or EN1 on 19. A check that passes leaves the light dark.
"""

import re
import signal
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .programs import Program, follow_manual, run, wait_until, with_board
from .wires import IS_PI_5, WIRES

BOOST = "--part BD6583MUV --wire RSTB=23 --wire PWMPOW=19 --wire PWMDRV=18"
UP, DOWN = ["23 high", "19 high"], ["23 low", "19 low", "18 low"]
SOCKET = "--socket /tmp/socket"
CHECKS: dict[str, Callable[[], None]] = {}


def check(function: Callable[[], None]) -> Callable[[], None]:
    CHECKS[function.__name__] = function
    return function


def expect(*wanted: str) -> None:
    moves = WIRES.moves()
    assert moves == list(wanted), f"{moves}, and not {list(wanted)}"


def expect_dark_after(*wanted: str) -> None:
    expect(*wanted)
    WIRES.assert_dark()


def the_manual_gives_the_rights() -> None:
    assert "usermod -aG gpio" in run(f"rohm-backlight off {BOOST}", status=1)
    run("usermod -aG gpio pi", user="root")
    assert "takes a udev rule" in run(f"rohm-backlight off {BOOST}", status=1)
    expect_dark_after()
    assert WIRES.levels["23"] == "low"  # and not floating, after a start that failed
    follow_manual("boards.md", "usermod")
    for step in ("control --reload", "trigger --subsystem-match=pwm --settle"):  # for the reboot
        run(f"udevadm {step}", user="root")


# Each example's moves, with "~" for a run of duties.
EXAMPLES = {
    "asyncio_breathing": "(17 high, 17 low, )+",
    "first_light_bd1606mvv": "(17 high, 17 low, )+",
    "rgb_lamp": "(17 high, 17 low, )+",
    "first_light_six_channel": "23 high, 19 high, 18 ~, 23 low, 19 low, 18 low, ",
    "dim_when_idle": "23 high, 19 high, 18 ~, 23 low, 19 low, 18 low, ",
    "battery_power_dimming": "(23 high, 18 high, 19 ~, 23 low, 19 low, 18 low, ){2}",
    "first_light_bd6586muv": "19 high, 18 ~, 18 low, 19 low, ",
}


def example(name: str, board: str, order: str) -> None:
    Path("/sys/module/fakepi/parameters/en").write_text("17" if board == "blinka" else "-1")
    try:
        run(with_board(board, f"examples/{name}.py"))
    finally:
        Path("/sys/module/fakepi/parameters/en").write_text("-1")
    moves = "".join(f"{move}, " for move in WIRES.moves())
    moves = re.sub(r"(\d+) \d+%, (\1 (\d+%|high), )*", r"\1 ~, ", moves)
    assert re.fullmatch(order, moves), moves
    assert "I2C NAK" not in WIRES.lines
    assert 0 < WIRES.most_ma <= 120 if "~" not in order else not WIRES.most_ma
    WIRES.assert_dark()


for _name, _order in EXAMPLES.items():
    CHECKS[f"example {_name}"] = partial(example, _name, "blinka", _order)
CHECKS["example through smbus2"] = partial(example, "first_light_bd1606mvv", "smbus2", "")


@check
def set_leaves_gpio_19_with_the_pwm_and_sigquit_powers_down() -> None:
    held = Program(f"rohm-backlight set 60% {BOOST}").until("Holding")
    expect(*UP, "18 60%")
    assert held.end(signal.SIGQUIT) == "Powered down."
    expect_dark_after(*DOWN)


@check
def a_current_is_the_same_on_either_pi() -> None:
    for value, level in (("10mA", "50%"), ("20mA", "80%" if IS_PI_5 else "high")):
        held = Program(f"rohm-backlight set {value} {BOOST} --frequency 10kHz").until("Holding")
        expect(*UP, f"18 {level}")
        held.end(signal.SIGINT)
        expect_dark_after(*DOWN)


@check
def off_works_after_a_kill() -> None:
    held = Program(f"rohm-backlight set 60% {BOOST}").until("Holding")
    expect(*UP, "18 60%")
    for other in (BOOST, "--part BD6583MUV --wire PWMDRV=18"):
        assert "stop the" in run(f"rohm-backlight off {other}", status=1)
    held.kill()
    expect()
    run(f"rohm-backlight off {BOOST}")
    expect_dark_after(*DOWN)


@check
def another_programs_pwm_is_left_alone() -> None:
    blinka = "import board, pwmio, signal; p = pwmio.PWMOut(board.D18, duty_cycle=16384)"
    other = Program(f"python -uc '{blinka}; print(1); signal.pause()'", user="root").until("1")
    expect("18 25%")
    assert "another program" in run(f"rohm-backlight off {BOOST}", status=1)
    other.kill()
    remedy = run(f"rohm-backlight off {BOOST}", status=1).split("`")[1]
    expect()
    run(f"sh -c '{remedy.replace('sudo ', '')}'", user="root")
    run(f"rohm-backlight off {BOOST}")
    expect_dark_after("18 low")


PROGRAM = """
import threading, time, wiring
from rohm_backlight import BD6583MUV
light = BD6583MUV(rstb=wiring.pin("RSTB"), pwmpow=wiring.pin("PWMPOW"), pwmdrv=wiring.pwm("PWMDRV"))
def shine():
    light.brightness = 0.3
    print("Lit")
    time.sleep(3600)
"""


@check
def a_program_with_the_board_file_powers_down_and_recovers() -> None:
    in_with = with_board("blinka", "-c", f"'{PROGRAM}with light: shine()'")
    with_a_thread = "threading.Timer(3600, print).start(); shine()"
    Program(in_with).until("Lit").kill()
    expect(*UP, "18 30%")
    held = Program(in_with).until("Lit")
    expect(*DOWN, *UP, "18 30%")
    assert held.end(signal.SIGTERM, 143) == ""
    expect_dark_after(*DOWN)
    held = Program(with_board("blinka", "-c", f"'{PROGRAM}{with_a_thread}'")).until("Lit")
    assert held.end(signal.SIGTERM, 143) == ""
    expect_dark_after(*UP, "18 30%", *DOWN)


@check
def commands_at_once_keep_the_budget() -> None:
    calls = [
        Program(f"rohm-backlight set 25mA --pair {pair} --max-current 32 --fade 5")
        for pair in "abc"
    ]
    assert sorted(each.process.wait() for each in calls) == [0, 0, 2]
    WIRES.moves()
    assert WIRES.most_ma == WIRES.draw_ma == 100
    assert "SDA of bus 1" in run("rohm-backlight on --wire EN=2", status=2)
    assert "cannot print" in run("rohm-backlight off >/dev/full", status=1)
    expect_dark_after()


def serve(hardware: str, up: list[str], down: list[str]) -> None:
    server = Program(f"rohm-backlight serve {hardware} {SOCKET}").until("Serving")
    expect_dark_after()
    run(f"rohm-backlight set 8mA {SOCKET}")
    expect(*up)
    assert server.end(signal.SIGTERM) == "Powered down."
    expect_dark_after(*down)


CHECKS["serve a BD6581GU with a switch on VBAT"] = partial(
    serve,
    "--part BD6581GU --wire VBAT=25 --wire RSTB=23 --wire PWMPOW=19 --wire PWMDRV=18",
    ["25 high", *UP, "18 40%"],
    [*DOWN, "25 low"],
)
CHECKS["serve a BD6592MUV by power dimming"] = partial(
    serve,
    "--part BD6592MUV --wire RSTB=23 --wire PWMPOW=19 --wire PWMDRV=18 --dim PWMPOW",
    ["23 high", "18 high", "19 40%"],
    DOWN,
)
CHECKS["serve a BD6586MUV"] = partial(
    serve,
    "--part BD6586MUV --wire EN1=19 --wire EN2=24 --wire PWM=18",
    ["19 high", "18 40%"],
    ["18 low", "19 low"],
)


@check
def serve_a_bd1606mvv_to_twenty_callers_at_once() -> None:
    server = Program(f"rohm-backlight serve 10% --wire EN=17 {SOCKET}").until("Serving")
    for each in [Program(f"rohm-backlight set +1% {SOCKET}") for _ in range(20)]:
        each.end()
    assert "a running `serve` has" in run("rohm-backlight set 90% --bus 1", status=1)
    assert WIRES.moves()[-1] == "17 high"
    assert WIRES.draw_ma == 6 * 6
    server.end(signal.SIGTERM)
    expect_dark_after("17 low")


@check
def serve_takes_over_after_a_kill_and_stops_in_a_fade() -> None:
    line = f"rohm-backlight serve {BOOST} --wire VBAT=25 {SOCKET} --state /tmp/state"
    server = Program(f"{line} 40%").until("Serving")
    expect("25 high", *UP, "18 40%")
    assert "is running at" in run(line, status=1)
    assert not WIRES.moves() + WIRES.lines
    server.kill()
    server = Program(line).until("Serving")
    expect(*DOWN, "25 low", "25 high", *UP, "18 40%")
    fading = Program(f"rohm-backlight set 90% --fade 30 {SOCKET}")
    wait_until(lambda: "18.0" in Path("/tmp/state").read_text())
    server.end(signal.SIGTERM)
    assert "ended this change" in fading.end(status=1)
    assert WIRES.moves()[-4:] == [*DOWN, "25 low"]
    WIRES.assert_dark()
