"""Makes one step of an operation fail: a transfer, a pin, duty or DAC write, or a wait."""

from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from unittest.mock import patch

from rohm_backlight_mock.clock import CLOCK
from rohm_backlight_mock.fakes.hardware import Master, Net, Timer

_WRITES = [(Master, "transfer"), (Net, "drive"), (Net, "set_dac"), (Timer, "set")]


@contextmanager
def sabotage(step, error, landed):
    """Raise `error` at the `step`th step, from 0. The result's `hit` says if there was one."""
    state = SimpleNamespace(left=step, hit=False)

    def wrap(real):
        def wrapper(*args):
            state.left -= 1
            if state.left != -1:
                return real(*args)
            state.hit = True
            if landed:
                real(*args)
            raise error(5, "sabotaged")

        return wrapper

    waits = [(CLOCK, "pause")] if error is KeyboardInterrupt else []
    with ExitStack() as stack:
        for owner, name in _WRITES + waits:
            stack.enter_context(patch.object(owner, name, wrap(getattr(owner, name))))
        yield state
