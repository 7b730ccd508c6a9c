"""How the MicroPython ports differ, where a backlight's firmware can tell."""

from dataclasses import dataclass

from ..facts import choose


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

    @property
    def has_slices(self) -> bool:
        """Whether its PWM is an RP2's: eight counters, each with two outputs."""
        return self.name in ("rp2", "any")

    def timers_share(self, pin: str, other: str) -> bool:
        """Whether the PWMs on two header pins have one frequency."""
        if self.has_slices and pin.isdigit() and other.isdigit():
            return int(pin) // 2 % 8 == int(other) // 2 % 8  # they are on one slice
        return self.name == "esp8266"


_ONLY_ESP32 = {"machine.DAC", "ADC.atten", "ADC.width", "ADC.read_uv", "Pin(hold=)"}
_ONLY_ESP = {"PWM.duty", "PWM(duty=)", "ADC.read"}
_ONLY_RP2 = {"Pin.high", "Pin.low", "Pin(alt=)"}

MCUS = {
    "rp2": Mcu("rp2", frozenset(_ONLY_ESP32 | _ONLY_ESP), nack_errno=5, lowest_hertz=8),
    "esp32": Mcu("esp32", frozenset(_ONLY_RP2), first_hertz=5000, first_duty=32768),
    "esp8266": Mcu(
        "esp8266",
        frozenset(_ONLY_ESP32 | _ONLY_RP2 | {"Pin.PULL_DOWN", "Pin(drive=)", "PWM(invert=)"}),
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
