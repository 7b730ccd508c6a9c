"""Finds the real runtimes and tools. A test that needs a missing one is skipped."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent


def run(*command, check=True, **options):
    options.setdefault("timeout", 300)
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert not (check and result.returncode), f"{command}\n{result.stdout}\n{result.stderr}"
    return result


def need(found, reason):
    if not found:
        pytest.skip(reason)
    return found


def system_tool(name):
    return need(shutil.which(name), f"{name} is not installed")


def unix_port():
    need((BIN / "micropython").exists(), "MicroPython's unix port is not installed")
    return BIN / "micropython"


def stubs():
    folder = Path(sys.prefix) / "stubs"
    need(folder.is_dir(), "the published stubs are not installed; `make test` installs them")
    return folder
