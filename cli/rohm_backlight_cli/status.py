"""`status`: a BD1606MVV's registers, decoded. It writes nothing and touches no pin."""

import json
from typing import Any

import click

from rohm_backlight_mock.facts.parts import ADDRESS, FREQCNT, LEDPWRCNT, PUMP_BUDGET_MA, Part

from . import options
from .errors import BadInput
from .pi import i2c_bus
from .tables import print_table
from .values import parse_part

_NAMES = ("LEDACNT", "LEDBCNT", "LEDCCNT", "LEDPWRCNT")


def _decode(part: Part, registers: list[int], full_ma: float) -> dict[str, Any]:
    enabled = [led for bit, led in enumerate(part.leds) if registers[LEDPWRCNT] >> bit & 1]
    pairs: dict[str, dict[str, Any]] = {}
    for name, code in zip("ABC", registers, strict=False):
        outputs = [led for led in enabled if led.startswith(name)]
        setting_ma = ((code & 0x3F) + 1) / 2
        current_ma = setting_ma if outputs else 0.0
        pairs[name] = {
            "outputs": outputs,
            "setting_ma": setting_ma,
            "current_ma": current_ma,
            "percent": round(current_ma / full_ma * 100, 1),
        }
    return {
        "part": part.name,
        "registers": dict(zip(_NAMES, registers, strict=True)),
        "on": bool(enabled),
        "outputs": enabled,
        "pairs": pairs,
        "total_ma": sum(pair["current_ma"] * len(pair["outputs"]) for pair in pairs.values()),
        "max_current_ma": full_ma,
        "pump_frequency_hz": 250_000 if registers[LEDPWRCNT] & FREQCNT else 1_000_000,
    }


@click.command()
@options.as_json
@options.bus
@options.max_current
@options.part
def status(as_json: bool, bus: int, max_current: float | None, part_name: str) -> None:
    """Show what a BD1606MVV's registers hold. Changes nothing."""
    part = parse_part(part_name)
    if not part.has_bus:
        raise BadInput(f"the {part.name} has no bus and reports nothing; only the BD1606MVV does")
    full_ma = options.full_ma(part, max_current)
    with i2c_bus(bus) as i2c:
        registers = [i2c.read_byte_data(ADDRESS, register) for register in range(len(_NAMES))]
    state = _decode(part, registers, full_ma)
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
    print_table(
        f"BD1606MVV on bus {bus}: {state['total_ma']:g} of {PUMP_BUDGET_MA} mA",
        ("Register", "Value", "Meaning"),
        zip(_NAMES, (f"0x{value:02x}" for value in registers), meanings, strict=True),
    )
