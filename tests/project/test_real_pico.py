"""The mock does what real firmware did on the emulated Pico, as the transcripts have it."""

from dataclasses import replace
from pathlib import Path

import pytest

from firmware import fakes, scripts
from firmware.images import RELEASES, Firmware
from firmware.signals import pin_lines
from firmware.transcript import Program, Step, differences, read_programs

PROGRAMS = [program for platform in RELEASES for program in read_programs(platform)]
LIGHT = Program("MicroPython", "A light", (Step("Pin(14, Pin.OUT).on()", ("GP14 high",)),))


@pytest.mark.parametrize("real", PROGRAMS, ids=lambda real: f"{real.platform}: {real.title}")
def test_the_mock_gives_the_same_values_errors_and_wires(real):
    lines = differences(real, fakes.on_mock(real))
    assert not lines, "\n".join(lines)


@pytest.mark.parametrize(
    ("results", "marked"),
    [
        (("GP14 high",), []),
        ((), ["mock: GP14 high"]),
        (("ValueError", "GP14 high"), ["Pico: ValueError"]),
    ],
)
def test_the_job_marks_what_differs_and_keeps_what_the_firmware_gave(
    monkeypatch, tmp_path, results, marked
):
    real = replace(LIGHT, steps=(replace(LIGHT.steps[0], results=results),))
    monkeypatch.setattr(scripts, "CAPTURES", tmp_path)
    monkeypatch.setattr(fakes, "read_programs", lambda platform: [LIGHT])
    monkeypatch.setattr(fakes, "on_firmware", lambda program, firmware: real)
    (outcome,) = fakes.compare_fakes(Firmware("MicroPython", "1.25.0", Path()), Path())
    assert [line for line in outcome.problems if not line.startswith(" ")] == marked
    assert read_programs("MicroPython", tmp_path / "MicroPython-1.25.0") == [real]


def test_a_wire_is_put_into_words_step_by_step():
    glitch = [(0.5, True), (0.500001, False)]
    pwm = [(1 + tenth / 10 + after, not after) for tenth in range(20) for after in (0, 0.025)]
    spans = [(second, second + 1) for second in range(5)]
    assert list(pin_lines("GP16", [*glitch, *pwm, (3.1, True)], spans)) == [
        ["GP16 high, low"],
        ["GP16 25% at 10 Hz"],
        [],
        ["GP16 high"],
        [],
    ]
