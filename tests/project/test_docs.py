"""Every code sample in the manual runs, and what it says that it prints is printed."""

import re
import shlex
import shutil
import sys

import pytest

from rohm_backlight_mock import simulate
from rohm_backlight_mock.events import Leds
from rohm_backlight_mock.rules import RULES
from support.boards_page import commands
from support.tools import BIN, ROOT, run

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:<!-- ((?:simulate|beside) .*) -->\n)?```(\w+)\n((?s:.*?))```")
# These install things. tests/runtimes runs pip and mpremote; circup needs the internet.
INSTALLERS = ("pip", "mpremote", "circup")


def run_python(code, comment, folder):
    kind, _, wiring = comment.partition(" ")
    if kind == "beside":
        shutil.copytree(ROOT / wiring, folder, dirs_exist_ok=True)
        wiring = ""
    script = folder / ("main.py" if wiring else "test_sample.py")
    script.write_text(code)
    if not wiring:
        runner = ["-m", "pytest"] * ("def test_" in code)
        return run(sys.executable, *runner, script, cwd=folder).stdout
    part, *wires = wiring.split()
    result = simulate(script, part, dict(wire.split("=") for wire in wires))
    assert (result.crash, result.violations, result.not_judged) == (None, [], [])
    assert any(isinstance(event, Leds) for event in result.bench.timeline)
    return ""


def run_line(line, folder, request):
    program, *words = shlex.split(line, comments=True)
    if program == "make":
        return run("make", "--dry-run", *words, cwd=ROOT).stdout
    if program in INSTALLERS:
        assert all((ROOT / word).exists() for word in words if "/" in word)
        return ""
    assert program == "rohm-backlight"
    if words[0] in ("design", "simulate"):
        return run(BIN / program, *words, cwd=folder).stdout
    if "--wire" not in words:
        return request.getfixturevalue("i2c_dev").run(BIN / program, *words).stdout
    # It holds pins, so it runs on the mock until the time limit.
    script = folder / "hold.py"
    script.write_text(f"from rohm_backlight_cli.app import app\napp({words})")
    part = words[words.index("--part") + 1] if "--part" in words else "BD1606MVV"
    result = simulate(script, part, dict(w.split("=") for w in words if "=" in w), platform="linux")
    assert (result.ok, result.stopped, any(result.bench.led_ma)) == (True, True, True)
    return ""


@pytest.mark.parametrize("page", [p for p in PAGES if "```" in p.read_text()], ids=lambda p: p.name)
def test_every_sample_runs(page, tmp_path, request):
    printed = ""
    blocks = BLOCK.findall(page.read_text())
    assert len(blocks) == page.read_text().count("```") // 2
    for comment, language, text in blocks:
        if language == "python":
            printed = run_python(text, comment, tmp_path)
        elif language == "sh":
            for line in text.splitlines():
                printed = run_line(line, tmp_path, request)
        elif language == "text":
            shown = [line for line in text.splitlines() if line.strip("─ ")]
            assert [line for line in shown if line not in printed.splitlines()] == []
        else:
            assert language == "ini"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
        path = page.parent / target
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_rule_table_lists_every_rule():
    table = (ROOT / "docs/mock.md").read_text().partition("## Rules")[2].partition("##")[0]
    assert tuple(re.findall(r"^\| `(.*?)`", table, re.MULTILINE)) == RULES


def test_the_readmes_steps_for_a_pi_are_among_those_that_are_followed():
    steps = (ROOT / "README.md").read_text().split("~~~")[1].splitlines()[1:]
    assert [line for line in commands("Raspberry Pi") if line in steps] == steps


def test_the_readmes_first_test_passes_as_typed_in_a_clone(tmp_path):
    readme = (ROOT / "README.md").read_text()
    for name in ("pyproject.toml", "tests", "tools", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    saved = re.findall(r"ave\s+this [^`]*`(.*?)`(?s:.*?)```python\n((?s:.*?))```", readme)
    for name, code in saved:
        (tmp_path / name).write_text(code)
    (typed,) = re.findall(r"^    pytest(.*)", readme, re.MULTILINE)
    assert " 1 passed in " in run(BIN / "pytest", *typed.split(), cwd=tmp_path).stdout
