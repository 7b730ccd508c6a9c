"""Runs the checks of a boot or of a shutdown, and prints a line for each."""

import sys
import textwrap
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from . import checks, service
from .programs import STARTED
from .wires import WIRES

JOB = Path("/job")


def attempt(name: str, check: Callable[[], None]) -> None:
    started, problem = time.monotonic(), ""
    try:
        check()
    except Exception:
        problem = traceback.format_exc() + "".join(f"wire: {line}\n" for line in WIRES.lines[-60:])
    while STARTED:
        with STARTED.pop().process as process:
            process.terminate()
    if problem:  # so that the next check does not fail for it too
        for channel in Path("/sys/class/pwm").glob("pwmchip*/pwm[0-9]"):
            (channel.parent / "unexport").write_text(channel.name[-1])
    mark, title = "FAILED" if problem else "ok", name.replace("_", " ")
    print(f"  {mark:7}{title} ({time.monotonic() - started:.0f} s)")
    print(textwrap.indent(problem, " " * 11), end="", flush=True)


def main(moment: str) -> None:
    if moment == "shutdown":
        if service.UNIT.exists():
            attempt("a shutdown powers down", service.a_shutdown_powers_down)
            service.keep_disk(JOB / "disk.tar")
        (JOB / "shut-down").touch()
    elif service.UNIT.exists():
        attempt("the next boot is lit", service.the_next_boot_is_lit)
    else:
        only = (JOB / "only").read_text()
        chosen = {n: c for n, c in (checks.CHECKS | service.CHECKS).items() if only in n}
        if not chosen:
            print(f"  FAILED no check has {only!r} in its name")
            return
        attempt("the manual gives the rights", checks.the_manual_gives_the_rights)
        for name, check in chosen.items():
            WIRES.moves()
            attempt(name, check)


if __name__ == "__main__":
    main(sys.argv[1])
