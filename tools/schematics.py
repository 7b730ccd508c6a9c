"""Draws each family's first circuit, on a Raspberry Pi Pico: python tools/schematics.py FOLDER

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

    sheet.drawing.add(elm.Dot(open=True).at((2.8, rail)))
    sheet.text((2.5, rail), "12 V supply,\non first", "right")
    sheet.wire((2.8, rail), (9, rail), sheet.pin(chip, (9, _TOP), "VBAT", 24))
    sheet.to_ground(elm.Capacitor(), (5.5, rail), "10 µF\n25 V")
    sheet.part(elm.Inductor(), (9, rail), (13.5, rail), "4.7 µH, 2.2 A")

    fet = elm.NFet().right().reverse().anchor("drain").at((13.5, rail - 0.5))
    sheet.drawing.add(fet)
    drain, gate, source = (fet.absanchors[name] for name in ("drain", "gate", "source"))
    sheet.text((13.8, gate.y), "N-channel FET\n60 V, 3 A, logic level", "left", SMALL)
    sheet.wire((13.5, rail), drain)
    sheet.wire(gate, (11.2, gate.y), sheet.pin(chip, (11.2, _TOP), "SW", 4))
    sheet.wire(source, sheet.pin(chip, (13.5, _TOP), "SENSP", 5))
    sheet.part(elm.Resistor(), (13.5, 10.7), (16.5, 10.7), "62 mΩ")
    sheet.wire((17.8, 10.7), (16.5, 10.7), sheet.pin(chip, (16.5, _TOP), "SENSN", 7))
    sheet.ground((17.8, 10.7))
    sheet.join((5.5, rail), (9, rail), (13.5, rail), (13.5, 10.7), (16.5, 10.7))

    _output(sheet, (13.5, rail), sheet.pin(chip, (19.3, _TOP), "VDET", 1))
    leds = {"LED1": 12, "LED2": 13, "LED3": 14, "LED4": 16, "LED5": 17, "LED6": 18}
    sheet.leds(chip, leds, (_OUTPUT_RAIL, rail), in_series=8)

    sheet.to_ground(elm.Capacitor(), sheet.pin(chip, (8.8, 0), "VREG", 22), "1 µF")
    sheet.to_ground(elm.Resistor(), sheet.pin(chip, (10.7, 0), "ISETH", 9), "24 kΩ")
    sheet.to_ground(elm.Resistor(), sheet.pin(chip, (12.7, 0), "ISETL", 10), "47 kΩ")
    sheet.grounded_pin(chip, 14.8, "FAILSEL", 19)
    sheet.grounded_pin(chip, 16.5, "TEST", 6)
    sheet.grounded_pin(chip, 18.3, "GND, pad", "3, 8, 15, 20")
    sheet.save(
        path,
        "For examples/first_light_six_channel.py. Pin 2 stays open. "
        "A BD6581GU has the same circuit, with other pin numbers.",
    )


def bd6586muv(path: Path) -> None:
    sheet, chip, rail = Sheet(), Box(8, 0, 21, _TOP), 12.5
    sheet.box(chip, "BD6586MUV", (14.5, 4.5))
    pico = _control_lines(sheet, chip, {"EN1": 2, "EN2": 3, "PWM": 5}, "10 kΩ")

    vbus = sheet.pin(pico, (0.8, _TOP), "VBUS", 40)
    sheet.wire(vbus, (0.8, rail), (9.6, rail), sheet.pin(chip, (9.6, _TOP), "VBAT", 1))
    sheet.text((2.2, rail + 0.4), "5 V from USB", size=SMALL)
    sheet.to_ground(elm.Capacitor(), (4, rail), "4.7 µF\nat the coil")
    sheet.to_ground(elm.Capacitor(), (7, rail), "1 µF\nat VBAT")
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
    sheet.save(path, "For examples/first_light_bd6586muv.py. Pins 14, 15, 20, 23 and 24 stay open.")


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
    sheet.part(elm.Schottky(), switch, (vdet[0], rail), "Schottky, 60 V")
    sheet.wire(vdet, (vdet[0], rail), (_OUTPUT_RAIL, rail))
    sheet.to_ground(elm.Capacitor(), (22, rail), "2.2 µF\n50 V")
    sheet.join((vdet[0], rail), (22, rail))


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    bd1606mvv(folder / "wiring-bd1606mvv.png")
    six_channel(folder / "wiring-six-channel.png")
    bd6586muv(folder / "wiring-bd6586muv.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
