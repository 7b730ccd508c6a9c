"""Reads docs/boards.md, so that the tests follow the steps that a user would."""

import re

from support.tools import ROOT


def section(heading):
    page = (ROOT / "docs/boards.md").read_text()
    return re.search(rf"^#+ {heading}\n(.*?)(?=^#|\Z)", page, re.MULTILINE | re.DOTALL)[1]


def commands(heading):
    return re.search(r"~~~sh\n(.*?)~~~", section(heading), re.DOTALL)[1].splitlines()
