"""A display's everyday calls, with only what the smallest builds have. Prints what each reads."""

import sys

import quiet

clock = quiet.use_virtual_clock()

from rohm_backlight import BD1606MVV, BD6581GU, BD6586MUV, BD6592MUV  # noqa: E402
from rohm_backlight.analog import AnalogDimmer  # noqa: E402
from rohm_backlight.curves import cie1931, gamma  # noqa: E402
from rohm_backlight.effects import blink, pulse  # noqa: E402


class PWMOut:
    frequency = 10_000
    duty_cycle = 0


class DeadBus(quiet.Bus):
    def writeto(self, address, buffer):
        raise OSError(116)


def run(fade, step_ms):
    while fade.update():
        clock.advance(step_ms)


def use(light):
    light.brightness = 0.8
    fade = light.start_fade(0, 2)
    clock.advance(1900)
    fade.update()
    light.on()
    readings = [light.brightness]
    run(blink(light, count=2), 100)
    run(pulse(light, seconds=0.01, count=100_000_000), 400_000_000)  # days late
    light.toggle()
    readings.append(light.on_brightness)
    run(light.start_fade(1, 86_400), 10_000_000)
    light.current_ma = 10
    light.off()
    print(repr(light), readings == [0.8, 0.8])


def misses(light, counts):
    """The counts of equal steps that do not reach full, or do not come back to dark."""
    missed = []
    for count in counts:
        for sign, end in ((1, 65535), (-1, 0)):
            for _ in range(count):
                light.brightness += sign / count
            if light.brightness_u16 != end:
                missed.append(sign * count)
                light.brightness_u16 = end
    return missed


for options in ({}, {"curve": cie1931, "stretch": True}, {"curve": gamma(2.2)}):
    pin, dimmer = quiet.Pin, AnalogDimmer(quiet.Dac(), 0.75, bits=16)
    use(BD1606MVV(quiet.Bus(), reset=False, **options))
    use(BD6581GU(rstb=pin(), pwmpow=quiet.Pwm(95), latch_faults=True, supply=pin(), **options))
    use(BD6586MUV(en1=pin(), pwm=PWMOut(), **options))
    use(BD6592MUV(analog=dimmer, **options))
try:
    BD1606MVV(DeadBus())
except OSError as error:
    print(*error.args)
every_count = "all" in sys.argv
print(misses(BD1606MVV(quiet.Bus()), range(1, 1001) if every_count else (3, 60, 100, 255, 1000)))
