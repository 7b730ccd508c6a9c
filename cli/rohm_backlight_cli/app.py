"""Gathers the commands. Each loads when it is asked for, so that a call starts quickly."""

from importlib import import_module

import click

_MODULE_OF = {
    **dict.fromkeys(("set", "on", "off", "toggle"), "control"),
    **dict.fromkeys(("get", "status"), "status"),
    "serve": "server.command",
    "design": "design",
    "simulate": "simulate",
    "check": "check",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*_MODULE_OF, *self.commands})

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        # For a name that is none of them, all load, so that click can suggest the nearest.
        for each in [name] if name in _MODULE_OF else _MODULE_OF:
            module = import_module(f".{_MODULE_OF[each]}", __package__)
            self.add_command(getattr(module, "set_" if each == "set" else each))
        return super().get_command(ctx, name)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="rohm-backlight")
def app() -> None:
    """Control, design for and simulate ROHM backlight chips."""
