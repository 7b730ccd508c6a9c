"""Each platform's traps, and look-alikes."""

import sys
import threading
from types import SimpleNamespace

import pytest
import smbus2

from rohm_backlight import BD1606MVV, BD6583MUV
from rohm_backlight._ports import circuitpython, clock, cpython
from rohm_backlight_mock.fakes import micropython
from support.rigs import DRIVER, PUMP, TIED_PUMP

lockable = pytest.mark.parametrize(
    ("platform", "i2c"), [("circuitpython", {}), ("linux", {"blinka": True})]
)


@pytest.mark.parametrize("byte", [1, 2])
def test_a_data_nack_that_softi2c_hides_is_an_error(make_rig, byte):
    rig = make_rig(TIED_PUMP, i2c={"soft": True})
    for operation in (rig.light.read_registers, rig.light.on):
        rig.bench.inject("nack", byte=byte)
        with pytest.raises(OSError, match="no answer") as raised:
            operation()
        assert raised.value.errno == 5
        rig.light.off()


@lockable
def test_a_held_bus_lock_is_an_error_and_not_a_hang(make_rig, platform, i2c):
    rig = make_rig(TIED_PUMP, platform, i2c=i2c)
    assert rig.i2c.try_lock()
    started_us = rig.bench.time_us
    with pytest.raises(OSError, match="holds the bus lock") as raised:
        rig.light.on()
    assert raised.value.errno == 16
    assert rig.bench.time_us - started_us == 100_000
    assert not rig.i2c.try_lock()  # it is still the caller's
    with pytest.raises(OSError, match="holds the bus lock"):
        rig.make()
    rig.i2c.unlock()
    rig.light.on()
    assert rig.light.read_registers() == bytes([39, 39, 39, 63])


def test_an_smbus_that_is_not_open_is_refused():
    with pytest.raises(ValueError, match=r"not open; .* SMBus\(1\)"):
        BD1606MVV(smbus2.SMBus())


def test_a_pin_that_comes_as_an_input_is_made_an_output(make_rig, platform):
    rig = make_rig(PUMP, platform, build=False)
    pin = rig.arguments["enable"]
    pin.init(pin.IN) if platform == "micropython" else pin.switch_to_input()
    rig.make().on()
    assert rig.bench.led_ma == (20,) * 6


def test_blinkas_en_never_dips_while_the_driver_recovers(make_rig):
    rig = make_rig(PUMP, "linux")
    rig.light.on()
    rig.bench.inject("nack")
    with pytest.raises(OSError, match="no answer"):
        rig.light.brightness = 0.5
    rig.news()
    rig.light.on()
    assert "EN low" not in rig.moves()


def test_a_signal_serves_as_a_pin(make_rig):
    rig = make_rig(PUMP, build=False)
    enable = micropython.Signal(rig.arguments["enable"])
    rig.make(enable=enable).on()
    assert rig.make(enable=enable, reset=False).is_on
    assert rig.make(enable=enable).is_on is rig.bench.level("EN") is False


@pytest.mark.parametrize(
    "device",
    [
        SimpleNamespace(duty_cycle=0, frequency=200, duty_cycle_ns=0),  # python-periphery
        SimpleNamespace(duty_cycle=0.0, frequency=200),
        SimpleNamespace(duty_cycle=0),
        SimpleNamespace(duty_u16=print),
        SimpleNamespace(value=0),
        SimpleNamespace(value=print, PULL_NONE=0),  # Blinka's bare board.D5
    ],
)
def test_what_is_not_understood_is_never_driven(device):
    before = dict(vars(device))
    with pytest.raises(TypeError, match="pwmdrv must be a PWM"):
        BD6583MUV(pwmdrv=device)
    assert vars(device) == before


def test_an_spi_bus_is_not_taken_for_i2c():
    with pytest.raises(TypeError, match="i2c must be"):
        BD1606MVV(SimpleNamespace(try_lock=print, write=print))


@pytest.mark.parametrize(
    ("fakes", "runtime", "version", "port", "steady"),
    [
        ("micropython", "micropython", (1, 25, 0), "esp32", False),
        ("micropython", "micropython", (1, 26, 0), "esp32", True),
        ("micropython", "micropython", (2, 0, 0), "esp32", True),
        ("micropython", "micropython", (1, 22, 2), "rp2", True),
        *(
            ("micropython", "micropython", version, port, steady)
            for port in ("samd", "mimxrt")
            for version, steady in (((1, 24, 1), False), ((1, 25, 0), True))
        ),
        ("micropython", "micropython", (1, 28, 0), "pyboard", True),
        ("micropython", "micropython", (1, 28, 0), "esp8266", False),
        ("micropython", "micropython", (1, 28, 0), "nrf", False),
        ("micropython", "micropython", (1, 28, 0), "nrf52", False),
        ("micropython", "micropython", (1, 28, 0), "alif", False),
        ("circuitpython", "circuitpython", (10, 2, 1), "Espressif", False),
        ("circuitpython", "circuitpython", (10, 2, 1), "nRF52840", False),
        ("circuitpython", "circuitpython", (9, 2, 8), "RP2040", True),
    ],
)
def test_full_duty_is_never_tried_on_firmware_that_cannot_hold_it(
    make_rig, monkeypatch, fakes, runtime, version, port, steady
):
    firmware = SimpleNamespace(
        platform=port, implementation=SimpleNamespace(name=runtime, version=version)
    )
    monkeypatch.setattr(f"rohm_backlight._ports.{fakes}_pwm.sys", firmware)
    rig = make_rig(DRIVER, fakes)
    rig.light.on()
    assert rig.moves()[2:] == ["PWMDRV: high" if steady else "PWMDRV: 99.50% at 200 Hz"]


def test_the_esp32s_lagging_read_back_is_not_taken_for_a_notch(monkeypatch):
    firmware = SimpleNamespace(platform="esp32", implementation=SimpleNamespace(version=(1, 26, 0)))
    monkeypatch.setattr("rohm_backlight._ports.micropython_pwm.sys", firmware)
    duties = []
    pwm = SimpleNamespace(freq=lambda: 200, duty_u16=lambda *duty: duties.extend(duty) or 0)
    BD6583MUV(pwmdrv=pwm).on()
    assert duties == [0, 65535]


def test_a_pin_with_only_a_value_method_serves():
    levels = []
    pwm = SimpleNamespace(frequency=203.4, duty_cycle=0)
    BD6583MUV(rstb=SimpleNamespace(value=levels.append), pwmdrv=pwm).brightness_u16 = 1
    assert (levels, pwm.duty_cycle) == ([False, True], 333)


@pytest.mark.parametrize(("is_pi_5", "milliamps"), [(True, 19.9), (False, 20)])
def test_a_pi_5_never_enters_full_duty(make_rig, monkeypatch, is_pi_5, milliamps):
    detector = SimpleNamespace(board=SimpleNamespace(any_raspberry_pi_5_board=is_pi_5))
    rig = make_rig(DRIVER, "linux", build=False)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "adafruit_blinka.agnostic", SimpleNamespace(detector=detector))
        assert rig.make().max_current_ma == pytest.approx(milliamps, abs=0.005)


def test_circuitpythons_long_waits_allow_for_its_coarse_sleep(make_rig):
    rig = make_rig(DRIVER, "circuitpython")
    rig.light.on()
    started_us = rig.bench.time_us
    rig.light.fade_to(0.5, 0.003)
    assert rig.bench.time_us - started_us == 3000
    rig.light.off()
    assert rig.bench.time_us - started_us == 3000 + 13_100


def test_circuitpython_busy_waits_up_to_1_ms_and_sleeps_2_ms_over_beyond(monkeypatch):
    waits = []
    monkeypatch.setitem(sys.modules, "supervisor", SimpleNamespace(ticks_ms=print))
    monkeypatch.setitem(sys.modules, "microcontroller", SimpleNamespace(delay_us=waits.append))
    monkeypatch.setattr(circuitpython, "time", SimpleNamespace(sleep=waits.append))
    for microseconds in (1000, 1001, 1_000_000):
        clock().sleep_us(microseconds)
    assert waits == [1000, 0.003, 1.002]


def test_cpythons_clock_converts_its_units_exactly(monkeypatch):
    waits = []
    host = SimpleNamespace(sleep=waits.append, monotonic_ns=lambda: 3600 * 10**9)
    monkeypatch.setattr(cpython, "time", host)
    clock().sleep_us(350)
    assert (waits, clock().ticks_ms()) == ([0.00035], 3_600_000)


def test_threads_that_share_a_lock_may_share_a_light(make_rig):
    rig = make_rig(PUMP, "linux", max_current_ma=20)
    lock = threading.Lock()

    def work(pair, last_ma):
        for milliamps in [0, 20, 3] * 30 + [last_ma]:
            with lock:
                pair.current_ma = milliamps

    pairs = zip((rig.light.a, rig.light.b, rig.light.c), (1, 2, 3), strict=True)
    threads = [threading.Thread(target=work, args=each) for each in pairs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert rig.bench.led_ma == (1, 1, 2, 2, 3, 3)


@pytest.mark.parametrize(("name", "members"), [("Channel", {}), ("PWMOut", {"_seesaw": None})])
def test_a_look_alike_that_echoes_full_duty_is_not_trusted_with_it(name, members):
    pwm = type(name, (), {"frequency": 200, "duty_cycle": 0} | members)()
    BD6583MUV(pwmdrv=pwm).on()
    assert pwm.duty_cycle == 65206
