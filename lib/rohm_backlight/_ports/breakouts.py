"""Adafruit's drivers for two chips that stand in for a host's own PWM and bus."""

from .circuitpython_pwm import PwmioTimer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types as t

_AUTO_INCREMENT = 0x20  # in the PCA9685's MODE1


class Pca9685Timer(PwmioTimer):
    error_percent = 8  # its oscillator runs at 23 to 27 MHz, and is taken for 25

    def frequency(self) -> float:
        # Until its frequency is set, it claims 197 Hz, and keeps one byte of each duty.
        if not self.pwm._pca.mode1_reg & _AUTO_INCREMENT:
            raise ValueError("the PCA9685 is not running; set its frequency first")
        return super().frequency()


class MultiplexerChannel:
    """A channel of a TCA9548A or PCA9546A, with a lock that is safe to use.

    The channel's own waits forever for the main bus, and keeps that locked if a switch fails.
    """

    def __init__(self, channel: "t.Device") -> None:
        self.channel = channel
        self.main_bus = channel.tca.i2c
        self.writeto = channel.writeto
        self.writeto_then_readfrom = channel.writeto_then_readfrom

    def try_lock(self) -> bool:
        if not self.main_bus.try_lock():
            return False
        self.main_bus.unlock()
        try:
            return bool(self.channel.try_lock())
        except BaseException:
            self.main_bus.unlock()
            raise

    def unlock(self) -> None:
        try:
            self.channel.unlock()
        except BaseException:
            self.main_bus.unlock()
            raise
