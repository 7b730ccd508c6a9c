"""Runs `design`."""

import json

from click.testing import CliRunner

from rohm_backlight_cli.app import app


def invoke(line):
    return CliRunner().invoke(app, ["design", *line.split()])


def design(line, *broken):
    """The JSON of a design that breaks just these limits."""
    result = invoke(f"{line} --json")
    figures = json.loads(result.stdout)
    assert [each["limit"] for each in figures["broken_limits"]] == list(broken), figures
    assert result.exit_code == bool(broken)
    return figures
