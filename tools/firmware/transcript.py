"""Short programs with what each line gave, as the files in `transcripts` hold them.

    == A title
    >>> one line of Python
    its value or its error, and then what it did to the wires

A file begins with a line that names the firmware that gave the results. To add a program, write
its title and its lines, run the job `fakes`, and copy back the file that it leaves in `build`.
"""

import ast
import difflib
import re
from dataclasses import dataclass
from pathlib import Path

from .images import Firmware

TRANSCRIPTS = Path(__file__).parent / "transcripts"
MARKER_GPIO = 22  # it flips as each step ends, so that a capture can be cut into steps
PAUSE_SECONDS = 0.05

PREAMBLES = {
    "MicroPython": f"""
import machine, time
from machine import I2C, PWM, Pin, Signal, SoftI2C, Timer
_marker = Pin({MARKER_GPIO}, Pin.OUT, value=0)
_mark = _marker.toggle
""",
    "CircuitPython": f"""
import board, busio, microcontroller, time
from digitalio import DigitalInOut, Direction, DriveMode, Pull
from pwmio import PWMOut
_marker = DigitalInOut(board.GP{MARKER_GPIO})
_marker.switch_to_output()
def _mark():
    _marker.value = not _marker.value
""",
}
# An error's wording is left out: the mock's may be more helpful than the firmware's.
STEP = """
_result = ""
try:
    {code}
except OSError as error:
    _result = "OSError %d" % error.errno if isinstance(error.errno, int) else "OSError"
except Exception as error:
    _result = type(error).__name__
time.sleep({pause})
_mark()
print(_result)
"""


@dataclass(frozen=True)
class Step:
    code: str
    results: tuple[str, ...] = ()


@dataclass(frozen=True)
class Program:
    platform: str
    title: str
    steps: tuple[Step, ...]

    def __str__(self) -> str:
        lines = [f"== {self.title}"]
        for step in self.steps:
            lines += [f">>> {step.code}", *step.results]
        return "\n".join(lines)

    @property
    def script(self) -> str:
        """Runs every step, whatever the one before raised, and prints one line for each."""
        steps = (STEP.format(code=_shown(step.code), pause=PAUSE_SECONDS) for step in self.steps)
        return PREAMBLES[self.platform] + "".join(steps)


def differences(real: Program, mock: Program) -> list[str]:
    """Both runs, with a mark before each line that only one gave. Nothing if they agree."""
    if real == mock:
        return []
    marks = {"  ": "", "- ": "Pico:", "+ ": "mock:"}
    lines = difflib.ndiff(str(real).splitlines()[1:], str(mock).splitlines()[1:])
    return [f"{marks[line[:2]]:6}{line[2:]}" for line in lines if line[:2] in marks]


def _shown(code: str) -> str:
    match ast.parse(code).body:
        case [ast.Expr()]:
            return f"_value = {code}; _result = '' if _value is None else repr(_value)"
        case _:
            return code


def _file_name(platform: str) -> str:
    return f"{platform.lower()}.txt"


def read_programs(platform: str, folder: Path = TRANSCRIPTS) -> list[Program]:
    transcript = (folder / _file_name(platform)).read_text()
    _heading, *texts = re.split(r"^== ", transcript, flags=re.MULTILINE)
    programs = []
    for text in texts:
        title, *steps = text.strip().split("\n>>> ")
        lines = (step.splitlines() for step in steps)
        parsed = tuple(Step(code, tuple(results)) for code, *results in lines)
        programs.append(Program(platform, title, parsed))
    return programs


def write_programs(folder: Path, firmware: Firmware, programs: list[Program]) -> None:
    parts = [f"What {firmware} gave on an emulated Pico.", *map(str, programs)]
    (folder / _file_name(firmware.platform)).write_text("\n\n".join(parts) + "\n")
