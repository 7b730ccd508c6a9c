"""Runs the benchmarks that are named, or all. Exits with 1 if a target is missed."""

import importlib
import platform
import sys

from rich import box
from rich.console import Console
from rich.table import Table

BENCHMARKS = ("drivers", "simulation", "captures", "command")


def main(names: list[str]) -> None:
    if unknown := set(names).difference(BENCHMARKS):
        sys.exit(f"There is no benchmark {unknown.pop()!r}; choose from {', '.join(BENCHMARKS)}.")
    rows = [row for name in names for row in importlib.import_module(name).measure()]
    title = f"{platform.system()} {platform.machine()}, CPython {platform.python_version()}"
    table = Table("Figure", "Ours", "Peer", "Target", title=title, box=box.SIMPLE_HEAD)
    for *cells, met in rows:
        table.add_row(*cells, {True: "met", False: "MISSED", None: ""}[met])
    Console(width=110).print(table)
    sys.exit(any(met is False for *_, met in rows))


if __name__ == "__main__":
    main(sys.argv[1:] or list(BENCHMARKS))
