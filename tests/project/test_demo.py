"""`make demo` is short enough to read, and ends by checking a capture."""

import sys

from support.tools import ROOT, run


def test_the_demo(tmp_path):
    text = run(sys.executable, ROOT / "tools/demo.py", tmp_path).stdout
    assert len(text.splitlines()) < 70
    assert "pwm-before-enable" in text.partition("rohm-backlight check")[2]
    assert len(list(tmp_path.glob("*.png"))) == 3
