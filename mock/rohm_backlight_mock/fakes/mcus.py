"""How the MicroPython ports differ, where a backlight's firmware can tell."""

from dataclasses import dataclass

from ..facts import choose

RP2_PINS = 48  # of the largest


@dataclass(frozen=True)
class Mcu:
    name: str
    lacks: frozenset[str] = frozenset()  # members, such as "PWM.duty", and keywords: "Pin(hold=)"
    nack_errno: int = 19
    timer_bits: int = 16
    lowest_hertz: int = 1
    # What PWM(pin) does before it is given a frequency and a duty. At 0 Hz it waits.
    first_hertz: int = 0
    first_duty: int = 0


def rp2_slice(pin: str) -> int | None:
    """Which of an RP2's eight counters a pin is on. Each has two outputs: even pins and odd."""
    return int(pin) // 2 % 8 if pin.isdigit() else None


def rp2_has_bus_on(sda: str, scl: str, number: int | None = None) -> bool:
    """The pins go round in fours: SDA and SCL of bus 0, then those of bus 1."""
    pins = [(int(pin) - place) % 4 for place, pin in enumerate((sda, scl)) if pin.isdigit()]
    return any(set(pins) <= {2 * bus} for bus in (0, 1) if number in (None, bus))


_ONLY_ESP32 = {"machine.DAC", "Pin(drive=)", "ADC.atten", "ADC.width", "ADC.read_uv", "Pin(hold=)"}
_ONLY_ESP = {"PWM.duty", "PWM(duty=)", "ADC.read"}
_ONLY_RP2 = {"Pin.high", "Pin.low", "Pin(alt=)"}

MCUS = {
    "rp2": Mcu("rp2", frozenset(_ONLY_ESP32 | _ONLY_ESP), nack_errno=5, lowest_hertz=8),
    "esp32": Mcu("esp32", frozenset(_ONLY_RP2), first_hertz=5000, first_duty=32768),
    "esp8266": Mcu(
        "esp8266",
        frozenset(_ONLY_ESP32 | _ONLY_RP2 | {"Pin.PULL_DOWN", "PWM(invert=)"}),
        timer_bits=10,
        first_hertz=500,
    ),
}
# With no MCU named, whatever is right on some port is accepted, and a PWM behaves as an RP2's.
ANY_MCU = Mcu("any")


def find_mcu(name: str | None, platform: str) -> Mcu:
    if name is None:
        return ANY_MCU
    mcu = MCUS[choose("mcu", name, MCUS)]
    if platform == "linux" or (platform, mcu.name) == ("circuitpython", "esp8266"):
        raise ValueError(f"the platform {platform} does not run on an {mcu.name}")
    return mcu
