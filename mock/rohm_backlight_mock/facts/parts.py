"""The five datasheets' numbers, taken from them apart from the drivers' own."""

import re
from collections.abc import Mapping, Set
from dataclasses import dataclass, field, replace

from .names import choose

ADDRESS = 0x66  # of the BD1606MVV
LEDPWRCNT = 3
FREQCNT = 0x40
USED_BITS = (0x3F, 0x3F, 0x3F, 0x7F)
PUMP_BUDGET_MA = 120
PUMP_RATED_VOLTS = 4.0  # the output at which that is given
PUMP_STEP_MA = 0.5
PUMP_RATIOS = (1, 1.5, 2)
PUMP_PIN_VOLTS = 0.25  # what an LED pin needs, at the most
PUMP_SHORT_VOLTS = 1.5  # an output below this resets the chip
PUMP_CAPACITOR_UF = 1
SLOW_PUMP_CAPACITOR_UF = 10  # for 250 kHz
ISET_VOLTS = 0.6
ISET_TOLERANCE_VOLTS = 0.1
ISET_GAIN = 800  # LED current over ISET current
LEAST_VBAT_VOLTS = 2.7
LEAST_RISE_US = 100  # of a boost part's VBAT, from there to its final level, under high pins
LED_LIMITER_MA = 60  # typical; 35 to 90
ANALOG_GROUND_OHMS = 470_000  # from ISET, when RISET goes to a DAC
LED_PIN_VOLTS = 0.5  # what a boost part keeps across its current drivers
MOST_LED_PIN_VOLTS = 0.6  # the same, at the top of its tolerance
LED_PIN_PROTECTION_VOLTS = 10.0  # the lowest at which it can act
COIL_ABOVE_UH = 3.3  # another section allows 2.2; this is the stricter
DESIGNED_COIL_UH = 4.7  # a smaller one can oscillate
OUTPUT_CAPACITOR_UF = 2.2
OUTPUT_CAPACITORS = {4.7: 1, 6.8: 2, 10: 3}  # how many go with a coil of so many uH
MOST_VREG_VOLTS = 5.5  # a supply up to this goes to VREG as well as VBAT
ISETL_OHMS = (6_200, 560_000)
PIN_DAMAGE_VOLTS = 7  # a control pin's absolute maximum
RATED_AT_CELSIUS = 25
SENSE_VOLTS = (0.070, 0.130)
FET_GATE_VOLTS = (2.5, 4.0)  # what each of ROHM's two FETs needs
# These are no limits, but how far ROHM's own circuits and figures go.
LEAST_SENSE_OHMS = 0.047
MOST_SENSE_OHMS = 0.1
MOST_COIL_VOLTS = 30
LEAST_INPUT_OHMS = 2.5 / 16e-6  # of a control pin other than RSTB, from its highest current
RSTB_HIGH_VOLTS = 2.25
RSTB_LOADED_VOLTS = 2.1  # the least that a series resistor may leave
RSTB_MA = {6: 0.124, 5: 0.23, 4: 0.33, 3: 0.43, 2: 0.53, 1: 0.63, 0: 0.74}  # by strings in use
# The strings that EN1 and EN2 choose on a BD6586MUV.
SELECTION = {
    (True, False): (1, 2, 3, 4),
    (False, True): (2, 3, 4),
    (True, True): (2, 3),
    (False, False): (),
}


@dataclass(frozen=True)
class PwmLimits:
    """What one input allows of a PWM."""

    pulse_us: int
    highest_hz: int
    lowest_hz: int = 100


@dataclass(frozen=True)
class Stage:
    """The power stage of a boost part, at the worst end of each tolerance."""

    series_leds: int
    most_output_volts: float
    oscillator_hz: tuple[float, float]
    most_duty: float
    best_efficiency: float
    switch_amps: tuple[float, float] | None  # None: set by a sense resistor
    switch_ohms: float | None  # None: the switch is a FET outside the chip
    series_ohms: int  # in each control line, if the host can be up before VBAT


@dataclass(frozen=True)
class Dissipation:
    """The loss that a package allows on one kind of board."""

    most_mw: float
    fall_mw_per_c: float

    def allowed_mw(self, celsius: float) -> float:
        warmer = max(celsius - RATED_AT_CELSIUS, 0)
        return max(self.most_mw - warmer * self.fall_mw_per_c, 0)


@dataclass(frozen=True)
class Part:
    name: str
    pins: tuple[str, ...]
    leds: tuple[str, ...]
    least_ma: float
    most_ma: float
    typical_vbat: float
    most_vbat: float
    lockout_volts: tuple[float, float]  # stops below the first, and returns at the second
    logic_volts: tuple[float, float]  # the range of a control pin's high level
    running_ma: float  # the chip's own supply current, at the most
    dissipation: Mapping[int, Dissipation]  # by the board's layers; each part is rated on one
    ambient_celsius: tuple[float, float] = (-30, 85)
    pwm: Mapping[str, PwmLimits] = field(default_factory=dict)
    stage: Stage | None = None

    @property
    def has_bus(self) -> bool:
        return self.stage is None

    @property
    def has_rstb(self) -> bool:
        return "RSTB" in self.pins

    def converts_with(self, high: Set[str]) -> bool:
        """Whether a boost part's converter is enabled while just these pins are high."""
        return high >= {"RSTB", "PWMPOW"} or bool(high & {"EN1", "EN2"})

    def high_volts(self, pin: str) -> tuple[float, float]:
        """The range of one pin's high level. It may not pass VBAT either."""
        least, most = self.logic_volts
        return (RSTB_HIGH_VOLTS if pin == "RSTB" else least), most


_POWER_PWM = PwmLimits(50, 1000)
_VQFN024V4040 = {
    0: Dissipation(500, 4.0),
    1: Dissipation(780, 6.2),
    4: Dissipation(1510, 12.1),
}
_BD6583MUV = Part(
    "BD6583MUV",
    pins=("RSTB", "PWMPOW", "PWMDRV", "FAILSEL"),
    leds=("LED1", "LED2", "LED3", "LED4", "LED5", "LED6"),
    least_ma=10,
    most_ma=25,
    typical_vbat=12,
    most_vbat=22,
    lockout_volts=(2.25, 2.25),
    logic_volts=(1.4, 5.0),
    running_ma=5.1,
    dissipation=_VQFN024V4040,
    pwm={"PWMDRV": PwmLimits(20, 10_000), "PWMPOW": _POWER_PWM},
    stage=Stage(
        series_leds=12,
        most_output_volts=42.5,
        oscillator_hz=(0.8e6, 1.2e6),
        most_duty=0.925,
        best_efficiency=0.93,
        switch_amps=None,
        switch_ohms=None,
        series_ohms=220,
    ),
)
PARTS = {
    part.name: part
    for part in (
        Part(
            "BD1606MVV",
            pins=("EN",),
            leds=("A1", "A2", "B1", "B2", "C1", "C2"),
            least_ma=0.5,
            most_ma=32,
            typical_vbat=3.6,
            most_vbat=5.5,
            lockout_volts=(2.2, 2.2),
            logic_volts=(1.6, 5.5),  # no upper limit is given; this is the supply's
            running_ma=2.6,
            dissipation={1: Dissipation(780, 6.2)},
        ),
        replace(
            _BD6583MUV,
            name="BD6581GU",
            pwm={"PWMDRV": PwmLimits(50, 10_000), "PWMPOW": _POWER_PWM},
            dissipation={1: Dissipation(1100, 8.8)},
        ),
        _BD6583MUV,
        Part(
            "BD6586MUV",
            pins=("EN1", "EN2", "PWM"),
            leds=("LED1", "LED2", "LED3", "LED4"),
            least_ma=10,
            most_ma=25,
            typical_vbat=3.6,
            most_vbat=5.5,
            lockout_volts=(2.35, 2.55),
            logic_volts=(1.4, 5.5),
            running_ma=4.6,
            dissipation=_VQFN024V4040,
            ambient_celsius=(-40, 85),
            pwm={"PWM": PwmLimits(20, 10_000), "EN1": _POWER_PWM, "EN2": _POWER_PWM},
            stage=Stage(
                series_leds=6,
                most_output_volts=24,
                oscillator_hz=(0.7e6, 1.3e6),
                most_duty=0.91,
                best_efficiency=0.94,
                switch_amps=(1.1, 2.5),
                switch_ohms=0.32,
                series_ohms=10_000,
            ),
        ),
        replace(_BD6583MUV, name="BD6592MUV", most_ma=40),
    )
}


def find_part(name: str) -> Part:
    """The part of this name or order code, such as BD1606MVV-E2 or BD6583MUV-AE2."""
    if isinstance(name, str):
        code = re.sub(r"[\s_\-\N{HYPHEN}-\N{EM DASH}]", "", name.upper())
        code = code.removesuffix("E2")  # tape and reel
        if part := (PARTS | {"BD6583MUVA": _BD6583MUV}).get(code):
            return part
    return PARTS[choose("part", name, PARTS)]
