"""Checks the hardware that the command line describes, and builds its driver."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import rohm_backlight
from rohm_backlight_mock.facts import Part, Wiring, choose, parts

from . import options
from .bus import i2c_bus, lock_chip
from .changes import STRINGS, Mix
from .errors import BadInput, Trouble, bad_input
from .panels import BoostPanel, PumpPanel
from .pi import POWER_DOWN_ORDER, Pins, first_line, no_timer_advice
from .printing import warn
from .registers import PAIRS
from .signals import Stop
from .values import parse_part, parse_wires

_PUMP_ONLY = ("pair", "outputs", "max_current")
_BOOST_ONLY = ("riset", "frequency", "dim", "strings")
_BUS_GPIOS = {0: {"0": "SDA", "1": "SCL"}, 1: {"2": "SDA", "3": "SCL"}}
_RISET_OHMS = 24_000
_HERTZ = 200


@dataclass(frozen=True)
class Setup:
    """The options that describe the hardware. None is an option that was not given."""

    part: Part
    wiring: Wiring
    bus: int
    full_ma: float  # what 100% means
    riset: float | None = None
    frequency: float | None = None
    dim: str | None = None
    strings: int | None = None

    @property
    def holds_pins(self) -> bool:
        return bool(self.wiring.header)

    @property
    def dark(self) -> Mix:
        if self.part.has_bus:
            return Mix(dict.fromkeys(PAIRS, 0), sum(PAIRS.values()))
        return Mix({STRINGS: 0})


def read_setup(given: dict[str, Any]) -> Setup:
    """Refuse all that is wrong with the options, before any wire moves."""
    part = parse_part(given["part_name"])
    foreign = _BOOST_ONLY if part.has_bus else _PUMP_ONLY + ("strings",) * part.has_rstb
    for name in foreign:
        if given.get(name) is not None:
            raise BadInput(f"--{name.replace('_', '-')} does not apply to the {part.name}")
    if part.has_bus:
        full_ma = options.full_ma(part, given["max_current"])
    else:
        full_ma = parts.ISET_VOLTS * 1000 * parts.ISET_GAIN / (given.get("riset") or _RISET_OHMS)
    with bad_input():
        wiring = Wiring(part, parse_wires(given["wires"]))
        boost_options = {name: given.get(name) for name in _BOOST_ONLY}
        setup = Setup(part, wiring, given["bus"], full_ma, **boost_options)
        if pins := sorted(wiring.inverted - {"VBAT"}):
            raise BadInput(f"only a switch on VBAT can be inverted here: wire {pins[0]} directly")
        if part.has_bus:
            _check_pump(setup)
        else:
            _make_boost(setup, _unwired_pin, _unwired_pwm)  # the driver knows its own limits
    return setup


def _check_pump(setup: Setup) -> None:
    header = setup.wiring.header
    if "VBAT" in header or setup.wiring.straps.get("EN") == 0:
        raise BadInput("the BD1606MVV needs a steady supply, and EN tied high or on a GPIO")
    if line := _BUS_GPIOS.get(setup.bus, {}).get(header.get("EN", "")):
        raise BadInput(
            f"GPIO {header['EN']} is the {line} of bus {setup.bus}: give EN a GPIO of its own, "
            "by its BCM number, as in EN=17"
        )


def _unwired_pin(gpio: str, high: bool) -> object:
    return SimpleNamespace(gpio=gpio, switch_to_output=lambda value: None)


def _unwired_pwm(gpio: str, hertz: int) -> object:
    return SimpleNamespace(gpio=gpio, frequency=hertz, duty_cycle=0)


def open_pump(
    setup: Setup, stack: ExitStack, stop: Stop, *, to_serve: bool = False
) -> tuple[PumpPanel, Any]:
    """Lock the chip, and make its driver and its bus.

    Closing `stack` powers down a chip that is served, or whose EN is held.
    """
    bus = stack.enter_context(i2c_bus(setup.bus))
    with stop.waiting():
        lock_chip(bus, setup.bus, to_serve=to_serve)
    enable = _Claims(stack).output(setup.wiring.header["EN"], False) if setup.holds_pins else None
    light = rohm_backlight.BD1606MVV(
        bus, enable=enable, max_current_ma=setup.part.most_ma, reset=to_serve
    )
    if setup.holds_pins or to_serve:
        stack.enter_context(light)
    return PumpPanel(light, setup.full_ma), bus


def open_boost(setup: Setup, stack: ExitStack) -> BoostPanel:
    """Make the driver. Closing `stack` powers it down and releases its pins."""
    claims = _Claims(stack)
    light = _make_boost(setup, claims.output, claims.pwm)
    return BoostPanel(stack.enter_context(light), setup.full_ma)


class _Claims:
    """Pins that are released when `stack` closes."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._pins = Pins()
        stack.enter_context(_explaining_failed_pins())

    def output(self, gpio: str, high: bool) -> Any:
        if gpio in _BUS_GPIOS[1]:
            warn(
                f"GPIO {gpio} is the {_BUS_GPIOS[1][gpio]} of I2C bus 1, which loses it until the "
                "next reboot. Its pull-up also takes the chip's pin high at boot."
            )
        pin = self._pins.output(gpio, high)
        self._stack.callback(pin.deinit)
        return pin

    def pwm(self, gpio: str, hertz: int) -> Any:
        pwm = self._pins.pwm(gpio, hertz)
        self._stack.callback(pwm.deinit)
        if gpio in self._pins.in_software:
            warn(no_timer_advice(gpio))
        return pwm


def is_bus_error(error: BaseException) -> bool:
    return isinstance(error, OSError) and "BD1606MVV" in str(error)  # as its driver words them


@contextmanager
def _explaining_failed_pins() -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError) as error:
        if isinstance(error, Trouble) or is_bus_error(error):
            raise
        raise Trouble(
            f"a pin failed ({first_line(error)}): check that no other program uses it"
        ) from error


def _make_boost(
    setup: Setup, output: Callable[[str, bool], Any], pwm: Callable[[str, int], Any]
) -> Any:
    part, header = setup.part, setup.wiring.header
    dimmable = [pin for pin in part.pwm if pin in header]  # current-driver dimming is first
    if "ISET" in header or not dimmable:
        choices = " or ".join(f"--wire {pin}=18" for pin in part.pwm)
        raise BadInput(f"the {part.name} is dimmed from a Pi by a PWM: give {choices}")
    dim = choose("--dim pin", setup.dim, dimmable) if setup.dim else dimmable[0]
    for pin, gpio in header.items():
        if gpio == header[dim] and pin not in dimmable:
            raise BadInput(f"{pin} needs a pin of its own; {dim} has the same")
    arguments: dict[str, Any] = {"riset_ohms": setup.riset or _RISET_OHMS}
    for pin, level in setup.wiring.straps.items():
        if pin == "FAILSEL":
            arguments["latch_faults"] = bool(level)
        elif not level and pin not in ("EN1", "EN2"):
            raise BadInput(f"the {part.name} cannot light with {pin} tied low")
    if "VBAT" in setup.wiring.inverted:
        arguments["supply_active_high"] = False
    if not part.has_rstb:
        arguments["strings"] = _strings(setup, dim)

    # Claiming a pin turns it off, and a program that was killed may have left the chip lit.
    devices: dict[str, Any] = {}
    for pin in sorted(header, key=POWER_DOWN_ORDER.index):
        gpio = header[pin]
        if gpio == header[dim] and gpio not in devices:
            devices[gpio] = pwm(gpio, round(setup.frequency or _HERTZ))
        elif gpio not in devices:
            devices[gpio] = output(gpio, pin in setup.wiring.inverted)
        arguments["supply" if pin == "VBAT" else pin.lower()] = devices[gpio]
    return getattr(rohm_backlight, part.name)(**arguments)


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
