"""The four boost converters."""

import math
from abc import abstractmethod
from collections.abc import Mapping

from ..events import HIGH, LOW, MS, Event, Wave
from ..facts.parts import (
    ANALOG_GROUND_OHMS,
    ISET_GAIN,
    ISET_VOLTS,
    LED_LIMITER_MA,
    RSTB_HIGH_VOLTS,
    SELECTION,
)
from .base import Model
from .board import Board

_SOFT_START_NS = 1 * MS
_SOFT_START_PULSES = 3
_STARTING_CURRENT_RISES = 2
_LATCH_DELAY_NS = 1 * MS
_LED_PIN_LIMIT_VOLTS = 11.5
# These trip a protection that FAILSEL can latch. A shorted ISET stops only the current drivers.
_LATCHING = {"over-temperature", "open-string", "missing-diode", "shorted-output", "open-sense"}


class _Pulses:
    """Counts the rises of a wire and times its longest pulse, without visiting each."""

    def __init__(self, now_ns: int, wave: Wave = LOW) -> None:
        self.wave = wave
        self.time_ns = self.rose_ns = now_ns
        self.rises = self.longest_ns = 0

    def follow(self, now_ns: int, wave: Wave) -> None:
        """The last wave has run until now, and `wave` runs from here."""
        old, then_ns = self.wave, self.time_ns
        was_high = old.level(now_ns)
        if old.pulsing:
            periods = (old.period_start(now_ns) - old.period_start(then_ns)) // old.period_ns
            first_fall_ns = min(old.period_start(then_ns) + old.high_ns, now_ns)
            self.longest_ns = max(self.longest_ns, first_fall_ns - self.rose_ns)
            if periods > 1:
                self.longest_ns = max(self.longest_ns, old.high_ns)
            if periods:
                self.rises += periods
                self.rose_ns = old.period_start(now_ns)
                if wave != old and self.rose_ns == now_ns:  # that period never began
                    self.rises -= 1
                    was_high = False
                last_ns = min(now_ns - self.rose_ns, old.high_ns)
                self.longest_ns = max(self.longest_ns, last_ns)
        elif was_high:
            self.longest_ns = max(self.longest_ns, now_ns - self.rose_ns)
        if wave.level(now_ns) and not was_high:
            self.rises += 1
            self.rose_ns = now_ns
        self.wave, self.time_ns = wave, now_ns


class Boost(Model):
    """The current setting and its limiter, soft start and shorted LEDs."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self.start_pulses = _Pulses(board.now_ns)

    @abstractmethod
    def in_reset(self) -> bool:
        """Whether the chip is in the state that re-arms soft start."""

    @abstractmethod
    def start_wave(self) -> Wave:
        """The wave whose first pulses use soft start up."""

    @abstractmethod
    def shares(self, wires: Mapping[str, Wave]) -> list[float]:
        """The part of the time for which each string conducts."""

    def converting(self, wires: Mapping[str, Wave]) -> bool:
        """Whether the converter has a load, and so keeps its output up."""
        return any(self.shares(wires))

    @property
    def soft_start_armed(self) -> bool:
        pulses = self.start_pulses
        return pulses.rises < _SOFT_START_PULSES and pulses.longest_ns < _SOFT_START_NS

    def see(self, event: Event | None) -> None:
        super().see(event)
        if self.in_reset():
            self.start_pulses = _Pulses(self.board.now_ns)
        elif self.soft_start_armed:
            self.start_pulses.follow(self.board.now_ns, self.start_wave())

    def setting_ma(self) -> float:
        """What the ISET network asks of each string."""
        board = self.board
        amps = (ISET_VOLTS - (board.dac_volts or 0)) / board.riset_ohms
        if board.dac_volts is not None:
            amps += ISET_VOLTS / ANALOG_GROUND_OHMS
        return round(max(amps, 0) * ISET_GAIN * 1000, 9)

    def shorted_strings(self) -> list[str]:
        """The strings whose shorted LEDs push their pins over the limit."""
        shorts = self.board.faults.get("shorted-leds", {})
        return [led for led, volts in shorts.items() if volts > _LED_PIN_LIMIT_VOLTS]

    def currents(self, wires: Mapping[str, Wave], settled: bool) -> list[float]:
        setting, shorted = min(self.setting_ma(), LED_LIMITER_MA), self.shorted_strings()
        shares = self.shares(wires)
        if shorted:
            leds = zip(self.board.part.leds, shares, strict=True)
            alone = [share if led in shorted else 0 for led, share in leds]
            if any(alone):  # the output stops rising, which starves the longer strings
                shares = alone
        return [setting * share for share in shares]


class SixChannel(Boost):
    """BD6581GU, BD6583MUV-A and BD6592MUV."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self.driver_pulses = _Pulses(board.now_ns, board.wires["PWMDRV"])
        self.started_ns: int | None = None  # when PWMPOW first rose after the reset
        self.latched = False

    def _rstb_reaches(self) -> bool:
        board = self.board
        volts = max(board.logic_volts, board.measured_volts.get("RSTB", 0))
        return "RSTB" in board.straps or volts >= RSTB_HIGH_VOLTS

    def in_reset(self) -> bool:
        return not (self.board.up("VBAT") and self.board.up("RSTB") and self._rstb_reaches())

    def start_wave(self) -> Wave:
        return self.board.wires["PWMPOW"]

    def _tripping(self, wires: Mapping[str, Wave]) -> bool:
        """Whether a protection acts while FAILSEL asks for the latch."""
        if not self.board.faults:
            return False
        faults = self.board.faults.keys() & _LATCHING
        running = self.powered and LOW not in (wires["RSTB"], wires["PWMPOW"], wires["FAILSEL"])
        return running and bool(faults or self.shorted_strings())

    def next_change_ns(self) -> int | None:
        if self.latched or self.started_ns is None or not self._tripping(self.board.wires):
            return None
        return self.started_ns + _LATCH_DELAY_NS

    def see(self, event: Event | None) -> None:
        super().see(event)
        board = self.board
        if self.in_reset():
            self.driver_pulses = _Pulses(board.now_ns, board.wires["PWMDRV"])
            self.started_ns = None
            self.latched = False
            return
        if self.driver_pulses.rises < _STARTING_CURRENT_RISES:
            self.driver_pulses.follow(board.now_ns, board.wires["PWMDRV"])
        if self.started_ns is None and board.up("PWMPOW"):
            self.started_ns = board.now_ns
        trips_ns = self.next_change_ns()
        tripped = trips_ns is not None and board.now_ns >= trips_ns
        self.latched = board.up("FAILSEL") and (self.latched or tripped)

    def shares(self, wires: Mapping[str, Wave]) -> list[float]:
        # A set, since one wave on two pins is high on both at once.
        share = math.prod(wave.duty for wave in {wires["RSTB"], wires["PWMPOW"], wires["PWMDRV"]})
        return [share * self._rstb_reaches()] * 6

    def _starting_ma(self, wires: Mapping[str, Wave]) -> float:
        """ISETL's current, which flows while PWMDRV is low until its second rise."""
        risetl = self.board.risetl_ohms
        if risetl and wires["PWMDRV"] == LOW and self.driver_pulses.rises < _STARTING_CURRENT_RISES:
            return ISET_VOLTS / risetl * 1000 * self.shares({**wires, "PWMDRV": HIGH})[0]
        return 0

    def converting(self, wires: Mapping[str, Wave]) -> bool:
        return super().converting(wires) or self._starting_ma(wires) > 0

    def currents(self, wires: Mapping[str, Wave], settled: bool) -> list[float]:
        if self.latched or (settled and self._tripping(wires)):
            return [0.0] * 6
        if starting_ma := self._starting_ma(wires):
            return [starting_ma] * 6
        return super().currents(wires, settled)


class FourChannel(Boost):
    """BD6586MUV. Its soft start is taken to wait for the first current, however late."""

    def in_reset(self) -> bool:
        board = self.board
        return not (board.up("VBAT") and any(map(board.up, ("EN1", "EN2", "PWM"))))

    def start_wave(self) -> Wave:
        wires = self.board.wires
        enable = max(wires["EN1"], wires["EN2"], key=lambda wave: wave.duty)
        return min(enable, wires["PWM"], key=lambda wave: wave.duty)

    def shares(self, wires: Mapping[str, Wave]) -> list[float]:
        en1, en2 = wires["EN1"], wires["EN2"]
        # One wave on both pins is high on both at once; two are taken as unrelated.
        both = en1.duty if en1 == en2 else en1.duty * en2.duty
        rows = {(True, False): en1.duty - both, (False, True): en2.duty - both, (True, True): both}
        gate = 1 if wires["PWM"].pulsing and wires["PWM"] in (en1, en2) else wires["PWM"].duty
        return [
            gate * sum(time for row, time in rows.items() if led in SELECTION[row])
            for led in (1, 2, 3, 4)
        ]
