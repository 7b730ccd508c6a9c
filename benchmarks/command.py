"""What a call to `serve` costs. The server has the mock's pins."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from rows import Row

from rohm_backlight_cli.server.calls import Call, ask_server

BIN = Path(sys.executable).parent
WITH_BYTECODE = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # as after an install
SERVE = """
import sys, types
from rohm_backlight_mock import Bench
bench = Bench("BD6583MUV", platform="linux", straps={"PWMPOW": 1}, strict=False)
sys.modules["board"] = sys.modules["digitalio"] = sys.modules["pwmio"] = types.SimpleNamespace(
    D23="RSTB", D18="PWMDRV", DigitalInOut=bench.pin, PWMOut=lambda pin, **_: bench.pwm(pin)
)
from rohm_backlight_cli.app import app
app(["serve", "50%", "--part=BD6583MUV", "--wire=RSTB=23", "--wire=PWMDRV=18", *sys.argv[1:]])
"""


def process_seconds(*command: str | Path) -> float:
    """The processor time of a whole process, at best."""

    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    taken = []
    for _ in range(10):
        before = used()
        subprocess.run(command, check=True, env=WITH_BYTECODE, stdout=subprocess.DEVNULL)
        taken.append(used() - before)
    return min(taken)


def answer_seconds(socket: Path) -> float:
    """From connecting to the answer, for a caller that is already running."""
    taken = []
    for index in range(200):
        started = time.perf_counter()
        if ask_server(Call("set", f"{20 + index % 50}%"), socket) is None:
            raise RuntimeError("the server is gone")
        taken.append(time.perf_counter() - started)
    return median(taken)


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        socket = Path(folder, "socket")
        command = [sys.executable, "-c", SERVE, f"--socket={socket}"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as server:
            try:
                if not any(line.startswith(b"Serving") for line in server.stdout or ()):
                    raise RuntimeError("the server did not start")
                call = process_seconds(BIN / "rohm-backlight", "set", "+1%", f"--socket={socket}")
                answer = answer_seconds(socket)
            finally:
                server.terminate()
    bare = process_seconds(sys.executable, "-c", "import click")
    return [
        ("serve: a whole `set` (peer: importing click)", _ms(call), _ms(bare), None),
        ("serve: its answer alone", f"{answer * 1000:.2f} ms", "", None),
    ]


def _ms(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms"
