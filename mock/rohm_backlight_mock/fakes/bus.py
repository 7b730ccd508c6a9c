"""An I2C controller, and which chips its wires reach."""

from collections.abc import Sequence
from dataclasses import replace

from ..clock import SESSION
from ..events import Transfer
from ..facts import number
from ..facts.parts import ADDRESS
from ..models import Pump
from .devices import Device, Registers
from .host import OWN_BUS, Bus, Chip, Host
from .log import Log


def _may_be_on(chip: Chip, bus: Bus) -> bool:
    """Whether nothing in its wires says otherwise. `board.SDA` may be any pin."""
    wired = chip.wiring.bus if chip.wiring else {}
    pins = [(wired.get("SDA", ""), bus.sda), (wired.get("SCL", ""), bus.scl)]
    return not any(ours.isdigit() and its.isdigit() and ours != its for ours, its in pins)


def _is_wired_to(chip: Chip, bus: Bus) -> bool:
    wired = chip.wiring.bus.items() if chip.wiring else {}.items()
    return bool(wired) and wired <= {"SDA": bus.sda, "SCL": bus.scl}.items()


class _Scan(list[int]):
    """Firmware that looks for an address here has tried it."""

    def __init__(self, found: list[int], log: Log) -> None:
        super().__init__(found)
        self._log = log

    def __contains__(self, address: object) -> bool:
        is_there = super().__contains__(address)
        if not is_there and type(address) is int and address != ADDRESS:
            self._log.silent.add(address)
        return is_there


class Master:
    """It reports a failure; each platform raises that in its own way."""

    def __init__(self, host: Host, bus: Bus, hertz: float) -> None:
        self.host = host
        self.bus = bus
        self.hertz = number("the bus frequency", hertz, 1)

    def has_fault(self, name: str) -> bool:
        return any(name in chip.circuit.board.faults for chip in self._reached())

    def _pumps(self) -> list[Chip]:
        return [
            chip
            for chip in self.host.chips
            if chip.circuit.board.part.has_bus and _may_be_on(chip, self.bus)
        ]

    def _placed(self) -> list[Chip]:
        bus = self.bus
        return [
            chip
            for chip in self._pumps()
            if bus in (OWN_BUS, *chip.buses) or _is_wired_to(chip, bus)
        ]

    def _reached(self) -> list[Chip]:
        """The BD1606MVVs on this bus; or, until it addresses one, those that have no bus yet."""
        return self._placed() or [chip for chip in self._pumps() if not chip.buses]

    def _place(self) -> None:
        """With no wires to say which, a chip's bus is the one that addresses it."""
        pumps = sorted(self._pumps(), key=lambda c: (bool(c.buses), not c.circuit.board.up("EN")))
        for chip in self._placed() or pumps[:1]:
            chip.buses.add(self.bus)
            if earlier := chip.overheard.pop(self.bus, None):
                chip.circuit.show(earlier)

    def transfer(self, address: int, written: bytes, wanted: int, stop: bool = True) -> Transfer:
        if address == ADDRESS and (written or wanted) and self.bus != OWN_BUS:
            self._place()
        chips, reached, placed = self.host.chips, self._reached(), self._placed()
        answer = Transfer(0, address, written, wanted, self.hertz, stop)
        self._answer(answer, reached)
        line = SESSION.clock.callers.locate()
        for chip in chips:
            circuit = chip.circuit
            event = replace(answer, time_ns=circuit.board.now_ns, line=line)
            if chip in placed:
                circuit.record(event)
                continue
            circuit.admit()
            circuit.timeline.append(event)
            if event.hertz > chip.overheard.setdefault(self.bus, event).hertz:
                chip.overheard[self.bus] = event
        chips[0].circuit.wait(answer.end_ns)
        for chip in chips:
            chip.circuit.raise_new()
        return answer

    def _answer(self, event: Transfer, reached: Sequence[Chip]) -> None:
        address, models = event.address, [chip.circuit.model for chip in reached]
        faults = [fault for chip in reached if (fault := chip.circuit.bus_faults.next())]
        pumps = [model for model in models if isinstance(model, Pump) and model.answers(address)]
        devices = [chip.devices[address] for chip in self.host.chips if address in chip.devices]
        if not (pumps or devices):
            event.failure, event.landed = "nack", False
            if not (address == ADDRESS and reached):
                self.host.log.silent.add(address)
        elif faults:
            event.failure, event.landed = faults[0].kind, faults[0].landed
            event.acknowledged = min(faults[0].byte, len(event.written))
        elif pumps:
            event.read = pumps[0].read(event.written, event.wanted)
        else:
            event.read = _exchange(devices[-1], event)
            if event.wanted and isinstance(devices[-1], Registers):
                self.host.log.held[f"{address:#04x} as plain registers"] = (
                    f"--device {address:#04x}=HEX"
                )

    def scan(self) -> list[int]:
        log = self.host.log
        silent = set(log.silent)  # a scan expects no answer
        found = [address for address in range(0x08, 0x78) if self.probe(address)]
        log.silent = silent
        if not set(found) - {ADDRESS}:
            log.held["no other device in a scan"] = "a --device"
        return _Scan(found, log)

    def probe(self, address: int) -> bool:
        return self.transfer(address, b"", 0).failure is None


def _exchange(device: Device, event: Transfer) -> bytes:
    if event.written:
        device.write(event.written)
    if not event.wanted:
        return b""
    answer = bytes(device.read(event.wanted))
    if len(answer) != event.wanted:
        raise ValueError(
            f"the device at {event.address:#04x} gave {len(answer)} bytes to read({event.wanted})"
        )
    return answer
