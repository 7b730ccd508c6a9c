"""Installed outside the checkout, all of the distribution works."""

import json
import os
import shutil
import sys
import zipfile

import pytest

from support.boards_page import commands
from support.tools import ROOT, need, run, system_tool

SCRIPT = """
from machine import I2C
from rohm_backlight import BD1606MVV
from rohm_backlight.curves import cie1931
BD1606MVV(I2C(0), curve=cie1931).fade_to(1, 1)
"""


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "")  # or each program compiles all it imports
    ignored = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    return shutil.copytree(ROOT, tmp_path / "source", ignore=ignored)


def wheel_from_sdist(source):
    # This builds the sdist, then a wheel from that. pip's build from git is the isolated one.
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)
    (wheel,) = source.glob("dist/*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    packages = {name.partition("/")[0] for name in names if "dist-info" not in name}
    assert packages == {"rohm_backlight", "rohm_backlight_mock", "rohm_backlight_cli"}
    assert {"rohm_backlight/py.typed", "rohm_backlight/__init__.pyi"} <= set(names)
    return wheel.as_uri()


def git_url(source):
    git = (system_tool("git"), "-c", "user.name=test", "-c", "user.email=test@localhost")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        run(*git, *step, cwd=source)
    return f"git+file://localhost{source}"


def test_drivers_mock_plugin_and_command_work_from_a_wheel_and_from_git(tmp_path, source):
    """The first install brings the dependencies, and the second replaces only our own files."""
    tools = tmp_path / "venv/bin"
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    pip = (sys.executable, "-m", "pip", "--python", tools / "python")
    for make_url, how in ((wheel_from_sdist, ()), (git_url, ("--force-reinstall", "--no-deps"))):
        copy = shutil.copytree(source, tmp_path / "copy")
        run(*pip, "install", "--no-compile", *how, f"rohm-backlight[test] @ {make_url(copy)}")
        shutil.rmtree(copy)
        use_all_of_it(tools, tmp_path / make_url.__name__)


def use_all_of_it(tools, work):
    work.mkdir()
    shutil.copy(ROOT / "examples/test_my_backlight.py", work)
    (work / "main.py").write_text(SCRIPT)

    assert "4 passed" in run(tools / "pytest", cwd=work).stdout
    command = tools / "rohm-backlight"
    simulated = run(command, "simulate", "main.py", "--vcd", "main.vcd", cwd=work).stdout
    assert "LEDs 20 20 20 20 20 20 mA" in simulated
    design = run(command, "design", "BD6583MUV", "--vin=12", "--vout=39", "--json", cwd=work)
    assert json.loads(design.stdout)["riset_ohms"] == 24_000
    plain = run(command, "simulate", "main.py", "--diagram", "a.png", cwd=work, check=False)
    assert plain.stderr.endswith("a diagram needs matplotlib: install the `plot` extra\n")


def test_the_raspberry_pi_steps_work_as_typed_on_debians_python(source, i2c_dev):
    apt, *steps = commands("Raspberry Pi")
    packages = apt.removeprefix("sudo apt install ").split()
    query = run(system_tool("dpkg-query"), "-W", "-f", "${Status}\n", *packages, check=False)
    need(query.stdout.count("ok installed") == len(packages), f"this needs {packages}")

    # As a new user's shell: the system's own Python, which refuses pip outside a venv.
    environment = i2c_dev.environment | {"PATH": os.defpath, "PYTHONDONTWRITEBYTECODE": ""}
    environment["PIP_COMPILE"] = "0"  # Blinka has hundreds of files for other boards
    steps.append("python -c 'import gpiod, adafruit_blinka_raspberry_pi_pwm'")
    printed = run("bash", "-ec", "\n".join(steps), cwd=source, env=environment).stdout
    assert "Each LED takes 2.0 mA" in printed
    assert any(i2c_dev.led_ma)
