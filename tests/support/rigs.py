"""Every way to wire each chip, and a bench with a driver wired that way."""

from dataclasses import dataclass, replace
from itertools import product

import rohm_backlight
from rohm_backlight.analog import AnalogDimmer
from rohm_backlight_mock.events import Dac, DutyWrite, Leds, Signal, Transfer

PLATFORMS = ("micropython", "circuitpython", "linux")
SIX_CHANNEL = ("BD6581GU", "BD6583MUV", "BD6592MUV")
STRINGS = {4: (1, 1, 1, 1), 3: (0, 1, 1, 1), 2: (0, 1, 1, 0)}


@dataclass(frozen=True)
class Hookup:
    part: str
    dim: str = ""  # the pins that carry the PWM, or ISET
    pins: str = ""  # the pins on GPIOs; the others are tied
    strings: int = 0
    latch: bool = False

    def __str__(self):
        words = (self.part, self.dim, *self.pins.split(), self.strings, self.latch and "latch")
        return "-".join(str(word) for word in words if word)

    @property
    def straps(self):
        if self.part == "BD1606MVV":
            levels = {"EN": 1}
        elif self.strings:
            levels = {"EN1": self.strings != 3, "EN2": self.strings != 4, "PWM": 1}
        else:
            levels = {"RSTB": 1, "PWMPOW": 1, "PWMDRV": 1, "FAILSEL": self.latch}
        driven = f"{self.dim} {self.pins}".replace("+", " ").split()
        return {pin: level for pin, level in levels.items() if pin not in driven}

    @property
    def lit_without_code(self):
        """Whether the ties alone light the chip."""
        tied, driven = self.straps, self.pins.replace("+", " ").split()
        enabled = tied.get("EN1") or tied.get("EN2") or not self.strings
        return enabled and not {"VBAT", "RSTB", "PWMPOW", "PWMDRV", "PWM"}.intersection(driven)

    @property
    def lit(self):
        """Which LED pins conduct."""
        return STRINGS[self.strings] if self.strings else (1,) * 6


def _subsets(*names):
    return [" ".join(filter(None, chosen)) for chosen in product(*(("", name) for name in names))]


def _every_hookup():
    yield from (Hookup("BD1606MVV", pins=pins) for pins in _subsets("EN"))
    for part, dim in product(SIX_CHANNEL, ("PWMDRV", "PWMPOW", "ISET")):
        others = [pin for pin in ("RSTB", "PWMPOW", "PWMDRV", "FAILSEL", "VBAT") if pin != dim]
        for pins in _subsets(*others):
            yield Hookup(part, dim, pins)
            if "RSTB" in pins and dim != "PWMDRV":
                yield Hookup(part, dim, pins, latch=True)
    for strings, dim in product((4, 3, 2), ("PWM", "power", "ISET")):
        dim = {4: "EN1", 3: "EN2", 2: "EN1+EN2"}[strings] if dim == "power" else dim
        others = [pin for pin in ("EN1", "EN2", "PWM", "VBAT") if pin not in dim.split("+")]
        for pins in _subsets(*others):
            yield Hookup("BD6586MUV", dim, pins, strings)
            if strings == 2 and "EN1 EN2" in pins:
                yield Hookup("BD6586MUV", dim, pins.replace("EN1 EN2", "EN1+EN2"), strings)


EVERY_HOOKUP = list(_every_hookup())
PUMP = Hookup("BD1606MVV", pins="EN")
TIED_PUMP = Hookup("BD1606MVV")
DRIVER = Hookup("BD6583MUV", "PWMDRV", "RSTB PWMPOW")
POWER = Hookup("BD6583MUV", "PWMPOW", "RSTB PWMDRV")
ANALOG = Hookup("BD6583MUV", "ISET", "RSTB PWMPOW PWMDRV")
FOUR = Hookup("BD6586MUV", "PWM", "EN1 EN2", 4)
# Each chip once, and each kind of dimming.
TYPICAL = [
    PUMP,
    replace(POWER, part="BD6581GU"),
    DRIVER,
    replace(ANALOG, part="BD6592MUV"),
    FOUR,
]


class Rig:
    """`bench`, its fakes in `arguments`, and unless `build=False`, a driver in `light`."""

    def __init__(
        self,
        make_bench,
        hookup,
        platform,
        *,
        build=True,
        bench=(),
        pwm=(),
        i2c=(),
        dac=(),
        **driver,
    ):
        self.hookup = hookup
        shared = {name: driver[name] for name in ("riset_ohms", "capacitor_uf") if name in driver}
        self.bench = bench = make_bench(
            hookup.part, platform=platform, straps=hookup.straps, **shared | dict(bench)
        )
        self.arguments = arguments = {}
        for names in hookup.pins.split():
            for name in names.split("+"):
                key = {"EN": "enable", "VBAT": "supply"}.get(name, name.lower())
                arguments[key] = bench.pin(names)
        if hookup.dim == "ISET":
            dac = dict(dac)
            bits = dac.get("bits", 8) if platform == "micropython" else None
            volts = dac.get("full_scale_volts", 3.3)
            arguments["analog"] = AnalogDimmer(bench.dac(**dac), volts, bits=bits)
        elif hookup.dim:
            self.pwm = bench.pwm(hookup.dim, **dict(pwm))
            arguments |= dict.fromkeys(hookup.dim.lower().split("+"), self.pwm)
        else:
            self.i2c = arguments["i2c"] = bench.i2c(**dict(i2c))
        if hookup.strings not in (0, 4):
            arguments["strings"] = hookup.strings
        if hookup.latch:
            arguments["latch_faults"] = True
        arguments |= driver
        self._seen = 0
        if build:
            self.light = self.make()
            self.news()

    def make(self, **changes):
        return getattr(rohm_backlight, self.hookup.part)(**self.arguments | changes)

    def news(self):
        """The events since the last look."""
        events = self.bench._circuit.timeline[self._seen :]
        self._seen += len(events)
        return events

    def moves(self):
        """What the code did to the wires since the last look, as text."""
        return [
            str(event).replace("I2C 0x66 ", "").replace(" timer set to", ":")
            for event in self.news()
            if isinstance(event, Transfer | DutyWrite | Dac)
            or (isinstance(event, Signal) and not event.by_timer)
        ]

    def peaks(self):
        """The highest current of each LED pin since the last look."""
        seen = [event.milliamps for event in self.news() if isinstance(event, Leds)]
        return [max(column) for column in zip((0,) * len(self.hookup.lit), *seen, strict=True)]

    def reported(self, light=None):
        """The current of each LED pin, by the driver's word."""
        light = light or self.light
        if self.hookup.dim:
            return [light.current_ma * lit for lit in self.hookup.lit]
        pairs = (light.a, light.b, light.c)
        return [pairs[led // 2].current_ma * (light.outputs >> led & 1) for led in range(6)]

    def high_pins(self):
        """The driven pins that are not steadily low."""
        driven = f"{self.hookup.dim} {self.hookup.pins}".replace("+", " ").split()
        return [pin for pin in driven if pin != "ISET" and self.bench._board.live(pin)]
