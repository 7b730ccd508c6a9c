"""Explains a BD1606MVV's bus errors. It loads with the first of them."""


def explain(error: OSError) -> OSError:
    """Give a bus error its likely cause, and keep its errno."""
    if error.errno == 16:  # EBUSY
        cause = "other code holds the bus lock, or a kernel driver the address"
    elif error.errno in (110, 116):  # ETIMEDOUT
        cause = "timeout; check the pull-ups on SDA and SCL"
    else:
        cause = "no answer; check its supply, EN, SDA and SCL"
    return OSError(error.errno, "BD1606MVV at 0x66: " + cause)
