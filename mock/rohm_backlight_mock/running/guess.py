"""Tells a script's platform and MCU from its text, and from that of the modules beside it."""

import ast
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..clock.callers import OUR_PACKAGES
from ..facts import PARTS
from . import names
from .importer import find_source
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
_OUTPUTS = ("PWM", "Pin", "ADC", "DAC")
_HIGHEST_RP2_PIN, _HIGHEST_ESP8266_PIN = 29, 16
_MCU_IN_A_NAME = {"esp8266": "esp8266", "esp32": "esp32", "pico": "rp2"}

# What gives an MCU away, most telling first.
_MCU_SIGNS = (
    ("rp2", r"\b(import|from) rp2\b|Pin\('(LED|GP|WL_)|ADC\([1-4]\)|\.(high|low)\(\)"),
    ("esp32", r"\b(import|from) esp32\b|\bhold=|\.atten\(|\bATTN_|\bTouchPad\b|\bDAC\("),
    ("esp8266", r"\bI2C\((-1, )?(scl=|sda=|(machine\.)?Pin\()|\besp\.sleep_type\b"),
    ("esp32", r"\b(import|from) esp(now)?\b|\bPWM\(.*\bduty=|\.duty\(|\bTimer\(\d"),
)


class Sources:
    """A script and the modules of its own that it reaches, in the order of their imports."""

    def __init__(self, script: Path) -> None:
        self.script = script
        self._folders = [script.parent, script.parent / "lib"]
        self.trees: dict[Path, ast.Module] = {}
        self.imports: list[str] = []
        self.optional: list[str] = []  # those that a `try` or an `if` guards
        self._read(script, guarded=False)

    def add(self, path: Path) -> None:
        self._read(path, guarded=False)

    def _read(self, path: Path, guarded: bool) -> None:
        if path in self.trees:
            return
        with suppress(SyntaxError, ValueError):  # running it will say so
            tree = self.trees[path] = ast.parse(path.read_bytes())
            for name, inside_guard in _imports(tree, guarded):
                self._follow(name, path, inside_guard)

    def _follow(self, name: str, importer: Path, guarded: bool) -> None:
        dots = len(name) - len(name.lstrip("."))
        folders = list(importer.parents)[dots - 1 : dots] if dots else self._folders
        parts = name.lstrip(".").split(".")
        steps = [find_source(".".join(parts[: n + 1]), folders) for n in range(len(parts))]
        files = [] if parts[0] in OUR_PACKAGES else [found[1] for found in steps if found]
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


def guess_part(sources: Sources) -> str:
    """The one part whose driver the code calls, if there is just one."""
    text = "\n".join(map(ast.unparse, sources.trees.values()))
    called = [name for name in PARTS if f"{name}(" in text]
    return called[0] if len(called) == 1 else "BD1606MVV"


def guess_mcu(sources: Sources, board_file: Path | None, platform: str) -> str | None:
    """None if nothing tells. It prunes the trees of `sources`, so it is their last use."""
    for word, mcu in _MCU_IN_A_NAME.items():
        if board_file and word in board_file.name and platform != "linux":
            return mcu
    if platform != "micropython":
        return None
    for file in filter(None, (boot_file(sources.script), board_file)):
        sources.add(file)
    trees = [_Unguarded().visit(tree) for tree in sources.trees.values()]
    text = "\n".join(map(ast.unparse, trees))
    found = next((mcu for mcu, sign in _MCU_SIGNS if re.search(sign, text)), None)
    numbers = re.findall(rf"\b(?:{'|'.join(_OUTPUTS)})\((\d+)", text)
    highest = max(map(int, numbers), default=0)
    if highest > _HIGHEST_RP2_PIN or (found == "esp8266" and highest > _HIGHEST_ESP8266_PIN):
        return "esp32"
    return found


class _Unguarded(ast.NodeTransformer):
    """Drops prose, and what is written for several ports: it says nothing of this one."""

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Pass() if isinstance(node.value, ast.Constant) else node

    def visit_If(self, node: ast.If) -> ast.AST:
        asks = re.search(r"hasattr|platform|uname|implementation", ast.unparse(node.test))
        return ast.Pass() if asks else self.generic_visit(node)

    def visit_Try(self, node: ast.Try) -> ast.AST:
        caught = " ".join(ast.unparse(each.type) for each in node.handlers if each.type)
        asks = re.search(r"ImportError|AttributeError|TypeError", caught)
        return ast.Pass() if asks else self.generic_visit(node)
