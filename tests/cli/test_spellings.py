"""Values and names as a schematic, a board house or a distributor writes them."""

import pytest

from rohm_backlight_cli import values
from rohm_backlight_cli.errors import BadInput
from rohm_backlight_mock.facts import find_part
from support.designs import design, invoke


@pytest.mark.parametrize(
    ("quantity", "text", "amount"),
    [
        (values.VOLTS, "3V3", 3.3),
        (values.VOLTS, "12v0", 12),
        (values.VOLTS, "2V85", 2.85),
        (values.MICROHENRIES, "4u7", 4.7),
        (values.MICROHENRIES, "4µ7H", 4.7),
        (values.MICROFARADS, "2u2F", 2.2),
        (values.MICROFARADS, "470n", 0.47),
        (values.OHMS, "19k6", 19_600),
        (values.OHMS, "25K5\N{OHM SIGN}", 25_500),
        (values.OHMS, "220R", 220),
        (values.OHMS, "4R7", 4.7),
        (values.HERTZ, "1k5", 1500),
        (values.MILLIAMPS, "0A02", 20),
    ],
)
def test_a_letter_may_stand_for_the_point(quantity, text, amount):
    assert quantity.convert(text, None, None) == amount


@pytest.mark.parametrize(
    ("quantity", "text"),
    [
        (values.VOLTS, "3.3V3"),
        (values.VOLTS, "3V3.3"),
        (values.VOLTS, "4u7"),
        (values.VOLTS, "-3V3"),
        (values.MICROHENRIES, "4u7F"),
        (values.OHMS, "1k2k3"),
        (values.SECONDS, "1h30"),
        (values.SECONDS, "1m5s"),
    ],
)
def test_what_only_looks_like_that_is_refused(quantity, text):
    with pytest.raises(BadInput):
        quantity.convert(text, None, None)


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("BD1606MVV-E2", "BD1606MVV"),
        ("bd6581gu-e2", "BD6581GU"),
        ("BD6583MUV-AE2", "BD6583MUV"),
        ("BD6583MUV-A-E2", "BD6583MUV"),
        ("BD6583MUV\N{EN DASH}A E2", "BD6583MUV"),
        ("BD6586MUVE2", "BD6586MUV"),
        (" BD6592MUV\N{NON-BREAKING HYPHEN}E2\n", "BD6592MUV"),
    ],
)
def test_an_order_code_names_its_part(code, name):
    assert find_part(code).name == name


@pytest.mark.parametrize("code", ["BD2606MVV-E2", "BD6586MUV-A", "BD1606MVV-E3", "E2", 6583])
def test_another_code_is_refused_as_it_was_typed(code):
    with pytest.raises(ValueError, match=f"unknown part {code!r}; choose from BD1606MVV"):
        find_part(code)


@pytest.mark.parametrize(
    ("pcb", "allowed_mw"),
    [
        *((pcb, 780) for pcb in ("2-layer", "2", "2L", "two-layer", "Double-Sided", "3layers")),
        *((pcb, 1510) for pcb in ("4", "four-layer", "6-layer")),
    ],
)
def test_a_board_with_no_rating_is_held_to_the_next_below_it(pcb, allowed_mw):
    assert design(f"BD6583MUV-AE2 --vin 12V0 --vout 39 --pcb {pcb}")["allowed_mw"] == allowed_mw


def test_the_report_says_which_rating_it_used():
    assert "as on 1-layer" in invoke("BD6583MUV --vin 12 --vout 39 --pcb 2-layer").stdout


@pytest.mark.parametrize("pcb", ["0", "-2", "flex", "layer", "2.5-layer"])
def test_what_is_no_board_is_refused(pcb):
    result = invoke(f"BD6583MUV --vin 12 --vout 39 --pcb {pcb}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "such as 2-layer" in result.stderr
