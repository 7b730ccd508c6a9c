"""A display's backlight. The rest of the display is a stand-in."""

from typing import Any

from ...clock import SESSION, whole
from ...events import MS
from ..hardware import FULL
from ..header import current_log, net_of, newest_header
from ..stand_in import Inert
from .io import DigitalInOut, PWMOut

_HAS_DELAY = 0x80


def _backlights() -> list[PWMOut | DigitalInOut]:
    """They outlive their displays, until `release_displays`."""
    return []


def release_displays() -> None:
    current_log().stand_ins["displayio"] = None
    backlights = newest_header().one(_backlights)
    while backlights:
        backlights.pop().deinit()


def _start_up_ms(sequence: bytes) -> int:
    """Each command is followed by 10 ms, or by a delay of its own, of which 255 is 500 ms."""
    total = at = 0
    while at + 1 < len(sequence):
        has_delay, size = divmod(sequence[at + 1], _HAS_DELAY)
        at += 2 + size + has_delay
        delay = sequence[at - 1] if has_delay and at <= len(sequence) else 10
        total += 500 if delay == 255 else delay
    return total


class BusDisplay(Inert):
    _stands_for = ("busdisplay", "busdisplay.BusDisplay()")

    def __init__(
        self,
        display_bus: object,
        init_sequence: Any,
        *,
        width: int,
        height: int,
        rotation: int = 0,
        backlight_pin: object = None,
        brightness: float = 1.0,
        backlight_on_high: bool = True,
        backlight_pwm_frequency: int = 50_000,
        brightness_command: int | None = None,
        **_: object,
    ) -> None:
        current_log().stand_ins["busdisplay"] = None
        self.width, self.height, self.rotation = width, height, rotation
        self._on_high, self._by_command = backlight_on_high, brightness_command is not None
        self._brightness = 0.0
        self._backlight: PWMOut | DigitalInOut | None = None
        SESSION.clock.wait(_start_up_ms(bytes(init_sequence)) * MS)
        if backlight_pin is not None and not net_of(backlight_pin).owner:  # else it is ignored
            self._backlight = _open_backlight(backlight_pin, whole(backlight_pwm_frequency) & FULL)
            newest_header().one(_backlights).append(self._backlight)
        if self._backlight or self._by_command:
            self._set_brightness(brightness)

    def _set_brightness(self, brightness: float) -> None:
        """On an active-low backlight, the real one also reads back the inverse."""
        level = brightness if self._on_high else 1 - brightness
        if isinstance(self._backlight, PWMOut):
            self._backlight.duty_cycle = int(FULL * level)
        elif self._backlight:
            self._backlight.switch_to_output(level > 0.99)
        elif not self._by_command:
            raise RuntimeError("Brightness not adjustable")
        self._brightness = float(level)

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    def brightness(self, brightness: float) -> None:
        if not 0 <= brightness <= 1:
            raise ValueError("brightness must be 0-1")
        self._set_brightness(brightness)


def _open_backlight(pin: object, hertz: int) -> PWMOut | DigitalInOut:
    try:
        return PWMOut(pin, frequency=hertz)
    except (RuntimeError, ValueError):  # its timer is taken, so the light is only on or off
        return DigitalInOut(pin)
