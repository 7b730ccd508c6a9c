import tempfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from rohm_backlight_cli.app import app
from support.served import Server


@pytest.fixture
def socket_path(monkeypatch):
    """Where the commands look for a server. pytest's own folders are too deep for a socket."""
    with tempfile.TemporaryDirectory() as folder:
        monkeypatch.setenv("ROHM_BACKLIGHT_SOCKET", f"{folder}/socket")
        yield Path(folder, "socket")


@pytest.fixture
def serve(socket_path):
    """Starts a server, and unless told otherwise waits until it serves."""
    servers = []

    def start(part, *arguments, wait=True, **options):
        servers.append(Server(socket_path, part, arguments, **options))
        return servers[-1].wait_until_serving() if wait else servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.fixture
def call(socket_path, monkeypatch):
    """Runs a command that must not touch the bus. It gives the output, or else the error."""
    monkeypatch.setattr("smbus2.SMBus.open", lambda *_: pytest.fail("the bus was opened"))

    def run(line, *more, status=0):
        result = CliRunner().invoke(app, [*line.split(), *map(str, more)], catch_exceptions=False)
        assert result.exit_code == status, result.output
        if status:
            assert (result.stdout, result.stderr.count("\n")) == ("", 1)
        return result.output.strip()

    return run
