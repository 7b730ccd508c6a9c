"""A boost converter: the datasheets' coil arithmetic, and our estimate of the chip's loss."""

import math
from dataclasses import dataclass

from rohm_backlight_mock.facts import parts

from . import resistors
from .limits import Conditions

TYPICAL_HZ = 1e6
# No datasheet gives these two; they are our assumptions.
GATE_COULOMBS = 5e-9  # of the FET outside a six-channel part
_EDGE_SECONDS = 10e-9  # of the switch inside a BD6586MUV


@dataclass(frozen=True)
class Coil:
    """The coil's current while the switch is on."""

    first_a: float
    peak_a: float
    duty: float

    @property
    def continuous(self) -> bool:
        return self.first_a > 0


@dataclass(frozen=True)
class Converter:
    given: Conditions
    stage: parts.Stage
    vout: float
    leds: int | None
    spread_volts: float | None  # between the highest string and the lowest
    strings: int
    pins_per_string: int
    current_ma: float  # of one string
    coil_uh: float
    capacitor_uf: float | None
    efficiency: float
    pwm_hz: int

    @property
    def pins(self) -> int:
        """LED pins in use."""
        return self.strings * self.pins_per_string

    @property
    def pin_ma(self) -> float:
        return self.current_ma / self.pins_per_string

    @property
    def boosts(self) -> bool:
        return self.vout > self.given.vin

    @property
    def lowest_vout(self) -> float:
        """The output, if every LED has the lowest forward voltage."""
        return round(self.vout - (self.spread_volts or 0), 6)

    @property
    def average_coil_a(self) -> float:
        watts = self.vout * self.strings * self.current_ma / 1000
        return watts / self.given.vin / self.efficiency

    @property
    def output_capacitors(self) -> int | None:
        """How many the datasheets pair with this coil; None if it is larger than they show."""
        enough = [count for uh, count in parts.OUTPUT_CAPACITORS.items() if self.coil_uh <= uh]
        return min(enough, default=None)

    def coil_at(self, hertz: float) -> Coil:
        vin, average_a = self.given.vin, self.average_coil_a
        amps_a_second = vin / (self.coil_uh * 1e-6)
        continuous_on_s = (1 - vin / self.vout) / hertz
        on_s = math.sqrt(2 * average_a * continuous_on_s / amps_a_second)
        if on_s > continuous_on_s:
            swing_a = amps_a_second * continuous_on_s / 2
            return Coil(average_a - swing_a, average_a + swing_a, continuous_on_s * hertz)
        # The datasheets' prose gives the full ripple here; their example, rightly, this.
        return Coil(0, amps_a_second * on_s, on_s * hertz)

    @property
    def worst_peak_a(self) -> float:
        return self.coil_at(min(self.stage.oscillator_hz)).peak_a

    @property
    def most_sense_ohms(self) -> float:
        """What still passes the worst peak on the chip with the lowest threshold."""
        return min(parts.SENSE_VOLTS) / self.worst_peak_a

    @property
    def sense_ohms(self) -> float:
        """It also sets the control loop's gain, so a light load gets ROHM's largest."""
        return resistors.e24_at_most(min(self.most_sense_ohms, parts.MOST_SENSE_OHMS))

    @property
    def highest_limit_a(self) -> float:
        """The current that the chip with the highest threshold lets through its switch."""
        if self.stage.switch_amps:
            return max(self.stage.switch_amps)
        return max(parts.SENSE_VOLTS) / self.sense_ohms

    @property
    def worst_duty(self) -> float:
        """At the fastest oscillator, with losses.

        They act as a lower input would, so a continuous current needs 1 - efficiency x VIN / VOUT.
        A discontinuous one is stretched by as much.
        """
        ratio = self.given.vin / self.vout
        ideal = self.coil_at(max(self.stage.oscillator_hz)).duty
        return ideal * (1 - self.efficiency * ratio) / (1 - ratio)

    def led_pin_volts(self) -> list[float]:
        """What each string leaves on its LED pin, at worst.

        The output follows the highest string, so the others leave the spread on their pins.
        It cannot fall below the input, so an input above a string leaves the excess there.
        """
        spread = self.spread_volts or 0
        excess = self.given.highest_vin - (self.lowest_vout - parts.LED_PIN_VOLTS)
        highest_string = max(parts.MOST_LED_PIN_VOLTS, excess)
        other_string = max(parts.MOST_LED_PIN_VOLTS + spread, excess)
        return [highest_string] + [other_string] * (self.strings - 1)

    def loss_mw(self) -> float:
        """The chip's own loss at full brightness: in its LED pins, its supply and its switch."""
        led_pins_mw = sum(self.led_pin_volts()) * self.current_ma
        running_mw = self.given.highest_vbat * self.given.part.running_ma
        return led_pins_mw + running_mw + self._switch_watts() * 1000

    def _switch_watts(self) -> float:
        """The drive of an outside FET's gate, or an inside switch's resistance and edges."""
        if not self.boosts:
            return 0
        if self.stage.switch_ohms is None:
            return self.given.highest_vbat * GATE_COULOMBS * TYPICAL_HZ
        coil = self.coil_at(TYPICAL_HZ)
        first, peak = coil.first_a, coil.peak_a
        mean_square = (first**2 + first * peak + peak**2) / 3 * coil.duty
        edges = self.vout * (first + peak) / 2 * _EDGE_SECONDS * TYPICAL_HZ
        return mean_square * self.stage.switch_ohms + edges
