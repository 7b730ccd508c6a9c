"""BD6583MUV-A on a battery: the PWM goes to PWMPOW, so the converter rests between pulses.

At 2.5% duty, the datasheet gives 93% efficiency this way and 70% on PWMDRV.

Circuit: that of first_light_six_channel.py, on three lithium-ion cells in series, so VBAT is
9 to 12.6 V. Fewer cells need other parts, which `rohm-backlight design` gives.
"""

import time

import wiring
from rohm_backlight import BD6583MUV

with BD6583MUV(
    rstb=wiring.pin("RSTB"), pwmdrv=wiring.pin("PWMDRV"), pwmpow=wiring.pwm("PWMPOW")
) as light:
    light.current_ma = 0.5
    time.sleep(2)
    light.off()  # RSTB falls, and the chip takes microamps
    time.sleep(1)
    light.on()  # with a soft start
    time.sleep(2)
