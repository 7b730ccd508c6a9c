"""What the four boost parts share. Their power sequences are in their own classes."""

from ._light import Channel, Light, open_curve
from ._numbers import check_number, const
from ._ports import clock, open_pin
from ._ports.timers import open_timer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

POWER_PULSE_US = const(50)  # the least on and off time of power dimming; no pin needs more
POWER_HIGHEST_HZ = const(1000)
DRIVER_HIGHEST_HZ = const(10_000)  # of current-driver dimming
# Longer than the slowest PWM period. After it, a timer has taken up duty 0, and
# no run of off() and on() can toggle a pin as fast as a PWM.
REST_US = const(11_000)
_ISET_GAIN = const(480_000)  # mA times ohms: 20 mA at 24 kOhm
_LEAST_MA = const(10)

HIGH = ON = True
LOW = OFF = False

_DARK = const(0)
_LIT = const(1)
_UNKNOWN = const(2)  # a power sequence has begun and not ended


class Boost(Light):
    """A boost part as a light. A subclass gives its name and its two power sequences."""

    _PART: str
    _chip: "Converter"

    def __init__(self, wiring: "Wiring", curve: "t.Curve | None", stretch: bool) -> None:
        converter = Converter(self, wiring, curve, stretch)
        super().__init__(self._PART, converter, (converter,))
        converter.power_down_steps = self._power_down_steps(converter.clock.sleep_us)
        converter.power_down()

    def reset(self) -> None:
        """Clear a latched fault and, if lit, relight with a soft start."""
        self._chip.restart()

    def _power_up(self, linear: int) -> None:
        raise NotImplementedError

    def _power_down_steps(self, wait_us: "t.Callable[[int], None]") -> "list[t.Step]":
        """List each step as a function and its argument, so that it can be tried again."""
        raise NotImplementedError


class Tied:
    """Stands in for a pin that is tied on the board, or that the dimmer drives."""

    def write(self, level: bool) -> None:
        pass


TIED = Tied()


class Wiring:
    """Checks and opens a boost part's arguments. It moves no wire."""

    def __init__(self, riset_ohms: float, most_ma: int) -> None:
        least_ohms, most_ohms = _ISET_GAIN // most_ma, _ISET_GAIN // _LEAST_MA
        self.riset_ohms = check_number("riset_ohms", riset_ohms, least_ohms, most_ohms)
        self.most_ma = most_ma
        self.devices: "list[tuple[str, t.Device]]" = []
        self.dimmers: "list[t.Dimmer]" = []

    def pin(self, name: str, device: "t.Device") -> "t.Output":
        self.claim(name, device)
        return open_pin(name, device) or TIED

    def pin_or_pwm(
        self, name: str, device: "t.Device", pulse_us: int, highest_hz: int, latching: bool = False
    ) -> "t.Output":
        """A PWM becomes the dimmer, and then the pin that is returned does nothing."""
        self.claim(name, device)
        timer = open_timer(device)
        if not timer:
            return open_pin(name, device, "a PWM, a Pin or a DigitalInOut") or TIED
        from ._pwm import PwmDimmer

        self.dimmers.append(PwmDimmer(name, timer, pulse_us, highest_hz, latching))
        return TIED

    def supply(self, device: "t.Device", settle_ms: float, active_high: bool) -> None:
        self.supply_pin = self.pin("supply", device)
        if active_high not in (True, False):
            raise TypeError("supply_active_high must be True or False, not %r" % (active_high,))
        self.supply_active_high = bool(active_high)
        self.supply_us = int(check_number("supply_ms", settle_ms, 0.1, 10_000) * 1000 + 0.5)

    def dimmer(self, analog: "t.AnalogDimmer | None") -> "t.Dimmer":
        """Return the one dimming input: a PWM that was given as a pin, or else `analog`."""
        if analog is not None:
            from .analog import _Network

            self.dimmers.append(_Network(analog, self.riset_ohms, self.most_ma))
        if len(self.dimmers) != 1:
            names = [dimmer.name for dimmer in self.dimmers]
            raise ValueError("give one dimming input, a PWM object or analog=; got %r" % names)
        return self.dimmers[0]

    def claim(self, name: str, device: "t.Device") -> None:
        for other_name, other in self.devices:
            if device is not None and device == other:
                raise ValueError("%s needs a pin of its own; %s has the same" % (other_name, name))
        self.devices.append((name, device))


class Converter(Channel):
    """Knows when a boost part's power sequence is due, and switches its supply.

    It is the part's one channel as well, so it has no use for the `channels` that it is given.
    """

    power_down_steps: "list[t.Step]"

    def __init__(self, part: Boost, wiring: Wiring, curve: "t.Curve | None", stretch: bool) -> None:
        self.curve = open_curve(curve, stretch, self)
        super().__init__(self.curve)
        self.part = part
        self.dimmer = wiring.dimmers[0]
        self.full_ma = _ISET_GAIN / wiring.riset_ohms
        self.supply = wiring.supply_pin
        self.supply_active_high = wiring.supply_active_high
        self.supply_us = wiring.supply_us
        self.clock = clock()
        self.state = _UNKNOWN
        self.stuck = False  # a step of this power-down has failed twice
        self.closed = False

    def set(self, channels: object, level: int, linear: int, fade: "t.Fade | None") -> None:
        if not level:
            self.record(0, 0, fade)  # going dark stands, even if a step of it fails
            self.check_plan()
            self.power_down()
        elif self.state == _LIT:
            self.dimmer.drive(linear)
        else:
            self.check_plan()
            self.dimmer.prepare()
            self.power_down()  # in case the last sequence broke off
            self.state = _UNKNOWN
            try:
                self.part._power_up(linear)
            except BaseException:
                self.power_down()
                raise
            self.state = _LIT
        self.level = level
        self.linear = linear
        self.fade = fade

    def relight(self, channels: object, fade: "t.Fade | None") -> None:
        self.remember()
        self.set(channels, self.on_level, self.on_linear, fade)

    def restart(self) -> None:
        if self.state == _LIT:
            self.dimmer.prepare()  # first, so that a refusal changes nothing
            self.state = _UNKNOWN
        self.set(None, self.level, self.linear, self.fade)

    def power_down(self) -> None:
        """Each step gets two tries, and no failure stops the rest. The caller still hears of it."""
        if self.state == _DARK:
            return
        self.state = _UNKNOWN
        self.stuck = False
        failure = None
        for step, argument in self.power_down_steps:
            for _ in range(2):
                try:
                    step(argument)
                    break
                except BaseException as error:
                    failure = error
            else:
                self.stuck = True
        if not self.stuck:
            self.state = _DARK
        if failure:
            raise failure

    def switch_supply(self, on: bool) -> None:
        if self.supply is TIED:
            return
        if on:
            self.supply.write(self.supply_active_high)
            self.clock.sleep_us(self.supply_us)
        elif not self.stuck:  # without VBAT, a high pin would feed the chip through its diode
            self.supply.write(not self.supply_active_high)

    def plan(self, channels: object, linear: "int | None") -> None:
        """There is no budget to plan for, but a lit setting needs a legal frequency."""
        if linear != 0:
            self.limits()

    def plan_fits(self) -> bool:
        return True

    def check_plan(self) -> None:
        if self.closed:
            raise RuntimeError("the light was deinitialised")

    def limits(self) -> "t.Limits":
        if self.state == _DARK and not self.closed:
            self.dimmer.prepare()  # its frequency may have changed
        return self.dimmer

    def milliamps(self, linear: int) -> float:
        return self.full_ma * (self.dimmer.nearest(linear) / 65535) if linear else 0.0

    def close(self) -> None:
        self.closed = True
        self.record(0, 0, None)
        self.power_down()
