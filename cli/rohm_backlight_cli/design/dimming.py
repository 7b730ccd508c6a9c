"""Builds a boost part's real driver in each mode on the mock, and asks for its range."""

from typing import Any

import rohm_backlight
import rohm_backlight_mock
from rohm_backlight.analog import AnalogDimmer
from rohm_backlight_mock.facts import PARTS, parts

from .converter import Converter

Pins = tuple[str, ...]

_ENABLES = {4: ("EN1",), 3: ("EN2",), 2: ("EN1", "EN2")}  # a BD6586MUV's, by LED pins in use


def dimming_modes(converter: Converter, riset_ohms: float) -> dict[str, dict[str, Any]]:
    """Each mode's range for one string and its constructor call, or why it is refused."""
    part, joined = converter.given.part, converter.pins_per_string
    options: dict[str, int] = {} if riset_ohms == 24_000 else {"riset_ohms": round(riset_ohms)}
    pins: Pins
    power: Pins
    if part.has_rstb:
        pins, driver, power = ("RSTB", "PWMPOW", "PWMDRV"), ("PWMDRV",), ("PWMPOW",)
    else:
        led_pins = min(max(converter.pins, 2), 4)
        power = _ENABLES[led_pins]
        pins, driver = (*power, "PWM"), ("PWM",)
        options = {"strings": led_pins} | options

    modes: dict[str, dict[str, Any]] = {}
    for mode, timed in (("current-driver", driver), ("power", power), ("analog", ())):
        try:
            least_ma, most_ma = driver_range(part.name, pins, timed, converter.pwm_hz, **options)
        except ValueError as refusal:
            modes[mode] = {"refused": str(refusal)}
            continue
        call = _call(part.name, pins, timed, options)
        modes[mode] = {"min_ma": least_ma * joined, "max_ma": most_ma * joined, "call": call}
        if not timed:
            modes[mode]["tolerance_ma"] = _analog_tolerance_ma(riset_ohms) * joined
    return modes


def driver_range(
    part_name: str, pins: Pins, timed: Pins, pwm_hz: int, **options: int
) -> tuple[float, float]:
    """One LED pin's least and most mA, with a PWM on the `timed` pins, or else with a DAC."""
    # The driver allows for a timer's rounding, which a design may not spend.
    limits = PARTS[part_name].pwm[timed[0]] if timed else None
    if limits and not limits.lowest_hz <= pwm_hz <= limits.highest_hz:
        allowed = f"{limits.lowest_hz} to {limits.highest_hz} Hz"
        raise ValueError(f"{timed[0]} takes {allowed}, not {pwm_hz} Hz")
    with rohm_backlight_mock.Bench(part_name, platform="circuitpython") as bench:
        wired = {pin.lower(): bench.pin(pin) for pin in pins if pin not in timed}
        if timed:
            timer = bench.pwm("+".join(timed), pwm_hz)
            wired |= {pin.lower(): timer for pin in timed}
        else:
            wired["analog"] = AnalogDimmer(bench.dac())
        light = getattr(rohm_backlight, part_name)(**wired, **options)
    return light.min_current_ma, light.max_current_ma


def _call(part_name: str, pins: Pins, timed: Pins, options: dict[str, int]) -> str:
    words = {pin.lower(): "timer" if pin in timed else f"{pin.lower()}_pin" for pin in pins}
    if not timed:
        words["analog"] = "AnalogDimmer(dac)"
    words |= {name: f"{value:_}" for name, value in options.items()}
    return f"{part_name}({', '.join(f'{name}={word}' for name, word in words.items())})"


def _analog_tolerance_ma(riset_ohms: float) -> float:
    """A DAC's voltage is fixed, so an error in ISET's own falls across both resistors."""
    siemens = 1 / riset_ohms + 1 / parts.ANALOG_GROUND_OHMS
    return parts.ISET_TOLERANCE_VOLTS * siemens * parts.ISET_GAIN * 1000
