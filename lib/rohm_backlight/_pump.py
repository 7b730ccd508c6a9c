"""The BD1606MVV itself: its registers, its EN pin and its budget of 120 mA.

Currents are in steps of 0.5 mA, and 0 steps is dark. A current register holds its steps less one.
"""

from ._light import Channel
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
FREQCNT = const(0x40)  # the bit of LEDPWRCNT that slows the pump from 1 MHz to 250 kHz
STARTUP_US = const(350)  # from EN's rise until the bus is ready
_BUDGET_STEPS = const(240)
_FULL = const(65535)

_EIO = const(5)
_EBUSY = const(16)
_ETIMEDOUT = (110, 116)  # it differs between platforms


class Pair(Channel):
    """The two LEDs that share one current register."""

    def __init__(self, register: int, outputs: int, curve: "t.Scale") -> None:
        super().__init__(curve)
        self.register = register
        self.outputs = outputs  # its two bits of LEDPWRCNT
        self.in_mix = True  # whether it was among the pairs that were last lit together
        self.wanted_steps = 0  # in the change that is being planned
        self.steps = self.enabled_leds = 0  # on the chip

    def count_leds(self, outputs: int) -> int:
        """How many of its two LEDs are among `outputs`."""
        own = outputs & self.outputs
        if own == self.outputs:
            return 2
        return 1 if own else 0


class Pump:
    """Takes the chip from what it holds to what is wanted."""

    def __init__(
        self, i2c: "t.Device", enable: "t.Device", outputs: int, full_steps: int, curve: "t.Scale"
    ) -> None:
        self.bus = open_bus(i2c, _ADDRESS)
        self.en = open_pin("enable", enable)  # None if EN is tied high
        self.clock = clock()
        self.curve = curve
        self.full_steps = full_steps
        self.full_ma = full_steps / 2
        self.pairs = (
            Pair(_LEDACNT, 0x03, curve),
            Pair(_LEDBCNT, 0x0C, curve),
            Pair(_LEDCCNT, 0x30, curve),
        )
        self.outputs = outputs
        self.freqcnt = 0
        self.closed = False
        # What the chip holds. None of it counts unless `known`, which is false at
        # first, and from the start of each change until that is through.
        self.known = False
        self.awake = True  # unless the driver has taken EN low
        self.ledpwrcnt = 0
        self.draw = 0  # the steps of all the enabled LEDs together

    def set(self, pairs: "t.Pairs", level: int, linear: int, fade: "t.Fade | None") -> None:
        if not level:
            for pair in pairs:
                pair.record_dark(fade)  # going dark stands, even if a write fails
        if not (level and self.known and self.dim(pairs, self.to_steps(linear))):
            self.plan(pairs, linear)
            self.apply(self.outputs, self.freqcnt)
        for pair in pairs:
            pair.record(level, linear, fade)

    def relight(self, pairs: "t.Pairs", fade: "t.Fade | None") -> None:
        """Light a pair, or of the whole chip the last mix, each at its own last setting."""
        self.plan((), 0)
        for pair in pairs:
            if pair.in_mix or pairs is not self.pairs:
                pair.remember()
                pair.wanted_steps = self.to_steps(pair.last_linear)
        self.apply(self.outputs, self.freqcnt)
        for pair in pairs:
            if pair.wanted_steps:
                pair.record(pair.last_level, pair.last_linear, fade)

    def configure(self, outputs: int, freqcnt: int) -> None:
        self.plan((), 0)
        self.apply(outputs, freqcnt)
        self.outputs, self.freqcnt = outputs, freqcnt

    def refresh(self) -> None:
        """Put the chip right after a call that failed. Otherwise this writes nothing."""
        self.configure(self.outputs, self.freqcnt)

    def dim(self, pairs: "t.Pairs", steps: int) -> bool:
        """Change currents alone, a write each. False if a pair is dark or the budget is short."""
        draw = self.draw
        for pair in pairs:
            if not pair.enabled_leds:
                return False
            draw += pair.enabled_leds * (steps - pair.steps)
        if draw > _BUDGET_STEPS:
            return False
        self.known = False
        # Currents that fall go first, so no moment draws more than the old or the new setting.
        for pair in pairs:
            if steps < pair.steps:
                self.write(pair.register, steps - 1)
        for pair in pairs:
            if steps > pair.steps:
                self.write(pair.register, steps - 1)
            pair.steps = steps
        self.draw = draw
        self.known = True
        return True

    def plan(self, pairs: "t.Pairs", linear: int) -> None:
        """Want `pairs` at `linear`, and the others at their own settings."""
        for pair in self.pairs:
            pair.wanted_steps = self.to_steps(linear if pair in pairs else pair.linear)

    def apply(self, outputs: int, freqcnt: int) -> None:
        """Give each pair its planned current, on those of its LEDs that are among `outputs`."""
        self.check_plan(outputs)
        lit = 0
        for pair in self.pairs:
            if pair.wanted_steps:
                lit |= pair.outputs

        known, self.known = self.known, False
        if not known:
            self.wake()
            self.write_ledpwrcnt(freqcnt)  # whatever the chip holds, dark keeps the budget
            for pair in self.pairs:
                pair.steps = 0
        if lit & outputs:
            self.power_up(freqcnt | (lit & outputs))
        elif self.awake:
            self.power_down(freqcnt)
        self.assume(self.ledpwrcnt)
        if lit:
            for pair in self.pairs:
                pair.in_mix = pair.wanted_steps > 0

    def power_up(self, ledpwrcnt: int) -> None:
        """EN, then the currents, then the enables."""
        if not self.awake:
            self.wake()
        switching = ledpwrcnt != self.ledpwrcnt
        for pair in self.pairs:  # as in dim(), those that fall go first
            if 0 < pair.wanted_steps < pair.steps:
                self.write(pair.register, pair.wanted_steps - 1)
        # A supply dip goes unseen, and leaves the currents undefined. So before LEDPWRCNT
        # is written, even a current that stays the same is written again.
        for pair in self.pairs:
            rise = pair.wanted_steps - pair.steps
            if pair.wanted_steps and (rise > 0 or (rise == 0 and switching)):
                self.write(pair.register, pair.wanted_steps - 1)
        if switching:
            self.write_ledpwrcnt(ledpwrcnt)

    def power_down(self, freqcnt: int) -> None:
        """The enables, then EN: the datasheet does not say that EN low clears them."""
        if self.ledpwrcnt != freqcnt:
            self.write_ledpwrcnt(freqcnt)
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

    def write_ledpwrcnt(self, ledpwrcnt: int) -> None:
        self.write(LEDPWRCNT, ledpwrcnt)
        self.ledpwrcnt = ledpwrcnt

    def write(self, register: int, value: int) -> None:
        try:
            self.bus.write(register, value)
        except (OSError, RuntimeError) as error:  # some USB adapters raise the second
            raise explain(error)

    def assume(self, ledpwrcnt: int) -> None:
        """Take it that the chip holds `ledpwrcnt` and the planned currents."""
        for pair in self.pairs:
            pair.enabled_leds = pair.count_leds(ledpwrcnt)
            pair.steps = pair.wanted_steps
        self.ledpwrcnt = ledpwrcnt
        self.draw = self.planned_draw(ledpwrcnt)
        self.known = True

    def forget(self) -> None:
        self.known = False

    def planned_draw(self, outputs: int) -> int:
        draw = 0
        for pair in self.pairs:
            draw += pair.wanted_steps * pair.count_leds(outputs)
        return draw

    def plan_fits(self, outputs: int) -> bool:
        draw = self.planned_draw(outputs)
        # A chip that was adopted over its budget may be turned down, but never lit so again.
        return draw <= _BUDGET_STEPS or (self.known and draw <= self.draw)

    def check_plan(self, outputs: int) -> None:
        if self.closed:
            raise RuntimeError("the light was deinitialised")
        if not self.plan_fits(outputs):
            milliamps = self.planned_draw(outputs) / 2
            raise ValueError("the LEDs would draw %s mA; the BD1606MVV gives 120" % milliamps)

    def fits(self, pairs: "t.Pairs", linear: int) -> bool:
        self.plan(pairs, linear)
        return self.plan_fits(self.outputs)

    def check(self, pairs: "t.Pairs", linear: int) -> None:
        self.plan(pairs, linear)
        self.check_plan(self.outputs)

    def to_steps(self, linear: int) -> int:
        """The nearest current that the chip has. Only 0 gives dark."""
        steps = (linear * self.full_steps + _FULL // 2) // _FULL
        return 1 if linear and not steps else steps

    def milliamps(self, linear: int) -> float:
        return self.to_steps(linear) / 2

    def shut_down(self) -> None:
        """Go dark. After a failure, try once more in case it has passed; EN falls either way."""
        try:
            self.set(self.pairs, 0, 0, None)
        except BaseException:
            try:
                self.set(self.pairs, 0, 0, None)
            finally:
                self.sleep()
            raise

    def close(self) -> None:
        self.closed = False  # so that a power-down which failed can be tried again
        try:
            self.shut_down()
        finally:
            self.closed = True


def explain(error: Exception) -> OSError:
    """Give a bus error its likely cause. It keeps its errno, or else its own words."""
    errno = getattr(error, "errno", None)
    if errno == _EBUSY:
        cause = "other code holds the bus lock, or a kernel driver the address"
    elif errno in _ETIMEDOUT:
        cause = "timeout; check the pull-ups on SDA and SCL"
    else:
        cause = "no answer; check its supply, EN, SDA and SCL"
    if not isinstance(errno, int):
        errno, cause = _EIO, "%s (%s)" % (cause, error)
    return OSError(errno, "BD1606MVV at 0x66: " + cause)
