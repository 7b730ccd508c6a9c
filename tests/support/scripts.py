"""Runs `rohm-backlight simulate` on a script."""

from click.testing import CliRunner

from rohm_backlight_cli.app import app

DIMMED = ["--part", "BD6583MUV", "--wire", "PWMDRV=16"]
SIX = ["--wire", "RSTB=14", *DIMMED]


def command(path, *arguments):
    return CliRunner().invoke(app, ["simulate", str(path), *map(str, arguments)])


def rules(run):
    assert run.crash is None
    return [finding.rule for finding in run.findings]
