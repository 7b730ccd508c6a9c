import json
import runpy
from importlib.metadata import version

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
