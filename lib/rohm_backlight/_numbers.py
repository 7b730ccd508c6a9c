"""Checks the caller's numbers, and turns them into the ints that the drivers work in."""

# The MicroPython and CircuitPython compilers inline `NAME = const(5)`. CPython needs the name.
const = int

_FULL = const(65535)


def check_number(name: str, value: object, low: float, high: float) -> float:
    """Return `value` as an int or a float, or raise unless it is from `low` to `high`."""
    number = _built_in(value)
    if number is not None and low <= number <= high:
        return number
    error = TypeError if number is None else ValueError
    raise error("%s must be a number from %s to %s, not %r" % (name, low, high, value))


def check_int(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int, or raise unless it is a whole one from `low` to `high`."""
    number = _built_in(value)
    if isinstance(number, int) and low <= number <= high:
        return number
    error = ValueError if isinstance(number, int) else TypeError
    raise error("%s must be an int from %s to %s, not %r" % (name, low, high, value))


def to_u16(name: str, value: object, full: float) -> int:
    """Check a value from 0 to `full`, and scale it to 0..65535. Only 0 gives 0."""
    number = _built_in(value)
    # A sum of small steps may pass either end by a rounding error. Under a count is forgiven.
    if not (isinstance(number, float) and -1 < number / full * _FULL < _FULL + 1):
        number = check_number(name, value, 0, full)
    if number <= 0:
        return 0
    return max(1, min(int(number / full * _FULL + 0.5), _FULL))


def _built_in(value: object) -> "float | None":
    """Return any real number as an int or a float, and None for anything else."""
    if type(value) is int or type(value) is float:
        return value
    from ._ports.cpython import other_number

    return other_number(value)
