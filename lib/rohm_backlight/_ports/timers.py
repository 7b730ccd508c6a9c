"""Picks the timer that understands a PWM object. Only the boost parts load this."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t


def open_timer(pwm: "t.Device") -> "t.Timer | None":
    """Return the timer behind a PWM object, or None for anything else."""
    if hasattr(pwm, "duty_u16") and hasattr(pwm, "freq"):
        from .micropython_pwm import open_machine_timer

        return open_machine_timer(pwm)
    if hasattr(pwm, "_pca"):
        from .breakouts import Pca9685Timer

        return Pca9685Timer(pwm, full_is_steady=True)  # it has a bit for "fully on"
    if hasattr(pwm, "duty_cycle"):
        from .circuitpython_pwm import open_pwmio_timer

        return open_pwmio_timer(pwm)
    return None
