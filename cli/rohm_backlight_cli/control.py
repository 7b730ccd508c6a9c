"""`set`, `on`, `off` and `toggle`: control a chip from a Raspberry Pi."""

import signal
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, Literal

import click

from rohm_backlight_mock.facts import Wiring, number

from . import options, registers
from .changes import Scope, change_boost, change_pump, pair_currents, relight_pump
from .errors import BadInput, bad_input
from .lights import Setup, open_boost, open_pump
from .values import (
    HERTZ,
    SECONDS,
    Setting,
    parse_outputs,
    parse_pair,
    parse_part,
    parse_setting,
    parse_wires,
)

_PUMP_ONLY = ("pair", "outputs", "max_current")
_BOOST_ONLY = ("riset", "frequency", "dim", "strings")
_OFF = Setting(0, True, 0)
Request = Setting | Literal["on", "toggle"]

_outputs = click.option(
    "--outputs",
    metavar="LIST",
    help="BD1606MVV: the LED pins to use, as in A1,B2.  [default: those that a lit pair "
    "already uses, and both of a dark pair]",
)


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


_shared_options = _together(
    options.pair,
    click.option("--fade", type=SECONDS, default=0, help="Take this long to get there."),
    click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors."),
    options.bus,
    options.max_current,
    options.part,
    options.wire,
)
_boost_options = _together(
    options.riset,
    click.option("--frequency", type=HERTZ, help="Boost parts: of the PWM.  [default: 200]"),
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
)


# Unknown options pass, so that -10% reaches VALUE.
@click.command(
    "set",
    short_help="Set the light: 40%, +10%, -10% or 12.5mA.",
    context_settings={"ignore_unknown_options": True},
)
@click.argument("value", nargs=-1, required=True)
@_outputs
@_shared_options
@_boost_options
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


@click.command(short_help="Relight a BD1606MVV at the currents that it holds.")
@_outputs
@_shared_options
def on(**given: Any) -> None:
    """Relight a BD1606MVV, or one pair, at the currents that it holds, up to --max-current."""
    _change("on", given)


@click.command()
@_shared_options
@_boost_options
def off(**given: Any) -> None:
    """Turn the light, or one pair, off."""
    _change(_OFF, given)


@click.command(short_help="Turn a BD1606MVV off if it is lit, or else on.")
@_outputs
@_shared_options
def toggle(**given: Any) -> None:
    """Turn a BD1606MVV, or one pair, off if it is lit, or else on."""
    _change("toggle", given)


def _change(request: Request, given: dict[str, Any]) -> None:
    setup = _setup(given)
    with bad_input():
        seconds = number("--fade", given["fade"], 0, 86_400)

    def say(text: str) -> None:
        if not given["quiet"]:
            click.echo(text)

    try:
        with bad_input(), ExitStack() as stack:
            if setup.holds_pins:
                _stop_on_signals(stack)
            if setup.part.has_bus:
                scope = _scope(setup, seconds, given)
                light, bus = open_pump(setup, stack)
                say(_change_pump(light, bus, request, scope, setup))
            elif isinstance(request, Setting):
                light = open_boost(setup, stack)
                say(change_boost(light, request, seconds))
            else:
                raise BadInput(f"the {setup.part.name} remembers no setting: use `set`")
            if setup.holds_pins and light.is_on:
                pins = ", ".join(setup.wiring.header)
                say(f"Holding {pins}, so this keeps running. Press Ctrl-C to power down.")
                while True:
                    time.sleep(3600)
    except KeyboardInterrupt:
        if not setup.holds_pins:
            raise
        say("Powered down.")


def _setup(given: dict[str, Any]) -> Setup:
    part = parse_part(given["part_name"])
    foreign = _BOOST_ONLY if part.has_bus else _PUMP_ONLY + ("strings",) * part.has_rstb
    for name in foreign:
        if given.get(name) is not None:
            raise BadInput(f"--{name.replace('_', '-')} does not apply to the {part.name}")
    with bad_input():
        wiring = Wiring(part, parse_wires(given["wires"]))
    return Setup(part, wiring, **{name: given.get(name) for name in _BOOST_ONLY}, bus=given["bus"])


def _scope(setup: Setup, seconds: float, given: dict[str, Any]) -> Scope:
    outputs = None if given.get("outputs") is None else parse_outputs(given["outputs"])
    full_ma = options.full_ma(setup.part, given["max_current"])
    return Scope(full_ma, seconds, parse_pair(given["pair"]), outputs)


def _change_pump(light: Any, bus: Any, request: Request, scope: Scope, setup: Setup) -> str:
    before = pair_currents(light)
    if request == "toggle" and any(before[name] for name in scope.pairs):
        request = _OFF
    if not isinstance(request, Setting):
        return relight_pump(light, scope)
    result = change_pump(light, request, scope)
    if scope.seconds and not setup.holds_pins:
        # A fade to dark leaves the dimmest step behind. `on` is to return to where it began.
        for name, current_ma in pair_currents(light).items():
            if before[name] and not current_ma:
                registers.hold(bus, name, before[name])
    return result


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
