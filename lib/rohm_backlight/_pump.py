"""What the BD1606MVV's wires must do: its registers, EN, and the 120 mA budget."""

from ._light import Lane, const
from ._ports import clock, open_pin
from ._ports.bus import open_bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_ADDRESS = const(0x66)
_LEDPWRCNT = const(3)  # registers 0 to 2 are LEDACNT, LEDBCNT and LEDCCNT
_OUTPUTS = const(0x3F)
_FREQCNT = const(0x40)
_UNKNOWN = const(0xFF)  # no register can hold this
_STARTUP_US = const(350)
_BUDGET_STEPS = const(240)  # a step is 0.5 mA


class Pump:
    """The chip behind a BD1606MVV and its pairs."""

    def __init__(self, i2c: "t.Device", enable: "t.Device", full_steps: int, outputs: int) -> None:
        self.bus = open_bus(i2c, _ADDRESS)
        self.enable = open_pin("enable", enable)
        self.sleep_us = clock().sleep_us
        self.full_steps = full_steps
        self.full_ma = full_steps / 2
        self.pairs = (Lane(), Lane(), Lane())
        self.control = outputs  # LEDPWRCNT, were every pair lit
        self.mix = _OUTPUTS  # the outputs of the pairs that were last lit together
        self.wanted = bytearray(3)  # each pair's current in steps; 0 is dark
        self.registers = bytearray(4)  # what the chip holds, if `trusted`
        self.draw = 0  # the steps that the enabled outputs draw in all
        self.trusted = self.closed = False

    def steps(self, linear: int) -> int:
        return linear and ((linear * self.full_steps + 32767) // 65535 or 1)

    def milliamps(self, linear: int) -> float:
        return self.steps(linear) / 2

    def plan(self, control: int, lanes: "t.Lanes", linear: "int | None") -> int:
        """Fill `wanted`, with `lanes` at `linear`, and return the steps drawn in all."""
        draw = 0
        for pair in range(3):
            lane = self.pairs[pair]
            if lane in lanes:
                steps = self.steps(lane.linear if linear is None else linear)
            else:
                steps = self.steps(lane.lit * lane.linear)
            self.wanted[pair] = steps
            draw += steps * ((control >> 2 * pair & 3) + 1 >> 1)
        return draw

    def fits(self, lanes: "t.Lanes", linear: int) -> bool:
        return self.plan(self.control, lanes, linear) <= _BUDGET_STEPS

    def set(self, lanes: "t.Lanes", level: "int | None", linear: "int | None") -> None:
        """As `Chip.set`. None lights each lane at its own last setting."""
        pair, registers = self.pairs.index(lanes[0]), self.registers
        leds = (registers[_LEDPWRCNT] >> 2 * pair & 3) + 1 >> 1  # 0, 1 or 2 are enabled
        code = self.steps(linear or 0) - 1
        draw = self.draw + leds * (code - registers[pair])
        if linear and leds and len(lanes) == 1 and self.trusted and draw <= _BUDGET_STEPS:
            # The usual case, and a short cut: one lit pair changes, within the budget.
            self.trusted = False
            self.write(pair, code)
            self.draw = draw
            self.trusted = True
        else:
            self.apply(self.control, lanes, linear)
        for lane in lanes:
            lane.lit = level != 0
            lane.fade = None
            if level and linear:
                lane.level = level
                lane.linear = linear

    def apply(self, control: int, lanes: "t.Lanes" = (), linear: "int | None" = 0) -> None:
        """Take the chip from what it holds to what is wanted, in the fewest writes."""
        if self.closed:
            raise RuntimeError("the light was deinitialised")
        draw = self.plan(control, lanes, linear)
        if draw > _BUDGET_STEPS:
            raise ValueError("the LEDs would draw %s mA; the BD1606MVV gives 120" % (draw / 2))
        wanted, registers, trusted = self.wanted, self.registers, self.trusted
        self.trusted = False  # until the last step is through
        if linear == 0:
            for lane in lanes:
                lane.lit = False  # going dark stands, even if a write fails
                lane.fade = None

        if not trusted or (draw and not self.draw):
            self.wake()
            for pair in range(3):
                registers[pair] = _UNKNOWN
        if not trusted:
            # From an unknown state, only a pass through dark is sure to keep the budget.
            registers[_LEDPWRCNT] = _UNKNOWN
            self.write(_LEDPWRCNT, control & _FREQCNT)

        # Currents that fall or are not yet enabled, then the enables, then currents
        # that rise: no moment draws more than the old setting or the new one.
        mix = 0
        for pair in range(3):
            if wanted[pair]:
                outputs = 3 << 2 * pair
                mix |= outputs
                code = wanted[pair] - 1
                if draw and (code < registers[pair] or not registers[_LEDPWRCNT] & outputs):
                    self.write(pair, code)
        # EN low may leave the enables set, so they are cleared before it falls.
        awake = draw or self.draw or not trusted or not self.enable
        if awake:
            self.write(_LEDPWRCNT, control & (mix | _FREQCNT))
        if draw:
            for pair in range(3):
                if wanted[pair]:
                    self.write(pair, wanted[pair] - 1)
        elif awake and self.enable:
            self.enable(0)

        self.draw = draw
        self.control = control
        self.mix = mix or self.mix
        self.trusted = True

    def wake(self) -> None:
        if self.enable:
            self.enable(1)
            self.sleep_us(_STARTUP_US)

    def write(self, register: int, value: int) -> None:
        if self.registers[register] != value:
            try:
                self.bus.write(register, value)
            except OSError as error:
                from ._bus_errors import explain

                raise explain(error)
            self.registers[register] = value

    def close(self) -> None:
        if self.closed and self.trusted:
            return
        self.closed = False
        try:
            self.set(self.pairs, 0, 0)
        except BaseException:
            # Try once more, in case the fault has passed. EN falls either way.
            try:
                self.set(self.pairs, 0, 0)
            finally:
                if self.enable:
                    self.enable(0)
            raise
        finally:
            self.closed = True
