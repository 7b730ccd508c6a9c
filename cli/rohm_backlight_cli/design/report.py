"""Prints a design's figures for a person."""

from collections.abc import Iterator
from typing import Any

import click

from rohm_backlight_mock.facts import PARTS, parts

from ..tables import print_table
from .resistors import written

Figures = dict[str, Any]
Rows = Iterator[tuple[str, str, str]]


def print_boost(design: Figures) -> None:
    load = f"{design['strings']} x {design['current_ma']:g} mA"
    title = f"{design['part']}: {design['vin']:g} V to {design['vout']:g} V, {load}"
    print_table(title, ("Figure", "Value", "Note"), _boost_figures(design))
    _print_parts(design)
    print_table("Connections", ("Pin", "Goes", "Note"), _connections(design))
    print_table(
        f"The driver's dimming range at {design['pwm_hz']} Hz",
        ("Mode", "Range"),
        [(name, _range(mode)) for name, mode in design["dimming"].items()],
    )
    _warn_of_analog(design)
    _print_verdict(design)


def print_pump(design: Figures) -> None:
    title = f"{design['part']}: {design['vin']:g} V, {design['leds']} x {design['current_ma']:g} mA"
    print_table(title, ("Figure", "Value", "Note"), _pump_figures(design))
    _print_parts(design)
    _print_verdict(design)


def _print_parts(design: Figures) -> None:
    rows = [list(part.values()) for part in design["parts"]]
    print_table("Parts to fit", ("Part", "Value", "Note"), rows)


def _warn_of_analog(design: Figures) -> None:
    """The verdict is for the constructor's mode, in which ISET's tolerance does not count."""
    analog = design["dimming"]["analog"]
    limit_ma = PARTS[design["part"]].most_ma * design["pins_per_string"]
    if "refused" not in analog and analog["max_ma"] + analog["tolerance_ma"] > limit_ma:
        click.echo(
            f"Analog dimming can pass the chip's {limit_ma:g} mA. To use it, lower --current.\n"
        )


def _print_verdict(design: Figures) -> None:
    click.echo(f"light = {design['constructor']}\n")
    for each in design["unchecked"]:
        click.echo(f"Not checked, {each['limit']}: {each['reason']}")
    for each in design["broken_limits"]:
        click.echo(f"BROKEN {each['limit']}: {each['message']}")
    if design["broken_limits"]:
        return
    if design["beyond_datasheet"]:
        click.echo("The design goes beyond the datasheet, so do not count on it.")
        click.echo("It breaks no limit that was checked.")
    else:
        which = " that was checked" if design["unchecked"] else ""
        click.echo(f"The design keeps every limit{which}.")


def _range(mode: Figures) -> str:
    if "refused" in mode:
        return str(mode["refused"])
    least, most = mode["min_ma"], mode["max_ma"]
    text = f"{least:.3g} to {most:.3g} mA ({most / least:.0f}:1)"
    if "tolerance_ma" in mode:
        text += f", give or take {mode['tolerance_ma']:.1f} mA"
    return text


def _heat(design: Figures) -> Rows:
    board = f"--pcb {design['pcb']}"
    if design["rated_pcb"] != design["pcb"]:
        board = f"as on {design['rated_pcb']}; {design['pcb']} has no rating"
    yield "Chip's loss", f"{design['loss_mw']:.0f} mW", "an estimate, at full brightness"
    yield "Allowed loss", f"{design['allowed_mw']:.0f} mW", f"at {design['ambient_c']:g} C, {board}"


def _boost_figures(design: Figures) -> Rows:
    if design["peak_coil_a"]:
        flow = "continuous" if design["continuous"] else "discontinuous"
        typical = f"at 1 MHz; {flow}, {design['duty']:.0%} duty"
        slowest = f"at {design['worst_oscillator_hz'] / 1e6:g} MHz"
        yield "Coil, average", f"{design['average_coil_a']:.2f} A", ""
        yield "Coil, peak", f"{design['peak_coil_a']:.2f} A", typical
        yield "Coil, worst peak", f"{design['worst_peak_coil_a']:.2f} A", slowest
        most_duty = f"with losses; it may stop at {design['most_duty']:.1%}"
        yield "Duty, worst", f"{design['worst_duty']:.1%}", most_duty
    if "switch_margin_a" in design:
        limit = f"to the switch's lowest limit, {design['switch_limit_a']:g} A"
        yield "Current margin", f"{design['switch_margin_a']:.2f} A", limit
    protection = f"protection can act from {parts.LED_PIN_PROTECTION_VOLTS:g} V"
    yield "LED pin, highest", f"{design['led_pin_volts']:.3g} V", protection
    yield from _heat(design)
    yield from _resistor_bounds(design)
    yield "VBAT's rise", f"{parts.LEAST_RISE_US} us", "at least, if tied pins enable the chip"


def _connections(design: Figures) -> Rows:
    if PARTS[design["part"]].has_rstb:
        join = "never join VREG to this VBAT"
        if design["vreg_to_vbat"]:
            join = f"join VREG to VBAT ({parts.MOST_VREG_VOLTS:g} V at most)"
        yield "VREG", "1 uF", f"to ground; {join}"
    yield from _led_pins(design)
    yield "Tied low", "to ground", ", ".join(["TEST", *_pins_tied_low(design)])


def _pins_tied_low(design: Figures) -> list[str]:
    """The control pins that the constructor call leaves out."""
    pins = PARTS[design["part"]].pins
    return [pin for pin in pins if f"{pin.lower()}=" not in design["constructor"]]


def _resistor_bounds(design: Figures) -> Rows:
    yield "RISET, exact", written(design["riset_ohms"]), ""
    if "sense_ohms" in design:
        yield "Sense resistor", written(design["sense_ohms"]), "at most"
    if "rstb_max_ohms" in design:
        logic = f"{design['logic_volts']:g} V"
        if design["logic_volts"] >= parts.RSTB_HIGH_VOLTS:
            yield "RSTB resistor", written(design["rstb_max_ohms"]), f"at most, from {logic}"
        else:
            yield "RSTB resistor", "none", f"{logic} is too low even without one"


def _led_pins(design: Figures) -> Rows:
    part, joined = PARTS[design["part"]], design["pins_per_string"]
    count = design["strings"] * joined
    if part.has_rstb:
        used = list(part.leds[:count])
    else:
        choices = {len(lit): lit for lit in parts.SELECTION.values()}
        used = [f"LED{number}" for number in choices.get(count, ())]
    if len(used) != count:
        return  # the chip has no such choice of pins, which the verdict says
    if joined > 1:
        groups = ["+".join(used[at : at + joined]) for at in range(0, count, joined)]
        yield "Joined pins", f"{joined} a string", ", ".join(groups)
    if unused := [led for led in part.leds if led not in used]:
        yield "Unused pins", "to ground" if part.has_rstb else "open", ", ".join(unused)


def _pump_figures(design: Figures) -> Rows:
    output = f"at best, for {design['vout']:g} V; a real pump steps up sooner"
    yield "Pump ratio", f"x{design['pump_ratio']:g}", output
    yield "LED current", f"{design['total_ma']:g} mA", f"of {parts.PUMP_BUDGET_MA} mA"
    yield "Battery current", f"{design['input_ma']:.0f} mA", f"at {design['vin']:g} V"
    yield from _heat(design)
