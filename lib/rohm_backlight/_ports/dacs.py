"""Each platform's DAC. Only analog dimming loads this. A voltage is in 1/65536 of full scale."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


class AnalogOutDac:
    def __init__(self, dac: "t.Device", bits: "int | None") -> None:
        self.dac = dac
        self.bits = bits

    def write(self, voltage: int) -> None:
        self.dac.value = voltage


class MachineDac:
    def __init__(self, dac: "t.Device", bits: int) -> None:
        self.dac = dac
        self.bits = bits

    def write(self, voltage: int) -> None:
        self.dac.write(voltage >> (16 - self.bits))


class Mcp4725Dac(MachineDac):
    """MicroPython's usual driver, which reports a failed write only by returning False."""

    def write(self, voltage: int) -> None:
        if self.dac.write(voltage >> (16 - self.bits)) is False:
            raise OSError(5, "the MCP4725 did not answer")


def open_dac(dac: "t.Device", bits: "int | None") -> "t.Dac":
    if _is_analog_out(dac):
        if "mcp2221" in getattr(type(dac), "__module__", ""):
            raise ValueError("an MCP2221's DAC has 5 bits; analog dimming needs 8 or more")
        if bits is None and hasattr(type(dac), "raw_value"):  # an MCP4725
            bits = 12
        return AnalogOutDac(dac, bits)
    if hasattr(dac, "write") and "MCP4725" in str(type(dac)).upper():
        if hasattr(dac, "v_ref"):
            raise TypeError(
                "this MCP4725 driver takes volts; use one whose write() takes 0 to 4095"
            )
        return Mcp4725Dac(dac, 12)
    # A UART or a file has read() and write() too. A Renesas RA's DAC has write_mv() as well.
    if hasattr(dac, "write") and (hasattr(dac, "write_mv") or not hasattr(dac, "read")):
        if bits is None:
            raise TypeError("a machine.DAC needs bits=: 8 on an ESP32, 10 or 12 on a SAMD")
        return MachineDac(dac, bits)
    raise TypeError("dac must be an AnalogOut, an MCP4725 or a machine.DAC, not %r" % (dac,))


def _is_analog_out(dac: "t.Device") -> bool:
    kind = type(dac)
    has_value = hasattr(kind, "value") or hasattr(dac, "value")  # an AnalogOut's cannot be read
    is_pin = hasattr(dac, "switch_to_output") or callable(getattr(kind, "value", None))
    is_analog_in = hasattr(kind, "reference_voltage")
    return has_value and not (is_pin or is_analog_in)
