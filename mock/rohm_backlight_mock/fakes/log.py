"""What the fakes saw besides the wires. They only note it: `running.verdict` says what it means."""

from dataclasses import dataclass, field


@dataclass
class Log:
    """A dict whose values are None holds each thing once, in order."""

    notes: dict[str, None] = field(default_factory=dict)
    held: dict[str, str] = field(default_factory=dict)  # what never varied, and what would vary it
    unseen: dict[str, None] = field(default_factory=dict)  # what may have moved a pin unseen
    went_without: dict[str, None] = field(default_factory=dict)  # what it lacked, and caught
    inputs: list[tuple[str, int]] = field(default_factory=list)  # each moved pin, and when
    silent: set[int] = field(default_factory=set)  # addresses that were tried in vain
    not_on_an_rp2: str = ""  # with no MCU named, the first thing that it used and an RP2 lacks

    # Stand-ins. One is known by its root, such as "network", or by its whole path.
    assumed: dict[str, object] = field(default_factory=dict)
    assumptions_used: set[str] = field(default_factory=set)
    stand_ins: dict[str, None] = field(default_factory=dict)  # those that were used
    written_to: set[str] = field(default_factory=set)
    given_a_driver: dict[str, None] = field(default_factory=dict)
    addressed_by: set[str] = field(default_factory=set)  # those that were given the chip's address
    handed: dict[str, str] = field(default_factory=dict)  # a pin, and the stand-in that got it
    # The same for a number that may mean a pin, and whether that was a bare word in a text.
    mentioned: dict[tuple[str, str, bool], None] = field(default_factory=dict)
    computed: dict[str, str] = field(default_factory=dict)  # a line, and what was a number there
    decided: dict[str, tuple[str, str]] = field(default_factory=dict)  # first where, and as what
    last_value: tuple[str, str] | None = None  # which was used last, and where

    def note(self, text: str) -> None:
        self.notes[text] = None

    def note_value(self, path: str, line: str | None, decided: str = "") -> None:
        """A test's own look at a stand-in has no line, and does not count."""
        if not line:
            return
        self.last_value = path, line
        if decided:
            self.decided.setdefault(path, (line, decided))
        else:
            self.computed.setdefault(line, path)
