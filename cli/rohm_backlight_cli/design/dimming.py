"""Builds a boost part's real driver in each mode on the mock, and asks for its range."""

from typing import Any

import rohm_backlight
import rohm_backlight_mock
from rohm_backlight.analog import AnalogDimmer
from rohm_backlight_mock.facts import parts

from .converter import Converter

_ENABLES = {4: ["EN1"], 3: ["EN2"], 2: ["EN1", "EN2"]}  # a BD6586MUV's, by LED pins in use


def dimming_modes(converter: Converter, riset_ohms: float) -> dict[str, dict[str, Any]]:
    """Each mode's range for one string and its constructor call, or why it is refused."""
    part = converter.given.part
    extra: dict[str, int] = {} if riset_ohms == 24_000 else {"riset_ohms": round(riset_ohms)}
    if part.has_rstb:
        steady, driver, power = ["RSTB", "PWMPOW", "PWMDRV"], ["PWMDRV"], ["PWMPOW"]
    else:
        led_pins = min(max(converter.pins, 2), 4)
        power = _ENABLES[led_pins]
        steady, driver = [*power, "PWM"], ["PWM"]
        extra = {"strings": led_pins} | extra

    modes: dict[str, dict[str, Any]] = {}
    for mode, pins in (("current-driver", driver), ("power", power), ("analog", [])):
        # The driver allows for a timer's rounding, which a design may not spend.
        limits = part.pwm[pins[0]] if pins else None
        if limits and not limits.lowest_hz <= converter.pwm_hz <= limits.highest_hz:
            allowed = f"{limits.lowest_hz} to {limits.highest_hz} Hz"
            modes[mode] = {"refused": f"{pins[0]} takes {allowed}, not {converter.pwm_hz} Hz"}
            continue
        words = {pin.lower(): "timer" if pin in pins else f"{pin.lower()}_pin" for pin in steady}
        with rohm_backlight_mock.Bench(part.name, platform="circuitpython") as bench:
            wired = {pin.lower(): bench.pin(pin) for pin in steady if pin not in pins}
            if pins:
                timer = bench.pwm("+".join(pins), converter.pwm_hz)
                wired |= {pin.lower(): timer for pin in pins}
            else:
                wired["analog"], words["analog"] = AnalogDimmer(bench.dac()), "AnalogDimmer(dac)"
            try:
                light = getattr(rohm_backlight, part.name)(**wired, **extra)
            except ValueError as refusal:
                modes[mode] = {"refused": str(refusal)}
                continue
        words |= {name: f"{value:_}" for name, value in extra.items()}
        modes[mode] = {
            "min_ma": light.min_current_ma * converter.pins_per_string,
            "max_ma": light.max_current_ma * converter.pins_per_string,
            "call": f"{part.name}({', '.join(f'{name}={word}' for name, word in words.items())})",
        }
    if "call" in modes["analog"]:
        siemens = 1 / riset_ohms + 1 / parts.ANALOG_GROUND_OHMS
        pin_ma = parts.ISET_TOLERANCE_VOLTS * siemens * parts.ISET_GAIN * 1000
        modes["analog"]["tolerance_ma"] = pin_ma * converter.pins_per_string
    return modes
