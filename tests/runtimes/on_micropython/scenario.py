"""Uses all of every driver on a virtual clock, and prints each wire event and result."""

import sys


class Clock:
    now_us = 0

    def sleep_us(self, microseconds):
        self.now_us += microseconds

    def ticks_ms(self):
        return (self.now_us // 1000 + 2**30 - 50) % 2**30  # it wraps in the first fades

    async def sleep(self, seconds):
        self.sleep_us(round(seconds * 1e6))


clock = sys.modules["time"] = sys.modules["asyncio"] = Clock()

from machine import DAC, I2C, PWM, Pin  # noqa: E402

from rohm_backlight import *  # noqa: E402, F403
from rohm_backlight import (  # noqa: E402
    BD1606MVV,
    BD6581GU,
    BD6583MUV,
    BD6586MUV,
    BD6592MUV,
    analog,
    curves,
)


def show(light):
    print(
        "=", light.brightness_u16, light.is_on, "%.5f %.3f" % (light.brightness, light.current_ma)
    )


def refused(action):
    try:
        action()
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        print("!", error.args)


def exercise(light):
    print("#", repr(light).split()[0], "%.3f %.3f" % (light.min_current_ma, light.max_current_ma))
    for _ in range(10):
        light.brightness += 0.1
    show(light)
    light.current_ma = 7.3
    light.off()
    light.on()
    show(light)
    light.fade_to(0.505, 0.03)
    fade = light.start_fade(0, 100)
    while fade.update():
        clock.sleep_us(9_000_000)
    try:
        light.fade_to_async(1, 0.03).send(None)
    except StopIteration:
        show(light)
    for value in (-0.001, 50, float("nan"), True, "1"):
        refused(lambda value=value: setattr(light, "brightness", value))
    refused(lambda: setattr(light, "brightness_u16", True))


def pwm(name, hertz):
    return PWM(Pin(name), freq=hertz, duty_u16=0)


for curve in (None, curves.cie1931, curves.gamma(2.2)):
    bus, enable = I2C(), Pin("EN")
    with BD1606MVV(bus, enable=enable, capacitor_uf=10, curve=curve) as pump:
        exercise(pump)
        pump.b.off()
        exercise(pump.b)
        pump.outputs, pump.pump_frequency = BD1606MVV.A1 | BD1606MVV.B2, 250_000
        bus.registers[3] = 0
        print("=", pump.restore(), list(pump.read_registers()))
        show(BD1606MVV(bus, enable=enable, curve=curve, reset=False))
        bus.errno = 19
        refused(pump.off)
        bus.errno = 0
    dimmer = analog.AnalogDimmer(DAC(), bits=12)
    for driver, arguments in (
        (BD6581GU, {"rstb": Pin("RSTB"), "pwmpow": pwm("PWMPOW", 100), "latch_faults": True}),
        (BD6583MUV, {"rstb": Pin("RSTB"), "pwmdrv": pwm("PWMDRV", 10_000), "supply": Pin("VBAT")}),
        (BD6592MUV, {"pwmpow": Pin("PWMPOW"), "analog": dimmer, "riset_ohms": 12_000}),
        (BD6586MUV, {"en1": Pin("EN1"), "en2": Pin("EN2"), "pwm": pwm("PWM", 200), "strings": 2}),
    ):
        with driver(curve=curve, **arguments) as boost:
            exercise(boost)
            boost.reset()
        refused(boost.on)
refused(lambda: BD6581GU(pwmdrv=pwm("PWMDRV", 10_000)))
