"""Picks the port that understands an object. Only this package knows a platform.

A device is known by its interface and the clock by the runtime, so that a
look-alike from one platform works on another. `timers.py` picks a PWM's, and `dacs.py` a DAC's.
"""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


def open_pin(
    name: str, pin: "t.Device", expected: str = "a Pin or a DigitalInOut"
) -> "t.Pin | None":
    """Return None for None, which stands for a pin that is tied on the board."""
    if pin is None:
        return None
    if hasattr(pin, "switch_to_output"):
        from .circuitpython import DigitalPin

        return DigitalPin(pin)
    if hasattr(pin, "pin_factory"):
        from .cpython import GpiozeroPin

        return GpiozeroPin(name, pin)
    # Blinka's bare `board.D5` has a value() too, and PULL_NONE, but cannot be called.
    if callable(getattr(pin, "value", None)) and (callable(pin) or not hasattr(pin, "PULL_NONE")):
        from .micropython import MachinePin

        return MachinePin(name, pin)
    raise TypeError("%s must be %s, not %r" % (name, expected, pin))


def open_bus(i2c: "t.Device", address: int) -> "t.Bus":
    if hasattr(i2c, "readfrom_mem_into"):
        from .micropython import MachineBus

        return MachineBus(i2c, address)
    if hasattr(i2c, "try_lock") and hasattr(i2c, "writeto"):
        from .circuitpython import BusioBus

        if hasattr(i2c, "tca"):
            from .breakouts import MultiplexerChannel

            i2c = MultiplexerChannel(i2c)
        return BusioBus(i2c, address)
    if hasattr(i2c, "write_byte_data"):
        from .cpython import SmBus

        return SmBus(i2c, address)
    raise TypeError("i2c must be a machine.I2C, busio.I2C or SMBus, not %r" % (i2c,))


def clock() -> "t.Clock":
    if hasattr(time, "sleep_us"):
        return time  # type: ignore[return-value]  # MicroPython's is a Clock as it stands
    try:
        from supervisor import ticks_ms
    except ImportError:
        from .cpython import CPythonClock

        return CPythonClock()
    from .circuitpython import CircuitPythonClock

    return CircuitPythonClock(ticks_ms)
