"""Runs an unmodified board script against a bench."""

import runpy
import sys
import time
import traceback
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from types import FrameType
from typing import Any
from unittest.mock import patch

from .bench import Bench
from .circuit import TimeUp
from .clock import CLOCK, VIRTUAL, supplying
from .events import MS, SECOND, Violation, span
from .fakes.hardware import Net, header
from .modules import guess_platform, modules_for
from .names import number
from .parts import find_part
from .wiring import Wiring, header_name

# A loop that neither sleeps nor looks at a clock must still reach the time limit.
_FREE_LINES = 10_000
_LINES_A_MILLISECOND = 50


@dataclass(frozen=True)
class Run:
    """What `simulate` saw.

    `crash` is the script's traceback, if it raised. `stopped` is whether it was still
    running at the time limit. `notes` say what was assumed, and what looks miswired.
    """

    bench: Bench
    crash: str | None
    stopped: bool
    notes: list[str]

    @property
    def violations(self) -> list[Violation]:
        return self.bench.violations

    @property
    def ok(self) -> bool:
        """Whether the script neither crashed nor broke a rule."""
        return not (self.crash or self.violations)


class _Script:
    """One run: the header that the script sees, and a watch on its lines."""

    def __init__(self, path: Path, bench: Bench, wiring: Wiring, dac_bits: int) -> None:
        self.path = path
        self.circuit = bench._circuit
        self.wiring = wiring
        self.dac_bits = dac_bits
        self.nets: dict[str, Net] = {}
        self.stopped = False
        self._own: dict[str, bool] = {}
        self._lines = self._seen_ns = 0

    def net(self, pin: object) -> Net:
        name = header_name(pin)
        if name not in self.nets:
            self.nets[name] = net = Net(self.circuit, self.wiring.chip_pins(name))
            net.dac_bits = self.dac_bits
        return self.nets[name]

    def owns(self, filename: str) -> bool:
        """Whether a file is the script, or a module that lies beside it."""
        if filename not in self._own:
            folder = self.path.parent
            path = Path(filename)
            self._own[filename] = path.is_absolute() and path.parent in (folder, folder / "lib")
        return self._own[filename]

    def locate(self) -> str | None:
        frame: FrameType | None = sys._getframe()
        while frame and not self.owns(frame.f_code.co_filename):
            frame = frame.f_back
        return frame and f"{Path(frame.f_code.co_filename).name}:{frame.f_lineno}"

    def trace(self, frame: FrameType, event: str, _: object) -> Any:
        if event == "call":
            return self.trace if self.owns(frame.f_code.co_filename) else None
        if self.stopped and event == "line":
            raise TimeUp  # again, since the script caught it
        self._lines = self._lines + 1 if self._seen_ns == CLOCK.now_ns else 0
        if self._lines > _FREE_LINES and self._lines % _LINES_A_MILLISECOND == 0:
            CLOCK.wait(MS)
        self._seen_ns = CLOCK.now_ns
        return self.trace

    def stop(self) -> None:
        """Look away at the time limit, so that the unwinding script moves no wire."""
        self.stopped = True
        self.circuit.frozen = True

    def run(self, seconds: float) -> str | None:
        """Run the script, and return its traceback if it crashed."""
        folders = [str(self.path.parent), str(self.path.parent / "lib")]
        imported = set(sys.modules)
        with ExitStack() as stack:
            header.append(self.net)
            stack.callback(header.pop)
            stack.enter_context(supplying(modules_for(self.circuit.platform)))
            for target, name, value in (
                (sys, "path", folders + sys.path),
                (sys, "argv", [str(self.path)]),
                (sys, "dont_write_bytecode", True),
                (time, "perf_counter", VIRTUAL["monotonic"]),
                (time, "perf_counter_ns", VIRTUAL["monotonic_ns"]),
                (CLOCK, "limit_ns", CLOCK.now_ns + round(seconds * SECOND)),
                (CLOCK, "on_limit", self.stop),
                (self.circuit, "locate", self.locate),
            ):
                stack.enter_context(patch.object(target, name, value))
            stack.callback(self._forget_modules, imported)
            stack.callback(sys.settrace, sys.gettrace())
            try:
                sys.settrace(self.trace)
                runpy.run_path(str(self.path), run_name="__main__")
            except SystemExit as exit:
                if exit.code and not self.stopped:
                    return f"The script exited with {exit.code!r}.\n"
            except Exception as error:
                if not self.stopped:
                    return self._traceback(error)
        return None

    def _forget_modules(self, imported: set[str]) -> None:
        """Drop the script's own modules, which hold this run's pins."""
        for name in set(sys.modules) - imported:
            module = sys.modules[name]
            if module and self.owns(vars(module).get("__file__") or ""):
                del sys.modules[name]

    def _traceback(self, error: Exception) -> str:
        start = error.__traceback__
        while start and not self.owns(start.tb_frame.f_code.co_filename):
            start = start.tb_next
        return "".join(traceback.format_exception(type(error), error, start, chain=False))


def simulate(
    script: str | PathLike[str],
    part: str,
    wires: Mapping[str, object] | None = None,
    *,
    platform: str | None = None,
    seconds: float = 10,
    dac_bits: int | None = None,
    **bench_options: Any,
) -> Run:
    """Run a MicroPython, CircuitPython or Raspberry Pi script on a model of `part`.

    :param wires: chip pins and their header pins, such as `{"RSTB": 14, "PWMPOW": "high"}`
    :param platform: by default, what the script's imports suggest
    :param seconds: the span of virtual time after which the script is stopped
    :param dac_bits: the resolution of the DAC on ISET; by default as `Bench.dac`
    :param bench_options: further arguments of `Bench`, such as `riset_ohms` or `allow`
    """
    path = Path(script).resolve()
    number("seconds", seconds, 0)
    wiring = Wiring(find_part(part), wires or {})
    guessed = guess_platform(path)
    bench = Bench(
        part, platform=platform or guessed, straps=wiring.straps, strict=False, **bench_options
    )
    platform = bench._circuit.platform
    if dac_bits is None:
        dac_bits = 8 if platform == "micropython" else 16
    runner = _Script(path, bench, wiring, int(number("dac_bits", dac_bits, 1, 16)))
    with bench:
        if "VBAT" in wiring.header:
            bench.pin("VBAT")
        if "ISET" in wiring.header:
            bench.dac()
        crash = runner.run(seconds)

    notes = [f"{bench._board.part.name} on {platform}: {wiring}."]
    if unused := [name for name in wiring.header.values() if name not in runner.nets]:
        notes.append(f"The script never used pin {', '.join(dict.fromkeys(unused))}.")
    if loose := [name for name, net in runner.nets.items() if net.driven and not net.pins]:
        notes.append(f"The script drove pin {', '.join(loose)}, which is not wired to the chip.")
    if runner.stopped:
        notes.append(f"Stopped after {span(seconds * SECOND)} of virtual time.")
    return Run(bench, crash, runner.stopped, notes)
