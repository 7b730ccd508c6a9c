"""Analog dimming: a DAC steers the current on a boost part's ISET pin.

The network is the datasheets': 470 kOhm from ISET to ground, and `riset_ohms`
(24 kOhm) from ISET to the DAC. A lower voltage gives more current.
"""

from ._light import check, const
from ._ports.dac import open_dac

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_ISET_VOLTS = 0.6  # a DAC at this voltage gives 1 mA, the datasheets' dimmest
_DARK_VOLTS = 0.7
_GROUND_OHMS = const(470_000)
_MIRROR_GAIN = const(800)


class AnalogDimmer:
    """A DAC to give a boost driver as `analog=`.

    :param dac: an `analogio.AnalogOut`, an MCP4725 or a `machine.DAC`
    :param full_scale_volts: the DAC's reference voltage
    :param bits: its resolution. A `machine.DAC` needs it: 8 on an ESP32, 10 or 12 on a SAMD.
    """

    def __init__(
        self, dac: "t.Device", full_scale_volts: float = 3.3, *, bits: "int | None" = None
    ) -> None:
        check("full_scale_volts", full_scale_volts, 0.75, 5.5)
        if bits is not None:
            check("bits", bits, 8, 16, True)
        self._write, self._bits = open_dac(dac, bits)
        self._full_scale_volts = full_scale_volts


class _Network:
    """A `Dimmer` on the ISET network. Voltages are in 1/65536 of the DAC's full scale."""

    low, high = 1, 0  # no setting goes to the DAC unconverted

    def __init__(self, dac: AnalogDimmer, riset_ohms: float, most_ma: int) -> None:
        if not isinstance(dac, AnalogDimmer):
            raise TypeError("analog must be an AnalogDimmer, not %r" % (dac,))
        self.write = dac._write
        self.step = step = 65536 >> (dac._bits or 16)
        per_volt = 65536 / dac._full_scale_volts
        # The current is none at `zero` and full at `zero - span`.
        self.span = int(_ISET_VOLTS * per_volt + 0.5)
        self.zero = self.span + int(self.span * riset_ohms / _GROUND_OHMS + 0.5)
        self.dark = int(_DARK_VOLTS * per_volt) // step * step
        self.dimmest = self.span // step * step
        # A DAC of unknown resolution may drop all but 8 bits, which raises the current.
        at_most_ma = self.zero - int(most_ma / 1000 / _MIRROR_GAIN * riset_ohms * per_volt)
        self.brightest = max(
            _round_up(self.zero - self.span, step),
            _round_up(at_most_ma, step if dac._bits else 256),
        )
        self.prepare()

    def prepare(self) -> None:
        self.duty = -1  # unknown

    def level_for(self, linear: int) -> int:
        # Dropping two bits keeps the product a small int on 32 bits.
        level = self.zero - (self.span * (linear + 2 >> 2) >> 14)
        level = (level + self.step // 2) // self.step * self.step
        return max(self.brightest, min(level, self.dimmest))

    def nearest(self, linear: int) -> int:
        return int((self.zero - self.level_for(linear)) / self.span * 65535 + 0.5)

    def drive(self, linear: int) -> None:
        level = self.level_for(linear) if linear else self.dark
        if level != self.duty:
            self.duty = -1  # until the write is through
            self.write(level)
            self.duty = level


def _round_up(value: int, step: int) -> int:
    return -(-value // step) * step
