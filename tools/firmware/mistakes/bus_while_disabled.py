"""Wrong on purpose: tells the driver that EN is tied high, when it is on a GPIO that stays low."""

import wiring
from rohm_backlight import BD1606MVV

with BD1606MVV(wiring.i2c(), enable=None) as light:
    light.on()
