"""Runs scripts on the real MicroPython builds that `make test` installs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
INTERPRETERS = ("wasm-1.23", "wasm-1.29", "unix")


def locate(interpreter: str) -> Path | None:
    if interpreter == "unix":
        path = Path(sys.executable).parent / "micropython"
    elif shutil.which("node"):
        package = interpreter.replace("wasm", "micropython")
        path = ROOT / "build/wasm/node_modules" / package / "micropython.mjs"
    else:
        return None
    return path if path.exists() else None


def run_script(interpreter: str, script: Path, *folders: Path, argument: str = "") -> list[str]:
    """Return what a script prints. `folders` go on its path; only "unix" takes an argument."""
    paths = [str(folder) for folder in (*folders, script.parent, ROOT / "lib")]
    if interpreter == "unix":
        command = [locate(interpreter), script, argument]
    else:
        command = ["node", ROOT / "tools/run_wasm.mjs", locate(interpreter), script, *paths]
    result = subprocess.run(
        list(map(str, command)),
        env=os.environ | {"MICROPYPATH": ":".join([".frozen", *paths])},
        capture_output=True,
        text=True,
        timeout=300,
    )
    if result.returncode:
        raise RuntimeError(
            f"{script.name} on {interpreter}:\n{result.stdout}{result.stderr[-2000:]}"
        )
    return result.stdout.splitlines()
