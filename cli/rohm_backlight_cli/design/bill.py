"""The parts to fit, each with the ratings that it takes to order one.

A rating is the least that will do. The values are the datasheets'; the margins are ours.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from rohm_backlight_mock.facts import parts

from .converter import GATE_COULOMBS, Converter
from .limits import Conditions
from .resistors import written

Rows = Iterator[tuple[str, str, str]]

_CAPACITOR_VOLTS = (10, 25, 35, 50, 63, 100)
_CAPACITOR_MARGIN = 1.5  # over the supply, since a ceramic loses capacitance near its rating
_FUSE_AMPS = (0.5, 0.75, 1, 1.5, 2, 3, 4, 5)
_FUSE_VOLTS = (24, 32, 63)
_FUSE_MARGIN = 2  # over the mean input current
_RESISTOR_WATTS = (0.125, 0.25, 0.5, 1, 2)


def listed(rows: Rows) -> list[dict[str, str]]:
    return [{"part": part, "value": value, "note": note} for part, value, note in rows]


def for_boost(converter: Converter, figures: dict[str, Any]) -> Rows:
    given = converter.given
    if converter.boosts:
        yield from _power_stage(converter)
    yield from _capacitors(converter)
    iset = "ISETH" if given.part.has_rstb else "ISET"
    riset, current = written(figures["riset_standard_ohms"]), figures["standard_current_ma"]
    yield "RISET", riset, f"1%, for {current:.3g} mA; from {iset} to ground"
    analog = "analog dimming only, with RISET to the DAC"
    yield f"{iset} to ground", written(parts.ANALOG_GROUND_OHMS), analog
    if given.part.has_rstb:
        least, most = map(written, parts.ISETL_OHMS)
        starting = f"{least} to {most}, for PWM on PWMDRV"
        yield "ISETL to ground", written(figures["isetl_ohms"]), starting
    yield "Series resistors", written(converter.stage.series_ohms), "one in each control line"
    yield "Pull-downs", "4.7 kOhm", "one on each GPIO; 2.2 kOhm against a pull-up"


def for_pump(given: Conditions, capacitor_uf: float) -> Rows:
    ceramic = _ceramic(given.highest_vin)
    yield "Cin", f"{parts.PUMP_CAPACITOR_UF} uF", ceramic
    slow = f"250 kHz needs {parts.SLOW_PUMP_CAPACITOR_UF} uF"
    yield "Cout, C1, C2", f"{capacitor_uf:g} uF", f"{ceramic}; {slow}"
    yield "SDA, SCL pull-ups", "4.7 kOhm", f"to {given.logic_volts:g} V, the level of EN"
    yield "Pull-down", "4.7 kOhm", "on EN; 2.2 kOhm against a pull-up"


def _power_stage(converter: Converter) -> Rows:
    """A start or an open string takes the current to its limit, and a short to the fuse's."""
    limit_a = converter.highest_limit_a
    fuse_a = _rating(converter.average_coil_a * _FUSE_MARGIN, _FUSE_AMPS)
    fuse_volts = _rating(converter.given.highest_vin, _FUSE_VOLTS)
    amps = f"{math.ceil(max(limit_a, fuse_a) * 10) / 10:g} A"
    yield "Coil", f"{converter.coil_uh:g} uH", f"carries {amps} without saturating"
    if converter.given.part.has_rstb:
        gate = f"fully on at {_gate(converter.given):g} V; Qg up to {GATE_COULOMBS * 1e9:g} nC"
        yield "FET", "N-channel", f"60 V, {amps}, {gate}"
        watts = _rating(max(parts.SENSE_VOLTS) * limit_a, _RESISTOR_WATTS)
        through = f"1%, {watts:g} W; lets up to {limit_a:.2f} A through"
        yield "Sense resistor", written(converter.sense_ohms), through
    yield "Diode", "Schottky", f"60 V, {max(fuse_a, 1):g} A, with peaks of {amps}"
    yield "Fuse", f"{fuse_a:g} A", f"fast, {fuse_volts:g} V; or a supply limited to {fuse_a:g} A"


def _gate(given: Conditions) -> float:
    """The gate gets VREG, and that is no more than VBAT. From 5.5 V down, the two are joined."""
    low, high = parts.FET_GATE_VOLTS
    joined = given.highest_vbat <= parts.MOST_VREG_VOLTS
    return high if given.vbat >= (high if joined else parts.MOST_VREG_VOLTS) else low


def _capacitors(converter: Converter) -> Rows:
    given = converter.given
    input_uf = 10 if given.part.has_rstb else 4.7
    yield "Input capacitor", f"{input_uf:g} uF", f"{_ceramic(given.highest_vin)}; at the coil"
    if given.own_vbat or not given.part.has_rstb:
        yield "VBAT capacitor", "1 uF", _ceramic(given.highest_vbat)
    if given.part.has_rstb:
        yield "VREG capacitor", "1 uF", _ceramic(parts.MOST_VREG_VOLTS)
    # An open string takes it to the over-voltage limit. A smaller case loses its value under bias.
    output = "ceramic, 50 V; X5R or X7R, size 1206 or larger"
    if converter.capacitor_uf:
        yield "Output capacitor", f"{converter.capacitor_uf:g} uF", output
    elif count := converter.output_capacitors:
        yield "Output capacitor", f"{count} x {parts.OUTPUT_CAPACITOR_UF:g} uF", output


def _ceramic(volts: float) -> str:
    return f"ceramic, {_rating(volts * _CAPACITOR_MARGIN, _CAPACITOR_VOLTS):g} V"


def _rating(needed: float, usual: Iterable[float]) -> float:
    return min((rating for rating in usual if rating >= needed), default=math.ceil(needed))
