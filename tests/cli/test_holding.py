"""`set` with pins to hold, on the mock's Blinka, stopped by a real signal."""

import signal

import pytest

from rohm_backlight_cli.pi import Pins
from rohm_backlight_mock import Leds, Signal, simulate

SCRIPT = """
import signal
from rohm_backlight_cli.app import app
signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal({number}))
signal.alarm(5)
app({arguments!r})
"""
# The drivers trust full duty only on a PWM that they know, and not on this one or a Pi 5's.
AS_A_PI_5 = """
import pwmio
pwmio.PWMOut = type("Unknown", (pwmio.PWMOut,), {})
"""


@pytest.fixture(autouse=True)
def not_this_machines(tmp_path, monkeypatch):
    monkeypatch.setattr("rohm_backlight_cli.pi._SYSFS_PWM", tmp_path / "pwm")
    monkeypatch.setattr("rohm_backlight_cli.exports._MARKS", tmp_path)


def hold(tmp_path, line, part, wires, number=signal.SIGTERM, before=""):
    arguments = [
        *line.split(),
        "--part",
        part,
        *(f"--wire={pin}={to}" for pin, to in wires.items()),
    ]
    script = tmp_path / "main.py"
    script.write_text(before + SCRIPT.format(number=int(number), arguments=arguments))
    run = simulate(script, part, wires, platform="linux", seconds=6)
    assert (run.crash, run.violations) == (None, [])
    assert not any(run.bench.led_ma)
    lit = [event.milliamps for event in run.bench.timeline if isinstance(event, Leds)]
    assert run.ok or not lit
    after = [str(e) for e in run.bench.timeline if isinstance(e, Signal) and e.time_us >= 5e6]
    return max(lit, default=None), after


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGQUIT])
@pytest.mark.parametrize(
    ("line", "part", "wires", "lit", "down"),
    [
        ("set 50%", "BD1606MVV", {"EN": 17}, (10,) * 6, ["EN low"]),
        (
            "set 8mA --fade 1",
            "BD6583MUV-A",
            {"RSTB": 23, "PWMPOW": 24, "PWMDRV": "GPIO18", "VBAT": 25},
            (8,) * 6,
            ["RSTB low", "PWMPOW low", "PWMDRV low", "VBAT low"],
        ),
        (
            "set +25% --dim pwmpow --frequency 1kHz",
            "BD6581GU",
            {"RSTB": 23, "PWMPOW": 18, "PWMDRV": 24, "FAILSEL": "high"},
            (5,) * 6,
            ["RSTB low", "PWMDRV low", "PWMPOW low"],
        ),
        ("set 50%", "BD6586MUV", {"EN1": 18, "EN2": 18}, (0, 10, 10, 0), ["EN1+EN2 low"]),
        (
            "set 50% --strings 3",
            "BD6586MUV",
            {"EN1": 23, "EN2": 24, "PWM": 18},
            (0, 10, 10, 10),
            ["PWM low", "EN2 low"],
        ),
    ],
)
def test_it_says_so_stays_and_powers_down_in_order(
    tmp_path, capsys, number, line, part, wires, lit, down
):
    handler = signal.getsignal(number)
    brightest, moves = hold(tmp_path, line, part, wires, number)
    assert brightest == pytest.approx(lit, abs=0.001)
    assert moves == down
    printed = capsys.readouterr().out
    assert "so this keeps running" in printed
    assert printed.endswith("Powered down.\n")
    assert signal.getsignal(number) == handler


def test_a_signal_in_the_middle_of_a_fade_powers_down_too(tmp_path):
    brightest, moves = hold(tmp_path, "set 100% --fade 10", "BD1606MVV", {"EN": 17})
    assert (brightest[0], moves) == (10, ["EN low"])


@pytest.mark.parametrize(
    ("value", "milliamps", "printed"), [("10mA", 10, "10 mA (50.0%)"), ("20mA", 16, "16 mA (79.")]
)
def test_a_current_is_right_where_a_pwm_stops_short_of_full(
    tmp_path, capsys, value, milliamps, printed
):
    """At 10 kHz, a Pi 5's least gap of 20 us leaves 80%."""
    line, wires = f"set {value} --frequency 10kHz", {"RSTB": 23, "PWMDRV": 18}
    brightest, _ = hold(tmp_path, line, "BD6583MUV", wires, before=AS_A_PI_5)
    assert brightest == pytest.approx((milliamps,) * 6, abs=0.05)
    assert capsys.readouterr().out.startswith(printed)


def test_a_boost_part_on_the_i2c_pins_gets_a_warning(tmp_path, capsys):
    hold(tmp_path, "set 5%", "BD6583MUV", {"RSTB": 3, "PWMDRV": 18})
    assert "GPIO 3 is the SCL of I2C bus 1" in capsys.readouterr().err


def test_off_has_nothing_to_hold(tmp_path, capsys):
    assert hold(tmp_path, "off", "BD6583MUV", {"RSTB": 23, "PWMDRV": 18}) == (None, [])
    assert capsys.readouterr().out == "0 mA (0.0%)\n"


def test_on_can_hold_en_and_quietly(tmp_path, capsys):
    brightest, moves = hold(tmp_path, "on --max-current 0.5 --quiet", "BD1606MVV", {"EN": 17})
    assert (brightest, moves) == ((0.5,) * 6, ["EN low"])
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("gpio", "sysfs", "advice"),
    [
        ("18", "absent", None),
        ("18", "gives a timer", None),
        ("14", "gives a timer", None),  # on a Pi 5
        ("18", "has only a fan", "Add `dtoverlay=pwm,pin=18,func=2`"),
        ("13", "has only a fan", "Add `dtoverlay=pwm,pin=13,func=4`"),
        ("24", "absent", "Move the wire to GPIO 18, add `dtoverlay=pwm,pin=18,func=2`"),
    ],
)
def test_a_pwm_with_no_hardware_timer_gets_a_warning_with_the_overlay(
    tmp_path, monkeypatch, capsys, gpio, sysfs, advice
):
    folder = tmp_path / "pwm"
    if sysfs != "absent":
        (folder / "pwmchip1/pwm3").mkdir(parents=True)
    claim = Pins._open

    def claim_and_export(self, module_name, *more, **arguments):
        if module_name == "pwmio" and sysfs == "gives a timer":
            (folder / "pwmchip0/pwm2").mkdir(parents=True)
        return claim(self, module_name, *more, **arguments)

    monkeypatch.setattr(Pins, "_open", claim_and_export)
    brightest, _ = hold(tmp_path, "set 50% --quiet", "BD6583MUV", {"RSTB": 23, "PWMDRV": gpio})
    assert brightest == pytest.approx((10,) * 6, abs=0.001)
    warning = capsys.readouterr().err
    assert advice in warning if advice else warning == ""
