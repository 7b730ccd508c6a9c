"""The `rohm-backlight` command."""
