"""The timeline: its events, the waves that they put on wires, and its unit of time."""

from .kinds import (
    MS,
    SECOND,
    US,
    Dac,
    DutyWrite,
    Event,
    Fault,
    Leds,
    RuleViolation,
    Signal,
    Transfer,
    Violation,
    span,
)
from .wave import HIGH, LOW, Wave

__all__ = [
    "HIGH",
    "LOW",
    "MS",
    "SECOND",
    "US",
    "Dac",
    "DutyWrite",
    "Event",
    "Fault",
    "Leds",
    "RuleViolation",
    "Signal",
    "Transfer",
    "Violation",
    "Wave",
    "span",
]
