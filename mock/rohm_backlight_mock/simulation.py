"""Runs an unmodified board script against a bench."""

import sys
import time
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any
from unittest.mock import patch

from .bench import Bench
from .circuit import Circuit
from .clock import CLOCK, VIRTUAL
from .clock.patching import apply_patches, make_module, supplying
from .events import SECOND, Violation, span
from .facts import Wiring, find_part, header_name, number
from .fakes import hardware
from .running.modules import board_habits, guess_platform, modules_for
from .running.watch import Watch, idle


@dataclass(frozen=True)
class Run:
    """What `simulate` saw.

    `crash` is the script's traceback, if it raised. `stopped` is whether it was still
    running at the time limit. `miswired` is whether it drove pins of which none reached
    the chip. `notes` say what was assumed, and what looks wrong in the wiring.
    """

    bench: Bench
    crash: str | None
    stopped: bool
    miswired: bool
    notes: list[str]

    @property
    def violations(self) -> list[Violation]:
        return self.bench.violations

    @property
    def ok(self) -> bool:
        """Whether the script reached the chip, and neither crashed nor broke a rule."""
        return not (self.crash or self.miswired or self.violations)


def _run(path: Path, circuit: Circuit, seconds: float) -> tuple[str | None, bool]:
    """Run the script. Return its traceback if it crashed, and whether it was stopped."""
    watch = Watch(path.parent, circuit)
    main = make_module("__main__", __file__=str(path))
    patches = [
        *watch.patches(),
        (sys, "path", [str(path.parent), str(path.parent / "lib"), *sys.path]),
        (sys, "argv", [str(path)]),
        (sys, "dont_write_bytecode", True),
        (time, "perf_counter", VIRTUAL["monotonic"]),
        (time, "perf_counter_ns", VIRTUAL["monotonic_ns"]),
        (CLOCK, "alarms", {}),
        (CLOCK, "limit_ns", CLOCK.now_ns + round(seconds * SECOND)),
        # The script is unwound after the limit, and must move no more wires.
        (CLOCK, "on_limit", lambda: setattr(circuit, "frozen", True)),
        (circuit, "locate", watch.locate),
    ]
    errors: list[BaseException] = []
    with ExitStack() as stack:
        stack.enter_context(supplying(modules_for(circuit.platform) | {"__main__": main}))
        apply_patches(stack, patches + board_habits(circuit.platform, stack))
        try:
            exec(watch.compile(str(path)), vars(main))
            if CLOCK.alarms:  # a board's timers outlive its script
                idle()
        except (Exception, SystemExit) as error:
            if not circuit.frozen and (isinstance(error, Exception) or error.code):
                errors.append(error)
        finally:
            for name in watch.modules:  # they hold this run's pins
                sys.modules.pop(name, None)
        errors += watch.background_errors()
        circuit.finish()
        stopped, circuit.frozen = circuit.frozen, True
    return "".join(map(watch.describe, errors)) or None, stopped


def simulate(
    script: str | PathLike[str],
    part: str,
    wires: Mapping[str, object] | None = None,
    *,
    platform: str | None = None,
    seconds: float = 10,
    timer_bits: int | None = None,
    notch: bool = False,
    dac_bits: int | None = None,
    **bench_options: Any,
) -> Run:
    """Run a MicroPython, CircuitPython or Raspberry Pi script on a model of `part`.

    :param wires: chip pins and their header pins, such as `{"RSTB": 14, "PWMPOW": "high"}`
    :param platform: by default, what the script's imports suggest
    :param seconds: the span of virtual time after which the script is stopped
    :param timer_bits: with `notch`, the board's PWM timers, as in `Bench.pwm`
    :param dac_bits: the resolution of the DAC on ISET, as in `Bench.dac`
    :param bench_options: further arguments of `Bench`, such as `riset_ohms` or `allow`
    """
    path = Path(script).resolve()
    number("seconds", seconds, 0)
    wiring = Wiring(find_part(part), wires or {})
    guessed = guess_platform(path)
    bench = Bench(
        part, platform=platform or guessed, straps=wiring.straps, strict=False, **bench_options
    )
    circuit = bench._circuit
    bits = hardware.timer_bits(timer_bits, notch), hardware.dac_bits(dac_bits, circuit.platform)
    nets: dict[str, hardware.Net] = {}

    def net_of(pin: object) -> hardware.Net:
        name = header_name(pin)
        if name not in nets:
            nets[name] = net = hardware.Net(circuit, wiring.chip_pins(name))
            net.notch, (net.timer_bits, net.dac_bits) = notch, bits
        return nets[name]

    with bench, patch.object(hardware, "header", net_of):
        if "VBAT" in wiring.header:
            bench.pin("VBAT")
        if "ISET" in wiring.header:
            bench.dac()
        crash, stopped = _run(path, circuit, seconds)

    notes = [f"{circuit.board.part.name} on {circuit.platform}: {wiring}."]
    if unused := [name for name in wiring.header.values() if name not in nets]:
        notes.append(f"The script never used pin {', '.join(dict.fromkeys(unused))}.")
    if loose := [name for name, net in nets.items() if net.driven and not net.pins]:
        notes.append(f"The script drove pin {', '.join(loose)}, which is not wired to the chip.")
    if stopped:
        notes.append(f"Stopped after {span(seconds * SECOND)} of virtual time.")
    reached = bench.transfers or any(net.pins for net in nets.values())
    circuit.frozen = False
    return Run(bench, crash, stopped, bool(loose and not reached), notes)
