"""Carries out what `set` asks for, on a driver."""

import time
from typing import Any

from rohm_backlight import BD1606MVV
from rohm_backlight_mock.facts.parts import PUMP_BUDGET_MA

from .errors import BadInput
from .values import Setting

_STEP_MA = 0.5  # of the BD1606MVV
_PAIRS = {"A": 0x03, "B": 0x0C, "C": 0x30}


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


def change_pump(
    light: BD1606MVV,
    setting: Setting,
    full_ma: float,
    seconds: float,
    pair: str | None,
    outputs: int | None,
) -> str:
    pairs = dict(zip(_PAIRS, (light.a, light.b, light.c), strict=True))
    now = {name: each.current_ma for name, each in pairs.items()}
    if outputs is None:
        outputs = light.outputs
    elif pair:
        if not outputs & _PAIRS[pair]:
            raise BadInput(f"--outputs names no output of pair {pair}")
        outputs = outputs & _PAIRS[pair] | light.outputs & ~_PAIRS[pair]
    targets = _pump_targets(setting, now, full_ma, pair, outputs)

    # An output that joins does so at the lower of the old and new currents.
    falling = any(targets[name] < now[name] for name in pairs)
    first_outputs = outputs & light.outputs if falling else outputs
    if first_outputs != light.outputs:
        light.outputs = first_outputs
    moving = [name for name in pairs if targets[name] != now[name]]
    moving.sort(key=lambda name: targets[name] - now[name])
    scale_ma = light.max_current_ma
    if moving and len(set(targets.values())) == 1:
        light.fade_to(targets["A"] / scale_ma, seconds)
    else:
        _fade_pairs([(pairs[name], targets[name] / scale_ma) for name in moving], seconds)
    light.outputs = outputs

    return ", ".join(
        f"{name} {each.current_ma:g} mA ({each.current_ma / full_ma:.0%})"
        if each.is_on and outputs & _PAIRS[name]
        else f"{name} off"
        for name, each in pairs.items()
    )


def _pump_targets(
    setting: Setting, now: dict[str, float], full_ma: float, pair: str | None, outputs: int
) -> dict[str, float]:
    """The current that each pair is to have."""
    chosen = [pair] if pair else list(now)
    if setting.direction and not pair:
        chosen = [name for name in now if now[name]] or chosen  # a step lights no dark pair
    targets = now | {name: _target_ma(setting, now[name], full_ma, _STEP_MA) for name in chosen}

    def draw_ma() -> float:
        return sum(targets[name] * (outputs & _PAIRS[name]).bit_count() for name in now)

    # The budget is one of the ends at which a step stops.
    while setting.direction > 0 and draw_ma() > PUMP_BUDGET_MA and targets != now:
        targets = {name: max(targets[name] - _STEP_MA, now[name]) for name in now}
    if draw_ma() > PUMP_BUDGET_MA:
        raise BadInput(
            f"the LEDs would draw {draw_ma():g} mA and the BD1606MVV gives {PUMP_BUDGET_MA}: "
            "set less, or choose fewer --outputs"
        )
    return targets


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
