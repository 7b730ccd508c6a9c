"""MicroPython's `machine`: Pin and Signal, I2C and SoftI2C."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t

_READS = 10  # of a pin, which gives an open drain some tens of microseconds to rise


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
        elif self.is_input or not self.try_level(level):
            pin.init(pin.OUT, value=level)  # the level is set before the direction
            self.is_output = True

    def find_high(self) -> bool:
        pin = self.pin
        if pin.value() or self.is_output:
            return bool(pin.value())
        if self.try_level(True):
            return False  # it is an output after all, and was low
        pin.init(pin.IN)  # an RP2350's pad starts with its input off, and reads 0
        return bool(pin.value())

    def try_level(self, level: bool) -> bool:
        """Write a level, and return whether the wire took it, as an output's does."""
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
