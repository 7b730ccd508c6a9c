"""Draws the wiring page's circuits: python tools/schematics.py FOLDER

The GPIOs come from the Pico's board file, so the pictures match the first examples.
"""

import ast
import sys
from pathlib import Path

import schemdraw.elements as elm
from sheet import SMALL, Box, Point, Sheet

BOARD_FILE = Path(__file__).parent.parent / "boards/pico_micropython.py"
_GROUND_PINS = (3, 8, 13, 18, 23, 28)
_GPIO_HEADER_PINS = [pin for pin in range(1, 30) if pin not in _GROUND_PINS]  # of GP0 to GP22
_TOP = 9  # of the Pico and the chip, whose bottoms are at 0
_OUTPUT_RAIL = 25.5


def pico_gpios() -> dict[str, int]:
    """The board file's PINS. It imports `machine`, so it is read and not run."""
    [pins] = [
        node.value
        for node in ast.parse(BOARD_FILE.read_text()).body
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "PINS"
    ]
    return dict(ast.literal_eval(pins))


def bd1606mvv(path: Path) -> None:
    sheet, chip = Sheet(), Box(10, 0, 18, _TOP)
    sheet.box(chip, "BD1606MVV", (13.8, 4.5))
    rows = {"SDA": 7.5, "SCL": 5.5, "EN": 3}
    pico = _pico(sheet, rows)
    for (name, y), number in zip(rows.items(), (2, 3, 4), strict=True):
        sheet.wire((pico.right, y), sheet.pin(chip, (chip.left, y), name, number))

    sheet.wire(sheet.pin(pico, (2.4, _TOP), "3V3", 36), (2.4, 10.5), (7.2, 10.5))
    for x, name in ((5, "SDA"), (7.2, "SCL")):
        sheet.part(elm.Resistor(), (x, 10.5), (x, 8), "4.7 kΩ")
        sheet.wire((x, 8), (x, rows[name]))
        sheet.join((x, rows[name]))
    sheet.to_ground(elm.Resistor(), (6, rows["EN"]), "4.7 kΩ")
    sheet.join((5, 10.5), (6, rows["EN"]))

    vbus = sheet.pin(pico, (0.8, _TOP), "VBUS", 40)
    sheet.wire(vbus, (0.8, 12.5), (11.5, 12.5), sheet.pin(chip, (11.5, _TOP), "VIN", 6))
    sheet.text((3, 12.9), "5 V from USB", size=SMALL)
    sheet.to_ground(elm.Capacitor(), (9.4, 12.5), "Cin\n1 µF")
    sheet.wire(sheet.pin(chip, (15.5, _TOP), "VOUT", 5), (15.5, 12.5), (22, 12.5))
    sheet.to_ground(elm.Capacitor(), (18, 12.5), "Cout\n1 µF")
    sheet.join((9.4, 12.5), (18, 12.5))
    leds = {"LEDA1": 1, "LEDA2": 16, "LEDB1": 15, "LEDB2": 14, "LEDC1": 13, "LEDC2": 12}
    sheet.leds(chip, leds, (22, 12.5), in_series=1)

    for name, x, negative in (("C1", 10.7, 7), ("C2", 13.4, 9)):
        low = sheet.pin(chip, (x, 0), f"{name}N", negative)
        high = sheet.pin(chip, (x + 1.4, 0), f"{name}P", negative + 1)
        sheet.wire(low, (x, -1.3))
        sheet.wire(high, (x + 1.4, -1.3))
        sheet.part(elm.Capacitor(), (x, -1.3), (x + 1.4, -1.3))
        sheet.text((x + 0.7, -2), f"{name} 1 µF", size=SMALL)
    sheet.grounded_pin(chip, 16.2, "GND", 11)
    sheet.save(path, "For examples/first_light_bd1606mvv.py. Capacitors are ceramic, 10 V.")


def six_channel(path: Path) -> None:
    sheet, chip, rail = Sheet(), Box(8, 0, 21, _TOP), 14
    sheet.box(chip, "BD6583MUV-A\nor BD6592MUV", (14.5, 4.5))
    _control_lines(sheet, chip, {"RSTB": 21, "PWMPOW": 23, "PWMDRV": 11}, "220 Ω")

    sheet.terminal((2.2, rail), "9 to 12.6 V,\non first", "right")
    sheet.part(elm.Fuse(), (2.2, rail), (5.5, rail), "Fuse, 1 A, 24 V")
    sheet.wire((5.5, rail), (9, rail), sheet.pin(chip, (9, _TOP), "VBAT", 24))
    sheet.to_ground(elm.Capacitor(), (5.5, rail), "10 µF\n25 V")
    sheet.part(elm.Inductor(), (9, rail), (13.5, rail), "4.7 µH, 2.4 A")

    fet = elm.NFet().right().reverse().anchor("drain").at((13.5, rail - 0.5))
    sheet.drawing.add(fet)
    drain, gate, source = (fet.absanchors[name] for name in ("drain", "gate", "source"))
    sheet.text(
        (13.8, gate.y), "N-channel FET, Qg up to 5 nC\n60 V, 2.4 A, on at 4 V", "left", SMALL
    )
    sheet.wire((13.5, rail), drain)
    sheet.wire(gate, (11.2, gate.y), sheet.pin(chip, (11.2, _TOP), "SW", 4))
    sheet.wire(source, sheet.pin(chip, (13.5, _TOP), "SENSP", 5))
    sheet.part(elm.Resistor(), (13.5, 10.7), (16.5, 10.7), "56 mΩ")
    sheet.text((15, 10.2), "0.5 W", size=SMALL)
    sheet.wire((17.8, 10.7), (16.5, 10.7), sheet.pin(chip, (16.5, _TOP), "SENSN", 7))
    sheet.ground((17.8, 10.7))
    sheet.join((5.5, rail), (9, rail), (13.5, rail), (13.5, 10.7), (16.5, 10.7))

    _output(sheet, (13.5, rail), sheet.pin(chip, (19.3, _TOP), "VDET", 1))
    leds = {"LED1": 12, "LED2": 13, "LED3": 14, "LED4": 16, "LED5": 17, "LED6": 18}
    sheet.leds(chip, leds, (_OUTPUT_RAIL, rail), in_series=8)

    sheet.to_ground(elm.Capacitor(), sheet.pin(chip, (8.8, 0), "VREG", 22), "1 µF\n10 V")
    sheet.to_ground(elm.Resistor(), sheet.pin(chip, (10.7, 0), "ISETH", 9), "24 kΩ")
    sheet.to_ground(elm.Resistor(), sheet.pin(chip, (12.7, 0), "ISETL", 10), "47 kΩ")
    sheet.grounded_pin(chip, 14.8, "FAILSEL", 19)
    sheet.grounded_pin(chip, 16.5, "TEST", 6)
    sheet.grounded_pin(chip, 18.3, "GND, pad", "3, 8, 15, 20")
    sheet.save(
        path,
        "For examples/first_light_six_channel.py. Capacitors are ceramic. Pin 2 stays open. "
        "A BD6581GU has other pin numbers.",
    )


def bd6586muv(path: Path) -> None:
    sheet, chip, rail = Sheet(), Box(8, 0, 21, _TOP), 12.5
    sheet.box(chip, "BD6586MUV", (14.5, 4.5))
    pico = _control_lines(sheet, chip, {"EN1": 2, "EN2": 3, "PWM": 5}, "10 kΩ")

    vbus = sheet.pin(pico, (0.8, _TOP), "VBUS", 40)
    sheet.wire(vbus, (0.8, rail))
    sheet.text((1, 10.5), "5 V from USB", "left", SMALL)
    sheet.part(elm.Fuse(), (0.8, rail), (4, rail), "Fuse, 1 A, 24 V")
    sheet.wire((4, rail), (9.6, rail), sheet.pin(chip, (9.6, _TOP), "VBAT", 1))
    sheet.to_ground(elm.Capacitor(), (4, rail), "4.7 µF, 10 V\nat the coil")
    sheet.to_ground(elm.Capacitor(), (7, rail), "1 µF, 10 V\nat VBAT")
    sheet.part(elm.Inductor(), (9.6, rail), (13.5, rail), "4.7 µH, 2.5 A")
    sheet.wire((13.5, rail), sheet.pin(chip, (13.5, _TOP), "SW", "16, 17, 18"))
    sheet.join((4, rail), (7, rail), (9.6, rail), (13.5, rail))

    _output(sheet, (13.5, rail), sheet.pin(chip, (19.3, _TOP), "VDET", 19))
    leds = {"LED1": 8, "LED2": 9, "LED3": 11, "LED4": 12}
    sheet.leds(chip, leds, (_OUTPUT_RAIL, rail), in_series=4)

    sheet.to_ground(elm.Resistor(), sheet.pin(chip, (9.6, 0), "ISET", 6), "24 kΩ")
    sheet.grounded_pin(chip, 12.5, "TEST", 13)
    sheet.grounded_pin(chip, 15, "PGND", "21, 22")
    sheet.grounded_pin(chip, 18, "GND, pad", "4, 7, 10")
    sheet.save(
        path,
        "For examples/first_light_bd6586muv.py. Capacitors are ceramic. "
        "Pins 14, 15, 20, 23 and 24 stay open.",
    )


def analog(path: Path) -> None:
    sheet, dac, chip = Sheet(), Box(0, 0, 3.2, 3), Box(10, 0, 16, 3)
    sheet.box(dac, "DAC", (1.2, 1.5))
    sheet.box(chip, "BD6583MUV-A", (13.3, 1.2))
    output = sheet.pin(dac, (dac.right, 2.2), "OUT", "")
    sheet.part(elm.Resistor(), output, (7, 2.2), "RISET\n24 kΩ")
    sheet.wire((7, 2.2), sheet.pin(chip, (chip.left, 2.2), "ISETH", 9))
    sheet.to_ground(elm.Resistor(), (7, 2.2), "470 kΩ")
    sheet.join((7, 2.2))
    sheet.grounded_pin(dac, 1.6, "GND", "")
    sheet.grounded_pin(chip, 13, "GND", 8)
    sheet.save(path, "Fit no capacitor on ISETH. On a BD6586MUV the pin is ISET.")


def supply_switch(path: Path) -> None:
    """The GPIO meets only the lower FET's gate, and never the supply.

    The divider keeps the upper gate within 15 V of its source. The 4.7 nF sets the output's
    slope, and the 100 nF keeps it from opening the FET when the supply is plugged in.
    """
    sheet, rail, gate_y = Sheet(), 7, 4.5
    sheet.terminal((2.6, rail), "9 to 22 V,\nafter the fuse", "right")
    sheet.terminal((14, rail), "To VBAT\nand the coil", "left")
    upper = elm.PMos(diode=True).scale(1.5).theta(90).anchor("source").at((8.3, rail))
    sheet.drawing.add(upper)
    source, gate, drain = (upper.absanchors[name] for name in ("source", "gate", "drain"))
    sheet.text(
        (gate.x, rail + 1.3), "P-channel FET, 30 V, 3 A, on at 4.5 V, gate rated 20 V", size=SMALL
    )
    sheet.wire((2.6, rail), source)
    sheet.wire(drain, (14, rail))
    sheet.wire(gate, (gate.x, gate_y))
    sheet.wire((4, gate_y), (12, gate_y))
    sheet.part(elm.Resistor(), (4, rail), (4, gate_y), "100 kΩ")
    sheet.part(elm.Capacitor(), (6.5, rail), (6.5, gate_y), "100 nF\n50 V")
    sheet.part(elm.Capacitor(), (12, rail), (12, gate_y), "4.7 nF\n50 V")
    sheet.join((4, rail), (6.5, rail), (12, rail), (6.5, gate_y), (gate.x, gate_y))

    lower = elm.NMos(diode=True).scale(1.5).right().anchor("drain").at((gate.x, 2.4))
    sheet.drawing.add(lower)
    source, gate, drain = (lower.absanchors[name] for name in ("source", "gate", "drain"))
    sheet.part(elm.Resistor(), (drain.x, gate_y), drain, "47 kΩ")
    sheet.join((5.5, gate.y))
    sheet.ground(source)
    sheet.text((drain.x + 1, gate.y), "N-channel FET,\n30 V, on at 2.5 V", "left", SMALL)
    sheet.terminal((2.6, gate.y), "GPIO,\nhigh for on", "right")
    sheet.wire((2.6, gate.y), gate)
    sheet.to_ground(elm.Resistor(), (5.5, gate.y), "4.7 kΩ")
    sheet.save(path, "The P-channel FET's source is on the supply's side.")


def _pico(sheet: Sheet, rows: dict[str, float]) -> Box:
    """Draw a Pico with the GPIO for each chip pin of `rows`, at that height."""
    box, gpios = Box(0, 0, 3.2, _TOP), pico_gpios()
    sheet.box(box, "Pico", (1.2, 4))
    sheet.grounded_pin(box, 1.6, "GND", 38)
    for name, y in rows.items():
        sheet.pin(box, (box.right, y), f"GP{gpios[name]}", _GPIO_HEADER_PINS[gpios[name]])
    return box


def _control_lines(sheet: Sheet, chip: Box, pins: dict[str, int], series: str) -> Box:
    """Draw a Pico, and a pull-down and a series resistor for each of a boost part's three pins."""
    rows = dict(zip(pins, (8, 5.2, 2.4), strict=True))
    pico = _pico(sheet, rows)
    for name, y in rows.items():
        sheet.wire((pico.right, y), (5, y))
        sheet.join((4.4, y))
        sheet.to_ground(elm.Resistor(), (4.4, y), "4.7 kΩ")
        sheet.part(
            elm.Resistor(), (5, y), sheet.pin(chip, (chip.left, y), name, pins[name]), series
        )
    return pico


def _output(sheet: Sheet, switch: Point, vdet: Point) -> None:
    """A boost converter's diode and output capacitor, and the wire that senses its output."""
    rail = switch[1]
    sheet.part(elm.Schottky(), switch, (vdet[0], rail), "Schottky, 60 V, 1 A")
    sheet.wire(vdet, (vdet[0], rail), (_OUTPUT_RAIL, rail))
    sheet.to_ground(elm.Capacitor(), (22, rail), "2.2 µF\n50 V")
    sheet.join((vdet[0], rail), (22, rail))


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    bd1606mvv(folder / "wiring-bd1606mvv.png")
    six_channel(folder / "wiring-six-channel.png")
    bd6586muv(folder / "wiring-bd6586muv.png")
    analog(folder / "wiring-analog.png")
    supply_switch(folder / "wiring-supply-switch.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
