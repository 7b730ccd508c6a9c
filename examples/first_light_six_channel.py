"""BD6583MUV-A: light it, and fade. For a BD6581GU or BD6592MUV, change the name.

Circuit: 24 kOhm from ISETH to ground, for 20 mA, and FAILSEL to ground. Dimming on PWMDRV also
needs 6.2 to 560 kOhm from ISETL to ground, or the converter is unstable before the first pulse.
VBAT is 3.3 to 22 V, and is on before this runs; the control pins take 3.3 V, never VBAT.
"""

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
