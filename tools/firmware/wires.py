"""Turns the emulator's record of its pins into a VCD, as a logic analyser would save it."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from vcd import VCDWriter

# The level on a wire for each state of its GPIO. None: a bus keeper holds the last level.
BARE = {
    "High": "1",
    "Low": "0",
    "Input": "z",
    "InputPullDown": "0",
    "InputPullUp": "1",
    "InputBusKeeper": None,
}
# Against the Pico's pull-up, a pull-down leaves a voltage that is not surely low.
WITH_PULL_DOWNS = BARE | {"Input": "0", "InputPullUp": "x", "InputBusKeeper": "0"}


def write_vcd(
    record: Iterable[str], gpios: Mapping[str, int], path: Path, *, pull_downs: bool
) -> None:
    """Write a channel for each of `gpios`, under its chip pin's name.

    `record` has the lines that emulator/pico.js writes. `pull_downs` is whether the circuit
    has a resistor to ground on each control pin.
    """
    levels = WITH_PULL_DOWNS if pull_downs else BARE
    # Without a rate, a reader infers one, and takes a pulse near a limit as uncertain.
    comment = f"Acquisition with {len(gpios)} channels at 1 GHz"
    with path.open("w") as file, VCDWriter(file, "1 ns", comment=comment) as vcd:
        channels = {
            gpio: vcd.register_var("pico", pin, "wire", size=1) for pin, gpio in gpios.items()
        }
        for line in record:
            match line.split():
                case [nanoseconds, "end"]:
                    vcd.flush(int(nanoseconds))
                case [nanoseconds, gpio, state] if int(gpio) in channels:
                    if level := levels[state]:
                        vcd.change(channels[int(gpio)], int(nanoseconds), level)
