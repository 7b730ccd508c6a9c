"""Works out where `set`, `on`, `off` and `toggle` lead. It touches no driver."""

from collections.abc import Mapping
from dataclasses import dataclass

from rohm_backlight_mock.facts import number, parts

from .errors import BadInput, bad_input
from .registers import PAIRS
from .values import Setting, parse_outputs, parse_pair, parse_setting

Currents = Mapping[str, float]  # mA by pair; a boost part has the one entry STRINGS
STRINGS = "strings"
OFF = Setting(0, True, 0)
LONGEST_FADE_SECONDS = 86_400


@dataclass(frozen=True)
class Mix:
    """What a chip gives: its currents, and the enable bits of the outputs that take part."""

    currents: Currents
    outputs: int = 0

    @property
    def shown(self) -> Currents:
        """The currents, with 0 for a pair that has no output."""
        return {
            name: current_ma if name == STRINGS or self.outputs & PAIRS[name] else 0
            for name, current_ma in self.currents.items()
        }

    @property
    def draw_ma(self) -> float:
        """Of a BD1606MVV's budget."""
        return sum(
            to_step(self.currents[name], parts.PUMP_STEP_MA) * (self.outputs & bits).bit_count()
            for name, bits in PAIRS.items()
            if name in self.currents
        )


@dataclass(frozen=True)
class Change:
    """What a call asks for. With no setting, it is `on`. None is an option that was not given."""

    setting: Setting | None
    toggles: bool = False
    seconds: float = 0
    pair: str | None = None
    outputs: int | None = None

    def chosen(self, currents: Currents) -> list[str]:
        return [self.pair] if self.pair else list(currents)

    def setting_for(self, currents: Currents) -> Setting | None:
        is_lit = any(currents[name] for name in self.chosen(currents))
        return OFF if self.toggles and is_lit else self.setting


def parse_change(
    command: str, value: str, fade: float, pair: str | None, outputs: str | None
) -> Change:
    with bad_input():
        seconds = number("--fade", fade, 0, LONGEST_FADE_SECONDS)
    return Change(
        parse_setting(value) if command == "set" else OFF if command == "off" else None,
        command == "toggle",
        seconds,
        parse_pair(pair),
        None if outputs is None else parse_outputs(outputs),
    )


def to_step(current_ma: float, step_ma: float) -> float:
    """The nearest multiple of `step_ma`. Only 0 gives dark."""
    return max(int(current_ma / step_ma + 0.5), 1) * step_ma if current_ma else 0


def plan_set(now: Mix, setting: Setting, change: Change, full_ma: float, step_ma: float = 0) -> Mix:
    """Where a setting leads. With `step_ma` it is rounded to that, and a step always moves."""
    chosen = change.chosen(now.currents)
    if setting.direction:
        chosen = [name for name in chosen if now.currents[name]] or chosen  # it lights no dark pair
    targets = {name: _target_ma(setting, now.currents[name], full_ma, step_ma) for name in chosen}
    mix = Mix({**now.currents, **targets}, _outputs(now, change))
    # The budget is one of the ends at which a step stops.
    return _within_budget(mix, now.currents if setting.direction > 0 else mix.currents)


def plan_on(now: Mix, held: Currents, change: Change, full_ma: float) -> Mix:
    """Light each dark pair that `held` has a current for, within 100% and the budget."""
    dark = [name for name in change.chosen(now.currents) if not now.currents[name]]
    targets = {name: min(held[name], full_ma) for name in dark if name in held}
    dimmest = {name: min(target, parts.PUMP_STEP_MA) for name, target in targets.items()}
    mix = Mix({**now.currents, **targets}, _outputs(now, change))
    return _within_budget(mix, {**now.currents, **dimmest})


def _target_ma(setting: Setting, now_ma: float, full_ma: float, step_ma: float) -> float:
    amount = setting.milliamps(full_ma)
    if not setting.direction and amount > full_ma + 1e-9:
        raise BadInput(
            f"{amount:g} mA is more than 100%, which is {full_ma:g} mA: "
            "see --max-current (BD1606MVV) or --riset"
        )
    if step_ma:
        amount = to_step(min(amount, now_ma + full_ma), step_ma)
    if setting.direction > 0:
        return max(now_ma, min(now_ma + amount, full_ma))  # it may be above 100% already
    if setting.direction < 0:
        return now_ma - amount if now_ma - amount > 1e-9 else 0  # a sum's error is no light
    return min(amount, full_ma)


def _outputs(now: Mix, change: Change) -> int:
    """The outputs that are to take part."""
    if change.outputs is None:
        return now.outputs
    if not change.pair:
        return change.outputs
    own = PAIRS[change.pair]
    if not change.outputs & own:
        raise BadInput(f"--outputs names no output of pair {change.pair}")
    return change.outputs & own | now.outputs & ~own


def _within_budget(mix: Mix, least: Currents) -> Mix:
    """Lower all pairs a step at a time, each no further than its `least`, until they fit."""
    while mix.draw_ma > parts.PUMP_BUDGET_MA:
        if mix.currents == least:
            raise BadInput(
                f"the LEDs would draw {mix.draw_ma:g} mA and the BD1606MVV gives "
                f"{parts.PUMP_BUDGET_MA}: set less, or choose fewer --outputs"
            )
        lower = {
            name: max(ma - parts.PUMP_STEP_MA, least[name]) for name, ma in mix.currents.items()
        }
        mix = Mix(lower, mix.outputs)
    return mix
