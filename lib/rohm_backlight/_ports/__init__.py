"""Picks the port that understands an object. Only this package knows a platform.

A device is known by its interface and the clock by the runtime, so that a
look-alike from one platform works on another.
"""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


def clock() -> "t.Clock":
    if hasattr(time, "sleep_us"):
        return time  # type: ignore[return-value]  # MicroPython's is a Clock as it stands
    from .clocks import clock

    return clock()


def open_pin(name: str, pin: "t.Device", or_else: str = "") -> "t.Write | None":
    """Return a function that makes `pin` an output at a level. None is a tied pin."""
    if pin is None:
        return None
    if hasattr(pin, "switch_to_output"):
        from .circuitpython import write_pin
    # Blinka's bare `board.D5` has a value() too, and PULL_NONE, but cannot be called.
    elif callable(getattr(pin, "value", None)) and (callable(pin) or not hasattr(pin, "PULL_NONE")):
        from .micropython import write_pin
    else:
        raise TypeError("%s must be %sa Pin or a DigitalInOut, not %r" % (name, or_else, pin))
    return lambda level: write_pin(pin, level > 0)


def open_pwm(pwm: "t.Device") -> "t.Timer | None":
    """Return the timer behind a PWM object, or None for anything else."""
    if hasattr(pwm, "duty_u16"):
        from .micropython import open_pwm
    elif hasattr(pwm, "duty_cycle"):
        from .circuitpython import open_pwm
    else:
        return None
    return open_pwm(pwm)
