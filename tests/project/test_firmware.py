"""The judging of `make firmware`, on records such as the emulator writes. No firmware runs."""

import pytest

from catalogue import read_example
from firmware import __main__ as command
from firmware.images import RELEASES
from firmware.judge import check_capture, example_problems, mistake_problems, rule_problems
from firmware.measure import Row
from firmware.scripts import MISTAKES, Outcome
from firmware.wires import write_vcd
from rohm_backlight_mock import simulate
from support.tools import ROOT

BOARD = ROOT / "boards/pico_micropython.py"
GPIOS = {"EN1": 10, "EN2": 11, "PWM": 12}
EXAMPLE = read_example(ROOT / "examples/first_light_bd6586muv.py")  # 10 mA, on 24 kOhm
MS = 1_000_000
PERIOD_NS = 5 * MS


def record(*highs_ns, idle="InputPullDown", at_the_end=("PWM", "EN1")):
    """A BD6586MUV is enabled, dimmed with 20 pulses of each length, and turned off."""
    lines = [f"0 {gpio} InputPullDown" for gpio in GPIOS.values()]
    lines += [f"{MS} {gpio} {idle}" for gpio in GPIOS.values()]
    lines += [f"{2 * MS} {gpio} Low" for gpio in GPIOS.values()]
    lines += [f"{3 * MS} 10 High", f"{4 * MS} 25 High"]
    now = 10 * MS
    for high_ns in (each for each in highs_ns for _ in range(20)):
        lines += [f"{now} 12 High", f"{now + high_ns} 12 Low"]
        now += PERIOD_NS
    lines += [f"{now} 12 High"] * ("PWM" not in at_the_end)
    lines += [f"{now} 10 Low"] * ("EN1" in at_the_end)
    return [*lines, f"{now + 1000 * MS} end"]


@pytest.fixture
def verdict_on(tmp_path):
    def judge(lines, pull_downs=False):
        write_vcd(lines, GPIOS, tmp_path / "run.vcd", pull_downs=pull_downs)
        return check_capture(EXAMPLE, tmp_path / "run.vcd")

    return judge


def test_a_run_that_does_what_the_example_says_passes(verdict_on):
    assert example_problems(EXAMPLE, BOARD, verdict_on(record(PERIOD_NS // 2)), "") == []


@pytest.mark.parametrize(
    ("lines", "printed", "problem"),
    [
        (record(PERIOD_NS // 2, 19_000), "", "pulse-too-short: PWM is high for 19 us"),
        (record(), "", "no LED lit"),
        (record(PERIOD_NS // 4), "", "the LEDs reach 5 5 5 5 mA, and on the mock 10 10 10 10"),
        (record(PERIOD_NS // 2, at_the_end=()), "", "the LEDs end at 20 20 20 20 mA"),
        (record(PERIOD_NS // 2), "oops\n", r"it prints 'oops\n', and on the mock ''"),
        (record(PERIOD_NS // 2, 20_000), "", "uncertain: pulse-too-short"),
        (["0 10 Low", "0 11 Low", "0 12 Low", f"{MS} end"], "", "not judged"),
    ],
)
def test_any_other_run_fails(verdict_on, lines, printed, problem):
    problems = example_problems(EXAMPLE, BOARD, verdict_on(lines), printed)
    assert any(each.startswith(problem) for each in problems), problems


@pytest.mark.parametrize(
    ("idle", "pull_downs", "known"),
    [
        ("InputBusKeeper", False, True),
        ("Input", True, True),
        ("Input", False, False),
        ("InputPullUp", True, False),
    ],
)
def test_a_pin_that_nothing_holds_is_not_taken_for_low(verdict_on, idle, pull_downs, known):
    verdict = verdict_on(record(PERIOD_NS // 2, idle=idle), pull_downs)
    assert (rule_problems(verdict) == []) == known


def test_a_wrong_script_must_break_its_own_rule(verdict_on):
    short_pulses, early_pwm = (
        read_example(MISTAKES / f"{name}.py") for name in ("pulse_too_short", "pwm_before_enable")
    )
    broken, clean = verdict_on(record(19_000)), verdict_on(record(PERIOD_NS // 2))
    assert mistake_problems(short_pulses, broken) == []
    assert mistake_problems(short_pulses, clean) == ["check missed pulse-too-short"]
    assert mistake_problems(early_pwm, broken) == ["check missed pwm-before-enable"]


@pytest.mark.parametrize("platform", RELEASES)
@pytest.mark.parametrize("path", sorted(MISTAKES.glob("*.py")), ids=lambda path: path.stem)
def test_each_wrong_script_breaks_the_same_rule_on_the_mock(path, platform):
    part = read_example(path).part
    pins = {"EN": 15} if part == "BD1606MVV" else {"RSTB": 14}
    wires = {pin: gpio if platform == "MicroPython" else f"GP{gpio}" for pin, gpio in pins.items()}
    result = simulate(path, part, wires, board=ROOT / f"boards/pico_{platform.lower()}.py")
    assert path.stem.replace("_", "-") in {violation.rule for violation in result.violations}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "RPI_PICO-20250415-v1.25.0.uf2").write_bytes(b"<html>")
    return [str(tmp_path), "--platform", "MicroPython"]


@pytest.mark.parametrize(("problems", "status"), [([], 0), (["no LED lit"], 1)])
def test_one_failed_example_fails_the_run(monkeypatch, capsys, folder, problems, status):
    outcomes = [Outcome("first", "", problems), Outcome("second", "")]
    monkeypatch.setitem(command.SCRIPTS, "examples", ("", lambda firmware, lib: outcomes))
    assert command.main([*folder, "--only", "examples"]) == status
    assert capsys.readouterr().out.endswith("FAILED.\n" if status else "Passed.\n")


@pytest.mark.parametrize(
    ("promised", "shown", "status"), [(False, "missed", 0), (True, "FAILED", 1)]
)
def test_only_a_broken_promise_fails_the_figures(
    monkeypatch, capsys, folder, promised, shown, status
):
    row = Row("A figure", "2", target="1", met=False, promised=promised)
    monkeypatch.setattr(command, "measure", lambda firmware, lib: [row])
    assert command.main([*folder, "--only", "figures"]) == status
    assert shown in capsys.readouterr().out


def test_a_missing_firmware_gets_the_place_to_download_it(capsys, tmp_path):
    assert command.main([str(tmp_path)]) == 2
    assert "https://micropython.org/download/RPI_PICO/" in capsys.readouterr().err
