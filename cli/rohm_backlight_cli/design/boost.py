"""A boost part's figures, the parts to fit, and its limits."""

import math
from typing import Any

from rohm_backlight_mock.facts import parts

from . import resistors
from .converter import TYPICAL_HZ, Converter
from .dimming import dimming_modes
from .limits import Verdict, check_heat, check_supply

_OHMS_TIMES_MA = parts.ISET_VOLTS * parts.ISET_GAIN * 1000
_ISETL_OHMS = 47_000  # the middle one of the datasheets' five examples


def work_out(converter: Converter) -> dict[str, Any]:
    """Every figure of a design, under the names that `--json` prints."""
    given, part = converter.given, converter.given.part
    riset = _OHMS_TIMES_MA / converter.pin_ma
    standard = resistors.nearest_in_current(
        riset, _OHMS_TIMES_MA / part.most_ma, _OHMS_TIMES_MA / part.least_ma
    )
    modes = dimming_modes(converter, standard)

    verdict = Verdict()
    check_supply(verdict, given)
    _check_load(verdict, converter)
    _check_voltages(verdict, converter)
    _check_coil(verdict, converter)
    check_heat(verdict, given, converter.loss_mw())
    refusal = modes["current-driver"].get("refused")
    verdict.require("frequency", not refusal, f"No PWM mode works: {refusal}.")

    return {
        **given.figures(),
        "vout": converter.vout,
        "strings": converter.strings,
        "pins_per_string": converter.pins_per_string,
        "current_ma": converter.current_ma,
        "pwm_hz": converter.pwm_hz,
        "riset_ohms": riset,
        "riset_standard_ohms": standard,
        "standard_current_ma": _OHMS_TIMES_MA / standard * converter.pins_per_string,
        **(_coil_figures(converter) if converter.boosts else {"peak_coil_a": None}),
        "coil_uh": converter.coil_uh,
        "output_capacitors": converter.output_capacitors,
        "series_ohms": converter.stage.series_ohms,
        **(_six_channel_figures(converter) if part.has_rstb else {}),
        "led_pin_volts": max(converter.led_pin_volts()),
        "loss_mw": converter.loss_mw(),
        "dimming": modes,
        "constructor": next(mode["call"] for mode in modes.values() if "call" in mode),
        **verdict.figures(),
    }


def _coil_figures(converter: Converter) -> dict[str, Any]:
    slowest_hz = converter.stage.oscillator_hz[0]
    typical, worst_a = converter.coil_at(TYPICAL_HZ), converter.coil_at(slowest_hz).peak_a
    figures = {
        "average_coil_a": converter.average_coil_a,
        "peak_coil_a": typical.peak_a,
        "continuous": typical.continuous,
        "duty": typical.duty,
        "worst_peak_coil_a": worst_a,
        "worst_oscillator_hz": slowest_hz,
    }
    if converter.stage.switch_amps:
        least_a = converter.stage.switch_amps[0]
        return figures | {"switch_limit_a": least_a, "switch_margin_a": least_a - worst_a}
    least_volts, most_volts = parts.SENSE_VOLTS
    ohms = least_volts / worst_a
    standard = resistors.e24_at_most(ohms)
    return figures | {
        "sense_ohms": ohms,
        "sense_max_a": most_volts / ohms,
        "sense_standard_ohms": standard,
        "sense_standard_max_a": most_volts / standard,
    }


def _six_channel_figures(converter: Converter) -> dict[str, Any]:
    given = converter.given
    headroom = max(given.logic_volts - parts.RSTB_LOADED_VOLTS, 0)
    return {
        "rstb_max_ohms": headroom / parts.RSTB_MA[min(converter.pins, 6)] * 1000,
        "isetl_ohms": _ISETL_OHMS,
        "vreg_to_vbat": given.highest_vbat <= parts.MOST_VREG_VOLTS,
    }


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
    if converter.boosts and converter.given.highest_vin >= converter.lowest_vout:
        verdict.skip(
            "duty",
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


def _check_coil(verdict: Verdict, converter: Converter) -> None:
    stage, coil_uh = converter.stage, converter.coil_uh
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
    if not converter.boosts:
        return
    slowest, fastest = (converter.coil_at(hertz) for hertz in stage.oscillator_hz)
    verdict.require(
        "duty",
        fastest.duty <= stage.most_duty,
        f"The switch needs {fastest.duty:.1%} duty; it may stop at {stage.most_duty:.1%}.",
    )
    if stage.switch_amps:
        least_a = stage.switch_amps[0]
        verdict.require(
            "coil",
            slowest.peak_a <= least_a,
            f"The coil peaks at {slowest.peak_a:.3g} A; the switch may limit at {least_a:g} A.",
        )
