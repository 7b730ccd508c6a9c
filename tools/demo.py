"""Runs all five drivers on the mock, then one wrong power-up. Pictures go to the folder given."""

import sys
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rohm_backlight import BD1606MVV, BD6581GU, BD6583MUV, BD6586MUV, BD6592MUV
from rohm_backlight.analog import AnalogDimmer
from rohm_backlight.curves import cie1931
from rohm_backlight_mock import Bench

# A title, the part, its platform, and how to make its driver.
CHIPS: list[tuple[str, str, str, Callable[[Bench], Any]]] = [
    ("over I2C", "BD1606MVV", "linux", lambda b: BD1606MVV(b.i2c(), enable=b.pin("EN"))),
    (
        "power dimming",
        "BD6581GU",
        "circuitpython",
        lambda b: BD6581GU(rstb=b.pin("RSTB"), pwmdrv=b.pin("PWMDRV"), pwmpow=b.pwm("PWMPOW")),
    ),
    (
        "current-driver dimming, with a supply switch",
        "BD6583MUV",
        "micropython",
        lambda b: BD6583MUV(
            supply=b.pin("VBAT"), rstb=b.pin("RSTB"), pwmpow=b.pin("PWMPOW"), pwmdrv=b.pwm("PWMDRV")
        ),
    ),
    (
        "three strings",
        "BD6586MUV",
        "micropython",
        lambda b: BD6586MUV(en1=b.pin("EN1"), en2=b.pin("EN2"), pwm=b.pwm("PWM"), strings=3),
    ),
    (
        "analog dimming",
        "BD6592MUV",
        "circuitpython",
        lambda b: BD6592MUV(
            rstb=b.pin("RSTB"),
            pwmpow=b.pin("PWMPOW"),
            pwmdrv=b.pin("PWMDRV"),
            analog=AnalogDimmer(b.dac()),
        ),
    ),
]
STEPS: list[tuple[str, Callable[[Any], None]]] = [
    ("light.brightness = 0.8", lambda light: setattr(light, "brightness", 0.8)),
    ("light.current_ma = 5", lambda light: setattr(light, "current_ma", 5)),
    ("light.fade_to(1, seconds=1)", lambda light: light.fade_to(1, seconds=1)),
    ("light.deinit()", lambda light: light.deinit()),
]


def show_chip(title: str, part: str, platform: str, make: Callable[[Bench], Any]) -> None:
    print(f"\n=== {part}, {title}, on the fakes for {platform}")
    with Bench(part, platform=platform) as bench:
        light = make(bench)
        for code, step in STEPS:
            before = len(bench.timeline)
            step(light)
            bench.advance(0.02)
            print(f">>> {code}\n{bench.report(last=len(bench.timeline) - before)}")
    print(f"{len(bench.violations)} violations")


def show_mistake(folder: Path) -> None:
    print("\n=== A wrong power-up, by hand: the PWM starts before RSTB is high")
    with Bench("BD6583MUV", straps={"PWMPOW": 1}, strict=False) as bench:
        rstb, pwm = bench.pin("RSTB"), bench.pwm("PWMDRV")
        bench.advance(0.004)
        pwm.duty_u16(26214)
        bench.advance(0.012)
        rstb.on()
        bench.advance(0.015)
    for line in bench.report().splitlines():
        print(textwrap.fill(line, 100, subsequent_indent=" " * 17))
    if not bench.violations:
        sys.exit("The mock missed it.")
    bench.write_diagram(folder / "wrong-power-up.png")


def draw(folder: Path) -> None:
    with Bench("BD6583MUV") as bench:
        pins = {name.lower(): bench.pin(name) for name in ("RSTB", "PWMPOW")}
        supply, pwm = bench.pin("VBAT"), bench.pwm("PWMDRV")
        with BD6583MUV(**pins, pwmdrv=pwm, supply=supply, curve=cie1931) as light:
            light.current_ma = 8
            bench.advance(0.1)
            light.fade_to(1, 1)
            bench.advance(0.1)
        bench.advance(0.05)
    bench.write_diagram(folder / "power-up.png", start=0.008, stop=0.04)
    bench.write_diagram(folder / "fade.png")


def main(folder: Path) -> None:
    print("The real drivers, on the mock's model of each chip. No hardware is involved.")
    folder.mkdir(exist_ok=True)
    for chip in CHIPS:
        show_chip(*chip)
    show_mistake(folder)
    draw(folder)
    print(f"\nTiming diagrams are in {folder}/: power-up.png, fade.png and wrong-power-up.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
