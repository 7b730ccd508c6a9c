"""Runs all five drivers on the mock, then catches a wrong power-up, there and in its capture.

The pictures go to the folder given.
"""

import sys
import tempfile
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rohm_backlight import BD1606MVV, BD6581GU, BD6583MUV, BD6586MUV, BD6592MUV
from rohm_backlight.analog import AnalogDimmer
from rohm_backlight.curves import cie1931
from rohm_backlight_cli.app import app
from rohm_backlight_mock import Bench

# A way of dimming, the part, its platform, and how to make its driver.
CHIPS: list[tuple[str, str, str, Callable[[Bench], Any]]] = [
    ("I2C", "BD1606MVV", "linux", lambda b: BD1606MVV(b.i2c(), enable=b.pin("EN"))),
    (
        "PWM on PWMPOW",
        "BD6581GU",
        "circuitpython",
        lambda b: BD6581GU(rstb=b.pin("RSTB"), pwmdrv=b.pin("PWMDRV"), pwmpow=b.pwm("PWMPOW")),
    ),
    (
        "PWM on PWMDRV",
        "BD6583MUV",
        "micropython",
        lambda b: BD6583MUV(
            supply=b.pin("VBAT"), rstb=b.pin("RSTB"), pwmpow=b.pin("PWMPOW"), pwmdrv=b.pwm("PWMDRV")
        ),
    ),
    (
        "PWM, three strings",
        "BD6586MUV",
        "micropython",
        lambda b: BD6586MUV(en1=b.pin("EN1"), en2=b.pin("EN2"), pwm=b.pwm("PWM"), strings=3),
    ),
    (
        "a DAC",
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


def show_chips() -> None:
    print(
        "\n1. One API for five chips: light.brightness = 0.5, then a fade to full, then deinit()\n"
    )
    row = "   {:<11}{:<20}{:<15}{:<31}{}".format
    print(row("Part", "Dimmed by", "Platform", "mA of each LED pin at 0.5", "Violations"))
    for way, part, platform, make in CHIPS:
        with Bench(part, platform=platform) as bench, make(bench) as light:
            light.brightness = 0.5
            currents = " ".join(f"{each:.3g}" for each in bench.led_ma)
            light.fade_to(1, seconds=0.2)
        print(row(part, way, platform, currents, len(bench.violations)))


def show_mistake() -> Bench:
    print("\n2. The mock catches code that starts the PWM before it raises RSTB\n")
    with Bench("BD6583MUV", straps={"PWMPOW": 1, "FAILSEL": 0}, strict=False) as bench:
        rstb, pwm = bench.pin("RSTB"), bench.pwm("PWMDRV")
        bench.advance(0.009)
        pwm.duty_u16(26214)
        bench.advance(0.012)
        rstb.on()
        bench.advance(0.02)
    for line in bench.report().splitlines():
        print(textwrap.fill(line, 100, subsequent_indent=" " * 17))
    if not bench.violations:
        sys.exit("The mock missed it.")
    return bench


def show_check(bench: Bench) -> None:
    print("\n3. So does `check`, from the wires alone. The mock stands in for a logic analyser\n")
    options = ["--part", "BD6583MUV", "--vbat", "12", "--riset", "24k"]
    print("$ rohm-backlight check boot.vcd", *options)
    with tempfile.TemporaryDirectory() as folder:
        capture = Path(folder, "boot.vcd")
        bench.write_vcd(capture)
        if app(["check", str(capture), *options], standalone_mode=False) != 1:
            sys.exit("check missed it.")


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
    show_chips()
    draw(folder)
    wrong = show_mistake()
    wrong.write_diagram(folder / "wrong-power-up.png")
    print(f"\n   Timing diagrams are in {folder}/: wrong-power-up.png, power-up.png and fade.png")
    show_check(wrong)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
