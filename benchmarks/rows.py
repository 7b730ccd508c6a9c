"""What a benchmark gives."""

# A figure's name, ours, the peer's, and whether it meets its target (None: it has none).
Row = tuple[str, str, str, bool | None]
