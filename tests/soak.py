"""Runs the state machine for as many steps as the argument says, on every core."""

import sys
import time
from itertools import count
from multiprocessing import Pool

from hypothesis import HealthCheck, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from support.machine import machine_for
from support.rigs import SIX_CHANNEL

PARTS = ("BD1606MVV", "BD1606MVV", *SIX_CHANNEL, "BD6586MUV")
SETTINGS = settings(
    max_examples=100,
    stateful_step_count=80,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def run_batch(number):
    machine = machine_for(PARTS[number % len(PARTS)])
    run_state_machine_as_test(seed(number)(machine), settings=SETTINGS)
    return machine.steps


if __name__ == "__main__":
    wanted, steps, started = int(sys.argv[1]), 0, time.monotonic()
    with Pool() as pool:
        for round_number in count():
            first = round_number * len(PARTS)
            steps += sum(pool.map(run_batch, range(first, first + len(PARTS)), chunksize=1))
            print(f"{steps:,} steps in {time.monotonic() - started:.0f} s", flush=True)
            if steps >= wanted:
                break
