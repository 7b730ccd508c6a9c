"""`design`: part values for a boost converter, and the limits that they break."""

import json
from collections.abc import Iterator
from typing import Any

import click

from rohm_backlight_mock.facts.parts import LED_PIN_VOLTS, PARTS

from . import options
from .arithmetic import Design, work_out
from .errors import BadInput
from .tables import print_table
from .values import HERTZ, MICROHENRIES, MILLIAMPS, PERCENT, VOLTS, parse_part

_COUNT = click.IntRange(1, 1000)


@click.command(context_settings={"show_default": True})
@click.argument("part_name", metavar="PART")
@click.option("--vin", type=VOLTS, required=True, help="The coil's supply, at its lowest.")
@click.option("--vbat", type=VOLTS, help="The chip's own supply, if it is not --vin.")
@click.option("--vout", type=VOLTS, help="The output voltage; or give --leds and --vf.")
@click.option("--leds", type=_COUNT, help="LEDs in each string.")
@click.option("--vf", type=VOLTS, help="One LED's forward voltage, at its highest.")
@click.option("--strings", type=_COUNT, help="Strings in use.  [default: all]")
@click.option("--current", type=MILLIAMPS, default=20, help="Of one string.")
@click.option("--inductance", type=MICROHENRIES, default=4.7, help="Of the coil.")
@click.option("--efficiency", type=PERCENT, default=85, help="As 85, 85% or 0.85.")
@click.option("--frequency", type=HERTZ, default=200, help="Of the dimming PWM.")
@click.option(
    "--logic", type=VOLTS, help="The control pins' level.  [default: 3.3, or VBAT if less]"
)
@options.as_json
def design(
    part_name: str,
    vin: float,
    vbat: float | None,
    vout: float | None,
    leds: int | None,
    vf: float | None,
    strings: int | None,
    current: float,
    inductance: float,
    efficiency: float,
    frequency: float,
    logic: float | None,
    as_json: bool,
) -> None:
    """Work out a boost part's resistors and coil currents. Exits with 1 if a limit is broken.

    \b
    rohm-backlight design BD6583MUV --vin 6 --vout 39 --strings 4 --current 20
    rohm-backlight design BD6586MUV --vin 5 --leds 6 --vf 3.2
    """
    part = parse_part(part_name)
    if not part.stage:
        boosts = ", ".join(name for name in PARTS if PARTS[name].stage)
        raise BadInput(f"the {part.name} is a charge pump, with no coil; choose from {boosts}")
    if leds and vf and not vout:
        vout = round(leds * vf + LED_PIN_VOLTS, 6)
    elif leds or vf or not vout:
        raise BadInput("give either --vout, or both --leds and --vf")
    share = efficiency if efficiency <= 1 else efficiency / 100
    if not 0.1 <= share <= 1:
        raise BadInput(f"--efficiency must be from 10% to 100%, not {share:.0%}")
    vbat = vbat or vin
    result = work_out(
        Design(
            part,
            part.stage,
            vin=vin,
            vbat=vbat,
            vout=vout,
            leds=leds,
            strings=strings or len(part.leds),
            current_ma=current,
            coil_uh=inductance,
            efficiency=share,
            pwm_hz=max(round(frequency), 1),
            logic_volts=logic or min(3.3, vbat),
        )
    )
    if as_json:
        click.echo(json.dumps(result, indent=2))
    else:
        _print(result)
    if result["broken_limits"]:
        raise click.exceptions.Exit(1)


def _ohms(ohms: float) -> str:
    if ohms < 1:
        return f"{ohms * 1000:.3g} mOhm"
    return f"{ohms:.3g} Ohm" if ohms < 999.5 else f"{ohms / 1000:.3g} kOhm"


def _rows(r: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    yield "RISET", _ohms(r["riset_ohms"]), "exact"
    yield "", _ohms(r["riset_standard_ohms"]), f"standard: {r['standard_current_ma']:.3g} mA"
    if r["peak_coil_a"]:
        flow = "continuous" if r["continuous"] else "discontinuous"
        slowest = f"at {r['worst_oscillator_hz'] / 1e6:g} MHz"
        yield "Coil, average", f"{r['average_coil_a']:.2f} A", ""
        yield "Coil, peak", f"{r['peak_coil_a']:.2f} A", f"at 1 MHz; {flow}, {r['duty']:.0%} duty"
        yield "Coil, worst peak", f"{r['worst_peak_coil_a']:.2f} A", slowest
    if "sense_ohms" in r:
        for name, kind, key in (
            ("Sense resistor", "at most", "sense"),
            ("", "standard", "sense_standard"),
        ):
            note = f"{kind}: lets up to {r[f'{key}_max_a']:.2f} A through"
            yield name, _ohms(r[f"{key}_ohms"]), note
    if "switch_margin_a" in r:
        limit = f"to the switch's lowest limit, {r['switch_limit_a']:g} A"
        yield "Current margin", f"{r['switch_margin_a']:.2f} A", limit
    if "rstb_max_ohms" in r:
        yield "RSTB resistor", _ohms(r["rstb_max_ohms"]), f"at most, from {r['logic_volts']:g} V"


def _print(r: dict[str, Any]) -> None:
    load = f"{r['strings']} x {r['current_ma']:g} mA"
    title = f"{r['part']}: {r['vin']:g} V to {r['vout']:g} V, {load}"
    print_table(title, ("Figure", "Value", "Note"), _rows(r))
    ranges = [
        (name, mode["refused"])
        if "refused" in mode
        else (
            name,
            f"{mode['min_ma']:.3g} to {mode['max_ma']:.3g} mA "
            f"({mode['max_ma'] / mode['min_ma']:.0f}:1)",
        )
        for name, mode in r["dimming"].items()
    ]
    print_table(f"The driver's dimming range at {r['pwm_hz']} Hz", ("Mode", "Range"), ranges)
    click.echo(f"light = {r['constructor']}\n")
    for broken in r["broken_limits"]:
        click.echo(f"BROKEN {broken['limit']}: {broken['message']}")
    if not r["broken_limits"]:
        click.echo("The design keeps every limit.")
