"""A board file: the `wiring` module that the examples import, whose PINS give the wires."""

import ast
from pathlib import Path

from ..facts import Part
from .guess import Sources
from .rewrite import read_source

MODULE = "wiring"


def board_pins(board_file: Path) -> dict[str, str]:
    """PINS as text: "15" for a number, and "GP15" for `board.GP15`."""
    try:
        statements = ast.parse(read_source(board_file)).body
    except SyntaxError as error:
        raise ValueError(f"{board_file.name} is not Python: {error}") from error
    for statement in statements:
        match statement:
            case ast.Assign([ast.Name("PINS")], ast.Dict(keys, values)):
                names = [ast.unparse(key).strip("'") for key in keys if key]
                pins = [ast.unparse(value).rpartition(".")[2].strip("'") for value in values]
                return dict(zip(names, pins, strict=False))
    raise ValueError(f"{board_file.name} is no board file: it has no PINS = {{...}}")


def pins_asked_for(sources: Sources, part: Part) -> list[str]:
    """The chip pins in calls such as `wiring.pin("EN")`."""
    asked = set()
    for node in (node for tree in sources.trees.values() for node in ast.walk(tree)):
        match node:
            case ast.Call(ast.Attribute(ast.Name("wiring"), "analog")):
                asked.add("ISET")
            case ast.Constant(str(name)):
                asked.add(name)
    return [pin for pin in (*part.pins, "VBAT", "ISET") if pin in asked]


def wires_from(board_file: Path, sources: Sources, part: Part) -> dict[str, str]:
    pins = board_pins(board_file)
    return {pin: pins[pin] for pin in pins_asked_for(sources, part) if pin in pins}


def default_board(script: Path, sources: Sources, part: Part) -> Path | None:
    """For an example in a clone: the Pico's file, or else one that has the pins."""
    if MODULE not in sources.imports:
        return None
    boards = script.parents[1] / "boards" if script.parent.name == "examples" else script
    asked = set(pins_asked_for(sources, part))
    pico_first = sorted(boards.glob("*_micropython.py"), key=lambda file: "pico" not in file.name)
    return next((file for file in pico_first if asked <= board_pins(file).keys()), None)
