import os
import re

import pytest
from hypothesis import HealthCheck, settings

from support.i2c_dev import serve
from support.rigs import PLATFORMS, Rig

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

OF_THE_DRIVERS = re.compile(r"tests/drivers/|test_(adafruit|blinka|gpiozero_pins)\.py")
EXHAUSTIVE = re.compile(r"test_state_machine|_at_any_step_|_on_any_line_|_at_any_pace")


@pytest.fixture(scope="session", autouse=True)
def no_real_server(tmp_path_factory):
    """Keeps the commands from a `serve` that runs on this machine, and `serve` from its systemd."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROHM_BACKLIGHT_SOCKET", str(tmp_path_factory.mktemp("no-server") / "socket"))
        patch.delenv("NOTIFY_SOCKET", raising=False)
        yield


@pytest.fixture(params=PLATFORMS)
def platform(request):
    return request.param


@pytest.fixture
def make_rig(make_bench):
    """Makes a `Rig` whose bench fails the test on any violation."""

    def make(hookup, platform="micropython", **options):
        return Rig(make_bench, hookup, platform, **options)

    return make


def pytest_itemcollected(item):
    """Tracing doubles a test's time, so the drivers' coverage must come from their quick tests."""
    if OF_THE_DRIVERS.search(item.nodeid) and not EXHAUSTIVE.search(item.nodeid):
        item.add_marker("traced")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("ROHM_BACKLIGHT_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def i2c_dev_server():
    with serve() as device:
        yield device


@pytest.fixture
def i2c_dev(i2c_dev_server):
    """A fresh chip on the fake /dev/i2c-1. Any violation is an error."""
    i2c_dev_server.ask("power_up()")
    yield i2c_dev_server
    assert i2c_dev_server.ask("[str(each) for each in bench.violations]") == []
