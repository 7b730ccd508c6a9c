"""Analog dimming: a DAC steers the current on a boost part's ISET pin.

The network is the datasheets': 470 kOhm from ISET to ground, and `riset_ohms`
(24 kOhm) from ISET to the DAC. A lower voltage gives more current.
"""

from ._numbers import check_int, check_number, const
from ._ports.dacs import open_dac

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_ISET_VOLTS = 0.6  # a DAC at this voltage gives 1 mA, the datasheets' dimmest
_DARK_VOLTS = 0.7
_GROUND_OHMS = const(470_000)
_MIRROR_GAIN = const(800)  # a string's current over the current out of ISET
_LEAST_BITS = const(8)
_UNKNOWN = const(-1)


class AnalogDimmer:
    """A DAC to give a boost driver as `analog=`.

    :param dac: an `analogio.AnalogOut`, an MCP4725 or a `machine.DAC`
    :param full_scale_volts: the DAC's reference voltage
    :param bits: its resolution. A `machine.DAC` needs it: 8 on an ESP32, 10 or 12 on a SAMD.
    """

    def __init__(
        self, dac: "t.Device", full_scale_volts: float = 3.3, *, bits: "int | None" = None
    ) -> None:
        self._full_scale_volts = check_number("full_scale_volts", full_scale_volts, 0.75, 5.5)
        if bits is not None:
            bits = check_int("bits", bits, _LEAST_BITS, 16)
        self._dac = open_dac(dac, bits)


class _Network:
    """Dims through the ISET network. A voltage is in 1/65536 of the DAC's full scale."""

    name = "analog"

    def __init__(self, analog: AnalogDimmer, riset_ohms: float, most_ma: int) -> None:
        if not isinstance(analog, AnalogDimmer):
            raise TypeError("analog must be an AnalogDimmer, not %r" % (analog,))
        self.dac = dac = analog._dac
        self.step = step = 65536 >> (dac.bits or 16)
        per_volt = 65536 / analog._full_scale_volts
        # The current is none at `zero` and full at `zero - span`.
        self.span = int(_ISET_VOLTS * per_volt + 0.5)
        self.zero = self.span + int(riset_ohms / _GROUND_OHMS * self.span + 0.5)
        self.dark = int(_DARK_VOLTS * per_volt) // step * step
        self.dimmest = self.span // step * step
        # A DAC of unknown resolution may drop all but 8 bits, which raises the current.
        at_most_ma = self.zero - int(most_ma / 1000 / _MIRROR_GAIN * riset_ohms * per_volt)
        self.brightest = max(
            _round_up(self.zero - self.span, step),
            _round_up(at_most_ma, 65536 >> (dac.bits or _LEAST_BITS)),
        )
        self.least, self.most = self.nearest(1), self.nearest(65535)
        self.prepare()

    def prepare(self) -> None:
        self.voltage = _UNKNOWN

    def nearest(self, linear: int) -> int:
        return int((self.zero - self.voltage_for(linear)) / self.span * 65535 + 0.5)

    def drive(self, linear: int) -> None:
        voltage = self.voltage_for(linear) if linear else self.dark
        if voltage != self.voltage:
            self.voltage = _UNKNOWN  # until the write is through
            self.dac.write(voltage)
            self.voltage = voltage

    def voltage_for(self, linear: int) -> int:
        # This is span x linear / 65536, in two stages so that it stays a small int on 32 bits.
        voltage = self.zero - self.span * ((linear + 2) // 4) // 16384
        voltage = (voltage + self.step // 2) // self.step * self.step
        return max(self.brightest, min(voltage, self.dimmest))


def _round_up(value: int, step: int) -> int:
    return (value + step - 1) // step * step
