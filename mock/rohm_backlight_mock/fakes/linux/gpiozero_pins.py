"""A pin factory for gpiozero, which is itself the real library."""

import sys
from typing import Any

import gpiozero.pins
from gpiozero import Device, PinFixedPull, PinSetInput
from gpiozero.pins import local, pi

from ...clock import SESSION
from ...clock.patches import Patches, make_module
from ...events import SECOND
from ..hardware import FULL
from ..header import net_of, newest_header
from ..stand_in import StandIn
from .pins import call_in_thread, note_software_pwm

_PI_4B = 0xA03111
_PULLS = {"up": True, "down": False, "floating": None}
_FACTORIES = {
    "lgpio": "LGPIOFactory",
    "rpigpio": "RPiGPIOFactory",
    "pigpio": "PiGPIOFactory",
    "native": "NativeFactory",
}


class _Pin(local.LocalPiPin):  # type: ignore[misc]
    def __init__(self, factory: "_Factory", info: Any) -> None:
        super().__init__(factory, info)
        self._net = net_of(self._number)
        self._function, self._pull = "input", info.pull or "floating"
        self._hertz: float | None = None
        self._duty: float = 0
        self._bounce: float | None = None
        self._edges = "both"
        self._deaf_until_ns = 0

    @property
    def _is_live(self) -> bool:
        """gpiozero closes a device when it is collected, which may be after the run."""
        return self._net.host in SESSION.headers and not SESSION.clock.stopped_by

    def close(self) -> None:
        self.when_changed = None
        self._hertz = None
        self._set_function("input")

    def _get_function(self) -> str:
        return self._function

    def _set_function(self, function: str) -> None:
        self._function = function
        if not self._is_live:
            return
        if function == "output":
            self._net.drive(self._net.latch)
        else:
            self._net.release(_PULLS[self._pull])

    def output_with_state(self, state: bool) -> None:
        self._net.latch = bool(state)
        self._set_function("output")

    def _get_state(self) -> float:
        return self._duty if self._hertz else int(self._net.read())

    def _set_state(self, state: float) -> None:
        if self._function == "input":
            raise PinSetInput(f"cannot set state of pin {self!r}")
        if self._hertz:
            self._duty = int(state * 100) / 100 if self.factory.whole_percent else state
            if self._is_live:
                self._net.timer.set(self._hertz, round(self._duty * FULL))
        else:
            self.output_with_state(bool(state))

    def _get_frequency(self) -> float | None:
        return self._hertz

    def _set_frequency(self, hertz: float | None) -> None:
        was_pwm, self._hertz = self._hertz, hertz
        if hertz:
            self._net.timer.set(hertz, round(self._duty * FULL))
            note_software_pwm(self._net)
        elif was_pwm:
            self._duty = 0
            self.output_with_state(False)

    def _get_pull(self) -> str:
        return self._pull

    def _set_pull(self, pull: str) -> None:
        if self._function != "input" or self.info.pull not in ("", pull):
            raise PinFixedPull(f"cannot set the pull of pin {self!r}")
        self._pull = pull
        self._set_function("input")

    def _get_bounce(self) -> float | None:
        return self._bounce

    def _set_bounce(self, seconds: float | None) -> None:
        self._bounce = seconds

    def _get_edges(self) -> str:
        return self._edges

    def _set_edges(self, edges: str) -> None:
        self._edges = edges

    def _enable_event_detect(self) -> None:
        self._net.on_edge = self._on_edge

    def _disable_event_detect(self) -> None:
        self._net.on_edge = None

    def _on_edge(self, level: bool) -> None:
        wanted = self._edges in ("both", "rising" if level else "falling")
        if wanted and SESSION.clock.now_ns >= self._deaf_until_ns:
            self._deaf_until_ns = SESSION.clock.now_ns + round((self._bounce or 0) * SECOND)
            call_in_thread(self._call_when_changed, self.factory.ticks(), int(level))


class _Factory(pi.PiFactory):  # type: ignore[misc]
    whole_percent = False

    def __init__(self, *_: object, **__: object) -> None:
        super().__init__()
        self.pin_class = _Pin

    def _get_revision(self) -> int:
        return _PI_4B

    def spi(self, **arguments: object) -> Any:
        bus = StandIn("gpiozero's SPI")(arguments)

        def transfer(words: list[int]) -> list[int]:
            newest_header().log.held["gpiozero's SPI devices at 0"] = ""
            return [0] * len(words)

        bus.bits_per_word, bus.transfer = 8, transfer
        return bus

    def ticks(self) -> float:
        return SESSION.clock.now_ns / SECOND

    def ticks_diff(self, later: float, earlier: float) -> float:
        return later - earlier


class _LgpioFactory(_Factory):
    """gpiozero's default, which cuts a duty down to a whole percent."""

    whole_percent = True


def _default_factory() -> _Factory:
    return newest_header().one(_LgpioFactory)


def patch(patches: Patches) -> None:
    """Whichever factory the firmware names, it gets ours."""
    for name, title in _FACTORIES.items():
        factory = _LgpioFactory if name == "lgpio" else _Factory
        module = make_module(f"gpiozero.pins.{name}", **{title: factory})
        patches.set(sys.modules, {module.__name__: module})
        patches.set(gpiozero.pins, {name: module})
    patches.set(Device, {"_default_pin_factory": staticmethod(_default_factory)})
    before, Device.pin_factory = Device.pin_factory, _default_factory() if SESSION.headers else None
    patches.on_undo(lambda: setattr(Device, "pin_factory", before))  # which firmware may set too
