"""BD6581GU, BD6583MUV-A and BD6592MUV: six strings, run by RSTB, PWMPOW and PWMDRV."""

from ._boost import (
    DRIVER_HIGHEST_HZ,
    POWER_HIGHEST_HZ,
    POWER_PULSE_US,
    REST_US,
    Boost,
    Supply,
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
    ) -> None:
        """Give exactly one dimming input. A pin left as None is tied on the board.

        :param rstb: the pin on RSTB, or None if it is tied high
        :param pwmpow: a PWM object for power dimming, a pin, or None if it is tied high
        :param pwmdrv: a PWM object for current-driver dimming, a pin, or None if it is tied high
        :param failsel: the pin on FAILSEL, or None if it is tied to match `latch_faults`
        :param latch_faults: whether a protection stop holds until `reset()`
        :param riset_ohms: the resistor on ISETH; with `analog`, the one that leads to the DAC
        :param analog: an `AnalogDimmer`, for analog dimming
        :param supply: a pin that switches VBAT
        :param supply_ms: how long VBAT takes to settle after it is switched on
        :param supply_active_high: False for a switch that conducts while its pin is low
        :param curve: a rising function from brightness to current, both 0 to 65535
        """
        wiring = Wiring(riset_ohms, self._MOST_MA)
        self._rstb = wiring.pin("rstb", rstb)
        self._pwmpow = wiring.pin_or_pwm(
            "pwmpow", pwmpow, POWER_PULSE_US, POWER_HIGHEST_HZ, latching=latch_faults
        )
        self._pwmdrv = wiring.pin_or_pwm("pwmdrv", pwmdrv, self._PWMDRV_PULSE_US, DRIVER_HIGHEST_HZ)
        self._failsel = wiring.pin("failsel", failsel)
        self._supply = Supply(wiring.pin("supply", supply), supply_ms, supply_active_high)
        wiring.analog(analog)
        self._dimmer = wiring.dimmer()
        self._latch_faults = latch_faults
        if latch_faults and (self._dimmer.name == "pwmdrv" or rstb is None):
            raise ValueError("latch_faults needs rstb, and power or analog dimming")
        super().__init__(self._dimmer, wiring.riset_ohms, curve)

    def _power_up(self, linear: int) -> None:
        self._supply.on()  # no pin may be high before VBAT
        if self._dimmer.name == "analog":
            self._dimmer.drive(linear)  # first, since a DAC at 0 V asks for full current
        self._rstb.high()
        if self._latch_faults:
            self._failsel.high()
        # The steady input rises before the PWM starts.
        if self._dimmer.name == "pwmdrv":
            self._pwmpow.high()
            self._dimmer.drive(linear)
        elif self._dimmer.name == "pwmpow":
            self._pwmdrv.high()
            self._dimmer.drive(linear)
        else:
            self._pwmdrv.high()
            self._pwmpow.high()

    def _power_down(self, shutdown: "t.Shutdown") -> None:
        shutdown.wait(POWER_PULSE_US)  # the least on time, should a pin have only just risen
        shutdown.low(self._rstb)  # first: that re-arms soft start, and the latch cannot trip
        if self._dimmer.name == "pwmpow":
            shutdown.darken(self._dimmer)
            shutdown.low(self._pwmdrv)
        else:
            shutdown.low(self._pwmpow)
            shutdown.low(self._pwmdrv)
            shutdown.darken(self._dimmer)
        shutdown.low(self._failsel)
        shutdown.wait(REST_US)
        shutdown.switch_off(self._supply)
        shutdown.wait(POWER_PULSE_US)  # the least off time, should a power-up follow at once


class BD6581GU(SixChannel):
    """Six strings of up to 25 mA. Pulses on PWMDRV last 50 us or more."""

    _PWMDRV_PULSE_US = 50


class BD6583MUV(SixChannel):
    """The BD6583MUV-A: six strings of up to 25 mA."""


class BD6592MUV(SixChannel):
    """Six strings of up to 40 mA."""

    _MOST_MA = 40
