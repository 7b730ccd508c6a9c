"""`rohm-backlight check`."""

import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from rohm_backlight_cli.app import app
from support.captures import STEADY_HIGH, Bus, logic_csv, pulses, session

BOOST = ["--part", "BD6583MUV", "--wire", "RSTB=D0", "--wire", "PWMDRV=D2", "--wire", "PWMPOW=high"]


def run(*arguments):
    return CliRunner().invoke(app, ["check", *map(str, arguments)], catch_exceptions=False)


def boot(high):
    return {"D0": (0, [1000]), "D2": (0, pulses(2000, 1000, high, 98))}


def test_a_clean_capture_shows_what_was_and_was_not_seen(save):
    result = run(save(session(boot(250), 100_000)), *BOOST)
    assert result.exit_code == 0
    text = " ".join(result.stdout.split())
    assert "RSTB on D0, PWMDRV on D2, PWMPOW tied high; not probed: VBAT, FAILSEL" in text
    assert "2.000 ms PWMDRV 25.00% at 1000 Hz" in text
    assert "PWMDRV 196 1000 Hz 250 us 750 us" in text
    assert "the LEDs end at 5 5 5 5 5 5 mA" in text
    assert "supply-first: add channels on VBAT and FAILSEL" in text
    assert text.endswith("No violations (5 unchecked).")


def test_a_broken_rule_exits_with_1_unless_it_is_allowed(save):
    path = save(session(boot(5), 100_000))
    result = run(path, *BOOST)
    assert result.exit_code == 1
    assert "at 2.000 ms, pulse-too-short: PWMDRV is high for 5 us" in result.stdout
    assert "No violations" not in result.output
    assert run(path, *BOOST, "--allow", "pulse-too-short").exit_code == 0


def test_json(save):
    wires = Bus().write(300, (0, 5)).wires | {"EN": (0, [100])}
    result = run(save(session(wires, 1000)), "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["ok"], found["uncertain"]) == (1, False, [])
    [violation] = found["violations"]
    assert "200 us after EN rose" in violation.pop("message")
    assert violation == {"rule": "bus-too-soon", "time_s": 0.0003, "count": 1}
    assert found["unchecked"][0] == {"rule": "supply-first", "reason": "add a channel on VBAT"}
    assert found["pins"] == {
        "EN": {"edges": 1, "shortest_high_s": None, "shortest_low_s": None, "hertz": None}
    }
    assert found["transfers"] == [
        {"time_s": 0.0003, "address": 0x66, "read": False, "data": "0005", "acknowledged": True}
    ]


def test_nothing_to_judge_exits_with_2_and_still_prints_json(save):
    path = save(session({"D0": STEADY_HIGH}, 1000))
    result = run(path, "--json")
    assert (result.exit_code, json.loads(result.stdout)["ok"]) == (2, False)
    assert "the file has D0" in result.stderr
    assert "No violations" not in run(path).output


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--wire", "FAILSEL=D9"], "it has D0, D2"),
        (["--wire", "EN=D0"], "unknown pin 'EN'"),
        (["--wire", "VBAT=low"], "needs a channel"),
        (["--allow", "all"], "unknown rule"),
        (["--start", "2", "--stop", "1"], "--start must come before --stop"),
        (["--logic", "30"], "--logic must be from"),
        (["--wire", "FAILSEL"], "write PIN=CHANNEL"),
        (["--sample-rate", "fast"], "positive number"),
        (["--strings", "7"], "from 1 to 6"),
    ],
)
def test_bad_input_gets_one_line(save, arguments, cause):
    result = run(save(session(boot(250), 9000)), *BOOST, *arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr


@pytest.mark.parametrize("rate", ["24MHz", "24 M", "24e6", "24000k", "24MS/s"])
def test_a_rate_as_people_type_it(save, rate):
    result = run(save(session(boot(250), 9000)), *BOOST, "--sample-rate", rate)
    assert "timed to 41.67 ns" in result.stdout


def test_a_window_before_the_trigger_is_judged_and_drawn(save, tmp_path):
    path, picture = save(logic_csv(boot(5), 100_000, origin=-50_000)), tmp_path / "boot.svg"
    result = run(path, *BOOST, "--start", "-49.5ms", "--stop=-40ms", "--diagram", picture, "--json")
    assert json.loads(result.stdout)["pins"]["PWMDRV"]["edges"] == 17
    assert "pulse-too-short" in picture.read_text()
    assert "FAILSEL" not in picture.read_text()


def test_the_capture_is_never_drawn_over(save):
    path = save(logic_csv(boot(5), 100_000))
    before = path.read_bytes()
    assert run(path, *BOOST, "--diagram", path).exit_code == 2
    assert path.read_bytes() == before


def test_without_numpy_only_check_is_missing(save):
    code = (
        "import sys; sys.modules['numpy'] = None; from rohm_backlight_mock import *;"
        "from rohm_backlight_cli.app import app; app()"
    )
    command = [sys.executable, "-c", code, "check", save("")]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 2
    assert "install the `capture` extra" in result.stderr
