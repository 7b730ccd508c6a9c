"""Takes a driver to a `Mix`, a step at a time, and describes where it is."""

from collections.abc import Generator, Iterator
from typing import Any

from rohm_backlight_mock.facts import parts

from .changes import STRINGS, Mix, to_step
from .registers import PAIRS, percent

Move = Generator[None, None, None]  # each turn takes one step of a fade


class BoostPanel:
    """A boost part. 100% is the current that RISET sets, even where a PWM cannot quite give it."""

    def __init__(self, light: Any, full_ma: float) -> None:
        self.light = light
        self.full_ma = full_ma

    @property
    def mix(self) -> Mix:
        return Mix({STRINGS: self.light.current_ma})

    def move(self, mix: Mix, seconds: float) -> Move:
        brightness = min(mix.currents[STRINGS] / self.full_ma, 1)
        yield from _steps([self.light.start_fade(brightness, seconds)])

    def __str__(self) -> str:
        return f"{self.light.current_ma:.3g} mA ({self.light.current_ma / self.full_ma:.1%})"


class PumpPanel:
    """A BD1606MVV. Its driver spans all 32 mA, so that it can step from any current."""

    def __init__(self, light: Any, full_ma: float) -> None:
        self.light = light
        self.full_ma = full_ma
        self._pairs = dict(zip(PAIRS, (light.a, light.b, light.c), strict=True))

    @property
    def mix(self) -> Mix:
        currents = {name: pair.current_ma for name, pair in self._pairs.items()}
        return Mix(currents, self.light.outputs)

    def move(self, mix: Mix, seconds: float) -> Move:
        light, now = self.light, self.mix.currents
        targets = {name: to_step(mix.currents[name], parts.PUMP_STEP_MA) for name in PAIRS}
        moving = [name for name in PAIRS if targets[name] != now[name]]
        moving.sort(key=lambda name: targets[name] - now[name])

        # An output that joins does so at the lower of the old and new currents.
        falling = any(targets[name] < now[name] for name in PAIRS)
        first_outputs = mix.outputs & light.outputs if falling else mix.outputs
        if first_outputs != light.outputs:
            light.outputs = first_outputs
        scale_ma = light.max_current_ma
        if moving and len(set(targets.values())) == 1:
            yield from _steps([light.start_fade(targets["A"] / scale_ma, seconds)])
        else:
            moves = [(self._pairs[name], targets[name] / scale_ma) for name in moving]
            yield from _fade_pairs(moves, seconds)
        light.outputs = mix.outputs

    def __str__(self) -> str:
        return ", ".join(
            f"{name} {current_ma:g} mA ({percent(current_ma, self.full_ma):g}%)"
            if current_ma
            else f"{name} off"
            for name, current_ma in self.mix.shown.items()
        )


Panel = BoostPanel | PumpPanel


def _fade_pairs(moves: list[tuple[Any, float]], seconds: float) -> Iterator[None]:
    """Fade pairs together. Those that fall come first, to make room in the budget."""
    fades = []
    for pair, brightness in moves:
        try:
            fades.append(pair.start_fade(brightness, seconds))
        except ValueError:  # no room until the others have fallen
            yield from _steps(fades)
            fades.append(pair.start_fade(brightness, seconds))
    yield from _steps(fades)


def _steps(fades: list[Any]) -> Iterator[None]:
    try:
        while [fade for fade in fades if fade.update()]:
            yield
    finally:
        for fade in fades:
            fade.cancel()
