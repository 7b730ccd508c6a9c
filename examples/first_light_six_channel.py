"""BD6583MUV-A: light it, and fade. For a BD6581GU or BD6592MUV, change the name.

Circuit: as drawn in docs/wiring.md, with six strings of eight LEDs. VBAT is 9 to 12.6 V, and is
on before this runs; the control pins take 3.3 V, never VBAT. Another supply needs other parts,
which `rohm-backlight design` gives. 24 kOhm from ISETH to ground sets 20 mA. Dimming on PWMDRV
needs the resistor on ISETL too, or the converter is unstable before the first pulse.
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
