"""Claiming a Pi's pins, over a folder that behaves as /sys/class/pwm does under Blinka."""

import gc
import os
import sys
from contextlib import suppress
from types import SimpleNamespace

import pytest

from rohm_backlight_cli.errors import Trouble
from rohm_backlight_cli.pi import Pins


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """`overlay` has the channel of each GPIO that the PWM has. `plain` is the other pins' level."""
    chip, marks = tmp_path / "pwm/pwmchip0", tmp_path / "lock"
    chip.mkdir(parents=True)
    marks.mkdir()
    kernel = SimpleNamespace(chip=chip, overlay={18: 0, 19: 1}, plain={}, gone=[])
    kernel.denied = kernel.udev_is_late = False

    class DigitalInOut:
        def __init__(self, gpio):
            if kernel.denied:
                raise PermissionError
            self.gpio, kernel.plain[gpio] = gpio, "floating"

        def switch_to_output(self, value):
            kernel.plain[self.gpio] = value

    class PWMOut:
        def __init__(self, gpio, *, frequency, duty_cycle):
            if kernel.denied:
                raise PermissionError
            if (chip / "unexport").exists():
                old = chip / f"pwm{(chip / 'unexport').read_text()}"
                kernel.gone.append(old.rename(tmp_path / f"gone{len(kernel.gone)}"))
                (chip / "unexport").unlink()
            if gpio in kernel.overlay:
                channel = chip / f"pwm{kernel.overlay[gpio]}"
                if channel.exists():
                    raise RuntimeError(f"Refusing pre-existing PWM export: {channel}")
                channel.mkdir()
                (channel / "enable").write_text("0" if kernel.udev_is_late else "1")
                if kernel.udev_is_late:
                    raise PermissionError

        def deinit(self):
            pass

    direction = SimpleNamespace(OUTPUT="OUTPUT")
    for name, members in {
        "board": {f"D{gpio}": gpio for gpio in range(28)},
        "digitalio": {"DigitalInOut": DigitalInOut, "Direction": direction},
        "pwmio": {"PWMOut": PWMOut},
    }.items():
        monkeypatch.setitem(sys.modules, name, SimpleNamespace(**members))
    monkeypatch.setenv("BLINKA_SKIP_DEPENDENCY_CHECK", "1")
    monkeypatch.setattr("rohm_backlight_cli.pi._SYSFS_PWM", chip.parent)
    monkeypatch.setattr("rohm_backlight_cli.exports._MARKS", marks)
    return kernel


@pytest.mark.parametrize("overlay", [{18: 0, 19: 1}, {18: 0}, {12: 0, 13: 1}, {14: 2}, {}])
def test_only_a_pin_that_the_pwm_lacks_becomes_a_plain_one_and_none_floats(kernel, overlay):
    kernel.overlay, gpios = overlay, (12, 13, 14, 18, 19, 23)
    for gpio in gpios:
        Pins().output(str(gpio))
    assert kernel.plain == {gpio: False for gpio in gpios if gpio not in overlay}


def test_a_pwm_of_ours_is_refused_while_it_is_held_and_then_taken_back_dark(kernel):
    held = [Pins().pwm("19", 200)]
    with pytest.raises(Trouble, match="GPIO 19 is in use: stop the `serve`"):
        Pins().pwm("19", 200)
    assert [file.read_text() for file in kernel.chip.glob("pwm1/*")] == ["1"]
    for _ in range(2):
        held.clear()  # with no deinit(), as when its process is killed
        pins = Pins()
        held.append(pins.pwm("19", 200))
        left = {file.name: file.read_text() for file in kernel.gone[-1].iterdir()}
        assert left == {"duty_cycle": "0", "enable": "0", "polarity": "normal"}
        assert not pins.in_software
    assert len(kernel.gone) == 2


def test_an_export_that_a_failed_start_left_is_taken_back_too(kernel):
    kernel.udev_is_late = True
    with suppress(Trouble):
        Pins().pwm("18", 200)
    gc.collect()
    kernel.udev_is_late = False
    Pins().pwm("18", 200)
    # The kernel refuses a duty for a channel that never got a period.
    assert [file.name for file in kernel.gone[0].iterdir()] == ["enable"]


@pytest.mark.parametrize("ours_before", [False, True])
def test_another_programs_pwm_is_left_alone_and_the_remedy_named(kernel, tmp_path, ours_before):
    channel = kernel.chip / "pwm1"
    if ours_before:
        Pins().pwm("19", 200)
        channel.rename(tmp_path / "gone")
    channel.mkdir()
    with pytest.raises(
        RuntimeError, match=f"another program.*echo 1 . sudo tee {kernel.chip}/unex"
    ):
        Pins().output("19")
    assert (list(kernel.chip.rglob("*")), kernel.plain) == ([channel], {})


@pytest.mark.parametrize(
    ("gpio", "is_member", "remedy"),
    [("18", True, "udev rule"), ("18", False, "usermod -aG gpio"), ("23", False, "usermod")],
)
def test_a_member_of_gpio_is_not_told_to_join_it(kernel, monkeypatch, gpio, is_member, remedy):
    kernel.denied = True
    group = SimpleNamespace(gr_gid=os.getegid() if is_member else -1)
    monkeypatch.setattr("grp.getgrnam", lambda name: group)
    with pytest.raises(Trouble, match=remedy):
        Pins().output(gpio)
