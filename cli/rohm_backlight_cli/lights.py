"""Builds the driver that the command line describes."""

from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import rohm_backlight
from rohm_backlight import BD1606MVV
from rohm_backlight_mock.facts import Part, Wiring, choose, parts

from .errors import BadInput
from .pi import Pins, i2c_bus


@dataclass(frozen=True)
class Setup:
    """The options that describe the hardware. None is an option that was not given."""

    part: Part
    wiring: Wiring
    bus: int
    riset: float | None = None
    frequency: float | None = None
    dim: str | None = None
    strings: int | None = None

    @property
    def holds_pins(self) -> bool:
        return bool(self.wiring.header)


def open_pump(setup: Setup, stack: ExitStack) -> tuple[BD1606MVV, Any]:
    """Make the driver and its bus. If it holds EN, closing `stack` powers it down."""
    header = setup.wiring.header
    if "VBAT" in header or setup.wiring.straps.get("EN") == 0:
        raise BadInput("the BD1606MVV needs a steady supply, and EN tied high or on a GPIO")
    _refuse_inverted(setup)
    bus = stack.enter_context(i2c_bus(setup.bus))
    light = BD1606MVV(
        bus,
        enable=Pins(stack).output(header["EN"]) if header else None,
        max_current_ma=setup.part.most_ma,  # so that it can step from any current that it finds
        reset=False,
    )
    if setup.holds_pins:
        stack.enter_context(light)
    return light, bus


def open_boost(setup: Setup, stack: ExitStack) -> Any:
    """Make the driver. Closing `stack` powers it down and releases its pins."""
    _refuse_inverted(setup)
    part, header = setup.part, setup.wiring.header
    dimmable = [pin for pin in part.pwm if pin in header]  # current-driver dimming is first
    if "ISET" in header or not dimmable:
        choices = " or ".join(f"--wire {pin}=18" for pin in part.pwm)
        raise BadInput(f"the {part.name} is dimmed from a Pi by a PWM: give {choices}")
    dim = choose("--dim pin", setup.dim, dimmable) if setup.dim else dimmable[0]
    arguments: dict[str, Any] = {"riset_ohms": setup.riset or 24_000}
    for pin, level in setup.wiring.straps.items():
        if pin == "FAILSEL":
            arguments["latch_faults"] = bool(level)
        elif not level and pin not in ("EN1", "EN2"):
            raise BadInput(f"the {part.name} cannot light with {pin} tied low")
    if "VBAT" in setup.wiring.inverted:
        arguments["supply_active_high"] = False
    if not part.has_rstb:
        arguments["strings"] = _strings(setup, dim)

    pins = Pins(stack)
    devices = {header[dim]: pins.pwm(header[dim], round(setup.frequency or 200))}
    for pin, gpio in header.items():
        if gpio not in devices:
            devices[gpio] = pins.output(gpio)
        arguments["supply" if pin == "VBAT" else pin.lower()] = devices[gpio]
    return stack.enter_context(getattr(rohm_backlight, part.name)(**arguments))


def _refuse_inverted(setup: Setup) -> None:
    if pins := sorted(setup.wiring.inverted - {"VBAT"}):
        raise BadInput(f"only a switch on VBAT can be inverted here: wire {pins[0]} directly")


def _strings(setup: Setup, dim: str) -> int:
    """The number of strings: what `--strings` says, or the most that the wiring allows."""
    header, straps = setup.wiring.header, setup.wiring.straps
    joined = "EN1" in header and header["EN1"] == header.get("EN2")
    possible = [
        len(lit)
        for (en1, en2), lit in parts.SELECTION.items()
        if lit
        and (en1, en2) == (straps.get("EN1", en1), straps.get("EN2", en2))
        and (en1 == en2 or not joined)
        and {"EN1": en1, "EN2": en2}.get(dim, True)
    ]
    if not possible:
        raise BadInput("the BD6586MUV cannot light with EN1 and EN2 tied low")
    if setup.strings not in (None, *possible):
        allowed = " or ".join(map(str, possible))
        raise BadInput(f"this wiring lights {allowed} strings, not --strings {setup.strings}")
    return setup.strings or max(possible)
