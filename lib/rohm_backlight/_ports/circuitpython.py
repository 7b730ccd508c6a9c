"""Pins and PWM of CircuitPython and Blinka."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


def write_pin(pin: "t.Device", level: bool) -> None:
    # Blinka's switch_to_output(True) goes low first, so an output is never switched
    # again. The direction is told by name: an expander's pin needs no `digitalio`.
    if "OUTPUT" in str(getattr(pin, "direction", "")):
        pin.value = level
    else:
        pin.switch_to_output(level)


def open_pwm(pwm: "t.Device") -> "t.Timer | None":
    # python-periphery uses the same names for a duty from 0.0 to 1.0.
    if hasattr(pwm, "duty_cycle_ns") or not hasattr(pwm, "frequency"):
        return None
    if not isinstance(pwm.duty_cycle, int):
        return None

    def write(duty: int) -> None:
        pwm.duty_cycle = duty

    steady = type(pwm).__name__ != "PWMOut" or _own_pwm_holds_full()
    return write, lambda: pwm.frequency, steady, lambda: pwm.duty_cycle == 65535


def _own_pwm_holds_full() -> bool:
    if sys.implementation.name == "circuitpython":
        # Only the RP2 port is known to hold it; Espressif's leaves a notch.
        return sys.platform.startswith("RP2")
    # A Raspberry Pi 5 holds it, but can cut a pulse short on the way in or out.
    blinka = sys.modules.get("adafruit_blinka.agnostic")
    return not (blinka and blinka.detector.board.any_raspberry_pi_5_board)
