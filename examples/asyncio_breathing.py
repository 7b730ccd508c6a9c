"""BD1606MVV: two pairs breathe at their own pace under asyncio.

Circuit: that of first_light_bd1606mvv.py.
CircuitPython needs its library first: `circup install asyncio`.
"""

import asyncio

import wiring
from rohm_backlight import BD1606MVV

light = BD1606MVV(wiring.i2c(), enable=wiring.pin("EN"))


async def quick() -> None:
    for _ in range(3):
        await light.a.fade_to_async(1, 0.25)
        await light.a.fade_to_async(0.1, 0.25)


async def slow() -> None:
    await light.b.fade_to_async(1, 0.75)
    await light.b.fade_to_async(0, 0.75)


async def main() -> None:
    with light:
        await asyncio.gather(quick(), slow())


asyncio.run(main())
