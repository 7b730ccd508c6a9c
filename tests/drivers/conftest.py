import pytest

from support.rigs import TYPICAL


@pytest.fixture(params=[*TYPICAL, "pair"], ids=str)
def lamp(request, make_rig, platform):
    """A light of each kind, at 20 mA full scale, and its bench."""
    rig = make_rig(TYPICAL[0] if request.param == "pair" else request.param, platform)
    return rig.light.b if request.param == "pair" else rig.light, rig.bench
