"""Which channel of a file is on which chip pin."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..facts import Part, choose
from ..facts.wiring import split_inverted
from .errors import CaptureError, printable

BUS = ("SCL", "SDA")
_TIES = {"high": True, "low": False}
_MOST_LISTED = 40


class Channel(NamedTuple):
    name: str
    aliases: tuple[str, ...] = ()  # other names that it answers to
    listed: bool = True  # a vector's bit is not


def _plain(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", printable(name)).split()).casefold()


class Probes:
    """`wires` maps a pin to a channel's name, "high" or "low". Any other pin is unknown."""

    def __init__(self, part: Part, wires: Mapping[str, object]) -> None:
        self.part = part
        self.pins = ("VBAT", *part.pins, *BUS)
        self.ties: dict[str, bool] = {}
        self.inverted: set[str] = set()
        self.index: dict[str, int] = {}  # of each probed pin's channel, once a file is open
        self.channels: list[Channel] = []
        self.named: dict[str, str] = {}  # the channel that each pin was wired to
        for name, target in wires.items():
            try:
                pin = choose("pin", name, self.pins)
            except ValueError as error:
                raise ValueError(f"{error}, or give another --part than {part.name}") from None
            word, inverted = split_inverted(str(target))
            tie = _TIES.get(word.lower())
            if pin in self.ties or pin in self.named:
                raise ValueError(f"{pin} is wired twice")
            if tie is None:
                self.named[pin] = word
                self.inverted.update([pin] * inverted)
            elif inverted or pin in BUS or (pin == "VBAT" and not tie):
                raise ValueError(f"{pin} needs a channel's name, not {target!r}")
            else:
                self.ties[pin] = tie

    def connect(self, channels: Sequence[Channel], ties: Mapping[str, bool]) -> None:
        """Find each pin's channel. `ties` are the pins that the file itself says are tied."""
        self.channels = _numbered([each._replace(name=printable(each.name)) for each in channels])
        self.index = {pin: self._find(pin, name) for pin, name in self.named.items()}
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
        """The channels of this very name; or else of one spelled alike; or else of this alias."""
        channels, plain = list(enumerate(self.channels)), _plain(name)
        return (
            [index for index, each in channels if each.name == name]
            or [index for index, each in channels if _plain(each.name) == plain]
            or [
                index
                for index, each in channels
                if plain in map(_plain, filter(None, each.aliases))
            ]
        )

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
        names = [channel.name for channel in self.channels if channel.listed]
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
            aliases = (name, *channels[index].aliases)
            numbered[index] = channels[index]._replace(name=f"{name}#{number}", aliases=aliases)
    return numbered
