"""Holds the mock's fakes to the real firmware: both run the programs of the transcripts."""

import io
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path

from rohm_backlight_mock import Bench

from .images import Firmware
from .pico import ScriptError, boot, execute
from .scripts import Outcome, results_folder
from .signals import bus_lines, pin_lines, read_edges
from .transcript import MARKER_GPIO, Program, Step, differences, read_programs, write_programs
from .wires import write_vcd

# The mock records only what reaches a chip. GP16 and 17 share a timer, and GP0 is GP16's twin.
PINS = {"RSTB": 14, "PWMDRV": 16, "PWMPOW": 17, "FAILSEL": 0}
BUS = {"SDA": 4, "SCL": 5}
PLAIN_REGISTERS = 0x58  # a device that emulator/i2c.js has too
LONGEST_SECONDS = 10


class _Stopwatch(io.StringIO):
    """Standard output that notes the bench's time at the end of each line."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.seconds: list[float] = []

    def write(self, text: str) -> int:
        self.seconds += [self._bench.time_us / 1e6] * text.count("\n")
        return super().write(text)


def compare_fakes(firmware: Firmware, lib: Path) -> Iterator[Outcome]:
    """The programs use no driver. The firmware's results are kept, as a new transcript."""
    results = []
    for program in read_programs(firmware.platform):
        try:
            real = on_firmware(program, firmware)
        except ScriptError as error:
            yield Outcome(program.title, "", [str(error)])
        else:
            results.append(real)
            yield Outcome(program.title, "", differences(real, on_mock(program)))
    write_programs(results_folder(firmware), firmware, results)


def on_mock(program: Program) -> Program:
    """The program, with the results that the mock gives."""
    part, wires = ("BD1606MVV", {"EN": "high"}) if _uses_bus(program) else ("BD6583MUV", PINS)
    bench = Bench(part, platform=program.platform, mcu="rp2", wires=wires, strict=False)
    printed = _Stopwatch(bench)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that a program lit no LED
        script, capture = Path(folder, "program.py"), Path(folder, "wires.vcd")
        script.write_text(program.script)
        with bench, redirect_stdout(printed):
            bench.attach(PLAIN_REGISTERS)
            bench.run(lambda: bench.load(script), LONGEST_SECONDS)
        bench.write_vcd(capture)
        return _with_results(program, printed.getvalue(), capture, printed.seconds)


def on_firmware(program: Program, firmware: Firmware) -> Program:
    """The program, with the results that a newly powered Pico gives."""
    with tempfile.TemporaryDirectory() as folder:
        drive, record, capture = (Path(folder, name) for name in ("drive", "wires", "wires.vcd"))
        drive.mkdir()
        (drive / "program.py").write_text(program.script)
        with boot(firmware, drive, record) as port:
            printed = execute(port, "import program")
        with record.open() as lines:
            write_vcd(lines, PINS | BUS | {"MARKER": MARKER_GPIO}, capture, pull_downs=False)
        ends = [time for time, _ in read_edges(capture)["MARKER"]]
        return _with_results(program, printed, capture, ends)


def _uses_bus(program: Program) -> bool:
    return any("I2C(" in step.code for step in program.steps)


def _with_results(program: Program, printed: str, capture: Path, ends: Sequence[float]) -> Program:
    edges, spans = read_edges(capture), list(pairwise([0, *ends]))
    if _uses_bus(program):
        wires = [bus_lines(capture, edges, spans)]
    else:
        wires = [pin_lines(f"GP{gpio}", edges[pin], spans) for pin, gpio in PINS.items()]
    steps = [
        Step(step.code, tuple(filter(None, chain([line], *lines))))
        for step, line, *lines in zip(program.steps, printed.splitlines(), *wires, strict=True)
    ]
    return replace(program, steps=tuple(steps))
