"""Fills dist/ with a wheel, an sdist, and a zip of the drivers for each kind of board."""

import argparse
import os
import runpy
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

from install_mpy import PACKAGE, ROOT, InstallError, compile_tree, micropython_compiler, run

LIB = ROOT / "lib"
VERSION = runpy.run_path(str(LIB / PACKAGE / "__init__.py"))["__version__"]
CIRCUITPYTHON_DOWNLOADS = (
    "https://adafruit-circuit-python.s3.amazonaws.com/index.html?prefix=bin/mpy-cross/"
)


def find_compilers(mpy_cross: str | None) -> dict[str, Path | None]:
    """Each platform's. No package holds CircuitPython's, so it has one only if that is named."""
    named = _circuitpython_compiler(mpy_cross) if mpy_cross else None
    return {"MicroPython": micropython_compiler(), "CircuitPython": named}


def _circuitpython_compiler(name: str) -> Path:
    """MicroPython's compiler has the same name, and CircuitPython refuses its files."""
    found = shutil.which(os.path.expanduser(name))  # a Path would drop a leading "./"
    if not found:
        raise InstallError(f"MPY_CROSS: {name} is no program. Check its path, and `chmod +x` it.")
    if not run(name, [found, "--version"]).startswith("CircuitPython"):
        raise InstallError(
            f"MPY_CROSS: {name} is not CircuitPython's own mpy-cross. "
            f"That is at {CIRCUITPYTHON_DOWNLOADS}"
        )
    return Path(found).absolute()


def write_zip(folder: Path, platform: str, compiler: Path | None) -> Path:
    """A zip that unpacks into a board's `lib`. With no compiler, it holds the source."""
    path = folder / f"{PACKAGE}-{VERSION}-{platform.lower()}.zip"
    with (
        tempfile.TemporaryDirectory() as compiled,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        if compiler:
            for name in compile_tree(LIB, Path(compiled), compiler):
                archive.write(Path(compiled, name), name)
        else:
            for source in sorted(LIB.rglob("*.py")):
                archive.write(source, source.relative_to(LIB))
        archive.write(ROOT / "LICENSE", f"{PACKAGE}/LICENSE")
    return path


def fill(dist: Path, mpy_cross: str | None) -> list[Path]:
    """Return the new files. If any cannot be made, `dist` is left as it is."""
    compilers = find_compilers(mpy_cross)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for platform, compiler in compilers.items():
            write_zip(folder, platform, compiler)
        # This builds the wheel from the sdist, both with the venv's own setuptools.
        run("build", [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT])
        dist.mkdir(exist_ok=True)
        return [Path(shutil.copy(file, dist)) for file in sorted(folder.iterdir())]


def main() -> None:
    parser = argparse.ArgumentParser(prog="make dist", description=__doc__)
    parser.add_argument("--mpy-cross", help="CircuitPython's own compiler, for its zip")
    mpy_cross = parser.parse_args().mpy_cross
    try:
        files = fill(ROOT / "dist", mpy_cross)
    except InstallError as error:
        sys.exit(str(error))
    for file in files:
        print(file.relative_to(ROOT))
    if not mpy_cross:
        print("CircuitPython's zip holds source. To compile it, name its mpy-cross in MPY_CROSS=.")


if __name__ == "__main__":
    main()
