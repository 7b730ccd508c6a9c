"""The BD1606MVV itself: its registers, its EN pin and its budget of 120 mA.

Currents are in steps of 0.5 mA, and 0 steps is dark. A current register holds its steps less one.
"""

from ._light import Channel, open_curve
from ._numbers import const
from ._ports import clock, open_bus, open_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_ADDRESS = const(0x66)
_LEDACNT = const(0)
_LEDBCNT = const(1)
_LEDCCNT = const(2)
LEDPWRCNT = const(3)
ALL = const(0x3F)  # the bits of LEDPWRCNT that enable the six LEDs
STARTUP_US = const(350)  # from EN's rise until the bus is ready
UNKNOWN = const(-1)
_BUDGET_STEPS = const(240)
_FULL = const(65535)
_DARK = Channel(None)

BUS_ERRORS = (OSError, RuntimeError)  # some USB adapters raise the second


class Pair(Channel):
    """The two LEDs that share one current register."""

    def __init__(self, register: int, enable_bits: int, curve: "t.Scale | None") -> None:
        super().__init__(curve)
        self.register = register
        self.enable_bits = enable_bits  # its two bits of LEDPWRCNT
        self.wanted_steps = 0  # in the change that is being planned
        self.steps = self.enabled_leds = 0  # on the chip

    def count_leds(self, outputs: int) -> int:
        """How many of its two LEDs are among `outputs`."""
        own = outputs & self.enable_bits
        if own == self.enable_bits:
            return 2
        return 1 if own else 0


class Pump:
    """Takes the chip from what it holds to what is wanted: `plan()`, then `apply()`."""

    def __init__(
        self,
        i2c: "t.Device",
        enable: "t.Device",
        outputs: int,
        full_steps: int,
        curve: "t.Curve | None",
        stretch: bool,
    ) -> None:
        self.bus = open_bus(i2c, _ADDRESS)
        self.en = open_pin("enable", enable)  # None if EN is tied high
        self.clock = clock()
        self.curve = scale = open_curve(curve, stretch, self)
        self.full_steps = full_steps
        self.full_ma = full_steps / 2
        self.least, self.most = _FULL // full_steps, _FULL
        self.pairs = (
            Pair(_LEDACNT, 0x03, scale),
            Pair(_LEDBCNT, 0x0C, scale),
            Pair(_LEDCCNT, 0x30, scale),
        )
        self.outputs = outputs
        self.mix = 0  # the enable bits of the pairs that the program last had lit together
        self.freqcnt = 0
        self.closed = False
        # What the chip holds. None of it counts while `draw` is UNKNOWN, as it is at
        # first, and from the start of each change until that is through.
        self.draw = UNKNOWN  # the steps of all the enabled LEDs together
        self.awake = True  # unless the driver has taken EN low
        self.ledpwrcnt = 0

    def set(self, pairs: "t.Pairs", level: int, linear: int, fade: "t.Fade | None") -> None:
        """Drive `pairs`, and record their setting.

        Most changes only move lit pairs together from one current to another, and need no plan.
        They call nothing but the bus, since on a board it is calls that take the time.
        """
        steps = (linear * self.full_steps + _FULL // 2) // _FULL  # as in to_steps()
        old_steps = pairs[0].steps
        rise = steps - old_steps
        draw = self.draw
        only_dims = draw > 0 and steps and old_steps
        for pair in pairs:
            draw += pair.enabled_leds * rise
            if pair.steps != old_steps or pair.fade is not fade:
                only_dims = False

        if only_dims and draw <= _BUDGET_STEPS:
            if rise:
                self.draw = UNKNOWN
                try:
                    for pair in pairs:
                        self.bus.write(pair.register, steps - 1)
                        pair.steps = steps
                except BUS_ERRORS as error:
                    from ._ports.bus_errors import explain

                    raise explain(error)
                self.draw = draw
            for pair in pairs:
                pair.level = level
                pair.linear = linear
            return

        self.plan(pairs, linear)
        if level:
            self.apply()
        for pair in pairs:
            pair.record(level, linear, fade)
        self.remember()
        if level:
            return
        if self.awake or self.draw != UNKNOWN:
            self.apply()  # last, so that going dark stands even if a write fails
        else:  # EN keeps it dark, and waking it for the write would show its old setting
            self.check_plan()
            self.sleep()

    def relight(self, pairs: "t.Pairs", fade: "t.Fade | None") -> None:
        self.plan(pairs, None)
        self.apply()
        for pair in pairs:
            if pair.wanted_steps:
                pair.record(pair.on_level, pair.on_linear, fade)
            else:
                pair.record(0, 0, fade)
        self.remember()

    def remember(self) -> None:
        """Note the mix. A pair leaves it by resting dark while another is chosen to be lit."""
        lit = moving = 0
        for pair in self.pairs:
            pair.remember()
            if pair.chosen_lit:
                lit |= pair.enable_bits
            if pair.fade:
                moving |= pair.enable_bits
        if lit & self.outputs:
            self.mix &= moving
        self.mix |= lit

    def on_bits(self) -> int:
        """The pairs that the chip's `on()` lights: the mix, or all if it has no output."""
        return self.mix if self.mix & self.outputs else ALL

    def plan(self, pairs: "t.Pairs" = (), linear: "int | None" = 0) -> None:
        """Want `pairs` at `linear`, or for None as `on()` lights them, and the rest as they are."""
        for pair in self.pairs:
            if pair not in pairs:
                wanted = pair.linear
            elif linear is None:
                pair.remember()
                lights = len(pairs) == 1 or pair.enable_bits & self.on_bits()
                wanted = pair.on_linear if lights else 0
            else:
                wanted = linear
            pair.wanted_steps = self.to_steps(wanted)

    def planned_draw(self) -> int:
        draw = 0
        for pair in self.pairs:
            draw += pair.wanted_steps * pair.count_leds(self.outputs)
        return draw

    def plan_fits(self) -> bool:
        draw = self.planned_draw()
        # A chip that was adopted over its budget may be turned down, but never lit so again.
        return draw <= _BUDGET_STEPS or draw <= self.draw

    def check_plan(self) -> None:
        if self.closed:
            raise RuntimeError("the light was deinitialised")
        if not self.plan_fits():
            milliamps = self.planned_draw() / 2
            raise ValueError("the LEDs would draw %s mA; the BD1606MVV gives 120" % milliamps)

    def apply(self) -> None:
        """Give each pair its planned current, on those of its LEDs that are among `outputs`."""
        self.check_plan()
        lit = 0
        for pair in self.pairs:
            if pair.wanted_steps:
                lit |= pair.enable_bits
        ledpwrcnt = self.freqcnt | (lit & self.outputs)

        try:
            if self.draw == UNKNOWN:  # whatever the chip holds, starting from dark keeps the budget
                self.wake()
                self.write(LEDPWRCNT, self.freqcnt)
                self.ledpwrcnt = self.freqcnt
                for pair in self.pairs:
                    pair.steps = 0
            self.draw = UNKNOWN
            if lit & self.outputs:
                self.power_up(ledpwrcnt)
            elif self.awake:
                self.power_down(ledpwrcnt)
        except BaseException:
            if not self.brightest().level:
                self.sleep()  # the light reads dark, and EN can make that true without the bus
            raise
        self.assume(ledpwrcnt)

    def power_up(self, ledpwrcnt: int) -> None:
        """EN, then the currents, then the enables."""
        if not self.awake:
            self.wake()
        switching = ledpwrcnt != self.ledpwrcnt
        darkening = self.ledpwrcnt & ~ledpwrcnt
        # What falls or goes dark goes first, so no moment draws more than the old or new setting.
        for pair in self.pairs:
            if 0 < pair.wanted_steps < pair.steps:
                self.write(pair.register, pair.wanted_steps - 1)
        # A supply dip goes unseen, and leaves the currents undefined. So before LEDPWRCNT
        # is written, even a current that stays the same is written again.
        for pair in self.pairs:
            steps = pair.wanted_steps
            if darkening and 0 < pair.steps < steps:
                steps = pair.steps  # its rise must wait
            if steps > pair.steps or (switching and 0 < steps == pair.steps):
                self.write(pair.register, steps - 1)
        if switching:
            self.write(LEDPWRCNT, ledpwrcnt)
        for pair in self.pairs:
            if darkening and 0 < pair.steps < pair.wanted_steps:
                self.write(pair.register, pair.wanted_steps - 1)

    def power_down(self, ledpwrcnt: int) -> None:
        """The enables, then EN: the datasheet does not say that EN low clears them."""
        if ledpwrcnt != self.ledpwrcnt:
            self.write(LEDPWRCNT, ledpwrcnt)
        self.sleep()

    def wake(self) -> None:
        if self.en:
            self.en.write(True)
            self.clock.sleep_us(STARTUP_US)
            self.awake = True

    def sleep(self) -> None:
        if self.en:
            self.en.write(False)
            self.awake = False

    def write(self, register: int, value: int) -> None:
        try:
            self.bus.write(register, value)
        except BUS_ERRORS as error:
            from ._ports.bus_errors import explain

            raise explain(error)

    def assume(self, ledpwrcnt: int) -> None:
        """Take it that the chip holds `ledpwrcnt` and the planned currents."""
        self.ledpwrcnt = ledpwrcnt
        draw = 0
        for pair in self.pairs:
            pair.steps = pair.wanted_steps
            pair.enabled_leds = pair.count_leds(ledpwrcnt)
            draw += pair.steps * pair.enabled_leds
        self.draw = draw

    def brightest(self) -> Channel:
        """The brightest pair among `outputs`."""
        brightest = _DARK
        for pair in self.pairs:
            brighter = pair.level > brightest.level or pair.linear > brightest.linear
            if brighter and pair.enable_bits & self.outputs:
                brightest = pair
        return brightest

    def limits(self) -> "t.Limits":
        return self

    def to_steps(self, linear: int) -> int:
        """The nearest current that the chip has. Only 0 gives dark."""
        return max(1, (linear * self.full_steps + _FULL // 2) // _FULL) if linear else 0

    def milliamps(self, linear: int) -> float:
        return self.to_steps(linear) / 2

    def shut_down(self) -> None:
        """Go dark, and leave no enable set for the next program to find."""
        try:
            self.set(self.pairs, 0, 0, None)
        finally:
            self.plan(self.pairs, 0)
            self.apply()  # writes only if the chip is still in doubt

    def close(self) -> None:
        self.closed = False  # deinit() may be called again, to retry a power-down that failed
        try:
            self.shut_down()
        finally:
            self.closed = True
