"""A board's built-in objects take no new attributes, so a slip such as `pin.value = 1` raises."""

from ..clock import SESSION


class Sealed:
    """A test may still put a double in place of a method, and a subclass has its own attributes."""

    _IS_PLAIN_PYTHON = False

    def __setattr__(self, name: str, value: object) -> None:
        kind = type(self)
        if (
            type(getattr(kind, name, None)) is property
            or name[0] == "_"
            or self._IS_PLAIN_PYTHON
            or not kind.__module__.startswith(f"{__package__}.")
            or (callable(value) and not SESSION.clock.firmware_is_running())
        ):
            return object.__setattr__(self, name, value)
        hint = f": it is a method, so call {name}(...)" * callable(getattr(kind, name, None))
        raise AttributeError(f"a {kind.__name__} has no attribute {name!r} to set{hint}")
