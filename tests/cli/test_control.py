"""The commands that control a BD1606MVV, through real smbus2 on the fake /dev/i2c-1."""

import json
import os
import signal
import socket
import subprocess
import sys

import pytest
from click.testing import CliRunner

from rohm_backlight_cli.app import app
from support.tools import BIN, run


@pytest.fixture
def command(i2c_dev):
    def call(line, *more, check=True):
        return i2c_dev.command(*line.split(), *more, check=check)

    return call


def one_line(result, status, words):
    code = result.exit_code if hasattr(result, "exit_code") else result.returncode
    assert (code, result.stdout, result.stderr.count("\n")) == (status, "", 1)
    assert words in result.stderr


def test_each_call_adopts_the_chip_and_leaves_the_light_as_set(command, i2c_dev):
    assert command("set 40%").stdout == "A 8 mA (40%), B 8 mA (40%), C 8 mA (40%)\n"
    command("set 12,5ma --pair b --part bd1606mvv")
    command("set", "12.5 mA", "--pair", "B")
    command("off --pair a")
    assert i2c_dev.led_ma == (0, 0, 12.5, 12.5, 8, 8)
    command("off")
    lit, one_current, pair_off = ["00 0f", "01 0f", "02 0f", "03 3f"], ["01 18"], ["01 18", "02 0f"]
    assert i2c_dev.writes == [*lit, *one_current, *pair_off, "03 3c", "03 00"]


def test_a_call_whose_server_has_died_says_that_it_ran_without_its_options(command, socket_path):
    assert command("set 40% --socket", str(socket_path)).stderr == ""
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind(str(socket_path))
    assert "ran without its options" in command("set 40% --socket", str(socket_path)).stderr


def test_steps_stop_at_the_ends_and_always_move(command, i2c_dev):
    for step, milliamps in [
        ("+0.1%", 0.5),
        ("+10%", 2.5),
        ("-0.1%", 2),
        ("+95%", 20),
        ("+10% --max-current 32", 20),  # the 120 mA budget is an end too
        ("-10%", 18),
        ("2 mA-", 16),
        ("-100%", 0),
    ]:
        command(f"set {step}")
        assert i2c_dev.led_ma == (milliamps,) * 6, step


def test_a_step_lights_no_dark_pair_and_starts_from_any_current(command, i2c_dev):
    command("set 30mA --pair a --max-current 32")
    command("set 5mA --pair c")
    command("set -5%")
    assert i2c_dev.led_ma == (29, 29, 0, 0, 4, 4)
    command("set +5%")
    assert i2c_dev.led_ma == (29, 29, 0, 0, 5, 5)


def test_a_fade_passes_through_the_steps_between(command, i2c_dev):
    command("set 1mA --pair a")
    command("set 100% --pair a --fade 300ms")
    codes = [int(write[3:], 16) for write in i2c_dev.writes[2:]]
    assert codes == sorted(set(codes))
    assert len(codes) > 1
    assert codes[-1] == 39


def test_outputs_change_without_a_flash_or_an_overload(command, i2c_dev):
    command("set 100% --max-current 32 --outputs a1,b")
    assert i2c_dev.led_ma == (32, 0, 32, 32, 0, 0)
    command("set 1mA --outputs all")
    assert i2c_dev.writes[-1] == "03 3f"
    command("set 2mA --pair c --outputs C2")
    assert i2c_dev.led_ma == (1, 1, 1, 1, 0, 2)
    one_line(command("set 100% --max-current 32", check=False), 2, "would draw 160 mA")
    assert i2c_dev.led_ma == (1, 1, 1, 1, 0, 2)


def test_status_decodes_the_registers_and_writes_nothing(command, i2c_dev):
    command("set 50% --outputs A,B2")
    writes = i2c_dev.writes
    state = json.loads(command("status --json").stdout)
    assert state["registers"] == {"LEDACNT": 19, "LEDBCNT": 19, "LEDCCNT": 19, "LEDPWRCNT": 0x0B}
    assert (state["on"], state["outputs"], state["total_ma"]) == (True, ["A1", "A2", "B2"], 30)
    assert state["pairs"]["B"] == {
        "outputs": ["B2"],
        "setting_ma": 10,
        "current_ma": 10,
        "percent": 50,
    }
    assert (state["pairs"]["C"]["current_ma"], state["pump_frequency_hz"]) == (0, 1_000_000)
    table = command("status").stdout
    for words in ("30 of 120 mA", "pair A: 10 mA, 50%", "pair C: 10 mA, off", "0x0b", "A1 A2 B2"):
        assert words in table
    assert i2c_dev.writes == writes


def test_set_get_and_status_print_the_same_percentage(command, i2c_dev):
    assert command("get").stdout == "0\n"
    assert command("set 12.5mA --pair b").stdout == "A off, B 12.5 mA (62.5%), C off\n"
    assert "A 8 mA (26.7%)" in command("set 8mA --pair a --max-current 30").stdout
    writes = i2c_dev.writes
    assert "pair A: 8 mA, 26.7%" in command("status --max-current 30").stdout
    assert command("get --pair a --max-current 30").stdout == "26.7\n"
    assert command("get --pair a").stdout == "40\n"
    assert command("get").stdout == "62.5\n"
    assert i2c_dev.writes == writes


def test_on_and_toggle_relight_the_currents_that_the_chip_holds(command, i2c_dev):
    command("set 40%")
    command("set 3mA --pair b")
    lit = (8, 8, 3, 3, 8, 8)
    for line, milliamps in [
        ("off", (0,) * 6),
        ("on", lit),
        ("toggle", (0,) * 6),
        ("toggle --pair b", (0, 0, 3, 3, 0, 0)),
        ("on --fade 0.1", lit),
        ("toggle --pair a", (0, 0, 3, 3, 8, 8)),
        ("toggle", (0,) * 6),
        ("toggle --outputs A1,B", (8, 0, 3, 3, 0, 0)),
    ]:
        command(line)
        assert i2c_dev.led_ma == milliamps, line


def test_on_leaves_a_lit_chip_alone(command, i2c_dev):
    printed = command("set 40%").stdout
    writes = i2c_dev.writes
    assert command("on").stdout == printed
    assert i2c_dev.writes == writes


def test_on_returns_to_where_a_fade_to_dark_began(command, i2c_dev):
    command("set 60%")
    command("toggle --fade 0.1")
    assert i2c_dev.led_ma == (0,) * 6
    command("toggle")
    assert i2c_dev.led_ma == (12,) * 6


@pytest.mark.parametrize(
    ("line", "lit"),
    [
        ("on --max-current 5", (5,) * 6),
        ("on --pair a", (20, 20, 0, 0, 0, 0)),
        ("on --max-current 32", (20,) * 6),  # the budget
        ("on --max-current 32 --outputs A1,B1,C1", (32, 0, 32, 0, 32, 0)),
    ],
)
def test_on_never_passes_the_max_current_or_the_budget(command, i2c_dev, line, lit):
    command("set 100% --max-current 32 --outputs A1,B1,C1")
    command("off")
    command(line)
    assert i2c_dev.led_ma == lit


def test_on_after_power_up_writes_the_undefined_currents_before_it_enables_them(command, i2c_dev):
    command("on --max-current 10")
    assert all(0 < milliamps <= 10 for milliamps in i2c_dev.led_ma)
    assert sorted(write[:2] for write in i2c_dev.writes[:3]) == ["00", "01", "02"]


def start(i2c_dev, line, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    command = [BIN / "rohm-backlight", *line.split()]
    return subprocess.Popen(command, env=i2c_dev.environment, **options)


def test_commands_at_once_take_turns_and_keep_the_budget(i2c_dev):
    line = "set 25mA --max-current 32 --fade 0.3 --pair"
    calls = [start(i2c_dev, f"{line} {pair}") for pair in "abc"]
    errors = sorted(each.communicate()[1] for each in calls)
    assert (errors[:2], "would draw 150 mA" in errors[2]) == (["", ""], True)
    assert sum(i2c_dev.led_ma) == 100


def test_a_chip_that_is_served_takes_no_other_change(command, i2c_dev, socket_path):
    with start(i2c_dev, f"serve 40% --socket {socket_path}") as server:
        try:
            assert server.stdout.readline().startswith("A 8 mA")
            one_line(command("set 90%", check=False), 1, "a running `serve` has the BD1606MVV")
            other = command(f"serve --socket {socket_path}2", check=False)
            one_line(other, 1, "a running `serve` has the BD1606MVV")
            assert (command("get").stdout, i2c_dev.led_ma) == ("40\n", (8,) * 6)
        finally:
            server.send_signal(signal.SIGTERM)
            server.communicate()
    assert (server.returncode, i2c_dev.led_ma) == (0, (0,) * 6)


@pytest.mark.parametrize("line", ["set 40%", "status"])
def test_a_failure_to_print_is_not_blamed_on_the_chip(i2c_dev, line):
    with open("/dev/full", "w") as full:
        process = start(i2c_dev, line, stdout=full)
    assert process.communicate()[1] == "Error: cannot print the result: No space left on device\n"
    assert process.returncode == 1


def test_quiet_prints_nothing_but_errors(command, i2c_dev):
    for line in ("set 40% --quiet", "set -10% -q", "off -q", "toggle --quiet", "on -q"):
        assert command(line).stdout == ""
    assert i2c_dev.led_ma == (6,) * 6
    one_line(command("set 25mA -q", check=False), 2, "--max-current")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("to", ["toggle"]),
        ("set --qu", ["--quiet"]),
        ("set --part bd65", ["BD6581GU", "BD6583MUV", "BD6586MUV", "BD6592MUV"]),
        ("design BD1", ["BD1606MVV"]),
    ],
)
def test_a_shell_can_complete_commands_options_and_parts(typed, offered):
    environment = os.environ | {
        "_ROHM_BACKLIGHT_COMPLETE": "bash_complete",
        "COMP_WORDS": f"rohm-backlight {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    answer = run(BIN / "rohm-backlight", env=environment).stdout
    assert answer.split() == [f"plain,{word}" for word in offered]


@pytest.mark.parametrize("line", ["set 40%", "status", "get", "on"])
def test_trouble_on_the_bus_gets_one_line_with_the_remedy(command, i2c_dev, line):
    i2c_dev.ask("bench.inject('nack', count=None)")
    one_line(command(line, check=False), 1, "no BD1606MVV answers at 0x66 on bus 1: check")
    i2c_dev.ask("bench.inject('address-busy')")
    one_line(command(line, check=False), 1, "modprobe -r leds-bd2606mvv")


@pytest.mark.parametrize(
    ("error", "words"),
    [(FileNotFoundError, "no /dev/i2c-7: enable I2C"), (PermissionError, "usermod -aG i2c")],
)
def test_a_bus_that_will_not_open_gets_one_line_with_the_remedy(monkeypatch, error, words):
    def refuse(self, number):
        raise error

    monkeypatch.setattr("smbus2.SMBus.open", refuse)
    one_line(CliRunner().invoke(app, ["off", "--bus", "7"]), 1, words)


def test_a_missing_pi_extra_is_named(i2c_dev):
    program = "import sys; sys.modules['gpiod'] = None; import rohm_backlight_cli.__main__"
    result = i2c_dev.run(sys.executable, "-c", program, "set", "5%", "--wire", "EN=17", check=False)
    one_line(result, 1, "install the `pi` extra")


def test_set_imports_neither_blinka_nor_the_bench(i2c_dev):
    report = i2c_dev.run(sys.executable, "-Ximporttime", "-m", "rohm_backlight_cli", "set", "5%")
    assert "smbus2" in report.stderr
    assert "adafruit" not in report.stderr
    assert "rohm_backlight_mock.clock" not in report.stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("set 40", "needs a unit: 40% or 40mA?"),
        ("set -10", "-10% or -10mA?"),
        ("set 140%", "0% to 100%"),
        ("set nan%", "such as 40%"),
        ("set 4 0%", "cannot read"),
        ("set 1,000mA", "ambiguous"),
        ("set 4% --pair d", "choose from A, B, C"),
        ("set 4% --outputs A3", "choose from A1, A2"),
        ("set 4% --max-current 33", "from 0.5 to 32"),
        ("set 4% --fade -1", "positive number of s"),
        ("set 4% --riset 24k", "--riset does not apply to the BD1606MVV"),
        ("set 4% --part BD6583MUV --pair a", "--pair does not apply"),
        ("set 4% --part BD6583MUV", "give --wire PWMDRV=18 or --wire PWMPOW=18"),
        ("set 4% --part BD6583MUV --wire PWMDRV=18 --wire RSTB=low", "RSTB tied low"),
        ("set 4% --part BD6586MUV --wire PWM=18 --strings 3", "lights 4 strings"),
        ("status --part BD6586MUV", "reports nothing"),
        ("get --part BD6583MUV", "reports nothing"),
        ("get --pair d", "choose from A, B, C"),
        ("on --part BD6583MUV --wire PWMDRV=18", "remembers no setting"),
        ("toggle --outputs D1", "choose from A1, A2"),
        ("set 4% --wire EN=2", "GPIO 2 is the SDA of bus 1"),
        ("set 4% --part BD6583MUV --wire PWMDRV=18 --frequency 20kHz", "100 to 10000 Hz"),
        ("set 21mA --part BD6583MUV --wire PWMDRV=18", "more than 100%"),
        ("on --wire EN=17:inverted", "wire EN directly"),
        ("set 4% --part BD6583MUV --wire PWMDRV=18:inverted", "wire PWMDRV directly"),
    ],
)
def test_bad_input_is_refused_before_the_bus_is_opened(monkeypatch, line, words):
    monkeypatch.setattr("smbus2.SMBus.open", lambda *_: pytest.fail("the bus was opened"))
    one_line(CliRunner().invoke(app, line.split()), 2, words)


def test_help_lists_every_command_and_a_slip_is_named():
    listed = CliRunner().invoke(app, ["--help"]).stdout.partition("Commands:\n")[2]
    names = {line.split()[0] for line in listed.splitlines()}
    assert names >= {"set", "on", "off", "toggle", "get", "status", "serve", "design", "check"}
    assert "No such command 'sevre'" in CliRunner().invoke(app, ["sevre"]).stderr


def test_a_current_above_100_percent_is_refused_and_changes_nothing(command, i2c_dev):
    one_line(command("set 25mA --pair a", check=False), 2, "--max-current")
    assert i2c_dev.writes == []
