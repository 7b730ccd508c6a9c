"""`get` and `status`: read a BD1606MVV. They write nothing and touch no pin."""

import json
from typing import Any

import click

from rohm_backlight_mock.facts import parts

from . import options, registers
from .errors import BadInput
from .pi import i2c_bus
from .tables import print_table
from .values import parse_pair, parse_part


def _read_state(bus: int, max_current: float | None, part_name: str) -> dict[str, Any]:
    part = parse_part(part_name)
    if not part.has_bus:
        raise BadInput(f"the {part.name} has no bus and reports nothing; only the BD1606MVV does")
    full_ma = options.full_ma(part, max_current)
    with i2c_bus(bus) as i2c:
        return registers.decode(registers.read(i2c), full_ma)


@click.command(short_help="Print a BD1606MVV's brightness as a bare percentage.")
@options.pair
@options.bus
@options.max_current
@options.part
def get(pair: str | None, bus: int, max_current: float | None, part_name: str) -> None:
    """Print a BD1606MVV's brightness as a bare percentage: its brightest pair's, or 0 if dark."""
    chosen = parse_pair(pair)
    pairs = _read_state(bus, max_current, part_name)["pairs"]
    brightest = max(each["percent"] for name, each in pairs.items() if chosen in (None, name))
    click.echo(f"{brightest:g}")


@click.command()
@options.as_json
@options.bus
@options.max_current
@options.part
def status(as_json: bool, bus: int, max_current: float | None, part_name: str) -> None:
    """Show what a BD1606MVV's registers hold. Changes nothing."""
    state = _read_state(bus, max_current, part_name)
    if as_json:
        click.echo(json.dumps(state, indent=2))
        return
    meanings = [
        f"pair {name}: {pair['setting_ma']:g} mA, "
        + (f"{pair['percent']:g}%" if pair["outputs"] else "off")
        for name, pair in state["pairs"].items()
    ]
    outputs = " ".join(state["outputs"]) or "none"
    meanings.append(f"outputs {outputs}; pump at {state['pump_frequency_hz'] // 1000} kHz")
    values = [f"0x{value:02x}" for value in state["registers"].values()]
    print_table(
        f"BD1606MVV on bus {bus}: {state['total_ma']:g} of {parts.PUMP_BUDGET_MA} mA",
        ("Register", "Value", "Meaning"),
        zip(registers.NAMES, values, meanings, strict=True),
    )
