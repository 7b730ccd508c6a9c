"""Gathers the commands."""

import click

from .check import check
from .control import off, on, set_, toggle
from .design import design
from .simulate import simulate
from .status import get, status


@click.group(
    commands=[set_, on, off, toggle, get, status, design, simulate, check],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="rohm-backlight")
def app() -> None:
    """Control, design for and simulate ROHM backlight chips."""
