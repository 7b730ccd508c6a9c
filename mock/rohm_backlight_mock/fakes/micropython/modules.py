"""The modules `machine` and `micropython`."""

from collections.abc import Callable, Iterable
from types import ModuleType

from ...clock import SESSION, whole
from ...clock.patches import make_module
from ...events import MS
from .. import power
from ..header import newest_header
from ..mcus import Mcu
from ..stand_in import StandIn
from ..timers import Timer
from . import machine, portable

_SCHEDULER_DEPTH = 8


def unchanged(value: object) -> object:
    return value


def viper_pointer(target: object) -> object:
    """A buffer serves as its own pointer. An address may be that of a pin's register."""
    return StandIn("machine.mem32") if isinstance(target, int) else target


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
    SESSION.clock.interrupt(call)
    SESSION.clock.wait(0)  # outside a handler, it runs at once


def micropython_module() -> ModuleType:
    """CircuitPython and Blinka have it too."""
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
    before, SESSION.clock.alarms_held = SESSION.clock.alarms_held, bool(hold)
    return before


def _lightsleep(time_ms: int | None = None, /) -> None:
    power.light_sleep(None if time_ms is None else whole(time_ms) * MS)


def machine_module(mcu: Mcu, inert: Iterable[str]) -> ModuleType:
    causes = ("PWRON_RESET", "HARD_RESET", "WDT_RESET", "DEEPSLEEP_RESET", "SOFT_RESET")
    resets = ("deepsleep", "reset", "soft_reset", "bootloader")
    members: dict[str, object] = {
        **{name: StandIn(f"machine.{name}") for name in inert},
        **{name: getattr(machine, name) for name in ("ADC", "I2C", "PWM", "Pin")},
        **{name: getattr(portable, name) for name in ("DAC", "Signal", "SoftI2C")},
        **{name: power.ends_run(name) for name in resets},
        **{name: number for number, name in enumerate(causes, 1)},
        "SLEEP": 2,
        "DEEPSLEEP": 4,
        "Timer": Timer,
        "freq": machine.freq,
        "reset_cause": lambda: 1,
        "idle": lambda: SESSION.clock.pause(MS),
        "lightsleep": _lightsleep,
        "sleep": _lightsleep,
        "disable_irq": _hold_alarms,
        "enable_irq": _hold_alarms,
    }
    present = {name: each for name, each in members.items() if f"machine.{name}" not in mcu.lacks}
    return make_module("machine", **present)
