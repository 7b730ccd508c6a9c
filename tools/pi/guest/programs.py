"""Runs programs as the guest's users do."""

import signal
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

STARTED: list["Program"] = []


class Program:
    """A line of shell, started as a user who has just logged in."""

    def __init__(self, line: str, user: str = "pi") -> None:
        login = ["setpriv", f"--reuid={user}", f"--regid={user}", "--init-groups"]
        self.process = subprocess.Popen(
            [*login, "env", "--default-signal", "bash", "-c", f"exec env {line}"],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        STARTED.append(self)

    def until(self, word: str) -> "Program":
        """Wait for a line that starts so."""
        printed = ""
        for line in self.process.stdout or ():
            if line.startswith(word):
                return self
            printed += line
        raise AssertionError(f"it ended before {word!r}:\n{printed}")

    def end(self, number: int = 0, status: int = 0) -> str:
        """Send a signal, if any, and return the rest of the output."""
        if number:
            self.process.send_signal(number)
        printed: str = self.process.communicate(timeout=600)[0]
        assert self.process.returncode == status, f"status {self.process.returncode}:\n{printed}"
        return printed.strip()

    def kill(self) -> None:
        self.end(signal.SIGKILL, -signal.SIGKILL)


def run(line: str, status: int = 0, user: str = "pi") -> str:
    return Program(line, user).end(status=status)


def with_board(board: str, *arguments: str) -> str:
    """The line that runs Python with that board file as `wiring`."""
    folder = Path("/tmp", board)
    folder.mkdir(exist_ok=True)
    (folder / "wiring.py").write_text(Path(f"boards/raspberry_pi_{board}.py").read_text())
    return f"PYTHONPATH={folder} python -u {' '.join(arguments)}"


def follow_manual(page: str, word: str) -> None:
    """Type the block of a page that has this word, as the user `pi`, who may use sudo."""
    blocks = Path("docs", page).read_text().split("~~~")[1::2]
    (block,) = (each.removeprefix("sh") for each in blocks if word in each)
    as_pi = "setpriv --reuid=pi --regid=pi --init-groups"
    shell = f'USER=pi; sudo() {{ "$@"; }}; rohm-backlight() {{ {as_pi} rohm-backlight "$@"; }}'
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", shell + block], capture_output=True)
    assert not done.returncode, done.stderr.decode()


def wait_until(is_so: Callable[[], object]) -> None:
    deadline = time.monotonic() + 300
    while not is_so():
        assert time.monotonic() < deadline, "it never came to that"
        time.sleep(0.5)
