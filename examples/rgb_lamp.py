"""BD1606MVV: an RGB lamp, with red on pair A, green on B and blue on C.

Circuit: that of first_light_bd1606mvv.py. The LEDs share their anode, on the pump's output,
and take from 1.8 V (red) to 3.4 V (blue).
"""

import time

import wiring
from rohm_backlight import BD1606MVV
from rohm_backlight.curves import gamma

COLOURS = ((1, 0, 0), (1, 0.6, 0), (0, 1, 0.3), (0.3, 0, 1))

with BD1606MVV(wiring.i2c(), enable=wiring.pin("EN"), curve=gamma(2.2)) as lamp:
    for red, green, blue in COLOURS:
        fades = [lamp.a.start_fade(red, 1), lamp.b.start_fade(green, 1), lamp.c.start_fade(blue, 1)]
        while [fade for fade in fades if fade.update()]:
            time.sleep(0.01)

    lamp.off()
    time.sleep(0.5)
    lamp.on()  # the last colour returns
    time.sleep(1)
