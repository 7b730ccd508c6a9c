"""Boots the emulated Pico, and runs code on it."""

import os
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from mpremote.transport import TransportError  # type: ignore[import-untyped]
from mpremote.transport_serial import SerialTransport  # type: ignore[import-untyped]

from .images import DOWNLOADED, ROOT, Firmware, FirmwareError, boot_rom, flash_image, system_tool

EMULATOR = Path(__file__).parent / "emulator/pico.js"
NODE_MODULES = ROOT / "build/emulator/node_modules"
PATIENCE_SECONDS = 900  # of the computer's time, for one boot and all that runs on it
STOPPED = f"The emulated Pico halted, or was stopped after {PATIENCE_SECONDS} s."


class ScriptError(FirmwareError):
    """Code on the Pico raised an exception, or never finished."""


def copy_to(folder: Path, *sources: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        if source.is_dir():
            host_only = shutil.ignore_patterns("__pycache__", "*.pyi", "py.typed")
            shutil.copytree(source, folder / source.name, ignore=host_only)
        else:
            shutil.copy(source, folder)


def fill_drive(drive: Path, firmware: Firmware, lib: Path) -> None:
    """Put in `drive` what a user would: the drivers' source, the board file, and asyncio."""
    copy_to(drive / "lib", lib / "rohm_backlight")
    shutil.copy(firmware.board_file, drive / "wiring.py")
    if firmware.platform == "CircuitPython":
        copy_to(drive / "lib", DOWNLOADED / "asyncio", DOWNLOADED / "adafruit_ticks.py")


@contextmanager
def boot(firmware: Firmware, drive: Path, wires: Path | None = None) -> Iterator[str]:
    """Power a Pico that holds `drive`'s files, and yield its serial port as mpremote names it.

    With `wires`, every change of a pin is in that file afterwards.
    """
    with tempfile.TemporaryDirectory() as folder:
        rom, flash = Path(folder, "rom.bin"), Path(folder, "flash.bin")
        rom.write_bytes(boot_rom())
        flash.write_bytes(flash_image(firmware, drive))
        with subprocess.Popen(
            [system_tool("node", "Node.js"), EMULATOR, rom, flash, *([wires] if wires else [])],
            env=os.environ | {"NODE_PATH": str(NODE_MODULES)},
            stdin=subprocess.PIPE,  # leaving this block closes it, which ends the emulator
            stdout=subprocess.PIPE,
            text=True,
        ) as emulator:
            assert emulator.stdout
            watchdog = threading.Timer(PATIENCE_SECONDS, emulator.kill)
            watchdog.start()
            try:
                port = emulator.stdout.readline().strip()
                if not port.isdigit():
                    raise FirmwareError(f"{firmware} did not start on the emulator. {port}")
                yield f"socket://127.0.0.1:{port}"
            finally:
                watchdog.cancel()
    if emulator.returncode:
        raise ScriptError(STOPPED)


def execute(port: str, code: str) -> str:
    """Run `code` on the Pico at `port`, and return what it prints."""
    try:
        with closing(SerialTransport(port)) as repl:
            repl.enter_raw_repl(soft_reset=False, timeout_overall=PATIENCE_SECONDS)
            printed, traceback = repl.exec_raw(code, timeout=None)
    except (OSError, TransportError) as error:
        raise ScriptError(f"{STOPPED} ({error})") from error
    if traceback:
        raise ScriptError((printed + traceback).decode().strip())
    return str(printed.decode().replace("\r\n", "\n"))
