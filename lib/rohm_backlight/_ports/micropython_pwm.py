"""MicroPython's `machine.PWM`, which differs from port to port."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t

# The first version in which a port's full duty is a steady high; before it, each period has
# a short gap. The ESP8266 is left out, as it is reported to blink on leaving full duty,
# and so is the nRF, which restarts its PWM at every write.
_STEADY_SINCE = {
    "rp2": (1, 0),
    "pyboard": (1, 0),
    "samd": (1, 25),
    "mimxrt": (1, 25),
    "esp32": (1, 26),
}
_HOSTS = ("linux", "darwin", "win32", "webassembly")  # there, a PWM is a stand-in for a test


class MachineTimer:
    error_percent = 0
    full_readings = (65535, 65471)  # the second is a 10-bit timer's

    def __init__(self, pwm: "t.Device") -> None:
        self.pwm = pwm
        self.write: "t.Callable[[int], None]" = pwm.duty_u16
        self.read = None if sys.platform == "esp32" else pwm.duty_u16  # an ESP32's lags a period
        since = _STEADY_SINCE.get(sys.platform)
        if since:
            self.full_is_steady = sys.implementation.version >= since
        else:
            self.full_is_steady = sys.platform in _HOSTS

    def frequency(self) -> float:
        return int(self.pwm.freq())


class ZephyrTimer(MachineTimer):
    """Zephyr's `duty_u16()` overflows at any period above 65 us, so the duty goes as a time."""

    def __init__(self, pwm: "t.Device") -> None:
        super().__init__(pwm)
        self.write = self.write_as_time

    def frequency(self) -> float:
        hertz = int(self.pwm.freq())
        self.period_ns = 1_000_000_000 // max(hertz, 1)
        return hertz

    def write_as_time(self, duty: int) -> None:
        # This is period x duty / 65536, in two parts so that it stays a small int on 32 bits.
        coarse_ns = self.period_ns * (duty // 1024) // 64
        fine_ns = self.period_ns // 16 * (duty % 1024) // 4096
        self.pwm.duty_ns(coarse_ns + fine_ns)


def open_machine_timer(pwm: "t.Device") -> "t.Timer":
    if sys.platform == "renesas-ra":
        raise ValueError("a Renesas RA's PWM overflows into wrong duties; use analog dimming")
    return ZephyrTimer(pwm) if sys.platform == "zephyr" else MachineTimer(pwm)
