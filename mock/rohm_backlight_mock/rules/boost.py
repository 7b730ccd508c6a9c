"""The boost parts' rules of order, latch, strings and current."""

import math

from ..events import HIGH, LOW, MS, US, DutyWrite, Event, Signal, span
from ..facts.parts import SELECTION
from ..models.boost import Boost, FourChannel, SixChannel
from .base import Report, Rule
from .pulses import LONGEST_PERIOD_NS, HandPwm

_LONG_STOP_NS = 10 * MS
_GLITCH_NS = 20 * US
_OTHER_INPUT = {"PWMPOW": "PWMDRV", "PWMDRV": "PWMPOW"}


class StartOrder(Rule):
    """pwm-on-reset and pwm-before-enable."""

    def __init__(self, model: SixChannel, report: Report, by_hand: HandPwm) -> None:
        super().__init__(model, report)
        self.by_hand = by_hand
        self._before = dict(self.board.settled)

    def see(self, event: Event | None) -> None:
        if not isinstance(event, Signal | DutyWrite):
            return
        board, before = self.board, self._before
        self._before = dict(board.settled)
        if "RSTB" in event.pins and (event.wave != LOW or not isinstance(event, Signal)):
            problem = (
                f"RSTB is modulated; the {self.chip} takes only a steady level there. "
                "Hold RSTB high and dim with PWMPOW or PWMDRV."
            )
            modulated = event.wave.pulsing or self.by_hand.toggling("RSTB")
            self.standing("pwm-on-reset", problem if modulated else None)

        for pin, other in _OTHER_INPUT.items():
            needs = f"the {self.chip} needs RSTB and {other} high first."
            late = [
                name
                for name in ("RSTB", other)
                if not board.wires[name] == board.settled[name] == HIGH
            ]
            if pin in event.pins:
                # Of two PWMs that a capture finds running, one started under the other.
                both = event.time_ns == board.begin_ns and board.modulated(other)
                starts = event.wave.pulsing and (both or not before[pin].pulsing)
                if event.wave == LOW and isinstance(event, Signal):
                    continue  # between two pulses of a PWM made by hand, perhaps
                early = late and (starts or self.by_hand.toggling(pin))
                problem = f"PWM starts on {pin} before {' and '.join(late)} went high; {needs}"
                remedy = " Raise them, then start the PWM."
                self.standing("pwm-before-enable", problem + remedy if early else None, pin)
            elif board.modulated(pin) and event.wave == HIGH and isinstance(event, Signal):
                for risen in {"RSTB", other}.intersection(event.pins):
                    self.report(
                        "pwm-before-enable",
                        f"{risen} rose while {pin} was pulsing; {needs} Set duty 0 and "
                        "wait one period for the timer to stop.",
                    )


class Latch(Rule):
    """latch-with-driver-dimming and latch-long-off."""

    def __init__(self, model: SixChannel, report: Report, by_hand: HandPwm) -> None:
        super().__init__(model, report)
        self.model = model
        self.by_hand = by_hand
        self._hand_dimmed = False

    def _long_off_ns(self) -> int | None:
        """When PWMPOW's present low time passes the limit, if the latch is on."""
        board = self.board
        wave = board.wires["PWMPOW"]
        if self.model.started_ns is None or not board.up("FAILSEL") or "RSTB" in board.unknown:
            return None
        if wave == LOW:
            fell_ns = board.since_ns["PWMPOW"]
        elif wave.low_ns > _LONG_STOP_NS:
            fell_ns = wave.start_ns + wave.high_ns
        else:
            return None
        return max(fell_ns, board.since_ns.get("FAILSEL", fell_ns)) + _LONG_STOP_NS + 1

    def next_change_ns(self) -> int | None:
        due_ns, sample_ns = self._long_off_ns(), self.board.sample_ns
        if due_ns is None:
            return None
        return due_ns - sample_ns if self.board.now_ns < due_ns - sample_ns else due_ns + sample_ns

    def see(self, event: Event | None) -> None:
        board = self.board
        due_ns = self._long_off_ns()
        long_off = (
            f"PWMPOW has been low for over {span(_LONG_STOP_NS)} with FAILSEL high; the "
            f"{self.chip} may then latch off as it restarts. Go dark with RSTB."
        )
        late_ns = -math.inf if due_ns is None else board.now_ns - due_ns
        overdue, close = late_ns >= -board.sample_ns, late_ns < board.sample_ns
        self.standing("latch-long-off", long_off if overdue else None, close=close)

        if isinstance(event, Signal) and "PWMDRV" in event.pins and event.wave != LOW:
            self._hand_dimmed = self.by_hand.toggling("PWMDRV")
        if not board.up("FAILSEL"):
            self._hand_dimmed = False
        dimmed = board.up("FAILSEL") and (board.modulated("PWMDRV") or self._hand_dimmed)
        driver_dimming = (
            f"FAILSEL is high while PWMDRV is modulated; the {self.chip} cannot latch in that "
            "mode. Hold FAILSEL low, or dim with PWMPOW."
        )
        self.standing("latch-with-driver-dimming", driver_dimming if dimmed else None)


class SoftStart(Rule):
    """soft-start-skipped."""

    def __init__(self, model: Boost, report: Report) -> None:
        super().__init__(model, report)
        self.model = model
        self._lit = model.converting(self.board.wires)
        self._stopped_ns: int | None = None
        part, straps = self.board.part, self.board.straps
        self._reset = "RSTB" if part.has_rstb else "EN1, EN2 and PWM"
        self._wired = not (straps.get("RSTB") if part.has_rstb else any(straps.values()))
        self._wired &= part.has_rstb or not self.board.unknown  # an unseen enable may be high

    def see(self, event: Event | None) -> None:
        if not (isinstance(event, Signal | DutyWrite) and self._wired):
            return
        board, model = self.board, self.model
        was_lit, self._lit = self._lit, model.converting(board.wires)
        if model.in_reset():
            self._stopped_ns = None
        elif was_lit and not self._lit:
            dark_ns = board.since_ns[event.pins[0]] if event.wave == LOW else board.now_ns
            # Soft start may be left over from a first pulse or two.
            self._stopped_ns = None if model.soft_start_armed else dark_ns
        elif self._stopped_ns is not None and (self._lit or model.converting(board.settled)):
            stop_ns = board.now_ns - self._stopped_ns
            if self.under(_LONG_STOP_NS, stop_ns):
                self.report(
                    "soft-start-skipped",
                    f"The light returns after {span(stop_ns)} with no soft start; the "
                    f"{self.chip} needs one after {span(_LONG_STOP_NS)}, or draws an inrush "
                    f"current. Take {self._reset} low to go dark.",
                    self.close(stop_ns, _LONG_STOP_NS),
                )
            if self._lit or stop_ns > _LONG_STOP_NS:
                self._stopped_ns = None


class StringGlitch(Rule):
    """string-glitch. A pulsing input counts as high, since its phase is anybody's guess."""

    def __init__(self, model: FourChannel, report: Report, by_hand: HandPwm) -> None:
        super().__init__(model, report)
        self.by_hand = by_hand
        self.model = model
        self._lit = self._selection()
        self._previous: tuple[int, ...] = ()
        self._since_ns = float("-inf")

    def _selection(self) -> tuple[int, ...]:
        board = self.board
        flowing = self.model.powered and board.up("PWM") and self.model.setting_ma() > 0
        return SELECTION[board.up("EN1"), board.up("EN2")] if flowing else ()

    def see(self, event: Event | None) -> None:
        board = self.board
        lit = self._selection()
        if lit != self._lit:
            lasted_ns = board.now_ns - self._since_ns
            passed_through = self._lit and (lit or self._previous) and not board.unknown
            if passed_through and self.under(lasted_ns, _GLITCH_NS):
                names = ", ".join(f"LED{led}" for led in self._lit)
                self.report(
                    "string-glitch",
                    f"{names} lit for {span(lasted_ns)} while EN1 and EN2 moved; under "
                    f"{span(_GLITCH_NS)} is a glitch. Move them while PWM is low.",
                    self.close(lasted_ns, _GLITCH_NS) or self.close(lasted_ns, 0),
                )
            self._previous, self._lit, self._since_ns = self._lit, lit, board.now_ns

        separate = (
            "EN1 and EN2 carry separate PWMs; their edges cannot coincide, so the "
            f"{self.chip} flashes other strings. Wire one PWM to both."
        )
        if isinstance(event, Signal | DutyWrite):
            both = all(
                board.modulated(pin) or self.by_hand.toggling(pin, LONGEST_PERIOD_NS)
                for pin in ("EN1", "EN2")
            )
            joined = {"EN1", "EN2"}.issubset(event.pins)
            if {"EN1", "EN2"}.intersection(event.pins):
                self.standing("string-glitch", separate if both and not joined else None)


class OverCurrent(Rule):
    """over-current. What ISET asks of a dark chip does no harm."""

    def __init__(self, model: Boost, report: Report) -> None:
        super().__init__(model, report)
        self.model = model

    def see(self, event: Event | None) -> None:
        board, model = self.board, self.model
        asked_ma, problem = model.setting_ma(), None
        too_much = asked_ma > board.part.most_ma and model.powered
        if too_much and any(model.shares(board.wires) + model.shares(board.settled)):
            problem = (
                f"ISET asks for {asked_ma:.4g} mA; the {self.chip} allows "
                f"{board.part.most_ma:g} mA. Fit a larger RISET, or raise the DAC's voltage."
            )
        self.standing("over-current", problem)
