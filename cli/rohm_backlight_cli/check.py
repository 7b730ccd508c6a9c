"""`check`: judge a logic analyser's or an oscilloscope's capture."""

import json
import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import rohm_backlight_mock

from . import options
from .errors import BadInput
from .pictures import refuse_to_overwrite, writing
from .progress import progress
from .tables import print_table
from .values import SECONDS, VOLTS, Quantity, parse_wires

if TYPE_CHECKING:
    from rohm_backlight_mock import Finding, Verdict

_BROKEN, _NOT_JUDGED = 1, 2
_WIDTH = 100
_TIME = Quantity("seconds", SECONDS.units, signed=True)  # a trigger is time 0
_RATE = Quantity(
    "Hz",
    {
        prefix + unit: scale
        for prefix, scale in {"": 1, "k": 1e3, "M": 1e6, "G": 1e9}.items()
        for unit in ("Hz", "", "S/s", "Sa/s")
    },
)


@click.command(short_help="Check a capture of a real board against the datasheet.")
@click.argument("capture", type=click.Path(path_type=Path))
@options.part
@click.option(
    "--wire",
    "wires",
    multiple=True,
    metavar="PIN=CHANNEL",
    help="A chip pin and its channel, as in RSTB=D0; or PIN=high or PIN=low if it is tied. "
    "A channel that is named after a pin, or SCL or SDA, needs none. Any other pin is unknown.",
)
@click.option("--sample-rate", type=_RATE, help="For a file that does not give it, as in 24MHz.")
@click.option("--start", type=_TIME, help="Judge from this time, on the file's own axis.")
@click.option("--stop", type=_TIME, help="Judge up to this time.")
@click.option(
    "--logic",
    "logic_volts",
    type=VOLTS,
    default=3.3,
    show_default=True,
    help="The pins' high level. A channel in volts is cut at half of it.",
)
@click.option("--vbat", "vbat_volts", type=VOLTS, help="The supply, if no channel measures it.")
@options.riset
@options.risetl
@options.strings
@options.capacitor
@click.option("--en-clears", is_flag=True, help="BD1606MVV: assume that EN low clears LEDPWRCNT.")
@options.allow
@options.full
@options.diagram
@options.as_json
def check(
    capture: Path,
    part_name: str,
    wires: tuple[str, ...],
    riset: float | None,
    full: bool,
    diagram: Path | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Judge CAPTURE, a sigrok .sr, a VCD, or a logic analyser's or an oscilloscope's CSV.

    Exits with 0 if it is clean, 1 if a rule was broken, and 2 for bad input or if
    there was nothing to judge.

    \b
    rohm-backlight check boot.sr --part BD6583MUV --wire RSTB=D0 --wire PWMDRV=D2
    """
    refuse_to_overwrite(diagram, capture, "capture")
    try:
        judge = rohm_backlight_mock.check
    except ImportError as error:
        raise BadInput(str(error)) from error
    channels = parse_wires(wires, "PIN=CHANNEL, as in RSTB=D0")
    try:
        with progress(f"Checking {capture.name}") as show:
            verdict = judge(
                capture, part_name, channels, riset_ohms=riset, progress=show, **settings
            )
    except ValueError as error:
        raise BadInput(_with_option(str(error))) from error
    if as_json:
        click.echo(json.dumps(verdict.as_dict(), indent=2))
    else:
        _print(verdict, full)
    if diagram:
        with writing(diagram):
            verdict.write_diagram(diagram)
        click.echo(f"Wrote {diagram}.", err=as_json)
    if verdict.not_judged:
        click.echo(f"Not judged: {verdict.not_judged}.", err=True)
    if not verdict.ok:
        raise click.exceptions.Exit(_BROKEN if verdict.violations else _NOT_JUDGED)


def _with_option(message: str) -> str:
    """A refusal of one of the function's arguments, under the name of its option."""
    flags = {each.name: each.opts[0] for each in check.params} | {"riset_ohms": "--riset"}
    name, _, rest = message.partition(" ")
    if name in flags and rest.startswith(("must ", "is for ")):
        return f"{flags[name]} {rest}".replace("before stop", "before --stop")
    return message


def _print(verdict: "Verdict", full: bool) -> None:
    click.echo(f"{verdict.heading}\n\n{verdict.report(full=full)}")
    rows = [
        (
            pin,
            f"{each.edges:,}",
            f"{each.hertz:.5g} Hz" if each.hertz else "-",
            _length(each.shortest_high_s),
            _length(each.shortest_low_s),
        )
        for pin, each in verdict.pins.items()
    ]
    if rows:
        print_table("", ("Pin", "Edges", "PWM", "Shortest high", "Shortest low"), rows)
    else:
        click.echo()
    currents = " ".join("?" if math.isnan(each) else f"{each:.3g}" for each in verdict.led_ma)
    for note in [f"By the model, the LEDs end at {currents} mA.", *verdict.notes]:
        click.echo(textwrap.fill(note, _WIDTH))

    by_reason: dict[str, list[str]] = {}
    for rule, reason in verdict.unchecked:
        by_reason.setdefault(reason, []).append(rule)
    _print_list("Unchecked", [f"{', '.join(rules)}: {why}" for why, rules in by_reason.items()])
    _print_list("Uncertain: the capture cannot tell", list(map(_dated, verdict.uncertain)))
    _print_list("Violations", list(map(_dated, verdict.violations)))
    if verdict.ok:
        counts = {"uncertain": len(verdict.uncertain), "unchecked": len(verdict.unchecked)}
        open_ = ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)
        click.echo(f"\nNo violations{f' ({open_})' * bool(open_)}.")


def _print_list(title: str, items: Sequence[str]) -> None:
    if items:
        click.echo(f"\n{title}:")
    for item in items:
        lines = textwrap.wrap(item, _WIDTH - 4, break_on_hyphens=False)
        click.echo("  " + "\n    ".join(lines))


def _dated(finding: "Finding") -> str:
    return f"at {finding.time_s * 1000:.3f} ms, {finding}"


def _length(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "us")
    return f"{seconds * scale:.5g} {unit}"
