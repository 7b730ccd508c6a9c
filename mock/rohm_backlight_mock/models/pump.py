"""The BD1606MVV."""

import math
from collections.abc import Iterable, Mapping

from ..events import Event, Fault, LostTransfer, MeasuredTransfer, Transfer, Wave
from ..facts.parts import ADDRESS, LEDPWRCNT, USED_BITS
from .base import Model
from .board import Board

REGISTER_NAMES = ("LEDACNT", "LEDBCNT", "LEDCCNT", "LEDPWRCNT")
_UNDEFINED = 0x3F  # what a current register holds before it is written: the worst, 32 mA


class Pump(Model):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._lose_power()
        if board.sample_ns:
            self._join_late()

    def _lose_power(self) -> None:
        self.registers = bytearray([_UNDEFINED, _UNDEFINED, _UNDEFINED, 0])
        self.defined: set[int] = set()
        self.unknown: set[int] = set()  # registers that were set before a capture began
        self.pointer, self.pointer_known = 0, True
        self.expected: int | None = None  # what the last measured read should have given

    def _join_late(self) -> None:
        """Begin as a capture does. With EN low, no current is trusted, as at power-up."""
        self.pointer_known = False
        self.unknown = {LEDPWRCNT}
        if self.board.up("EN"):
            self._inherit(range(LEDPWRCNT))

    def _inherit(self, pairs: Iterable[int]) -> None:
        """Take these currents as written before the capture. The least stands in for each."""
        for pair in set(pairs) - self.defined:
            self.registers[pair] = 0
            self.defined.add(pair)
            self.unknown.add(pair)

    def answers(self, address: int) -> bool:
        board = self.board
        return address == ADDRESS and self.powered and board.high("VBAT") and board.high("EN")

    def _clearing_pins(self) -> tuple[str, ...]:
        """The pins whose every low time clears LEDPWRCNT."""
        return ("VBAT", "EN") if self.board.en_clears else ("VBAT",)

    def next_change_ns(self) -> int | None:
        pins = self._clearing_pins() if self.registers[LEDPWRCNT] else ()
        falls = map(self.board.next_fall_ns, ("VBAT", *pins) if self.defined else pins)
        return min((fall_ns for fall_ns in falls if fall_ns is not None), default=None)

    def read(self, written: bytes, count: int) -> bytes:
        """The datasheet does not say that the pointer moves on, so it stays."""
        register = written[0] if written else self.pointer
        return bytes([self.registers[register] if register <= LEDPWRCNT else 0] * count)

    def see(self, event: Event | None) -> None:
        super().see(event)
        reset = isinstance(event, Fault) and event.name == "self-reset"
        if not (self.powered and self.board.high("VBAT")):
            self._lose_power()
        elif reset or (self.board.en_clears and not self.board.high("EN")):
            self.registers[LEDPWRCNT] = 0
            self.unknown.discard(LEDPWRCNT)
        elif isinstance(event, Transfer) and event.landed and event.address == ADDRESS:
            if event.written:
                self._write(*event.written[:2])
            if isinstance(event, MeasuredTransfer) and event.read:
                self._learn(event.read[0])
        elif isinstance(event, LostTransfer) and self.answers(ADDRESS):
            self._lose_power()
            self._join_late()

    def _write(self, register: int, value: int | None = None) -> None:
        self.pointer, self.pointer_known = register, True
        if value is not None and register <= LEDPWRCNT:
            self.registers[register] = value & USED_BITS[register]
            self.defined.add(register)
            self.unknown.discard(register)

    def _learn(self, value: int) -> None:
        """Take in what a real chip gave for the register at the pointer."""
        register, self.expected = self.pointer, None
        if not self.pointer_known or register not in self.defined | {LEDPWRCNT}:
            return
        if register not in self.unknown:
            self.expected = self.registers[register]
        # A read of a current may mean nothing, so it replaces no value that was written.
        if register == LEDPWRCNT or register in self.unknown:
            self._write(register, value)
        if register == LEDPWRCNT and self.expected is None:
            self._inherit(output // 2 for output in self.enabled())

    def known(self, output: int) -> bool:
        """Whether an output's current follows from what was seen."""
        inherited = output // 2 in self.unknown and output in self.enabled()
        return LEDPWRCNT not in self.unknown and not inherited

    def enabled(self) -> list[int]:
        """The enabled outputs, as 0 (A1) to 5 (C2)."""
        return [output for output in range(6) if self.registers[LEDPWRCNT] >> output & 1]

    def setting_ma(self, output: int) -> float:
        return (self.registers[output // 2] + 1) * 0.5

    def currents(self, wires: Mapping[str, Wave], settled: bool) -> list[float]:
        if settled and any(wires[pin].pulsing for pin in self._clearing_pins()):
            return [0.0] * 6
        enabled, share = self.enabled(), wires["EN"].duty
        return [
            self.setting_ma(output) * share * (output in enabled)
            if self.known(output) or not share
            else math.nan
            for output in range(6)
        ]
