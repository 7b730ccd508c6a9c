"""The boost datasheets' design arithmetic.

Electrical limits come from the mock's table of parts, and dimming ranges from the drivers.
"""

import math
from dataclasses import dataclass
from typing import Any

import eseries

import rohm_backlight
from rohm_backlight.analog import AnalogDimmer
from rohm_backlight_mock import Bench
from rohm_backlight_mock.facts import parts
from rohm_backlight_mock.facts.parts import Part, Stage

_TYPICAL_HZ = 1e6
_OHMS_TIMES_MA = parts.ISET_VOLTS * parts.ISET_GAIN * 1000


@dataclass(frozen=True)
class Design:
    part: Part
    stage: Stage
    vin: float  # the coil's supply
    vbat: float
    vout: float
    leds: int | None
    strings: int
    current_ma: float
    coil_uh: float
    efficiency: float
    pwm_hz: int
    logic_volts: float

    @property
    def average_coil_a(self) -> float:
        return self.vout * self.strings * self.current_ma / 1000 / self.vin / self.efficiency


@dataclass(frozen=True)
class Coil:
    peak_a: float
    continuous: bool
    duty: float


def coil_at(design: Design, hertz: float) -> Coil:
    amps_a_second = design.vin / (design.coil_uh * 1e-6)
    continuous_on_s = (1 - design.vin / design.vout) / hertz
    on_s = math.sqrt(2 * design.average_coil_a * continuous_on_s / amps_a_second)
    if on_s > continuous_on_s:
        ripple_a = amps_a_second * continuous_on_s
        return Coil(design.average_coil_a + ripple_a / 2, True, continuous_on_s * hertz)
    # The datasheets' prose gives the full ripple here; their example, rightly, this.
    return Coil(amps_a_second * on_s, False, on_s * hertz)


def standard_riset(part: Part, ohms: float) -> float:
    """The nearest E24 or E96 value whose current the part allows."""
    least, most = _OHMS_TIMES_MA / part.most_ma, _OHMS_TIMES_MA / part.least_ma
    values = [*eseries.erange(eseries.E24, least, most), *eseries.erange(eseries.E96, least, most)]
    return float(min(values, key=lambda value: abs(1 / value - 1 / ohms)))


def _switch_limit(design: Design, worst_a: float) -> dict[str, float]:
    if design.stage.switch_amps:
        least_a = design.stage.switch_amps[0]
        return {"switch_limit_a": least_a, "switch_margin_a": least_a - worst_a}
    least_volts, most_volts = parts.SENSE_VOLTS
    ohms = least_volts / worst_a
    standard = eseries.find_less_than_or_equal(eseries.E24, ohms)
    return {
        "sense_ohms": ohms,
        "sense_max_a": most_volts / ohms,
        "sense_standard_ohms": standard,
        "sense_standard_max_a": most_volts / standard,
    }


def _dimming(design: Design, riset_ohms: float) -> dict[str, dict[str, Any]]:
    """Build the real driver in each mode on the mock, and ask it."""
    part = design.part
    extra: dict[str, int] = {} if riset_ohms == 24_000 else {"riset_ohms": round(riset_ohms)}
    if part.has_rstb:
        steady, driver, power = ["RSTB", "PWMPOW", "PWMDRV"], ["PWMDRV"], ["PWMPOW"]
    else:
        strings = min(max(design.strings, 2), 4)
        power = {4: ["EN1"], 3: ["EN2"], 2: ["EN1", "EN2"]}[strings]
        steady, driver = [*power, "PWM"], ["PWM"]
        extra = {"strings": strings} | extra

    modes: dict[str, dict[str, Any]] = {}
    for mode, pins in (("current-driver", driver), ("power", power), ("analog", [])):
        words = {pin.lower(): "timer" if pin in pins else f"{pin.lower()}_pin" for pin in steady}
        with Bench(part.name, platform="circuitpython") as bench:
            wired = {pin.lower(): bench.pin(pin) for pin in steady if pin not in pins}
            if pins:
                timer = bench.pwm("+".join(pins), design.pwm_hz)
                wired |= {pin.lower(): timer for pin in pins}
            else:
                wired["analog"], words["analog"] = AnalogDimmer(bench.dac()), "AnalogDimmer(dac)"
            try:
                light = getattr(rohm_backlight, part.name)(**wired, **extra)
            except ValueError as refusal:
                modes[mode] = {"refused": str(refusal)}
                continue
        words |= {name: f"{value:_}" for name, value in extra.items()}
        modes[mode] = {
            "min_ma": light.min_current_ma,
            "max_ma": light.max_current_ma,
            "call": f"{part.name}({', '.join(f'{name}={word}' for name, word in words.items())})",
        }
    return modes


def _broken_limits(design: Design, worst: Coil | None, most_duty: float) -> list[tuple[str, str]]:
    part, stage = design.part, design.stage
    least_strings = 1 if part.has_rstb else 2
    checks = [
        (
            "supply",
            parts.LEAST_VBAT_VOLTS <= design.vbat <= part.most_vbat,
            f"VBAT is {design.vbat:g} V; it takes {parts.LEAST_VBAT_VOLTS:g} to "
            f"{part.most_vbat:g} V. If the chip has a supply apart from the coil's, give --vbat.",
        ),
        (
            "supply",
            design.logic_volts <= design.vbat,
            f"The control pins, at {design.logic_volts:g} V, must not be above VBAT.",
        ),
        (
            "supply",
            design.logic_volts >= parts.RSTB_HIGH_VOLTS or not part.has_rstb,
            f"RSTB needs {parts.RSTB_HIGH_VOLTS:g} V, and gets {design.logic_volts:g} V.",
        ),
        (
            "current",
            part.least_ma <= design.current_ma <= part.most_ma,
            f"{design.current_ma:g} mA is outside {part.least_ma:g} to {part.most_ma:g} mA.",
        ),
        (
            "strings",
            least_strings <= design.strings <= len(part.leds),
            f"It drives {least_strings} to {len(part.leds)} strings, not {design.strings}.",
        ),
        (
            "strings",
            (design.leds or 0) <= stage.series_leds,
            f"A string takes up to {stage.series_leds} LEDs, not {design.leds}.",
        ),
        (
            "over-voltage",
            design.vout < stage.over_voltage,
            f"The output is {design.vout:g} V; protection can act from {stage.over_voltage:g} V.",
        ),
        (
            "duty",
            design.vout > design.vin,
            f"A boost converter cannot make {design.vout:g} V from {design.vin:g} V.",
        ),
        (
            "duty",
            most_duty <= stage.most_duty,
            f"The switch needs {most_duty:.1%} duty; it may stop at {stage.most_duty:.1%}.",
        ),
        (
            "coil",
            design.coil_uh > parts.COIL_ABOVE_UH,
            f"The coil must be above {parts.COIL_ABOVE_UH:g} uH, not {design.coil_uh:g} uH.",
        ),
    ]
    if worst and stage.switch_amps:
        least_a = stage.switch_amps[0]
        text = f"The coil peaks at {worst.peak_a:.3g} A; the switch may limit at {least_a:g} A."
        checks.append(("coil", worst.peak_a <= least_a, text))
    return [(limit, text) for limit, holds, text in checks if not holds]


def work_out(design: Design) -> dict[str, Any]:
    """Every figure of a design, under the names that `--json` prints."""
    part = design.part
    riset = _OHMS_TIMES_MA / design.current_ma
    standard = standard_riset(part, riset)
    result: dict[str, Any] = {
        "part": part.name,
        "vin": design.vin,
        "vbat": design.vbat,
        "vout": design.vout,
        "strings": design.strings,
        "current_ma": design.current_ma,
        "pwm_hz": design.pwm_hz,
        "riset_ohms": riset,
        "riset_standard_ohms": standard,
        "standard_current_ma": _OHMS_TIMES_MA / standard,
        "peak_coil_a": None,
    }
    worst, most_duty = None, 0.0
    if design.vout > design.vin:
        typical = coil_at(design, _TYPICAL_HZ)
        worst, fastest = (coil_at(design, hertz) for hertz in design.stage.oscillator_hz)
        most_duty = fastest.duty
        result |= {
            "average_coil_a": design.average_coil_a,
            "peak_coil_a": typical.peak_a,
            "continuous": typical.continuous,
            "duty": typical.duty,
            "worst_peak_coil_a": worst.peak_a,
            "worst_oscillator_hz": design.stage.oscillator_hz[0],
            **_switch_limit(design, worst.peak_a),
        }
    if part.has_rstb:
        headroom = max(design.logic_volts - parts.RSTB_LOADED_VOLTS, 0)
        result["logic_volts"] = design.logic_volts
        result["rstb_max_ohms"] = headroom / parts.RSTB_MA[min(design.strings, 6)] * 1000

    result["dimming"] = modes = _dimming(design, standard)
    result["constructor"] = next(mode["call"] for mode in modes.values() if "call" in mode)
    broken = _broken_limits(design, worst, most_duty)
    if "refused" in modes["current-driver"]:
        broken.append(("frequency", f"No PWM mode works: {modes['current-driver']['refused']}."))
    result["broken_limits"] = [{"limit": limit, "message": text} for limit, text in broken]
    return result
