"""Runs `design`."""

import json
import re
from functools import cache
from unittest.mock import patch

from click.testing import CliRunner

from rohm_backlight_cli.app import app
from rohm_backlight_cli.design import dimming
from support.tools import ROOT

# Most designs ask the driver the same question, and each answer takes a bench.
_DRIVER_RANGE = cache(dimming.driver_range)


def invoke(line):
    with patch.object(dimming, "driver_range", _DRIVER_RANGE):
        return CliRunner().invoke(app, ["design", *line.split()])


def design(line, *broken):
    """The JSON of a design that breaks just these limits."""
    result = invoke(f"{line} --json")
    figures = json.loads(result.stdout)
    assert [each["limit"] for each in figures["broken_limits"]] == list(broken), figures
    assert result.exit_code == bool(broken)
    return figures


def drawn_for(part):
    """The options of `design` that the wiring page gives for a part's circuit."""
    page = (ROOT / "docs/wiring.md").read_text()
    return re.search(f"rohm-backlight design ({part} .*)", page)[1]


def to_fit(figures):
    """Each part's value and note."""
    return {each["part"]: f"{each['value']}: {each['note']}" for each in figures["parts"]}
