"""Each platform's DAC, for analog dimming."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


def open_dac(dac: "t.Device", bits: "int | None") -> "tuple[t.Write, int | None]":
    """Return a function that writes a 16-bit level, and the DAC's bits if they are known."""
    # Ask the class first: an AnalogOut's value cannot be read.
    kind = type(dac)
    if hasattr(kind, "value") or hasattr(dac, "value"):
        is_pin = hasattr(dac, "switch_to_output") or callable(getattr(kind, "value", None))
        if not (is_pin or hasattr(kind, "reference_voltage")):  # the latter is an AnalogIn

            def write(level: int) -> None:
                dac.value = level

            return write, bits or (12 if hasattr(kind, "raw_value") else None)  # an MCP4725
    elif hasattr(dac, "write") and not hasattr(dac, "read"):
        if bits is None:
            raise TypeError("a machine.DAC needs bits=: 8 on an ESP32, 10 or 12 on a SAMD")
        shift = 16 - bits
        return lambda level: dac.write(level >> shift), bits
    raise TypeError("dac must be an AnalogOut, an MCP4725 or a machine.DAC, not %r" % (dac,))
