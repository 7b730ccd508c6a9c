import os

import pytest
from hypothesis import HealthCheck, settings

from support.rigs import PLATFORMS, Rig

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=PLATFORMS)
def platform(request):
    return request.param


@pytest.fixture
def make_rig(make_bench):
    """Makes a `Rig` whose bench fails the test on any violation."""

    def make(hookup, platform="micropython", **options):
        return Rig(make_bench, hookup, platform, **options)

    return make


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("ROHM_BACKLIGHT_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped: {report.longrepr}"
    return report
