"""A virtual bench for ROHM backlight chips, which catches code that breaks a datasheet."""

from .bench import Bench
from .events import RuleViolation, Violation
from .simulation import Run, simulate

__all__ = ["Bench", "RuleViolation", "Run", "Violation", "simulate"]
