"""The manual's service, under the real systemd: through a crash, a shutdown and a boot."""

import subprocess
from pathlib import Path

from .checks import expect, expect_dark_after
from .programs import follow_manual, run, wait_until
from .wires import WIRES

UNIT = Path("/etc/systemd/system/rohm-backlight.service")
_KEPT = ("etc/group", "etc/systemd/system", "etc/udev", "var/lib/rohm-backlight")


def _systemctl(words: str) -> str:
    return run(f"systemctl {words} rohm-backlight", user="root")


def the_manuals_service_lights_and_returns_after_a_crash() -> None:
    follow_manual("command.md", "--print-unit")
    moves = WIRES.moves()
    assert (moves[0], moves[-1]) == ("23 high", "18 40%"), moves
    assert "usermod -aG gpio" in run("rohm-backlight off", status=1, user="guest")
    _systemctl("kill --signal=KILL")
    wait_until(lambda: _systemctl("show -P NRestarts") != "0")
    wait_until(lambda: _systemctl("show -P ActiveState") == "active")
    expect("23 low", "18 low", "23 high", "18 40%")
    run("rohm-backlight set +10%")
    expect("18 50%")


def a_shutdown_powers_down() -> None:
    WIRES.levels = {"23": "high", "18": "50%"}  # this process is new
    expect_dark_after("23 low", "18 low")


def keep_disk(archive: Path) -> None:
    """The guest's own files are in memory. These are the ones that a reboot is to find."""
    subprocess.run(["tar", "cf", archive, "-C", "/", *_KEPT], check=True)


def the_next_boot_is_lit() -> None:
    wait_until(lambda: _systemctl("show -P ActiveState") == "active")
    expect("23 high", "18 50%")
    assert run("rohm-backlight get") == "50"


CHECKS = {
    "the manual's service lights, and returns after a crash": (
        the_manuals_service_lights_and_returns_after_a_crash
    )
}
