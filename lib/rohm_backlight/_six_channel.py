"""BD6581GU, BD6583MUV-A and BD6592MUV: six strings, run by RSTB, PWMPOW and PWMDRV."""

from ._boost import (
    DRIVER_HIGHEST_HZ,
    HIGH,
    LOW,
    OFF,
    ON,
    POWER_HIGHEST_HZ,
    POWER_PULSE_US,
    REST_US,
    Boost,
    Wiring,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t


class SixChannel(Boost):
    """What the three parts share, which is all but two limits."""

    _MOST_MA = 25
    _PWMDRV_PULSE_US = 20

    def __init__(
        self,
        *,
        rstb: "t.Device" = None,
        pwmpow: "t.Device" = None,
        pwmdrv: "t.Device" = None,
        failsel: "t.Device" = None,
        latch_faults: bool = False,
        riset_ohms: float = 24_000,
        analog: "t.AnalogDimmer | None" = None,
        supply: "t.Device" = None,
        supply_ms: float = 5,
        supply_active_high: bool = True,
        curve: "t.Curve | None" = None,
        stretch: bool = False,
    ) -> None:
        """Give exactly one dimming input. A pin left as None is tied on the board.

        :param rstb: the pin on RSTB, or None if it is tied high
        :param pwmpow: a PWM object for power dimming, a pin, or None if it is tied high
        :param pwmdrv: a PWM object for current-driver dimming, a pin, or None if it is tied high
        :param failsel: the pin on FAILSEL, or None if it is tied to match `latch_faults`
        :param latch_faults: whether a protection stop holds until `reset()`
        :param riset_ohms: the resistor on ISETH; with `analog`, the one that leads to the DAC
        :param analog: an `AnalogDimmer`, for analog dimming
        :param supply: a pin that switches VBAT, through a load switch or two transistors
        :param supply_ms: the switch's turn-on time; no control pin rises until it is over
        :param supply_active_high: False for a switch that conducts while its pin is low. A P-FET's
            bare gate is safe only if VBAT is the logic supply; a higher one can destroy the GPIO.
        :param curve: a rising function from brightness to current, both 0 to 65535
        :param stretch: True spreads brightness over the currents that the part can give
        """
        wiring = Wiring(riset_ohms, self._MOST_MA)
        self._rstb = wiring.pin("rstb", rstb)
        self._pwmpow = wiring.pin_or_pwm(
            "pwmpow", pwmpow, POWER_PULSE_US, POWER_HIGHEST_HZ, latching=latch_faults
        )
        self._pwmdrv = wiring.pin_or_pwm("pwmdrv", pwmdrv, self._PWMDRV_PULSE_US, DRIVER_HIGHEST_HZ)
        self._failsel = wiring.pin("failsel", failsel)
        wiring.supply(supply, supply_ms, supply_active_high)
        self._dimmer = wiring.dimmer(analog)
        self._latch_faults = latch_faults
        if latch_faults and (self._dimmer.name == "pwmdrv" or rstb is None):
            raise ValueError("latch_faults needs rstb, and power or analog dimming")
        super().__init__(wiring, curve, stretch)

    def _power_up(self, linear: int) -> None:
        self._chip.switch_supply(ON)  # no pin may be high before VBAT
        if self._dimmer.name == "analog":
            self._dimmer.drive(linear)  # first, since a DAC at 0 V asks for full current
        self._rstb.write(HIGH)
        if self._latch_faults:
            self._failsel.write(HIGH)
        # The steady input rises before the PWM starts.
        if self._dimmer.name == "pwmdrv":
            self._pwmpow.write(HIGH)
            self._dimmer.drive(linear)
        elif self._dimmer.name == "pwmpow":
            self._pwmdrv.write(HIGH)
            self._dimmer.drive(linear)
        else:
            self._pwmdrv.write(HIGH)
            self._pwmpow.write(HIGH)

    def _power_down_steps(self, wait_us: "t.Callable[[int], None]") -> "list[t.Step]":
        steps: "list[t.Step]" = [
            (wait_us, POWER_PULSE_US),  # the least on time, should a pin have only just risen
            (self._rstb.write, LOW),  # first: that re-arms soft start, and the latch cannot trip
        ]
        if self._dimmer.name == "pwmpow":
            steps += [
                (self._dimmer.drive, 0),
                (self._pwmdrv.write, LOW),
            ]
        else:
            steps += [
                (self._pwmpow.write, LOW),
                (self._pwmdrv.write, LOW),
                (self._dimmer.drive, 0),
            ]
        return steps + [
            (self._failsel.write, LOW),
            (wait_us, REST_US),
            (self._chip.switch_supply, OFF),
            (wait_us, POWER_PULSE_US),  # the least off time, should a power-up follow at once
        ]


class BD6581GU(SixChannel):
    """Six strings of up to 25 mA. Pulses on PWMDRV last 50 us or more."""

    _PART = "BD6581GU"
    _PWMDRV_PULSE_US = 50


class BD6583MUV(SixChannel):
    """The BD6583MUV-A: six strings of up to 25 mA."""

    _PART = "BD6583MUV"


class BD6592MUV(SixChannel):
    """Six strings of up to 40 mA."""

    _PART = "BD6592MUV"
    _MOST_MA = 40
