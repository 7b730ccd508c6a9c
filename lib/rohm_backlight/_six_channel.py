"""BD6581GU, BD6583MUV-A and BD6592MUV: six strings, run by RSTB, PWMPOW and PWMDRV."""

from ._boost import Boost, Converter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t


class SixChannel(Boost):
    """Give exactly one dimming input. A pin left as None is tied on the board.

    :param rstb: the pin on RSTB, or None if it is tied high
    :param pwmpow: a PWM object for power dimming, a pin, or None if it is tied high
    :param pwmdrv: a PWM object for current-driver dimming, a pin, or None if it is tied high
    :param failsel: the pin on FAILSEL, or None if it is tied to match `latch_faults`
    :param latch_faults: whether a protection stop holds until `reset()`
    :param riset_ohms: the resistor on ISETH; with `analog`, the one that leads to the DAC
    :param analog: an `AnalogDimmer`, for analog dimming
    :param supply: a pin that switches VBAT on when high
    :param supply_ms: how long VBAT takes to settle after that
    :param curve: a rising function from brightness to current, both 0 to 65535
    """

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
        curve: "t.Curve | None" = None,
    ) -> None:
        pins = dict(rstb=rstb, pwmpow=pwmpow, pwmdrv=pwmdrv, failsel=failsel, supply=supply)
        chip = Converter(self, pins, analog, riset_ohms, supply_ms, latch_faults)
        super().__init__(chip, (chip.lane,), curve)
        if latch_faults and (chip.mode == "pwmdrv" or rstb is None):
            raise ValueError("latch_faults needs rstb, and power or analog dimming")

        # A PWM starts last. A DAC is set first, since at 0 V it asks for full current.
        if chip.mode == "pwmdrv":
            up = "rstb pwmpow pwmdrv"
        else:
            up = "analog rstb %s pwmdrv pwmpow" % ("failsel" if latch_faults else "")
        # RSTB falls first: that re-arms soft start, and keeps the latch from tripping.
        chip.start(up, "rstb pwmpow pwmdrv analog failsel rest")


class BD6581GU(SixChannel):
    """Six strings of up to 25 mA. Pulses on PWMDRV last 50 us or more."""

    _DRIVER_PULSE_US = 50


class BD6583MUV(SixChannel):
    """The BD6583MUV-A: six strings of up to 25 mA."""


class BD6592MUV(SixChannel):
    """Six strings of up to 40 mA."""

    _MOST_MA = 40
