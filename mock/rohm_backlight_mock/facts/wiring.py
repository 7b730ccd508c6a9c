"""Which header pin goes to which chip pin, as a person writes it: `RSTB=14`."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from .names import choose
from .parts import Part

_TIES = {"high": 1, "low": 0}
_BUS_PINS = ("SDA", "SCL")
_MEANT_AS_TIES = ("3v3", "5v", "false", "gnd", "hi", "none", "off", "on", "true", "vbat", "vcc")


def header_name(pin: object) -> str:
    """One name for each header pin: 14, "GP14", "GPIO14", "IO14" and "D14" are all "14"."""
    return re.sub(r"^(?:GPIO|GP|IO|D)?0*(?=\d+$)", "", str(pin).strip().upper())


def split_inverted(target: str) -> tuple[str, bool]:
    """What a wire leads to, and whether ":inverted" follows that."""
    word, count = re.subn(r"(?i)\s*:\s*inverted$", "", target.strip())
    return word, count > 0


def _looks_like_a_tie(word: str) -> bool:
    return word in _MEANT_AS_TIES or bool(get_close_matches(word, _TIES, cutoff=0.75))


class Wiring:
    """`wires` maps a chip pin to a header pin, or to "high" or "low" if it is tied.

    "2:inverted" says that it is active low. A pin that is not named is tied to
    the level that lights the chip. `with_bus` also takes a BD1606MVV's "SDA" and "SCL".
    """

    def __init__(self, part: Part, wires: Mapping[str, object], with_bus: bool = False) -> None:
        valid = (*part.pins, "VBAT") if part.has_bus else (*part.pins, "VBAT", "ISET")
        valid += _BUS_PINS if part.has_bus and with_bus else ()
        self.header: dict[str, str] = {}
        self.straps: dict[str, int] = {}
        self.inverted: set[str] = set()
        for name, target in wires.items():
            pin = choose("pin", name, valid)
            word, inverted = split_inverted(str(target).lower())
            if pin in self.header or pin in self.straps:
                raise ValueError(f"{pin} is wired twice")
            if inverted and (word in _TIES or pin in ("ISET", *_BUS_PINS)):
                raise ValueError(f"only a digital header pin can be inverted, not {pin}={target}")
            if inverted:
                self.inverted.add(pin)
            if word in _TIES and pin in part.pins:
                self.straps[pin] = _TIES[word]
            elif word not in _TIES and pin in part.pins and _looks_like_a_tie(word):
                raise ValueError(f"a tied {pin} is high or low, not {target!r}")
            elif word in _TIES or not re.fullmatch(r"\w+", word):
                raise ValueError(f"{pin} needs a header pin, such as 14 or GP14, not {target!r}")
            else:
                self.header[pin] = header_name(word)
        self.bus = {pin: self.header.pop(pin) for pin in _BUS_PINS if pin in self.header}
        for pin, name in self.bus.items():
            if [*self.header.values(), *self.bus.values()].count(name) > 1:
                raise ValueError(
                    f"pin {name} is {pin}, and cannot be wired to another chip pin too"
                )
        for name in self.header.values():
            if len({pin in self.inverted for pin in self.chip_pins(name)}) > 1:
                raise ValueError(f"pin {name} is inverted for one chip pin and not for another")
        has_en2 = "EN2" in self.header or self.straps.get("EN2")
        for pin in part.pins:
            if pin not in self.header:
                tied_low = pin in ("FAILSEL", "EN2") or (pin == "EN1" and has_en2)
                self.straps.setdefault(pin, int(not tied_low))

    def chip_pins(self, header_pin: str) -> tuple[str, ...]:
        return tuple(pin for pin, name in self.header.items() if name == header_pin)

    def __str__(self) -> str:
        wired = [
            f"{pin} on pin {name}" + (" (inverted)" if pin in self.inverted else "")
            for pin, name in (self.header | self.bus).items()
        ]
        tied = [f"{pin} tied {'high' if level else 'low'}" for pin, level in self.straps.items()]
        return ", ".join(wired + tied)
