"""Lets `python -m rohm_backlight_cli` stand in for `rohm-backlight`."""

from .app import app

app(prog_name="rohm-backlight")
