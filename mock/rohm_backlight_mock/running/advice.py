"""Remedies. They are written with the command's options, and reworded for a test."""

import re

from ..fakes.assumptions import names_in

_IN_A_TEST = {
    r"--stub ([\w.]*\w)": r"stubs=['\1']",
    r"--assume ([\w.]+)=(\w+|'\w+'|\[\.\.\.\])": r"assume={'\1': \2}",
    r"pass --device (\w+)": r"call bench.attach(\1)",
    r"--mcu (esp\w+)": r"mcu='\1'",
    r"pass --board \S+, or yours": "copy yours beside the firmware as wiring.py",
    r"no --stub": "no stub",
    r"--(assume|mcu|platform)\b": r"\1=",
}


def for_a_test(text: str) -> str:
    for option, argument in _IN_A_TEST.items():
        text = re.sub(option, argument, text)
    return text


def assume(path: str, answer: str) -> str:
    """The option that gives a stand-in another value than `answer`."""
    other = {"true": "False", "False": "True", "empty": "[...]"}.get(answer, "VALUE")
    return f"--assume {names_in(path)[-1]}={other}"


def install(module: str) -> str:
    top = module.partition(".")[0]
    if top.startswith("adafruit_"):
        name = top.removeprefix("adafruit_").replace("bus_device", "busdevice").replace("_", "-")
        return f"Use the real {top} (pip install adafruit-circuitpython-{name})"
    return f"If {top} is pure Python, install it or put it beside the script"
