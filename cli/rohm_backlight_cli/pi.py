"""Opens a Raspberry Pi's bus and pins, and says what to do when that fails."""

import errno
import importlib.util
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import click

from .errors import BadInput, Trouble

_INSTALL_PI = "install the `pi` extra: run `pip install '.[pi]'` in the rohm-backlight folder"
_SYSFS_PWM = Path("/sys/class/pwm")
_PWM_FUNCTIONS = {"12": 4, "13": 4, "18": 2, "19": 2}  # the overlay's `func` for each GPIO


@contextmanager
def i2c_bus(number: int) -> Iterator[Any]:
    """Open /dev/i2c-N. A failed transfer inside the `with` is explained too."""
    path = f"/dev/i2c-{number}"
    try:
        from smbus2 import SMBus

        bus = SMBus(number)
    except (FileNotFoundError, ImportError) as error:  # smbus2 does not import on Windows
        raise Trouble(
            f"there is no {path}: enable I2C with `sudo raspi-config`, or choose another --bus"
        ) from error
    except PermissionError as error:
        raise Trouble(
            f"no permission to use {path}: run `sudo usermod -aG i2c $USER` and log in again"
        ) from error
    except OSError as error:
        raise Trouble(f"cannot use {path} ({error.strerror}): choose another --bus") from error
    try:
        with bus:
            yield bus
    except OSError as error:
        raise Trouble(_explain(error, number)) from error


def _explain(error: OSError, number: int) -> str:
    if error.errno == errno.EBUSY:
        return (
            f"a kernel driver holds 0x66 on bus {number}, most likely leds-bd2606mvv: "
            "remove its overlay, or run `sudo modprobe -r leds-bd2606mvv`"
        )
    if error.errno == errno.ETIMEDOUT:
        return f"bus {number} timed out: check that nothing holds SDA or SCL low"
    return (
        f"no BD1606MVV answers at 0x66 on bus {number}: check its supply, SDA and SCL, "
        "and that EN is tied high or driven by `set --wire EN=GPIO`"
    )


class Pins:
    """Claims GPIOs through Blinka, and releases them when `stack` closes."""

    def __init__(self, stack: ExitStack) -> None:
        self.stack = stack
        os.environ.setdefault("BLINKA_SKIP_DEPENDENCY_CHECK", "1")  # or it offers to run pip

    def _open(self, module_name: str, class_name: str, gpio: str, **arguments: int) -> Any:
        try:
            board = importlib.import_module("board")
            module = importlib.import_module(module_name)
        except (ImportError, RuntimeError) as error:
            raise _unusable(str(error)) from error
        if getattr(board, "board_id", None) == "GENERIC_LINUX_PC":
            raise _unusable("this is not a Raspberry Pi")
        pin = getattr(board, f"D{gpio}", None)
        if pin is None:
            raise BadInput(f"this board has no GPIO {gpio}: give a BCM number, as in RSTB=23")
        try:
            device = getattr(module, class_name)(pin, **arguments)
        except PermissionError as error:
            raise Trouble(
                f"no permission to use GPIO {gpio}: run `sudo usermod -aG gpio $USER` "
                "and log in again"
            ) from error
        except (OSError, RuntimeError, ValueError) as error:
            raise Trouble(
                f"cannot claim GPIO {gpio} ({_first_line(error)}): "
                "stop the program that holds it, such as an earlier `set`"
            ) from error
        self.stack.callback(device.deinit)
        return device

    def output(self, gpio: str) -> Any:
        return self._open("digitalio", "DigitalInOut", gpio)

    def pwm(self, gpio: str, hertz: int) -> Any:
        """Blinka falls back to software without a word, but a timer that it takes shows in /sys."""
        before = _timers_in_use()
        device = self._open("pwmio", "PWMOut", gpio, frequency=hertz, duty_cycle=0)
        can_tell = _SYSFS_PWM.is_dir() or gpio not in _PWM_FUNCTIONS
        if can_tell and not _timers_in_use() - before:
            click.echo(_no_timer_warning(gpio), err=True)
        return device


def _timers_in_use() -> set[Path]:
    return set(_SYSFS_PWM.glob("pwmchip*/pwm[0-9]*"))


def _no_timer_warning(gpio: str) -> str:
    pin = gpio if gpio in _PWM_FUNCTIONS else "18"
    step = "Add" if pin == gpio else f"Move the wire to GPIO {pin}, add"
    return (
        f"Warning: GPIO {gpio} has no hardware timer behind it, and software PWM cannot keep the "
        f"chip's pulse limits. {step} `dtoverlay=pwm,pin={pin},func={_PWM_FUNCTIONS[pin]}` to "
        "/boot/firmware/config.txt, and reboot."
    )


def _first_line(error: object) -> str:
    return str(error).strip().partition("\n")[0]


def _unusable(reason: str) -> Trouble:
    needed = ("gpiod", "adafruit_blinka_raspberry_pi_pwm")
    if not all(importlib.util.find_spec(name) for name in needed):
        return Trouble(f"Blinka cannot drive pins without gpiod and its PWM package: {_INSTALL_PI}")
    return Trouble(f"Blinka cannot drive pins here ({_first_line(reason)}): use a Raspberry Pi")
