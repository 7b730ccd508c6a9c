"""A type checker accepts the calls that the manual shows, and refuses a misspelt name."""

import sys

from support.tools import ROOT

CALLS = """
from pathlib import Path
import rohm_backlight_mock
from rohm_backlight_mock import Bench, Signal, install, simulate

async def main() -> int:
    return 1

install("micropython")
wires = {"RSTB": 14, "PWMPOW": "high"}
with Bench("BD6583MUV", wires=wires, straps={"FAILSEL": True}, assume={"width": 240}) as bench:
    bench.run(main, 1), bench.run(main(), 1), bench.run(lambda: bench.load("main"), 5)
    bench.run(bench.load(Path("main.py")).loop, seconds=7)
    bench.set_input(2, 0, after=6)
    bench.set_input("GP26", volts=1.2)
    bench.attach(0x23).registers[0] = 1
    bench.i2c(400e3, soft=True).writeto(0x66, b"")
    bench.pwm("PWMDRV", duty=0.5).duty_u16(9)
    bench.inject("nack", transfer=2, count=None)
    print([each.wave.duty for each in bench.timeline if isinstance(each, Signal)])
    print(bench.transfers[0].failure, bench.violations[0].time_us, bench.led_ma[0] + 1)
devices = {0x23: b"ab"}
run = simulate("main.py", wires=wires, inputs=["2=low"], devices=devices, args=["1"], clock="22:30")
print(run.ok, run.held[0], run.findings[0].count, run.bench.report(last=3))
rohm_backlight_mock.Bnech
"""


def test_the_manuals_calls_are_well_typed(pytester, monkeypatch):
    monkeypatch.setenv("MYPYPATH", str(ROOT / "mock"))
    path = pytester.makepyfile(calls=CALLS)
    result = pytester.run(sys.executable, "-m", "mypy", "--follow-imports=silent", path)
    (error,) = [line for line in result.outlines if ": error:" in line]
    assert 'no attribute "Bnech"' in error
