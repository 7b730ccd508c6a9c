"""Turns what the fakes noted into a verdict: clean only if the LEDs lit and nothing was hidden."""

import re
from collections.abc import Collection, Iterable

from ..events import DutyWrite, Event, Leds, Signal, Transfer, span
from ..facts.parts import ADDRESS, LEAST_RISE_US
from ..fakes.hardware import Net
from ..fakes.header import Header
from ..fakes.host import Chip
from ..fakes.stand_in import STAND_IN_NAMED
from .advice import assume, install
from .names import OTHER_PROCESSES, PIN_DRIVERS

_MOST_NAMED = 6


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))


def _first_few(names: list[str]) -> list[str]:
    more = len(names) - _MOST_NAMED
    return [*names[:_MOST_NAMED], f"{more} more"] if more > 1 else names


def _pins(names: Iterable[str]) -> str:
    ordered = sorted(set(names), key=lambda name: (not name.isdigit(), len(name), name))
    return f"pin{'s' * (len(ordered) > 1)} {_listed(ordered)}"


def _stayed_lit(timeline: Iterable[Event]) -> bool:
    """A light that is put out at once does not count, though its timer finishes the period."""
    is_lit, now_ns = False, 0
    active: dict[tuple[str, ...], bool] = {}
    going_low: dict[tuple[str, ...], bool] = {}
    for event in timeline:
        if event.time_ns > now_ns and is_lit and not any(going_low.values()):
            return True
        now_ns = event.time_ns
        if isinstance(event, Leds):
            is_lit = any(event.milliamps)
        elif isinstance(event, Signal):
            active[event.pins], going_low[event.pins] = bool(event.wave.high_ns), False
        elif isinstance(event, DutyWrite):
            going_low[event.pins] = active.get(event.pins, False) and not event.wave.high_ns
    return is_lit and not any(going_low.values())


class Evidence:
    """What one chip's run shows, and what it leaves open."""

    def __init__(self, header: Header, chip: Chip, stubs: Collection[str]) -> None:
        self._header, self._chip, self._stubs = header, chip, stubs
        self._log, self._circuit = header.log, chip.circuit
        nets = header.nets.values()
        driven = {net.name for net in nets if net.driven}
        self._own: list[Net] = [net for net in nets if chip.pins_on(net.name)]
        self._idle = [name for name in chip.wires.values() if name not in driven]
        self._loose = [net.name for net in nets if net.driven and not net.is_wired]
        self._used = {net.name for net in nets if net.asked_for}
        self._stalled = [net.name for net in self._own if net.timer.has_pin and not net.timer.hertz]
        still = [net for net in nets if net.outside is None and not (net.driven or net.is_wired)]
        self._still = [net.name for net in still if net.was_read or net.on_edge]
        self._half_scale = [net.name for net in still if net.was_sampled]

    def _talked_to_chip(self) -> bool:
        return self._circuit.board.part.has_bus and any(
            isinstance(each, Transfer) and each.address == ADDRESS and (each.written or each.wanted)
            for each in self._circuit.timeline
        )

    def _reached_chip(self) -> bool:
        return any(net.driven for net in self._own) or self._talked_to_chip()

    def is_miswired(self) -> bool:
        """Whether pins were driven, and none of them, nor a transfer, reached the chip."""
        return bool(self._loose) and not self._reached_chip()

    def _stub_of(self, path: str) -> str | None:
        return next((each for each in self._stubs if re.match(rf"{re.escape(each)}\b", path)), None)

    # Not judged

    def missed(self) -> list[str]:
        """The ways in which the chip's pins may have moved unseen. This much is asked of a test."""
        log, idle, loose = self._log, self._idle, self._loose
        drivers = _listed(sorted(PIN_DRIVERS.intersection(log.stand_ins)))
        given_away = {
            name: root
            for name, root, is_in_text in log.mentioned
            if root in PIN_DRIVERS or (name in idle and not (is_in_text or drivers))
        } | log.handed
        reasons = list(log.unseen)
        for name, root in given_away.items():
            if pins := self._chip.pins_on(name):
                reasons.append(self._went_to(root, f"pin {name} ({_listed(pins)})"))
        reasons += [self._went_to(root, "the driver") for root in log.given_a_driver]
        if OTHER_PROCESSES.intersection(log.stand_ins):
            reasons.append("it starts another process, which is not followed")
        blind = log.written_to | (log.addressed_by if self._circuit.board.part.has_bus else set())
        if idle and drivers and not given_away:
            reasons.append(f"nothing drove {_pins(idle)}, unless {drivers} did, a stand-in")
        elif drivers := _listed(sorted(PIN_DRIVERS & blind)):
            reasons.append(f"it may have reached the chip through {drivers}, a stand-in")
        if idle and loose:
            reasons.append(f"it drove {_pins(loose)} and never {_pins(idle)}: check the wires")
        elif self.is_miswired():
            reasons.append(
                f"nothing reached the chip, though it drove {_pins(loose)}: check the wires"
            )
        if self._stalled:
            reasons.append(f"the timer on {_pins(self._stalled)} never started")
        return reasons

    def _went_to(self, root: str, what: str) -> str:
        remedy = f". {install(root)}, with no --stub" if self._stub_of(root) else ""
        return f"{what} went to {root}, a stand-in{remedy}"

    def not_judged(self, stopped: bool) -> list[str]:
        """The same, and what is asked of a whole script besides."""
        log, circuit = self._log, self._circuit
        missed = self.missed()
        reasons = [*log.went_without, *missed, *self._made_up()]
        if unread := {name for name, _ in log.inputs} - self._used:
            reasons.append(f"nothing that is modelled reads the input on {_pins(unread)}")
        elif late := [name for name, ns in log.inputs if ns > circuit.board.now_ns]:
            reasons.append(f"the run was over before the input on {_pins(late)}")
        for line in circuit.untimed:
            reasons.append(
                f"the pulse that ends at {line} lasts only as long as code takes, which the mock "
                "cannot time: put a sleep in it, or check a capture"
            )
        if log.not_on_an_rp2 and any(net.timer.began_bare for net in self._own):
            reasons.append(
                f"an rp2 has no {log.not_on_an_rp2}, and each MCU starts a PWM in its own way: "
                "pass --mcu esp32 or --mcu esp8266"
            )
        return reasons if missed else reasons + self._not_lit(stopped)

    def _made_up(self) -> list[str]:
        """Where the script went by a value that only the mock gave."""
        log, timeline = self._log, self._circuit.timeline
        writes = {each.line for each in timeline if isinstance(each, DutyWrite)}
        writes |= {e.line for e in timeline if isinstance(e, Transfer) and e.address == ADDRESS}
        duties = {path: line for line, path in log.computed.items() if line in writes}
        reasons = [
            f"{line} takes its duty from {path}, a stand-in. {self._remedy(path, '0')}"
            for path, line in duties.items()
        ]
        for path, (line, answer) in log.decided.items():
            if self._stub_of(path) and path not in duties:
                problem = f"{line} goes by {path}, a stand-in that counts as {answer}"
                reasons.append(f"{problem}. {self._remedy(path, answer)}")
        return reasons

    def _remedy(self, path: str, answer: str) -> str:
        stub = self._stub_of(path)
        return (
            f"{install(stub)}, with no --stub; or pass {assume(path, answer)}"
            if stub
            else f"Pass {assume(path, answer)}"
        )

    def _not_lit(self, stopped: bool) -> list[str]:
        circuit = self._circuit
        if not self._reached_chip():
            reason = "nothing reached the chip"
        elif _stayed_lit(circuit.timeline):
            return []
        elif self._loose and circuit.board.part.has_bus and not self._talked_to_chip():
            return [f"no transfer reached the chip, though it drove {_pins(self._loose)}"]
        else:
            flashed = any(isinstance(e, Leds) and any(e.milliamps) for e in circuit.timeline)
            reason = "the LEDs never lit" + " but for a flash" * flashed
        wants = [assume(path, answer) for path, (_, answer) in self._log.decided.items()]
        wants = wants[:_MOST_NAMED] + [f"--device {each:#04x}" for each in sorted(self._log.silent)]
        if inputs := self._still + self._half_scale:
            wants.insert(0, f"an --input on {_pins(inputs)}")
        wants += [each for each in self._log.held.values() if each]
        wants += [f"--seconds above {span(circuit.board.now_ns)}"] * stopped
        return [f"{reason}, perhaps for want of {', or '.join(wants)}" if wants else reason]

    # What a reader should know

    def held(self, never_ran: Iterable[str]) -> list[str]:
        """What the script looked at, and found the same throughout."""
        log = self._log
        held = [f"{_pins(self._still)} never moved"] if self._still else []
        held += [f"ADC {name} at half scale" for name in self._half_scale]
        held += _first_few([f"{path} as {answer}" for path, (_, answer) in log.decided.items()])
        held += [f"nothing at {address:#04x}" for address in sorted(log.silent)]
        if log.not_on_an_rp2:
            held.append(f"no --mcu, though an rp2 has no {log.not_on_an_rp2}")
        if lines := _listed(_first_few([*never_ran])):
            return [*held, *log.held, f"the duty at {lines} never set"]
        return [*held, *log.held]

    def crash_notes(self, crash: str) -> list[str]:
        """What the mock gave that may have led to a crash."""
        log, notes = self._log, self._silent_bus_notes()
        lines = {f"{name}:{n}" for name, n in re.findall(r'([^/\\"]+)", line (\d+)', crash)}
        on_the_way = [(path, line) for line, path in log.computed.items() if line in lines]
        on_the_way += [(path, line) for path, (line, _) in log.decided.items() if line in lines]
        if named := STAND_IN_NAMED.search(crash):
            path, where = named[1], ""
        elif found := on_the_way[-1] if on_the_way else log.last_value:
            path, where = found[0], f" at {found[1]}"
        else:
            return notes
        answer = log.decided.get(path, ("", "0"))[1]
        return [
            f"This may come from {path}, a stand-in that counts as {answer}{where}. "
            f"{self._remedy(path, answer)}.",
            *notes,
        ]

    def _silent_bus_notes(self) -> list[str]:
        wiring, notes = self._chip.wiring, []
        for address in sorted(self._log.silent):
            if address == ADDRESS and wiring and wiring.bus:
                wired = _pins(wiring.bus.values())
                notes.append(f"The script addressed the chip on a bus that is not on {wired}.")
            else:
                remedy = f"To put a device there, pass --device {address:#04x}."
                notes.append(f"Nothing answered at {address:#04x}. {remedy}")
        return notes

    def notes(self) -> list[str]:
        log, notes = self._log, []
        if unused := [name for name in self._chip.wires.values() if name not in self._used]:
            notes.append(f"The script never used {_pins(unused)}.")
        if self._loose:
            verb = "is" if len(self._loose) == 1 else "are"
            notes.append(
                f"The script drove {_pins(self._loose)}, which {verb} not wired to the chip."
            )
        if self._stalled:
            notes.append(
                f"The timer on {_pins(self._stalled)} never started, as it was given no frequency. "
                "An ESP32's would run at 5 kHz: see --mcu."
            )
        if waiting := [name for name in self._still if self._header.nets[name].on_edge]:
            notes.append(
                f"No input moved {_pins(waiting)}, so the code that waits there never ran."
            )
        if log.stand_ins:
            notes.append(
                f"Not modelled, and replaced by inert stand-ins: {_listed(log.stand_ins)}."
            )
        if log.computed:
            notes.append(
                f"A stand-in's result counted as 0 at {_listed(_first_few([*log.computed]))}."
            )
        if unused := [name for name in log.assumed if name not in log.assumptions_used]:
            notes.append(f"No stand-in was asked for {_listed(unused)}: check --assume.")
        return [*notes, *self._silent_bus_notes(), *log.notes]

    def supply_notes(self) -> list[str]:
        """What the wires say of VBAT that no run can check."""
        wiring, board, notes = self._chip.wiring, self._circuit.board, []
        if wiring and "VBAT" in wiring.inverted and board.vbat_volts > board.logic_volts:
            notes.append(
                "VBAT's switch is on while its pin is low. A P-FET's bare gate will not do: at "
                f"{board.vbat_volts:g} V the GPIO cannot turn it off, and its pull-up can destroy "
                "the GPIO. Use a load switch or two transistors, as docs/wiring.md draws."
            )
        if board.part.converts_with({pin for pin, is_high in board.straps.items() if is_high}):
            notes.append(
                f"Tied pins enable the chip, so VBAT must take at least {LEAST_RISE_US} us to rise "
                "from 2.7 V. That was not checked."
            )
        return notes

    def why_dark(self) -> str | None:
        """Names the pins that keep the LEDs dark because nothing drives them."""
        board, chip = self._circuit.board, self._chip
        driven = {pin for net in self._own if net.driven for pin in chip.pins_on(net.name)}
        tended = {*board.straps, *driven, *chip.handed_out}
        idle = [pin for pin in board.wires if not (pin in tended or board.live(pin))]
        either_enables = {"EN1", "EN2"}.intersection(board.part.pins)
        enabled = any(pin not in idle and board.straps.get(pin, True) for pin in either_enables)
        dark = [pin for pin in idle if pin != "FAILSEL" and not (enabled and pin in either_enables)]
        if not dark:
            return None
        them = "it" if len(dark) == 1 else "them"
        return (
            f"The LEDs are dark: nothing drives {_listed(dark)}. Wire {them}, or tie {them} high."
        )
