"""`serve --print-unit`, read by the real systemd."""

import getpass
import os
import sys

import pytest

from support.served import WIRES, hardware
from support.tools import run, system_tool


@pytest.fixture
def unit(call, monkeypatch):
    monkeypatch.setattr("rohm_backlight_cli.pi.Pins._open", lambda *_, **__: pytest.fail("a pin"))
    return lambda *arguments, **options: call("serve --print-unit", *arguments, **options)


def as_systemd_reads(text, folder):
    """systemd's own account of a unit, which it must accept without a complaint."""
    file = folder / "rohm-backlight.service"
    file.write_text(text)
    verify = (system_tool("systemd-analyze"), "verify", "--man=no", "--generators=no", file)
    result = run(*verify, env=os.environ | {"SYSTEMD_LOG_LEVEL": "debug"})
    assert f"{file}:" not in result.stderr  # that is how a complaint about a line begins
    return [line.strip() for line in result.stdout.splitlines()]


def test_systemd_accepts_it_with_awkward_paths(unit, tmp_path, monkeypatch, socket_path):
    folder = tmp_path / "my 100%h panel"
    folder.mkdir()
    (folder / "python").symlink_to(sys.executable)
    monkeypatch.setattr(sys, "executable", str(folder / "python"))
    monkeypatch.chdir(folder)
    text = unit("40%", *hardware("BD6583MUV", WIRES["BD6583MUV"]), "--state", "é;'\n%n")
    read = as_systemd_reads(text, tmp_path)
    assert (
        f'Command Line: "{folder}/python" -m rohm_backlight_cli serve 40% '
        f'--state "{folder}/é;\'\\n%n" --socket {socket_path} '
        "--part BD6583MUV --wire RSTB=23 --wire PWMDRV=18"
    ) in read
    for line in ("Restart: on-failure", "Type: notify", "KillSignal: SIGTERM"):
        assert line in read
    assert any(line.startswith("Before: shutdown.target") for line in read)
    assert f"User: {getpass.getuser()}" in read
    assert text.endswith("[Install]\nWantedBy=multi-user.target")
    assert list(folder.iterdir()) == [folder / "python"]
    assert not socket_path.exists()


def test_quotes_and_dollars_are_escaped_as_systemds_manual_says(unit, tmp_path):
    text = unit("--state", '/a "b"\\$HOME')
    assert r' --state "/a \x22b\x22\x5c$$HOME" ' in text
    as_systemd_reads(text, tmp_path)


def test_only_our_own_folders_are_handed_to_systemd(unit, monkeypatch, socket_path):
    assert "Directory" not in unit("--state", "/var/lib/misc/state")
    # Printing looks whether the socket's path is taken, so the default is moved.
    monkeypatch.setattr("rohm_backlight_cli.server.systemd.DEFAULT_SOCKET", socket_path)
    lines = unit("--state", "/var/lib/rohm-backlight/test").splitlines()
    assert {"RuntimeDirectory=rohm-backlight", "StateDirectory=rohm-backlight"} <= set(lines)


@pytest.mark.parametrize(
    ("line", "groups"),
    [
        ("5%", ["Group=i2c"]),
        ("5% --wire EN=17", ["Group=gpio", "SupplementaryGroups=i2c"]),
        ("5% --part BD6586MUV --wire PWM=18", ["Group=gpio"]),
    ],
)
def test_it_runs_in_the_groups_that_its_hardware_needs(unit, monkeypatch, line, groups):
    monkeypatch.setattr("grp.getgrnam", lambda name: (name,))
    assert [each for each in unit(*line.split()).splitlines() if "Group" in each] == groups


def test_every_option_is_passed_on(unit):
    for line in (
        "--outputs A1,B --fade 0.5 --quiet --socket /s --bus 3 --max-current 12.5 --wire EN=17",
        "--socket /s --part BD6586MUV --wire EN2=18 --wire PWM=19 --riset 30000 --frequency 500 "
        "--dim EN2 --strings 3",
    ):
        assert f" serve 5mA {line}\n" in unit("5mA", *line.split())


def test_what_would_only_show_at_boot_is_said_now(unit, monkeypatch):
    assert unit().startswith("Warning: with neither VALUE nor --state")
    for option in ("--state", "--socket"):
        text = unit("5%", option, "/no/such/file")
        assert f"needs a folder /no/such that you can write in, for {option}" in text
    assert "Warning" not in unit("--state", "/var/lib/rohm-backlight/state")
    assert "has no GPIO 99" in unit("--wire", "EN=99", status=2)
    monkeypatch.setattr(sys, "executable", "/home/o'brien/python")
    assert "systemd cannot run" in unit("5%", status=1)
