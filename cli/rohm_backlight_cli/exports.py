"""Tells a PWM channel that one of our programs left behind from one that another program holds.

A channel in /sys outlives the process that exported it, and the kernel records no owner. So each
export of ours gets an empty file, its mark, which is locked for as long as its program lives.
The name holds the export's inode, which no later export has; and a reboot clears both.
"""

import os
import time
import weakref
from contextlib import suppress
from pathlib import Path

from .errors import PinTrouble

_MARKS = Path("/run/lock")
_LONGEST_PERIOD_SECONDS = 0.011


def _mark_of(channel: Path, gpio: str) -> Path:
    return _MARKS / f"rohm-backlight-gpio{gpio}-{channel.stat().st_ino}"


def _try_lock(descriptor: int) -> None:
    import fcntl  # Windows has none

    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def mark(channels: list[Path], gpio: str, holder: object) -> None:
    """Mark new channels as ours, and as in use while `holder` exists. A failure stops no light."""
    earlier = list(_MARKS.glob(f"rohm-backlight-gpio{gpio}-*")) if channels else []
    for each in earlier:
        with suppress(OSError):  # it may be another user's
            each.unlink()
    for channel in channels:
        with suppress(OSError):
            descriptor = os.open(_mark_of(channel, gpio), os.O_RDONLY | os.O_CREAT | os.O_EXCL)
            weakref.finalize(holder, os.close, descriptor)
            _try_lock(descriptor)
            os.fchmod(descriptor, 0o444)


def take_back(channel: Path, gpio: str) -> None:
    """Stop and free a channel whose program was ours and is gone. Refuse any other."""
    number, unexport = channel.name.removeprefix("pwm"), channel.parent / "unexport"
    try:
        descriptor = os.open(_mark_of(channel, gpio), os.O_RDONLY | os.O_NONBLOCK)
    except FileNotFoundError:
        raise PinTrouble(
            f"another program has set up the PWM of GPIO {gpio}: stop it, and if the PWM "
            f"stays taken, run `echo {number} | sudo tee {unexport}`"
        ) from None
    try:
        _try_lock(descriptor)
        if (channel / "enable").read_text().strip() == "1":
            (channel / "duty_cycle").write_text("0")
            time.sleep(_LONGEST_PERIOD_SECONDS)  # so that its last pulse is whole
            (channel / "enable").write_text("0")
            (channel / "polarity").write_text("normal")  # a Pi 5 holds a pin high by inverting it
        unexport.write_text(number)
    except BlockingIOError:
        raise PinTrouble(
            f"the PWM of GPIO {gpio} is in use: stop the `serve`, the `set` or the program "
            "with our board file that holds it"
        ) from None
    finally:
        os.close(descriptor)
