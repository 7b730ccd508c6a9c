"""Options that several commands share."""

import click

from .values import MILLIAMPS, OHMS

part = click.option(
    "--part", "part_name", default="BD1606MVV", show_default=True, metavar="PART", help="The chip."
)
wire = click.option(
    "--wire",
    "wires",
    multiple=True,
    metavar="PIN=GPIO",
    help="A chip pin and its header pin, as in RSTB=14; or PIN=high or PIN=low if it is tied. "
    "A pin that is not named is tied to the level that lights the chip.",
)
bus = click.option(
    "--bus", type=click.IntRange(0), default=1, show_default=True, help="N of /dev/i2c-N."
)
max_current = click.option(
    "--max-current",
    type=MILLIAMPS,
    help="BD1606MVV: the current of one LED at 100%, up to 32 mA.  [default: 20]",
)
riset = click.option("--riset", type=OHMS, help="Boost parts: the ISET resistor.  [default: 24k]")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, for other programs.")
