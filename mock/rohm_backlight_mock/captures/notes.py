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
        f"timed to {sample}\n{recorder.probes}"
    )


def notes(recorder: Recorder, replays: Sequence[Replay], findings: list[Finding]) -> Iterator[str]:
    yield from recorder.notes
    yield from _levels(recorder, replays[0].board.logic_volts)
    for pin in recorder.probes.overruled:
        yield f"{pin} is taken as tied, so the file's channel of that name was not read."
    gaps = [
        pin
        for pin in recorder.probes.index
        if any(pin not in replay.stretch.wires for replay in replays) and pin not in recorder.missed
    ]
    if gaps:
        yield (
            f"The file gives no level (x or z) for {listed(gaps)} at times. Nothing is known of "
            "those times, and judging starts afresh after each."
        )
    if lost := [time_ns for replay in replays for time_ns in replay.bus.lost]:
        yield (
            f"Clock pulses that make no whole transfer were left out, in {len(lost)} "
            f"place{'s' * (len(lost) > 1)}, first at {span(lost[0])}. The capture began within a "
            "transfer, or its rate is too low."
        )
    yield from _assumptions(replays[-1], {finding.rule for finding in findings})


def _levels(recorder: Recorder, logic_volts: float) -> Iterator[str]:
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
