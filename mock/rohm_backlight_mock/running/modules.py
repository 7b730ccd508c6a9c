"""The modules that only a board or a Pi has, made of the fakes and of stand-ins."""

import sys
from collections.abc import Callable, Iterable
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from ..clock import CLOCK, VIRTUAL
from ..clock.patching import make_module
from ..clock.time_module import MICROPYTHON_TIME, supervisor_ticks_ms
from ..events import MS
from ..fakes import circuitpython, keypad, linux, machine, micropython, power, rpi_gpio
from ..fakes.header import BoardPin, newest_header
from ..fakes.mcus import ANY_MCU, Mcu
from ..fakes.stand_in import StandIn, StandInModule
from ..fakes.timers import Timer
from . import names
from .library import board_asyncio_module, board_time

try:
    from smbus2 import i2c_msg
except ImportError:  # on Windows
    i2c_msg = StandIn("smbus2.i2c_msg")  # type: ignore[assignment,misc]

Modules = dict[str, ModuleType | None]
BLINKA = ("analogio", "bitbangio", "board", "busio", "digitalio", "microcontroller", "pwmio")
PI_ONLY = ("RPi", "smbus", "smbus2")
HAS_GPIOZERO = find_spec("gpiozero") is not None
# Tests have their own use for the host's, so only the firmware's imports get the stand-in.
_SHARED_WITH_HOST = sys.stdlib_module_names | {"msgpack", "requests", "watchdog", "websocket"}
_SCHEDULER_DEPTH = 8


def stand_in_names(platform: str, mcu: Mcu) -> frozenset[str]:
    if platform == "micropython":
        return names.MICROPYTHON_STAND_INS | names.for_mcu(names.MCU_STAND_INS, mcu.name)
    if platform == "circuitpython":
        return names.CIRCUITPYTHON_STAND_INS | {"neopixel", "select", "ssl"}
    return names.HARDWARE_LIBRARIES | {"multiprocessing", "socket", "subprocess"}


def modules_for(platform: str, mcu: Mcu) -> Modules:
    """What goes into `sys.modules`: the platform's modules, and None for those of the others."""
    modules: Modules = dict.fromkeys(["machine", *BLINKA, *PI_ONLY, *names.HARDWARE_LIBRARIES])
    modules |= {
        name: StandInModule(name) for name in stand_in_names(platform, mcu) - _SHARED_WITH_HOST
    }
    makers = {"micropython": _micropython, "circuitpython": _circuitpython, "linux": _linux}
    modules |= _by_name([_micropython_module(), *makers[platform](mcu)])
    if platform == "micropython":
        modules |= {f"u{name}": _plain(name, modules) for name in names.U_NAMES}
    return modules


def _by_name(modules: Iterable[ModuleType]) -> Modules:
    return {module.__name__: module for module in modules}


def _plain(name: str, modules: Modules) -> ModuleType:
    """The module that a "u" name stands for."""
    if name in stand_in_names("micropython", ANY_MCU):
        return StandInModule(name)
    views = {"time": board_time, "asyncio": board_asyncio_module}
    return views[name]("micropython") if name in views else modules.get(name) or import_module(name)


def unchanged(value: object) -> object:
    return value


def _scheduled() -> list[object]:
    return []


def _schedule(function: Callable[[object], object], argument: object) -> None:
    queue = newest_header().one(_scheduled)
    if len(queue) == _SCHEDULER_DEPTH:
        raise RuntimeError("schedule queue full")

    def call() -> None:
        queue.remove(function)
        function(argument)

    queue.append(function)
    CLOCK.interrupt(call)
    CLOCK.wait(0)  # outside a handler, it runs at once


def _micropython_module() -> ModuleType:
    ignored = ("alloc_emergency_exception_buf", "heap_lock", "heap_unlock", "kbd_intr")
    ignored_too = ("mem_info", "opt_level", "qstr_info", "stack_use")
    return make_module(
        "micropython",
        **dict.fromkeys(("const", "native", "viper"), unchanged),
        **dict.fromkeys(ignored + ignored_too, lambda *_: 0),
        **{name: StandIn(f"micropython.{name}") for name in ("RingIO", "asm_thumb")},
        schedule=_schedule,
    )


def _hold_alarms(hold: object = True) -> bool:
    before, CLOCK.alarms_held = CLOCK.alarms_held, bool(hold)
    return before


def _ends_run(call: str) -> Callable[..., None]:
    return lambda *_, **__: power.end_run(f"{call}()")


def _micropython(mcu: Mcu) -> list[ModuleType]:
    inert = names.MACHINE_STAND_INS | names.for_mcu(names.MCU_MACHINE_STAND_INS, mcu.name)
    causes = ("PWRON_RESET", "HARD_RESET", "WDT_RESET", "DEEPSLEEP_RESET", "SOFT_RESET")
    resets = ("deepsleep", "reset", "soft_reset", "bootloader")
    members: dict[str, object] = {
        **{name: StandIn(f"machine.{name}") for name in inert},
        **{name: getattr(machine, name) for name in ("ADC", "I2C", "PWM", "Pin")},
        **{name: getattr(micropython, name) for name in ("DAC", "Signal", "SoftI2C")},
        **{name: _ends_run(name) for name in resets},
        **{name: number for number, name in enumerate(causes, 1)},
        "SLEEP": 2,
        "DEEPSLEEP": 4,
        "Timer": Timer,
        "freq": machine.freq,
        "reset_cause": lambda: 1,
        "idle": lambda: CLOCK.pause(MS),
        "lightsleep": power.lightsleep,
        "sleep": power.lightsleep,
        "disable_irq": _hold_alarms,
        "enable_irq": _hold_alarms,
    }
    present = {name: each for name, each in members.items() if f"machine.{name}" not in mcu.lacks}
    return [make_module("machine", **present)]


def _board_pin(name: str) -> BoardPin:
    if not name.isupper() or name.startswith("_"):
        raise AttributeError(f"the board has no pin {name!r}")
    return BoardPin(name)


def _blinka(fakes: Any, board_i2c: Callable[[], object], **in_microcontroller: object) -> list[Any]:
    """What CircuitPython and Blinka share."""
    enums = {name: getattr(circuitpython, name) for name in ("Direction", "DriveMode", "Pull")}
    pins = make_module("microcontroller.pin", __getattr__=_board_pin)
    return [
        make_module(
            "board",
            **{name: StandIn(f"board.{name}") for name in ("SPI", "UART", "DISPLAY")},
            I2C=board_i2c,
            STEMMA_I2C=board_i2c,
            board_id="bench",
            __getattr__=_board_pin,
        ),
        make_module("busio", I2C=fakes.I2C, SPI=StandIn("busio.SPI"), UART=StandIn("busio.UART")),
        make_module("bitbangio", I2C=fakes.I2C, SPI=StandIn("bitbangio.SPI")),
        make_module("digitalio", DigitalInOut=fakes.DigitalInOut, **enums),
        make_module("pwmio", PWMOut=fakes.PWMOut),
        StandInModule("pulseio", PWMOut=fakes.PWMOut),  # where it was until CircuitPython 6
        StandInModule("keypad", Keys=keypad.Keys, Event=keypad.Event),
        StandInModule("microcontroller", Pin=BoardPin, pin=pins, **in_microcontroller),
        pins,
    ]


def _shared_bus() -> object:
    return circuitpython.I2C("SCL", "SDA")


def _circuitpython(mcu: Mcu) -> list[ModuleType]:
    by_time = make_module("alarm.time", TimeAlarm=power.TimeAlarm)
    by_pin = make_module("alarm.pin", PinAlarm=power.PinAlarm)
    return [
        *_blinka(
            circuitpython,
            lambda: newest_header().one(_shared_bus),
            delay_us=MICROPYTHON_TIME["sleep_us"],
            reset=_ends_run("reset"),
        ),
        make_module("analogio", AnalogOut=circuitpython.AnalogOut, AnalogIn=circuitpython.AnalogIn),
        StandInModule("supervisor", ticks_ms=supervisor_ticks_ms, reload=_ends_run("reload")),
        StandInModule(
            "alarm",
            time=by_time,
            pin=by_pin,
            wake_alarm=None,
            sleep_memory=bytearray(4096),
            light_sleep_until_alarms=power.light_sleep_until_alarms,
            exit_and_deep_sleep_until_alarms=_ends_run("exit_and_deep_sleep_until_alarms"),
        ),
        by_time,
        by_pin,
    ]


def _no_analog(*_: object) -> None:
    raise NotImplementedError(
        "analogio is not supported on a Raspberry Pi, which has no ADC or DAC"
    )


def _linux(mcu: Mcu) -> list[ModuleType]:
    gpio = make_module("RPi.GPIO", **rpi_gpio.members())
    return [
        *_blinka(
            linux,
            lambda: linux.I2C("SCL", "SDA"),
            delay_us=lambda microseconds: VIRTUAL["sleep"](microseconds / 1e6),
        ),
        make_module("analogio", AnalogOut=_no_analog, AnalogIn=_no_analog),
        make_module("smbus2", SMBus=linux.SMBus, i2c_msg=i2c_msg),
        make_module("smbus", SMBus=linux.SMBus),
        make_module("RPi", GPIO=gpio, __path__=[]),
        gpio,
    ]
