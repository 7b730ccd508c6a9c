"""BD6586MUV: four strings, run by EN1, EN2 and PWM."""

from ._boost import (
    DRIVER_HIGHEST_HZ,
    HIGH,
    LOW,
    OFF,
    ON,
    POWER_HIGHEST_HZ,
    POWER_PULSE_US,
    REST_US,
    TIED,
    Boost,
    Wiring,
)
from ._numbers import check_int, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_MOST_MA = const(25)
_PWM_PULSE_US = const(20)


class BD6586MUV(Boost):
    """Give exactly one dimming input. A pin left as None is tied as `strings` needs.

    :param en1: a PWM object for power dimming, a pin, or None
    :param en2: the same; one object as both means that they are wired together
    :param pwm: a PWM object for current-driver dimming, a pin, or None if it is tied high
    :param strings: 4 (EN1 high), 3 (EN2 high: LED2 to LED4) or 2 (both: LED2 and LED3)
    :param riset_ohms: the resistor on ISET; with `analog`, the one that leads to the DAC
    :param analog: an `AnalogDimmer`, for analog dimming
    :param supply: a pin that switches VBAT, through a load switch or two transistors
    :param supply_ms: the switch's turn-on time; no control pin rises until it is over
    :param supply_active_high: False for a switch that conducts while its pin is low. A P-FET's
        bare gate is safe only if VBAT is the logic supply; a higher one can destroy the GPIO.
    :param curve: a rising function from brightness to current, both 0 to 65535
    :param stretch: True spreads brightness over the currents that the part can give
    """

    _PART = "BD6586MUV"

    def __init__(
        self,
        *,
        en1: "t.Device" = None,
        en2: "t.Device" = None,
        pwm: "t.Device" = None,
        strings: int = 4,
        riset_ohms: float = 24_000,
        analog: "t.AnalogDimmer | None" = None,
        supply: "t.Device" = None,
        supply_ms: float = 5,
        supply_active_high: bool = True,
        curve: "t.Curve | None" = None,
        stretch: bool = False,
    ) -> None:
        self._strings = check_int("strings", strings, 2, 4)
        self._joined = en1 is en2 and en1 is not None
        if self._joined:
            en2 = None  # writing EN1 moves both
        wiring = Wiring(riset_ohms, _MOST_MA)
        self._en1 = wiring.pin_or_pwm("en1", en1, POWER_PULSE_US, POWER_HIGHEST_HZ)
        self._en2 = wiring.pin_or_pwm("en2", en2, POWER_PULSE_US, POWER_HIGHEST_HZ)
        self._pwm = wiring.pin_or_pwm("pwm", pwm, _PWM_PULSE_US, DRIVER_HIGHEST_HZ)
        wiring.supply(supply, supply_ms, supply_active_high)
        self._dimmer = wiring.dimmer(analog)
        wired_for = strings
        if self._joined:
            wired_for = 2
        elif self._dimmer.name == "en1":
            wired_for = 4
        elif self._dimmer.name == "en2":
            wired_for = 3
        if strings != wired_for:
            raise ValueError(
                "this wiring lights %d strings, not strings=%d. A PWM on en1 dims 4, on en2 3; "
                "one object as both lights 2" % (wired_for, strings)
            )
        super().__init__(wiring, curve, stretch)

    def _power_up(self, linear: int) -> None:
        self._chip.switch_supply(ON)  # no pin may be high before VBAT
        if self._dimmer.name in ("en1", "en2"):
            self._pwm.write(HIGH)
            self._dimmer.drive(linear)
        elif self._dimmer.name == "pwm":
            self._select_strings()
            self._dimmer.drive(linear)
        elif self._pwm is TIED and self._strings == 2 and not self._joined:
            # Analog, with PWM tied high: only the dark DAC can hold the current off for this.
            self._select_strings()
            self._dimmer.drive(linear)
        else:
            self._dimmer.drive(linear)  # first, since a DAC at 0 V asks for full current
            self._select_strings()
            self._pwm.write(HIGH)

    def _select_strings(self) -> None:
        """On the way to two strings EN1 alone selects four, so no current may flow meanwhile."""
        if self._strings in (4, 2):
            self._en1.write(HIGH)
        if self._strings in (3, 2):
            self._en2.write(HIGH)

    def _power_down_steps(self, wait_us: "t.Callable[[int], None]") -> "list[t.Step]":
        steps: "list[t.Step]" = [
            (wait_us, POWER_PULSE_US),  # the least on time, should a pin have only just risen
            (self._pwm.write, LOW),
            (self._dimmer.drive, 0),
        ]
        if self._dimmer.name in ("en1", "en2"):
            steps += [
                (self._en1.write, LOW),
                (self._en2.write, LOW),
                (wait_us, REST_US),
            ]
        else:
            steps += [
                (wait_us, REST_US),  # EN1 and EN2 move only once no current flows
                (self._en1.write, LOW),
                (self._en2.write, LOW),
            ]
        return steps + [
            (self._chip.switch_supply, OFF),
            (wait_us, POWER_PULSE_US),  # the least off time, should a power-up follow at once
        ]
