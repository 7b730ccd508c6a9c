"""The datasheets' rules. Each reads the timeline, the board and the model."""

from ..models import FourChannel, Model, Pump, SixChannel
from .answers import Answers
from .base import Report, Rule
from .boost import Latch, OverCurrent, SoftStart, StartOrder, StringGlitch
from .pulses import HandPwm, JointPulses, Pulses
from .pump import Bus, Registers
from .supply import SupplyFirst, VoltageRange
from .timing import BusTiming

__all__ = ["CAPTURE_RULES", "RULES", "Rule", "rules_for"]

RULES = (
    "supply-first",
    "bus-while-disabled",
    "bus-too-soon",
    "bus-too-fast",
    "register-access",
    "current-undefined",
    "pump-overload",
    "pump-capacitors",
    "pwm-before-enable",
    "pwm-on-reset",
    "pulse-too-short",
    "pwm-frequency",
    "soft-start-skipped",
    "latch-with-driver-dimming",
    "latch-long-off",
    "string-glitch",
    "over-current",
    "voltage-range",
)
# What only real wires can show.
CAPTURE_RULES = ("bus-timing", "no-answer", "read-back", "spike")


def rules_for(model: Model, report: Report) -> list[Rule]:
    supply_first = SupplyFirst(model, report)
    supply_first.sample_ns = model.board.vbat_sample_ns
    rules: list[Rule] = [supply_first, VoltageRange(model, report)]
    if isinstance(model, Pump):
        rules += [Bus(model, report), Registers(model, report)]
        if model.board.sample_ns:
            rules += [BusTiming(model, report), Answers(model, report)]
        return rules
    assert isinstance(model, SixChannel | FourChannel)
    by_hand = HandPwm(model, report)
    rules += [by_hand, JointPulses(model, report, by_hand), Pulses(model, report)]
    rules += [SoftStart(model, report), OverCurrent(model, report)]
    if isinstance(model, SixChannel):
        return [*rules, StartOrder(model, report, by_hand), Latch(model, report, by_hand)]
    return [*rules, StringGlitch(model, report, by_hand)]
