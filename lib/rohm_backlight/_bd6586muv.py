"""BD6586MUV: four strings, run by EN1, EN2 and PWM."""

from ._boost import Boost, Converter
from ._light import check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t


class BD6586MUV(Boost):
    """Give exactly one dimming input. A pin left as None is tied as `strings` needs.

    :param en1: a PWM object for power dimming, a pin, or None
    :param en2: the same; one object as both means that they are wired together
    :param pwm: a PWM object for current-driver dimming, a pin, or None if it is tied high
    :param strings: 4 (EN1 high), 3 (EN2 high: LED2 to LED4) or 2 (both: LED2 and LED3)
    :param riset_ohms: the resistor on ISET; with `analog`, the one that leads to the DAC
    :param analog: an `AnalogDimmer`, for analog dimming
    :param supply: a pin that switches VBAT on when high
    :param supply_ms: how long VBAT takes to settle after that
    :param curve: a rising function from brightness to current, both 0 to 65535
    """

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
        curve: "t.Curve | None" = None,
    ) -> None:
        check("strings", strings, 2, 4, True)
        joined = en1 is en2 and en1 is not None
        pins = dict(en1=en1, en2=None if joined else en2, pwm=pwm, supply=supply)
        chip = Converter(self, pins, analog, riset_ohms, supply_ms, False)
        super().__init__(chip, (chip.lane,), curve)
        mode = chip.mode
        wired_for = 2 if joined else {"en1": 4, "en2": 3}.get(mode, strings)
        if strings != wired_for:
            raise ValueError(
                "this wiring lights %d strings, not strings=%d. A PWM on en1 dims 4, on en2 3; "
                "one object as both lights 2" % (wired_for, strings)
            )

        # EN1 and EN2 move only while no current flows, or other strings would flash.
        select = {4: "en1", 3: "en2", 2: "en1 en2"}[strings]
        if mode in ("en1", "en2"):
            up, down = "pwm " + select, "pwm en1 en2 rest"
        else:
            up, down = "analog " + select + " pwm", "pwm analog rest en1 en2"
            if pwm is None and strings == 2 and not joined:
                up = "en1 en2 analog"  # only the DAC can hold the current off
        chip.start(up, down)
