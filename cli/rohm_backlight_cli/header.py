"""What the Raspberry Pi's board files are built on."""

import os
import signal
import sys
import threading
from contextlib import suppress
from typing import Any
from weakref import WeakValueDictionary

from .pi import POWER_DOWN_ORDER, Pins
from .signals import ENDING


class Header:
    """Hands out pins as the command claims them, and powers down when a signal ends the program.

    SIGTERM, SIGHUP and SIGQUIT then unwind the program as Ctrl-C does, so that `with` runs the
    driver's power-down. A signal that the program handles or ignores itself is left to it.
    """

    def __init__(self) -> None:
        self._pins = Pins()
        # Weak, since Blinka releases a pin when the program drops it.
        self._devices: WeakValueDictionary[str, Any] = WeakValueDictionary()
        if threading.current_thread() is threading.main_thread():
            for number in ENDING:
                if signal.getsignal(number) == signal.SIG_DFL:
                    signal.signal(number, self._unwind)

    def output(self, name: str, pin: Any) -> Any:
        self._devices[name] = device = self._pins.output(_gpio(pin))
        return device

    def pwm(self, name: str, pin: Any, hertz: int) -> Any:
        self._devices[name] = device = self._pins.pwm(_gpio(pin), hertz)
        return device

    def _unwind(self, number: int, _: object) -> None:
        for each in ENDING:  # so that no second signal cuts the power-down short
            if signal.getsignal(each) == self._unwind:
                signal.signal(each, signal.SIG_IGN)
        status = 128 + number
        threading.Thread(target=_finish, args=(dict(self._devices), status), daemon=False).start()
        raise SystemExit(status)


def _gpio(pin: Any) -> str:
    return str(getattr(pin, "id", pin))


def _finish(devices: dict[str, Any], status: int) -> None:
    """Once the program has unwound, lower the pins of a light that was in no `with`."""
    threading.main_thread().join()
    for name in POWER_DOWN_ORDER:
        if name in devices and name != "VBAT":  # only the program knows which level is off
            with suppress(Exception, SystemExit):  # it was released, or the signal broke its write
                if hasattr(devices[name], "switch_to_output"):
                    devices[name].value = False
            with suppress(Exception):
                devices[name].deinit()
    ending = (threading.main_thread(), threading.current_thread())
    if any(not thread.daemon and thread not in ending for thread in threading.enumerate()):
        # Python would wait for that thread, which the signal was meant to end too.
        with suppress(OSError, ValueError):
            sys.stdout.flush()
        os._exit(status)
