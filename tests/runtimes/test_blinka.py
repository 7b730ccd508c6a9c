"""Blinka's real classes for boards and USB adapters, over stand-ins for the kernel and USB."""

import importlib
import sys
from contextlib import nullcontext
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import pytest

from rohm_backlight import BD1606MVV, BD6583MUV
from rohm_backlight.analog import AnalogDimmer

CHIPS = "adafruit_blinka.microcontroller"


@pytest.fixture
def blinka():
    """Imports a module of Blinka's with no USB library behind it, and forgets it afterwards."""
    with patch.dict(sys.modules, hid=MagicMock(), adafruit_blinka_raspberry_pi_pwm=MagicMock()):
        sys.modules.pop("digitalio", None)
        yield importlib.import_module


class Adapter:
    """The lock that `busio.I2C` puts round an adapter's own bus."""

    def __init__(self, writeto):
        self.writeto = writeto
        self.writeto_then_readfrom = lambda address, out, into, **span: writeto(address, out)

    def try_lock(self):
        return True

    def unlock(self):
        pass


def test_en_rises_on_a_sysfs_pin_which_falls_whenever_its_direction_is_written(blinka):
    sysfs, digitalio = blinka(f"{CHIPS}.generic_linux.sysfs_pin"), blinka("digitalio")
    levels, seen_by_the_chip = [], []
    direction = SimpleNamespace(write=lambda text: levels.append(0))
    kernel = MagicMock(write=lambda fd, data: levels.append(int(data)))
    with (
        patch.object(sysfs, "open", lambda *a, **k: nullcontext(direction), create=True),
        patch.object(sysfs, "os", kernel),
        patch.object(sysfs.Pin, "_close"),
        patch.object(sysfs.Pin, "__del__"),
        patch.object(digitalio, "Pin", sysfs.Pin),
    ):
        enable = digitalio.DigitalInOut(SimpleNamespace(id=5))
        enable.switch_to_output(True)
        assert levels[-2:] == [1, 0]  # the trap
        enable.switch_to_input()
        levels.clear()
        bus = Adapter(lambda *a, **k: seen_by_the_chip.append(levels[-1]))
        BD1606MVV(bus, enable=enable).on()
        enable._pin._fd = None  # there is nothing to close
    assert seen_by_the_chip == [1] * 5
    assert levels[levels.index(1) :] == [1, 0, 1]


def test_an_mcp2221s_dac_of_5_bits_is_refused(blinka):
    sys.modules[f"{CHIPS}.mcp2221.mcp2221"] = MagicMock()
    dac = blinka(f"{CHIPS}.mcp2221.analogio").AnalogOut(SimpleNamespace(id=2))
    with pytest.raises(ValueError, match="MCP2221's DAC has 5 bits; analog dimming needs 8"):
        AnalogDimmer(dac)


@pytest.mark.parametrize("reset", [True, False])
def test_a_u2ifs_runtime_error_becomes_an_os_error_that_keeps_its_words(blinka, reset):
    firmware = blinka(f"{CHIPS}.rp2040_u2if.rp2040_u2if").rp2040_u2if
    firmware._hid_xfer = lambda *_: [0, firmware.RESP_OK]
    bus = blinka(f"{CHIPS}.rp2040_u2if.i2c").I2C(0)
    firmware._hid_xfer = lambda *_: [0, 0xFF]
    with pytest.raises(OSError, match=r"^\[Errno 5\] BD1606MVV .*no answer.*\(I2C write error\)$"):
        BD1606MVV(Adapter(bus.writeto), reset=reset)


def test_an_os_error_with_no_errno_keeps_its_words():
    """An FT232H and an MCP2221 raise these."""
    bus = Adapter(MagicMock(side_effect=OSError("NACK from slave")))
    with pytest.raises(OSError, match=r"^\[Errno 5\] BD1606MVV .*\(NACK from slave\)$"):
        BD1606MVV(bus)


@pytest.mark.parametrize(
    ("module", "duty"),
    [
        ("generic_linux.raspberry_pi_pwmout", 65535),
        ("generic_linux.sysfs_pwmout", 65206),
        ("rp2040_u2if.pwmio", 65206),
    ],
)
def test_of_blinkas_timers_that_echo_full_duty_only_the_pis_is_trusted(blinka, module, duty):
    sys.modules["microcontroller.pin"] = SimpleNamespace(pwmOuts=())  # a board's table of timers
    timer = blinka(f"{CHIPS}.{module}").PWMOut
    with patch.multiple(timer, frequency=200, duty_cycle=0, __del__=lambda _: None, create=True):
        pwm = timer.__new__(timer)
        BD6583MUV(pwmdrv=pwm).on()
        assert pwm.duty_cycle == duty
        pwm.__class__ = type("Unused", (), {})  # its own class would release a channel
