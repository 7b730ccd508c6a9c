import os

import pytest
from hypothesis import Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from support.machine import machine_for
from support.rigs import SIX_CHANNEL

# Mutation testing needs only the verdict, and shrinking a failure takes a minute.
PHASES = [Phase.generate] + [Phase.shrink] * ("ROHM_BACKLIGHT_NO_SHRINKING" not in os.environ)
QUICK = settings(max_examples=40, stateful_step_count=40, phases=PHASES)


@pytest.mark.parametrize("part", ["BD1606MVV", *SIX_CHANNEL, "BD6586MUV"])
def test_no_use_of_a_driver_goes_wrong(part):
    machine = machine_for(part)
    run_state_machine_as_test(machine, settings=QUICK)
    assert machine.steps > 500
