"""Makes the server's socket, in place of a dead server's but never of a live one's."""

import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import BadInput, Trouble
from ..options import DEFAULT_SOCKET

_LONGEST_PATH = 107  # bytes, on Linux
_OWNER_AND_GROUP = 0o660


def check_path(path: Path) -> None:
    if len(os.fsencode(path)) > _LONGEST_PATH:
        raise BadInput(f"a socket's path can have {_LONGEST_PATH} bytes: give a shorter --socket")
    if os.path.exists(path) and not path.is_socket():
        raise BadInput(f"{path} is there already and is no socket: give another --socket")


@contextmanager
def listening(path: Path) -> Iterator[socket.socket]:
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            if path.parent == DEFAULT_SOCKET.parent:
                path.parent.mkdir(exist_ok=True)
            ours = _bind(listener, path)
        except OSError as error:
            raise Trouble(
                f"cannot listen at {path} ({error.strerror}): run it as a service, with "
                "--print-unit; or set ROHM_BACKLIGHT_SOCKET to a path in a folder of your own"
            ) from error
        try:
            listener.setblocking(False)
            yield listener
        finally:
            with suppress(OSError):
                if os.path.samestat(ours, path.stat()):  # else it was removed, and is another's now
                    path.unlink()


def _bind(listener: socket.socket, path: Path) -> os.stat_result:
    with ExitStack() as stack:
        folder = os.open(path.parent, os.O_RDONLY | os.O_DIRECTORY)
        stack.callback(os.close, folder)
        fcntl.flock(folder, fcntl.LOCK_EX)  # of two servers that start at once, one goes first
        if path.is_socket():
            if _is_live(path):
                raise Trouble(
                    f"`serve` is running at {path} already: stop it, or give another --socket"
                )
            path.unlink()
        listener.bind(str(path))
        path.chmod(_OWNER_AND_GROUP)  # nobody can connect before it listens
        listener.listen(socket.SOMAXCONN)
        return path.stat()


def _is_live(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        try:
            probe.connect(str(path))
        except (ConnectionRefusedError, FileNotFoundError):
            return False
        except BlockingIOError:  # its queue is full
            pass
    return True
