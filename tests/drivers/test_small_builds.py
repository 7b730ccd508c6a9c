"""Keeps out of `lib` what CircuitPython's small builds lack, as on an nRF52833 or a SAMD21.

The lists follow `py/circuitpy_mpconfig.h` and `.mk`, for `CIRCUITPY_FULL_BUILD = 0`.
"""

import ast
import builtins
import sys

import pytest

from rohm_backlight import BD1606MVV
from support.rigs import DRIVER, PUMP
from support.tools import ROOT

ATTRIBUTES = {
    *("errno", "strerror", "encode", "decode", "center", "partition", "rpartition", "splitlines"),
    *("with_traceback", "bit_length"),
}
NAMES = {"complex", "frozenset", "NotImplemented", "delattr", "vars", "pow", "compile", "slice"}
METHODS_THAT_ARE_CALLED = {"__init__", "__repr__", "__enter__", "__exit__", "__getattr__"}
MODULES = {"sys", "time", "builtins", "supervisor", "microcontroller"}
# Each of these is imported only by a program that has it, or under a guard.
OTHER_MODULES = {"asyncio", "numbers", "adafruit_bus_device.i2c_device"}
ASYNC = ast.AsyncFunctionDef | ast.Await | ast.AsyncFor | ast.AsyncWith


def lacking(source):
    """What a small build would refuse in this source."""
    found = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Attribute(value=ast.Call(func=ast.Name("super")), attr="__init__"):
                pass
            case ast.Attribute(attr=name) if name in ATTRIBUTES or name.startswith("__"):
                found.append(name)
            case ast.Name(name) if name in NAMES:
                found.append(name)
            case ast.FunctionDef(name) if name[:2] == "__" and name not in METHODS_THAT_ARE_CALLED:
                found.append(name)
            case ast.Import(names):
                found += {alias.name for alias in names} - MODULES - OTHER_MODULES
            case ast.ImportFrom(name, level=0) if name not in MODULES | OTHER_MODULES:
                found.append(name)
            case ast.Constant(int(number)) if number >= 2**30:
                found.append("long int")
            case ast.Raise(cause=ast.AST()):
                found.append("raise from")
            case _ if isinstance(node, ASYNC):
                found.append("async")
    return set(found)


def test_only_the_module_for_asyncio_needs_a_full_build():
    found = {path.name: lacking(path.read_text()) for path in (ROOT / "lib").rglob("*.py")}
    assert {name: needs for name, needs in found.items() if needs} == {"_asyncio.py": {"async"}}


@pytest.mark.parametrize(
    "source",
    [
        "level.__class__",
        "type(pwm).__name__",
        "error.errno",
        "text.partition(':')",
        "frozenset()",
        "def __setattr__(self, name, value): pass",
        "import errno",
        "from collections import deque",
        "0xFFFFFFFF",
        "raise OSError from error",
    ],
)
def test_each_kind_of_lack_is_seen(source):
    assert lacking(source)


@pytest.mark.parametrize("hookup", [PUMP, DRIVER], ids=str)
def test_all_else_runs_without_asyncio_and_without_round_for_an_int(make_rig, monkeypatch, hookup):
    def small_round(number, *digits):
        if digits and isinstance(number, int):
            raise NotImplementedError
        return builtins.round(number, *digits)

    for name in [name for name in sys.modules if name.startswith("rohm_backlight.")]:
        monkeypatch.setattr(sys.modules[name], "round", small_round, raising=False)
    monkeypatch.setitem(sys.modules, "rohm_backlight._asyncio", None)
    light = make_rig(hookup).light
    light.brightness = 1
    assert light.brightness == 1
    light.off()
    light.fade_to(1, 0.002)
    assert light.brightness == 1


def test_a_bus_error_with_no_errno_attribute_keeps_its_number():
    class SmallOSError(OSError):
        def __getattribute__(self, name):
            if name == "errno":
                raise AttributeError(name)
            return super().__getattribute__(name)

    class Bus:
        def write_byte_data(self, *_):
            raise SmallOSError(116)

    with pytest.raises(OSError, match="timeout; check the pull-ups") as raised:
        BD1606MVV(Bus())
    assert raised.value.errno == 116
