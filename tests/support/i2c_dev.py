"""A fake /dev/i2c-1 with the BD1606MVV model behind it, for programs run as subprocesses."""

import json
import os
import subprocess
from contextlib import contextmanager

from support.tools import ROOT, need, run, system_tool

SYSTEM_PYTHON = "/usr/bin/python3"
AS_A_PI = {"BLINKA_FORCEBOARD": "RASPBERRY_PI_4B", "BLINKA_FORCECHIP": "BCM2XXX"}


class I2cDev:
    def __init__(self, server):
        self.server = server
        folder = server.stdout.readline().strip()
        assert folder, "the umockdev server did not start"
        preload = {"UMOCKDEV_DIR": folder, "LD_PRELOAD": "libumockdev-preload.so.0"}
        self.environment = os.environ | preload | AS_A_PI

    def ask(self, expression):
        """Evaluate an expression of `bench` in the server."""
        print(expression, file=self.server.stdin, flush=True)
        return json.loads(self.server.stdout.readline())

    def run(self, *command, check=True):
        return run(*command, check=check, env=self.environment)

    @property
    def led_ma(self):
        return tuple(self.ask("bench.led_ma"))

    @property
    def writes(self):
        return self.ask("[t.written.hex(' ') for t in bench.transfers if not t.wanted]")


@contextmanager
def serve():
    wrapper = system_tool("umockdev-wrapper")
    probe = (
        "import sys, gi; gi.require_version('UMockdev', '1.0'); assert sys.hexversion > 0x30A << 16"
    )
    found = (
        os.path.exists(SYSTEM_PYTHON) and not run(SYSTEM_PYTHON, "-c", probe, check=False).stderr
    )
    need(found, "python3-gi and gir1.2-umockdev-1.0 are not installed")
    with subprocess.Popen(
        [wrapper, SYSTEM_PYTHON, "-B", "-m", "support.i2c_dev_server"],
        env=os.environ | {"PYTHONPATH": f"{ROOT / 'mock'}:{ROOT / 'tests'}"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as server:
        yield I2cDev(server)
