"""BD6583MUV-A: light it, and fade. For a BD6581GU or BD6592MUV, change the name."""

import time

import wiring
from rohm_backlight import BD6583MUV

with BD6583MUV(
    rstb=wiring.pin("RSTB"), pwmpow=wiring.pin("PWMPOW"), pwmdrv=wiring.pwm("PWMDRV")
) as light:
    light.brightness = 0.4
    print("Each string takes", light.current_ma, "mA")
    time.sleep(1)
    light.fade_to(1, 1)
    light.fade_to(0, 1)
