"""Whatever is done to a file, nothing but our own error comes out."""

import json
import random
import re

import pytest

from rohm_backlight_mock import CaptureError, check
from support.captures import Bus, logic_csv, pulses, session, vcd_text
from support.formats import FORMATS

pytestmark = pytest.mark.filterwarnings("error")
ROUNDS = 40
WORDS = [
    *(
        b"",
        b"0",
        b"1",
        b"-1",
        b"x",
        b"z",
        b"nan",
        b"inf",
        b"1e308",
        b"1e-320",
        b"9" * 30,
        b"9" * 5000,
    ),
    *(
        b'"',
        b",",
        b";",
        b"\n",
        b"\0",
        b"\xff\xfe",
        b"#",
        b"$end",
        b"$var",
        b"r1e99 !",
        "\xb2".encode(),
    ),
]


def mutated(dice, data):
    pieces = re.split(rb"([\s,=#])", data)
    for _ in range(dice.randint(1, 4)):
        # Mostly near the top, where the layout is decided.
        place = dice.randrange(min(len(pieces), dice.choice([30, 120, len(pieces)])))
        way = dice.random()
        if way < 0.6:
            pieces[place] = dice.choice(WORDS)
        elif way < 0.75:
            pieces[place] = dice.randbytes(dice.randint(1, 4))
        elif way < 0.9:
            pieces.insert(place, dice.choice(pieces))
        else:
            del pieces[place + 1 :]
    return b"".join(pieces)


def survives(path, part, **options):
    try:
        verdict = check(path, part, **options)
    except CaptureError as error:
        assert "\n" not in str(error)  # noqa: PT017
        return False
    json.dumps(verdict.as_dict(), allow_nan=False)
    return bool(verdict.report())


@pytest.mark.parametrize("name", FORMATS)
def test_damaged_files(save, name):
    dice, content, read = random.Random(name), FORMATS[name], set()
    for _ in range(ROUNDS):
        if isinstance(content, str):
            path = save(mutated(dice, content[:3000].rpartition("\n")[0].encode() + b"\n"))
        elif dice.random() < 0.3:
            path = save(mutated(dice, save(content).read_bytes()))
        else:
            member = dice.choice(["metadata", *content])
            data = content[member]
            path = save(
                content | {member: mutated(dice, data.encode() if isinstance(data, str) else data)}
            )
        read.add(survives(path, "BD6583MUV"))
    assert read == {True, False}


def random_wire(dice):
    edges, time = [], 0
    for _ in range(dice.randrange(6)):
        period = dice.choice([2, 3, 10, 100, 1000, 11_000])
        edges += pulses(
            time + dice.choice([1, 2, 50, 900]),
            period,
            dice.randrange(1, period),
            dice.randint(1, 8),
        )
        time = edges[-1]
    return dice.randrange(2), edges[: len(edges) - dice.randrange(2)]


@pytest.mark.parametrize("part", ["BD1606MVV", "BD6583MUV", "BD6586MUV"])
def test_sound_files_of_random_wires(save, part):
    dice = random.Random(part)
    names = ["VBAT", "EN", "SDA", "RSTB", "PWMPOW", "PWMDRV", "FAILSEL", "EN1", "EN2", "PWM"]
    for _ in range(2 * ROUNDS):
        bus = Bus().write(dice.randrange(1, 900), (dice.randrange(5), dice.randrange(256)))
        bus.send(2000, "cc+ 03+", "cd+ 01-")
        wires = bus.wires | {name: random_wire(dice) for name in dice.sample(names, 6)}
        end = max(edges[-1] for _, edges in wires.values() if edges) + dice.choice([1, 20_000])
        start = dice.choice([None, dice.randrange(2000) / 1e6])
        write = dice.choice([vcd_text, logic_csv, session])
        assert survives(save(write(wires, end)), part, start=start)
