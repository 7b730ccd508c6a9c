"""What passes over the socket, and the caller's side of it.

A connection carries one line of JSON each way. The call is a `Call`'s fields. The answer has a
"result" and perhaps a "warning"; or else an "error", and the "status" to exit with.
"""

import json
import socket
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import click

from .. import options
from ..errors import BadInput, Trouble
from ..printing import warn

COMMANDS = ("set", "on", "off", "toggle", "get", "status")
_PATIENCE_SECONDS = 30  # for an answer, beyond the time of the fade


class Call(NamedTuple):
    """A command and its options, as they were typed."""

    command: str
    value: str = ""
    fade: float = 0
    pair: str | None = None
    outputs: str | None = None


def encode(message: dict[str, Any]) -> bytes:
    return json.dumps(message).encode() + b"\n"


def decode_call(line: bytes) -> Call | None:
    """None if the line is no call."""
    try:
        call = Call(**json.loads(line))
    except (ValueError, TypeError, RecursionError):
        return None
    well_formed = (
        call.command in COMMANDS
        and isinstance(call.value, str)
        and type(call.fade) in (int, float)
        and isinstance(call.pair, str | None)
        and isinstance(call.outputs, str | None)
    )
    return call if well_formed else None


def refusal(error: click.ClickException) -> dict[str, Any]:
    return {"error": error.message, "status": error.exit_code}


def call_or(on_the_chip: Callable[[], Any], call: Call, path: Path) -> Any:
    """The server's result. With no server, or for hardware that is named, `on_the_chip`'s."""
    if options.names_hardware():
        return on_the_chip()
    if (result := ask_server(call, path)) is not None:
        return result
    try:
        result = on_the_chip()
    except Trouble as error:
        raise Trouble(f"{error.message} (no `serve` is running at {path})") from error
    if path.is_socket():
        warn(f"the `serve` at {path} has died, so this call ran without its options.")
    return result


def ask_server(call: Call, path: Path) -> Any:
    """The result, or None if no server is running."""
    if not (connection := _connect(path)):
        return None
    with connection:
        return _ask(connection, call, path)


def _connect(path: Path) -> socket.socket | None:
    if not hasattr(socket, "AF_UNIX"):
        return None
    connection = socket.socket(socket.AF_UNIX)
    try:
        connection.connect(str(path))  # with no timeout, so that it queues behind a crowd
    except OSError as error:
        connection.close()
        if isinstance(error, PermissionError):
            raise Trouble(_not_let_in(path)) from error
        return None
    return connection


def _not_let_in(path: Path) -> str:
    try:
        remedy = f"run `sudo usermod -aG {path.group()} $USER` and log in again"
    except (OSError, KeyError):
        remedy = "its folder must let you in, and you must be its owner or in its group"
    return f"no permission to use {path}: {remedy}"


def _ask(connection: socket.socket, call: Call, path: Path) -> Any:
    try:
        connection.settimeout(call.fade + _PATIENCE_SECONDS)
        connection.sendall(encode(call._asdict()))
        with connection.makefile("rb") as answers:
            answer = dict(json.loads(answers.readline(65536)))
        if "error" in answer:
            raise (BadInput if answer["status"] == BadInput.exit_code else Trouble)(answer["error"])
        if "warning" in answer:
            warn(answer["warning"])
        return answer["result"]
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise Trouble(
            f"the `serve` at {path} gave no answer: see whether it still runs, and call again"
        ) from error
