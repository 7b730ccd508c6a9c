"""Compiles the drivers, and installs them on a MicroPython board in place of any earlier copy.

    python tools/install_mpy.py [connect PORT]

The arguments go to mpremote. Without any, it takes the first board that it finds.
"""

import ast
import importlib.util
import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = "rohm_backlight"
OLDEST_MICROPYTHON = (1, 23)

NO_BOARD = (
    "No board answered: {why}. Plug one in with a USB cable that carries data, and close any "
    "program that has its port, such as Thonny. A new board first needs MicroPython, from "
    "https://micropython.org/download/. On Linux, join the port's group, which is often dialout. "
    'To name a port: make install-mpy ARGS="connect /dev/ttyACM0"'
)

# These three run on the board.
DESCRIBE = """
import sys
python = sys.implementation
print((python.name, python.version[:2], getattr(python, "_mpy", 0) & 0xFF, sys.path))
"""
# MicroPython prefers a folder to a .py file, and that to a .mpy, so old ones would hide the new.
REMOVE_OLD_MODULES = """
import os
def prune(folder):
    for name in os.listdir(folder):
        path = folder + "/" + name
        if os.stat(path)[0] & 0x4000:
            prune(path)
            if not os.listdir(path):
                os.rmdir(path)
        elif name.split(".")[-1] in ("py", "mpy") and path not in {keep!r}:
            os.remove(path)
prune({folder!r})
"""
LOCATE = f"""
import sys
sys.modules.pop("{PACKAGE}", None)
import {PACKAGE}
print({PACKAGE}.__file__)
"""


class InstallError(Exception):
    """The message says what went wrong, and what to do."""


def require(tool: str) -> None:
    if not importlib.util.find_spec(tool):
        raise InstallError(f"There is no {tool}: run `pip install '.[board]'` in {ROOT}.")


def run(tool: str, command: Sequence[str | Path], cwd: Path | None = None) -> str:
    try:
        result = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    except OSError as error:
        raise InstallError(f"{command[0]} cannot be run: {error.strerror}.") from error
    if result.returncode:
        last_line = (result.stdout + result.stderr).strip().rpartition("\n")[2]
        raise InstallError(f"{tool} failed: {last_line}")
    return result.stdout


def micropython_compiler() -> Path:
    """The program inside the package, which starts far sooner than the package's own command."""
    require("mpy_cross")
    package = importlib.import_module("mpy_cross")
    package.fix_perms()
    return Path(package.mpy_cross)


def compile_tree(source: Path, target: Path, compiler: Path | None = None) -> list[str]:
    """Compile each .py file under `source` into `target`, and return the new files' names."""
    compiler = compiler or micropython_compiler()
    names = []
    for path in sorted(source.rglob("*.py")):
        module = path.relative_to(source)
        compiled = module.with_suffix(".mpy")
        (target / compiled).parent.mkdir(parents=True, exist_ok=True)
        # Tracebacks show the name that is given here.
        run("mpy-cross", [compiler, "-s", module.as_posix(), "-o", target / compiled, path])
        names.append(compiled.as_posix())
    return names


def library_folder(description: str, mpy_version: int) -> str:
    """Where the files go, if the board that printed `description` can load them."""
    name, version, loads_mpy_version, search_path = ast.literal_eval(description)
    if name != "micropython":
        raise InstallError(
            f"The board runs {name}, which cannot load these files: "
            f"copy the folder lib/{PACKAGE} to it."
        )
    if version < OLDEST_MICROPYTHON:
        has, needs = ("{}.{}".format(*each) for each in (version, OLDEST_MICROPYTHON))
        raise InstallError(f"The board has MicroPython {has}: update it to {needs} or later.")
    if loads_mpy_version != mpy_version:
        raise InstallError(
            f"The board's firmware does not load .mpy files of version {mpy_version}: "
            "install the source with `mpremote mip install ./package.json`."
        )
    for folder in search_path:
        if folder.endswith("/lib") and not folder.startswith("/rom"):
            return str(folder)
    raise InstallError(f"The board has no lib folder in its sys.path, which is {search_path}.")


def install(connection: Sequence[str]) -> str:
    """Return the package's folder on the board. An unfit board is left as it is."""

    require("mpremote")
    mpremote = (sys.executable, "-m", "mpremote", *connection)

    def on_board(code: str) -> str:
        return run("mpremote", [*mpremote, "exec", code]).strip()

    try:
        description = on_board(DESCRIBE)
    except InstallError as error:
        raise InstallError(NO_BOARD.format(why=str(error).rpartition("mpremote: ")[2])) from error

    with tempfile.TemporaryDirectory() as temporary:
        build = Path(temporary)
        names = compile_tree(ROOT / "lib", build)
        mpy_version = (build / names[0]).read_bytes()[1]
        library = library_folder(description, mpy_version)
        (build / "package.json").write_text(json.dumps({"urls": [[name, name] for name in names]}))
        mip = ("mip", "--target", library, "install", "./package.json")
        run("mpremote", [*mpremote, *mip], cwd=build)

    folder = f"{library}/{PACKAGE}"
    keep = [f"{library}/{name}" for name in names]
    on_board(REMOVE_OLD_MODULES.format(folder=folder, keep=keep))
    imported = on_board(LOCATE)
    if not imported.startswith(folder):
        raise InstallError(f"The board imports {imported} and not {folder}: remove that copy.")
    return folder


if __name__ == "__main__":
    if {"-h", "--help"} & set(sys.argv):
        print(__doc__)
    else:
        try:
            print(f"Installed the compiled drivers in {install(sys.argv[1:])}.")
        except InstallError as error:
            sys.exit(str(error))
