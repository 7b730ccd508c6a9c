"""`serve --state`. The literal files here are a stored format: never change them."""

import json
import os

import pytest

from rohm_backlight_cli.changes import STRINGS, Mix
from rohm_backlight_cli.lights import read_setup
from rohm_backlight_cli.server.choice import Choice
from rohm_backlight_cli.server.state import StateFile

PUMP_VERSION_1 = (
    '{"version": 1, "part": "BD1606MVV", "setting_ma": {"A": 8.0, "B": 12.5}, "lit": ["A"], '
    '"outputs": ["A1", "A2", "B2"]}\n'
)
BOOST_VERSION_1 = (
    '{"version": 1, "part": "BD6583MUV", "setting_ma": {"strings": 8.0}, "lit": ["strings"]}\n'
)
COUNT_WRITES = "syncs = []; real = os.fsync; os.fsync = lambda fd: syncs.append(real(fd))"


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state"


def open_state(path, part="BD6583MUV", **given):
    wires = [] if part == "BD1606MVV" else ["PWMDRV=18"]
    setup = read_setup({"part_name": part, "wires": wires, "bus": 1, "max_current": None} | given)
    return StateFile(path, setup)


def lit_at(milliamps):
    return Choice(Mix({STRINGS: milliamps}), {STRINGS: milliamps})


def test_version_1_of_a_bd1606mvv_is_read_and_written(serve, call, state):
    state.write_text(PUMP_VERSION_1)
    server = serve("BD1606MVV", "--state", state)
    assert server.led_ma == (8, 8, 0, 0, 0, 0)
    call("on")
    assert server.led_ma == (8, 8, 0, 12.5, 0, 0)
    assert state.read_text() != PUMP_VERSION_1
    call("off --pair b")
    assert server.end().stderr == ""
    assert state.read_text() == PUMP_VERSION_1


def test_version_1_of_a_boost_part_is_written_and_read_after_a_stop_or_a_kill(serve, call, state):
    server = serve("BD6583MUV", "--state", state)
    call("set 40%")
    server.end()
    assert state.read_text() == BOOST_VERSION_1
    server = serve("BD6583MUV", "--state", state)
    assert server.led_ma == (8,) * 6
    call("off --fade 20ms")
    server.kill()
    server = serve("BD6583MUV", "--state", state)
    assert not any(server.led_ma)
    assert call("on") == "8 mA (40.0%)"


def test_a_value_goes_before_the_state_and_a_fade_is_written_once(serve, call, state):
    state.write_text(BOOST_VERSION_1)
    server = serve("BD6583MUV", "10%", "--state", state, before=COUNT_WRITES)
    assert server.led_ma == (2,) * 6
    one_write = server.ask("len(syncs)")
    for line in ("set 90% --fade 0.1", "set 90%", "on", "get", "status"):
        call(line)
    assert server.ask("len(syncs)") == 2 * one_write > 0
    assert json.loads(state.read_text())["setting_ma"] == {"strings": 18}


def test_a_damaged_file_gives_a_warning_and_a_dark_start_and_is_not_lost(serve, call, state):
    state.write_text("shopping list")
    server = serve("BD6583MUV", "--state", state)
    assert (any(server.led_ma), state.read_text()) == (False, "shopping list")
    call("set 40%")
    assert (state.read_text(), state.with_name("state.old").read_text()) == (
        BOOST_VERSION_1,
        "shopping list",
    )
    ended = server.end()
    assert (ended.status, ended.stderr.count("Warning: cannot use")) == (0, 1)


def test_a_second_damaged_file_does_not_replace_the_first(serve, call, state):
    state.with_name("state.old").write_text("first")
    state.write_text("second")
    serve("BD6583MUV", "--state", state)
    call("set 40%")
    assert sorted(old.read_text() for old in state.parent.glob("state.old*")) == ["first", "second"]


def test_a_file_that_cannot_be_written_warns_the_caller_and_the_light_still_changes(
    serve, call, tmp_path
):
    folder = tmp_path / "card"
    assert "there is no folder" in call("serve --state", folder / "state", status=2)
    folder.mkdir()
    server = serve("BD6583MUV", "--state", folder / "state")
    folder.rmdir()
    assert call("set 40% -q").startswith("Warning: cannot store the setting")
    assert server.led_ma == (8,) * 6
    folder.mkdir()
    assert call("set 40% -q") == ""
    assert (folder / "state").read_text() == BOOST_VERSION_1


def test_every_kind_of_damage_reads_as_dark(state, capsys):
    whole = PUMP_VERSION_1.strip()
    swaps = [("8.0", bad) for bad in ("-1", "0", "NaN", "1e999", "9" * 400, '"8"', "true", "null")]
    swaps += [('"version": 1', '"version": 2'), ("BD1606MVV", "BD6583MUV"), ('"B"', '"D"')]
    swaps += [('["A"]', '["C"]'), ('["A"]', "1"), ('["A"]', "[[]]"), ("B2", "B3"), ("lit", "on")]
    swaps.append(('"A1", "A2", "B2"', ""))
    damaged = [whole[:end] for end in range(len(whole))] + [whole.replace(*each) for each in swaps]
    for text in [*damaged, "\0" * 100, "\xff\xfe", "[]", "1", "[" * 4000, " " * 10**6 + whole]:
        state.write_bytes(text.encode("latin-1"))
        assert not any(open_state(state, "BD1606MVV").read(None).mix.currents.values()), text
        assert capsys.readouterr().err.startswith("Warning: cannot use"), text


def test_a_stored_current_is_held_to_todays_limits(state):
    state.write_text(PUMP_VERSION_1)
    choice = open_state(state, "BD1606MVV", max_current=5).read(None)
    assert (choice.mix.currents["A"], choice.last_lit["B"]) == (5, 5)
    three_leds = {"setting_ma": dict.fromkeys("ABC", 32), "lit": list("ABC")}
    state.write_text(json.dumps(json.loads(PUMP_VERSION_1) | three_leds))
    on_all_six = open_state(state, "BD1606MVV", max_current=32).read(0x3F)
    assert on_all_six.mix == Mix(dict.fromkeys("ABC", 20), 0x3F)


def test_a_power_cut_at_any_step_of_a_write_leaves_a_whole_file(state, monkeypatch):
    """What has not been synced may be lost, so the new text must be synced before it is named."""
    state.write_text(BOOST_VERSION_1)
    state.with_name(".state.new").write_text("left by an earlier cut")
    seen = []

    def fsync(descriptor):
        synced = os.fstat(descriptor)
        is_folder = synced.st_ino == state.parent.stat().st_ino
        seen.append(("folder" if is_folder else synced.st_size, state.read_text()))

    monkeypatch.setattr(os, "fsync", fsync)
    assert open_state(state).write(lit_at(9)) is None
    new = BOOST_VERSION_1.replace("8.0", "9.0")
    assert seen == [(len(new), BOOST_VERSION_1), ("folder", new)]
    assert list(state.parent.iterdir()) == [state]


def test_a_link_stays_a_link(state):
    link = state.with_name("link")
    link.symlink_to(state)
    open_state(link).write(lit_at(8))
    assert (link.is_symlink(), state.read_text()) == (True, BOOST_VERSION_1)
