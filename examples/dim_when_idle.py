"""BD6583MUV-A: dim the display after two idle seconds, without blocking the main loop.

Circuit: that of first_light_six_channel.py, with its resistor on ISETL.
"""

import time

import wiring
from rohm_backlight import BD6583MUV
from rohm_backlight.curves import cie1931

TICK_SECONDS = 0.01
IDLE_TICKS = 200


def touched(tick: int) -> bool:
    """Stands in for a button or a touch screen, with a touch every five seconds."""
    return tick % 500 == 0


with BD6583MUV(
    rstb=wiring.pin("RSTB"), pwmpow=wiring.pin("PWMPOW"), pwmdrv=wiring.pwm("PWMDRV"), curve=cie1931
) as light:
    fade = light.start_fade(0, 0)
    last_touch = 0
    for tick in range(900):
        if touched(tick):
            last_touch = tick
            fade = light.start_fade(1, 0.2)  # this ends the fade before it
        elif tick - last_touch == IDLE_TICKS:
            fade = light.start_fade(0.2, 1.5)
        fade.update()
        time.sleep(TICK_SECONDS)
