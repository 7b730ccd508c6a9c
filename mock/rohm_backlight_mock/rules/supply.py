"""supply-first: a pin that is above VBAT feeds the chip through its protection diode."""

from ..events import US, Event, span
from ..facts.parts import LEAST_VBAT_VOLTS
from .base import Rule

_SETTLING_NS = 100 * US


class SupplyFirst(Rule):
    def see(self, event: Event | None) -> None:
        if event is None:
            return
        trouble = self._trouble()
        for pin in self.board.part.pins:
            # A strap is taken to go to the chip's own supply.
            broken = trouble and self.board.live(pin) and pin not in self.board.straps
            self.standing("supply-first", f"{pin} is high {trouble}" if broken else None, pin)

    def _trouble(self) -> str | None:
        board = self.board
        if not board.up("VBAT"):
            return (
                f"while VBAT is off; the {self.chip} needs its supply first. "
                "Switch VBAT on before every signal, and off after all are low."
            )
        least_volts = max(LEAST_VBAT_VOLTS, board.logic_volts)
        if board.vbat_volts < least_volts:
            return (
                f"at {board.logic_volts:g} V while VBAT is {board.vbat_volts:g} V; the "
                f"{self.chip} needs {least_volts:g} V. Raise VBAT, or lower the logic level."
            )
        if board.age_ns("VBAT") < _SETTLING_NS:
            return (
                f"{span(board.age_ns('VBAT'))} after VBAT came on; the {self.chip} needs "
                f"{span(_SETTLING_NS)}. Wait after switching VBAT on."
            )
        return None
