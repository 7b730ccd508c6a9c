"""BD1606MVV: a charge pump for three pairs of LEDs, on I2C."""

from ._light import Light, check, const
from ._pump import Pump

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_OUTPUTS = const(0x3F)
_FREQCNT = const(0x40)


class BD1606MVV(Light):
    """The chip as one light. `a`, `b` and `c` are its pairs, each a light of its own.

    :param i2c: a `machine.I2C`, `busio.I2C` or `smbus2.SMBus`, at 400 kHz or less
    :param enable: the pin on EN, or None if EN is tied high
    :param outputs: the LED pins that take part, such as `BD1606MVV.A1 | BD1606MVV.B2`
    :param max_current_ma: the current of one LED at brightness 1, up to 32
    :param capacitor_uf: the smallest of C1, C2 and Cout
    :param curve: a rising function from brightness to current, both 0 to 65535
    :param reset: False adopts a chip that is already lit, without disturbing it
    """

    A1 = 0x01
    A2 = 0x02
    B1 = 0x04
    B2 = 0x08
    C1 = 0x10
    C2 = 0x20
    ALL = _OUTPUTS

    _chip: Pump

    def __init__(
        self,
        i2c: "t.Device",
        *,
        enable: "t.Device" = None,
        outputs: int = _OUTPUTS,
        max_current_ma: float = 20,
        capacitor_uf: float = 1,
        curve: "t.Curve | None" = None,
        reset: bool = True,
    ) -> None:
        check("outputs", outputs, 0, _OUTPUTS, True)
        check("max_current_ma", max_current_ma, 0.5, 32)
        check("capacitor_uf", capacitor_uf, 0.1, 1000)
        pump = Pump(i2c, enable, int(max_current_ma * 2), outputs)
        super().__init__(pump, pump.pairs, curve)
        self.a, self.b, self.c = [Light(pump, (pair,), curve) for pair in pump.pairs]
        self._capacitor_uf = capacitor_uf
        try:
            if not reset:
                from ._readback import adopt

                adopt(pump, self, enable)
            if not pump.trusted:
                pump.apply(pump.control)
        except BaseException:
            pump.close()
            raise

    def on(self) -> None:
        """Return to the last lit mix of the pairs, or to full if there was none."""
        pump = self._chip
        pump.set([pump.pairs[pair] for pair in range(3) if pump.mix >> 2 * pair & 1], None, None)

    @property
    def outputs(self) -> int:
        """Which LED pins take part: `A1`, `A2`, `B1`, `B2`, `C1` and `C2` joined by `|`."""
        return self._chip.control & _OUTPUTS

    @outputs.setter
    def outputs(self, outputs: int) -> None:
        check("outputs", outputs, 0, _OUTPUTS, True)
        self._chip.apply(self._chip.control & _FREQCNT | outputs)

    @property
    def pump_frequency(self) -> int:
        """1_000_000, or 250_000 with capacitors of 10 uF."""
        return 250_000 if self._chip.control & _FREQCNT else 1_000_000

    @pump_frequency.setter
    def pump_frequency(self, hertz: int) -> None:
        slow = hertz == 250_000 and self._capacitor_uf >= 10
        if not slow and hertz != 1_000_000:
            raise ValueError(
                "pump_frequency must be 1000000, or 250000 with capacitor_uf=10, not %r" % (hertz,)
            )
        self._chip.apply(self.outputs | slow * _FREQCNT)

    def read_registers(self) -> bytes:
        """Read LEDACNT, LEDBCNT, LEDCCNT and LEDPWRCNT from the chip."""
        from ._readback import read_registers

        return read_registers(self._chip)

    def restore(self) -> bool:
        """Repair the chip after a reset of its own or a supply dip. True if it had to."""
        from ._readback import restore

        return restore(self._chip)
