"""CircuitPython's `pwmio`, Blinka's copy of it, and look-alikes."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


class PwmioTimer:
    error_percent = 0
    full_readings = (65535,)

    def __init__(self, pwm: "t.Device", full_is_steady: bool) -> None:
        self.pwm = pwm
        self.full_is_steady = full_is_steady

    def frequency(self) -> float:
        hertz: float = self.pwm.frequency
        return hertz

    def write(self, duty: int) -> None:
        self.pwm.duty_cycle = duty

    def read(self) -> int:
        duty: int = self.pwm.duty_cycle
        return duty


def open_pwmio_timer(pwm: "t.Device") -> "t.Timer | None":
    # python-periphery uses the same names for a duty from 0.0 to 1.0.
    if hasattr(pwm, "duty_cycle_ns") or not hasattr(pwm, "frequency"):
        return None
    if not isinstance(pwm.duty_cycle, int):
        return None
    return PwmioTimer(pwm, _full_is_steady(pwm))


def _full_is_steady(pwm: "t.Device") -> bool:
    # Only the platform's own PWMOut is known. A seesaw's has the same name.
    # On a small build no class has a name.
    if getattr(type(pwm), "__name__", "") != "PWMOut" or hasattr(pwm, "_seesaw"):
        return False
    if sys.implementation.name == "circuitpython":
        return sys.platform.startswith("RP2")  # Espressif's leaves a gap; the rest are not known
    from .cpython import blinka_holds_full

    return blinka_holds_full(pwm)
