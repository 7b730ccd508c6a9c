"""BD6586MUV: light four strings, and fade out.

Circuit: as drawn in docs/wiring.md, with four strings of four LEDs. VBAT is 3.3 to 5.5 V, never
below the control pins' high level, and is on before this runs. 24 kOhm from ISET to ground
sets 20 mA.
"""

import time

import wiring
from rohm_backlight import BD6586MUV

with BD6586MUV(en1=wiring.pin("EN1"), en2=wiring.pin("EN2"), pwm=wiring.pwm("PWM")) as light:
    light.brightness = 0.5
    time.sleep(1)
    light.fade_to(0, 1)
