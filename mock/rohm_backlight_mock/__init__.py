"""A virtual bench for ROHM backlight chips, which catches code that breaks a datasheet.

Every pytest run imports this package for its plugin, so each name loads on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .bench import Bench as Bench
    from .captures import CaptureError as CaptureError
    from .captures import Verdict as Verdict
    from .captures import check as check
    from .events import Dac as Dac
    from .events import DutyWrite as DutyWrite
    from .events import Event as Event
    from .events import Fault as Fault
    from .events import Finding as Finding
    from .events import Leds as Leds
    from .events import RuleViolation as RuleViolation
    from .events import Signal as Signal
    from .events import Transfer as Transfer
    from .events import Violation as Violation
    from .running.process import install as install
    from .simulation import Run as Run
    from .simulation import simulate as simulate

_MODULE_OF = {
    "Bench": "bench",
    "CaptureError": "captures",
    "Dac": "events",
    "DutyWrite": "events",
    "Event": "events",
    "Fault": "events",
    "Finding": "events",
    "Leds": "events",
    "RuleViolation": "events",
    "Run": "simulation",
    "Signal": "events",
    "Transfer": "events",
    "Verdict": "captures",
    "Violation": "events",
    "check": "captures",
    "install": "running.process",
    "simulate": "simulation",
}
# `import *` must work without the `capture` extra.
__all__ = [name for name, module in _MODULE_OF.items() if module != "captures"]


if not TYPE_CHECKING:  # or a checker would take any misspelt name for one of ours

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(_MODULE_OF)
