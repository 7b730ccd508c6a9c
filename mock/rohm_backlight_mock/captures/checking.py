"""`check`: from a file to its verdict."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..events import SECOND, Supply, group_violations, kind_of
from ..facts import find_part, number
from ..facts.names import choose_several
from ..facts.parts import ADDRESS
from ..models.board import Board, described_board
from ..rules import CAPTURE_RULES, RULES
from .analog import SCOPE_ERROR, SupplyMeter
from .errors import CaptureError, limit_events
from .notes import heading, notes, spike_findings
from .pins import measure
from .probes import BUS, Probes
from .readers import read
from .readers.rates import LATEST_NS
from .recorder import Recorder
from .replay import Replay
from .result import BusTransfer, Verdict
from .sampling import can_show, rate, too_slow
from .unchecked import (
    BUS_RATE_HZ,
    LOOK_AT_THE_BUS,
    PWM_RATE_HZ,
    find_unchecked,
    least_pulse_ns,
    misled_rules,
)

_READING = 0.8  # about its share of the time


def check(
    path: str | PathLike[str],
    part: str,
    wires: Mapping[str, object] | None = None,
    *,
    sample_rate: float | None = None,
    start: float | None = None,
    stop: float | None = None,
    allow: Iterable[str] = (),
    logic_volts: float = 3.3,
    vbat_volts: float | None = None,
    riset_ohms: float | None = None,
    risetl_ohms: float | None = None,
    capacitor_uf: float = 1,
    en_clears: bool = False,
    strings: int | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Verdict:
    """Judge a sigrok .sr, a VCD or a CSV. A file that cannot be used raises `CaptureError`.

    :param wires: each chip pin's channel, or "high" or "low" if it is tied. A channel that is
        named after a pin, or SCL or SDA, needs no entry. Any other pin is unknown.
    :param sample_rate: in hertz, in place of the file's own
    :param start: with `stop`, the part to judge, in seconds on the file's time axis
    :param logic_volts: the pins' high level. A channel in volts is cut at half of it.
    :param progress: is called with the fraction done

    The other arguments are as for a `Bench`.
    """
    chip = find_part(part)
    probes = Probes(chip, wires or {})
    allowed = choose_several("rule", allow, (*RULES, *CAPTURE_RULES))
    board = described_board(
        chip,
        straps={},
        riset_ohms=_optional("riset_ohms", riset_ohms, 1, 1e9) or 24_000,
        # A supply that is not known is taken to be one that breaks no rule.
        vbat_volts=chip.most_vbat if vbat_volts is None else number("vbat_volts", vbat_volts, 0),
        risetl_ohms=risetl_ohms,
        capacitor_uf=capacitor_uf,
        logic_volts=logic_volts,
        en_clears=en_clears,
        strings=strings,
    )
    window_ns = _window_ns(start, stop)
    recorder = Recorder(probes, logic_volts, *window_ns, lambda done: progress(done * _READING))
    try:
        read(Path(path), recorder, _optional("sample_rate", sample_rate, 1, 1e12))
        replays = _replay(recorder, board, allowed.union(misled_rules(recorder)), progress)
    except CaptureError as error:
        raise CaptureError(f"{path}: {error}") from error.__cause__
    except OSError as error:
        raise CaptureError(f"{path}: {error.strerror or error}") from error

    given = {"riset"} if riset_ohms else set()
    if vbat_volts is not None or isinstance(recorder.meters.get("VBAT"), SupplyMeter):
        given.add("supply")
    return _verdict(recorder, replays, given, allowed)


def _optional(name: str, value: float | None, low: float, high: float) -> float | None:
    return None if value is None else number(name, value, low, high)


def _window_ns(start: float | None, stop: float | None) -> tuple[int, int]:
    latest = LATEST_NS / SECOND
    start = -latest if start is None else number("start", start, -latest, latest)
    stop = latest if stop is None else number("stop", stop, -latest, latest)
    if start >= stop:
        raise ValueError("start must come before stop")
    return round(start * SECOND), round(stop * SECOND)


def _replay(
    recorder: Recorder, board: Board, allowed: set[str], progress: Callable[[float], None]
) -> list[Replay]:
    board.straps = {pin: level for pin, level in recorder.probes.ties.items() if pin != "VBAT"}
    board.sample_ns, board.vbat_sample_ns = recorder.sample_ns, recorder.vbat_sample_ns
    board.sketched_bus = recorder.sketched_bus
    supply: list[Supply] = []
    for pin, meter in recorder.meters.items():
        if isinstance(meter, SupplyMeter):
            if pin not in recorder.unread:
                supply, board.vbat_error = meter.steps(), SCOPE_ERROR
        elif meter.high_volts and pin not in recorder.probes.inverted:  # or it is another wire's
            board.measured_volts[pin] = round(meter.high_volts, 1)

    def show(time_ns: int) -> None:
        played = (time_ns - recorder.begin_ns) / (recorder.end_ns - recorder.begin_ns + 1)
        progress(_READING + (1 - _READING) * played)

    replays, events = list[Replay](), 0
    for stretch in recorder.stretches():
        replay = Replay(stretch, board, supply, allowed)
        events += len(replay.events)
        limit_events(events)
        replay.play("other levels are known from here" if replays else "the capture begins", show)
        replays.append(replay)
    return replays


def _verdict(
    recorder: Recorder, replays: Sequence[Replay], given: set[str], allowed: set[str]
) -> Verdict:
    probes, circuits = recorder.probes, [replay.circuit for replay in replays]
    broken = [each for circuit in circuits for each in circuit.violations]
    close = [each for circuit in circuits for each in circuit.uncertain]
    violations, sure = group_violations(broken), set(map(kind_of, broken))
    uncertain = group_violations(each for each in close if kind_of(each) not in sure)
    uncertain += spike_findings(replays) if "spike" not in allowed else []
    settled = allowed | {finding.rule for finding in violations}
    never_known = frozenset.intersection(*(replay.board.unknown for replay in replays))
    return Verdict(
        violations=violations,
        uncertain=sorted(uncertain, key=lambda finding: finding.time_s),
        unchecked=[
            each for each in find_unchecked(recorder, replays, given) if each.rule not in settled
        ],
        not_judged=None if violations else _why_not_judged(recorder, replays),
        pins={
            pin: measure(pin, replays) for pin in probes.pins if pin in probes.index.keys() - BUS
        },
        transfers=[
            BusTransfer(
                each.time_ns / SECOND, each.address, each.read, each.data.hex(), each.acknowledged
            )
            for replay in replays
            for each in replay.bus.frames
        ],
        led_ma=circuits[-1].model.led_ma(settled=False),
        heading=heading(recorder),
        notes=list(notes(recorder, replays, violations)),
        timeline=[event for replay in replays for event in replay.timeline],
        _board=replace(replays[-1].board, begin_ns=recorder.begin_ns, unknown=never_known),
    )


def _why_not_judged(recorder: Recorder, replays: Sequence[Replay]) -> str | None:
    probes, part = recorder.probes, recorder.probes.part
    for reason in recorder.unread.values():
        return reason
    if not can_show(recorder.sample_ns, least_pulse_ns(recorder)):
        return too_slow(recorder.sample_ns, "a PWM", PWM_RATE_HZ)
    moved = {pin for replay in replays for signal in replay.signals for pin in signal.pins}
    wanted = BUS if part.has_bus else part.pins
    probed = [pin for pin in wanted if pin in probes.index]
    lost = sum(len(replay.bus.lost) for replay in replays)
    whole = sum(not frame.garbled for replay in replays for frame in replay.bus.frames)
    faster = f"Sample at {rate(BUS_RATE_HZ)} or more" * any(each.misses_bits for each in replays)
    if part.has_bus and lost > bool(whole) + whole / 4:
        remedy = f"{faster}, and check --wire" if faster else f"Check --wire, and {LOOK_AT_THE_BUS}"
        return f"the bus cannot be decoded in {lost} place{'s' * (lost > 1)}. {remedy}"
    if not part.has_bus and moved.intersection(part.pins):
        return None
    if any(
        each.address == ADDRESS and not (each.in_scan and each.failure)
        for replay in replays
        for each in replay.transfers
    ):
        return None
    if "VBAT" in moved and moved.intersection(part.pins):
        return None
    if len(probed) < (len(BUS) if part.has_bus else 1):
        pin = next(pin for pin in wanted if pin not in probed)
        return (
            f"no channel is on {' or '.join(pin for pin in wanted if pin not in probed)}. Name "
            f"them, as in --wire {pin}=CHANNEL; the file has {probes.listing()}"
        )
    for pin in probed:
        if not any(pin in replay.stretch.wires for replay in replays):
            return f"the file gives no level ({recorder.gap_cause(pin)}) for {pin}"
    if part.has_bus and faster and not whole:
        return f"no transfer can be seen on the bus. {faster}, and check --wire"
    if part.has_bus:
        return f"no transfer goes to 0x{ADDRESS:02x}. Check --part, and which is SCL and which SDA"
    return (
        f"nothing moves on {' or '.join(probed)}. Check --wire, and --logic for a channel in volts"
    )
