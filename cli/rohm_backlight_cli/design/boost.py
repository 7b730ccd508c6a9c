"""A boost part's figures."""

from typing import Any

from rohm_backlight_mock.facts import parts

from . import bill, resistors
from .boost_limits import check_converter
from .converter import TYPICAL_HZ, Converter
from .dimming import dimming_modes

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

    verdict = check_converter(converter)
    refusal = modes["current-driver"].get("refused")
    verdict.require("frequency", not refusal, f"No PWM mode works: {refusal}.")

    figures = {
        **given.figures(),
        "vout": converter.vout,
        "strings": converter.strings,
        "pins_per_string": converter.pins_per_string,
        "current_ma": converter.current_ma,
        "pwm_hz": converter.pwm_hz,
        "riset_ohms": riset,
        "riset_standard_ohms": standard,
        "standard_current_ma": _OHMS_TIMES_MA / standard * converter.pins_per_string,
        **(_switch_figures(converter) if converter.boosts else {"peak_coil_a": None}),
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
    return figures | {"parts": bill.listed(bill.for_boost(converter, figures))}


def _switch_figures(converter: Converter) -> dict[str, Any]:
    typical, worst_a = converter.coil_at(TYPICAL_HZ), converter.worst_peak_a
    figures = {
        "average_coil_a": converter.average_coil_a,
        "peak_coil_a": typical.peak_a,
        "continuous": typical.continuous,
        "duty": typical.duty,
        "worst_duty": converter.worst_duty,
        "most_duty": converter.stage.most_duty,
        "worst_peak_coil_a": worst_a,
        "worst_oscillator_hz": min(converter.stage.oscillator_hz),
    }
    if converter.stage.switch_amps:
        least_a = converter.stage.switch_amps[0]
        return figures | {"switch_limit_a": least_a, "switch_margin_a": least_a - worst_a}
    return figures | {
        "sense_ohms": converter.most_sense_ohms,
        "sense_max_a": max(parts.SENSE_VOLTS) / converter.most_sense_ohms,
        "sense_standard_ohms": converter.sense_ohms,
        "sense_standard_max_a": converter.highest_limit_a,
    }


def _six_channel_figures(converter: Converter) -> dict[str, Any]:
    """RSTB's resistor may leave no less than the 2.1 V of the datasheets' examples, at 100 C."""
    given = converter.given
    headroom = max(given.logic_volts - parts.RSTB_LOADED_VOLTS, 0)
    return {
        "rstb_max_ohms": headroom / parts.RSTB_MA[min(converter.pins, 6)] * 1000,
        "isetl_ohms": _ISETL_OHMS,
        "vreg_to_vbat": given.highest_vbat <= parts.MOST_VREG_VOLTS,
    }
