"""`simulate`: run a board script against the mock."""

from pathlib import Path

import click

import rohm_backlight_mock

from . import options
from .errors import BadInput, bad_input
from .values import MICROFARADS, SECONDS, VOLTS, parse_wires

_VIOLATION, _CRASH = 1, 3
_MOST_LISTED = 20
_OUTPUT = click.Path(dir_okay=False, path_type=Path)


@click.command(short_help="Check a board script against the datasheet, on the mock.")
@click.argument("script", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@options.part
@options.wire
@click.option(
    "--platform", metavar="NAME", help="micropython, circuitpython or linux.  [default: by imports]"
)
@click.option(
    "--seconds",
    type=SECONDS,
    default=10,
    show_default=True,
    help="Stop the script after this much virtual time.",
)
@options.riset
@click.option("--capacitor", type=MICROFARADS, default=1, help="BD1606MVV: C1, C2 and Cout.")
@click.option("--vbat", type=VOLTS, help="The supply.  [default: the part's typical one]")
@click.option(
    "--dac-bits", type=int, help="Of the DAC on ISET.  [default: 8 on MicroPython, or 16]"
)
@click.option("--logic", type=VOLTS, default=3.3, show_default=True, help="The pins' high level.")
@click.option("--timer-bits", type=int, help="The PWM's resolution: 10 on an ESP8266.")
@click.option("--notch", is_flag=True, help="Full duty falls a count short, as on some ESP32s.")
@click.option("--allow", multiple=True, metavar="RULE", help="Waive this rule.")
@click.option("--full", is_flag=True, help="Print every event; long runs are cut otherwise.")
@click.option("--vcd", type=_OUTPUT, help="Write the waveform for PulseView or GTKWave.")
@click.option("--diagram", type=_OUTPUT, help="Draw a timing diagram: .png, .svg or .pdf.")
@click.option("--start", type=SECONDS, default=0, help="Where the waveform and diagram begin.")
@click.option("--stop", type=SECONDS, help="Where they end.")
def simulate(
    script: Path,
    part_name: str,
    wires: tuple[str, ...],
    platform: str | None,
    seconds: float,
    riset: float | None,
    capacitor: float,
    vbat: float | None,
    dac_bits: int | None,
    logic: float,
    timer_bits: int | None,
    notch: bool,
    allow: tuple[str, ...],
    full: bool,
    vcd: Path | None,
    diagram: Path | None,
    start: float,
    stop: float | None,
) -> None:
    """Run SCRIPT, unmodified, against a model of the chip, and check it against the datasheet.

    Exits with 0 after a clean run, 1 if a rule was broken, 2 for bad options, and 3
    if the script crashed without breaking one.

    \b
    rohm-backlight simulate main.py --part BD6583MUV --wire RSTB=14 --wire PWMDRV=16
    """
    for picture in (vcd, diagram):
        if picture and picture.exists() and picture.samefile(script):
            raise BadInput(f"{picture} is the script itself: choose another file to write")
    with bad_input():
        run = rohm_backlight_mock.simulate(
            script,
            part_name,
            parse_wires(wires),
            platform=platform,
            seconds=seconds,
            dac_bits=dac_bits,
            riset_ohms=riset or 24_000,
            capacitor_uf=capacitor,
            vbat_volts=vbat,
            logic_volts=logic,
            timer_bits=timer_bits,
            notch=notch,
            allow=allow,
        )
    click.echo(f"{run.notes[0]}\n\n{run.bench.report(full=full) or 'No wire moved.'}\n")
    for note in run.notes[1:]:
        click.echo(note)
    if run.crash:
        click.echo(f"The script crashed:\n{run.crash}", err=True)

    count = len(run.violations)
    click.echo(f"{count} violation{'s' * (count > 1)}:" if count else "No violations.")
    listed = run.violations if full else run.violations[:_MOST_LISTED]
    for violation in listed:
        click.echo(f"  {violation.line or script.name}: {violation}")
    if count > len(listed):
        click.echo(f"  ... and {count - len(listed)} more, which --full shows.")

    for picture, write in ((vcd, run.bench.write_vcd), (diagram, run.bench.write_diagram)):
        if picture:
            try:
                write(picture, start=start, stop=stop)
            except (ValueError, OSError, ImportError) as error:
                reason = str(error).replace("start=", "--start ").replace(", stop=", " --stop ")
                raise BadInput(f"cannot write {picture}: {reason}") from error
            click.echo(f"Wrote {picture}.")
    if count or run.crash:
        raise click.exceptions.Exit(_VIOLATION if count else _CRASH)
    if run.miswired:
        raise BadInput("none of the script's pins reached the chip: name them with --wire")
