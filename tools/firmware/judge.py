"""Says what is wrong with a script's run, from a capture of its wires and what it printed."""

import io
import math
from collections.abc import Iterable
from contextlib import redirect_stdout
from pathlib import Path

from catalogue import Example
from rohm_backlight_mock import Event, Leds, Verdict, check, simulate
from rohm_backlight_mock.facts import PARTS

# The circuit that the examples describe. The emulator has no supply, so VBAT is taken to be on.
RISET_OHMS = 24_000
VBAT_VOLTS = 5
NEVER_CHECKED = "supply-first"

CURRENT_TOLERANCE = 0.01
LONGEST_EXAMPLE_SECONDS = 60


def check_capture(script: Example, capture: Path) -> Verdict:
    part, ties = PARTS[script.part], {"VBAT": "high"}
    if "FAILSEL" in part.pins:
        ties["FAILSEL"] = "low"
    riset_ohms = None if part.has_bus else RISET_OHMS
    return check(capture, script.part, ties, riset_ohms=riset_ohms, vbat_volts=VBAT_VOLTS)


def brightest_ma(timeline: Iterable[Event]) -> list[float]:
    """The highest current that each LED pin is known to have had."""
    states = [event.milliamps for event in timeline if isinstance(event, Leds)]
    by_pin = zip(*states, strict=True)
    return [max((each for each in pin if not math.isnan(each)), default=0) for pin in by_pin]


def rule_problems(verdict: Verdict) -> list[str]:
    """Stricter than `check`: what it could not tell counts too."""
    problems = [str(finding) for finding in verdict.violations]
    problems += [f"uncertain: {finding}" for finding in verdict.uncertain]
    problems += [
        f"unchecked: {rule}: {why}" for rule, why in verdict.unchecked if rule != NEVER_CHECKED
    ]
    problems += [note for note in verdict.notes if "no level" in note]  # a pin floated
    if verdict.not_judged:
        problems.append(f"not judged: {verdict.not_judged}")
    return problems


def example_problems(example: Example, board: Path, verdict: Verdict, printed: str) -> list[str]:
    """A dark run breaks no rule, so an example must also do what it does on the mock."""
    with redirect_stdout(io.StringIO()) as mock_printed:
        on_mock = simulate(example.path, example.part, board=board, seconds=LONGEST_EXAMPLE_SECONDS)
    ours, expected = brightest_ma(verdict.timeline), brightest_ma(on_mock.bench.timeline)

    problems = rule_problems(verdict)
    if not any(ours):
        problems.append("no LED lit")
    elif not _agree(ours, expected):
        problems.append(f"the LEDs reach {_listed(ours)} mA, and on the mock {_listed(expected)}")
    if any(verdict.led_ma):
        problems.append(f"the LEDs end at {_listed(verdict.led_ma)} mA")
    if printed != mock_printed.getvalue():
        problems.append(f"it prints {printed!r}, and on the mock {mock_printed.getvalue()!r}")
    return problems


def mistake_problems(mistake: Example, verdict: Verdict) -> list[str]:
    """A script that is wrong on purpose is named for the rule that it must be seen to break."""
    rule = str(mistake).replace("_", "-")
    caught = any(finding.rule == rule for finding in verdict.violations)
    return [] if caught else [f"check missed {rule}"]


def _agree(currents: list[float], others: list[float]) -> bool:
    return len(currents) == len(others) and all(
        math.isclose(one, other, rel_tol=CURRENT_TOLERANCE)
        for one, other in zip(currents, others, strict=True)
    )


def _listed(currents: Iterable[float]) -> str:
    return " ".join(f"{current:.3g}" for current in currents)
