"""The timeline: its events, the waves that they put on wires, and its unit of time."""

from .findings import Finding, group_violations, kind_of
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
from .measured import LostTransfer, MeasuredPwm, MeasuredTransfer, Remark, Supply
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
    "Finding",
    "Leds",
    "LostTransfer",
    "MeasuredPwm",
    "MeasuredTransfer",
    "Remark",
    "RuleViolation",
    "Signal",
    "Supply",
    "Transfer",
    "Violation",
    "Wave",
    "group_violations",
    "kind_of",
    "span",
]
