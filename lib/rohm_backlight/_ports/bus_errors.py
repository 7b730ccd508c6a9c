"""What an error on a BD1606MVV's bus is likely to mean. The first such error loads this."""

_EIO = 5
_EBUSY = 16
_ETIMEDOUT = (110, 116)  # it differs between platforms


def explain(error: Exception) -> OSError:
    """Give a bus error its likely cause. It keeps its errno, or else its own words."""
    # A small build's OSError has its number only in `args`.
    errno = getattr(error, "errno", error.args[0] if error.args else None)
    if errno == _EBUSY:
        cause = "other code holds the bus lock, or a kernel driver the address"
    elif errno in _ETIMEDOUT:
        cause = "timeout; check the pull-ups on SDA and SCL"
    else:
        cause = "no answer; check its supply, EN, SDA and SCL"
    if not isinstance(errno, int):
        errno, cause = _EIO, "%s (%s)" % (cause, error)
    return OSError(errno, "BD1606MVV at 0x66: " + cause)
