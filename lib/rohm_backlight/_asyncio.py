"""The coroutines. They stand apart, since some small builds cannot compile `async def`."""

import asyncio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_PAUSE_SECONDS = 0.005


async def wait(fade: "t.Fade") -> None:
    try:
        while fade.update():
            await asyncio.sleep(_PAUSE_SECONDS)
    except asyncio.CancelledError:
        fade.cancel()
        raise
    finally:
        fade._broken_off = True


async def fade_to(
    ramp: "type[t.Ramp]", light: "t.Light", brightness: float, seconds: float
) -> None:
    """Does the work of `start_fade()` itself, as one call more would not fit a thread's stack."""
    await wait(ramp(light, brightness, seconds).start())
