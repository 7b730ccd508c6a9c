"""Wrong on purpose: dims behind the driver's back, to pulses of 7.6 us."""

import time

import wiring
from rohm_backlight import BD6583MUV

DUTY = 100  # of 65535, at 200 Hz

pwm = wiring.pwm("PWMDRV")
with BD6583MUV(rstb=wiring.pin("RSTB"), pwmpow=wiring.pin("PWMPOW"), pwmdrv=pwm) as light:
    light.brightness = 0.5
    time.sleep(0.1)
    if hasattr(pwm, "duty_u16"):
        pwm.duty_u16(DUTY)
    else:
        pwm.duty_cycle = DUTY
    time.sleep(0.1)
