"""Which channel of a file is on which chip pin."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..facts import Part, choose
from ..facts.wiring import split_inverted
from .errors import CaptureError

BUS = ("SCL", "SDA")
_TIES = {"high": True, "low": False}
_MOST_LISTED = 40


class Channel(NamedTuple):
    name: str
    alias: str = ""  # another name that it answers to


def _plain(name: str) -> str:
    return "".join(name.split()).casefold()


class Probes:
    """`wires` maps a pin to a channel's name, "high" or "low". Any other pin is unknown."""

    def __init__(self, part: Part, wires: Mapping[str, object]) -> None:
        self.part = part
        self.pins = ("VBAT", *part.pins, *BUS)
        self.ties: dict[str, bool] = {}
        self.inverted: set[str] = set()
        self.index: dict[str, int] = {}  # of each probed pin's channel, once a file is open
        self.channels: list[Channel] = []
        self._named: dict[str, str] = {}
        for name, target in wires.items():
            try:
                pin = choose("pin", name, self.pins)
            except ValueError as error:
                raise ValueError(f"{error}, or give another --part than {part.name}") from None
            word, inverted = split_inverted(str(target))
            tie = _TIES.get(word.lower())
            if pin in self.ties or pin in self._named:
                raise ValueError(f"{pin} is wired twice")
            if tie is None:
                self._named[pin] = word
                self.inverted.update([pin] * inverted)
            elif inverted or pin in BUS or (pin == "VBAT" and not tie):
                raise ValueError(f"{pin} needs a channel's name, not {target!r}")
            else:
                self.ties[pin] = tie

    def connect(self, channels: Sequence[Channel], ties: Mapping[str, bool]) -> None:
        """Find each pin's channel. `ties` are the pins that the file itself says are tied."""
        self.channels = _numbered(channels)
        self.index = {pin: self._find(pin, name) for pin, name in self._named.items()}
        taken = set(self.index.values())
        for pin in self.pins:
            if pin in self.index or pin in self.ties:
                continue
            if set(self._matches(pin)) - taken:
                self.index[pin] = self._find(pin, pin)
        for pin, index in self.index.items():
            if pin in ties and self.channels[index].name == pin and pin not in self.inverted:
                self.ties[pin] = ties[pin]
        if "SCL" in self.index and self.index["SCL"] == self.index.get("SDA"):
            raise CaptureError("SCL and SDA need a channel each")

    @property
    def overruled(self) -> list[str]:
        """The pins that were given as tied, though a spare channel is named after each."""
        taken = set(self.index.values())
        return [pin for pin in self.ties if set(self._matches(pin)) - taken]

    def _matches(self, name: str) -> list[int]:
        exact = [index for index, each in enumerate(self.channels) if each.name == name]
        return exact or [
            index
            for index, channel in enumerate(self.channels)
            if _plain(name) in map(_plain, filter(None, channel))
        ]

    def _find(self, pin: str, name: str) -> int:
        matches = self._matches(name)
        if not matches:
            raise CaptureError(f"it has no channel {name!r} for {pin}; it has {self.listing()}")
        if len(matches) > 1:
            names = ", ".join(self.channels[index].name for index in matches[:_MOST_LISTED])
            raise CaptureError(f"{name!r} is the name of several channels; wire {pin} to: {names}")
        return matches[0]

    def listing(self) -> str:
        """The file's channel names."""
        names = [" ".join(channel.name.split()) for channel in self.channels]
        more = [f"and {len(names) - _MOST_LISTED} more"] * (len(names) > _MOST_LISTED)
        return ", ".join(names[:_MOST_LISTED] + more) or "none"

    def _place(self, pin: str) -> str:
        name = self.channels[self.index[pin]].name
        place = f"{pin} probed" if name == pin else f"{pin} on {name}"
        return f"{place} (inverted)" if pin in self.inverted else place

    def __str__(self) -> str:
        probed = [self._place(pin) for pin in self.pins if pin in self.index.keys() - self.ties]
        tied = [f"{pin} tied {'high' if level else 'low'}" for pin, level in self.ties.items()]
        wanted = self.pins if self.part.has_bus else self.pins[: -len(BUS)]
        unknown = [pin for pin in wanted if pin not in self.index and pin not in self.ties]
        groups = [", ".join(probed + tied), f"not probed: {', '.join(unknown)}" * bool(unknown)]
        return "; ".join(filter(None, groups))


def _numbered(channels: Sequence[Channel]) -> list[Channel]:
    """Tell channels of one name apart, as "SCL#1" and "SCL#2"."""
    places: dict[str, list[int]] = {}
    for index, channel in enumerate(channels):
        places.setdefault(channel.name, []).append(index)
    numbered = list(channels)
    for name, indices in places.items():
        for number, index in enumerate(indices if len(indices) > 1 else (), 1):
            numbered[index] = Channel(f"{name}#{number}", name)
    return numbered
