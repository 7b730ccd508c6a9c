"""Builds and lights the chip that the argument names. Prints its heap, then what it loaded."""

import gc
import sys

import quiet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

memory: "Any" = gc


def used() -> int:
    gc.collect()
    return int(memory.mem_alloc())


part = sys.argv[1]
bus, pin, pwm = quiet.Bus(), quiet.Pin(), quiet.Pwm()
known = set(sys.modules)
before = used()
driver = getattr(__import__("adafruit_aw9523" if part == "AW9523" else "rohm_backlight"), part)
imported = used()
if part == "AW9523":
    light = driver(bus)
elif part == "BD1606MVV":
    light = driver(bus, enable=pin)
else:
    light = driver(en1=pin, pwm=pwm) if part == "BD6586MUV" else driver(rstb=pin, pwmdrv=pwm)
if part != "AW9523":
    light.brightness = 0.5
print(imported - before, used() - before)
for name in set(sys.modules) - known:
    print(getattr(sys.modules[name], "__file__", ""))
