SAMPLE = """
import time
import pytest

REAL = time.sleep

def test_clean(make_bench):
    make_bench("BD1606MVV").pin("EN").on()
    time.sleep(1000)

def test_swallowed(make_bench):
    bench = make_bench("BD1606MVV")
    bench.pin("EN").on()
    try:
        bench.i2c().writeto(0x66, b"\\x00\\x01")
    except AssertionError:
        pass

def test_lenient(make_bench):
    make_bench("BD6583MUV", strict=False).pwm("RSTB", duty=0.5)

def test_raised(make_bench):
    make_bench("BD6583MUV").pwm("PWMDRV", duty=0.5)

@pytest.fixture
def careless(make_bench):
    bench = make_bench("BD6583MUV", strict=False)
    yield
    bench.pin("VBAT")
    bench.pin("RSTB").on()

def test_in_teardown(careless):
    pass

def test_untouched():
    assert time.sleep is REAL and not hasattr(time, "sleep_us")
"""


def test_a_violation_fails_its_own_test_and_shows_the_last_events(pytester):
    pytester.makepyfile(SAMPLE)
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=3, failed=3, errors=1)
    result.stdout.no_fnmatch_line("*judge.py*")
    result.stdout.fnmatch_lines(
        [
            "*ERROR at teardown of test_in_teardown*",
            "supply-first: RSTB is high while VBAT is off*",
            "*_ test_swallowed _*",
            "bus-too-soon: I2C write 0 us after EN rose*",
            "Last events on the BD1606MVV:",
            "*0.000 ms  EN high",
            "*0.000 ms  I2C 0x66 write 00 01",
            "*_ test_lenient _*",
            "pwm-on-reset: *",
            "*_ test_raised _*",
            "*- rohm-backlight -*",
            "*PWMDRV timer set to 50.00% at 200 Hz",
        ]
    )


def test_a_run_that_asks_for_no_bench_loads_only_the_plugin(pytester):
    pytester.makepyfile(
        """
        import sys

        def test_modules():
            ours = sorted(name for name in sys.modules if name.startswith("rohm"))
            assert ours == ["rohm_backlight_mock", "rohm_backlight_mock.plugin"]
        """
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=1)
