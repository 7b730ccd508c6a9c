"""Runs a whole script as its platform would: boot.py before it, and what outlives it after."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from unittest.mock import patch

from ..clock import SESSION
from ..clock.patches import Patches, make_module
from ..events import SECOND
from .firmware import Firmware

_UPTIME_NS = 3600 * SECOND


def boot_file(script: Path) -> Path | None:
    boot = script.with_name("boot.py")
    return boot if boot.is_file() and boot != script else None


def run_script(
    firmware: Firmware, path: Path, arguments: list[str], seconds: float
) -> tuple[str | None, str | None]:
    """Return the tracebacks, if anything crashed; and what cut the run short, if anything did."""
    errors: list[BaseException] = []
    cause = None
    firmware.use_folder(path.parent)
    with _as_main(firmware, path, arguments):
        try:
            with firmware.running(seconds) as ending:
                _boot_and_run(firmware, path)
            cause = ending.cause
        except (Exception, SystemExit) as error:
            errors.append(error)
    errors += SESSION.take_errors()
    return "".join(map(firmware.watch.describe, errors)) or None, cause


def _boot_and_run(firmware: Firmware, path: Path) -> None:
    main = vars(sys.modules["__main__"])
    boot = boot_file(path)
    if boot and firmware.platform == "micropython":
        _execute(firmware, boot, main)
    elif boot and firmware.platform == "circuitpython":  # which then starts afresh
        _execute(firmware, boot, {"__name__": "__main__"})
        firmware.importer.forget()
        for net in firmware.header.nets.values():
            net.owner = None
            net.release()
    _execute(firmware, path, main)
    if firmware.platform == "linux":
        SESSION.clock.wait_until(
            lambda: SESSION.clock.idle or not SESSION.threads.any_keeps_process_alive()
        )
    elif firmware.platform == "micropython":  # where timers, handlers and threads go on
        SESSION.clock.wait_until(lambda: SESSION.clock.idle)
    while firmware.at_exit:
        firmware.at_exit.pop()()


def _execute(firmware: Firmware, path: Path, namespace: dict[str, object]) -> None:
    try:
        firmware.importer.execute(path, namespace)
    except SystemExit as error:
        if error.code or SESSION.clock.stopped_by or firmware.watch.errors.covers_a_crash(error):
            raise


@contextmanager
def _as_main(firmware: Firmware, path: Path, arguments: list[str]) -> Iterator[None]:
    patches = Patches()
    firmware.main = make_module("__main__", __file__=str(path))
    patches.set(sys.modules, {"__main__": firmware.main})
    patches.set(sys, {"argv": [str(path), *arguments]})
    if firmware.platform == "linux":
        _set_clocks(patches, firmware.header.start)
        patches.on_undo(partial(os.chdir, Path.cwd()))
        os.chdir(path.parent)
        sys.path.insert(0, str(path.parent))
        patches.on_undo(partial(_restore_signals, {n: signal.getsignal(n) for n in signal.Signals}))
    try:
        yield
    finally:
        firmware.leftovers.undo()  # first, since the script came last
        patches.undo()


def _set_clocks(patches: Patches, start: datetime) -> None:
    """A Pi's script and its libraries get the same uptime, date and time zone on every host."""
    if hasattr(time, "tzset"):
        zone = patch.dict(os.environ, TZ="UTC")
        zone.start()
        time.tzset()
        patches.on_undo(time.tzset)
        patches.on_undo(zone.stop)
    origins = {"monotonic_ns": _UPTIME_NS, "epoch_ns": int(start.timestamp()) * SECOND}
    patches.set(SESSION.time, origins)


def _restore_signals(handlers: dict[signal.Signals, object]) -> None:
    """A script's libraries may have set some too."""
    if threading.current_thread() is threading.main_thread():
        for number, handler in handlers.items():
            if handler is not None and signal.getsignal(number) is not handler:
                signal.signal(number, handler)  # type: ignore[arg-type]
