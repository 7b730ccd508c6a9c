from textwrap import dedent

import pytest

from rohm_backlight_mock import simulate


@pytest.fixture
def script(tmp_path):
    def write(text, name="main.py"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"))
        return path

    return write


@pytest.fixture
def dim(script):
    """Simulates a script whose pin 16 dims a BD6583MUV."""

    def run(text, wires=None, **options):
        return simulate(script(text), "BD6583MUV", {"PWMDRV": 16, **(wires or {})}, **options)

    return run
