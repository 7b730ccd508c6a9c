"""BD1606MVV: light all six LEDs, dim them, and fade out.

Circuit: as drawn in docs/wiring.md. VIN is 3.3 to 5.5 V, and is on before this runs. The bus
interface runs from EN, so SDA and SCL are pulled up to the 3.3 V that EN gets, not to VIN.
"""

import time

import wiring
from rohm_backlight import BD1606MVV

with BD1606MVV(wiring.i2c(), enable=wiring.pin("EN")) as light:
    light.current_ma = 10
    time.sleep(1)
    light.brightness = 0.1
    print("Each LED takes", light.current_ma, "mA")
    time.sleep(1)
    light.fade_to(0, 0.5)
