"""Light sleep and resets, on MicroPython and CircuitPython."""

from collections.abc import Callable
from typing import NoReturn

from ..clock import SESSION
from ..events import span
from .header import newest_header
from .host import Chip


def _is_lit(chip: Chip) -> bool:
    return any(chip.circuit.model.led_ma(settled=True))


def _is_dimmed(chip: Chip) -> bool:
    return _is_lit(chip) and any(wave.pulsing for wave in chip.circuit.board.settled.values())


def light_sleep(nanoseconds: int | None) -> bool:
    """Sleep until the time is over, or an input changes. Return whether one did."""
    header = newest_header()
    if any(map(_is_dimmed, header.chips)):
        header.log.note(
            "Light sleep began while a PWM dimmed the LEDs. A timer can stop in light sleep, "
            "and leave them dark or at full: turn the light off or fully on first."
        )
    changes = header.input_changes
    woken = SESSION.clock.wait_until(lambda: header.input_changes != changes, nanoseconds)
    SESSION.clock.pause(0)
    return woken


def ends_run(name: str) -> Callable[..., NoReturn]:
    """A function after which the firmware would start again, which a run does not follow."""

    def function(*_: object, **__: object) -> NoReturn:
        header = newest_header()
        SESSION.clock.refuse_if_stopped()
        after = span(header.chips[0].circuit.board.now_ns)
        header.log.note(f"The run ended at {name}(), after {after}.")
        if any(map(_is_lit, header.chips)):
            header.log.note(
                f"The LEDs were lit at {name}(), which lets go of the pins in no set order: "
                "turn the light off first."
            )
        SESSION.clock.stop(f"{name}()")

    return function
