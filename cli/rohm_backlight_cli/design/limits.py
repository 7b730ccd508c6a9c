"""The limits that every part has: supply, logic levels and heat."""

from dataclasses import dataclass, field
from typing import Any

from rohm_backlight_mock.facts import Part, parts

USUAL_LOGIC_VOLTS = 3.3


def _board_name(layers: int) -> str:
    return f"{layers}-layer" if layers else "none"


@dataclass(frozen=True)
class Conditions:
    """What surrounds the chip."""

    part: Part
    vin: float  # at its lowest
    vin_max: float | None
    own_vbat: float | None  # the chip's supply, where it is not the coil's
    stated_logic: float | None
    ambient_c: float
    layers: int  # of the board; 0 for none

    @property
    def highest_vin(self) -> float:
        return self.vin_max or self.vin

    @property
    def vbat(self) -> float:
        return self.own_vbat or self.vin

    @property
    def highest_vbat(self) -> float:
        return self.own_vbat or self.highest_vin

    @property
    def logic_volts(self) -> float:
        return self.stated_logic or min(USUAL_LOGIC_VOLTS, self.vbat)

    @property
    def rated_layers(self) -> int:
        """The datasheet's board that stands for this one: the best that is no better."""
        return max((each for each in self.part.dissipation if each <= self.layers), default=1)

    @property
    def allowed_mw(self) -> float:
        return self.part.dissipation[self.rated_layers].allowed_mw(self.ambient_c)

    def figures(self) -> dict[str, Any]:
        return {
            "part": self.part.name,
            "vin": self.vin,
            "vin_max": self.vin_max,
            "vbat": self.vbat,
            "logic_volts": self.logic_volts,
            "ambient_c": self.ambient_c,
            "pcb": _board_name(self.layers),
            "rated_pcb": _board_name(self.rated_layers),
            "allowed_mw": self.allowed_mw,
        }


@dataclass
class Verdict:
    """The limits that are broken, and those that could not be checked."""

    broken: list[dict[str, str]] = field(default_factory=list)
    unchecked: list[dict[str, str]] = field(default_factory=list)
    beyond_datasheet: bool = False

    def require(self, limit: str, holds: bool, message: str) -> None:
        if not holds:
            self.broken.append({"limit": limit, "message": message})

    def skip(self, limit: str, reason: str) -> None:
        """Note what a further option would let us check."""
        self.unchecked.append({"limit": limit, "reason": reason})

    def doubt(self, limit: str, beyond: bool, reason: str) -> None:
        """Note where a design goes beyond the datasheet's circuits and figures."""
        if beyond:
            self.skip(limit, reason)
            self.beyond_datasheet = True

    def figures(self) -> dict[str, Any]:
        return {
            "broken_limits": self.broken,
            "unchecked": self.unchecked,
            "beyond_datasheet": self.beyond_datasheet,
        }


def check_supply(verdict: Verdict, given: Conditions) -> None:
    part = given.part
    least, most = parts.LEAST_VBAT_VOLTS, part.most_vbat
    name = "VIN" if part.has_bus else "VBAT"
    volts = given.vbat if given.vbat < least else given.highest_vbat
    message = f"{name} is {volts:g} V; it takes {least:g} to {most:g} V."
    if not (part.has_bus or given.own_vbat):
        message += " If the chip has a supply apart from the coil's, give --vbat."
    verdict.require("supply", least <= volts <= most, message)
    if given.vin_max is None:
        verdict.skip("supply", f"An input above {given.vin:g} V: give --vin-max.")

    logic = given.logic_volts
    pin = part.pins[0]  # RSTB, where there is one, has the narrowest range
    least, most = part.high_volts(pin)
    message = f"{pin} is high at {logic:g} V; it takes {least:g} to {most:g} V."
    if logic > most:
        message += f" Above {parts.PIN_DAMAGE_VOLTS} V a control pin is destroyed."
    verdict.require("supply", least <= logic <= most, message)
    verdict.require(
        "supply",
        logic <= given.vbat,
        f"The control pins, at {logic:g} V, must not be above {name}, {given.vbat:g} V.",
    )
    if given.stated_logic is None and logic < USUAL_LOGIC_VOLTS:
        verdict.skip(
            "supply",
            f"Control pins above {logic:g} V: give --logic. "
            f"A board with {USUAL_LOGIC_VOLTS:g} V pins is too high for this {name}.",
        )


def check_heat(verdict: Verdict, given: Conditions, loss_mw: float) -> None:
    coldest, hottest = given.part.ambient_celsius
    verdict.require(
        "heat",
        coldest <= given.ambient_c <= hottest,
        f"The ambient is {given.ambient_c:g} C; the chip runs from {coldest:g} to {hottest:g} C.",
    )
    verdict.require(
        "heat",
        loss_mw <= given.allowed_mw,
        f"The chip loses an estimated {loss_mw:.0f} mW; "
        f"its package allows {given.allowed_mw:.0f} mW at {given.ambient_c:g} C.",
    )
    verdict.doubt(
        "heat",
        given.rated_layers > given.layers,
        "With no board: the datasheet rates this package only on one.",
    )
