"""`set` and `off`: control a chip from a Raspberry Pi."""

import signal
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import click

from rohm_backlight_mock.facts import Wiring, choose, number

from . import options
from .changes import change_boost, change_pump
from .errors import BadInput, bad_input
from .lights import Setup, open_light
from .values import HERTZ, SECONDS, Setting, parse_outputs, parse_part, parse_setting, parse_wires

_PUMP_ONLY = ("pair", "outputs", "max_current")
_BOOST_ONLY = ("riset", "frequency", "dim", "strings")


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(
        [
            click.option("--pair", metavar="A|B|C", help="BD1606MVV: change only this pair."),
            click.option("--fade", type=SECONDS, default=0, help="Take this long to get there."),
            options.bus,
            options.max_current,
            options.part,
            options.wire,
            options.riset,
            click.option(
                "--frequency", type=HERTZ, help="Boost parts: of the PWM.  [default: 200]"
            ),
            click.option(
                "--dim",
                metavar="PIN",
                help="Boost parts: the pin with the PWM.  [default: PWMDRV or PWM, if wired]",
            ),
            click.option(
                "--strings",
                type=int,
                help="BD6586MUV: how many to light.  [default: the most that the wiring allows]",
            ),
        ]
    ):
        command = option(command)
    return command


# Unknown options pass, so that -10% reaches VALUE.
@click.command(
    "set",
    short_help="Set the light: 40%, +10%, -10% or 12.5mA.",
    context_settings={"ignore_unknown_options": True},
)
@click.argument("value", nargs=-1, required=True)
@click.option(
    "--outputs",
    metavar="LIST",
    help="BD1606MVV: the LED pins to use, as in A1,B2.  [default: those that a lit pair "
    "already uses, and both of a dark pair]",
)
@_shared_options
def set_(value: tuple[str, ...], **given: Any) -> None:
    """Set the light to VALUE: 40%, 12.5mA, or a step such as +10% or -10%.

    A BD1606MVV with EN tied high keeps the setting, so the command exits at once.
    With --wire it has pins to hold: it runs until Ctrl-C or SIGTERM, then powers down.

    \b
    rohm-backlight set 40% --fade 0.5
    rohm-backlight set 12.5mA --pair a
    rohm-backlight set 60% --part BD6583MUV --wire RSTB=23 --wire PWMDRV=18
    """
    _change(parse_setting(" ".join(value)), given)


@click.command()
@_shared_options
def off(**given: Any) -> None:
    """Turn the light, or one pair, off."""
    _change(Setting(0, True, 0), given)


def _change(setting: Setting, given: dict[str, Any]) -> None:
    part = parse_part(given["part_name"])
    foreign = _BOOST_ONLY if part.has_bus else _PUMP_ONLY + ("strings",) * part.has_rstb
    for name in foreign:
        if given.get(name) is not None:
            raise BadInput(f"--{name.replace('_', '-')} does not apply to the {part.name}")
    with bad_input():
        seconds = number("--fade", given["fade"], 0, 86_400)
        pair = None if given["pair"] is None else choose("pair", given["pair"], "ABC")
        outputs = None if given.get("outputs") is None else parse_outputs(given["outputs"])
        wiring = Wiring(part, parse_wires(given["wires"]))
    full_ma = options.full_ma(part, given["max_current"]) if part.has_bus else 0
    hardware = {name: given[name] for name in ("bus", *_BOOST_ONLY)}
    setup = Setup(part, wiring, **hardware)

    try:
        with bad_input(), ExitStack() as stack:
            if setup.holds_pins:
                _stop_on_signals(stack)
            light = open_light(setup, stack)
            if part.has_bus:
                click.echo(change_pump(light, setting, full_ma, seconds, pair, outputs))
            else:
                click.echo(change_boost(light, setting, seconds))
            if setup.holds_pins and light.is_on:
                pins = ", ".join(wiring.header)
                click.echo(f"Holding {pins}, so this keeps running. Press Ctrl-C to power down.")
                while True:
                    time.sleep(3600)
    except KeyboardInterrupt:
        if not setup.holds_pins:
            raise
        click.echo("Powered down.")


def _stop_on_signals(stack: ExitStack) -> None:
    """Unwind on the first signal, and let no second one cut the power-down short."""
    numbers = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]
    # Under nohup, SIGHUP is ignored and stays so.
    numbers = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]

    def stop(*_: object) -> None:
        for each in numbers:
            signal.signal(each, signal.SIG_IGN)
        raise KeyboardInterrupt

    for each in numbers:
        stack.callback(signal.signal, each, signal.signal(each, stop))
