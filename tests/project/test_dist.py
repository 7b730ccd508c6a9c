"""`make dist`, and its files at work outside the checkout. MicroPython's zip meets mpremote."""

import os
import shutil
import tarfile
import zipfile

import pytest

import dist
from install_mpy import InstallError, micropython_compiler
from support.tools import BIN, ROOT, run, system_tool

PACKAGES = {"rohm_backlight": "lib", "rohm_backlight_mock": "mock", "rohm_backlight_cli": "cli"}
# tests/runtimes/test_install.py installs the dependencies too, into a new venv.
OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation")
FIRST_LIGHT = """
import board, busio, rohm_backlight
rohm_backlight.BD1606MVV(busio.I2C(board.GP5, board.GP4)).brightness = 0.5
print(rohm_backlight.__file__)
"""


def names(folder, *patterns):
    return {path.relative_to(folder).as_posix() for each in patterns for path in folder.glob(each)}


def assert_first_light(command, installed, folder):
    """What is in `installed` comes before the checkout's copy, and the script says which ran."""
    (folder / "code.py").write_text(FIRST_LIGHT)
    environment = os.environ | {"PYTHONPATH": str(installed)}
    printed = run(command, "simulate", "code.py", cwd=folder, env=environment).stdout
    assert str(installed / "rohm_backlight/__init__.py") in printed
    assert "LEDs 10 10 10 10 10 10 mA" in printed


def program(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


def test_make_dist_gives_four_files_and_pip_installs_two_of_them(tmp_path):
    ignored = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    clone = shutil.copytree(ROOT, tmp_path / "clone", ignore=ignored)
    (clone / "examples/wiring.py").write_text("# the user's own")
    run(system_tool("make"), "dist", "--old-file=.venv/dist-ready", f"BIN={BIN}", cwd=clone)
    release = (clone / "dist").rename(tmp_path / "release")
    shutil.rmtree(clone)

    endings = ("-py3-none-any.whl", ".tar.gz", "-micropython.zip", "-circuitpython.zip")
    wheel, sdist, *zips = (release / f"rohm_backlight-{dist.VERSION}{end}" for end in endings)
    assert set(release.iterdir()) == {wheel, sdist, *zips}
    for path, first in zip(zips, ("__init__.mpy", "__init__.py"), strict=True):
        with zipfile.ZipFile(path) as archive:
            assert {f"rohm_backlight/{first}", "rohm_backlight/LICENSE"} <= set(archive.namelist())
    with tarfile.open(sdist) as archive:
        assert not [name for name in archive.getnames() if name.endswith("examples/wiring.py")]

    for file in (wheel, sdist):
        installed = tmp_path / f"from{file.suffix}"
        run(BIN / "pip", "install", *OFFLINE, "--no-compile", "--target", installed, file)
        for package, folder in PACKAGES.items():
            code = ("**/*.py", "**/*.pyi", "py.typed")
            assert names(installed / package, *code) == names(ROOT / folder / package, *code)
        assert_first_light(installed / "bin/rohm-backlight", installed, tmp_path)


def test_circuitpythons_zip_holds_the_source_and_lights_a_chip(tmp_path):
    shutil.unpack_archive(dist.write_zip(tmp_path, "CircuitPython", None), tmp_path / "unpacked")
    assert names(tmp_path / "unpacked", "**/*.*") == names(ROOT / "lib", "**/*.py")
    assert_first_light(BIN / "rohm-backlight", tmp_path / "unpacked", tmp_path)


@pytest.mark.parametrize("typed", ["./mpy-cross", "~/mpy-cross"])
def test_a_named_compiler_makes_every_file_of_circuitpythons_zip(monkeypatch, tmp_path, typed):
    """No package holds the real one. `make firmware` tries its files, if it is given it."""
    text = '[ "$1" = --version ] && echo CircuitPython 9.1.4 || printf "compiled $2" > "$4"'
    program(tmp_path / "mpy-cross", text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    compiler = dist.find_compilers(typed)["CircuitPython"]
    with zipfile.ZipFile(dist.write_zip(tmp_path, "CircuitPython", compiler)) as archive:
        held = {name: archive.read(name).decode() for name in archive.namelist() if "." in name}
    modules = names(ROOT / "lib", "**/*.py")
    assert held == {name.replace(".py", ".mpy"): f"compiled {name}" for name in modules}


@pytest.mark.parametrize(
    ("compiler", "message"),
    [
        (lambda path: str(path), "is no program"),
        (lambda path: str(micropython_compiler()), "is not CircuitPython's own mpy-cross"),
        (lambda path: program(path, "echo CircuitPython; [ $# = 1 ]"), "mpy-cross failed"),
    ],
)
def test_a_wrong_compiler_leaves_the_earlier_files(tmp_path, compiler, message):
    earlier = tmp_path / f"dist/rohm_backlight-{dist.VERSION}-micropython.zip"
    earlier.parent.mkdir()
    earlier.write_text("earlier")
    with pytest.raises(InstallError, match=message):
        dist.fill(earlier.parent, compiler(tmp_path / "mpy-cross"))
    assert [path.read_text() for path in earlier.parent.iterdir()] == ["earlier"]
