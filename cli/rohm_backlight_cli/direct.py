"""Makes a change with no server: on the chip itself, holding its pins if it has any."""

from contextlib import ExitStack
from typing import Any

from rohm_backlight_mock.facts import parts

from . import registers
from .bus import unlock_chip
from .changes import Change, plan_on, plan_set
from .errors import BadInput, bad_input
from .lights import Setup, open_boost, open_pump, read_setup
from .panels import Move, Panel
from .printing import mention, say
from .signals import Stop

_PAUSE_SECONDS = 0.002  # between the steps of a fade


def change_chip(change: Change, given: dict[str, Any]) -> str | None:
    """Return the result to print. With pins to hold, print it at once, and return at a signal."""
    setup, stop, quiet = read_setup(given), Stop(), given["quiet"]
    try:
        with bad_input(), ExitStack() as stack:
            if setup.holds_pins:
                stop.catch_signals(stack)
            make_change = _change_pump if setup.part.has_bus else _change_boost
            panel = make_change(change, setup, stack, stop)
            if not (setup.holds_pins and panel.light.is_on):
                return str(panel)
            if not quiet:
                pins = ", ".join(setup.wiring.header)
                say(f"{panel}\nHolding {pins}, so this keeps running. Press Ctrl-C to power down.")
            while True:
                stop.sleep(3600)
    except KeyboardInterrupt:
        if not setup.holds_pins:
            raise
    if not quiet:
        mention("Powered down.")
    return None


def _change_boost(change: Change, setup: Setup, stack: ExitStack, stop: Stop) -> Panel:
    if not change.setting:
        raise BadInput(f"the {setup.part.name} remembers no setting: use `set`, or run `serve`")
    mix = plan_set(setup.dark, change.setting, change, setup.full_ma)
    panel = open_boost(setup, stack)
    _finish(panel.move(mix, change.seconds), stop)
    return panel


def _change_pump(change: Change, setup: Setup, stack: ExitStack, stop: Stop) -> Panel:
    if change.setting and setup.holds_pins:  # it will start from dark; refuse before EN moves
        plan_set(setup.dark, change.setting, change, setup.full_ma, parts.PUMP_STEP_MA)
    panel, bus = open_pump(setup, stack, stop)
    before = panel.mix
    if setting := change.setting_for(before.currents):
        mix = plan_set(before, setting, change, setup.full_ma, parts.PUMP_STEP_MA)
    else:
        held = registers.held_ma(panel.light.read_registers())
        mix = plan_on(before, held, change, setup.full_ma)
    _finish(panel.move(mix, change.seconds), stop)
    if change.seconds and not setup.holds_pins:
        # A fade to dark leaves the dimmest step behind. `on` is to return to where it began.
        for name, current_ma in before.currents.items():
            if current_ma and not mix.currents[name]:
                registers.hold(bus, name, current_ma)
    unlock_chip(bus)
    return panel


def _finish(move: Move, stop: Stop) -> None:
    stop.check()  # opening the pins takes a while, and a signal meanwhile is to give no flash
    for _ in move:
        stop.sleep(_PAUSE_SECONDS)
