"""Where a real BD1606MVV does not do what its model does. Only a capture can show that."""

from ..events import Event, MeasuredTransfer, span
from ..facts.parts import ADDRESS, LEDPWRCNT
from ..models.pump import REGISTER_NAMES, Pump
from .base import Report, Rule
from .pump import STARTUP_NS


class Answers(Rule):
    """no-answer and read-back."""

    def __init__(self, model: Pump, report: Report) -> None:
        super().__init__(model, report)
        self.model = model
        self._written_ns: dict[int, int] = {}

    def see(self, event: Event | None) -> None:
        if not (isinstance(event, MeasuredTransfer) and event.address == ADDRESS):
            return
        if event.failure:
            self._judge_silence(event)
        elif len(event.written) > 1:
            self._written_ns[event.written[0]] = event.time_ns
        elif event.read and self.model.expected not in (None, event.read[0]):
            register = self.model.pointer
            self.report(
                "read-back",
                f"{REGISTER_NAMES[register]} reads 0x{event.read[0]:02x} where the model holds "
                f"0x{self.model.expected:02x}. This bears on the assumption that "
                f"{self._assumption(event, register)}.",
            )

    def _judge_silence(self, event: MeasuredTransfer) -> None:
        board = self.board
        age_ns = min(board.age_ns("EN"), board.age_ns("VBAT"))
        if event.cut_by or not self.model.answers(ADDRESS) or self.under(age_ns, STARTUP_NS):
            return  # it need not answer
        if event.acknowledged:
            refused, assumption = "data", "acknowledges every byte"
        else:
            refused, assumption = "its address", f"answers from {span(STARTUP_NS)} after EN rose"
        state = "is not probed" if "EN" in board.unknown else "is high"
        # With EN unseen, or seen too briefly, the chip may have had every right to be silent.
        excusable = "EN" in board.unknown or self.under(board.now_ns - board.begin_ns, STARTUP_NS)
        self.report(
            "no-answer",
            f"0x{ADDRESS:02x} does not acknowledge {refused}, and EN {state}. Check EN, VBAT and "
            "the wiring; if they are right, this bears on the assumption that the "
            f"{self.chip} {assumption}.",
            close=event.in_scan and excusable,
        )

    def _assumption(self, event: MeasuredTransfer, register: int) -> str:
        board = self.board
        if not event.written:
            return "the register pointer stays where it was after a transfer"
        since_ns = board.now_ns - self._written_ns.get(register, board.begin_ns)
        if board.age_ns("EN") < since_ns or "EN" in board.unknown:
            if register != LEDPWRCNT:
                return "the current registers can be read, and keep their values while EN is low"
            return f"EN low {'clears' if board.en_clears else 'does not clear'} LEDPWRCNT"
        if register != LEDPWRCNT:
            return "the current registers read back as they were written"
        return "LEDPWRCNT reads back as it was written, unless the chip has reset itself"
