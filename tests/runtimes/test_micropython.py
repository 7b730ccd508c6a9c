"""The drivers on real MicroPython: two 32-bit builds, and the unix port."""

import os
import sys
from functools import cache

import pytest
from interpreters import INTERPRETERS, locate, run_script

from support.tools import BIN, ROOT, need, run

SCRIPTS = ROOT / "tests/runtimes/on_micropython"


@pytest.fixture(params=INTERPRETERS)
def interpreter(request):
    need(locate(request.param), f"MicroPython {request.param} is not installed")
    return request.param


@cache
def scenario_on_cpython():
    environment = os.environ | {"PYTHONPATH": str(ROOT / "lib")}
    # -S: with no installed package, this also shows that `lib` needs none.
    return run(sys.executable, "-S", SCRIPTS / "scenario.py", env=environment).stdout.splitlines()


def test_the_same_scenario_gives_the_same_wire_events_as_on_cpython(interpreter):
    expected = scenario_on_cpython()
    assert expected[:3] == ["0 EN 1", "350 I2C 102 3 0", "350 EN 0"]
    assert sum(line.startswith("#") for line in expected) == 18
    assert run_script(interpreter, SCRIPTS / "scenario.py") == expected


def test_everyday_use_reads_as_the_manual_says(interpreter):
    *lights, error, missed_steps = run_script(
        interpreter, SCRIPTS / "everyday.py", ROOT / "benchmarks/on_micropython"
    )
    assert [line.partition(" ")[2] for line in lights] == ["brightness=0 current_ma=0> True"] * 12
    assert error.startswith("116 BD1606MVV at 0x66: timeout")
    assert missed_steps == "[]"


def test_all_three_fades_run_on_the_real_clock(interpreter):
    lines = run_script(interpreter, SCRIPTS / "real_time.py")
    results = [line for line in lines if line.startswith("=")]
    assert results == ["= 5.0 10.0", "= 20.0 2.0", "= 20.0 10.0 2.0"]
    assert lines[-1] == "- EN 0"
    assert interpreter != "unix" or "scheduled 15.0" in lines


def test_a_change_and_the_update_of_a_fade_or_an_effect_work_with_the_heap_locked(interpreter):
    """That is also the state in which a hard interrupt runs."""
    control, *cases = run_script(interpreter, ROOT / "benchmarks/on_micropython/allocation.py")
    assert control == "control float True"
    assert len(cases) == 63
    assert [case for case in cases if not case.endswith("False")] == []


@pytest.mark.parametrize(
    ("part", "own"),
    [
        ("BD1606MVV", {"_bd1606mvv", "_pump"}),
        ("BD6583MUV", {"_six_channel", "_boost", "_pwm", "timers", "micropython_pwm"}),
        ("BD6586MUV", {"_bd6586muv", "_boost", "_pwm", "timers", "micropython_pwm"}),
    ],
)
def test_a_board_loads_only_its_own_chip_and_port(part, own):
    need(locate("unix"), "MicroPython's unix port is not installed")
    _, *files = run_script("unix", ROOT / "benchmarks/on_micropython/footprint.py", argument=part)
    loaded = {os.path.basename(file).removesuffix(".py") for file in files}
    assert loaded == own | {"__init__", "_light", "_numbers", "micropython"}


def test_all_that_goes_onto_a_board_compiles_for_micropython(tmp_path):
    sources = [
        path for name in ("lib", "boards", "examples") for path in (ROOT / name).rglob("*.py")
    ]
    for source in sources:
        assert not run(BIN / "mpy-cross", "-o", tmp_path / "out.mpy", source).stderr
