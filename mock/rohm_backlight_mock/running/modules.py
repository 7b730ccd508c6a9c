"""The modules that a board script imports, made of the fakes."""

import ast
import asyncio
import builtins
import gc
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from ..clock import CLOCK, VIRTUAL
from ..clock.patching import Patch, make_module
from ..events import MS
from ..fakes import circuitpython, linux, micropython
from ..fakes.timers import Timer

_BLINKA = ("board", "busio", "digitalio", "pwmio", "analogio")
_TELLING = {
    "micropython": {"machine", "utime", "uasyncio"},
    "circuitpython": {*_BLINKA, "supervisor", "microcontroller"},
}


def _imports(path: Path, seen: set[Path]) -> Iterator[str]:
    """The modules that a script imports, and those of its neighbours that it imports."""
    seen.add(path)
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):
        return  # running it will say so
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    for node in sorted(imports, key=lambda node: node.lineno):
        names = [alias.name for alias in node.names]
        for name in names if isinstance(node, ast.Import) else [node.module or ""]:
            yield name
            stem = name.replace(".", "/")
            for file in (f"{stem}.py", f"{stem}/__init__.py", f"lib/{stem}.py"):
                neighbour = path.parent / file
                if name != "rohm_backlight" and neighbour.is_file() and neighbour not in seen:
                    yield from _imports(neighbour, seen)


def guess_platform(script: Path) -> str:
    """smbus2 means Linux; otherwise the first telling import decides."""
    names = list(_imports(script, set()))
    if {"smbus2", "smbus"}.intersection(names):
        return "linux"
    found = (platform for name in names for platform in _TELLING if name in _TELLING[platform])
    return next(found, "micropython")


def _unchanged(value: object) -> object:
    return value


def modules_for(platform: str) -> dict[str, ModuleType | None]:
    """The platform's modules, and None for those of the others."""
    modules: dict[str, ModuleType | None] = dict.fromkeys(("machine", "smbus2", "smbus", *_BLINKA))
    modules["micropython"] = make_module("micropython", const=_unchanged, native=_unchanged)
    modules.update(_machine() if platform == "micropython" else _blinka(platform))
    return modules


def board_habits(platform: str, stack: ExitStack) -> list[Patch]:
    """What a board has beyond its modules: const(), and one event loop that is always there."""
    if platform == "linux":
        return []
    loop = asyncio.new_event_loop()
    stack.callback(_close, loop)
    return [
        (builtins, "const", _unchanged),
        (gc, "mem_free", lambda: 100_000),
        (asyncio, "get_event_loop", lambda: loop),
        (asyncio, "new_event_loop", lambda: loop),
        (asyncio, "create_task", lambda coroutine, **options: loop.create_task(coroutine)),
        (asyncio, "run", loop.run_until_complete),
    ]


def _close(loop: asyncio.AbstractEventLoop) -> None:
    """Drop the tasks that are left. A board would not let them finish either."""
    loop.set_exception_handler(lambda *_: None)
    for task in asyncio.all_tasks(loop):
        with suppress(BaseException):
            task.get_coro().close()
    loop.close()


class _Adc:
    """An analog input. Nothing on a bench drives one, so it reads half scale."""

    value = 32768

    def __init__(self, *_: object, **__: object) -> None:
        pass

    def read_u16(self) -> int:
        return self.value


def _machine() -> dict[str, ModuleType]:
    names = ("Pin", "Signal", "PWM", "DAC", "I2C", "SoftI2C")
    machine = make_module(
        "machine",
        **{name: getattr(micropython, name) for name in names},
        Timer=Timer,
        ADC=_Adc,
        idle=lambda: CLOCK.pause(MS),
        lightsleep=lambda milliseconds: CLOCK.pause(milliseconds * MS),
    )
    return {"machine": machine, "utime": time, "uasyncio": asyncio}


def _blinka(platform: str) -> dict[str, ModuleType]:
    fakes: Any = linux if platform == "linux" else circuitpython
    shared_bus = fakes.I2C("SCL", "SDA")

    def board_i2c() -> object:
        return fakes.I2C("SCL", "SDA") if platform == "linux" else shared_bus

    def board_pin(name: str) -> str:
        if not name.isupper() or name.startswith("_"):
            raise AttributeError(f"module 'board' has no attribute {name!r}")
        return name

    enums = {name: getattr(circuitpython, name) for name in ("Direction", "DriveMode", "Pull")}
    modules = [
        make_module("board", I2C=board_i2c, STEMMA_I2C=board_i2c, __getattr__=board_pin),
        make_module("busio", I2C=fakes.I2C),
        make_module("digitalio", DigitalInOut=fakes.DigitalInOut, **enums),
        make_module("pwmio", PWMOut=fakes.PWMOut),
        make_module("analogio", AnalogOut=circuitpython.AnalogOut, AnalogIn=_Adc),
    ]
    if platform == "linux":
        import smbus2

        modules += [
            make_module("smbus2", SMBus=linux.SMBus, i2c_msg=smbus2.i2c_msg),
            make_module("smbus", SMBus=linux.SMBus),
            make_module("microcontroller", delay_us=lambda us: VIRTUAL["sleep"](us / 1e6)),
        ]
    return {module.__name__: module for module in modules}
