"""`get` and `status`: ask a server, or read a BD1606MVV. They change nothing."""

import json
from pathlib import Path
from typing import Any

import click

from rohm_backlight_mock.facts import parts

from . import options, registers
from .bus import i2c_bus
from .errors import BadInput
from .printing import say
from .server.calls import Call, call_or
from .values import parse_pair, parse_part


def _read_chip(bus: int, max_current: float | None, part_name: str) -> dict[str, Any]:
    part = parse_part(part_name)
    if not part.has_bus:
        raise BadInput(
            f"the {part.name} has no bus and reports nothing; to ask its `serve`, leave out --part"
        )
    full_ma = options.full_ma(part, max_current)
    with i2c_bus(bus) as i2c:
        return registers.decode(registers.read(i2c), full_ma) | {"bus": bus}


@click.command(short_help="Print the brightness as a bare percentage.")
@options.pair
@options.socket
@options.bus
@options.max_current
@options.part
def get(pair: str | None, socket: Path, **hardware: Any) -> None:
    """Print the brightness as a bare percentage: the brightest pair's, or 0 if dark."""
    chosen = parse_pair(pair)

    def from_the_chip() -> Any:
        pairs = _read_chip(**hardware)["pairs"]
        return max(each["percent"] for name, each in pairs.items() if chosen in (None, name))

    say(f"{call_or(from_the_chip, Call('get', pair=chosen), socket):g}")


@click.command(short_help="Show the state of the light, as text or as JSON.")
@options.as_json
@options.socket
@options.bus
@options.max_current
@options.part
def status(as_json: bool, socket: Path, **hardware: Any) -> None:
    """Show a BD1606MVV's registers, or what `serve` gives a boost part."""
    state = call_or(lambda: _read_chip(**hardware), Call("status"), socket)
    if as_json:
        say(json.dumps(state, indent=2))
    elif "registers" in state:
        _print_registers(state)
    else:
        lit = f"{state['current_ma']:.3g} of {state['max_current_ma']:.3g} mA"
        now = f"{lit} ({state['percent']:g}%)" if state["on"] else "off"
        say(f"{state['part']}: {now}" + ", fading" * state["fading"])


def _print_registers(state: dict[str, Any]) -> None:
    from .tables import print_table  # it is slow to load, and `get` does without

    meanings = [
        f"pair {name}: {pair['setting_ma']:g} mA, "
        + (f"{pair['percent']:g}%" if pair["outputs"] else "off")
        for name, pair in state["pairs"].items()
    ]
    outputs = " ".join(state["outputs"]) or "none"
    meanings.append(f"outputs {outputs}; pump at {state['pump_frequency_hz'] // 1000} kHz")
    values = [f"0x{value:02x}" for value in state["registers"].values()]
    print_table(
        f"BD1606MVV on bus {state['bus']}: {state['total_ma']:g} of {parts.PUMP_BUDGET_MA} mA",
        ("Register", "Value", "Meaning"),
        zip(registers.NAMES, values, meanings, strict=True),
    )
