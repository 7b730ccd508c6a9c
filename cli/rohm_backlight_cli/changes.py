"""Carries out what `set`, `on` and `off` ask for, on a driver."""

import time
from dataclasses import dataclass
from typing import Any

from rohm_backlight import BD1606MVV
from rohm_backlight_mock.facts import parts

from . import registers
from .errors import BadInput
from .registers import PAIRS
from .values import Setting


@dataclass(frozen=True)
class Scope:
    """The options of a change to a BD1606MVV. None is an option that was not given."""

    full_ma: float
    seconds: float
    pair: str | None
    outputs: int | None

    @property
    def pairs(self) -> list[str]:
        return [self.pair] if self.pair else list(PAIRS)


def _target_ma(setting: Setting, now_ma: float, full_ma: float, step_ma: float) -> float:
    """Where a setting leads. A step moves at least `step_ma`, and stops at the ends."""
    amount = setting.milliamps(full_ma)
    if not setting.direction and amount > full_ma + 1e-9:
        raise BadInput(
            f"{amount:g} mA is more than 100%, which is {full_ma:g} mA: "
            "see --max-current (BD1606MVV) or --riset"
        )
    if amount:
        amount = max(int(amount / step_ma + 0.5), 1) * step_ma
    if setting.direction > 0:
        return max(now_ma, min(now_ma + amount, full_ma))  # it may be above 100% already
    if setting.direction < 0:
        return max(now_ma - amount, 0)
    return min(amount, full_ma)


def change_boost(light: Any, setting: Setting, seconds: float) -> str:
    full_ma = light.max_current_ma
    light.fade_to(_target_ma(setting, 0, full_ma, full_ma / 65535) / full_ma, seconds)
    return f"{light.current_ma:.3g} mA ({light.current_ma / full_ma:.1%})"


def pair_currents(light: BD1606MVV) -> dict[str, float]:
    return {name: each.current_ma for name, each in _pairs(light).items()}


def change_pump(light: BD1606MVV, setting: Setting, scope: Scope) -> str:
    now, outputs = pair_currents(light), _outputs(light, scope)
    chosen = scope.pairs
    if setting.direction and not scope.pair:
        chosen = [name for name in now if now[name]] or chosen  # a step lights no dark pair
    targets = now | {
        name: _target_ma(setting, now[name], scope.full_ma, parts.PUMP_STEP_MA) for name in chosen
    }
    if setting.direction > 0:  # the budget is one of the ends at which a step stops
        targets = _lowered_to_budget(targets, now, outputs)
    return _move(light, targets, outputs, scope)


def relight_pump(light: BD1606MVV, scope: Scope) -> str:
    """Light each dark pair at the current in its register.

    That is undefined after power-up, so it is held to 100% and to the budget.
    """
    now, outputs = pair_currents(light), _outputs(light, scope)
    held = registers.held_ma(light.read_registers())
    dark = [name for name in scope.pairs if not now[name]]
    targets = now | {name: min(held[name], scope.full_ma) for name in dark}
    dimmest = now | dict.fromkeys(dark, parts.PUMP_STEP_MA)
    return _move(light, _lowered_to_budget(targets, dimmest, outputs), outputs, scope)


def _pairs(light: BD1606MVV) -> dict[str, Any]:
    return dict(zip(PAIRS, (light.a, light.b, light.c), strict=True))


def _outputs(light: BD1606MVV, scope: Scope) -> int:
    """The outputs that are to take part."""
    if scope.outputs is None:
        return light.outputs
    if not scope.pair:
        return scope.outputs
    own = PAIRS[scope.pair]
    if not scope.outputs & own:
        raise BadInput(f"--outputs names no output of pair {scope.pair}")
    return scope.outputs & own | light.outputs & ~own


def _draw_ma(currents: dict[str, float], outputs: int) -> float:
    return sum(currents[name] * (outputs & PAIRS[name]).bit_count() for name in PAIRS)


def _lowered_to_budget(
    targets: dict[str, float], least: dict[str, float], outputs: int
) -> dict[str, float]:
    """Lower all pairs a step at a time, each no further than its `least`, until they fit."""
    while _draw_ma(targets, outputs) > parts.PUMP_BUDGET_MA and targets != least:
        targets = {name: max(targets[name] - parts.PUMP_STEP_MA, least[name]) for name in PAIRS}
    return targets


def _move(light: BD1606MVV, targets: dict[str, float], outputs: int, scope: Scope) -> str:
    """Take each pair to its target current, and describe the result."""
    pairs, now = _pairs(light), pair_currents(light)
    if (draw_ma := _draw_ma(targets, outputs)) > parts.PUMP_BUDGET_MA:
        raise BadInput(
            f"the LEDs would draw {draw_ma:g} mA and the BD1606MVV gives {parts.PUMP_BUDGET_MA}: "
            "set less, or choose fewer --outputs"
        )

    # An output that joins does so at the lower of the old and new currents.
    falling = any(targets[name] < now[name] for name in pairs)
    first_outputs = outputs & light.outputs if falling else outputs
    if first_outputs != light.outputs:
        light.outputs = first_outputs
    moving = [name for name in pairs if targets[name] != now[name]]
    moving.sort(key=lambda name: targets[name] - now[name])
    scale_ma = light.max_current_ma
    if moving and len(set(targets.values())) == 1:
        light.fade_to(targets["A"] / scale_ma, scope.seconds)
    else:
        _fade_pairs([(pairs[name], targets[name] / scale_ma) for name in moving], scope.seconds)
    light.outputs = outputs

    return ", ".join(
        f"{name} {each.current_ma:g} mA ({registers.percent(each.current_ma, scope.full_ma):g}%)"
        if each.is_on and outputs & PAIRS[name]
        else f"{name} off"
        for name, each in pairs.items()
    )


def _fade_pairs(moves: list[tuple[Any, float]], seconds: float) -> None:
    """Fade pairs together. Those that fall come first, to make room in the budget."""
    fades = []
    for pair, brightness in moves:
        try:
            fades.append(pair.start_fade(brightness, seconds))
        except ValueError:  # no room until the others have fallen
            _finish(fades)
            fades.append(pair.start_fade(brightness, seconds))
    _finish(fades)


def _finish(fades: list[Any]) -> None:
    while [fade for fade in fades if fade.update()]:
        time.sleep(0.002)
