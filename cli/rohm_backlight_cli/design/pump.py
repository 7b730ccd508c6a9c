"""The BD1606MVV's figures and limits. Its charge pump is taken to be ideal."""

from dataclasses import dataclass, replace
from typing import Any

from rohm_backlight_mock.facts import parts

from . import bill
from .limits import Conditions, Verdict, check_heat, check_supply

_REAL_MARGIN = 1.15  # our guess at how much more than the ideal pump a real one must aim for


@dataclass(frozen=True)
class Pump:
    given: Conditions
    leds: int
    vf: float
    vf_min: float | None
    current_ma: float  # of one LED, as asked for
    capacitor_uf: float

    @property
    def setting_ma(self) -> float:
        """The current that the driver makes of it: the step at or below."""
        return max(self.current_ma // parts.PUMP_STEP_MA, 1) * parts.PUMP_STEP_MA

    @property
    def total_ma(self) -> float:
        return self.leds * self.setting_ma

    @property
    def vout(self) -> float:
        return round(self.vf + parts.PUMP_PIN_VOLTS, 6)

    def reaches(self, ratio: float, vin: float) -> bool:
        return round(ratio * vin, 6) >= self.vout

    def ratio_at(self, vin: float) -> float:
        enough = [ratio for ratio in parts.PUMP_RATIOS if self.reaches(ratio, vin)]
        return min(enough, default=max(parts.PUMP_RATIOS))

    def input_ma(self, ratio: float) -> float:
        return ratio * self.total_ma + self.given.part.running_ma

    def loss_mw(self) -> float:
        """What goes in and does not reach the LEDs, at the worst input voltage.

        That is the highest one, or one just too low for a smaller ratio.
        """
        lowest, highest = self.given.vin, self.given.highest_vin
        input_mw = [highest * self.input_ma(self.ratio_at(highest))]
        for smaller, larger in zip(parts.PUMP_RATIOS, parts.PUMP_RATIOS[1:], strict=False):
            if self.reaches(smaller, highest) and not self.reaches(smaller, lowest):
                input_mw.append(self.vout / smaller * self.input_ma(larger))
        return max(max(input_mw) - (self.vf_min or self.vf) * self.total_ma, 0)


def work_out(pump: Pump) -> dict[str, Any]:
    """Every figure of a design, under the names that `--json` prints."""
    verdict = Verdict()
    check_supply(verdict, pump.given)
    _check_load(verdict, pump)
    _check_output(verdict, pump)
    check_heat(verdict, pump.given, pump.loss_mw())
    if pump.vf_min is None:
        verdict.skip(
            "heat",
            f"LEDs below {pump.vf:g} V: give --vf-min. "
            f"Each 0.1 V less adds {pump.total_ma / 10:g} mW.",
        )
    real = replace(pump, vf=pump.vf * _REAL_MARGIN, vf_min=pump.vf_min or pump.vf)
    verdict.doubt(
        "heat",
        pump.loss_mw() <= pump.given.allowed_mw < real.loss_mw(),
        f"A real pump steps up sooner, and may then lose {real.loss_mw():.0f} mW. "
        "The datasheet does not say when it does.",
    )
    ratio = pump.ratio_at(pump.given.vin)
    return {
        **pump.given.figures(),
        "vout": pump.vout,
        "leds": pump.leds,
        "current_ma": pump.setting_ma,
        "total_ma": pump.total_ma,
        "pump_ratio": ratio,
        "input_ma": pump.input_ma(ratio),
        "loss_mw": pump.loss_mw(),
        "constructor": _constructor(pump),
        **verdict.figures(),
        "parts": bill.listed(bill.for_pump(pump.given, pump.capacitor_uf)),
    }


def _constructor(pump: Pump) -> str:
    part = pump.given.part
    arguments = ["i2c", "enable=en_pin"]
    if pump.leds < len(part.leds):
        outputs = " | ".join(f"{part.name}.{led}" for led in part.leds[: pump.leds])
        arguments.append(f"outputs={outputs}")
    arguments.append(f"max_current_ma={min(pump.setting_ma, part.most_ma):g}")
    arguments.append(f"capacitor_uf={pump.capacitor_uf:g}")
    return f"{part.name}({', '.join(arguments)})"


def _check_load(verdict: Verdict, pump: Pump) -> None:
    part = pump.given.part
    verdict.require(
        "current",
        part.least_ma <= pump.current_ma <= part.most_ma,
        f"{pump.current_ma:g} mA is outside {part.least_ma:g} to {part.most_ma:g} mA.",
    )
    verdict.require(
        "strings",
        pump.leds <= len(part.leds),
        f"It drives up to {len(part.leds)} LEDs, one on each pin, not {pump.leds}.",
    )
    verdict.require(
        "budget",
        pump.total_ma <= parts.PUMP_BUDGET_MA,
        f"The LEDs take {pump.total_ma:g} mA in all; the pump gives {parts.PUMP_BUDGET_MA} mA.",
    )


def _check_output(verdict: Verdict, pump: Pump) -> None:
    # The datasheet gives no highest output, so we hold it to the highest supply.
    most = min(max(parts.PUMP_RATIOS) * pump.given.vin, pump.given.part.most_vbat)
    verdict.require(
        "output",
        pump.vout <= most,
        f"The LEDs and their pins need {pump.vout:g} V; "
        f"from {pump.given.vin:g} V, count on no more than {most:g} V.",
    )
    verdict.doubt(
        "output",
        max(parts.PUMP_RATED_VOLTS, pump.given.vin) < pump.vout <= most,
        f"Whether a real pump reaches {pump.vout:g} V under load: "
        f"the datasheet rates it at {parts.PUMP_RATED_VOLTS:g} V.",
    )
    lowest_vf = pump.vf_min or pump.vf
    verdict.require(
        "output",
        lowest_vf >= parts.PUMP_SHORT_VOLTS,
        f"The LEDs take {lowest_vf:g} V; an output below {parts.PUMP_SHORT_VOLTS:g} V "
        "counts as a short, and resets the chip.",
    )
    verdict.require(
        "capacitor",
        pump.capacitor_uf >= parts.PUMP_CAPACITOR_UF,
        f"Each capacitor needs {parts.PUMP_CAPACITOR_UF} uF, not {pump.capacitor_uf:g} uF.",
    )
    verdict.doubt(
        "capacitor",
        pump.capacitor_uf > parts.SLOW_PUMP_CAPACITOR_UF,
        f"More than the {parts.SLOW_PUMP_CAPACITOR_UF} uF of ROHM's circuits: "
        "the current that charges them may reset the chip.",
    )
