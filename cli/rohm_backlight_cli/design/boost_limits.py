"""A boost part's limits, and how far ROHM's own circuits go."""

import math

from rohm_backlight_mock.facts import parts

from . import resistors
from .converter import Converter
from .limits import Conditions, Verdict, check_heat, check_supply


def check_converter(converter: Converter) -> Verdict:
    verdict = Verdict()
    check_supply(verdict, converter.given)
    _check_supplies(verdict, converter.given)
    _check_series_resistors(verdict, converter)
    _check_load(verdict, converter)
    _check_voltages(verdict, converter)
    _check_coil(verdict, converter)
    if converter.boosts:
        _check_switch(verdict, converter)
    check_heat(verdict, converter.given, converter.loss_mw())
    return verdict


def _check_supplies(verdict: Verdict, given: Conditions) -> None:
    verdict.doubt(
        "supply",
        given.highest_vin > parts.MOST_COIL_VOLTS,
        f"A coil supply of {given.highest_vin:g} V: "
        f"ROHM's circuits go up to {parts.MOST_COIL_VOLTS} V.",
    )
    verdict.doubt(
        "supply",
        given.vin < parts.LEAST_VBAT_VOLTS <= given.vbat,
        f"A coil supply of {given.vin:g} V: the datasheet has no figures "
        f"below {parts.LEAST_VBAT_VOLTS:g} V.",
    )
    verdict.doubt(
        "supply",
        given.part.has_rstb and given.vbat < parts.MOST_VREG_VOLTS < given.highest_vbat,
        f"A VBAT on both sides of {parts.MOST_VREG_VOLTS:g} V: below that ROHM joins VREG to it, "
        "and above that VREG must not be joined. Give the chip a steady supply, with --vbat.",
    )


def _check_series_resistors(verdict: Verdict, converter: Converter) -> None:
    """Each makes a divider with its pin's own pull-down."""
    logic, series = converter.given.logic_volts, converter.stage.series_ohms
    least = min(converter.given.part.logic_volts)
    left = logic * parts.LEAST_INPUT_OHMS / (parts.LEAST_INPUT_OHMS + series)
    verdict.doubt(
        "supply",
        left < least <= logic,
        f"Logic of {logic:g} V: {resistors.written(series)} in series may leave {left:.2f} V, "
        f"and a pin needs {least:g} V.",
    )


def _check_load(verdict: Verdict, converter: Converter) -> None:
    part, pin_ma = converter.given.part, converter.pin_ma
    message = f"{pin_ma:g} mA on an LED pin is outside {part.least_ma:g} to {part.most_ma:g} mA."
    needed = math.ceil(converter.current_ma / part.most_ma)
    if pin_ma > part.most_ma and needed <= len(part.leds):
        message += f" Join LED pins for each string, and give --pins-per-string {needed}."
    verdict.require("current", part.least_ma <= pin_ma <= part.most_ma, message)

    least_pins = 1 if part.has_rstb else 2
    verdict.require(
        "strings",
        least_pins <= converter.pins <= len(part.leds),
        f"It drives {least_pins} to {len(part.leds)} LED pins, not {converter.pins}.",
    )
    most_leds = converter.stage.series_leds
    verdict.require(
        "strings",
        (converter.leds or 0) <= most_leds,
        f"A string takes up to {most_leds} LEDs, not {converter.leds}.",
    )


def _check_voltages(verdict: Verdict, converter: Converter) -> None:
    vin, most_output = converter.given.vin, converter.stage.most_output_volts
    # An input above the output reaches it through the diode.
    output = max(converter.vout, converter.given.highest_vin)
    verdict.require(
        "over-voltage",
        output <= most_output,
        f"The output is {output:g} V; the chip gives up to {most_output:g} V.",
    )
    verdict.require(
        "duty",
        converter.boosts,
        f"A boost converter cannot make {converter.vout:g} V from {vin:g} V.",
    )
    verdict.doubt(
        "duty",
        converter.boosts and converter.given.highest_vin >= converter.lowest_vout,
        f"An input above the output, which can be {converter.lowest_vout:g} V: the converter "
        "then stops boosting, and the LED pins take the excess. The datasheet gives no figures "
        "for that.",
    )
    pin_volts, protection = max(converter.led_pin_volts()), parts.LED_PIN_PROTECTION_VOLTS
    verdict.require(
        "led-pin",
        pin_volts < protection,
        f"The lowest string leaves {pin_volts:.3g} V on its LED pin; protection can act from "
        f"{protection:g} V. Match the strings, and keep the input below them.",
    )
    if converter.spread_volts is None and converter.strings > 1:
        verdict.skip(
            "led-pin",
            f"Strings that differ: give --vf-min with --vf. They may differ by under "
            f"{protection - parts.MOST_LED_PIN_VOLTS:g} V, and each volt adds up to "
            f"{(converter.strings - 1) * converter.current_ma:g} mW of heat.",
        )
    elif converter.spread_volts is None:
        verdict.skip(
            "led-pin", "LEDs that take less, and may fall below the input: give --vf-min with --vf."
        )


def _check_coil(verdict: Verdict, converter: Converter) -> None:
    coil_uh = converter.coil_uh
    verdict.require(
        "coil",
        coil_uh > parts.COIL_ABOVE_UH,
        f"The coil must be above {parts.COIL_ABOVE_UH:g} uH, not {coil_uh:g} uH.",
    )
    verdict.require(
        "coil",
        converter.output_capacitors is not None,
        f"{coil_uh:g} uH can make the converter unstable; the datasheet gives output capacitors "
        f"for up to {max(parts.OUTPUT_CAPACITORS):g} uH.",
    )
    if converter.capacitor_uf and converter.output_capacitors:
        needed_uf = round(converter.output_capacitors * parts.OUTPUT_CAPACITOR_UF, 1)
        verdict.require(
            "capacitor",
            converter.capacitor_uf >= needed_uf,
            f"A coil of {coil_uh:g} uH needs {needed_uf:g} uF at the output, "
            f"not {converter.capacitor_uf:g} uF.",
        )
    verdict.doubt(
        "coil",
        parts.COIL_ABOVE_UH < coil_uh < parts.DESIGNED_COIL_UH,
        f"A coil of {coil_uh:g} uH: the converter is designed for {parts.DESIGNED_COIL_UH:g} uH "
        "or more, and may oscillate with less.",
    )
    most_uf = round(max(parts.OUTPUT_CAPACITORS.values()) * parts.OUTPUT_CAPACITOR_UF, 1)
    verdict.doubt(
        "capacitor",
        (converter.capacitor_uf or 0) > most_uf,
        f"More than the {most_uf:g} uF of ROHM's circuits: "
        "soft start may end before the output is charged.",
    )


def _check_switch(verdict: Verdict, converter: Converter) -> None:
    stage = converter.stage
    verdict.require(
        "duty",
        converter.worst_duty <= stage.most_duty,
        f"With losses, the switch needs {converter.worst_duty:.1%} duty; "
        f"it may stop at {stage.most_duty:.1%}.",
    )
    verdict.doubt(
        "duty",
        converter.efficiency > stage.best_efficiency,
        f"An efficiency of {converter.efficiency:.1%}: the datasheet's best is "
        f"{stage.best_efficiency:.0%}, so the real duty and currents are higher.",
    )
    if stage.switch_amps:
        peak_a, least_a = converter.worst_peak_a, min(stage.switch_amps)
        verdict.require(
            "coil",
            peak_a <= least_a,
            f"The coil peaks at {peak_a:.3g} A; the switch may limit at {least_a:g} A.",
        )
    else:
        verdict.doubt(
            "coil",
            converter.sense_ohms < parts.LEAST_SENSE_OHMS,
            f"A current limit of up to {converter.highest_limit_a:.1f} A: "
            f"ROHM's circuits stop at {max(parts.SENSE_VOLTS) / parts.LEAST_SENSE_OHMS:.1f} A, "
            f"with {resistors.written(parts.LEAST_SENSE_OHMS)}. Too high a limit makes the output "
            "overshoot, which can destroy the chip. Raise the input, or lighten the load.",
        )
