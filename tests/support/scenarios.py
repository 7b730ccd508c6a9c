"""Seeded scenarios on the bench, right and wrong, whose wires show all that the rules need.

A capture cannot show what a timer was told, or the order of writes that take no time. So each
step here is followed by a wait, and each setting of a timer lasts for some periods.
"""

import contextlib
import random

import rohm_backlight
from rohm_backlight_mock import Bench

BOOSTS = {
    "BD6581GU": ("RSTB", "PWMPOW", "PWMDRV", "FAILSEL"),
    "BD6583MUV": ("RSTB", "PWMPOW", "PWMDRV", "FAILSEL"),
    "BD6592MUV": ("RSTB", "PWMPOW", "PWMDRV", "FAILSEL"),
    "BD6586MUV": ("EN1", "EN2", "PWM"),
}
PARTS = ("BD1606MVV", *BOOSTS)


def with_a_driver(seed):
    """One of our drivers, used at random. Returns the part and the closed bench."""
    dice = random.Random(seed)
    part = dice.choice(PARTS)
    with Bench(part, platform=dice.choice(["micropython", "circuitpython"])) as bench:
        switched = part in BOOSTS and dice.random() < 0.5
        wires = {"supply": bench.pin("VBAT")} if switched else {}
        bench.advance(0.001)
        light = _driver(dice, part, bench, wires)
        for _ in range(8):
            step = dice.choice(["set", "set", "end", "off", "on", "fade"])
            if step == "set":
                light.brightness = dice.random() ** 3
            elif step == "end":
                light.brightness = dice.choice([0.0001, 0.9999, 1])
            elif step == "fade":
                light.fade_to(dice.choice([0, 1, dice.random()]), 0.06)
            else:
                getattr(light, step)()
            bench.advance(dice.choice([0, 0.0003, 0.004, 0.03]))
        light.deinit()
        bench.advance(0.001)
    return part, bench


def _driver(dice, part, bench, wires):
    if part == "BD1606MVV":
        bus = bench.i2c(dice.choice([100_000, 400_000]))
        return rohm_backlight.BD1606MVV(bus, enable=bench.pin("EN"))
    pins = BOOSTS[part][:3]
    dimmed = dice.choice(["PWMPOW", "PWMDRV"]) if "RSTB" in pins else "PWM"
    hertz = dice.choice([200, 1000] if dimmed == "PWMPOW" else [100, 200, 1000, 5000])
    for pin in pins:
        wires[pin.lower()] = bench.pwm(pin, hertz) if pin == dimmed else bench.pin(pin)
    return getattr(rohm_backlight, part)(**wires)


def by_hand(seed):
    """Pins, a timer and the bus, moved at random."""
    dice = random.Random(seed)
    part = dice.choice(["BD1606MVV", *PARTS])
    with Bench(part, strict=False) as bench:
        steps = _pump_steps(dice, bench) if part == "BD1606MVV" else _boost_steps(dice, bench, part)
        bench.advance(0.05)
        for _ in range(dice.randint(3, 10)):
            dice.choice(steps)()
            bench.advance(dice.choice([7e-6, 33e-6, 130e-6, 0.0021, 0.0021, 0.0153]))
        bench.advance(0.03)
    return part, bench


def _switch(dice, bench, name):
    """A step that flips a pin, which is mostly high to begin with."""
    pin = bench.pin(name)
    bench.advance(0.0007)
    pin.value(dice.random() < (0.3 if name == "FAILSEL" else 0.8))
    bench.advance(0.0007)
    return lambda: pin.value(not pin.value())


def _boost_steps(dice, bench, part):
    dimmed = dice.choice(BOOSTS[part][:3] + BOOSTS[part][2:3] * 2)
    names = ["VBAT"] * (dice.random() < 0.3) + [pin for pin in BOOSTS[part] if pin != dimmed]
    steps = [_switch(dice, bench, name) for name in names]
    hertz = dice.choice([60, 200, 200, 900, 4000, 12_500])
    pwm = bench.pwm(dimmed, hertz)

    def set_duty():
        bench.advance(1.1 / hertz)  # a last low time looks like a PWM that has stopped
        pwm.duty_u16(dice.choice([0, 65535, 130, 2000, 30_000, 45_000, 65_400]))
        bench.advance(7.3 / hertz)

    def two_in_a_row():
        steps[-1]()
        bench.advance(7e-6)
        steps[-2]()

    return [*steps, set_duty, set_duty, two_in_a_row]


def _pump_steps(dice, bench):
    steps = [_switch(dice, bench, name) for name in ["VBAT"] * (dice.random() < 0.3) + ["EN"]]
    bus = bench.i2c(dice.choice([100_000, 400_000, 400_000, 500_000]))

    def write(*data):
        # A refused write shows only its address, so what is sent to a silent chip is lawful.
        answers = bench.level("EN") and bench.level("VBAT")
        with contextlib.suppress(OSError):
            bus.writeto(0x66, bytes(data if answers else (0, 0)))

    def currents():
        for register in range(3):
            write(register, dice.choice([9, 30, 63]))

    def read():
        with contextlib.suppress(OSError):
            bus.readfrom_mem(0x66, dice.randrange(4), 1)

    def outputs():
        write(3, dice.choice([0, 0x03, 0x3F, 0x3F, 0x43]))

    def nonsense():
        write(*dice.choice([(4, 0), (0, 0x80), (0, 1, 2)]))

    return [*steps, currents, currents, outputs, outputs, read, nonsense]
