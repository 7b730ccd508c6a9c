"""Real mpremote, talking over a pty to MicroPython's unix port as it would to a board."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import interpreters
import pytest

import dist
import install_mpy
from support.boards_page import commands
from support.tools import BIN, ROOT, need, run, system_tool, unix_port

MACHINE = ROOT / "tests/runtimes/on_micropython/machine.py"
MOUNT = "import os, sys, vfs; vfs.umount('/'); vfs.mount(vfs.VfsPosix({!r}), '/'); os.chdir('/')"


@pytest.fixture
def connection(tmp_path):
    """mpremote's arguments for a board whose file system is `tmp_path`."""
    tty = pytest.importorskip("tty")
    board_end, host_end = os.openpty()
    tty.setraw(host_end)
    environment = os.environ | {"MICROPYPATH": ":.frozen:/lib", "HOME": str(tmp_path)}
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), board_end)
    board = subprocess.Popen([unix_port()], env=environment, cwd=tmp_path, **ends)
    arguments = ("connect", os.ttyname(host_end), "resume")  # a soft reset would end the process
    try:
        run(BIN / "mpremote", *arguments, "exec", MOUNT.format(str(tmp_path)), timeout=60)
        yield arguments
    finally:
        board.kill()
        board.wait()
        os.close(board_end)
        os.close(host_end)


@pytest.fixture
def mpremote(connection):
    return lambda *arguments: run(BIN / "mpremote", *connection, *arguments, cwd=ROOT, timeout=60)


def install_compiled(*connection, **options):
    return run(sys.executable, ROOT / "tools/install_mpy.py", *connection, **options)


def follow(steps, connection, folder):
    """Type each line in `folder`, naming the board's port. Return what the last one prints."""
    for program, *words in (shlex.split(step, comments=True) for step in steps):
        if program == "make":
            ready = ("--old-file=.venv/board-ready", f"BIN={BIN}")
            run(system_tool("make"), *words, *ready, f"ARGS={' '.join(connection)}", cwd=folder)
        elif program == ".":
            assert words == [".venv/bin/activate"]
        else:
            assert program == "mpremote"
            printed = run(BIN / program, *connection, *words, cwd=folder).stdout
    return printed


def files(root, pattern):
    return {path.relative_to(root): path.read_bytes() for path in root.glob(pattern)}


def assert_first_light(mpremote):
    mpremote("cp", "boards/pico_micropython.py", ":wiring.py", "+", "cp", MACHINE, ":")
    lines = mpremote("run", "examples/first_light_bd1606mvv.py").stdout.splitlines()
    lighting = ["15 1", "I2C 102 0 19", "I2C 102 1 19", "I2C 102 2 19", "I2C 102 3 63"]
    assert [line[2:] for line in lines[3:8]] == lighting
    assert "Each LED takes 2.0 mA" in lines
    assert lines[-2:] == ["- I2C 102 3 0", "- 15 0"]


def test_mip_installs_the_package_and_an_example_runs(mpremote, tmp_path):
    mpremote("mip", "install", "./package.json")
    assert files(tmp_path, "lib/**/*.py") == files(ROOT, "lib/**/*.py")
    assert_first_light(mpremote)


def test_the_manuals_steps_work(connection, tmp_path):
    shutil.copy(MACHINE, tmp_path)
    assert "Each LED takes 2.0 mA" in follow(commands("MicroPython"), connection, ROOT)
    assert (tmp_path / "lib/rohm_backlight/__init__.mpy").exists()


def test_the_readmes_first_light_works_as_written(connection, tmp_path, tmp_path_factory):
    first_light = (ROOT / "README.md").read_text().partition("**First light.**")[2]
    program = re.search(r"```python\n(.*?)```", first_light, re.DOTALL)[1]
    steps = re.search(r"(^    \S.*\n)+", first_light.split("```")[2], re.MULTILINE)[0]
    clone = tmp_path_factory.mktemp("clone")
    for name in ("Makefile", "lib", "tools"):
        (clone / name).symlink_to(ROOT / name)
    (clone / "main.py").write_text(program)
    shutil.copy(MACHINE, tmp_path)

    wires = follow(steps.splitlines(), connection, clone).splitlines()
    assert (tmp_path / "main.py").read_text() == program
    assert "- I2C 102 3 63" in wires
    half = 19  # 10 mA: the datasheet gives (code + 1) x 0.5 mA
    assert [line for line in wires if line.startswith("- I2C 102 0 ")][-1] == f"- I2C 102 0 {half}"


def test_the_release_zip_installs_with_no_clone(mpremote, connection, tmp_path, tmp_path_factory):
    downloads = tmp_path_factory.mktemp("downloads")
    release = dist.write_zip(downloads, "MicroPython", install_mpy.micropython_compiler())
    shutil.unpack_archive(release, downloads / "lib")
    follow(["mpremote cp -r lib :"], connection, downloads)
    compiled = {path.with_suffix(".mpy") for path in files(ROOT, "lib/**/*.py")}
    assert set(files(tmp_path, "lib/**/*.*")) == compiled
    assert_first_light(mpremote)


def test_compiled_files_replace_whatever_would_hide_them(connection, mpremote, tmp_path):
    mpremote("mip", "install", "./package.json")
    earlier = ("curves/__init__.py", "gone.mpy")
    others = ("rohm_backlight/notes.txt", "display.py")
    for name in (*(f"rohm_backlight/{name}" for name in earlier), *others):
        (tmp_path / "lib" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "lib" / name).write_text("# not ours")

    assert "/lib/rohm_backlight" in install_compiled(*connection).stdout
    compiled = {path.with_suffix(".mpy").as_posix() for path in files(ROOT / "lib", "**/*.py")}
    assert {path.as_posix() for path in files(tmp_path / "lib", "**/*.*")} == {*compiled, *others}
    assert not (tmp_path / "lib/rohm_backlight/curves").exists()
    assert_first_light(mpremote)


def test_a_copy_that_comes_earlier_in_the_path_is_named_and_kept(connection, tmp_path):
    (tmp_path / "rohm_backlight.py").touch()
    result = install_compiled(*connection, check=False)
    assert result.returncode == 1
    assert "imports rohm_backlight.py and not /lib/rohm_backlight" in result.stderr
    assert (tmp_path / "rohm_backlight.py").exists()


def test_a_board_with_nowhere_to_install_is_left_alone(connection, mpremote, tmp_path):
    mpremote("exec", "import sys; sys.path.remove('/lib')")
    assert "no lib folder" in install_compiled(*connection, check=False).stderr
    assert not (tmp_path / "lib").exists()


def test_a_missing_board_gets_one_line(tmp_path):
    result = install_compiled("connect", tmp_path / "ttyACM0", check=False)
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert str(tmp_path / "ttyACM0") in line


def test_no_board_at_all_gets_the_remedies(tmp_path):
    # mpremote takes the first board that it finds, which must not be one on this computer.
    no_ports = "from serial.tools import list_ports; list_ports.comports = list"
    (tmp_path / "sitecustomize.py").write_text(no_ports)
    result = install_compiled(check=False, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert result.returncode == 1
    assert result.stderr.startswith("No board answered: no device found. Plug one in")
    for remedy in ("close any program", "micropython.org/download", "dialout", 'ARGS="connect '):
        assert remedy in result.stderr


@pytest.mark.parametrize(
    ("description", "advice"),
    [
        (("circuitpython", (9, 1), 6, ["/lib"]), "copy the folder lib/rohm_backlight"),
        (("micropython", (1, 22), 6, ["/lib"]), "has MicroPython 1.22: update it to 1.23"),
        (("micropython", (2, 0), 7, ["/lib"]), "mip install ./package.json"),
        (("micropython", (1, 25), 0, ["/lib"]), "mip install ./package.json"),
    ],
)
def test_firmware_that_cannot_load_the_files_is_refused(description, advice):
    with pytest.raises(install_mpy.InstallError, match=advice):
        install_mpy.library_folder(repr(description), mpy_version=6)


def test_the_files_go_to_a_folder_that_can_be_written():
    pyboard = ("micropython", (1, 28), 6, ["", ".frozen", "/rom/lib", "/flash", "/flash/lib"])
    assert install_mpy.library_folder(repr(pyboard), mpy_version=6) == "/flash/lib"


def test_the_oldest_firmware_loads_every_compiled_file(tmp_path):
    oldest = "wasm-{}.{}".format(*install_mpy.OLDEST_MICROPYTHON)
    assert oldest in interpreters.INTERPRETERS
    need(interpreters.locate(oldest), f"{oldest} is not installed")
    names = install_mpy.compile_tree(ROOT / "lib", tmp_path / "lib")
    modules = [name.removesuffix(".mpy").removesuffix("/__init__") for name in names]
    script = tmp_path / "load.py"
    script.write_text(
        f"for name in {[module.replace('/', '.') for module in modules]}:\n"
        "    try:\n"
        "        print(__import__(name, None, None, ['*']).__file__)\n"
        "    except ImportError as error:\n"
        "        print(error)\n"
    )
    printed = interpreters.run_script(oldest, script, tmp_path / "lib")
    # A port for another platform loads, and then stops at that platform's modules.
    for name, line in zip(names, printed, strict=True):
        assert line.endswith(name) or (line.startswith("no module") and "_ports" in name)
