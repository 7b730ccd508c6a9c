"""Takes calls from the socket, one at a time, and waits for no caller."""

import selectors
import socket
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..signals import Stop
from .calls import decode_call, encode
from .keeper import Keeper

SILENCE_SECONDS = 5  # a caller has this long for its whole call
_LONGEST_CALL = 1024  # bytes
_MOST_CALLERS = 128  # that have not finished their call; beyond that, the oldest is dropped
_PAUSE_SECONDS = 0.005  # between the steps of a fade


@dataclass
class _Caller:
    deadline: float
    received: bytes = b""


class Loop:
    def __init__(self, listener: socket.socket, keeper: Keeper) -> None:
        self._listener = listener
        self._keeper = keeper
        self._callers: dict[socket.socket, _Caller] = {}  # the oldest first
        self._selector = selectors.DefaultSelector()

    def run(self, stop: Stop) -> None:
        """Serve until `stop` raises."""
        with self._selector:
            self._selector.register(self._listener, selectors.EVENT_READ)
            try:
                while True:
                    self._turn(stop)
            finally:
                for connection in self._callers:
                    connection.close()

    def _turn(self, stop: Stop) -> None:
        with stop.waiting():
            ready = {key.fileobj for key, _ in self._selector.select(self._wait_seconds())}
        now = time.monotonic()
        self._keeper.step()
        for connection, caller in list(self._callers.items()):
            if connection in ready:
                self._hear(connection, caller)
            elif caller.deadline <= now:
                self._forget(connection).close()
        if self._listener in ready:
            self._accept()

    def _wait_seconds(self) -> float | None:
        if self._keeper.is_fading:
            return _PAUSE_SECONDS
        deadlines = [caller.deadline for caller in self._callers.values()]
        return max(min(deadlines) - time.monotonic(), 0) if deadlines else None

    def _accept(self) -> None:
        if len(self._callers) >= _MOST_CALLERS:
            self._forget(next(iter(self._callers))).close()
        with suppress(OSError):  # it has gone again
            connection, _ = self._listener.accept()
            connection.setblocking(False)
            self._selector.register(connection, selectors.EVENT_READ)
            self._callers[connection] = _Caller(time.monotonic() + SILENCE_SECONDS)

    def _hear(self, connection: socket.socket, caller: _Caller) -> None:
        try:
            more = connection.recv(_LONGEST_CALL - len(caller.received))
        except OSError:
            more = b""
        caller.received += more
        line, is_whole, _ = caller.received.partition(b"\n")
        if is_whole and (call := decode_call(line)):
            self._keeper.take(call, partial(_answer, self._forget(connection)))
        elif is_whole or not more or len(line) >= _LONGEST_CALL:
            self._forget(connection).close()

    def _forget(self, connection: socket.socket) -> socket.socket:
        self._selector.unregister(connection)
        del self._callers[connection]
        return connection


def _answer(connection: socket.socket, answer: dict[str, Any]) -> None:
    """An answer fits the socket's buffer, so it never waits. The caller may have gone."""
    with connection, suppress(OSError):
        connection.sendall(encode(answer))
