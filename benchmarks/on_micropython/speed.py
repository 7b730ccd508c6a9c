"""Prints the nanoseconds that one change takes, for us and for each peer."""

import time

import quiet
from adafruit_aw9523 import AW9523

from rohm_backlight import BD1606MVV, BD6583MUV

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

clock: "Any" = time
CALLS, ROUNDS = 4000, 41
LEVELS = [20_000, 40_000] * (CALLS // 2)


class BareProperty:
    def __init__(self, pwm: quiet.Pwm) -> None:
        self._pwm = pwm

    @property
    def brightness_u16(self) -> int:
        return self._pwm.duty_u16()

    @brightness_u16.setter
    def brightness_u16(self, level: int) -> None:
        if not 0 <= level <= 65535:
            raise ValueError(level)
        self._pwm.duty_u16(level)


def set_levels(light: "Any") -> None:
    for level in LEVELS:
        light.brightness_u16 = level


def set_currents(chip: "Any") -> None:
    for level in LEVELS:
        chip.set_constant_current(3, level >> 8)


def lit_pair(bus: quiet.BusioBus) -> "Any":
    light = BD1606MVV(bus)
    light.on()
    return light.b


cases = {
    "aw9523": (set_currents, AW9523(quiet.Bus())),
    "pair": (set_levels, lit_pair(quiet.Bus())),
    "pair-busio": (set_levels, lit_pair(quiet.BusioBus())),
    "bare": (set_levels, BareProperty(quiet.Pwm())),
    "duty": (set_levels, BD6583MUV(pwmdrv=quiet.Pwm())),
}
# Each round takes every case in turn, and the best round counts: noise only ever adds.
best = dict.fromkeys(cases, 10**9)
for _ in range(ROUNDS):
    for name, (work, subject) in cases.items():
        started = clock.ticks_us()
        work(subject)
        best[name] = min(best[name], clock.ticks_diff(clock.ticks_us(), started))
for name in cases:
    print(name, best[name] * 1000 // CALLS)
