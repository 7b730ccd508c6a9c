"""Runs the examples, and scripts that are wrong on purpose, each on a newly powered Pico."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from catalogue import Example, board_pins, examples, read_example
from dist import write_zip
from rohm_backlight_mock import Verdict

from .images import ROOT, Firmware
from .judge import brightest_ma, check_capture, example_problems, mistake_problems
from .pico import ScriptError, boot, execute, fill_drive
from .wires import write_vcd

CAPTURES = ROOT / "build/firmware"
MISTAKES = Path(__file__).parent / "mistakes"
FIRST_LIGHT = ROOT / "examples/first_light_bd1606mvv.py"

# The manual's two ways from a clone onto a MicroPython board, as arguments of Python.
INSTALLS = {
    "mip": ("-m", "mpremote", "connect", "{port}", "mip", "install", "./package.json"),
    "install-mpy": ("tools/install_mpy.py", "connect", "{port}"),
}


@dataclass(frozen=True)
class Outcome:
    name: str
    summary: str
    problems: list[str] = field(default_factory=list)
    ran: bool = True


def results_folder(firmware: Firmware) -> Path:
    folder = CAPTURES / f"{firmware.platform}-{firmware.version}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def run_examples(firmware: Firmware, lib: Path) -> Iterator[Outcome]:
    for example in examples():
        if missing := example.missing_from(firmware.board_file):
            reason = f"not run: the board file has no {', '.join(missing)}"
            yield Outcome(str(example), reason, ran=False)
        else:
            yield _run_example(firmware, lib, example)


def run_installs(firmware: Firmware, lib: Path) -> Iterator[Outcome]:
    """They install this checkout's `lib`, whichever is given."""
    installs = [*INSTALLS, "zip"] if firmware.platform == "MicroPython" else ["zip"]
    for install in installs:
        yield _run_example(firmware, lib, read_example(FIRST_LIGHT), install)


def run_mistakes(firmware: Firmware, lib: Path) -> Iterator[Outcome]:
    for mistake in map(read_example, sorted(MISTAKES.glob("*.py"))):
        try:
            verdict, _ = _run(firmware, lib, mistake, str(mistake))
        except ScriptError as error:
            yield Outcome(str(mistake), "crashed", [str(error)])
        else:
            rules = ", ".join(dict.fromkeys(finding.rule for finding in verdict.violations))
            summary = f"breaks {rules or 'no rule'}"
            yield Outcome(str(mistake), summary, mistake_problems(mistake, verdict))


def _run_example(firmware: Firmware, lib: Path, example: Example, install: str = "") -> Outcome:
    name = install or str(example)
    try:
        verdict, printed = _run(firmware, lib, example, name, install)
    except ScriptError as error:
        return Outcome(name, "crashed", [str(error)])
    problems = example_problems(example, firmware.board_file, verdict, printed)
    return Outcome(name, _summary(verdict), problems)


def _run(
    firmware: Firmware, lib: Path, script: Example, name: str, install: str = ""
) -> tuple[Verdict, str]:
    """Return the verdict on the script's wires, and what it printed. The capture is kept."""
    capture = results_folder(firmware) / f"{name}.vcd"
    capture.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        drive, record = Path(folder, "drive"), Path(folder, "wires.txt")
        fill_drive(drive, firmware, lib)
        if install:
            shutil.rmtree(drive / "lib")
        if install == "zip":
            release = write_zip(Path(folder), firmware.platform, firmware.compiler)
            shutil.unpack_archive(release, drive / "lib")
        with boot(firmware, drive, record) as port:
            if install in INSTALLS:
                _install(install, port)
            printed = execute(port, script.path.read_text())
        pins = board_pins(firmware.board_file)
        gpios = {pin: int(gpio.removeprefix("GP")) for pin, gpio in pins.items()}
        with record.open() as lines:
            write_vcd(lines, gpios, capture, pull_downs=firmware.has_pull_downs)
    return check_capture(script, capture), printed


def _install(install: str, port: str) -> None:
    command = [sys.executable, *(word.format(port=port) for word in INSTALLS[install])]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if result.returncode:
        raise ScriptError((result.stdout + result.stderr).strip())


def _summary(verdict: Verdict) -> str:
    facts = [f"up to {max(brightest_ma(verdict.timeline), default=0):.3g} mA"]
    if verdict.transfers:
        facts.append(f"{len(verdict.transfers):,} transfers")
    for pin, figures in verdict.pins.items():
        if figures.hertz:
            lengths = (figures.shortest_high_s, figures.shortest_low_s)
            shortest_us = min(filter(None, lengths)) * 1e6
            facts.append(f"{pin} at {figures.hertz:.1f} Hz, shortest pulse {shortest_us:.1f} us")
    return ", ".join(facts)
