"""The rules of supply and logic levels."""

from ..events import US, Event, Supply, Transfer, span
from ..facts.parts import LEAST_RISE_US, LEAST_VBAT_VOLTS
from ..models import Model
from ..models.board import LEVEL_ERROR, Board
from .base import SHORT_SLEEP, Report, Rule

# A boost part's VBAT must take this long to rise while its pins are high. The datasheets ask
# for no wait after the rise, but where its end is not seen, it is taken to last this long.
_RISE_NS = LEAST_RISE_US * US


class SupplyFirst(Rule):
    """supply-first: a pin that is above VBAT feeds the chip through its protection diode."""

    def see(self, event: Event | None) -> None:
        if event is None:
            return
        board = self.board
        problem = None
        if board.modulated("VBAT") and any(map(board.live, board.part.pins)):
            problem = (
                f"VBAT carries a PWM while a control pin is high; the {self.chip} needs a "
                "steady supply. Switch VBAT with a plain output, and dim in another way."
            )
        self.standing("supply-first", problem, "VBAT")

        for pin in board.part.pins:
            # A strap is taken to come up with the chip's own supply.
            driven = board.live(pin) and pin not in board.straps
            trouble, close = self._trouble(pin) if driven else (None, False)
            problem = f"{pin} is high {trouble}" if trouble else None
            self.standing("supply-first", problem, pin, close)
        if isinstance(event, Supply) and event.rise_ns is not None:
            self._judge_rise(event.rise_ns)

    def _judge_rise(self, rise_ns: int) -> None:
        """Tied pins count here, since they are the ones that rise with VBAT."""
        board = self.board
        high = {pin for pin in board.part.pins if board.up(pin)} - board.unknown
        if board.part.converts_with(high) and self.under(rise_ns, _RISE_NS):
            self.report(
                "supply-first",
                f"VBAT rose in {span(rise_ns)} with the chip enabled; the {self.chip} needs "
                f"{span(_RISE_NS)} or more. Slow the supply's rise, or enable the chip after it.",
                self.close(rise_ns, _RISE_NS),
            )

    def _trouble(self, pin: str) -> tuple[str | None, bool]:
        """Why a pin may not be high now, if so, and whether that is too close to tell."""
        board = self.board
        volts = board.high_volts(pin)
        if not board.up("VBAT"):
            state = f"under {LEAST_VBAT_VOLTS:g} V" if board.vbat_error else "off"
            return (
                f"while VBAT is {state}; the {self.chip} needs its supply first. "
                "Switch VBAT on before every signal, and off after all are low."
            ), False
        least_volts = max(LEAST_VBAT_VOLTS, volts)
        too_low, nearly = board.vbat_volts < least_volts, _vbat_near(board, least_volts)
        if volts != board.logic_volts:  # it was measured, and has an error of its own
            nearly |= board.vbat_volts >= max(LEAST_VBAT_VOLTS, volts * (1 - LEVEL_ERROR))
        age_ns = board.age_ns("VBAT")
        # A sleep that begins after the pin rose cannot have shortened the wait before it.
        least_ns = age_ns if board.age_ns(pin) else board.least_age_ns("VBAT")
        too_soon = not (board.part.has_bus or board.vbat_error) and self.under(least_ns, _RISE_NS)
        if too_low and not (nearly and too_soon):
            return (
                f"at {volts:g} V while VBAT is {board.vbat_volts:g} V; the "
                f"{self.chip} needs {least_volts:g} V. Raise VBAT, or lower the logic level."
            ), nearly
        if too_soon:
            waited = not self.under(age_ns, _RISE_NS)
            remedy = SHORT_SLEEP if waited else "Wait until it has risen."
            return (
                f"{span(age_ns)} after VBAT came on; the {self.chip} needs "
                f"{span(_RISE_NS)} for VBAT to rise under a high pin. {remedy}"
            ), self.close(least_ns, _RISE_NS)
        if self.close(age_ns, 0) and not board.part.has_bus:
            return f"as VBAT comes on; the {self.chip} needs its supply first.", True
        return None, False


class VoltageRange(Rule):
    """voltage-range. A strap's level is not known, and an injected dip is no mistake."""

    def __init__(self, model: Model, report: Report) -> None:
        super().__init__(model, report)
        part = self.board.part
        self._enables = [pin for pin in part.pins if pin in ("EN", "EN1", "EN2", "RSTB")]
        self._misfits = [pin for pin in part.pins if not self._fits(pin)]
        self._look_again_ns: int | None = None

    def next_change_ns(self) -> int | None:
        return self._look_again_ns

    def see(self, event: Event | None) -> None:
        board = self.board
        for pin in self._misfits:
            self._judge_level(pin, board.live(pin) and pin not in board.straps)
        if isinstance(event, Transfer):
            # One finding will do for both lines.
            line = "SCL" if self._fits("SDA") else "SDA"
            self._judge_level(line, not self._fits(line))
        self._judge_supply(event)

    def _volts(self, pin: str) -> float:
        return self.board.measured_volts.get(pin, self.board.logic_volts)

    def _fits(self, pin: str) -> bool:
        return _within(self._volts(pin), self.board.part.high_volts(pin))

    def _judge_level(self, pin: str, broken: bool) -> None:
        volts, (least, most) = self._volts(pin), self.board.part.high_volts(pin)
        measured = pin in self.board.measured_volts
        close = measured and _within(volts, (least * (1 - LEVEL_ERROR), most * (1 + LEVEL_ERROR)))
        problem = (
            f"{pin} is high at {volts:g} V; the {self.chip} takes {least:g} to "
            f"{most:g} V there. Use a level shifter, or another logic supply."
        )
        self.standing("voltage-range", problem if broken else None, pin, close)

    def _judge_supply(self, event: Event | None) -> None:
        board, problem = self.board, None
        volts, most = board.vbat_volts, board.part.most_vbat
        self._look_again_ns = None
        fits = _within(volts, (LEAST_VBAT_VOLTS, most))
        if not fits and board.up("VBAT") and (volts > most or any(map(board.up, self._enables))):
            if event and volts < LEAST_VBAT_VOLTS and not any(map(board.straps.get, self._enables)):
                # The enable's rise is supply-first's to report. Running on after it is ours.
                self._look_again_ns = board.now_ns + 1
                return
            problem = (
                f"VBAT is {volts:g} V; the {self.chip} runs on {LEAST_VBAT_VOLTS:g} to "
                f"{most:g} V. Change the supply."
            )
        close = _vbat_near(board, LEAST_VBAT_VOLTS) or _vbat_near(board, most)
        self.standing("voltage-range", problem, "VBAT", close)


def _vbat_near(board: Board, limit: float) -> bool:
    """Whether a measured VBAT is within its error of a limit."""
    return abs(board.vbat_volts - limit) < board.vbat_error * limit


def _within(volts: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= volts <= limits[1]
