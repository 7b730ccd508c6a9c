"""The unit that runs `serve`, and the word to systemd that it is ready."""

import grp
import os
import pwd
import re
import socket
import sys
from contextlib import suppress
from pathlib import Path

from ..errors import Trouble
from ..lights import Setup
from ..options import DEFAULT_SOCKET
from ..printing import warn

_NAME = "rohm-backlight"
_STATE_FOLDER = Path("/var/lib") / _NAME


def unit(setup: Setup, arguments: list[str], socket_path: Path, state: Path | None) -> str:
    """A unit for `serve` with these arguments, as this user and with this Python."""
    if re.search(r"""["'\\$\x00-\x1f\x7f]""", sys.executable):
        raise Trouble(
            f"systemd cannot run {sys.executable!r}: make the venv in a folder with no quote, "
            "backslash or $ in its path"
        )
    command = [sys.executable, "-m", "rohm_backlight_cli", "serve", *arguments]
    service = ["Type=notify", f"ExecStart={' '.join(map(_quote, command))}", f"User={_user()}"]
    # Whoever may drive the hardware may call the server, so the first is the socket's group too.
    groups = ["gpio"] * setup.holds_pins + ["i2c"] * setup.part.has_bus
    keys = ("Group", "SupplementaryGroups")
    service += [f"{key}={name}" for key, name in zip(keys, filter(_exists, groups), strict=False)]
    # systemd takes these folders over, so it is given none but our own.
    if socket_path.parent == DEFAULT_SOCKET.parent:
        service += [f"RuntimeDirectory={_NAME}", "RuntimeDirectoryPreserve=yes"]
    else:
        _warn_unless_writable(socket_path.parent, "--socket")
    if state and state.parent == _STATE_FOLDER:
        service.append(f"StateDirectory={_NAME}")
    elif state:
        _warn_unless_writable(state.parent, "--state")
    # At boot the bus or the pins may not be there yet, so it never gives up.
    service += ["Restart=on-failure", "RestartSec=1"]
    sections = {
        "Unit": [f"Description={setup.part.name} backlight", "StartLimitIntervalSec=0"],
        "Service": service,
        "Install": ["WantedBy=multi-user.target"],
    }
    return "\n\n".join("\n".join([f"[{name}]", *lines]) for name, lines in sections.items())


def _warn_unless_writable(folder: Path, option: str) -> None:
    if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        warn(f"the service needs a folder {folder} that you can write in, for {option}.")


def _quote(word: str) -> str:
    word = word.replace("%", "%%").replace("$", "$$")
    if re.fullmatch(r"[\w%$+,./:=@-]+", word, re.ASCII):
        return word
    # Besides quotes and control characters, this escapes the bytes that are not UTF-8.
    escaped = re.sub(
        r'["\\\x00-\x1f\x7f\udc80-\udcff]', lambda m: f"\\x{ord(m[0]) & 255:02x}", word
    )
    return f'"{escaped}"'


def _user() -> str:
    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return str(os.getuid())


def _exists(group: str) -> bool:
    with suppress(KeyError):
        return bool(grp.getgrnam(group))
    return False


def announce_ready() -> None:
    """Then `systemctl start` returns, and the units that wait for this one can call it."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.sendto(b"READY=1", re.sub("^@", "\0", address))
