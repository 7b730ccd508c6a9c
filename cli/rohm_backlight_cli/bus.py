"""Opens a Raspberry Pi's I2C bus, locks the chip on it, and says what to do when that fails."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rohm_backlight_mock.facts import parts

from .errors import Trouble

# The locks are on bytes of /dev/i2c-N. So they need no file of their own, they hold up no user
# of another chip, and they end with their process.
_CHANGING = parts.ADDRESS
_SERVED = 0x100 + parts.ADDRESS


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
        raise Trouble(explain(error, number)) from error


def explain(error: OSError, number: int) -> str:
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


def lock_chip(bus: Any, number: int, *, to_serve: bool = False) -> None:
    """Wait until no other command changes the chip. The lock lasts until `unlock_chip`.

    A server keeps the chip to itself, since it works from what it last wrote.
    """
    _lock(bus, _CHANGING, "wait")
    try:
        _lock(bus, _SERVED, "try")
    except (BlockingIOError, PermissionError) as error:
        raise Trouble(
            f"a running `serve` has the BD1606MVV on bus {number}: call it with no option "
            "that describes the hardware, and with its --socket if it has its own; or stop it"
        ) from error
    _lock(bus, _CHANGING if to_serve else _SERVED, "release")


def unlock_chip(bus: Any) -> None:
    _lock(bus, _CHANGING, "release")


def _lock(bus: Any, byte: int, action: str) -> None:
    if bus.fd >= 0:  # a simulated bus has no file
        from fcntl import LOCK_EX, LOCK_NB, LOCK_UN, lockf  # Windows has none

        how = {"wait": LOCK_EX, "try": LOCK_EX | LOCK_NB, "release": LOCK_UN}[action]
        lockf(bus.fd, how, 1, byte)
