"""What a run leaves open: whether it can be judged at all, and what a reader should know."""

from collections.abc import Iterable

from ..events import DutyWrite, Leds, Transfer
from ..facts.parts import ADDRESS
from ..fakes.header import Header
from ..fakes.host import Chip
from .names import OTHER_PROCESSES, PIN_DRIVERS


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))


def _pins(names: Iterable[str]) -> str:
    ordered = sorted(set(names), key=lambda name: (not name.isdigit(), len(name), name))
    return f"pin{'s' * (len(ordered) > 1)} {_listed(ordered)}"


def _used(header: Header) -> set[str]:
    return {name for name, net in header.nets.items() if net.asked_for}


def _named(header: Header, chip: Chip) -> list[str]:
    return list(chip.wires.values())


def _never_driven(header: Header, chip: Chip) -> list[str]:
    driven = {name for name, net in header.nets.items() if net.driven}
    return [name for name in _named(header, chip) if name not in driven]


def _loose(header: Header, chip: Chip) -> list[str]:
    return [name for name, net in header.nets.items() if net.driven and not net.is_wired]


def _talked_to_chip(header: Header, chip: Chip) -> bool:
    circuit = chip.circuit
    return circuit.board.part.has_bus and any(
        isinstance(event, Transfer) and event.address == ADDRESS and (event.written or event.wanted)
        for event in circuit.timeline
    )


def is_miswired(header: Header, chip: Chip) -> bool:
    """Whether pins were driven, and none of them, nor a transfer, reached the chip."""
    return bool(_loose(header, chip)) and not _reached_chip(header, chip)


def _reached_chip(header: Header, chip: Chip) -> bool:
    return _talked_to_chip(header, chip) or any(
        net.driven and chip.pins_on(net.name) for net in header.nets.values()
    )


def _stalled_timers(header: Header, chip: Chip) -> list[str]:
    nets = header.nets.values()
    return [
        net.name
        for net in nets
        if chip.pins_on(net.name) and net.timer.has_pin and not net.timer.hertz
    ]


def _was_lit(header: Header, chip: Chip) -> bool:
    timeline = chip.circuit.timeline
    return any(isinstance(event, Leds) and any(event.milliamps) for event in timeline)


def _given_away(header: Header, chip: Chip) -> dict[str, str]:
    """Each chip pin that went to a stand-in, and that stand-in."""
    by_number = {
        name: stand_in
        for name, stand_in in header.log.mentioned
        if stand_in in PIN_DRIVERS or name in _never_driven(header, chip)
    }
    return by_number | header.log.handed


def what_was_missed(header: Header, chip: Chip) -> list[str]:
    """The ways in which the chip's pins may have moved unseen. This much is asked of a test."""
    idle, loose, given_away = (
        _never_driven(header, chip),
        _loose(header, chip),
        _given_away(header, chip),
    )
    reasons = list(header.log.unseen)
    for name, stand_in in given_away.items():
        chip_pins = _listed(chip.pins_on(name))
        reasons.append(f"pin {name} ({chip_pins}) went to {stand_in}, a stand-in")
    if OTHER_PROCESSES.intersection(header.log.stand_ins):
        reasons.append("it starts another process, which is not followed")
    drivers = _listed(sorted(PIN_DRIVERS.intersection(header.log.stand_ins)))
    if idle and drivers and not given_away:
        reasons.append(f"nothing drove {_pins(idle)}, unless {drivers} did, a stand-in")
    if idle and loose:
        reasons.append(f"it drove {_pins(loose)} and never {_pins(idle)}: check the wires")
    elif is_miswired(header, chip):
        reasons.append(f"nothing reached the chip, though it drove {_pins(loose)}: check the wires")
    if stalled := _stalled_timers(header, chip):
        reasons.append(f"the timer on {_pins(stalled)} never started")
    return reasons


def why_not_judged(header: Header, chip: Chip, stopped: bool) -> list[str]:
    """The same, and what is asked of a whole script besides: that its real work has run."""
    reasons = [*header.log.went_without, *what_was_missed(header, chip)]
    loose, has_bus = _loose(header, chip), chip.circuit.board.part.has_bus
    if not (_reached_chip(header, chip) or loose):
        reasons.append("nothing reached the chip")
    elif loose and has_bus and not (reasons or _talked_to_chip(header, chip)):
        reasons.append(f"no transfer reached the chip, though it drove {_pins(loose)}")
    if unread := {name for name, _ in header.log.inputs} - _used(header):
        reasons.append(f"nothing that is modelled reads the input on {_pins(unread)}")
    elif late := [name for name, ns in header.log.inputs if ns > chip.circuit.board.now_ns]:
        reasons.append(f"the run was over before the input on {_pins(late)}")
    writes = {each.line for each in chip.circuit.timeline if isinstance(each, DutyWrite)}
    for line in filter(writes.__contains__, header.log.computed):
        reasons.append(f"{line} takes its duty from {header.log.computed[line]}, a stand-in")
    if not (reasons or _was_lit(header, chip)):
        inputs = [name for name in _used(header) if not header.nets[name].driven]
        if header.log.stand_ins:
            reasons.append("the LEDs never lit, perhaps because a stand-in gives only 0")
        elif stopped and (waiting := set(inputs).difference(_named(header, chip))):
            reasons.append(
                f"the LEDs never lit, perhaps for want of an --input on {_pins(waiting)}"
            )
    return reasons


def silent_bus_notes(header: Header, chip: Chip) -> list[str]:
    return [
        f"Nothing answered at {address:#04x}. To put a device there, pass --device {address:#04x}, "
        f"or call bench.attach({address:#04x})."
        for address in sorted(header.log.silent)
    ]


def notes_on(header: Header, chip: Chip) -> list[str]:
    notes = []
    if unused := [name for name in _named(header, chip) if name not in _used(header)]:
        notes.append(f"The script never used {_pins(unused)}.")
    if loose := _loose(header, chip):
        verb = "is" if len(loose) == 1 else "are"
        notes.append(f"The script drove {_pins(loose)}, which {verb} not wired to the chip.")
    if stalled := _stalled_timers(header, chip):
        notes.append(
            f"The timer on {_pins(stalled)} never started, as it was given no frequency. "
            "An ESP32's would run at 5 kHz: see --mcu."
        )
    moved = {name for name, _ in header.log.inputs}
    waiting = [name for name, net in header.nets.items() if net.on_edge and name not in moved]
    if waiting:
        notes.append(f"No input moved {_pins(waiting)}, so the code that waits there never ran.")
    if header.log.stand_ins:
        notes.append(
            f"Not modelled, and replaced by inert stand-ins: {_listed(header.log.stand_ins)}."
        )
    if header.log.computed:
        notes.append(f"A stand-in's result counted as 0 at {_listed(header.log.computed)}.")
    return [*notes, *silent_bus_notes(header, chip), *header.log.notes]


def why_dark(header: Header, chip: Chip) -> str | None:
    """Names the pins that keep the LEDs dark because nothing drives them."""
    board = chip.circuit.board
    driven = {pin for net in header.nets.values() if net.driven for pin in chip.pins_on(net.name)}
    idle = [
        pin
        for pin in board.wires
        if not (pin in board.straps or pin in driven or pin in chip.handed_out or board.live(pin))
    ]
    either_enables = {"EN1", "EN2"}.intersection(board.part.pins)
    enabled = any(pin not in idle and board.straps.get(pin, True) for pin in either_enables)
    dark = [pin for pin in idle if pin != "FAILSEL" and not (enabled and pin in either_enables)]
    if not dark:
        return None
    them = "it" if len(dark) == 1 else "them"
    return f"The LEDs are dark: nothing drives {_listed(dark)}. Wire {them}, or tie {them} high."
