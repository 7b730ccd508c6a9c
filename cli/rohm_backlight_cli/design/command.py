"""Reads `design`'s options, and hands them to the arithmetic of the part's family."""

import json
import re
from typing import Any

import click
from click.core import ParameterSource

from rohm_backlight_mock.facts import parts

from .. import options
from ..errors import BadInput
from ..values import (
    CELSIUS,
    HERTZ,
    MICROFARADS,
    MICROHENRIES,
    MILLIAMPS,
    PERCENT,
    VOLTS,
    parse_part,
)
from . import boost, pump, report
from .converter import Converter
from .limits import Conditions

_COUNT = click.IntRange(1, 1000)
_LAYERS = {"none": 0, "single": 1, "one": 1, "double": 2, "two": 2, "four": 4, "six": 6}
_BOOST_ONLY = (
    "vbat",
    "vout",
    "strings",
    "pins_per_string",
    "inductance",
    "efficiency",
    "frequency",
)


@click.command(
    short_help="Work out the parts to fit, and check the datasheet's limits.",
    context_settings={"show_default": True},
)
@click.argument("part_name", metavar="PART", shell_complete=options.complete_part)
@click.option("--vin", type=VOLTS, required=True, help="The input voltage, at its lowest.")
@click.option("--vin-max", type=VOLTS, help="The input voltage, at its highest.")
@click.option("--vbat", type=VOLTS, help="Boost parts: the chip's supply, if not the coil's.")
@click.option("--vout", type=VOLTS, help="Boost parts: the output; or give --leds and --vf.")
@click.option("--leds", type=_COUNT, help="LEDs in each string; on a BD1606MVV, in all (6).")
@click.option("--vf", type=VOLTS, help="One LED's forward voltage, at its highest.")
@click.option("--vf-min", type=VOLTS, help="One LED's forward voltage, at its lowest.")
@click.option("--strings", type=_COUNT, help="Boost parts: strings in use.  [default: all]")
@click.option(
    "--pins-per-string", type=_COUNT, default=1, help="Boost parts: LED pins joined for each."
)
@click.option("--current", type=MILLIAMPS, default=20, help="Of one string, or one LED.")
@click.option("--inductance", type=MICROHENRIES, default=4.7, help="Boost parts: of the coil.")
@click.option(
    "--capacitor", type=MICROFARADS, help="At the output, in all.  [default: what is needed]"
)
@click.option("--efficiency", type=PERCENT, default=85, help="Boost parts: as 85, 85% or 0.85.")
@click.option("--frequency", type=HERTZ, default=200, help="Boost parts: of the dimming PWM.")
@click.option(
    "--logic", type=VOLTS, help="The control pins' level.  [default: 3.3, or VBAT if less]"
)
@click.option("--ambient", type=CELSIUS, default=25, help="The air around the chip.")
@click.option(
    "--pcb",
    metavar="N-layer|none",
    default="1-layer",
    help="The board that carries heat away.",
)
@options.as_json
def design(part_name: str, as_json: bool, **typed: Any) -> None:
    """Work out the parts to fit around PART. Exits with 1 if a datasheet's limit is broken.

    \b
    rohm-backlight design BD1606MVV --vin 3.3 --vin-max 4.2 --vf 3.2
    rohm-backlight design BD6583MUV --vin 6 --vout 39 --strings 4 --current 20
    rohm-backlight design BD6586MUV --vin 5 --leds 6 --vf 3.2 --vf-min 2.9
    """
    part = parse_part(part_name)
    if typed["vin_max"] and typed["vin_max"] < typed["vin"]:
        raise BadInput("--vin-max is below --vin, which is the lowest input")
    if typed["vf_min"] and typed["vf_min"] > (typed["vf"] or 0):
        raise BadInput("--vf-min needs a --vf that is at least as high")
    given = Conditions(
        part,
        vin=typed["vin"],
        vin_max=typed["vin_max"],
        own_vbat=typed["vbat"],
        stated_logic=typed["logic"],
        ambient_c=typed["ambient"],
        layers=_layers(typed["pcb"]),
    )
    if part.stage:
        figures = boost.work_out(_converter(given, part.stage, typed))
    else:
        figures = pump.work_out(_pump(given, typed))
    if as_json:
        click.echo(json.dumps(figures, indent=2))
    elif part.stage:
        report.print_boost(figures)
    else:
        report.print_pump(figures)
    if figures["broken_limits"]:
        raise click.exceptions.Exit(1)


def _layers(pcb: str) -> int:
    """Read "2-layer", "4 layers", "4L", "2", "double-sided" or "none"."""
    count = re.sub(r"[\s_-]*(layers?|sided|l)$", "", pcb.strip().lower())
    if count in _LAYERS:
        return _LAYERS[count]
    if not re.fullmatch(r"[1-9][0-9]?", count):
        raise BadInput(f"--pcb takes none, or a count of layers such as 2-layer, not {pcb!r}")
    return int(count)


def _converter(given: Conditions, stage: parts.Stage, typed: dict[str, Any]) -> Converter:
    leds, vf, vf_min, vout = typed["leds"], typed["vf"], typed["vf_min"], typed["vout"]
    if leds and vf and not vout:
        vout = round(leds * vf + parts.LED_PIN_VOLTS, 6)
    elif leds or vf or not vout:
        raise BadInput("give either --vout, or both --leds and --vf")
    efficiency = typed["efficiency"] if typed["efficiency"] <= 1 else typed["efficiency"] / 100
    if not 0.1 <= efficiency <= 1:
        raise BadInput(f"--efficiency must be from 10% to 100%, not {efficiency:.0%}")
    joined = typed["pins_per_string"]
    return Converter(
        given,
        stage,
        vout=vout,
        leds=leds,
        spread_volts=round(leds * (vf - vf_min), 6) if vf_min else None,
        strings=typed["strings"] or max(len(given.part.leds) // joined, 1),
        pins_per_string=joined,
        current_ma=typed["current"],
        coil_uh=typed["inductance"],
        capacitor_uf=typed["capacitor"],
        efficiency=efficiency,
        pwm_hz=max(round(typed["frequency"]), 1),
    )


def _pump(given: Conditions, typed: dict[str, Any]) -> pump.Pump:
    context = click.get_current_context()
    for name in _BOOST_ONLY:
        if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            raise BadInput(
                f"--{name.replace('_', '-')} does not apply to the {given.part.name}, "
                "a charge pump with one LED on each pin: give --vf, --leds and --current"
            )
    if not typed["vf"]:
        raise BadInput(f"the {given.part.name} needs --vf, the LEDs' forward voltage")
    return pump.Pump(
        given,
        leds=typed["leds"] or len(given.part.leds),
        vf=typed["vf"],
        vf_min=typed["vf_min"],
        current_ma=typed["current"],
        capacitor_uf=typed["capacitor"] or parts.PUMP_CAPACITOR_UF,
    )
