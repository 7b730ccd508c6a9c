"""Imports run one way: between the three packages, and inside each."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from support.tools import ROOT

FILES = {
    ".".join(path.relative_to(ROOT / folder).with_suffix("").parts).removesuffix(".__init__"): path
    for folder in ("lib", "mock", "cli")
    for path in (ROOT / folder).glob("rohm_backlight*/**/*.py")
}
MOCK_FROM_THE_GROUND_UP = (
    *("facts", "events", "models", "rules", "circuit", "views", "clock", "fakes", "running"),
    *("captures", "bench", "simulation", "plugin"),
)


def statements(node):
    """Every import that runs, at the top or later."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield node
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from statements(child)


def imported_by(module):
    path = FILES[module]
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    found = set()
    for node in statements(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        else:
            base = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{base}.{alias.name}" for alias in node.names]
            found |= {name if name in FILES else base for name in names}
    return found & FILES.keys()


def imported_by_package(package):
    return {name for each in FILES if each.split(".")[0] == package for name in imported_by(each)}


def test_no_import_runs_in_a_circle():
    order = list(TopologicalSorter({each: imported_by(each) for each in FILES}).static_order())
    assert len(order) == len(FILES) > 100


@pytest.mark.parametrize("package", ["rohm_backlight", "rohm_backlight_mock"])
def test_the_drivers_and_the_mock_stand_alone(package):
    assert {name.split(".")[0] for name in imported_by_package(package)} == {package}


def test_the_command_reaches_the_mock_by_its_public_names_and_its_facts():
    used = {name for name in imported_by_package("rohm_backlight_cli") if "_mock" in name}
    assert used == {f"rohm_backlight_mock{end}" for end in ("", ".facts", ".facts.parts")}


def test_each_part_of_the_mock_uses_only_those_below_it():
    def height(module):
        return MOCK_FROM_THE_GROUND_UP.index(module.split(".")[1])

    inside = [each for each in FILES if each.startswith("rohm_backlight_mock.")]
    pairs = [(each, used) for each in inside for used in imported_by(each)]
    assert [(each, used) for each, used in pairs if height(used) > height(each)] == []
