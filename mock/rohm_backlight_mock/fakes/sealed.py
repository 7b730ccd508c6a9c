"""A board's built-in objects take no new attributes, so a slip such as `pin.value = 1` raises."""

import sys


class Sealed:
    """A subclass has attributes of its own, and a test may still put its doubles in."""

    _IS_PLAIN_PYTHON = False

    def _takes_from_a_test(self, value: object) -> bool:
        return True

    def __setattr__(self, name: str, value: object) -> None:
        kind = type(self)
        if type(getattr(kind, name, None)) is property or name[0] == "_":
            return object.__setattr__(self, name, value)
        is_built_in = kind.__module__.startswith(f"{__package__}.") and not self._IS_PLAIN_PYTHON
        by_firmware = sys._getframe(1).f_builtins.get("__import__") is not __import__  # its own
        if is_built_in and (by_firmware or not self._takes_from_a_test(value)):
            hint = f": it is a method, so call {name}(...)" * callable(getattr(kind, name, None))
            raise AttributeError(f"a {kind.__name__} has no attribute {name!r} to set{hint}")
        object.__setattr__(self, name, value)


class SealedPin(Sealed):
    """On a pin or a PWM, the slip leaves the light as it was. A test's is refused too."""

    def _takes_from_a_test(self, value: object) -> bool:
        return callable(value)
