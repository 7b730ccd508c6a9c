"""Exits with 1 if a job fails, and 2 if it cannot run."""

import argparse
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from dist import find_compilers
from install_mpy import InstallError

from .fakes import compare_fakes
from .images import RELEASES, ROOT, Firmware, FirmwareError, find_firmware
from .measure import measure
from .scripts import CAPTURES, Outcome, run_examples, run_installs, run_mistakes

SCRIPTS = {
    "examples": ("the examples", run_examples),
    "installs": ("first light after each install", run_installs),
    "mistakes": ("scripts that are wrong on purpose", run_mistakes),
    "fakes": ("the mock's fakes against the firmware", compare_fakes),
}
JOBS = (*SCRIPTS, "figures")


def show_outcomes(title: str, outcomes: Iterable[Outcome]) -> bool:
    """Print each as it comes, since a script takes many seconds. Return whether all passed."""
    passed = True
    for index, outcome in enumerate(outcomes):
        if index == 0:
            print(f"\n{title}\n")
        mark = "FAILED" if outcome.problems else "ok" if outcome.ran else "-"
        print(f"  {mark:7}{outcome.name:25}{outcome.summary}".rstrip(), flush=True)
        for problem in outcome.problems:
            print(textwrap.indent(problem, " " * 11), flush=True)
            passed = False
    return passed


def show_figures(firmware: Firmware, lib: Path) -> bool:
    rows = measure(firmware, lib)
    table = Table("Figure", "Ours", "AW9523", "Target", "", box=box.SIMPLE_HEAD)
    for row in rows:
        result = "" if not row.target else "met" if row.met else "missed"
        table.add_row(row.title, row.ours, row.peer, row.target, "FAILED" if row.fails else result)
    print(f"\n{firmware}: figures")
    Console(width=110, highlight=False).print(table)
    return not any(row.fails for row in rows)


def do(job: str, firmware: Firmware, lib: Path) -> bool:
    if job == "figures":
        return show_figures(firmware, lib)
    title, run = SCRIPTS[job]
    return show_outcomes(f"{firmware}: {title}", run(firmware, lib))


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="make firmware",
        description=sys.modules[__package__].__doc__,
        epilog=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("folder", type=Path, help="holds official UF2 files for the Pico")
    parser.add_argument("--only", choices=JOBS, help="do one of the jobs")
    parser.add_argument("--platform", choices=RELEASES, help="use one platform's firmware")
    parser.add_argument("--lib", type=Path, default=ROOT / "lib", help="another copy of lib")
    parser.add_argument("--mpy-cross", help="CircuitPython's own compiler, to try its files too")
    options = parser.parse_args(arguments)
    if not (options.lib / "rohm_backlight").is_dir():
        parser.error(f"--lib: {options.lib} has no folder rohm_backlight")
    jobs = [options.only] if options.only else JOBS
    platforms = [options.platform] if options.platform else list(RELEASES)
    try:
        compilers = find_compilers(options.mpy_cross)
        found = [
            each
            for name in platforms
            for each in find_firmware(options.folder, name, compilers[name])
        ]
        print(
            f"On an emulated Pico. Each script's wires are saved in {CAPTURES.relative_to(ROOT)}."
        )
        passed = [do(job, firmware, options.lib) for firmware in found for job in jobs]
    except (FirmwareError, InstallError) as error:
        print(error, file=sys.stderr)
        return 2
    print("\nPassed." if all(passed) else "\nFAILED.")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
