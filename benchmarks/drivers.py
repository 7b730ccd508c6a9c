"""The drivers' size, speed and allocation, beside their peers'."""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from interpreters import INTERPRETERS, ROOT, locate, run_script
from rows import Row

from rohm_backlight import BD1606MVV, BD6583MUV
from rohm_backlight_mock import Bench
from rohm_backlight_mock.events import DutyWrite

SCRIPTS = ROOT / "benchmarks/on_micropython"
PEER_PACKAGES = ("adafruit_aw9523", "adafruit_bus_device", "adafruit_register")
TARGET_BYTECODE_BYTES = 7_500
# The target gives way to plain code, so missing it fails nothing. Growing past these does.
PRESENT_BYTECODE_BYTES = {"BD1606MVV": 8_937, "BD6583MUV": 11_261, "BD6586MUV": 11_282}


def compile_all(folder: Path) -> None:
    """Fill `folder` with the bytecode of the drivers and of Adafruit's AW9523 driver."""
    shutil.copytree(ROOT / "lib/rohm_backlight", folder / "rohm_backlight")
    for name in PEER_PACKAGES:
        spec = importlib.util.find_spec(name)
        assert spec
        assert spec.origin
        if spec.submodule_search_locations:
            shutil.copytree(Path(spec.origin).parent, folder / name)
        else:
            shutil.copy(spec.origin, folder)
    mpy_cross = Path(sys.executable).parent / "mpy-cross"
    for source in folder.rglob("*.py"):
        subprocess.run([mpy_cross, source.relative_to(folder)], cwd=folder, check=True)
        source.unlink()
    (folder / "digitalio.py").touch()  # built into CircuitPython, so not counted


def footprint(folder: Path, part: str) -> tuple[int, str]:
    heap, *files = run_script("unix", SCRIPTS / "footprint.py", folder, argument=part)
    compiled = [Path(file).with_suffix(".mpy") for file in files if file]
    imported, built = map(int, heap.split())
    size = sum(file.stat().st_size for file in compiled if file.exists())
    return size, f"{imported:,} B, {built:,} B"


def size_rows(folder: Path) -> list[Row]:
    peer_size, peer_heap = footprint(folder, "AW9523")
    ours = {part: footprint(folder, part) for part in PRESENT_BYTECODE_BYTES}
    rows: list[Row] = []
    for part, (size, _) in ours.items():
        verdict = "met" if size <= TARGET_BYTECODE_BYTES else "missed"
        title = f"Bytecode, {part} (target {TARGET_BYTECODE_BYTES:,} B)"
        rows.append((title, f"{size:,} B: {verdict}", f"AW9523: {peer_size:,} B", None))
        if size > (present := PRESENT_BYTECODE_BYTES[part]):
            rows.append((f"Bytecode, {part}, has grown", f"by {size - present:,} B", "", False))
    return rows + [
        (f"Heap imported, and lit: {part}", heap, f"AW9523: {peer_heap}", None)
        for part, (_, heap) in ours.items()
    ]


def allocation_row(interpreter: str) -> Row:
    control, *lines = run_script(interpreter, SCRIPTS / "allocation.py")
    count = sum(line.endswith("True") for line in lines)
    ok = control.endswith("True") and not count
    return f"Cases that allocate, {interpreter}", f"{count} of {len(lines)}", "", ok


def speed_rows(folder: Path) -> list[Row]:
    """These have no target: the unix port flatters a call, so `make firmware` judges speed."""
    lines = run_script("unix", SCRIPTS / "speed.py", folder)
    ns = {name: int(value) for name, value in map(str.split, lines)}
    return [
        (
            title,
            f"{ns[ours]:,} ns ({ns[ours] / ns[peer]:.1f}x)",
            f"{peer_name}: {ns[peer]:,} ns",
            None,
        )
        for title, ours, peer, peer_name in (
            ("One pair, machine port", "pair", "aw9523", "AW9523"),
            ("One pair, busio port", "pair-busio", "aw9523", "AW9523"),
            ("One duty", "duty", "bare", "bare property"),
        )
    ]


def writes_and_changes(values: list[int]) -> tuple[int, int]:
    return len(values), sum(old != new for old, new in pairwise([-1, *values]))


def jled_fade() -> list[int]:
    with patch.dict(sys.modules, pwmio=None):  # then it takes its plain-Python backend
        from jled.jled import JLed

    written: list[int] = []
    now = SimpleNamespace(ms=0)
    JLed._TIME_HAL = SimpleNamespace(
        millis=lambda: now.ms,
        ticks_add=lambda ticks, delta: ticks + delta,
        ticks_diff=lambda later, earlier: later - earlier,
        ticks_less=lambda one, other: one < other,
    )
    led = JLed(hal=SimpleNamespace(analog_write=written.append)).fade_on(1000)
    while led.update():
        now.ms += 1
    return written


def fade_rows() -> list[Row]:
    with Bench("BD1606MVV", straps={"EN": 1}) as bench:
        pair = BD1606MVV(bench.i2c()).a
        before = len(bench.transfers)
        pair.fade_to(1, 1)
        on_bus = [int.from_bytes(each.written, "big") for each in bench.transfers[before:]]
    with Bench("BD6583MUV", straps={"RSTB": 1, "PWMPOW": 1}) as bench:
        light = BD6583MUV(pwmdrv=bench.pwm("PWMDRV"))
        before = len(bench.timeline)
        light.fade_to(1, 1)
        duties = [e.wave.high_ns for e in bench.timeline[before:] if isinstance(e, DutyWrite)]
    peer = "jled: {:,} for {:,}".format(*writes_and_changes(jled_fade()))
    counts = {"a pair": writes_and_changes(on_bus), "a PWM": writes_and_changes(duties)}
    return [
        (f"Writes for changes, {name}", f"{writes:,} for {changes:,}", peer, writes == changes)
        for name, (writes, changes) in counts.items()
    ]


def measure() -> list[Row]:
    if missing := [name for name in INTERPRETERS if not locate(name)]:
        sys.exit(f"These MicroPython builds are not installed: {', '.join(missing)}")
    with tempfile.TemporaryDirectory() as name:
        compile_all(Path(name))
        rows = [*size_rows(Path(name)), *speed_rows(Path(name))]
    return [*rows, *map(allocation_row, INTERPRETERS), *fade_rows()]
