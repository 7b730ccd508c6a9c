"""What a BD1606MVV's registers mean, in the terms that the commands print."""

from collections.abc import Sequence
from typing import Any

from rohm_backlight_mock.facts import PARTS, parts

NAMES = ("LEDACNT", "LEDBCNT", "LEDCCNT", "LEDPWRCNT")
PAIRS = {"A": 0x03, "B": 0x0C, "C": 0x30}  # each one's bits in LEDPWRCNT
_PART = PARTS["BD1606MVV"]


def percent(current_ma: float, full_ma: float) -> float:
    return round(current_ma / full_ma * 100, 1)


def held_ma(registers: Sequence[int]) -> dict[str, float]:
    """The current that each pair's register holds, whether the pair is lit or not."""
    return {
        name: ((registers[index] & parts.USED_BITS[index]) + 1) * parts.PUMP_STEP_MA
        for index, name in enumerate(PAIRS)
    }


def hold(bus: Any, pair: str, current_ma: float) -> None:
    """Leave a current in the register of a dark pair."""
    code = round(current_ma / parts.PUMP_STEP_MA) - 1
    bus.write_byte_data(parts.ADDRESS, list(PAIRS).index(pair), code)


def read(bus: Any) -> list[int]:
    return [bus.read_byte_data(parts.ADDRESS, register) for register in range(len(NAMES))]


def decode(registers: Sequence[int], full_ma: float) -> dict[str, Any]:
    """The chip's state, under the names that `status --json` prints."""
    power = registers[parts.LEDPWRCNT]
    enabled = [led for bit, led in enumerate(_PART.leds) if power >> bit & 1]
    pairs: dict[str, dict[str, Any]] = {}
    for name, setting_ma in held_ma(registers).items():
        outputs = [led for led in enabled if led.startswith(name)]
        current_ma = setting_ma if outputs else 0.0
        pairs[name] = {
            "outputs": outputs,
            "setting_ma": setting_ma,
            "current_ma": current_ma,
            "percent": percent(current_ma, full_ma),
        }
    return {
        "part": _PART.name,
        "registers": dict(zip(NAMES, registers, strict=True)),
        "on": bool(enabled),
        "outputs": enabled,
        "pairs": pairs,
        "total_ma": sum(pair["current_ma"] * len(pair["outputs"]) for pair in pairs.values()),
        "max_current_ma": full_ma,
        "pump_frequency_hz": 250_000 if power & parts.FREQCNT else 1_000_000,
    }
