"""`serve` and its callers, over a real socket, on the mock's pins."""

import json
import random
import signal
import socket
import stat
import sys

import pytest
from click.testing import CliRunner

from rohm_backlight_cli.app import app
from support.served import WIRES
from support.tools import run

LONG_FADE = 600


def connect(path, data=b""):
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(str(path))
    connection.settimeout(30)
    connection.sendall(data)
    return connection


def send(path, command, value="", **more):
    """A call that is left waiting for its answer."""
    return connect(path, json.dumps({"command": command, "value": value, **more}).encode() + b"\n")


def answer(connection):
    """None if the caller was dropped."""
    with connection:
        try:
            return json.loads(connection.recv(65536) or "null")
        except ConnectionResetError:
            return None


@pytest.mark.parametrize(
    ("part", "number", "leds", "down"),
    [
        ("BD1606MVV", signal.SIGTERM, 6, ["EN low"]),
        ("BD6581GU", signal.SIGINT, 6, ["RSTB low", "PWMPOW low", "PWMDRV low"]),
        ("BD6583MUV", signal.SIGQUIT, 6, ["RSTB low", "PWMDRV low"]),
        ("BD6586MUV", signal.SIGHUP, 4, ["PWM low", "EN1 low"]),
        ("BD6592MUV", signal.SIGTERM, 6, ["RSTB low", "PWMPOW low", "VBAT low"]),
    ],
)
def test_every_command_reaches_every_part_until_a_signal(serve, call, part, number, leds, down):
    server = serve(part, before="import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)")
    assert (call("get"), any(server.led_ma)) == ("0", False)
    assert "8 mA (40" in call("set 40%")
    for line, milliamps in [
        ("set +10%", 10),
        ("set 12,5ma", 12.5),
        ("set -2.5mA --fade 20ms", 10),
        ("off", 0),
        ("on", 10),
        ("toggle --fade 20ms", 0),
        ("toggle", 10),
        ("set +200%", 20),
        ("set -200%", 0),
        ("set 15mA", 15),
    ]:
        assert call(f"{line} --quiet") == ""
        assert server.led_ma == pytest.approx((milliamps,) * leds, rel=0.02), line
    assert call("get") == "75"
    state = json.loads(call("status --json"))
    assert (state["part"], state["on"], state["max_current_ma"]) == (part, True, 20)
    assert ("90 of 120 mA" if part == "BD1606MVV" else "15 of 20 mA (75%)") in call("status")

    server.ask("bench.advance(0.01)")  # a duty waits for the end of the period
    ended = server.end(number)
    assert (ended.status, ended.stdout, ended.stderr) == (0, "Powered down.\n", "")
    assert ended.moves[-len(down) :] == down
    assert not server.path.exists()


@pytest.mark.parametrize("part", ["BD1606MVV", "BD6583MUV"])
def test_twenty_steps_at_once_add_up_whether_or_not_they_fade(serve, call, part):
    server = serve(part, "10%")
    calls = [send(server.path, "set", "+1%") for _ in range(20)]
    assert all("result" in answer(each) for each in calls)
    assert (call("get"), server.led_ma) == ("30", (6,) * 6)
    calls = [send(server.path, "set", "+1%", fade=0.05) for _ in range(20)]
    assert "result" in [answer(each) for each in calls][-1]
    assert (call("get"), server.led_ma) == ("50", (10,) * 6)
    for _ in range(5):
        call("set -10%")
    assert not any(server.led_ma)
    server.end()


@pytest.mark.parametrize("part", ["BD1606MVV", "BD6583MUV"])
def test_a_change_ends_a_fade_whose_caller_is_told_where(serve, call, part):
    server = serve(part, "10%")
    fading = send(server.path, "set", "100%", fade=LONG_FADE)
    # Neither a question nor a refused call ends it.
    call("set 99mA", status=2)
    assert float(call("get")) < 20
    assert json.loads(call("status --json"))["fading"]
    call("set +10%")  # from where the light is
    told = answer(fading)
    assert (told["status"], "result" in told) == (1, False)
    assert "another call ended this change at" in told["error"]
    assert "100" not in told["error"]
    assert 20 <= float(call("get")) < 30
    assert not json.loads(call("status --json"))["fading"]

    # `on` never gives a passing step.
    call("set 80%")
    with send(server.path, "off", fade=0.5):
        server.wait_until("bench.led_ma[0] < 15.9")
        call("toggle")
    assert server.led_ma == (16,) * 6
    with send(server.path, "set", "30%", fade=LONG_FADE):
        call("off")
    call("on")
    assert server.led_ma == (6,) * 6

    fading = send(server.path, "set", "100%", fade=LONG_FADE)
    call("get")
    assert server.end().status == 0
    assert "the end of `serve` ended this change" in answer(fading)["error"]


def test_a_caller_that_goes_away_does_not_stop_its_fade(serve, call):
    server = serve("BD6583MUV", "10%")
    send(server.path, "set", "90%", fade=0.2).close()
    server.wait_until("bench.led_ma[0] > 17.99")
    assert call("get") == "90"
    rise = server.end().brightest[:-1]
    assert rise == sorted(rise)
    assert len(rise) > 2


def test_pairs_and_outputs_keep_their_meaning_and_the_budget(serve, call):
    server = serve("BD1606MVV", "--max-current", 30, "--outputs", "A,B1,C", wires={})
    assert call("set 10mA --pair b") == "A off, B 10 mA (33.3%), C off"
    for line, milliamps in [
        ("off", (0,) * 6),
        ("on", (0, 0, 10, 0, 0, 0)),  # and no pair that was never lit
        ("set +1mA", (0, 0, 11, 0, 0, 0)),
        ("on --pair a", (30, 30, 11, 0, 0, 0)),
        ("on --pair c", (30, 30, 11, 0, 24.5, 24.5)),
        ("set +50%", (30, 30, 11, 0, 24.5, 24.5)),
        ("set 5mA --outputs all --fade 20ms", (5,) * 6),
        ("toggle --pair b", (5, 5, 0, 0, 5, 5)),
    ]:
        call(line)
        assert server.led_ma == milliamps, line
    assert "would draw 180 mA" in call("set 100%", status=2)
    assert (call("get --pair b"), call("get --pair c")) == ("0", "16.7")
    assert server.end().status == 0  # and dark, though EN is tied high


def test_a_pair_with_no_output_counts_for_nothing(serve, call):
    server = serve("BD1606MVV", "40%", "--outputs", "A")
    for line, milliamps in [
        ("off --pair a", 0),
        ("toggle", 8),
        ("off --pair a", 0),
        ("set +10%", 2),
        ("off --pair c", 2),
    ]:
        call(line)
        assert server.led_ma == (milliamps, milliamps, 0, 0, 0, 0), line
    for command in ("set 90%", "set +1%", "on", "toggle"):
        assert "pair C has no output: add --outputs C" in call(f"{command} --pair c", status=2)
    call("set 20% --pair c --outputs C")
    assert server.led_ma == (2, 2, 0, 0, 4, 4)
    # On the way from A to B, neither takes part.
    with send(server.path, "set", "5%", outputs="B", fade=LONG_FADE):
        call("set 50%")
    assert server.led_ma == (0, 0, 10, 10, 0, 0)


def test_no_run_of_calls_breaks_a_rule_or_the_server(serve, call):
    server, dice = serve("BD1606MVV", "--max-current", 32), random.Random(1)
    for _ in range(400):
        command = dice.choice(["set", "set", "set", "on", "off", "toggle", "status"])
        value = dice.choice(["", "+", "-"]) + f"{dice.choice([0, 0.1, 7, 40, 62, 100])}%"
        options = {
            "fade": dice.choice([0, 0, 0.004, LONG_FADE]),
            "pair": dice.choice([None, None, "A", "B", "C"]),
            "outputs": dice.choice([None, None, None, "all", "A1,B1,C1", "A", "B2,C"]),
        }
        send(server.path, command, value, **options).close()
        assert 0 <= answer(send(server.path, "get"))["result"] <= 100
    call("set 50% --outputs all")
    assert server.led_ma == (16,) * 6
    assert server.end().status == 0


def test_a_bus_error_is_that_callers_and_the_server_goes_on(serve, call):
    server = serve("BD1606MVV", "40%", wires={})
    server.ask("bench.inject('nack', count=None)")
    for line in ("set 90%", "status", "off", "off"):
        assert "no BD1606MVV answers at 0x66 on bus 1" in call(line, status=1)
    server.ask("bench.clear()")
    call("off")
    assert not any(server.led_ma)
    call("on")
    assert server.led_ma == (8,) * 6

    server.ask("bench.inject('timeout', transfer=8)")
    assert "timed out" in call("set 100% --fade 0.1", status=1)
    call("set 50%")
    server.ask("bench.inject('self-reset')")
    call("set +10%")
    assert server.led_ma == (12,) * 6
    assert server.end().status == 0


def test_off_on_a_dead_bus_still_lowers_en(serve, call):
    server = serve("BD1606MVV", "40%")
    server.ask("bench.inject('nack', count=None)")
    call("off", status=1)
    assert (server.ask("bench.level('EN')"), call("get")) == (False, "0")


def test_a_signal_while_the_pins_open_gives_no_flash(serve):
    slow = "import sys; pins = sys.modules['pwmio']; "
    slow += "pins.PWMOut = lambda *a, **k: os.kill(os.getpid(), 15) or gpio(*a, **k)"
    ended = serve("BD6583MUV", "100%", before=slow, wait=False).end(0)
    assert (ended.status, ended.moves) == (0, [])


def test_a_chip_that_does_not_answer_at_the_start_ends_it(serve):
    ended = serve("BD1606MVV", "5%", before="bench.inject('nack', transfer=3)", wait=False).end(0)
    assert (ended.status, "no BD1606MVV answers" in ended.stderr) == (1, True)


def test_a_pwm_that_fails_ends_it_dark_so_that_systemd_starts_it_afresh(serve, call):
    server = serve("BD6583MUV", "40%")
    broken = "property(lambda _: 0, lambda *_: os.stat('/nowhere'))"
    server.ask(f"setattr(type(gpio(18).fake), 'duty_cycle', {broken})")
    assert "the end of `serve` ended this change at 8 mA" in call("set 50%", status=1)
    ended = server.end(0)
    assert (ended.status, ended.stderr.count("\n"), "a pin failed" in ended.stderr) == (1, 1, True)


def test_callers_that_misbehave_are_dropped_and_hold_up_nobody(serve, call):
    server = serve("BD6583MUV", "40%", before="from rohm_backlight_cli.server import loop")
    silent, halting = connect(server.path), connect(server.path, b'{"command": "off"')
    for rubbish in [
        b"\xff\xfe\x00\n",
        b"off\n",
        b"[]\n",
        b"[" * 1000 + b"\n",
        b'{"command": "reboot"}\n',
        b'{"command": "off", "colour": "red"}\n',
        b'{"command": "set", "value": 5}\n',
        b'{"command": "off", "fade": true}\n',
        b'{"command": "off", "pair": []}\n',
        b'{"command": "off"' + b" " * 50_000 + b"}\n",
    ]:
        assert answer(connect(server.path, rubbish)) is None, rubbish
    for fade in (float("nan"), -1, 1e9):
        assert answer(send(server.path, "off", fade=fade))["status"] == 2
    assert "--pair does not apply to the BD6583MUV" in call("off --pair a", status=2)
    assert call("get") == "40"

    crowd = [connect(server.path) for _ in range(200)]
    assert call("set 50%") == "10 mA (50.0%)"
    assert (answer(silent), answer(halting)) == (None, None)
    for each in crowd:
        each.close()
    server.ask("setattr(loop, 'SILENCE_SECONDS', 0.05)")
    assert answer(connect(server.path)) is None
    assert server.end().stderr == ""


def test_the_socket_is_for_its_owner_and_group_and_for_one_server(serve, call):
    first = serve("BD6583MUV", "40%", before="os.umask(0)")
    assert stat.S_IMODE(first.path.stat().st_mode) == 0o660
    for part in ("BD1606MVV", "BD6583MUV"):
        second = serve(part, "90%", wait=False).end(0)
        assert (second.status, second.moves, second.transfers) == (1, [], 0)
        assert "`serve` is running at" in second.stderr
    assert call("get") == "40"


def test_a_server_whose_socket_was_removed_leaves_its_successors_alone(serve, call):
    first = serve("BD6583MUV", "40%")
    first.path.unlink()
    serve("BD6583MUV", "60%")
    first.end()
    assert call("get") == "60"


def test_after_a_kill_the_next_takes_the_socket_and_powers_up_afresh(serve, call):
    serve("BD6581GU", "40%").kill()
    left_lit = (
        "for n in 23, 24: gpio(n).switch_to_output(True)\ngpio(18, 200, 26214); bench.advance(1)"
    )
    server = serve("BD6581GU", "60%", before=left_lit)
    assert call("get") == "60"
    server.ask("bench.advance(0.01)")  # a duty waits for the end of the period
    down, up = ["RSTB low", "PWMPOW low", "PWMDRV low"], ["RSTB high", "PWMPOW high"]
    moves = server.end().moves
    assert moves[:5] == [*down, *up]
    assert "PWMDRV 60.00%" in moves[5]


def test_a_call_loads_neither_blinka_nor_the_bench_nor_a_driver(serve):
    server = serve("BD6583MUV")
    loaded = run(sys.executable, "-v", "-m", "rohm_backlight_cli", "set", "5%").stderr
    assert server.led_ma == (1,) * 6
    assert "import 'rohm_backlight_cli.server.calls'" in loaded
    for name in ("adafruit", "board", "smbus2", "rich", "rohm_backlight_mock.b", "rohm_backlight'"):
        assert f"import '{name}" not in loaded


def test_a_call_that_names_hardware_or_finds_no_server_goes_to_the_bus(serve, monkeypatch):
    def refuse(self, number):
        raise FileNotFoundError

    def error_of(line):
        result = CliRunner().invoke(app, line.split())
        assert (result.exit_code, "there is no /dev/i2c-1" in result.stderr) == (1, True)
        return result.stderr

    monkeypatch.setattr("smbus2.SMBus.open", refuse)
    server = serve("BD6583MUV", "40%")
    for line in ("off --bus 1", "get --part BD1606MVV", "on --max-current 9", "off --wire EN=high"):
        assert "serve" not in error_of(line)
    assert f"no `serve` is running at {server.path}2" in error_of(f"off --socket {server.path}2")
    assert server.led_ma == (8,) * 6
    server.kill()
    assert f"no `serve` is running at {server.path}" in error_of("status")


def test_a_caller_that_is_not_let_in_is_told_the_group(call, socket_path, monkeypatch):
    def refuse(self, path):
        raise PermissionError

    socket_path.touch()
    monkeypatch.setattr(socket.socket, "connect", refuse)
    assert f"usermod -aG {socket_path.group()} " in call("off", status=1)


def test_systemd_is_told_once_it_serves(serve, socket_path, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"{socket_path}.notify")
        systemd.settimeout(30)
        monkeypatch.setenv("NOTIFY_SOCKET", f"{socket_path}.notify")
        server = serve("BD6586MUV", "40%", "--quiet", wait=False)
        assert systemd.recv(100) == b"READY=1"
    assert server.led_ma == (8,) * 4
    assert server.end().stdout == ""


BOOST = " ".join(f"--wire {pin}={gpio}" for pin, gpio in WIRES["BD6583MUV"].items())


@pytest.mark.parametrize("ending", ["", "--print-unit"])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("40", "needs a unit"),
        ("25mA", "more than 100%"),
        ("100% --max-current 32", "would draw 192 mA"),
        ("--wire EN=2", "GPIO 2 is the SDA of bus 1"),
        ("--wire EN=GPIO1 --bus 0", "GPIO 1 is the SCL of bus 0"),
        ("--state .", "takes a plain file"),
        ("--state /dev/null", "takes a plain file"),
        ("--socket .", "is no socket"),
        (f"--socket {'x' * 200}", "give a shorter --socket"),
        ("--part BD6583MUV", "give --wire PWMDRV=18"),
        (f"--part BD6583MUV {BOOST} --outputs A1", "--outputs does not apply"),
        (f"--part BD6583MUV {BOOST} --frequency 20kHz", "100 to 10000 Hz"),
        (f"--part BD6583MUV {BOOST} --riset 1k", "riset_ohms"),
        (f"--part BD6583MUV {BOOST} --wire PWMPOW=23", "a pin of its own"),
        (f"--part BD6583MUV {BOOST} --wire PWMPOW=18", "a pin of its own"),
        (f"--part BD6583MUV {BOOST} --wire FAILSEL=18", "a pin of its own"),
        (f"--part BD6583MUV {BOOST} --wire VBAT=18", "a pin of its own"),
        ("--part BD6583MUV --wire RSTB=18 --wire PWMDRV=18", "a pin of its own"),
        ("--part BD6586MUV --wire EN1=18 --wire PWM=18", "a pin of its own"),
    ],
)
def test_bad_input_is_refused_before_any_pin_is_claimed(
    call, socket_path, monkeypatch, line, words, ending
):
    monkeypatch.chdir(socket_path.parent)
    monkeypatch.setattr("rohm_backlight_cli.pi.Pins._open", lambda *_, **__: pytest.fail("a pin"))
    assert words in call(f"serve {line} {ending}", status=2)
    assert list(socket_path.parent.iterdir()) == []


def test_a_file_or_a_missing_folder_is_no_place_for_the_socket(call, socket_path):
    socket_path.write_text("notes")
    assert "is no socket" in call("serve", status=2)
    assert socket_path.read_text() == "notes"
    assert "cannot listen at" in call("serve --socket", socket_path.parent / "no/socket", status=1)
