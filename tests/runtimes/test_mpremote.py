"""Real mpremote, talking over a pty to MicroPython's unix port as it would to a board."""

import os
import subprocess

import pytest

from support.tools import BIN, ROOT, run, unix_port

MOUNT = "import os, sys, vfs; vfs.umount('/'); vfs.mount(vfs.VfsPosix({!r}), '/'); os.chdir('/')"


@pytest.fixture
def mpremote(tmp_path):
    tty = pytest.importorskip("tty")
    board_end, host_end = os.openpty()
    tty.setraw(host_end)
    environment = os.environ | {"MICROPYPATH": ":.frozen:/lib", "HOME": str(tmp_path)}
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), board_end)
    board = subprocess.Popen([unix_port()], env=environment, cwd=tmp_path, **ends)

    def call(*arguments):
        # A soft reset would end the process, so resume.
        port = os.ttyname(host_end)
        return run(BIN / "mpremote", "connect", port, "resume", *arguments, cwd=ROOT, timeout=60)

    try:
        call("exec", MOUNT.format(str(tmp_path)))
        yield call
    finally:
        board.kill()
        board.wait()
        os.close(board_end)
        os.close(host_end)


def test_mip_installs_the_package_and_an_example_runs(mpremote, tmp_path):
    mpremote("mip", "install", "./package.json")
    installed = {
        path.relative_to(tmp_path): path.read_bytes() for path in tmp_path.glob("lib/**/*.py")
    }
    assert installed == {
        path.relative_to(ROOT): path.read_bytes() for path in ROOT.glob("lib/**/*.py")
    }

    mpremote("cp", "boards/pico_micropython.py", ":wiring.py")
    mpremote("cp", "tests/runtimes/on_micropython/machine.py", ":machine.py")
    lines = mpremote("run", "examples/first_light_bd1606mvv.py").stdout.splitlines()
    lighting = ["15 1", "I2C 102 0 19", "I2C 102 1 19", "I2C 102 2 19", "I2C 102 3 63"]
    assert [line[2:] for line in lines[3:8]] == lighting
    assert "Each LED takes 2.0 mA" in lines
    assert lines[-2:] == ["- I2C 102 3 0", "- 15 0"]
