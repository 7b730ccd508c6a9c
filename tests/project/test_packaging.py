import json
import re
import runpy
from importlib.metadata import version

from install_mpy import OLDEST_MICROPYTHON
from support.boards_page import commands, section
from support.tools import ROOT


def test_package_json_lists_every_file_of_lib():
    package = json.loads((ROOT / "package.json").read_text())
    files = sorted(path.relative_to(ROOT / "lib").as_posix() for path in ROOT.glob("lib/**/*.py"))
    assert package["urls"] == [[file, f"lib/{file}"] for file in files]
    assert package["version"] == version("rohm-backlight")


def test_the_manifest_freezes_the_same_package():
    seen = {}

    def package(name, base_path):
        seen["folder"] = ROOT / base_path / name

    runpy.run_path(ROOT / "manifest.py", {"metadata": seen.update, "package": package})
    assert seen["folder"] == ROOT / "lib/rohm_backlight"
    assert seen["version"] == version("rohm-backlight")


def test_the_manual_and_the_extra_ask_for_an_mpremote_that_reads_a_local_package():
    assert "mpremote 1.25 or later" in section("MicroPython")
    assert '"mpremote>=1.25"' in (ROOT / "pyproject.toml").read_text()


def test_the_manual_gives_the_oldest_micropython_that_the_install_takes():
    oldest = re.search(r"^\| MicroPython \| (\d+)\.(\d+)", section("Boards"), re.MULTILINE)
    assert tuple(map(int, oldest.groups())) == OLDEST_MICROPYTHON


def test_circup_is_told_every_library_that_the_drivers_need():
    sources = [*ROOT.glob("lib/**/*.py"), *ROOT.glob("examples/*.py")]
    library = re.compile(r"^\s*(?:from|import) (adafruit_\w+|asyncio)", re.MULTILINE)
    needed = {name for path in sources for name in library.findall(path.read_text())}
    (line,) = commands("CircuitPython")
    assert set(line.removeprefix("circup install ").split()) == needed
