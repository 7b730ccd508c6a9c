"""Changes, fades, blinks and pulses each kind of light with the heap locked.

It prints what allocated, with or without `stretch`.
"""

import micropython
import quiet

clock = quiet.use_virtual_clock()

from rohm_backlight import BD1606MVV, BD6583MUV, BD6586MUV  # noqa: E402
from rohm_backlight.analog import AnalogDimmer  # noqa: E402
from rohm_backlight.curves import cie1931, gamma  # noqa: E402
from rohm_backlight.effects import blink, pulse  # noqa: E402

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def lights(**scale: "Any") -> "dict[str, Any]":
    pin = quiet.Pin
    mixed = BD1606MVV(quiet.Bus(), **scale)
    mixed.a.on()
    return {
        "chip": BD1606MVV(quiet.Bus(), enable=pin(), **scale),
        "pair": BD1606MVV(quiet.Bus(), max_current_ma=32, **scale).b,
        "mix": mixed,
        "driver": BD6583MUV(rstb=pin(), pwmdrv=quiet.Pwm(10_500), supply=pin(), **scale),
        "latch": BD6583MUV(rstb=pin(), pwmpow=quiet.Pwm(100), latch_faults=True, **scale),
        "four": BD6586MUV(en1=quiet.Pwm(), pwm=pin(), **scale),
        "analog": BD6583MUV(analog=AnalogDimmer(quiet.Dac(), 0.75, bits=16), **scale),
    }


def allocates(action: "Callable[[], object]") -> bool:
    micropython.heap_lock()
    try:
        action()
    except MemoryError:
        return True
    finally:
        micropython.heap_unlock()
    return False


def what_allocates(light: "Any") -> "dict[str, bool]":
    def fade_allocates(target: float, seconds: int) -> bool:
        return steps_allocate(light.start_fade(target, seconds), seconds)

    def steps_allocate(fade: "Any", seconds: int) -> bool:
        def finish() -> None:
            while fade.update():
                clock.advance(seconds * 7)

        return allocates(finish)

    def sweep() -> None:
        for level in range(65535, 0, -151):
            light.brightness_u16 = level

    # The first fade powers up, and the last powers down.
    fades = [fade_allocates(1, 1), fade_allocates(0.01, 86_400), fade_allocates(0, 1)]
    light.on()
    setting = allocates(sweep)
    effects = [steps_allocate(blink(light, count=2), 1), steps_allocate(pulse(light, count=2), 1)]
    effects.append(steps_allocate(pulse(light, seconds=86_400, count=1), 86_400))
    return {"set": setting, "fade": any(fades), "effect": any(effects)}


print("control float", allocates(lambda: [clock.ms / 3]))
for curve_name, curve in (("linear", None), ("cie", cie1931), ("gamma", gamma(0.5))):
    plain, stretched = lights(curve=curve), lights(curve=curve, stretch=True)
    for name in plain:
        results = what_allocates(plain[name]), what_allocates(stretched[name])
        for use in ("set", "fade", "effect"):
            print(name + "-" + curve_name, use, any(result[use] for result in results))
