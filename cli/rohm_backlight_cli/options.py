"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from rohm_backlight_mock.facts import PARTS, Part, number

from .errors import bad_input
from .values import HERTZ, MICROFARADS, MILLIAMPS, OHMS, SECONDS

_DEFAULT_MAX_MA = 20
_HARDWARE = ("part_name", "wires", "bus", "max_current", "riset", "frequency", "dim", "strings")
DEFAULT_SOCKET = Path("/run/rohm-backlight/socket")
OUTPUT_FILE = click.Path(dir_okay=False, path_type=Path)


def complete_part(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    """The part names that a shell offers."""
    return [name for name in PARTS if name.startswith(typed.upper())]


part = click.option(
    "--part",
    "part_name",
    default="BD1606MVV",
    show_default=True,
    metavar="PART",
    shell_complete=complete_part,
    help="The chip.",
)
wire = click.option(
    "--wire",
    "wires",
    multiple=True,
    metavar="PIN=GPIO",
    help="A chip pin and its header pin, as in RSTB=14; or PIN=high or PIN=low if it is tied. "
    "A pin that is not named is tied to the level that lights the chip.",
)
pair = click.option("--pair", metavar="A|B|C", help="BD1606MVV: only this pair of LEDs.")
bus = click.option(
    "--bus", type=click.IntRange(0), default=1, show_default=True, help="N of /dev/i2c-N."
)
max_current = click.option(
    "--max-current",
    type=MILLIAMPS,
    help=f"BD1606MVV: the current of one LED at 100%, up to 32 mA.  [default: {_DEFAULT_MAX_MA}]",
)
riset = click.option("--riset", type=OHMS, help="Boost parts: the ISET resistor.  [default: 24k]")
risetl = click.option(
    "--risetl", "risetl_ohms", type=OHMS, help="The ISETL resistor, if one is fitted."
)
strings = click.option(
    "--strings", type=int, help="Six-channel parts: how many LED pins are fitted."
)
capacitor = click.option(
    "--capacitor", "capacitor_uf", type=MICROFARADS, default=1, help="BD1606MVV: C1, C2 and Cout."
)
allow = click.option("--allow", multiple=True, metavar="RULE", help="Waive this rule.")
full = click.option("--full", is_flag=True, help="Print every event; long runs are cut otherwise.")
diagram = click.option(
    "--diagram", type=OUTPUT_FILE, help="Draw a timing diagram: .png, .svg or .pdf."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, for other programs.")
socket = click.option(
    "--socket",
    type=click.Path(readable=False, path_type=Path),
    default=DEFAULT_SOCKET,
    envvar="ROHM_BACKLIGHT_SOCKET",
    help=f"Where `serve` listens.  [default: $ROHM_BACKLIGHT_SOCKET, or {DEFAULT_SOCKET}]",
)
outputs = click.option(
    "--outputs",
    metavar="LIST",
    help="BD1606MVV: the LED pins to use, as in A1,B2.  [default: those in use; without "
    "`serve`, both of a dark pair]",
)


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


for_a_change = _together(
    click.option("--fade", type=SECONDS, default=0, help="Take this long to get there."),
    click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors."),
    socket,
    bus,
    max_current,
    part,
    wire,
)
for_a_boost_part = _together(
    riset,
    click.option("--frequency", type=HERTZ, help="Boost parts: of the PWM.  [default: 200]"),
    click.option(
        "--dim",
        metavar="PIN",
        help="Boost parts: the pin with the PWM.  [default: PWMDRV or PWM, if wired]",
    ),
    click.option(
        "--strings",
        type=int,
        help="BD6586MUV: how many to light.  [default: the most that the wiring allows]",
    ),
)


def names_hardware() -> bool:
    """Whether the command line describes hardware of its own, and so is not for a server."""
    context = click.get_current_context()
    sources = map(context.get_parameter_source, _HARDWARE)
    return any(source not in (None, ParameterSource.DEFAULT) for source in sources)


def full_ma(pump: Part, max_current: float | None) -> float:
    """What 100% means on the BD1606MVV: --max-current, rounded down to a step."""
    with bad_input():
        limit = number("--max-current", max_current or _DEFAULT_MAX_MA, pump.least_ma, pump.most_ma)
    return int(limit * 2) / 2
