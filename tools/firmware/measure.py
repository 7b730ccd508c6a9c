"""Measures the drivers beside Adafruit's AW9523 driver, in emulated time."""

import importlib.util
import re
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from install_mpy import compile_tree

from .images import Firmware, FirmwareError
from .pico import boot, copy_to, execute, fill_drive

ON_PICO = Path(__file__).parent / "on_pico"
LIGHTS = {"pair": "One pair's change", "chip": "All three pairs", "duty": "One duty"}

# Under CircuitPython, the most that each may take as a multiple of the peer's change.
MOST_TIMES_PEER = {"pair": 2.5, "chip": 8, "duty": 1.5}
MOST_HEAP_BYTES = 14_000
THREAD_STACK_BYTES = 3_328  # what MicroPython lets a thread use on the Pico's second core
SPARE_STACK_BYTES = 300


@dataclass(frozen=True)
class Row:
    title: str
    ours: str
    peer: str = ""
    target: str = ""
    met: bool = True
    promised: bool = False  # the manual promises it, where other targets give way to plain code

    @property
    def fails(self) -> bool:
        return self.promised and not self.met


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


def compile_in_place(folder: Path, compiler: Path) -> None:
    compile_tree(folder, folder, compiler)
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
    rows = []
    for light, title in LIGHTS.items():
        times, most = found[light] / found["peer"], MOST_TIMES_PEER[light]
        ours = f"{found[light] / 1000:.0f} us ({times:.1f}x)"
        row = Row(title, ours, f"{found['peer'] / 1000:.0f} us")
        if firmware.platform == "CircuitPython":
            row = replace(row, target=f"{most}x", met=times <= most)
        rows.append(row)
    for action, during in (("change", "200 changes"), ("fade", "a fade")):
        allocated = [found[f"{light}_{action}_bytes"] for light in LIGHTS]
        title = f"Allocation in {during}: pair, chip, duty"
        ours = ", ".join(f"{size:,} B" for size in allocated)
        rows.append(Row(title, ours, target="none", met=not any(allocated), promised=True))
    return rows


def footprint_rows(firmware: Firmware, drive: Path, form: str) -> list[Row]:
    ours, boost, peer = (
        probe(firmware, drive, f"footprint({part!r})")
        for part in ("BD1606MVV", "BD6583MUV", "AW9523")
    )
    heap = Row(f"Heap once lit, {form}", f"{ours['heap']:,} B", f"{peer['heap']:,} B")
    if firmware.platform == "CircuitPython":
        heap = replace(heap, target=f"{MOST_HEAP_BYTES:,} B", met=ours["heap"] <= MOST_HEAP_BYTES)
    times = [
        Row(f"{title}, {form}", f"{ours[name] / 1000:.0f} ms", f"{peer[name] / 1000:.0f} ms")
        for name, title in (("import", "Import"), ("lit", "Import, build and light"))
    ]
    return [
        heap,
        Row(f"Heap once lit, a boost part, {form}", f"{boost['heap']:,} B"),
        Row(
            f"Heap after a fade: pump, boost, {form}", f"{ours['faded']:,} B, {boost['faded']:,} B"
        ),
        *times,
    ]


def stack_row(firmware: Firmware, drive: Path) -> Row:
    with boot(firmware, drive) as port:
        printed = execute(port, "import stack; stack.measure()")
    (size,) = re.findall(r"stack: \d+ out of (\d+)", printed)
    needs = {call: int(size) - int(used) for call, used in re.findall(r"(\w+\.\w+) (\d+)", printed)}
    call = max(needs, key=needs.__getitem__)
    most = THREAD_STACK_BYTES - SPARE_STACK_BYTES
    title, ours = f"Stack of the deepest call: {call}", f"{needs[call]:,} B"
    return Row(title, ours, target=f"{most:,} B", met=needs[call] <= most, promised=True)


def measure(firmware: Firmware, lib: Path) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        drive = Path(folder)
        fill_drive(drive, firmware, lib)
        add_peer(drive, firmware)
        copy_to(drive, ON_PICO / "probes.py", ON_PICO / "stack.py")
        rows = change_rows(firmware, drive)
        if firmware.platform == "MicroPython":  # CircuitPython has no threads
            rows.append(stack_row(firmware, drive))
        rows += footprint_rows(firmware, drive, "from source")
        if firmware.compiler:
            compile_in_place(drive / "lib", firmware.compiler)
            rows += footprint_rows(firmware, drive, "compiled")
    return rows
