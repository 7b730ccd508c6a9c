"""What is said beside a verdict: what was filtered, assumed or not understood."""

from collections.abc import Iterator, Sequence

from ..events import HIGH, LOW, SECOND, Finding, span
from .analog import LogicMeter
from .recorder import Recorder
from .replay import Replay
from .unchecked import listed

_OTHER_LEVEL = 0.2  # how far a channel's high level may be from --logic without a word


def spike_findings(replays: Sequence[Replay]) -> list[Finding]:
    findings: dict[str, Finding] = {}
    for pin, times in (item for replay in replays for item in replay.spikes.items()):
        message = (
            f"{pin} has a spike or bounce, which was filtered out before judging. "
            "Look at it with an oscilloscope, or shorten the probe's ground lead."
        )
        if len(times):
            first = Finding("spike", int(times[0]) / SECOND, 0, message)
            findings.setdefault(pin, first).count += len(times)
    return list(findings.values())


def heading(recorder: Recorder) -> str:
    period_ns = recorder.period_ns
    sample = f"{period_ns:.4g} ns" if period_ns < 1000 else span(period_ns)
    return (
        f"{recorder.probes.part.name}, {span(recorder.end_ns - recorder.begin_ns)} of capture, "
        f"timed to {sample}; times from {recorder.source}\n{recorder.probes}"
    )


def notes(recorder: Recorder, replays: Sequence[Replay], findings: list[Finding]) -> Iterator[str]:
    yield from recorder.notes
    yield from _levels(recorder, replays[0].board.logic_volts)
    for pin in recorder.probes.overruled:
        yield f"{pin} is taken as tied, so the file's channel of that name was not read."
    yield from _gaps(recorder, replays)
    yield from _bus(replays)
    yield from _assumptions(replays[-1], {finding.rule for finding in findings})


def _gaps(recorder: Recorder, replays: Sequence[Replay]) -> Iterator[str]:
    by_cause: dict[str, list[str]] = {}
    for pin in recorder.probes.index:
        if any(pin not in each.stretch.wires for each in replays) and pin not in recorder.unread:
            by_cause.setdefault(recorder.gap_cause(pin), []).append(pin)
    for cause, pins in by_cause.items():
        yield (
            f"The file gives no level ({cause}) for {listed(pins)} at times. Nothing is known of "
            "those times, and judging starts afresh after each."
        )


def _bus(replays: Sequence[Replay]) -> Iterator[str]:
    if lost := [time_ns for replay in replays for time_ns in replay.bus.lost]:
        too_slow = any(replay.misses_bits for replay in replays)
        yield (
            f"Clock pulses that make no whole transfer were left out, in {len(lost)} "
            f"place{'s' * (len(lost) > 1)}, first at {span(lost[0])}. The capture began within a "
            f"transfer, or {'its rate is too low' if too_slow else 'the bus is disturbed'}."
        )
    odd = {frame.address for replay in replays for frame in replay.bus.frames if frame.odd}
    if odd:
        addresses = listed([f"0x{address:02x}" for address in sorted(odd)])
        yield f"Some transfers to {addresses} make no whole bytes. They are another device's."


def _levels(recorder: Recorder, logic_volts: float) -> Iterator[str]:
    if signed := sorted(recorder.off_scale - recorder.unread.keys()):
        yield f"Only their sign was used, to find the edges of {listed(signed)}."
    for pin, meter in recorder.meters.items():
        volts = meter.high_volts if isinstance(meter, LogicMeter) else None
        if volts and abs(volts / logic_volts - 1) > _OTHER_LEVEL:
            yield (
                f"{pin} is high at about {volts:.1f} V, and was cut at {logic_volts / 2:g} V. "
                "If that is its high level, give it as --logic."
            )


def _assumptions(replay: Replay, broken: set[str]) -> Iterator[str]:
    board = replay.board
    assumed = [
        f"{pin} as {'high' if board.straps[pin] else 'low'}"
        for pin in board.part.pins
        if pin in board.unknown and pin != "FAILSEL"
    ]
    if assumed:
        yield f"The LED currents take {listed(assumed)}, which the capture does not show."
    if "current-undefined" in broken and replay.first.get("VBAT") != LOW:
        yield "Currents that were written before the capture are not trusted once EN has been low."
    for pin in board.part.pins if broken & {"supply-first", "soft-start-skipped"} else ():
        if replay.first.get(pin) == HIGH and not len(replay.wires[pin].edges):
            yield f"{pin} never moves. If it is tied, say so with --wire {pin}=high."
