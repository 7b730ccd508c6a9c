"""`serve`: hold a light, for other commands to change."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from .. import options
from ..changes import Change, Mix, parse_change
from ..errors import Trouble, bad_input
from ..lights import Setup, open_boost, open_pump, read_setup
from ..panels import Panel
from ..pi import no_such_gpio
from ..printing import mention, say, warn
from ..signals import Stop
from .choice import Choice
from .keeper import Keeper
from .loop import Loop
from .state import StateFile

_GPIOS = [str(number) for number in range(54)]


@click.command(short_help="Hold a light, so that any program can change it.")
@click.argument("value", nargs=-1)
@click.option(
    "--state",
    type=click.Path(readable=False, path_type=Path),
    metavar="FILE",
    help="Keep the setting here, across restarts and power cuts.",
)
@click.option(
    "--print-unit", is_flag=True, help="Print a systemd unit for these options, and exit."
)
@options.outputs
@options.for_a_change
@options.for_a_boost_part
def serve(value: tuple[str, ...], state: Path | None, print_unit: bool, **given: Any) -> None:
    """Hold a light until Ctrl-C or SIGTERM, then power it down.

    Meanwhile `set`, `on`, `off`, `toggle`, `get` and `status` reach it, if they name no
    hardware of their own. It starts at VALUE, or else as --state has it, or else dark.

    \b
    rohm-backlight serve 40% --part BD6583MUV --wire RSTB=23 --wire PWMDRV=18
    rohm-backlight serve --state /var/lib/rohm-backlight/state --print-unit
    """
    if os.name != "posix":
        raise Trouble("`serve` needs Linux")
    from . import listener, systemd

    setup = read_setup(given)
    typed = " ".join(value)
    change = parse_change("set" if value else "on", typed, given["fade"], None, given["outputs"])
    path, state = given["socket"].absolute(), state and state.absolute()
    listener.check_path(path)
    state_file = StateFile(state, setup) if state else None
    if print_unit:
        _first_choice(setup, change, None)
        for gpio in setup.wiring.header.values():
            if gpio not in _GPIOS:
                raise no_such_gpio(gpio)
        if not (value or state):
            warn("with neither VALUE nor --state, the light will be dark after each boot.")
        say(systemd.unit(setup, [*value, *_typed_options()], path, state))
        return

    def tell(text: str) -> None:
        if not given["quiet"]:
            mention(text)

    def started(answer: dict[str, Any]) -> None:
        if "result" in answer:
            tell(answer["result"])
        elif is_serving:  # it was a fade
            warn(answer["error"])
        else:
            raise Trouble(answer["error"])

    stop, is_serving = Stop(), False
    try:
        with bad_input(), ExitStack() as stack:
            stop.catch_signals(stack)
            socket = stack.enter_context(listener.listening(path))
            choice = _first_choice(setup, change, state_file)
            if setup.part.has_bus:
                panel: Panel = open_pump(setup, stack, stop, to_serve=True)[0]
            else:
                panel = open_boost(setup, stack)
            keeper = Keeper(setup, panel, choice, state_file)
            stack.callback(keeper.end_fade, "the end of `serve`")
            stop.check()
            keeper.go_to(choice, change.seconds, started)
            is_serving = True
            systemd.announce_ready()
            tell(f"Serving the {setup.part.name} at {path}. Press Ctrl-C to power down.")
            Loop(socket, keeper).run(stop)
    except KeyboardInterrupt:
        tell("Powered down.")


def _first_choice(setup: Setup, change: Change, state: StateFile | None) -> Choice:
    stored = state.read(change.outputs) if state else Choice(setup.dark, {})
    outputs = change.outputs or stored.mix.outputs
    if change.setting:
        return stored.after(change, Mix(setup.dark.currents, outputs), setup.full_ma)
    return stored.at(Mix(stored.mix.currents, outputs))


def _typed_options() -> list[str]:
    """The options of this command line, in words that mean the same from any folder."""
    context = click.get_current_context()
    words: list[str] = []
    for option in context.command.params:
        name = str(option.name)
        is_default = context.get_parameter_source(name) == ParameterSource.DEFAULT
        if is_default or name in ("value", "print_unit"):
            continue
        given = context.params[name]
        for each in given if option.multiple else [given]:
            words.append(option.opts[-1])
            if isinstance(each, Path):
                words.append(str(each.absolute()))
            elif isinstance(each, float):
                words.append(f"{each:.12g}")
            elif each is not True:
                words.append(str(each))
    return words
