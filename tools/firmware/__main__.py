"""`make firmware`. Exits with 1 if an example fails or a target is missed, 2 if it cannot run."""

import argparse
import sys
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from .images import RELEASES, ROOT, Firmware, FirmwareError, find_firmware
from .measure import measure

console = Console(width=110, highlight=False)


def show_figures(firmware: Firmware, lib: Path) -> bool:
    rows = measure(firmware, lib)
    title = f"{firmware} on an emulated Pico: figures"
    table = Table("Figure", "Ours", "AW9523", "Target", title=title, box=box.SIMPLE_HEAD)
    for *cells, met in rows:
        table.add_row(*cells, {True: "met", False: "MISSED", None: ""}[met])
    console.print(table)
    return not any(met is False for *_, met in rows)


JOBS = {"figures": show_figures}


def main() -> int:
    parser = argparse.ArgumentParser(prog="make firmware", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds official UF2 files for the Pico")
    parser.add_argument("--only", choices=JOBS, help="do one of the two jobs")
    parser.add_argument("--platform", choices=RELEASES, help="use one platform's firmware")
    parser.add_argument("--lib", type=Path, default=ROOT / "lib", help="another copy of lib")
    options = parser.parse_args()
    jobs = [JOBS[options.only]] if options.only else list(JOBS.values())
    platforms = [options.platform] if options.platform else list(RELEASES)
    try:
        found = [each for name in platforms for each in find_firmware(options.folder, name)]
        passed = [job(firmware, options.lib) for firmware in found for job in jobs]
    except FirmwareError as error:
        print(error, file=sys.stderr)
        return 2
    return 0 if all(passed) else 1


sys.exit(main())
