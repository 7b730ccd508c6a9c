"""What callers have chosen, and what the next call makes of that."""

from dataclasses import dataclass

from ..changes import OFF, Change, Currents, Mix, plan_on, plan_set
from ..errors import BadInput
from ..registers import PAIRS


@dataclass(frozen=True)
class Choice:
    """The currents are as they were asked for, and not as the chip rounds them, so steps add up."""

    mix: Mix
    last_lit: Currents  # where `on` returns to, for those that have been lit

    def after(self, change: Change, start: Mix, full_ma: float) -> "Choice":
        """`start` is where the light goes on from, which is not `mix` if a fade is cut short."""
        if setting := change.setting_for(self.mix.currents):
            mix = plan_set(start, setting, change, full_ma)
        else:
            chosen = change.chosen(start.currents)
            shown = Mix(self.last_lit, start.outputs | (change.outputs or 0)).shown
            held = {name: shown[name] for name in chosen if shown.get(name)}
            # One that a fade has left on the way is relit, like one that is dark.
            astray = [name for name in held if start.currents[name] != held[name]]
            dark = Mix({**start.currents, **dict.fromkeys(astray, 0)}, start.outputs)
            mix = plan_on(dark, held or dict.fromkeys(chosen, full_ma), change, full_ma)
        if change.pair and setting != OFF and not mix.outputs & PAIRS[change.pair]:
            raise BadInput(f"pair {change.pair} has no output: add --outputs {change.pair}")
        return self.at(mix)

    def at(self, mix: Mix) -> "Choice":
        """Between two sets of outputs a chip can have none, which is nobody's choice."""
        lit = {name: current_ma for name, current_ma in mix.shown.items() if current_ma}
        return Choice(Mix(mix.shown, mix.outputs or self.mix.outputs), {**self.last_lit, **lit})
