"""The mutation tool: a mutant that never reached the code would make every figure false."""

import sys
from types import ModuleType

import pytest
from mutation.graft import graft
from mutation.mutants import mutants_of

from support.tools import ROOT, run

SOURCE = """\
LIMIT = 1


class Part:
    MOST = 2

    def __init__(self, default=3):
        self.default = default

    @property
    def values(self):
        return [LIMIT, self.MOST, self.default, (lambda: 4)()]
"""


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_a_graft_reaches_a_class_that_a_test_already_holds(monkeypatch, number):
    module, importer = ModuleType("sample.part"), ModuleType("sample.other")
    module.__file__ = "part.py"
    exec(SOURCE, vars(module))
    part, importer.LIMIT = module.Part, module.LIMIT
    for each in (module, importer):
        monkeypatch.setitem(sys.modules, each.__name__, each)
    graft(module, SOURCE.replace(str(number), "9"))
    assert part().values == [9 if each == number else each for each in (1, 2, 3, 4)]
    assert importer.LIMIT == module.LIMIT


def test_mutants_change_numbers_logic_and_order_and_no_annotation(tmp_path):
    path = tmp_path / "part.py"
    path.write_text("def up(pin, n: 1 | 2 = 5):\n    pin.high()\n    pin.drive(n < pin.most)\n")
    assert sorted((each.line, each.change.partition("=>  ")[2]) for each in mutants_of(path)) == [
        (1, "def up(pin, n: 1 | 2 = 4):"),
        (1, "def up(pin, n: 1 | 2 = 6):"),
        (2, "pass"),
        (2, "pin.drive(n < pin.most)"),
        (3, "pass"),
        (3, "pin.drive(n <= pin.most)"),
    ]


def test_a_name_that_is_no_target_is_refused_and_not_passed():
    result = run(sys.executable, ROOT / "tools/mutate.py", "nothing.py", check=False)
    assert (result.returncode, "nothing.py is not in lib" in result.stderr) == (2, True)
