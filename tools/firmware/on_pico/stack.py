"""Finds the most stack that any call of the drivers needs, on MicroPython.

The emulator has one core. So each call runs on the main stack, under padding that leaves only
so much of it. The call's own function counts, as a thread's would.
"""

import asyncio
import sys
import time

import micropython

import wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Call = Callable[[Any], Any]
    Padding = tuple[int, int, int]  # the bytes that it takes, its frames and its closures

LOADED_LATE = ("_asyncio", "_fade", "_ports.bus_errors", "_pump_setup", "_reading", "effects")


class Bus:
    """The Pico's bus, in an object whose `writeto` can be replaced."""

    def __init__(self) -> None:
        i2c = wiring.i2c()
        self.readfrom_mem_into, self.writeto = i2c.readfrom_mem_into, i2c.writeto


class Dac:
    write = abs  # built in, as a real one's is


def pump(_: object) -> "Any":
    from rohm_backlight import BD1606MVV, curves

    return BD1606MVV(Bus(), enable=wiring.pin("EN"), curve=curves.gamma(0.5), stretch=True)


def pwm_boost(_: object) -> "Any":
    from rohm_backlight import BD6583MUV, curves

    rstb, pwm, supply = wiring.pin("RSTB"), wiring.pwm("PWMDRV"), wiring.pin("PWMPOW")
    return BD6583MUV(rstb=rstb, pwmdrv=pwm, supply=supply, curve=curves.gamma(0.5), stretch=True)


def analog_boost(_: object) -> "Any":
    from rohm_backlight import BD6586MUV, analog, curves

    dimmer = analog.AnalogDimmer(Dac(), bits=12)
    return BD6586MUV(en1=wiring.pin("EN"), analog=dimmer, curve=curves.gamma(0.5), stretch=True)


def _effects() -> "Any":
    return __import__("rohm_backlight.effects", None, None, ["blink"])


def _dark(light: "Any") -> None:
    pass


def _lit(light: "Any") -> None:
    light.on()


def _rising(light: "Any") -> None:
    """Leave it dark, under a fade whose next update powers it up."""
    light.start_fade(1, 3600)
    time.sleep(0.5)


def _overdue(light: "Any") -> None:
    """Leave it lit, under a fade whose next update powers it down."""
    light.on()
    light.start_fade(0, 0.2)
    time.sleep(0.2)


def _rising_on_dead_bus(light: "Any") -> None:
    _rising(light)
    light._chip.bus.i2c.writeto = lambda *_: 0


# Each has a name, what comes before it, and the call.
CALLS: "list[tuple[str, Call, Call]]" = [
    ("brightness", _dark, lambda light: setattr(light, "brightness", 0.001)),
    ("current_ma", _dark, lambda light: setattr(light, "current_ma", 5)),
    ("bad_value", _dark, lambda light: light.fade_to("1", 1)),
    ("repr", _lit, lambda light: repr(light)),
    ("on_brightness", _lit, lambda light: light.on_brightness),
    ("toggle_on", _dark, lambda light: light.toggle()),
    ("toggle_off", _lit, lambda light: light.toggle()),
    ("deinit", _lit, lambda light: light.__exit__()),
    ("fade_in", _dark, lambda light: light.fade_to(0.01, 0.02)),
    ("fade_out", _lit, lambda light: light.fade_to(0, 0.02)),
    ("fade_over_rise", _rising, lambda light: light.fade_to(1, 0)),
    ("fade_over_fall", _overdue, lambda light: light.fade_to(1, 0)),
    ("fade_async", _rising, lambda light: asyncio.run(light.fade_to_async(1, 0))),
    ("pulse", _dark, lambda light: _effects().pulse(light, 1, 0.01, 0.02, 1).wait()),
    ("blink", _overdue, lambda light: _effects().blink(light, 0.1, 0.1, 2).wait()),
    ("blink_async", _dark, lambda it: asyncio.run(_effects().blink(it, 0.1, 0.1, 2).wait_async())),
]
PUMP_CALLS: "list[tuple[str, Call, Call]]" = [
    ("outputs", _lit, lambda light: setattr(light, "outputs", 3)),
    ("read_registers", _dark, lambda light: light.read_registers()),
    ("restore", _lit, lambda light: light.restore()),
    ("bus_error", _rising_on_dead_bus, lambda light: asyncio.run(light.fade_to_async(1, 0))),
]


def _padded(frames: int, closures: int, call: "Call | None", light: "Any") -> "Any":
    """Make the call under frames of two sizes, which together give fine steps of depth."""
    if closures:
        return (lambda: _padded(frames, closures - 1, call, light))()
    if frames:
        return _padded(frames - 1, 0, call, light)
    return call(light) if call else micropython.stack_use()


def _try(padding: "Padding", call: "Call | None" = None, light: "Any" = None) -> "Any":
    """False if the stack ran out. With no call, the bytes that the padding takes."""
    try:
        return _padded(padding[1], padding[2], call, light) or True
    except (OSError, RuntimeError, TypeError) as error:
        if "recursion" in str(error):
            return False
        if "BD1606MVV at" in str(error) or "must be a number" in str(error):
            return True  # the calls that are meant to fail
        raise


def _prepare(make: "Call", before: "Call | None") -> "Any":
    """Return the light for a call. That must then load what it needs, as a first call does."""
    light = None
    if before:
        light = make(None)
        before(light)
    for name in list(sys.modules):
        if name.startswith("rohm_backlight") and (not before or name[15:] in LOADED_LATE):
            del sys.modules[name]
    return light


def measure() -> None:
    """Print the size of the stack, then each call that is the deepest yet, and its padding."""
    micropython.mem_info()
    paddings = []
    for closures in range(8):
        for frames in range(60):
            if used := _try((0, frames, closures)):
                paddings.append((used, frames, closures))
    paddings.sort()

    for make in (pump, pwm_boost, analog_boost):
        calls = CALLS + PUMP_CALLS if make is pump else CALLS
        for name, before, call in calls + [("build", None, make)]:  # noqa: RUF005
            if _try(paddings[-1], call, _prepare(make, before)):
                continue
            fits, fails = 0, len(paddings) - 1
            while fails - fits > 1:
                middle = (fits + fails) // 2
                if _try(paddings[middle], call, _prepare(make, before)):
                    fits = middle
                else:
                    fails = middle
            del paddings[fails:]
            print(make.__name__ + "." + name, paddings[-1][0])
