"""Starts and ends a fault on a circuit."""

from ..events import Fault
from ..facts import choose
from .faults import check_options, faults_of
from .judge import Circuit


def inject(circuit: Circuit, fault: str, options: dict[str, object]) -> None:
    board, name = circuit.board, _fault_name(circuit, fault)
    checked = check_options(board.part, name, options)
    if name in ("nack", "timeout"):
        circuit.bus_faults.arm(name, checked)
    if "led" in checked:  # one string's fault adds to another's
        on_strings = board.faults.setdefault(name, {})
        on_strings[board.part.leds[int(checked["led"]) - 1]] = checked.get("volts", 0)
    elif name != "self-reset":  # which is over at once
        board.faults[name] = checked
    _record(circuit, name, True)


def clear(circuit: Circuit, fault: str | None) -> None:
    faults = circuit.board.faults
    for name in list(faults) if fault is None else [_fault_name(circuit, fault)]:
        circuit.bus_faults.clear(name)
        if faults.pop(name, None) is not None:
            _record(circuit, name, False)


def _fault_name(circuit: Circuit, fault: str) -> str:
    part, platform = circuit.board.part, circuit.platform
    return choose(f"fault for the {part.name} on {platform}:", fault, faults_of(part, platform))


def _record(circuit: Circuit, name: str, active: bool) -> None:
    circuit.record(Fault(circuit.board.now_ns, name, active))
    circuit.trace_leds()
