"""The one error of a file that cannot be used, and the limits past which none can."""

# Five minutes of eight channels at 24 MHz, and a quarter of an hour of 10 kHz PWM.
MOST_BYTES = 8 * 10**9
MOST_EDGES = 20_000_000
# Transfers, and edges that belong to no PWM. Each of these goes through every rule.
MOST_EVENTS = 200_000
CHOOSE_A_WINDOW = "Choose a part of it with --start and --stop"


class CaptureError(ValueError):
    """A capture cannot be read or judged. The message is one line, and gives the cause."""


def quoted(text: str) -> str:
    """Text from a file, made fit for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def printable(text: str) -> str:
    """A name from a file, on one line, and with whatever could drive a terminal escaped."""
    text = " ".join(text.split())
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def limit_size(size: int) -> None:
    if size > MOST_BYTES:
        raise CaptureError(
            f"it holds {size / 1e9:.1f} GB of samples, and the limit is {MOST_BYTES / 1e9:g} GB. "
            "Record for less time, or at a lower rate"
        )


def limit_events(count: int) -> None:
    if count > MOST_EVENTS:
        raise CaptureError(
            f"it has over {MOST_EVENTS:,} transfers, or edges that are part of no PWM, which is "
            f"the limit. {CHOOSE_A_WINDOW}"
        )
