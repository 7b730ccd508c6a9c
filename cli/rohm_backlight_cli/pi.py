"""Claims a Raspberry Pi's pins, for the command and the board file, and explains a failure."""

import importlib.util
import os
import re
import sys
import time
from pathlib import Path
from typing import Any

from . import exports
from .errors import BadInput, PinTrouble

# Every part goes dark safely if its pins fall in this order.
POWER_DOWN_ORDER = ("RSTB", "PWM", "PWMPOW", "PWMDRV", "EN1", "EN2", "EN", "FAILSEL", "VBAT")

_INSTALL_PI = "install the `pi` extra: run `pip install '.[pi]'` in the rohm-backlight folder"
_SYSFS_PWM = Path("/sys/class/pwm")
_PWM_FUNCTIONS = {"12": 4, "13": 4, "18": 2, "19": 2}  # the overlay's `func` for each GPIO
_MAY_HAVE_A_TIMER = (*_PWM_FUNCTIONS, "14", "15")  # the last two on a Pi 5
_STEADY_HZ = 1000
_UDEV_SECONDS = 20
_ALREADY_EXPORTED = re.compile(r"pre-existing PWM export: (.+)")  # Blinka's words


class SteadyPWM:
    """A PWM held at none or full duty, which looks like a DigitalInOut to the drivers.

    A real DigitalInOut would take its GPIO from the PWM until the next reboot, and
    any later program that dimmed with that GPIO would stay dark with no error.
    """

    def __init__(self, pwm: Any) -> None:
        self._pwm = pwm
        self.direction = importlib.import_module("digitalio").Direction.OUTPUT

    def switch_to_output(self, value: bool = False) -> None:
        self.value = value

    @property
    def value(self) -> bool:
        return bool(self._pwm.duty_cycle)

    @value.setter
    def value(self, high: bool) -> None:
        self._pwm.duty_cycle = 65535 if high else 0
        time.sleep(2 / _STEADY_HZ)  # a new duty waits for the end of the period

    def deinit(self) -> None:
        self._pwm.deinit()


class Pins:
    """Claims GPIOs through Blinka, by their BCM numbers. The caller releases them."""

    def __init__(self) -> None:
        self.in_software: set[str] = set()  # the GPIOs that turned out to have no timer
        os.environ.setdefault("BLINKA_SKIP_DEPENDENCY_CHECK", "1")  # or it offers to run pip

    def output(self, gpio: str, high: bool = False) -> Any:
        """A control pin. It is driven at once, since Blinka turns its pull-down off."""
        pin = self._steady_pwm(gpio) or self._open("digitalio", "DigitalInOut", gpio)
        pin.switch_to_output(high)
        return pin

    def _steady_pwm(self, gpio: str) -> SteadyPWM | None:
        if gpio not in _MAY_HAVE_A_TIMER:
            return None
        pwm = self.pwm(gpio, _STEADY_HZ)
        if gpio in self.in_software:
            pwm.deinit()
            return None
        return SteadyPWM(pwm)

    def pwm(self, gpio: str, hertz: int) -> Any:
        """Blinka falls back to software without a word, but a timer that it takes shows in /sys."""
        before = _timers_in_use()
        try:
            device = self._open("pwmio", "PWMOut", gpio, frequency=hertz, duty_cycle=0)
        except PinTrouble as error:
            if isinstance(error.__cause__, PermissionError):  # then Blinka may leave its export
                exports.mark(_new_timers(before), gpio, error)
            raise
        taken = _new_timers(before)
        exports.mark(taken, gpio, device)
        can_tell = _SYSFS_PWM.is_dir() or gpio not in _PWM_FUNCTIONS
        if can_tell and not taken:
            self.in_software.add(gpio)
        return device

    def _open(self, module_name: str, class_name: str, gpio: str, **arguments: int) -> Any:
        try:
            board = importlib.import_module("board")
            make = getattr(importlib.import_module(module_name), class_name)
        except (ImportError, RuntimeError) as error:
            raise _unusable(str(error)) from error
        if getattr(board, "board_id", None) == "GENERIC_LINUX_PC":
            raise _unusable("this is not a Raspberry Pi")
        pin = getattr(board, f"D{gpio}", None)
        if pin is None:
            raise no_such_gpio(gpio)
        _wait_longer_for_udev()
        try:
            try:
                return make(pin, **arguments)
            except RuntimeError as error:
                if not (exported := _ALREADY_EXPORTED.search(str(error))):
                    raise
                exports.take_back(Path(exported[1]), gpio)
                return make(pin, **arguments)
        except PinTrouble:
            raise
        except PermissionError as error:
            raise _no_permission(gpio, is_pwm=module_name == "pwmio") from error
        except (OSError, RuntimeError) as error:
            raise PinTrouble(
                f"cannot claim GPIO {gpio} ({first_line(error)}): "
                "stop the program that holds it, such as `serve` or an earlier `set`"
            ) from error


def _timers_in_use() -> set[tuple[Path, int]]:
    """Each exported channel with its inode, which tells a new export from an old one."""
    return {(each, each.stat().st_ino) for each in _SYSFS_PWM.glob("pwmchip*/pwm[0-9]*")}


def _new_timers(before: set[tuple[Path, int]]) -> list[Path]:
    return [channel for channel, _ in _timers_in_use() - before]


def _wait_longer_for_udev() -> None:
    """Blinka gives udev one second to open a new channel to us, which a busy boot can pass."""
    if hardware := sys.modules.get("adafruit_blinka_raspberry_pi_pwm._hardware"):
        vars(hardware)["EXPORT_READY_SECONDS"] = _UDEV_SECONDS


def no_timer_advice(gpio: str) -> str:
    pin = gpio if gpio in _PWM_FUNCTIONS else "18"
    step = "Add" if pin == gpio else f"Move the wire to GPIO {pin}, add"
    return (
        f"GPIO {gpio} has no hardware timer behind it, and software PWM cannot keep the "
        f"chip's pulse limits. {step} `dtoverlay=pwm,pin={pin},func={_PWM_FUNCTIONS[pin]}` to "
        "/boot/firmware/config.txt, and reboot."
    )


def no_such_gpio(gpio: str) -> BadInput:
    return BadInput(f"this board has no GPIO {gpio}: give a BCM number, as in RSTB=23")


def first_line(error: object) -> str:
    return str(error).strip().partition("\n")[0]


def _no_permission(gpio: str, is_pwm: bool) -> PinTrouble:
    if is_pwm and _is_in_group("gpio"):
        return PinTrouble(
            f"no permission to use the PWM of GPIO {gpio}, which takes a udev rule: run `sudo cp "
            "boards/raspberry_pi_pwm.rules /etc/udev/rules.d` in the rohm-backlight folder, "
            "and reboot"
        )
    return PinTrouble(
        f"no permission to use GPIO {gpio}: run `sudo usermod -aG gpio $USER` and log in again"
    )


def _is_in_group(name: str) -> bool:
    import grp  # Windows has none

    try:
        return grp.getgrnam(name).gr_gid in (os.getegid(), *os.getgroups())
    except KeyError:
        return False


def _unusable(reason: str) -> PinTrouble:
    needed = ("gpiod", "adafruit_blinka_raspberry_pi_pwm")
    if not all(importlib.util.find_spec(name) for name in needed):
        return PinTrouble(
            f"Blinka cannot drive pins without gpiod and its PWM package: {_INSTALL_PI}"
        )
    return PinTrouble(f"Blinka cannot drive pins here ({first_line(reason)}): use a Raspberry Pi")
