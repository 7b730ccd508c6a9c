"""Drivers for ROHM's white-LED backlight chips.

Each driver is imported when it is first named, so a board loads only its own.
"""

# Two drivers with a module each, then the three that share one.
__all__ = ("BD1606MVV", "BD6586MUV", "BD6581GU", "BD6583MUV", "BD6592MUV")  # noqa: RUF022


def __getattr__(name: str) -> object:
    if name in __all__[:2]:
        module = "_" + name.lower()
    elif name in __all__:
        module = "_six_channel"
    elif name in ("analog", "curves"):
        # MicroPython asks here first for `from rohm_backlight import curves`.
        module = name
    else:
        raise AttributeError(name)
    loaded = __import__(__name__ + "." + module, None, None, __all__)
    return loaded if module == name else getattr(loaded, name)
