"""Repeated violations, gathered into one finding for each kind."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from .kinds import SECOND, Violation

_FIGURE = re.compile(r"\b(0x[0-9a-f]+|\d[\d.]*(e[+-]?\d+)?)( (us|ms|s)\b)?")


@dataclass
class Finding:
    """One kind of violation: how often it came, and the time, message and line of the first."""

    rule: str
    time_s: float
    count: int
    message: str
    line: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}" + (f" ({self.count} times)" * (self.count > 1))


def kind_of(violation: Violation) -> tuple[str, str]:
    """Two violations are of one kind if only their figures differ."""
    return violation.rule, _FIGURE.sub("", violation.message)


def group_violations(violations: Iterable[Violation]) -> list[Finding]:
    """One finding for each kind, in the order in which they first came."""
    findings: dict[tuple[str, str], Finding] = {}
    for each in violations:
        first = Finding(each.rule, each.time_ns / SECOND, 0, each.message, each.line)
        findings.setdefault(kind_of(each), first).count += 1
    return list(findings.values())
