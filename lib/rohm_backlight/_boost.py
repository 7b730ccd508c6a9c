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

_DARK = const(0)
_LIT = const(1)
_UNKNOWN = const(2)  # a power sequence has begun and not ended


class Boost(Light):
    """A boost part as a light. A subclass gives `_power_up` and `_power_down`."""

    _chip: "Converter"

    def __init__(self, dimmer: "t.Dimmer", riset_ohms: float, curve: "t.Curve | None") -> None:
        converter = Converter(self, dimmer, _ISET_GAIN / riset_ohms, open_curve(curve))
        super().__init__(type(self).__name__, converter, (converter,))
        converter.power_down()

    def reset(self) -> None:
        """Clear a latched fault and, if lit, relight with a soft start."""
        self._chip.restart(self._chip.linear)

    def _power_up(self, linear: int) -> None:
        raise NotImplementedError

    def _power_down(self, shutdown: "Shutdown") -> None:
        raise NotImplementedError


class Output:
    """A control pin. If the caller gave None it is tied on the board, and writes do nothing."""

    def __init__(self, pin: "t.Pin | None") -> None:
        self.pin = pin

    def high(self) -> None:
        if self.pin:
            self.pin.write(True)

    def low(self) -> None:
        if self.pin:
            self.pin.write(False)


class Wiring:
    """Checks and opens a boost part's arguments. It moves no wire."""

    def __init__(self, riset_ohms: float, most_ma: int) -> None:
        least_ohms, most_ohms = _ISET_GAIN // most_ma, _ISET_GAIN // _LEAST_MA
        self.riset_ohms = check_number("riset_ohms", riset_ohms, least_ohms, most_ohms)
        self.most_ma = most_ma
        self.devices: "list[tuple[str, t.Device]]" = []
        self.dimmers: "list[t.Dimmer]" = []

    def pin(self, name: str, device: "t.Device") -> Output:
        self.claim(name, device)
        return Output(open_pin(name, device))

    def pin_or_pwm(
        self, name: str, device: "t.Device", pulse_us: int, highest_hz: int, latching: bool = False
    ) -> Output:
        """A PWM becomes the dimmer, and then the pin that is returned does nothing."""
        self.claim(name, device)
        timer = open_timer(device)
        if not timer:
            return Output(open_pin(name, device, "a PWM, a Pin or a DigitalInOut"))
        from ._pwm import PwmDimmer

        self.dimmers.append(PwmDimmer(name, timer, pulse_us, highest_hz, latching))
        return Output(None)

    def analog(self, dac: "t.AnalogDimmer | None") -> None:
        if dac is not None:
            from .analog import _Network

            self.dimmers.append(_Network(dac, self.riset_ohms, self.most_ma))

    def dimmer(self) -> "t.Dimmer":
        if len(self.dimmers) != 1:
            names = [dimmer.name for dimmer in self.dimmers]
            raise ValueError("give one dimming input, a PWM object or analog=; got %r" % names)
        return self.dimmers[0]

    def claim(self, name: str, device: "t.Device") -> None:
        for other_name, other in self.devices:
            if device is not None and device == other:
                raise ValueError("%s needs a pin of its own; %s has the same" % (other_name, name))
        self.devices.append((name, device))


class Supply:
    """The switch on VBAT, if there is one."""

    def __init__(self, output: Output, settle_ms: float, active_high: bool) -> None:
        if active_high not in (True, False):
            raise TypeError("supply_active_high must be True or False, not %r" % (active_high,))
        self.pin = output.pin
        self.settle_us = int(check_number("supply_ms", settle_ms, 0.1, 10_000) * 1000 + 0.5)
        self.active_high = bool(active_high)
        self.clock = clock()

    def on(self) -> None:
        """Switch on, and wait until VBAT has settled."""
        if self.pin:
            self.pin.write(self.active_high)
            self.clock.sleep_us(self.settle_us)

    def off(self) -> None:
        if self.pin:
            self.pin.write(not self.active_high)


class Converter(Channel):
    """Knows when a boost part's power sequence is due.

    It is the part's one channel as well, so it has no use for the `channels` that it is given.
    """

    def __init__(
        self, part: Boost, dimmer: "t.Dimmer", full_ma: float, curve: "t.Scale | None"
    ) -> None:
        super().__init__(curve)
        self.curve = curve
        self.dimmer = dimmer
        self.full_ma = full_ma
        self.part = part
        self.shutdown = Shutdown()
        self.state = _UNKNOWN
        self.closed = False

    def set(self, channels: object, level: int, linear: int, fade: "t.Fade | None") -> None:
        if not level:
            self.go_dark(fade)  # going dark stands, even if a step of it fails
            self.restart(0)
        elif self.state == _LIT:
            self.dimmer.drive(linear)
        else:
            self.restart(linear)
        self.level = level
        self.linear = linear
        self.fade = fade

    def relight(self, channels: object, fade: "t.Fade | None") -> None:
        self.remember()
        self.set(channels, self.last_level, self.last_linear, fade)

    def restart(self, linear: int) -> None:
        """Go dark; then, for a lit setting, run the whole power-up sequence."""
        self.check_plan()
        if linear:
            self.dimmer.prepare()
        self.power_down()
        if linear:
            self.state = _UNKNOWN
            self.part._power_up(linear)
            self.state = _LIT

    def power_down(self) -> None:
        if self.state == _DARK:
            return
        self.state = _UNKNOWN
        shutdown = self.shutdown
        shutdown.begin()
        self.part._power_down(shutdown)
        if not shutdown.stuck:
            self.state = _DARK
        if shutdown.failure:
            raise shutdown.failure

    def plan(self, channels: object, linear: int) -> None:
        """There is no budget to plan for: every setting fits."""

    def plan_fits(self) -> bool:
        return True

    def check_plan(self) -> None:
        if self.closed:
            raise RuntimeError("the light was deinitialised")

    def milliamps(self, linear: int) -> float:
        return self.full_ma * (self.dimmer.nearest(linear) / 65535) if linear else 0.0

    def close(self) -> None:
        self.closed = True
        self.go_dark(None)
        self.power_down()


class Shutdown:
    """Takes the steps of a power-down. Each gets two tries, and no failure stops the rest.

    A step is a plain function and its argument, since a bound method would be allocated.
    """

    def __init__(self) -> None:
        self.sleep_us = clock().sleep_us
        self.begin()

    def begin(self) -> None:
        self.failure: "BaseException | None" = None  # the caller hears of it, retried or not
        self.stuck = False  # a step failed twice

    def low(self, pin: Output) -> None:
        self.attempt(Output.low, pin)

    def darken(self, dimmer: "t.Dimmer") -> None:
        self.attempt(type(dimmer).darken, dimmer)

    def wait(self, microseconds: int) -> None:
        self.attempt(self.sleep_us, microseconds)

    def switch_off(self, supply: Supply) -> None:
        # Without VBAT, a pin that is stuck high would feed the chip through its protection diode.
        if not self.stuck:
            self.attempt(Supply.off, supply)

    def attempt(self, step: "t.Step", argument: object) -> None:
        for _ in range(2):
            try:
                step(argument)
                return
            except BaseException as error:
                self.failure = error
        self.stuck = True
