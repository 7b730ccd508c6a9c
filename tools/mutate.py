"""Mutation testing of `lib` and the mock's rules.

The tests are collected once. Each mutant then meets those that reach its line, in a forked
process, until one fails. A survivor fails the run unless tools/survivors.txt explains it; one
that is listed there gets half a second of tests. `make mutate ARGS=_pump.py` does one file.
"""

import argparse
import importlib
import os
import sys
from collections import Counter
from math import inf
from multiprocessing import get_context
from pathlib import Path

import pytest
from mutation.mutants import Mutant, mutants_of
from mutation.trial import Trial, module_name

ROOT = Path(__file__).parents[1]
TARGETS = {
    "lib/rohm_backlight": [
        "tests/drivers",
        "tests/runtimes/test_adafruit.py",
        "tests/runtimes/test_blinka.py",
        "tests/runtimes/test_gpiozero_pins.py",
    ],
    "mock/rohm_backlight_mock/rules": [
        "tests/bench/test_rules.py",
        "tests/captures/test_boost_verdicts.py",
        "tests/captures/test_bus.py",
        "tests/captures/test_pump_verdicts.py",
        "tests/captures/test_time_axis.py",
        "tests/captures/test_volts.py",
    ],
}
EXPLAINED = Counter((ROOT / "tools/survivors.txt").read_text().splitlines())
# A mutant that outlives this counts as alive if it is explained, and otherwise meets every test.
FIRST_ROUND_SECONDS = 0.5
CONTROL_SECONDS = 1


class Campaign:
    """A pytest plugin that tries the mutants of some files, in place of the usual run."""

    running: "Campaign"  # for the workers, which inherit it

    def __init__(self, files: list[str], options: argparse.Namespace) -> None:
        self.files = files
        self.options = options
        self.total = 0
        self.survivors: list[Mutant] = []

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed:
            pytest.exit("The tests could not be collected.", 2)
        for file in self.files:
            importlib.import_module(module_name(file))
        self.trial = Trial(session.items, self.files)
        Campaign.running = self
        with get_context("fork").Pool(self.options.jobs) as pool:
            for file, total, survivors in pool.imap_unordered(try_file, self.files):
                print(f"{file}: {total - len(survivors)} of {total} killed", flush=True)
                self.total += total
                self.survivors += survivors
        return True


def try_file(file: str) -> tuple[str, int, list[Mutant]]:
    trial, options = Campaign.running.trial, Campaign.running.options
    if not trial.survives(Mutant(file, 0, Path(file).read_text(), ""), CONTROL_SECONDS):
        raise RuntimeError(f"{file} fails its tests unchanged, so no kill would mean anything")
    mutants = mutants_of(file)
    alive = [mutant for mutant in mutants if trial.survives(mutant, FIRST_ROUND_SECONDS)]
    unexplained = Counter(mutant.change for mutant in alive) - EXPLAINED
    survivors = [
        mutant
        for mutant in alive
        if mutant.change not in unexplained or trial.survives(mutant, options.seconds)
    ]
    return file, len(mutants), survivors


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="files or folders, such as _pump.py or rules")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    parser.add_argument("--seconds", type=float, default=inf, help="give up on a mutant after this")
    options = parser.parse_args()
    os.chdir(ROOT)
    os.environ["ROHM_BACKLIGHT_NO_SHRINKING"] = "1"
    paths = sorted(path for target in TARGETS for path in Path(target).rglob("*.py"))
    if unknown := set(options.names).difference(*(path.parts for path in paths)):
        parser.error(f"{unknown.pop()} is not in {' or '.join(TARGETS)}")
    chosen = [path for path in paths if not options.names or set(options.names) & set(path.parts)]

    total, survivors = 0, []
    for target, tests in TARGETS.items():
        if files := [path.as_posix() for path in chosen if path.is_relative_to(target)]:
            campaign = Campaign(files, options)
            flags = ["-qq", "--capture=sys", "--assert=plain", "-p", "no:cacheprovider"]
            if pytest.main(flags + tests, [campaign]):
                return 2
            killed = campaign.total - len(campaign.survivors)
            print(f"{target}: {killed} of {campaign.total} killed")
            total += campaign.total
            survivors += campaign.survivors

    unexplained = Counter(mutant.change for mutant in survivors) - EXPLAINED
    for change in unexplained.elements():
        print(f"Not explained: {change}")
    return int(bool(unexplained) or len(survivors) > total / 10)


if __name__ == "__main__":
    sys.exit(main())
