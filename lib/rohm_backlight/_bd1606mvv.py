"""BD1606MVV: a charge pump for three pairs of LEDs, on I2C. `_pump.py` runs its wires."""

from ._light import Light
from ._numbers import check_int, check_number
from ._pump import ALL, Pump

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t


class BD1606MVV(Light):
    """The chip as one light. `a`, `b` and `c` are its pairs, each a light of its own.

    :param i2c: a `machine.I2C`, `busio.I2C` or `smbus2.SMBus`, at 400 kHz or less
    :param enable: the pin on EN, or None if EN is tied high
    :param outputs: the LED pins that take part, such as `BD1606MVV.A1 | BD1606MVV.B2`
    :param max_current_ma: the current of one LED at brightness 1, up to 32
    :param capacitor_uf: the smallest of C1, C2 and Cout
    :param curve: a rising function from brightness to current, both 0 to 65535
    :param stretch: True spreads brightness over the currents that the chip can give
    :param reset: False adopts a chip that is already lit, without disturbing it
    """

    A1 = 0x01
    A2 = 0x02
    B1 = 0x04
    B2 = 0x08
    C1 = 0x10
    C2 = 0x20
    ALL = ALL

    _chip: Pump

    def __init__(
        self,
        i2c: "t.Device",
        *,
        enable: "t.Device" = None,
        outputs: int = ALL,
        max_current_ma: float = 20,
        capacitor_uf: float = 1,
        curve: "t.Curve | None" = None,
        stretch: bool = False,
        reset: bool = True,
    ) -> None:
        outputs = check_int("outputs", outputs, 0, ALL)
        full_steps = int(check_number("max_current_ma", max_current_ma, 0.5, 32) * 2)
        self._capacitor_uf = check_number("capacitor_uf", capacitor_uf, 0.1, 1000)
        pump = Pump(i2c, enable, outputs, full_steps, curve, stretch)
        super().__init__("BD1606MVV", pump, pump.pairs)
        a, b, c = pump.pairs
        self._a = Light("BD1606MVV.a", pump, (a,))
        self._b = Light("BD1606MVV.b", pump, (b,))
        self._c = Light("BD1606MVV.c", pump, (c,))
        if reset:
            pump.shut_down()
        else:
            from ._pump_setup import adopt

            adopt(pump)

    @property
    def a(self) -> Light:
        """LEDA1 and LEDA2."""
        return self._a

    @property
    def b(self) -> Light:
        """LEDB1 and LEDB2."""
        return self._b

    @property
    def c(self) -> Light:
        """LEDC1 and LEDC2."""
        return self._c

    @property
    def outputs(self) -> int:
        """Which LED pins take part: `A1`, `A2`, `B1`, `B2`, `C1` and `C2` joined by `|`."""
        return self._chip.outputs

    @outputs.setter
    def outputs(self, outputs: int) -> None:
        from ._pump_setup import configure

        configure(self._chip, check_int("outputs", outputs, 0, ALL), self._chip.freqcnt)

    @property
    def pump_frequency(self) -> int:
        """1_000_000, or 250_000 with capacitors of 10 uF."""
        return 250_000 if self._chip.freqcnt else 1_000_000

    @pump_frequency.setter
    def pump_frequency(self, hertz: int) -> None:
        from ._pump_setup import configure, to_freqcnt

        configure(self._chip, self.outputs, to_freqcnt(hertz, self._capacitor_uf))

    def read_registers(self) -> bytes:
        """Read LEDACNT, LEDBCNT, LEDCCNT and LEDPWRCNT from the chip."""
        from ._pump_setup import read_registers

        return read_registers(self._chip)

    def restore(self) -> bool:
        """Repair the chip after a reset of its own or a supply dip. True if it had to."""
        from ._pump_setup import restore

        return restore(self._chip)

    def _brightest(self) -> "t.Channel":
        return self._chip.brightest()

    def _lit_by_on(self) -> "t.Channels":
        lit = self._chip.on_bits() & self.outputs
        return [pair for pair in self._chip.pairs if pair.enable_bits & lit]
