"""A fake /dev/i2c-1 with the BD1606MVV model behind it, for programs run as subprocesses."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from functools import cached_property
from types import SimpleNamespace

from support.tools import ROOT, need, run, system_tool

SYSTEM_PYTHON = "/usr/bin/python3"
AS_A_PI = {"BLINKA_FORCEBOARD": "RASPBERRY_PI_4B", "BLINKA_FORCECHIP": "BCM2XXX"}
# Most of a command's time is Python's start, so the calls are forks of one process.
COMMANDS = """
import json, os, sys, smbus2
from click.testing import CliRunner
from rohm_backlight_cli import control, direct, status
from rohm_backlight_cli.app import app
for line in sys.stdin:
    if not os.fork():
        ended = CliRunner().invoke(app, json.loads(line))
        crash = "" if isinstance(ended.exception, SystemExit | None) else repr(ended.exception)
        print(json.dumps([ended.exit_code, ended.stdout, ended.stderr + crash]), flush=True)
        os._exit(0)
    assert not os.wait()[1]
"""
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}


class I2cDev:
    def __init__(self, server, stack):
        self.server = server
        self.stack = stack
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

    @cached_property
    def commands(self):
        process = subprocess.Popen([sys.executable, "-c", COMMANDS], env=self.environment, **PIPES)
        return self.stack.enter_context(process)

    def command(self, *words, check=True):
        """Run `rohm-backlight` with these words, in a process of its own."""
        print(json.dumps(words), file=self.commands.stdin, flush=True)
        status, stdout, stderr = json.loads(self.commands.stdout.readline())
        assert not (check and status), f"{words}\n{stdout}\n{stderr}"
        return SimpleNamespace(returncode=status, stdout=stdout, stderr=stderr)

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
    with ExitStack() as stack:
        server = subprocess.Popen(
            [wrapper, SYSTEM_PYTHON, "-B", "-m", "support.i2c_dev_server"],
            env=os.environ | {"PYTHONPATH": f"{ROOT / 'mock'}:{ROOT / 'tests'}"},
            **PIPES,
        )
        yield I2cDev(stack.enter_context(server), stack)
