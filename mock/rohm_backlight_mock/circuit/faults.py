"""The faults that a test can inject, and which bench each can happen on."""

from dataclasses import dataclass

from ..facts import Part, choose, number

# The faults that have options, with their defaults.
_ON_TRANSFER: dict[str, object] = {"transfer": 1, "count": 1, "landed": False}
_OPTIONS: dict[str, dict[str, object]] = {
    "nack": {**_ON_TRANSFER, "byte": None},
    "timeout": _ON_TRANSFER,
    "supply-dip": {"volts": 2.0},
    "open-string": {"led": 1},
    "shorted-leds": {"led": 1, "volts": 14.0},
}


def faults_of(part: Part, platform: str) -> list[str]:
    names = ["supply-dip", "over-temperature", "open-string"]
    if not part.has_bus:
        names += ["shorted-leds", "missing-diode", "shorted-output", "shorted-iset"]
        return [*names, "open-sense"] if part.has_rstb else names
    names += ["self-reset", "nack", "timeout"]
    if platform != "micropython":  # whose bus has no lock
        names.append("bus-lock")
    if platform == "linux":
        names.append("address-busy")
    return names


def check_options(part: Part, name: str, given: dict[str, object]) -> dict[str, float]:
    """Return a fault's options as numbers, with the defaults filled in."""
    defaults = _OPTIONS.get(name, {})
    for option in given.keys() - defaults.keys():
        raise TypeError(f"{name} has no option {option!r}; it has: {', '.join(defaults) or 'none'}")
    checked: dict[str, float] = {}
    for option, value in (defaults | given).items():
        if option == "led" and isinstance(value, str):
            value = part.leds.index(choose("LED pin", value, part.leds)) + 1
        if option == "landed":
            checked[option] = bool(value)
        elif option == "volts":
            checked[option] = number(option, value, 0, 50)
        elif not (value is None and option in ("byte", "count")):
            low, high = {"led": (1, len(part.leds)), "byte": (0, 2)}.get(option, (1, 10**9))
            checked[option] = number(option, value, low, high)
            if checked[option] % 1:
                raise ValueError(f"{option} must be a whole number, not {value!r}")
    return checked


@dataclass
class TransferFault:
    kind: str
    skip: float  # transfers that still pass first
    count: float  # transfers that then fail
    landed: bool
    byte: int  # the one that fails: 0 is the address


class BusFaults:
    """Counts transfers down to those that are to fail."""

    def __init__(self) -> None:
        self._armed: list[TransferFault] = []

    def arm(self, kind: str, options: dict[str, float]) -> None:
        landed = bool(options["landed"])
        byte = int(options.get("byte", 2 if landed else 0))
        count = options.get("count", float("inf"))
        self._armed.append(TransferFault(kind, options["transfer"] - 1, count, landed, byte))

    def clear(self, kind: str) -> None:
        self._armed = [fault for fault in self._armed if fault.kind != kind]

    def next(self) -> TransferFault | None:
        """Count one transfer, and return the fault that hits it."""
        hit = None
        for fault in self._armed:
            if fault.skip:
                fault.skip -= 1
            else:
                fault.count -= 1
                hit = hit or fault
        self._armed = [fault for fault in self._armed if fault.count]
        return hit
