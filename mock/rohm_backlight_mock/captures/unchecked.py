"""Which of a part's rules a capture could not show, and what would let it."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ..events import MS, SECOND, US, Event, Supply, span
from ..facts import Part
from ..facts.parts import ADDRESS, LEAST_RISE_US, LEDPWRCNT
from ..models import Pump
from ..rules.pulses import LONGEST_PERIOD_NS, TRAIN_RISES
from ..rules.pump import HIGHEST_BUS_HZ
from .analog import LogicMeter
from .probes import BUS
from .recorder import Recorder
from .replay import Replay
from .sampling import can_show, too_slow

PWM_RATE_HZ, BUS_RATE_HZ = 1e6, 4e6  # the sample rates that we advise
_BY_LEVELS = ("supply-first", "voltage-range", "over-current", "pwm-on-reset")
_CUT_TRANSFER_NS = 1 * MS  # stray clock pulses this early end a transfer from before the capture
LOOK_AT_THE_BUS = "look at SCL and SDA with an oscilloscope"
_EARLIER = "before the capture began: start recording earlier"


class Unchecked(NamedTuple):
    rule: str
    reason: str


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _pins_needed(part: Part) -> dict[str, tuple[str, ...]]:
    """Each rule of a part, with the pins that it reads."""
    common = {"supply-first": ("VBAT", *part.pins), "voltage-range": ()}
    if part.has_bus:
        timed = ("bus-while-disabled", "bus-too-soon")
        by_data = ("register-access", "current-undefined", "pump-overload", "pump-capacitors")
        return (
            common
            | dict.fromkeys(timed, ("EN", *BUS))
            | dict.fromkeys(("bus-too-fast", "bus-timing", *by_data), BUS)
        )
    lighting = tuple(pin for pin in part.pins if pin != "FAILSEL")
    common |= dict.fromkeys(("pulse-too-short", "pwm-frequency"), tuple(part.pwm))
    common |= {"soft-start-skipped": lighting, "over-current": ()}
    if not part.has_rstb:
        return common | {"string-glitch": lighting}
    return common | {
        "pwm-before-enable": lighting,
        "pwm-on-reset": ("RSTB",),
        "latch-with-driver-dimming": ("FAILSEL", "PWMDRV"),
        "latch-long-off": ("FAILSEL", "RSTB", "PWMPOW"),
    }


def least_pulse_ns(recorder: Recorder) -> float:
    """The shortest legal pulse on any probed pin."""
    probes = recorder.probes
    probed = probes.part.pwm.keys() & (probes.index.keys() - probes.ties.keys())
    return min((probes.part.pwm[pin].pulse_us * US for pin in probed), default=math.inf)


def misled_rules(recorder: Recorder) -> list[str]:
    """Where whole pulses fall between the samples, a legal PWM can seem to break these rules."""
    if recorder.sample_ns <= least_pulse_ns(recorder):
        return []
    return [rule for rule in _pins_needed(recorder.probes.part) if rule not in _BY_LEVELS]


def find_unchecked(
    recorder: Recorder, replays: Sequence[Replay], given: Collection[str]
) -> list[Unchecked]:
    """`given` names what is known of the board besides its wires: "supply" and "riset"."""
    reasons: dict[str, str] = {}
    hidden = [*_by_meters(recorder), *_by_channels(replays), *_by_rate(recorder)]
    hidden += [*_by_values(replays, given), *_by_bus(replays), *_by_rise(replays)]
    for rule, reason in hidden + [each for replay in replays for each in _by_beginning(replay)]:
        reasons.setdefault(rule, reason)
    rules = _pins_needed(replays[0].part)
    return [Unchecked(rule, reasons[rule]) for rule in rules if rule in reasons]


def _by_channels(replays: Sequence[Replay]) -> Iterator[tuple[str, str]]:
    part, board = replays[0].part, replays[0].board
    wires = [item for replay in replays for item in replay.stretch.wires.items()]
    known = {pin for pin, _ in wires} | (board.straps.keys() - board.unknown - {"VBAT"})
    moved = {pin for pin, wire in wires if len(wire.edges)}
    high = moved | {pin for pin, wire in wires if wire.first}
    high |= {pin for pin in known if board.straps.get(pin)}
    signals = (signal for replay in replays for signal in replay.signals)
    pulsing = {pin for signal in signals if signal.wave.pulsing for pin in signal.pins}
    busy = [replay for replay in replays if replay.events]
    gaps = {pin for pin, _ in wires for replay in busy if pin not in replay.stretch.wires}
    for rule, pins in _pins_needed(part).items():
        # Once the input that dims is found, the others are steady, or pwm-before-enable is broken.
        dimmed = rule in ("pulse-too-short", "pwm-frequency") and pulsing.intersection(pins)
        unlatched = rule.startswith("latch") and "FAILSEL" in known - high
        missing = [pin for pin in pins if pin not in known]
        if missing and not (dimmed or unlatched):
            yield rule, f"add {'channels' if missing[1:] else 'a channel'} on {listed(missing)}"
        elif lacking := [pin for pin in pins if pin in gaps]:
            yield rule, f"the file gives no level for {listed(lacking)} while other wires move"


def _by_bus(replays: Sequence[Replay]) -> Iterator[tuple[str, str]]:
    rules = [rule for rule, pins in _pins_needed(replays[0].part).items() if "SCL" in pins]
    for replay in replays:
        first_ns = min((frame.time_ns for frame in replay.bus.frames), default=math.inf)
        from_ns = min(first_ns, replay.stretch.begin_ns + _CUT_TRANSFER_NS)
        for time_ns in [each for each in replay.bus.lost if each >= from_ns][:1]:
            remedy = "sample at a higher rate" if replay.misses_bits else LOOK_AT_THE_BUS
            reason = f"the bus cannot be decoded at {span(time_ns)}: {remedy}"
            yield from ((rule, reason) for rule in rules)
        if replay.untimed:
            yield "bus-timing", replay.untimed
    if not any(each.address == ADDRESS for replay in replays for each in replay.transfers):
        yield from ((rule, f"no transfer goes to 0x{ADDRESS:02x}") for rule in rules)


def _by_meters(recorder: Recorder) -> Iterator[tuple[str, str]]:
    for pin, meter in recorder.meters.items():
        if pin in recorder.probes.inverted:
            continue  # its volts are another wire's
        if pin in recorder.off_scale:
            reason = f"{pin} goes off the scale: record it with more volts per division"
        elif isinstance(meter, LogicMeter) and meter.too_few_highs:
            reason = f"{pin} is high in too few samples to give its level: record more of it"
        else:
            continue
        yield "voltage-range", reason
        if pin == "VBAT":
            yield "supply-first", reason


def _by_rate(recorder: Recorder) -> Iterator[tuple[str, str]]:
    sample_ns = recorder.sample_ns
    if not can_show(sample_ns, least_pulse_ns(recorder)):
        rules = ("pulse-too-short", "pwm-frequency", *misled_rules(recorder))
        yield from ((rule, too_slow(sample_ns, "it", PWM_RATE_HZ)) for rule in rules)
    if not can_show(sample_ns, SECOND / HIGHEST_BUS_HZ):
        yield "bus-too-fast", too_slow(sample_ns, "it", BUS_RATE_HZ)


def _by_values(replays: Sequence[Replay], given: Collection[str]) -> Iterator[tuple[str, str]]:
    if "supply" not in given:
        yield "voltage-range", "add a channel in volts on VBAT, or give --vbat"
    board = replays[0].board
    # VBAT is followed only as it passes the levels that matter with the given --logic.
    for pin in board.part.pins if board.vbat_error else ():
        if (volts := board.high_volts(pin)) > board.logic_volts:
            yield "supply-first", f"{pin} is high at about {volts:g} V: give that as --logic"
    if "riset" not in given:
        yield "over-current", "no wire shows the ISET resistor: give --riset"
    length_ns = sum(each.stretch.end_ns - each.stretch.begin_ns for each in replays)
    pwms = (signal.wave.pulsing for each in replays for signal in each.signals)
    if length_ns < TRAIN_RISES * LONGEST_PERIOD_NS and not any(pwms):
        yield (
            "pwm-frequency",
            "the capture is too short to show a slow PWM: record a second or more",
        )


def _by_rise(replays: Sequence[Replay]) -> Iterator[tuple[str, str]]:
    """Under a tied enable, VBAT's rise must be seen, in volts and from end to end."""
    least_ns = LEAST_RISE_US * US
    for replay in replays:
        board, vbat = replay.board, replay.wires.get("VBAT")
        tied_high = {pin for pin, level in board.straps.items() if level}
        if vbat is None or not board.part.converts_with(tied_high):
            continue
        timed = [each.time_ns for each in replay.events if _ends_a_rise(each)]
        last_ns = vbat.rises.max(initial=replay.stretch.begin_ns)
        cut = len(vbat.rises) and replay.stretch.end_ns - last_ns < 2 * least_ns
        if not board.vbat_error:
            yield "supply-first", "a tied enable needs VBAT to rise slowly: record VBAT in volts"
        elif vbat.first:
            yield "supply-first", f"VBAT came on {_EARLIER}"
        elif not can_show(board.vbat_sample_ns, least_ns):
            yield "supply-first", too_slow(board.vbat_sample_ns, "VBAT's rise", PWM_RATE_HZ)
        elif cut and not any(time_ns >= last_ns for time_ns in timed):
            yield "supply-first", "VBAT's samples end as it rises: record for longer"


def _ends_a_rise(event: Event) -> bool:
    return isinstance(event, Supply) and event.rise_ns is not None


def _by_beginning(replay: Replay) -> Iterator[tuple[str, str]]:
    """What happened before the capture is unknown."""
    up = {pin for pin, wave in replay.first.items() if wave.duty}
    if "VBAT" in up and len(up) > 1:
        yield "supply-first", f"VBAT came on {_EARLIER}"
    if replay.running:
        yield "pwm-before-enable", f"the PWM on {listed(replay.running)} started {_EARLIER}"

    model = replay.circuit.model
    if not isinstance(model, Pump) or ("VBAT" in replay.first and "VBAT" not in up):
        return
    inherited = ("current-undefined", "pump-overload")
    if "EN" in up:
        yield from ((rule, f"EN rose {_EARLIER}") for rule in ("bus-too-soon", *inherited))
    elif "EN" in replay.board.unknown:
        yield from ((rule, "add a channel on EN, and record its rise") for rule in inherited)
    elif replay.board.straps.get("EN"):
        reason = "EN is tied high: add a channel on VBAT, and record it coming on"
        yield from ((rule, reason) for rule in ("bus-too-soon", *inherited))
    if LEDPWRCNT in model.unknown and any(each.address == ADDRESS for each in replay.transfers):
        yield from (
            (rule, f"LEDPWRCNT was set {_EARLIER}") for rule in (*inherited, "pump-capacitors")
        )
