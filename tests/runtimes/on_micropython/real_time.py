"""The three fades, and a scheduled callback, on the interpreter's own clock and asyncio."""

import asyncio
import sys

import micropython
from machine import I2C, Pin

from rohm_backlight import BD1606MVV


async def main():
    with BD1606MVV(I2C(), enable=Pin("EN")) as light:
        light.a.fade_to(0.25, 0.05)
        fade = light.b.start_fade(0.5, 0.05)
        while fade.update():
            pass
        print("=", light.a.current_ma, light.b.current_ma)

        asyncio.create_task(light.c.fade_to_async(0.1, 0.03))  # noqa: RUF006
        await light.a.fade_to_async(1, 0.05)
        await asyncio.sleep(0.05)
        print("=", light.a.current_ma, light.c.current_ma)

        task = asyncio.create_task(light.fade_to_async(0, 3600))
        await asyncio.sleep(0.02)
        task.cancel()
        await asyncio.sleep(0.02)
        print("=", light.a.current_ma, light.b.current_ma, light.c.current_ma)

        if hasattr(micropython, "schedule"):
            # This is how a soft timer's or pin's callback runs.
            fade, running = light.start_fade(0.75, 0.05), [True]
            while running[-1]:
                micropython.schedule(lambda _: running.append(fade.update()), None)
                await asyncio.sleep(0.002)
            print("scheduled", light.current_ma)


if sys.platform != "webassembly":
    asyncio.run(main())
