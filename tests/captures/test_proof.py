"""`check` on the bench's own VCD finds what the bench found, and so it does on sigrok's `.sr`."""

import re
import shutil
import subprocess

import pytest

from rohm_backlight_mock import Bench, check
from support import scenarios
from support.captures import rules

needs_sigrok = pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")
KINDS = pytest.mark.parametrize("scenario", [scenarios.with_a_driver, scenarios.by_hand])


def sigrok(*arguments):
    command = ["sigrok-cli", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@KINDS
def test_the_vcd_breaks_the_same_rules(scenario, tmp_path):
    seen = set()
    for seed in range(150):
        part, bench = scenario(seed)
        bench.write_vcd(tmp_path / "bench.vcd")
        verdict = check(tmp_path / "bench.vcd", part)
        assert rules(verdict.violations) == rules(bench.violations), f"seed {seed}"
        seen |= rules(bench.violations)
    # That is every rule but two, which follow from the board's values and from no wire.
    assert len(seen) == (16 if scenario is scenarios.by_hand else 0)


@needs_sigrok
@KINDS
def test_so_does_the_session_that_sigrok_makes_of_it(scenario, tmp_path):
    for seed in range(15):
        part, bench = scenario(seed)
        bench.write_vcd(tmp_path / "bench.vcd")
        sigrok("-I", "vcd", "-i", tmp_path / "bench.vcd", "-o", tmp_path / f"{seed}.sr")
        verdict = check(tmp_path / f"{seed}.sr", part)
        assert rules(verdict.violations) == rules(bench.violations), f"seed {seed}"


def decoded_by_sigrok(path):
    text = sigrok("-I", "vcd", "-i", path, "-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=addr-data")
    for frame in text.split("Start")[1:]:
        way, address, answer = re.search(r"Address (\w+): (..)\n\S+ (N?ACK)", frame).groups()
        data = "".join(re.findall(r"Data \w+: (..)", frame)).lower()
        yield int(address, 16), way == "read", data, answer == "ACK"


@needs_sigrok
def test_our_transfers_are_sigroks(tmp_path):
    path, count = tmp_path / "bench.vcd", 0
    for part, bench in map(scenarios.by_hand, range(25)):
        if part == "BD1606MVV":
            bench.write_vcd(path)
            ours = [each[1:] for each in check(path, part).transfers]
            assert ours == list(decoded_by_sigrok(path))
            count += len(ours)
    assert count > 20


def test_a_pin_that_the_bench_ties_is_tied_in_its_vcd(tmp_path):
    with Bench("BD6583MUV", straps={"RSTB": 1, "PWMPOW": 1}) as bench:
        supply, pin = bench.pin("VBAT"), bench.pin("PWMDRV")
        for step in (supply.on, pin.on, pin.off, pin.on):
            bench.advance(0.1)
            step()
    bench.write_vcd(tmp_path / "bench.vcd")
    assert check(tmp_path / "bench.vcd", "BD6583MUV").ok
