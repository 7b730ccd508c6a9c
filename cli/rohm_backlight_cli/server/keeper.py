"""Keeps the light as its callers choose: answers each call, and runs the one fade."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import click

from .. import registers
from ..bus import explain
from ..changes import STRINGS, Mix, parse_change
from ..errors import BadInput, Trouble
from ..lights import Setup, is_bus_error
from ..panels import Move, Panel
from ..printing import warn
from ..values import parse_pair
from .calls import Call, refusal
from .choice import Choice
from .state import StateFile

Reply = Callable[[dict[str, Any]], None]


@dataclass(frozen=True)
class _Running:
    move: Move
    reply: Reply
    is_step: bool


class Keeper:
    """A bus error goes to its caller. A pin that fails raises, since Blinka's stay failed."""

    def __init__(self, setup: Setup, panel: Panel, choice: Choice, state: StateFile | None) -> None:
        self._setup = setup
        self._panel = panel
        self._choice = choice
        self._state = state
        self._running: _Running | None = None
        self._warning: str | None = None

    @property
    def is_fading(self) -> bool:
        return self._running is not None

    def take(self, call: Call, reply: Reply) -> None:
        """Answer a call; one that fades is answered when its fade ends."""
        try:
            for name in ("pair", "outputs"):
                if getattr(call, name) is not None and not self._setup.part.has_bus:
                    raise BadInput(f"--{name} does not apply to the {self._setup.part.name}")
            if call.command == "get":
                reply({"result": self._percent(parse_pair(call.pair))})
            elif call.command == "status":
                reply({"result": self._status()})
            else:
                self._change(call, reply)
        except click.ClickException as error:
            reply(refusal(error))

    def _change(self, call: Call, reply: Reply) -> None:
        change = parse_change(*call)
        # A fade ends where it is; but what a step was to add is never lost.
        cut_short = self._running and not self._running.is_step
        start = self._choice.at(self._panel.mix).mix if cut_short else self._choice.mix
        choice = self._choice.after(change, start, self._setup.full_ma)
        self.end_fade("another call")
        is_step = bool(change.setting and change.setting.direction)
        self.go_to(choice, change.seconds, reply, is_step)

    def go_to(self, choice: Choice, seconds: float, reply: Reply, is_step: bool = False) -> None:
        self._choice = choice
        self._running = _Running(self._move(choice.mix, seconds), reply, is_step)
        self.step()
        if self._running:
            self._store()  # a fade's target, once

    def _move(self, mix: Mix, seconds: float) -> Move:
        # A BD1606MVV may have reset itself, or missed a write. Going dark needs no repair first.
        if self._setup.part.has_bus and any(mix.currents.values()):
            self._panel.light.restore()
        yield from self._panel.move(mix, seconds)

    def step(self) -> None:
        if not (running := self._running):
            return
        try:
            next(running.move)
            return
        except StopIteration:
            self._store()
            answer = {"result": str(self._panel)}
            if self._warning:
                answer["warning"] = self._warning
        except OSError as error:
            answer = refusal(self._bus_trouble(error))
            self._choice = self._choice.at(self._panel.mix)
        self._running = None
        running.reply(answer)

    def end_fade(self, cause: str) -> None:
        if running := self._running:
            self._running = None
            running.move.close()
            running.reply(refusal(Trouble(f"{cause} ended this change at {self._panel}")))

    def _store(self) -> None:
        if self._state:
            earlier, self._warning = self._warning, self._state.write(self._choice)
            if self._warning and self._warning != earlier:
                warn(self._warning)

    def _bus_trouble(self, error: OSError) -> Trouble:
        if not is_bus_error(error):
            raise error
        return Trouble(explain(error, self._setup.bus))

    def _percent(self, pair: str | None) -> float:
        shown = self._panel.mix.shown
        return registers.percent(shown[pair] if pair else max(shown.values()), self._setup.full_ma)

    def _status(self) -> dict[str, Any]:
        setup, light = self._setup, self._panel.light
        if setup.part.has_bus:
            try:
                state = registers.decode(light.read_registers(), setup.full_ma)
            except OSError as error:
                raise self._bus_trouble(error) from error
            return state | {"bus": setup.bus, "fading": self.is_fading}
        return {
            "part": setup.part.name,
            "on": light.is_on,
            "setting_ma": round(self._choice.last_lit.get(STRINGS, setup.full_ma), 3),
            "current_ma": round(light.current_ma, 3),
            "percent": self._percent(None),
            "max_current_ma": round(setup.full_ma, 3),
            "fading": self.is_fading,
        }
