"""One bench's time with firmware: when it is hosted, and what a test should hear of it."""

import warnings

from ..clock import CLOCK, close_circuit, open_circuit
from ..clock.timed import TimedCircuit
from ..fakes.header import HEADERS, Header
from . import verdict
from .firmware import Firmware


class Lifecycle:
    def __init__(self, circuit: TimedCircuit, header: Header, stubs: list[str]) -> None:
        self.circuit = circuit
        self.header = header
        self.handed_out: set[str] = set()  # the chip pins that a test drives by itself
        self._stubs = stubs
        self._firmware: Firmware | None = None
        self._errors: list[BaseException] = []  # from the firmware's background, not raised yet

    def open(self) -> None:
        if self.circuit in CLOCK.circuits:
            raise RuntimeError("this bench is already open")
        open_circuit(self.circuit)
        HEADERS.append(self.header)
        if self.header.wiring or self._stubs:
            self.firmware()

    def close(self) -> None:
        if self.circuit not in CLOCK.circuits:
            return
        if firmware := self._firmware:
            was_frozen = self.circuit.frozen
            firmware.close()
            self._errors += firmware.take_errors()
            self._firmware, self.circuit.frozen = None, was_frozen
        HEADERS.remove(self.header)
        close_circuit(self.circuit)
        self.circuit.finish()

    def firmware(self) -> Firmware:
        """From the first call on, the platform's modules import and threads take turns."""
        if self.circuit not in CLOCK.circuits:
            raise RuntimeError("this bench is not open: use `with bench:` or make_bench")
        if not self._firmware:
            self._firmware = Firmware(self.header, self._stubs)
            self._firmware.open()
            self.circuit.watch_sleeps_in(self._firmware.time)
        return self._firmware

    def raise_from_background(self) -> None:
        """Raise the first error of a handler, thread or task of the firmware's."""
        errors = self._errors + (self._firmware.take_errors() if self._firmware else [])
        self._errors = []
        if errors:
            raise errors[0]

    def _not_judged(self) -> list[str]:
        if problem := self.circuit.unsound or self.circuit.doubt:
            return [problem]
        return [] if self.handed_out else verdict.what_was_missed(self.header)

    def warn_unless_judged(self) -> None:
        if reasons := self._not_judged():
            part = self.circuit.board.part.name
            warnings.warn(f"The {part} was not judged: {'; '.join(reasons)}.", stacklevel=3)

    def notes(self) -> list[str]:
        not_judged = [f"Not judged: {reason}." for reason in self._not_judged()]
        return [*verdict.notes_on(self.header), *not_judged]

    def why_dark(self) -> str | None:
        return verdict.why_dark(self.header, self.handed_out)
