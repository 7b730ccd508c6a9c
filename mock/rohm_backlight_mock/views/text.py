"""A timeline as text."""

from collections.abc import Sequence

from ..events import MS, Event, Fault, Signal, Violation

_PAUSE_NS = 100 * MS  # a gap this long ends a run of events
_RUN_ENDS = 6  # events kept at each end of a long run, such as a fade
_REPORT_ENDS = 60  # lines kept at each end of a long report


def format_events(events: Sequence[Event], full: bool) -> str:
    shown: Sequence[Event | int] = events if full else _shorten(events)
    lines = [event.line for event in shown if isinstance(event, Event) and event.line]
    width = max(map(len, lines), default=-2) + 2
    return "\n".join(_format(event, width) for event in shown)


def _format(event: Event | int, width: int) -> str:
    if isinstance(event, int):
        return f"{'':>15}  {'':<{width}}... {event} more events"
    mark = "VIOLATION " if isinstance(event, Violation) else ""
    return f"{event.time_ns / MS:>12.3f} ms  {event.line or '':<{width}}{mark}{event}"


def _shorten(events: Sequence[Event]) -> list[Event | int]:
    """Put a count in place of the middle of each long run."""
    shown: list[Event | int] = []
    run: list[Event | int] = []
    last_ns = 0
    for event in events:
        by_pin = isinstance(event, Signal) and not event.by_timer
        if by_pin or isinstance(event, Violation | Fault) or event.time_ns - last_ns >= _PAUSE_NS:
            shown += _ends(run, _RUN_ENDS)
            run = []
        run.append(event)
        last_ns = event.time_ns
    return _ends(shown + _ends(run, _RUN_ENDS), _REPORT_ENDS)


def _ends(items: list[Event | int], keep: int) -> list[Event | int]:
    middle = items[keep:-keep]
    if len(middle) < 3:
        return items
    count = sum(item if isinstance(item, int) else 1 for item in middle)
    return [*items[:keep], count, *items[-keep:]]
