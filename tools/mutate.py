"""Mutation testing of `lib` and the mock's rules.

Cosmic Ray's operators change numbers, comparisons, arithmetic and logic. Order is added
here: a statement or step is dropped, or two that move wires change places. Each mutant
runs in a forked process, on a copy of the source, against the tests that cover its line.
A survivor fails the run unless tools/survivors.txt explains it.
"""

import ast
import difflib
import importlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import coverage
import pytest
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

ROOT = Path(__file__).parents[1]
TARGETS = {
    "lib/rohm_backlight": ["tests/drivers", "tests/runtimes/test_adafruit.py"],
    "mock/rohm_backlight_mock/rules": ["tests/bench/test_rules.py"],
}
# One replacement for each operator, where Cosmic Ray would try every other.
OPERATORS = re.compile(
    r"core/(NumberReplacer|AddNot|ReplaceTrueWithFalse|ReplaceFalseWithTrue|ReplaceAndWithOr"
    r"|ReplaceOrWithAnd|ReplaceBreakWithContinue|ReplaceUnaryOperator_Delete_\w+"
    r"|ReplaceComparisonOperator_(Lt_LtE|LtE_Lt|Gt_GtE|GtE_Gt|Eq_NotEq|NotEq_Eq|Is_IsNot|IsNot_Is)"
    r"|ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Add|Div_Mul|FloorDiv_Mul|LShift_RShift"
    r"|RShift_LShift|BitAnd_BitOr|BitOr_BitAnd))$"
)
STEPS = {"supply", "settle", "rstb", "pwmpow", "pwmdrv", "failsel", "analog", "rest", "hold"}
STEPS |= {"en1", "en2", "pwm", "%s"}
WIRE_CALLS = {"write", "wake", "enable", "sleep_us", "run", "power_down", "prepare", "apply"}
TESTED_IN = {"pump": "bd1606", "readback": "bd1606", "six_channel": "boost", "bd6586muv": "boost"}
HEAVY_IMPORTS = (
    "hypothesis.stateful",
    "asyncio",
    "unittest.mock",
    "adafruit_pca9685",
    "smbus2",
    "_hypothesis_pytestplugin",
    "_pytest.pytester",
    "_pytest.junitxml",
    "_pytest.doctest",
    "pdb",
)
SECONDS_ALLOWED = 180


@dataclass(frozen=True)
class Mutant:
    file: str
    line: int
    source: str
    change: str


def _by_operator(source: str) -> Iterator[str]:
    for name in filter(OPERATORS.match, operator_names()):
        operator, occurrence = get_operator(name)(), 0
        while mutated := mutate_code(source, operator, occurrence):
            yield mutated
            occurrence += 1


def _by_order(source: str) -> Iterator[str]:
    lines = source.splitlines(keepends=True)

    def replaced(node: ast.stmt | ast.expr, text: str) -> str:
        head = "".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        last = node.end_lineno or node.lineno
        return head + text + lines[last - 1][node.end_col_offset :] + "".join(lines[last:])

    def acts(node: ast.AST) -> bool:
        return isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)

    def moves_a_wire(node: ast.stmt) -> bool:
        called = (each.func for each in ast.walk(node) if isinstance(each, ast.Call))
        return not hasattr(node, "name") and any(
            getattr(f, "attr", "") in WIRE_CALLS for f in called
        )

    for node in ast.walk(ast.parse(source)):
        stores = isinstance(node, ast.Assign) and not isinstance(node.targets[0], ast.Name)
        if isinstance(node, ast.stmt) and (acts(node) or stores or isinstance(node, ast.Raise)):
            yield replaced(node, "pass")
        for one, other in pairwise(
            body if isinstance(body := getattr(node, "body", 0), list) else []
        ):
            if moves_a_wire(one) and moves_a_wire(other) and other.end_lineno:
                first, second = one.lineno - 1, other.lineno - 1
                swapped = lines[second : other.end_lineno] + lines[first:second]
                yield "".join(lines[:first] + swapped + lines[other.end_lineno :])
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            words = node.value.split(" ")
            if len(words) > 1 and STEPS.issuperset(filter(None, words)):
                for at in (at for at, word in enumerate(words) if word not in ("", "%s")):
                    yield replaced(node, repr(" ".join(words[:at] + words[at + 1 :])))
                    if at + 1 < len(words) and words[at + 1]:
                        swapped = [*words[:at], words[at + 1], words[at], *words[at + 2 :]]
                        yield replaced(node, repr(" ".join(swapped)))


def _meaning(source: str) -> str:
    """The code less its annotations, in which a change is no mutation."""
    try:
        tree = ast.parse(source)
    except SyntaxError:  # Cosmic Ray takes the `*` of a signature for a product
        return ""
    for node in ast.walk(tree):
        for name in ("annotation", "returns"):
            if hasattr(node, name):
                setattr(node, name, None)
    return ast.dump(tree)


def mutants_of(file: str) -> list[Mutant]:
    source = (ROOT / file).read_text()
    found, seen = [], {"", _meaning(source)}
    for mutated in (*_by_operator(source), *_by_order(source)):
        old, new = source.splitlines(), mutated.splitlines()
        _, start, _, new_start, _ = next(
            each
            for each in difflib.SequenceMatcher(None, old, new).get_opcodes()
            if each[0] != "equal"
        )
        if _meaning(mutated) not in seen and "TYPE_CHECKING" not in old[start]:
            seen.add(_meaning(mutated))
            was, now = (text.partition("  #")[0].strip() for text in (old[start], new[new_start]))
            found.append(Mutant(file, start + 1, mutated, f"{Path(file).name}: {was}  =>  {now}"))
    return found


def covering_files(folder: Path) -> coverage.CoverageData:
    """Run each test file once under coverage, which also shows that it passes."""
    data_file = folder / "coverage"
    for target, places in TARGETS.items():
        for place in map(ROOT.joinpath, places):
            for test in sorted(place.glob("test_*.py")) if place.is_dir() else [place]:
                options = [f"--context={test}", f"--source={target}", f"--data-file={data_file}"]
                command = [sys.executable, "-m", "coverage", "run", "-a", *options, "-m", "pytest"]
                subprocess.run([*command, "-q", test], cwd=ROOT, check=True, capture_output=True)
    data = coverage.CoverageData(str(data_file))
    data.read()
    return data


class BreadthFirst:
    """Runs one case of each test before any second case, which finds a killer sooner."""

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        seen: Counter[str] = Counter()
        rank = {}
        for item in items:
            function = item.nodeid.partition("[")[0]
            seen[function] += 1
            slow = re.search("state_machine|any_step|any_line|every_wiring|curves", function)
            rank[item] = seen[function] + 8 * bool(slow)
        items.sort(key=rank.__getitem__)


def survives(job: tuple[Mutant, list[str]]) -> bool:
    mutant, tests = job
    with tempfile.TemporaryDirectory() as folder:
        top, package = mutant.file.split("/")[:2]
        shutil.copytree(ROOT / top / package, Path(folder, package))
        Path(folder, mutant.file.removeprefix(f"{top}/")).write_text(mutant.source)
        if not (child := os.fork()):
            signal.alarm(SECONDS_ALLOWED)
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            sys.path.insert(0, folder)
            options = ["-xq", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
            try:
                # The likeliest file goes alone, since collecting them all takes a while.
                batches = filter(None, (tests[:1], tests[1:]))
                os._exit(any(pytest.main(options + each, [BreadthFirst()]) for each in batches))
            finally:
                os._exit(1)
        return os.waitpid(child, 0)[1] == 0


def main(only: list[str]) -> None:
    os.chdir(ROOT)
    os.environ["ROHM_BACKLIGHT_NO_SHRINKING"] = "1"
    for heavy in HEAVY_IMPORTS:
        importlib.import_module(heavy)  # once here, and not in every fork
    paths = sorted(path for target in TARGETS for path in Path(target).rglob("*.py"))
    files = [path.as_posix() for path in paths if not only or path.name in only]
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        mutants = [mutant for found in pool.map(mutants_of, files) for mutant in found]
        data = covering_files(Path(folder))
        lines = {file: data.contexts_by_lineno(str(ROOT / file)) for file in files}
        jobs = []
        for mutant in mutants:
            by_line = lines[mutant.file]
            tests = by_line.get(mutant.line) or {test for each in by_line.values() for test in each}
            # The test file that is named most like the source is the likeliest to kill it.
            stem = "ports" if "_ports" in mutant.file else Path(mutant.file).stem.strip("_")
            stem = TESTED_IN.get(stem, stem)
            order = sorted(tests, key=lambda test: (stem not in test, test))
            jobs.append((mutant, order))
        survivors = []
        for done, (mutant, alive) in enumerate(zip(mutants, pool.map(survives, jobs), strict=True)):
            if alive:
                survivors.append(mutant)
                print(f"[{done}/{len(mutants)}] line {mutant.line}, {mutant.change}", flush=True)

    for target in TARGETS:
        total, left = (sum(m.file.startswith(target) for m in ms) for ms in (mutants, survivors))
        print(f"{target}: {total - left} of {total} killed ({1 - left / (total or 1):.1%})")
    explained = Counter((ROOT / "tools/survivors.txt").read_text().splitlines())
    unexplained = Counter(mutant.change for mutant in survivors) - explained
    for change in unexplained.elements():
        print(f"Not explained: {change}")
    sys.exit(bool(unexplained) or len(survivors) > len(mutants) / 10)


if __name__ == "__main__":
    main(sys.argv[1:])
