"""The state file. This is a stored format: every later release must read version 1.

    {"version": 1, "part": "BD1606MVV", "setting_ma": {"A": 8, "B": 12.5}, "lit": ["A"],
     "outputs": ["A1", "A2", "B2"]}

`setting_ma` is the last lit current of each pair that has had one, or of a boost part's "strings".
`lit` names those that are on. Only a BD1606MVV has `outputs`.
"""

import json
import os
from itertools import count
from pathlib import Path
from typing import Any

from rohm_backlight_mock.facts import number

from ..changes import Change, Currents, Mix, plan_on
from ..errors import BadInput
from ..lights import Setup
from ..printing import warn
from ..values import parse_outputs
from .choice import Choice

_VERSION = 1
_LONGEST = 4096  # bytes


class StateFile:
    def __init__(self, path: Path, setup: Setup) -> None:
        self._path = Path(os.path.realpath(path))
        self._setup = setup
        self._stored: str | None = None  # what the file is known to say
        self._is_unusable = False
        if os.path.exists(self._path) and not self._path.is_file():
            raise BadInput(f"--state takes a plain file, and {path} is none")

    def read(self, outputs: int | None) -> Choice:
        """The stored choice, within today's limits and with `outputs` if given; or else dark."""
        setup = self._setup
        if not os.path.isdir(self._path.parent):
            raise BadInput(f"there is no folder {self._path.parent} for --state: make it first")
        choice = Choice(setup.dark, {})
        try:
            with self._path.open("rb") as file:
                choice = self._parse(file.read(_LONGEST), outputs)
        except FileNotFoundError:
            pass
        except (OSError, ValueError) as error:
            self._is_unusable = True
            reason = error.strerror if isinstance(error, OSError) else error
            warn(
                f"cannot use {self._path} ({reason}), so the light has no stored setting. "
                f"The next change moves that file to {self._aside().name}."
            )
        self._stored = self._format(choice)
        return choice

    def _parse(self, text: bytes, outputs: int | None) -> Choice:
        part, full_ma = self._setup.part, self._setup.full_ma
        try:
            stored = json.loads(text)
            is_ours = (stored["version"], stored["part"]) == (_VERSION, part.name)
            if is_ours:
                dark, lit = self._fields(stored)
        except Exception:  # a file can be wrong in any way, and none may keep the server down
            raise ValueError("it is damaged") from None
        if not is_ours:
            raise ValueError(f"it is not version {_VERSION} of a {part.name}'s state")
        return dark.at(plan_on(dark.mix, lit, Change(None, outputs=outputs), full_ma))

    def _fields(self, stored: Any) -> tuple[Choice, Currents]:
        """The choice while it is dark, and the currents to light. Any flaw raises."""
        part, names, full_ma = self._setup.part, self._setup.dark.currents, self._setup.full_ma
        last_lit = {n: min(number(n, ma, 0), full_ma) for n, ma in stored["setting_ma"].items()}
        if not (last_lit.keys() <= names.keys() and all(last_lit.values())):
            raise ValueError
        outputs = parse_outputs(",".join(stored["outputs"])) if part.has_bus else 0
        lit = {name: last_lit[name] for name in stored["lit"]}
        return Choice(Mix(names, outputs), last_lit), lit

    def _format(self, choice: Choice) -> str:
        part, mix = self._setup.part, choice.mix
        stored = {
            "version": _VERSION,
            "part": part.name,
            "setting_ma": {
                name: float(f"{ma:.9g}") for name, ma in sorted(choice.last_lit.items())
            },
            "lit": [name for name, ma in mix.currents.items() if ma],
        }
        if part.has_bus:
            stored["outputs"] = [led for bit, led in enumerate(part.leds) if mix.outputs >> bit & 1]
        return json.dumps(stored) + "\n"

    def write(self, choice: Choice) -> str | None:
        """Store a choice, if it is new. Return a warning if that fails."""
        text = self._format(choice)
        if text != self._stored:
            self._stored = None
            try:
                self._replace(text)
            except OSError as error:
                return f"cannot store the setting in {self._path}: {error.strerror}"
            self._stored = text
        return None

    def _replace(self, text: str) -> None:
        """A power cut at any moment leaves the old file or the new one, whole."""
        new = self._path.with_name(f".{self._path.name}.new")
        new.unlink(missing_ok=True)
        with new.open("x") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if self._is_unusable and self._path.exists():  # it may be a file that was named by mistake
            self._path.replace(self._aside())
        self._is_unusable = False
        new.replace(self._path)
        folder = os.open(self._path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)

    def _aside(self) -> Path:
        names = (f"{self._path}.old{number or ''}" for number in count())
        return Path(next(name for name in names if not os.path.lexists(name)))
