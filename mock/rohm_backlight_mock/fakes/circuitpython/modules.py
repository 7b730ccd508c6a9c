"""CircuitPython's modules, some of which Blinka shares."""

import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from ...clock import SESSION
from ...clock.patches import make_module
from ..header import BoardPin, newest_header
from ..mcus import RP2_PINS
from ..power import ends_run
from ..stand_in import StandIn, StandInModule, member, names_wanted_by
from . import alarm, display, io, keypad


def _board_pin(name: str) -> BoardPin:
    on_an_rp2 = any(header.mcu.name == "rp2" for header in SESSION.headers[-1:])
    is_beyond = on_an_rp2 and name[2:].isdigit() and int(name[2:]) >= RP2_PINS
    if is_beyond or not name.isupper() or name.startswith("_"):
        raise AttributeError(f"the board has no pin {name!r}")
    return BoardPin(name)


def shared_with_blinka(
    fakes: Any, board_i2c: Callable[[], object], **in_microcontroller: object
) -> list[ModuleType]:
    buses: dict[str, object] = {}

    def in_board(name: str) -> object:
        if name == "__all__":
            wanted = names_wanted_by(sys._getframe(1))
            return [each for each in wanted if each.isupper() or each == "board_id"]
        if name.endswith("I2C"):
            return board_i2c
        if name.endswith(("SPI", "UART", "DISPLAY", "board_id")):
            return member(f"board.{name}", "board", name, buses)
        return _board_pin(name)

    enums = {name: getattr(io, name) for name in ("Direction", "DriveMode", "Pull")}
    pins = make_module("microcontroller.pin", __getattr__=_board_pin)
    return [
        make_module("board", __getattr__=in_board),
        make_module("busio", I2C=fakes.I2C, SPI=StandIn("busio.SPI"), UART=StandIn("busio.UART")),
        make_module("bitbangio", I2C=fakes.BitBangedI2C, SPI=StandIn("bitbangio.SPI")),
        make_module("digitalio", DigitalInOut=fakes.DigitalInOut, **enums),
        make_module("pwmio", PWMOut=fakes.PWMOut),
        StandInModule("pulseio", PWMOut=fakes.PWMOut),  # where it was until CircuitPython 6
        StandInModule("keypad", Keys=keypad.Keys, Event=keypad.Event),
        StandInModule("microcontroller", Pin=BoardPin, pin=pins, **in_microcontroller),
        pins,
    ]


def _shared_bus() -> object:
    return io.I2C(BoardPin("SCL"), BoardPin("SDA"))


def modules() -> list[ModuleType]:
    by_time = make_module("alarm.time", TimeAlarm=alarm.TimeAlarm)
    by_pin = make_module("alarm.pin", PinAlarm=alarm.PinAlarm)
    return [
        *shared_with_blinka(
            io,
            lambda: newest_header().one(_shared_bus),
            delay_us=SESSION.time.micropython["sleep_us"],
            reset=ends_run("reset"),
        ),
        StandInModule("busdisplay", BusDisplay=display.BusDisplay),
        StandInModule(
            "displayio",
            Display=display.BusDisplay,  # where it was until CircuitPython 9
            release_displays=display.release_displays,
        ),
        make_module("analogio", AnalogOut=io.AnalogOut, AnalogIn=io.AnalogIn),
        StandInModule(
            "supervisor", ticks_ms=SESSION.time.supervisor_ticks_ms, reload=ends_run("reload")
        ),
        StandInModule(
            "alarm",
            time=by_time,
            pin=by_pin,
            wake_alarm=None,
            sleep_memory=bytearray(4096),
            light_sleep_until_alarms=alarm.light_sleep_until_alarms,
            exit_and_deep_sleep_until_alarms=ends_run("exit_and_deep_sleep_until_alarms"),
        ),
        by_time,
        by_pin,
    ]
