"""`set`, `on`, `off` and `toggle`: change a light, through a server or on the chip itself."""

from typing import Any

import click

from . import options
from .changes import parse_change
from .printing import say
from .server.calls import Call, call_or


# Unknown options pass, so that -10% reaches VALUE.
@click.command(
    "set",
    short_help="Set the light: 40%, +10%, -10% or 12.5mA.",
    context_settings={"ignore_unknown_options": True},
)
@click.argument("value", nargs=-1, required=True)
@options.outputs
@options.pair
@options.for_a_change
@options.for_a_boost_part
def set_(value: tuple[str, ...], **given: Any) -> None:
    """Set the light to VALUE: 40%, 12.5mA, or a step such as +10% or -10%.

    If `serve` is running, a call that names no hardware goes to it. Otherwise:
    a BD1606MVV with EN tied high keeps the setting, so the command exits at once.
    With --wire it has pins to hold: it runs until Ctrl-C or SIGTERM, then powers down.

    \b
    rohm-backlight set 40% --fade 0.5
    rohm-backlight set 12.5mA --pair a
    rohm-backlight set 60% --part BD6583MUV --wire RSTB=23 --wire PWMDRV=18
    """
    _change("set", " ".join(value), given)


@click.command(short_help="Relight at the last setting.")
@options.outputs
@options.pair
@options.for_a_change
def on(**given: Any) -> None:
    """Relight the light, or one pair, at its last setting.

    Without `serve`, that is the currents that a BD1606MVV holds, up to --max-current.
    """
    _change("on", "", given)


@click.command()
@options.pair
@options.for_a_change
@options.for_a_boost_part
def off(**given: Any) -> None:
    """Turn the light, or one pair, off."""
    _change("off", "", given)


@click.command(short_help="Turn the light off if it is lit, or else on.")
@options.outputs
@options.pair
@options.for_a_change
def toggle(**given: Any) -> None:
    """Turn the light, or one pair, off if it is lit, or else on."""
    _change("toggle", "", given)


def _change(command: str, value: str, given: dict[str, Any]) -> None:
    call = Call(command, value, given["fade"], given["pair"], given.get("outputs"))
    change = parse_change(*call)

    def on_the_chip() -> str | None:
        from .direct import change_chip  # a call to a server loads no driver

        return change_chip(change, given)

    result = call_or(on_the_chip, call, given["socket"])
    if result and not given["quiet"]:
        say(result)
