"""What the fakes saw besides the wires. They only note it: `running.verdict` says what it means."""

from dataclasses import dataclass, field


@dataclass
class Log:
    """A dict whose values are None holds each thing once, in order."""

    notes: dict[str, None] = field(default_factory=dict)
    inputs: list[tuple[str, int]] = field(default_factory=list)  # each moved pin, and when
    silent: set[int] = field(default_factory=set)  # addresses that were tried in vain
    stand_ins: dict[str, None] = field(default_factory=dict)  # those that were used
    handed: dict[str, str] = field(default_factory=dict)  # a pin, and the stand-in that got it
    mentioned: dict[tuple[str, str], None] = field(default_factory=dict)  # the same, by a number
    computed: dict[str, str] = field(default_factory=dict)  # a line, and a stand-in that it used
    unseen: dict[str, None] = field(default_factory=dict)  # what may have moved a pin unseen
    went_without: dict[str, None] = field(default_factory=dict)  # what it lacked, and caught
    not_on_an_rp2: str = ""  # with no MCU named, the first thing that it used and an RP2 lacks

    def note(self, text: str) -> None:
        self.notes[text] = None
