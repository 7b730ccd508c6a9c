"""Finds the user's UF2 files, and builds what the emulated Pico's memories hold."""

import os
import re
import runpy
import shutil
import struct
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOWNLOADED = ROOT / "build/emulator/python"  # `make firmware` installs requirements.txt here

FLASH_START = 0x1000_0000
FLASH_BYTES = 2048 * 1024
MICROPYTHON_DRIVE_BYTES = 1408 * 1024
CIRCUITPYTHON_DRIVE_BYTES = 1024 * 1024

UF2_BLOCK = struct.Struct("<8s4xII12x476s4x")  # magic, address, length, data
UF2_MAGIC = b"UF2\nWQ]\x9e"

# Each platform's name for a plain Pico's file, and where to get one.
RELEASES = {
    "MicroPython": (r"RPI_PICO-\d+-v(.+)\.uf2", "https://micropython.org/download/RPI_PICO/"),
    "CircuitPython": (
        r"adafruit-circuitpython-raspberry_pi_pico-\w+-(.+)\.uf2",
        "https://circuitpython.org/board/raspberry_pi_pico/",
    ),
}


class FirmwareError(Exception):
    """Something that the run needs is missing or does not work. The message says what."""


@dataclass(frozen=True)
class Firmware:
    platform: str
    version: str
    path: Path
    compiler: Path | None = None  # an mpy-cross whose files it loads

    def __str__(self) -> str:
        return f"{self.platform} {self.version}"

    @property
    def board_file(self) -> Path:
        return ROOT / f"boards/pico_{self.platform.lower()}.py"

    @property
    def has_pull_downs(self) -> bool:
        """Whether its board file asks for a resistor to ground on each control pin."""
        return self.platform == "CircuitPython"


def find_firmware(folder: Path, platform: str, compiler: Path | None = None) -> list[Firmware]:
    pattern, address = RELEASES[platform]
    matches = [(re.fullmatch(pattern, path.name), path) for path in sorted(folder.glob("*.uf2"))]
    found = [Firmware(platform, match[1], path, compiler) for match, path in matches if match]
    if not found:
        raise FirmwareError(
            f"{folder} has no {platform} for the Pico: save a UF2 file from {address} there, "
            "under its own name."
        )
    return found


def system_tool(name: str, package: str) -> str:
    # Debian keeps mkfs.vfat off a plain user's PATH.
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin:/sbin")
    if not path:
        raise FirmwareError(f"There is no {name}: install {package}.")
    return path


def boot_rom() -> bytes:
    words = runpy.run_path(str(DOWNLOADED / "rp2040py/device/bootrom.py"))["BOOTROM_B1"]
    return struct.pack(f"<{len(words)}I", *words)


def program(uf2: Path) -> bytearray:
    """The whole flash, erased and then programmed from a UF2 file."""
    blocks = uf2.read_bytes()
    if not blocks.startswith(UF2_MAGIC) or len(blocks) % UF2_BLOCK.size:
        raise FirmwareError(f"{uf2} is not a whole UF2 file: download it again.")
    flash = bytearray(b"\xff" * FLASH_BYTES)
    for _, address, length, data in UF2_BLOCK.iter_unpack(blocks):
        offset = address - FLASH_START
        if not 0 <= offset <= FLASH_BYTES - length:
            raise FirmwareError(f"{uf2} is not for a Pico: it does not fit the flash.")
        flash[offset : offset + length] = data[:length]
    return flash


def flash_image(firmware: Firmware, drive: Path) -> bytes:
    """The firmware, and at the end of the flash a file system that holds `drive`'s files."""
    flash = program(firmware.path)
    with tempfile.TemporaryDirectory() as folder:
        image = Path(folder, "drive.img")
        if firmware.platform == "MicroPython":
            _make_littlefs(drive, image)
        else:
            _make_fat(drive, image)
        file_system = image.read_bytes()
    flash[-len(file_system) :] = file_system
    return bytes(flash)


def _make_littlefs(drive: Path, image: Path) -> None:
    sizes = ["--block-size=4096", f"--fs-size={MICROPYTHON_DRIVE_BYTES}"]
    create = [sys.executable, "-m", "littlefs", "create", str(drive), str(image), *sizes]
    subprocess.run(create, check=True, env=os.environ | {"PYTHONPATH": str(DOWNLOADED)})


def _make_fat(drive: Path, image: Path) -> None:
    mkfs, mcopy = system_tool("mkfs.vfat", "dosfstools"), system_tool("mcopy", "mtools")
    image.write_bytes(bytes(CIRCUITPYTHON_DRIVE_BYTES))
    subprocess.run([mkfs, "-F12", "-S512", image], check=True, stdout=subprocess.DEVNULL)
    subprocess.run([mcopy, "-s", "-i", image, *drive.iterdir(), "::"], check=True)
