"""Wrong on purpose: dims while RSTB is low, since the driver is told that RSTB is tied high."""

import time

import wiring
from rohm_backlight import BD6583MUV

with BD6583MUV(rstb=None, pwmpow=wiring.pin("PWMPOW"), pwmdrv=wiring.pwm("PWMDRV")) as light:
    light.brightness = 0.5
    time.sleep(0.1)
