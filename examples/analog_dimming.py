"""BD6583MUV-A dimmed by a DAC: a steady current, so no flicker for a camera to see.

Circuit: that of first_light_six_channel.py, but ISETH has 470 kOhm to ground and 24 kOhm
to the DAC, as docs/wiring.md draws. Chips differ, so each current may be off by 3.5 mA.
"""

import time

import wiring
from rohm_backlight import BD6583MUV

with BD6583MUV(
    rstb=wiring.pin("RSTB"),
    pwmpow=wiring.pin("PWMPOW"),
    pwmdrv=wiring.pin("PWMDRV"),
    analog=wiring.analog(),
) as light:
    print("From", light.min_current_ma, "to", light.max_current_ma, "mA")
    light.current_ma = 7.7
    time.sleep(1)
    light.fade_to(1, 1)
