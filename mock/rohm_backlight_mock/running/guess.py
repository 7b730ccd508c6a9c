"""Tells a script's platform and MCU from its imports, and from those of the modules beside it."""

import ast
import sys
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from ..clock.callers import OUR_PACKAGES
from ..facts import PARTS
from . import names
from .importer import find_source, own_folders_on_path
from .rewrite import parse
from .script import boot_file

_ON_A_BOARD = names.CIRCUITPYTHON_STAND_INS - names.HARDWARE_LIBRARIES
_TELLING = {
    "micropython": {
        *("machine", "framebuf", "network", "rp2", "esp", "esp32"),
        *(f"u{name}" for name in names.U_NAMES),
    },
    "circuitpython": {*names.BLINKA, "supervisor", "alarm", *_ON_A_BOARD - {"espnow"}},
    "linux": {*names.PI_ONLY, "gpiozero", "PIL", *names.HARDWARE_LIBRARIES}
    - names.CIRCUITPYTHON_STAND_INS
    - {"neopixel"},
}
_ONLY_ON_A_HOST = sys.stdlib_module_names.difference(*names.STANDARD_ON.values(), {"_thread"})
_NEVER_OWN = {*OUR_PACKAGES, *names.PI_ONLY, "machine"}  # a copy beside the script is not run
_MCU_IN_A_NAME = {"esp8266": "esp8266", "esp32": "esp32", "pico": "rp2"}
_MCU_OF_A_MODULE = {"rp2": "rp2", "esp32": "esp32", "espnow": "esp32", "esp": "esp32"}


class Sources:
    """A script and the modules of its own that it reaches, in the order of their imports."""

    def __init__(self, script: Path) -> None:
        self.script = script
        self._folders = [script.parent, script.parent / "lib", *own_folders_on_path()]
        self.trees: dict[Path, ast.Module] = {}
        self.imports: list[str] = []
        self.optional: list[str] = []  # those that a `try` or an `if` guards
        self._read(script, guarded=False)

    def _read(self, path: Path, guarded: bool) -> None:
        if path in self.trees:
            return
        with suppress(SyntaxError, ValueError):  # running it will say so
            tree = self.trees[path] = parse(path, on_board=True)
            for name, inside_guard in _imports(tree, guarded):
                self._follow(name, path, inside_guard)

    def _follow(self, name: str, importer: Path, guarded: bool) -> None:
        dots = len(name) - len(name.lstrip("."))
        folders = list(importer.parents)[dots - 1 : dots] if dots else self._folders
        parts = name.lstrip(".").split(".")
        steps = [find_source(".".join(parts[: n + 1]), folders) for n in range(len(parts))]
        files = (
            [] if parts[0] in _NEVER_OWN and not dots else [found[1] for found in steps if found]
        )
        for file in files:
            self._read(file, guarded)
        if not (files or dots):
            (self.optional if guarded else self.imports).append(parts[0])


def _imports(node: ast.AST, guarded: bool) -> Iterator[tuple[str, bool]]:
    """Each name with its leading dots, and whether a `try` or an `if` guards it."""
    if isinstance(node, ast.Import):
        yield from ((alias.name, guarded) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        start = "." * node.level + (f"{node.module}." if node.module else "")
        yield from ((start + alias.name, guarded) for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from _imports(child, guarded or isinstance(node, ast.Try | ast.If))


def guess_platform(sources: Sources) -> str:
    """The first telling import decides, but Blinka with anything of a host's is Linux."""
    if sources.script.name.startswith("raspberry_pi_"):  # one of our board files
        return "linux"
    for imports in (sources.imports, sources.imports + sources.optional):
        told = [each for name in imports for each in _TELLING if name in _TELLING[each]]
        if told[:1] == ["micropython"]:
            return "micropython"
        if "linux" in told or (told and _ONLY_ON_A_HOST.intersection(sources.imports)):
            return "linux"
        if told:
            return "circuitpython"
    return "linux" if _ONLY_ON_A_HOST.intersection(sources.imports) else "micropython"


def guess_part(sources: Sources, wired: Collection[str]) -> str:
    """The one part whose driver the code calls, and that has the wired pins."""
    text = "\n".join(map(ast.unparse, sources.trees.values()))
    pins = {str(pin).strip().upper() for pin in wired} - {"VBAT", "ISET", "SDA", "SCL"}
    called = [name for name, part in PARTS.items() if f"{name}(" in text and pins <= {*part.pins}]
    return called[0] if len(called) == 1 else "BD1606MVV"


def guess_mcu(sources: Sources, board_file: Path | None, platform: str) -> str | None:
    """None if neither the board file's name nor an import tells."""
    for word, mcu in _MCU_IN_A_NAME.items():
        if board_file and word in board_file.name and platform != "linux":
            return mcu
    boot = boot_file(sources.script)
    imports = sources.imports + (Sources(boot).imports if boot else [])
    told = [mcu for module, mcu in _MCU_OF_A_MODULE.items() if module in imports]
    return told[0] if told and platform == "micropython" else None
