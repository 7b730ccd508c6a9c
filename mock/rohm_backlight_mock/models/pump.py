"""The BD1606MVV."""

from collections.abc import Mapping

from ..events import Event, Fault, Transfer, Wave
from ..facts.parts import ADDRESS, LEDPWRCNT, USED_BITS
from .base import Model
from .board import Board

_UNDEFINED = 0x3F  # what a current register holds before it is written: the worst, 32 mA


class Pump(Model):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._lose_power()

    def _lose_power(self) -> None:
        self.registers = bytearray([_UNDEFINED, _UNDEFINED, _UNDEFINED, 0])
        self.defined: set[int] = set()
        self.pointer = 0

    def answers(self, address: int) -> bool:
        board = self.board
        return address == ADDRESS and self.powered and board.high("VBAT") and board.high("EN")

    def _clearing_pins(self) -> tuple[str, ...]:
        """The pins whose every low time clears LEDPWRCNT."""
        return ("VBAT", "EN") if self.board.en_clears else ("VBAT",)

    def next_change_ns(self) -> int | None:
        pins = self._clearing_pins() if self.registers[LEDPWRCNT] else ()
        falls = map(self.board.next_fall_ns, ("VBAT", *pins) if self.defined else pins)
        return min(filter(None, falls), default=None)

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
        elif isinstance(event, Transfer) and event.landed and event.written:
            self.pointer = register = event.written[0]
            if len(event.written) > 1 and register <= LEDPWRCNT:
                self.registers[register] = event.written[1] & USED_BITS[register]
                self.defined.add(register)

    def enabled(self) -> list[int]:
        """The enabled outputs, as 0 (A1) to 5 (C2)."""
        return [output for output in range(6) if self.registers[LEDPWRCNT] >> output & 1]

    def setting_ma(self, output: int) -> float:
        return (self.registers[output // 2] + 1) * 0.5

    def currents(self, wires: Mapping[str, Wave], settled: bool) -> list[float]:
        if settled and any(wires[pin].pulsing for pin in self._clearing_pins()):
            return [0.0] * 6
        enabled, share = self.enabled(), wires["EN"].duty
        return [self.setting_ma(output) * share * (output in enabled) for output in range(6)]
