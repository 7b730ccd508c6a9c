"""Runs an unmodified script against a bench."""

import shlex
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any
from unittest.mock import patch

from .bench import Bench
from .clock import SESSION
from .clock.virtual import INTERRUPTED, TIME_IS_UP
from .events import SECOND, Finding, Violation, group_violations, span
from .facts import find_part, number
from .facts.inputs import read_inputs
from .fakes import hardware
from .running import board_file
from .running.guess import Sources, guess_mcu, guess_part, guess_platform
from .running.rewrite import read_source
from .running.script import run_script


@dataclass(frozen=True)
class Run:
    """What `simulate` saw.

    `crash` is the script's traceback, if it raised. `stopped` is whether it was still
    running at the time limit. `miswired` is whether it drove pins of which none reached
    the chip. `notes` say what was assumed or stood in for, and what looks wrong in the
    wiring. `not_judged` has each reason why the lack of a violation proves nothing.
    `held` is what the script looked at and never saw vary: the verdict is for that alone.
    """

    bench: Bench
    crash: str | None
    stopped: bool
    miswired: bool
    notes: list[str]
    not_judged: list[str] = field(default_factory=list)
    held: list[str] = field(default_factory=list)

    @property
    def violations(self) -> list[Violation]:
        return self.bench.violations

    @property
    def findings(self) -> list[Finding]:
        """The violations, one entry for each kind at each line, with its count and first time."""
        by_line = defaultdict(list)
        for violation in self.violations:
            by_line[violation.line].append(violation)
        findings = [each for group in by_line.values() for each in group_violations(group)]
        return sorted(findings, key=lambda finding: finding.time_s)

    @property
    def ok(self) -> bool:
        """Whether the run could be judged, and neither crashed nor broke a rule."""
        return not (self.crash or self.not_judged or self.miswired or self.violations)


def simulate(
    script: str | PathLike[str],
    part: str | None = None,
    wires: Mapping[str, object] | None = None,
    *,
    platform: str | None = None,
    seconds: float = 10,
    timer_bits: int | None = None,
    notch: bool = False,
    dac_bits: int | None = None,
    mcu: str | None = None,
    inputs: Iterable[str] = (),
    devices: Mapping[int, object] | None = None,
    board: str | PathLike[str] | None = None,
    on_progress: Callable[[float], object] | None = None,
    args: Iterable[str] = (),
    **bench_options: Any,
) -> Run:
    """Run a MicroPython, CircuitPython or Raspberry Pi script on a model of `part`.

    :param part: by default the one whose driver is called, or else the BD1606MVV
    :param wires: chip pins and their header pins, such as `{"RSTB": 14, "PWMPOW": "high"}`
    :param platform: with `mcu`, by default what the script's imports suggest
    :param seconds: the span of virtual time after which the script is stopped
    :param timer_bits: with `notch`, the board's PWM timers, as in `Bench.pwm`
    :param dac_bits: the resolution of the DAC on ISET, as in `Bench.dac`
    :param inputs: what happens to header pins, such as `["2=low@1.5s", "26=1.2V"]`
    :param devices: others on the bus, by address, each as in `Bench.attach`
    :param board: a board file, which the script imports as `wiring`; its PINS give the wires
    :param on_progress: called with the fraction of `seconds` done; a true result ends the run
    :param args: a Raspberry Pi script's own arguments
    :param bench_options: further arguments of `Bench`, such as `stubs`, `assume` or `clock`
    """
    path = Path(script).resolve()
    read_source(path)
    number("seconds", seconds, 0)
    sources = Sources(path)
    if part is None:
        part = guess_part(sources, wires or ())
    chip = find_part(part)
    board_path = Path(board).resolve() if board else board_file.default_board(path, sources, chip)
    if board_path:
        named = {str(pin).upper() for pin in wires or ()}
        from_board = board_file.wires_from(board_path, sources, chip)
        wires = {pin: from_board[pin] for pin in from_board if pin not in named} | {**(wires or {})}
    platform = platform or guess_platform(Sources(board_path) if board_path else sources)
    guessed_mcu = mcu is None
    mcu = mcu or guess_mcu(sources, board_path, platform.lower())

    options = {"strict": False, **bench_options}
    bench = Bench(chip.name, platform=platform, wires=wires or {}, mcu=mcu, **options)
    header, circuit = bench._header, bench._circuit
    arguments = shlex.split(args) if isinstance(args, str) else list(map(str, args))
    if arguments and circuit.platform != "linux":
        raise ValueError(
            f"only a Pi's script has arguments, and this one is for {circuit.platform}"
        )
    bench._reword, circuit.sets_aside_untimed = str, True
    header.notch |= notch
    if timer_bits is not None or notch:
        header.timer_bits = hardware.timer_bits(timer_bits, header.notch)
    if dac_bits is not None:
        header.dac_bits = hardware.dac_bits(dac_bits, circuit.platform)
    for address, device in (devices or {}).items():
        bench.attach(address, device)
    changes = read_inputs(inputs)

    bench._open(alone=True)  # not `with bench`, which would raise the verdict
    try:
        firmware = bench._hosted()
        for pin, level, volts, after in changes:
            bench.set_input(pin, level, after, volts=volts)
        if board_path:
            firmware.importer.substitute(board_file.MODULE, board_path)
        with patch.object(
            SESSION.clock, "on_tick", on_progress and _reporter(on_progress, seconds)
        ):
            crash, cause = run_script(firmware, path, arguments, seconds)
    finally:
        bench._close()
    if cause is None:  # or the timers would run on, past the end
        circuit.finish()
    evidence = bench._evidence()

    heading = f"{chip.name} on {circuit.platform}: {bench._chip.wiring}."
    if board_path:
        heading += f" Board file: {board_path.name}."
    if guessed_mcu and mcu:
        heading += f" Taken for an {mcu}; --mcu names another."
    elif guessed_mcu and circuit.platform == "micropython":
        heading += " Taken for an rp2, the default; --mcu names another."
    notes = ["\n".join([heading, *evidence.supply_notes()]), *evidence.notes()]
    not_judged = evidence.not_judged(stopped=cause == TIME_IS_UP)
    not_judged += filter(None, [circuit.doubt])
    if cause == TIME_IS_UP:
        notes.append(f"Stopped after {span(seconds * SECOND)} of virtual time.")
    elif cause == INTERRUPTED:
        not_judged = [f"it was interrupted after {span(circuit.board.now_ns)} of virtual time"]
    if crash:
        crash += "".join(f"{note}\n" for note in evidence.crash_notes(crash))
    stopped, miswired = cause == TIME_IS_UP, evidence.is_miswired()
    return Run(
        bench, crash, stopped, miswired, notes, not_judged, evidence.held(firmware.watch.never_ran)
    )


def _reporter(on_progress: Callable[[float], object], seconds: float) -> Callable[[], None]:
    start_ns, length_ns = SESSION.clock.now_ns, max(seconds * SECOND, 1)

    def report() -> None:
        if on_progress((SESSION.clock.now_ns - start_ns) / length_ns):
            SESSION.clock.stop(INTERRUPTED)

    return report
