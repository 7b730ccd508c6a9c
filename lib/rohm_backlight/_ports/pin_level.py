"""Reads a pin, which only `reset=False` needs."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


def read_pin(pin: "t.Device") -> bool:
    value = pin.value  # a method on MicroPython, a property on CircuitPython
    return bool(value() if callable(value) else value)
