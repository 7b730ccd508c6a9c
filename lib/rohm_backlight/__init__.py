"""Drivers for ROHM's white-LED backlight chips.

Each name is imported when it is first used, so a board loads only its own driver.
"""

__version__ = "0.2.0"
__all__ = ("BD1606MVV", "BD6581GU", "BD6583MUV", "BD6586MUV", "BD6592MUV", "Fade", "Light")


def __getattr__(name: str) -> object:
    # MicroPython asks here first for `from rohm_backlight import curves`.
    if name in ("analog", "curves", "effects"):
        module = name
    elif name in ("BD6581GU", "BD6583MUV", "BD6592MUV"):
        module = "_six_channel"
    elif name in __all__:  # each of the rest has a module of its name, as Fade has _fade.py
        module = "_" + name.lower()
    else:
        raise AttributeError(name)
    loaded = __import__(__name__ + "." + module, None, None, __all__)
    return loaded if module == name else getattr(loaded, name)
