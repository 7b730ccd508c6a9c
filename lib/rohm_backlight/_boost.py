"""What the four boost parts share: their checks, the supply switch and the power sequences."""

from ._light import Lane, Light, check, const
from ._ports import clock, open_pin, open_pwm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_ISET_GAIN = const(480_000)  # mA times ohms: 20 mA at 24 kOhm
_LEAST_MA = const(10)
_UNKNOWN = const(-1)
_POWER_PULSE_US = const(50)  # also the longest minimum of any pin
# Longer than the slowest PWM period. After it, a timer has taken up duty 0, and
# no run of off() and on() can toggle RSTB as fast as a PWM.
_REST_US = const(11_000)


class Converter:
    """The chip behind a boost light. No wire moves before `start()`.

    `pins` maps each argument's name to the caller's object. Each becomes a step of
    the power sequences: a function that takes 0 for dark and anything else for lit.
    """

    running: "bool | None"  # None: neither lit nor dark, as a sequence has not ended

    def __init__(
        self,
        light: "Boost",
        pins: "dict[str, t.Device]",
        analog: "t.AnalogDimmer | None",
        riset_ohms: float,
        supply_ms: float,
        latch_faults: bool,
    ) -> None:
        check("riset_ohms", riset_ohms, _ISET_GAIN // light._MOST_MA, _ISET_GAIN // _LEAST_MA)
        check("supply_ms", supply_ms, 0.1, 10_000)
        sleep_us = clock().sleep_us
        supply_us = int(supply_ms * 1000 + 0.5)
        steps: "dict[str, t.Write | None]" = {
            "hold": lambda _: sleep_us(_POWER_PULSE_US),
            "rest": lambda _: sleep_us(_REST_US),
        }
        dimming = []
        dimmer: "t.Dimmer"
        for name, pin in pins.items():
            if pin is not None and list(pins.values()).count(pin) > 1:
                raise ValueError("%s needs a pin of its own" % name)
            may_dim = name not in ("rstb", "failsel", "supply")
            timer = may_dim and open_pwm(pin)
            if timer:
                from ._pwm import PwmDimmer

                if name in ("pwmdrv", "pwm"):
                    dimmer = PwmDimmer(name, timer, light._DRIVER_PULSE_US, 10_000, False)
                else:
                    dimmer = PwmDimmer(name, timer, _POWER_PULSE_US, 1000, latch_faults)
                dimming.append(name)
            else:
                steps[name] = open_pin(name, pin, may_dim * "a PWM, ")
        if analog is not None:
            from .analog import _Network

            dimmer = _Network(analog, riset_ohms, light._MOST_MA)
            dimming.append("analog")
        if len(dimming) != 1:
            raise ValueError("give one dimming input, a PWM object or analog=; got %r" % dimming)
        self.mode = dimming[0]
        self.dimmer = dimmer
        self.steps = steps
        steps[self.mode] = dimmer.drive
        if steps["supply"]:
            steps["settle"] = lambda _: sleep_us(supply_us)
        self.full_ma = _ISET_GAIN / riset_ohms
        self.lane = Lane()
        self.closed = False

    def start(self, up: str, down: str) -> None:
        """Take the part's sequences, as the names of their steps, and begin dark."""
        self.up = ("supply settle " + up).split()
        # The holds keep a pin from making a short pulse, however fast the calls come.
        self.down = ("hold " + down + " supply hold").split()
        self.power_down()

    def run(self, name: str, linear: int) -> None:
        step = self.steps.get(name)
        if step:
            step(linear)

    def milliamps(self, linear: int) -> float:
        return self.full_ma * ((linear and self.dimmer.nearest(linear)) / 65535)

    def fits(self, lanes: "t.Lanes", linear: int) -> bool:
        return True

    def set(self, lanes: "t.Lanes", level: int, linear: int) -> None:
        lane = self.lane
        if not level:
            lane.lit = False  # going dark stands, even if a step of it fails
            lane.fade = None
        if level and self.running:
            self.dimmer.drive(linear)
        else:
            self.power(linear)
        if level:
            lane.lit = True
            lane.fade = None
            lane.level = level
            lane.linear = linear

    def power(self, linear: int) -> None:
        """Go dark; then, for a lit setting, run the whole power-up sequence."""
        if self.closed:
            raise RuntimeError("the light was deinitialised")
        if linear:
            self.dimmer.prepare()
        if self.running is not False:
            self.power_down()
        if linear:
            self.running = None
            for name in self.up:
                self.run(name, linear)
            self.running = True

    def power_down(self) -> None:
        """Take every signal low, trying each twice and going on if one fails."""
        self.running = None
        failure = None
        stuck = False
        for name in self.down:
            if stuck and name == "supply":
                continue  # a pin that stayed high would feed the chip through its diode
            for _ in range(2):
                try:
                    self.run(name, 0)
                    break
                except BaseException as error:
                    failure = error
            else:
                stuck = True
        self.running = None if stuck else False
        if failure:
            raise failure

    def close(self) -> None:
        self.closed = False  # so that a power-down which failed can be tried again
        try:
            self.set((), 0, 0)
        finally:
            self.closed = True


class Boost(Light):
    """A boost part as a light. A subclass gives its own limits and sequences."""

    _MOST_MA = 25
    _DRIVER_PULSE_US = 20

    _chip: Converter

    @Light.brightness_u16.setter  # type: ignore[attr-defined, untyped-decorator]
    def brightness_u16(self, level: int) -> None:
        # The usual case makes no call but the write: a lit light, and a legal duty.
        chip = self._chip
        dimmer = chip.dimmer
        plain = level.__class__ is int and chip.running and not self._curve
        if plain and dimmer.low <= level <= dimmer.high:
            if level != dimmer.duty:
                dimmer.duty = _UNKNOWN
                dimmer.write(level)
                dimmer.duty = level
            lane = chip.lane
            lane.level = lane.linear = level
            lane.lit = True
            lane.fade = None
        else:
            self._set(level)

    def reset(self) -> None:
        """Clear a latched fault and, if lit, relight with a soft start."""
        lane = self._chip.lane
        self._chip.power(lane.lit * lane.linear)
