"""What `check` costs, beside sigrok-cli's PWM decoder, on 10 kHz PWM with a changing duty."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from rows import Row

HERTZ = 10_000
RATE = 24_000_000  # of the .sr
TICK_RATE = 1_000_000  # of the VCD. sigrok makes a sample of every tick, so this is kind to it
CHUNK_PERIODS = 1000
RUNS = 5
JITTER_RATE = 4_000_000
JITTER_HALF_PERIOD = 100  # in samples, which makes 20 kHz
JITTER_SECONDS = 10


def highs(seconds: int, rate: int) -> Iterator[NDArray[np.int64]]:
    """Each period's high time in samples, in chunks. It swings from 25% to 75% twice a second."""
    for first in range(0, seconds * HERTZ, CHUNK_PERIODS):
        duty = 0.5 + 0.25 * np.sin(np.arange(first, first + CHUNK_PERIODS) * 4 * np.pi / HERTZ)
        yield np.rint(duty * rate / HERTZ).astype(np.int64)


def write_session(path: Path, seconds: int) -> None:
    chunks = (np.arange(RATE // HERTZ) < chunk[:, None] for chunk in highs(seconds, RATE))
    write_samples(path, RATE, chunks)


def write_jitter(path: Path, spread: int) -> int:
    """Each high and low time is up to `spread` samples off. Returns the number of edges."""
    dice, count = np.random.default_rng(1), JITTER_RATE // JITTER_HALF_PERIOD
    levels = np.arange(count) % 2 == 0
    seconds = (dice.integers(-spread, spread + 1, count) for _ in range(JITTER_SECONDS))
    write_samples(path, JITTER_RATE, (levels.repeat(JITTER_HALF_PERIOD + off) for off in seconds))
    return JITTER_SECONDS * count - 1


def write_samples(path: Path, rate: int, chunks: Iterator[NDArray[np.bool_]]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata",
            f"[device 1]\ncapturefile=logic-1\ntotal probes=1\nsamplerate={rate} Hz\n"
            "probe1=PWMDRV\nunitsize=1\n",
        )
        for number, samples in enumerate(chunks, 1):
            archive.writestr(f"logic-1-{number}", samples.tobytes())


def write_vcd(path: Path, seconds: int) -> None:
    with path.open("w") as file:
        file.write("$timescale 1 us $end\n$var wire 1 ! PWMDRV $end\n$enddefinitions $end\n")
        rise = 0
        for chunk in highs(seconds, TICK_RATE):
            for high in chunk.tolist():
                file.write(f"#{rise}\n1!\n#{rise + high}\n0!\n")
                rise += TICK_RATE // HERTZ
        file.write(f"#{rise}\n")


def run(*command: str | Path, status_wanted: int = 0) -> tuple[float, float, bytes]:
    """A whole process's seconds, peak megabytes and output."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != status_wanted:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output.read()


def ours(path: Path, edges: int, runs: int = RUNS, status: int = 0) -> tuple[float, float]:
    """The best time and the peak memory of a check that saw every edge."""
    command = [sys.executable, "-m", "rohm_backlight_cli", "check", "--part=BD6583MUV", "--json"]
    took, megabytes, output = min(run(*command, path, status_wanted=status) for _ in range(runs))
    if json.loads(output)["pins"]["PWMDRV"]["edges"] != edges:
        sys.exit(f"check lost edges of {path.name}")
    return took, megabytes


def sigrok(path: Path) -> float | None:
    if not shutil.which("sigrok-cli"):
        return None
    form = ["-I", "vcd"] if path.suffix == ".vcd" else []
    command = [
        "sigrok-cli",
        *form,
        "-i",
        str(path),
        "-P",
        "pwm:data=PWMDRV",
        "-A",
        "pwm=duty-cycle",
    ]
    took, _, output = min(run(*command) for _ in range(RUNS))
    if output.count(b"%") < 9 * HERTZ:
        sys.exit(f"sigrok-cli did not decode {path.name}")
    return took


def jitter(path: Path) -> Row:
    """20 kHz breaks a rule, so both checks have findings to make, and exit with 1."""
    steady, ragged = (ours(path, write_jitter(path, spread), status=1)[0] for spread in (0, 40))
    figure = f"{ragged / steady:.1f}x ({ragged:.2f} s)"
    return "check: 40% jitter against none", figure, "", ragged <= 3 * steady


def measure() -> list[Row]:
    rows: list[Row] = []
    kinds = [("24 MHz .sr", ".sr", write_session, 0.5), ("VCD", ".vcd", write_vcd, 2)]
    with tempfile.TemporaryDirectory() as folder:
        for name, suffix, write, most in kinds:
            paths = {seconds: Path(folder, f"{seconds}{suffix}") for seconds in (6, 10, 60)}
            for seconds, path in paths.items():
                write(path, seconds)
            edges = {seconds: 2 * seconds * HERTZ - 1 for seconds in paths}
            (took, _), peer = ours(paths[10], edges[10]), sigrok(paths[10])
            short, _ = ours(paths[6], edges[6])
            long, megabytes = ours(paths[60], edges[60], runs=1)
            rows += [
                (
                    f"check: 10 s of PWM, {name}",
                    f"{took:.2f} s" + (f" ({took / peer:.2f}x)" if peer else ""),
                    f"{peer:.2f} s" if peer else "no sigrok-cli",
                    took <= most * peer if peer else None,
                ),
                (
                    f"check: 10x the {name}",
                    f"{long / short:.1f}x ({long:.1f} s)",
                    "",
                    long / short < 13,
                ),
                (f"check: a minute, {name}, memory", f"{megabytes:.0f} MB", "", megabytes < 300),
            ]
        rows.append(jitter(Path(folder, "jitter.sr")))
    return rows
