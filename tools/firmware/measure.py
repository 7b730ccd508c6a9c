"""Measures the drivers beside Adafruit's AW9523 driver, in emulated time."""

import importlib.util
import shutil
import tempfile
from pathlib import Path

from install_mpy import compile_tree

from .images import Firmware, FirmwareError
from .pico import boot, copy_to, execute, fill_drive

PROBES = Path(__file__).parent / "on_pico/probes.py"
LIGHTS = {"pair": "One pair's change", "chip": "All three pairs", "duty": "One duty"}

# Under CircuitPython, the most that each may take as a multiple of the peer's change.
MOST_TIMES_PEER = {"pair": 2.5, "chip": 8, "duty": 1.5}
MOST_HEAP_BYTES = 14_000

# A figure's name, ours, the peer's, and whether it meets its target (None: it has none).
Row = tuple[str, str, str, bool | None]


def installed(module: str) -> Path:
    spec = importlib.util.find_spec(module)
    assert spec
    assert spec.origin
    return Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)


def add_peer(drive: Path, firmware: Firmware) -> None:
    copy_to(drive / "lib", installed("adafruit_aw9523"), installed("adafruit_register"))
    if firmware.platform == "MicroPython":  # CircuitPython has these two built in
        copy_to(drive / "lib", installed("adafruit_bus_device"))
        (drive / "lib/digitalio.py").touch()


def compile_in_place(folder: Path) -> None:
    compile_tree(folder, folder)
    for source in list(folder.rglob("*.py")):
        source.unlink()


def probe(firmware: Firmware, drive: Path, call: str) -> dict[str, int]:
    with boot(firmware, drive) as port:
        printed = execute(port, f"import probes; probes.{call}")
    return {name: int(number) for name, number in map(str.split, printed.splitlines())}


def change_rows(firmware: Firmware, drive: Path) -> list[Row]:
    found = probe(firmware, drive, "changes()")
    if not found["control_bytes"]:
        raise FirmwareError(f"{firmware} hides allocation: a new bytearray showed as none.")
    has_targets = firmware.platform == "CircuitPython"
    rows: list[Row] = []
    for light, title in LIGHTS.items():
        times = found[light] / found["peer"]
        ours, peers = (
            f"{found[light] / 1000:.0f} us ({times:.1f}x)",
            f"{found['peer'] / 1000:.0f} us",
        )
        rows.append((title, ours, peers, times <= MOST_TIMES_PEER[light] if has_targets else None))
    for action, title in (
        ("change", "Allocation in 200 changes"),
        ("fade", "Allocation in a fade"),
    ):
        allocated = [found[f"{light}_{action}_bytes"] for light in LIGHTS]
        rows.append(
            (
                f"{title}: pair, chip, duty",
                ", ".join(f"{size:,} B" for size in allocated),
                "",
                not any(allocated),
            )
        )
    return rows


def footprint_rows(firmware: Firmware, drive: Path, form: str) -> list[Row]:
    both = [probe(firmware, drive, f"footprint({part!r})") for part in ("BD1606MVV", "AW9523")]
    ours, peer = both
    has_target = firmware.platform == "CircuitPython"
    heap_met = ours["heap"] <= MOST_HEAP_BYTES if has_target else None
    rows: list[Row] = [
        (f"Heap once lit, {form}", f"{ours['heap']:,} B", f"{peer['heap']:,} B", heap_met)
    ]
    for name, title in (("import", "Import"), ("lit", "Import, build and light")):
        rows.append(
            (f"{title}, {form}", f"{ours[name] / 1000:.0f} ms", f"{peer[name] / 1000:.0f} ms", None)
        )
    return rows


def measure(firmware: Firmware, lib: Path) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        drive = Path(folder)
        fill_drive(drive, firmware, lib)
        add_peer(drive, firmware)
        shutil.copy(PROBES, drive)
        rows = change_rows(firmware, drive) + footprint_rows(firmware, drive, "from source")
        if firmware.platform == "MicroPython":  # CircuitPython cannot load mpy-cross's files
            compile_in_place(drive / "lib")
            rows += footprint_rows(firmware, drive, "compiled")
    return rows
