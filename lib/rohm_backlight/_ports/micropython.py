"""MicroPython's `machine`: Pin and Signal, I2C and SoftI2C, and PWM."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t

_READS = 10  # of a pin, which gives an open drain some tens of microseconds to rise

# The first version in which a port's full duty is a steady high; before it, each period has
# a short gap. The ESP8266 is left out, as it is reported to blink on leaving full duty.
_STEADY_SINCE = {
    "rp2": (1, 0),
    "pyboard": (1, 0),
    "samd": (1, 25),
    "mimxrt": (1, 25),
    "nrf": (1, 25),
    "esp32": (1, 26),
}
_HOSTS = ("linux", "darwin", "win32", "webassembly")  # there, a PWM is a stand-in for a test


class MachinePin:
    """`init()` ends open drain and drops the pull, so it is kept for a pin that needs it."""

    def __init__(self, name: str, pin: "t.Device") -> None:
        self.name = name
        self.pin = pin
        # Most ports print the mode, as in "Pin(GPIO5, mode=OUT)". The ESP32's and a Signal do not.
        printed = str(pin).replace("mode=Pin.", "mode=")
        self.is_output = "mode=OUT" in printed or "mode=OPEN_DRAIN" in printed
        self.is_input = "mode=" in printed and not self.is_output
        if not (hasattr(pin, "OUT") or hasattr(pin, "on")):
            self.is_output = True  # neither a Pin nor a Signal, so it may have no way to be read

    def write(self, level: bool) -> None:
        pin = self.pin
        if self.is_output:
            pin.value(level)
        elif self.is_input or not self.follows(level):
            pin.init(pin.OUT, value=level)  # the level is set before the direction
            self.is_output = True

    def find_high(self) -> bool:
        pin = self.pin
        if not (pin.value() or self.is_output):
            if self.follows(True):
                return False
            pin.init(pin.IN)  # an RP2350's pad starts with its input off, and reads 0
        return bool(pin.value())

    def follows(self, level: bool) -> bool:
        """Write a level, and see whether the wire takes it."""
        self.pin.value(level)
        for _ in range(_READS):
            if self.pin.value() == level:
                return True
        if not hasattr(self.pin, "OUT"):
            raise ValueError("%s does not follow its Signal; make its Pin an output" % self.name)
        return False


class MachineBus:
    """SoftI2C raises nothing when a data byte goes unacknowledged, so both directions check."""

    def __init__(self, i2c: "t.Device", address: int) -> None:
        self.i2c = i2c
        self.address = address
        self.buffer = bytearray(2)

    def write(self, register: int, value: int) -> None:
        buffer = self.buffer
        buffer[0] = register
        buffer[1] = value
        if self.i2c.writeto(self.address, buffer) in (0, 1):  # bytes acknowledged
            raise OSError(5, "EIO")

    def read(self, register: int) -> int:
        buffer = bytearray(b"\xff")  # stays so if the read fails; no register holds it
        self.i2c.readfrom_mem_into(self.address, register, buffer)
        if buffer[0] == 0xFF:
            raise OSError(5, "EIO")
        return buffer[0]


class MachineTimer:
    error_percent = 0

    def __init__(self, pwm: "t.Device") -> None:
        self.pwm = pwm
        since = _STEADY_SINCE.get(sys.platform)
        if since:
            self.full_is_steady = sys.implementation.version >= since
        else:
            self.full_is_steady = sys.platform in _HOSTS

    def frequency(self) -> float:
        return int(self.pwm.freq())

    def write(self, duty: int) -> None:
        self.pwm.duty_u16(duty)

    def reads_full(self) -> bool:
        # The ESP32's read-back lags by a period. A 10-bit timer gives 65471 for full.
        return sys.platform == "esp32" or self.pwm.duty_u16() in (65535, 65471)


class ZephyrTimer(MachineTimer):
    """Zephyr's `duty_u16()` overflows at any period above 65 us, so the duty goes as a time."""

    def frequency(self) -> float:
        hertz = int(self.pwm.freq())
        self.period_ns = 1_000_000_000 // max(hertz, 1)
        return hertz

    def write(self, duty: int) -> None:
        # This is period x duty / 65536, in two parts so that it stays a small int on 32 bits.
        coarse_ns = self.period_ns * (duty // 1024) // 64
        fine_ns = self.period_ns // 16 * (duty % 1024) // 4096
        self.pwm.duty_ns(coarse_ns + fine_ns)


def open_timer(pwm: "t.Device") -> "t.Timer | None":
    if not hasattr(pwm, "freq"):
        return None
    if sys.platform == "renesas-ra":
        raise ValueError("a Renesas RA's PWM overflows into wrong duties; use analog dimming")
    return ZephyrTimer(pwm) if sys.platform == "zephyr" else MachineTimer(pwm)
