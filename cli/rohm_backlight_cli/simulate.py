"""`simulate`: run a board script against the mock."""

import ast
import re
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

import rohm_backlight_mock

from . import options
from .errors import BadInput, bad_input
from .pictures import refuse_to_overwrite, writing
from .progress import progress
from .values import SECONDS, VOLTS, parse_wires

if TYPE_CHECKING:
    from rohm_backlight_mock import Run

_VIOLATION, _NOT_JUDGED, _CRASH = 1, 2, 3
_INPUT = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command(short_help="Check a board script against the datasheet, on the mock.")
@click.argument("script", type=_INPUT)
@click.argument("args", nargs=-1, metavar="[-- ARGS]")
@options.part
@options.wire
@click.option(
    "--board", type=_INPUT, help="A board file, to import as `wiring`. It gives the wires."
)
@click.option(
    "--platform", metavar="NAME", help="micropython, circuitpython or linux.  [default: by imports]"
)
@click.option("--mcu", metavar="NAME", help="rp2, esp32 or esp8266.  [default: by imports]")
@click.option(
    "--stub", "stubs", multiple=True, metavar="NAME", help="Replace a module with a stand-in."
)
@click.option(
    "--assume",
    multiple=True,
    metavar="NAME=VALUE",
    help="What a stand-in's attribute or call gives, as in width=240 or fell=False.",
)
@click.option(
    "--clock",
    metavar="TIME",
    help="When the run starts: 22:30, or an ISO date and time.  [default: noon]",
)
@click.option(
    "--input",
    "inputs",
    multiple=True,
    metavar="GPIO=LEVEL[@TIME]",
    help="Drive a header pin or an ADC, as in 2=low@1.5s or 26=1.2V.",
)
@click.option(
    "--device",
    "devices",
    multiple=True,
    metavar="ADDRESS[=HEX]",
    help="Another device on the bus: 0x23 has plain registers, and 0x23=0190 always reads so.",
)
@click.option(
    "--seconds",
    type=SECONDS,
    default=10,
    show_default=True,
    help="Stop the script after this much virtual time.",
)
@options.riset
@options.risetl
@options.strings
@options.capacitor
@click.option(
    "--vbat", "vbat_volts", type=VOLTS, help="The supply.  [default: the part's typical one]"
)
@click.option(
    "--dac-bits", type=int, help="Of the DAC on ISET.  [default: 8 on MicroPython, or 16]"
)
@click.option(
    "--logic",
    "logic_volts",
    type=VOLTS,
    default=3.3,
    show_default=True,
    help="The pins' high level.",
)
@click.option("--timer-bits", type=int, help="The PWM's resolution: 10 on an ESP8266.")
@click.option("--notch", is_flag=True, help="Full duty falls a count short, as on some ESP32s.")
@options.allow
@options.full
@click.option(
    "--vcd", type=options.OUTPUT_FILE, help="Write the waveform for PulseView or GTKWave."
)
@options.diagram
@click.option("--start", type=SECONDS, default=0, help="Where the waveform and diagram begin.")
@click.option("--stop", type=SECONDS, help="Where they end.")
def simulate(
    script: Path,
    part_name: str,
    wires: tuple[str, ...],
    devices: tuple[str, ...],
    assume: tuple[str, ...],
    riset: float | None,
    full: bool,
    vcd: Path | None,
    diagram: Path | None,
    start: float,
    stop: float | None,
    **settings: Any,
) -> None:
    """Run SCRIPT, unmodified, against a model of the chip, and check it against the datasheet.

    Exits with 0 after a clean run, 1 if a rule was broken, 2 for bad options or if the
    run could not be judged, and 3 if the script crashed without breaking a rule. The default
    for --part is the one whose driver the script calls. ARGS go to a Raspberry Pi's script.

    \b
    rohm-backlight simulate main.py --part BD6583MUV --wire RSTB=14 --wire PWMDRV=16
    """
    for picture in (vcd, diagram):
        for source in (script, settings["board"]):
            refuse_to_overwrite(picture, source, "script")
    is_named = (
        click.get_current_context().get_parameter_source("part_name") != ParameterSource.DEFAULT
    )
    with bad_input(), _watching(script) as on_progress:
        run = rohm_backlight_mock.simulate(
            script,
            part_name if is_named else None,
            parse_wires(wires),
            devices=dict(map(_parse_device, devices)),
            assume=dict(map(_parse_assumption, assume)),
            riset_ohms=riset or 24_000,
            on_progress=on_progress,
            **settings,
        )
    _print(run, script, full)
    for picture, write in ((vcd, run.bench.write_vcd), (diagram, run.bench.write_diagram)):
        if picture:
            with writing(picture):
                write(picture, start=start, stop=stop)
            click.echo(f"Wrote {picture}.")
    if not run.ok:
        status = _VIOLATION if run.violations else _CRASH if run.crash else _NOT_JUDGED
        raise click.exceptions.Exit(status)


def _parse_assumption(text: str) -> tuple[str, object]:
    """A value is read as Python would read it, or else it is text."""
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals or value in ("VALUE", "[...]"):
        raise BadInput(f"--assume takes a name and its value, as in width=240, not {text!r}")
    if value.lower() in ("true", "false", "none"):
        value = value.capitalize()
    try:
        return name, ast.literal_eval(value)
    except (SyntaxError, ValueError, TypeError):
        return name, value


def _parse_device(text: str) -> tuple[int, bytes | None]:
    found = re.fullmatch(
        r"(0x[\da-f]+|[1-9]\d*)(?:=(?:0x)?((?:[\da-f]{2})+))?", "".join(text.lower().split())
    )
    if not found:
        raise BadInput(
            f"--device takes an address and perhaps bytes, as in 0x23=0190, not {text!r}"
        )
    return int(found[1], 0), bytes.fromhex(found[2]) if found[2] else None


@contextmanager
def _watching(script: Path) -> Iterator[Callable[[float], bool]]:
    """Show progress. The first Ctrl-C ends the run, where the script cannot catch it."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, before)

    def on_progress(fraction: float) -> bool:
        show(fraction)
        return interrupted

    in_main = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, interrupt) if in_main else None
    try:
        with progress(f"Simulating {script.name}") as show:
            yield on_progress
    finally:
        if in_main:
            signal.signal(signal.SIGINT, before)


def _print(run: "Run", script: Path, full: bool) -> None:
    click.echo(f"{run.notes[0]}\n\n{run.bench.report(full=full) or 'No wire moved.'}\n")
    for note in run.notes[1:]:
        click.echo(note)
    if run.crash:
        click.echo(f"The script crashed:\n{run.crash}", err=True)
    if count := len(run.violations):
        click.echo(f"{count} violation{'s' * (count > 1)}:")
    for finding in run.findings:
        when = f"at {finding.time_s:g} s"
        when = f"{finding.count} times, first {when}" if finding.count > 1 else when
        click.echo(f"  {finding.line or script.name}: {finding.rule}: {finding.message} ({when})")
    if run.ok:
        held = f" Held still: {'; '.join(run.held)}." if run.held else ""
        click.echo(f"No violations.{held}")
    for reason in ["the script crashed"] if run.crash else run.not_judged:
        click.echo(f"{'Not judged in full' if run.violations else 'Not judged'}: {reason}.")
