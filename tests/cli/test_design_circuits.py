"""Every application circuit whose values the datasheets' text gives keeps every limit.

The LEDs take 3.5 V, the most that the datasheets allow for. Where a circuit names no supply,
it gets the part's typical one.
"""

import pytest
from pytest import approx

import rohm_backlight
from support.designs import design

DRIVER, POWER = "current-driver", "power"
# The three six-channel datasheets show the same panels. Each row has its figure in the
# BD6583MUV-A's, BD6581GU's and BD6592MUV's; LEDs in series; strings; pins joined; dimming;
# and the BD6583MUV-A's sense resistor in mOhm.
PANELS = [
    ((48, 44, 47), 10, 6, 1, DRIVER, 47),
    ((49, 45, 48), 8, 6, 1, POWER, 51),
    ((50, 46, None), 8, 6, 1, DRIVER, 51),
    ((51, 47, 50), 7, 6, 1, DRIVER, 56),
    ((52, 48, 51), 10, 4, 1, DRIVER, 56),
    ((53, 49, 52), 8, 3, 1, DRIVER, 68),
    ((54, 50, None), 6, 4, 1, DRIVER, 68),
    ((55, 51, 54), 4, 6, 1, POWER, 68),
    ((56, 52, 55), 8, 3, 2, POWER, 68),
    ((57, 53, 56), 8, 2, 1, DRIVER, 82),
    ((58, 54, 57), 8, 2, 2, POWER, 82),
    ((59, 55, 58), 4, 4, 1, DRIVER, 82),
    ((60, 56, 59), 8, 2, 3, DRIVER, 82),
    ((61, 57, 60), 3, 5, 1, POWER, 82),
    ((63, None, None), 8, 1, 6, DRIVER, 82),
    ((65, None, None), 8, 6, 1, "analog", 51),
]
RISET_OHMS = {16: 30_000, 20: 24_000, 30: 16_000, 40: 12_000}


def circuit(part, figure, supply, leds, strings, joined, pin_ma, mode):
    values = (part, supply, leds, strings, joined, pin_ma, mode)
    return pytest.param(*values, id=f"{part}-figure-{figure}")


def panel_circuits():
    for figures, leds, strings, joined, mode, _ in PANELS:
        usual, seven_leds = (20, 20, 40), (16, 16, 30)
        currents = seven_leds if leds == 7 else usual
        supply = "--vin 6" if leds == 3 else "--vin 12"  # three LEDs take less than 12 V
        parts = ("BD6583MUV", "BD6581GU", "BD6592MUV")
        for part, figure, pin_ma in zip(parts, figures, currents, strict=True):
            if figure:
                yield circuit(part, figure, supply, leds, strings, joined, pin_ma, mode)


CIRCUITS = [
    *panel_circuits(),
    circuit("BD6583MUV", 27, "--vin 12", 10, 6, 1, 20, DRIVER),
    circuit("BD6583MUV", 29, "--vin 12", 10, 6, 1, 20, POWER),
    circuit("BD6583MUV", 44, "--vin 7 --vin-max 28 --vbat 2.7", 10, 6, 1, 20, POWER),
    circuit("BD6583MUV", 62, "--vin 6 --vin-max 30 --vbat 12", 8, 6, 1, 20, DRIVER),
    circuit("BD6583MUV", 64, "--vin 6 --vin-max 30 --vbat 5", 10, 6, 1, 20, DRIVER),
    circuit("BD6581GU", 25, "--vin 12", 10, 6, 1, 20, DRIVER),
    circuit("BD6581GU", 26, "--vin 12", 10, 4, 1, 20, DRIVER),
    circuit("BD6581GU", 27, "--vin 12", 10, 6, 1, 20, POWER),
    circuit("BD6592MUV", 29, "--vin 12", 10, 6, 1, 30, POWER),
    circuit("BD6586MUV", 14, "--vin 3.6", 6, 4, 1, 20, POWER),
    circuit("BD6586MUV", 15, "--vin 3.6", 6, 3, 1, 20, DRIVER),
    circuit("BD6586MUV", 16, "--vin 3.6", 4, 4, 1, 20, DRIVER),
    circuit("BD6586MUV", 18, "--vin 3.6", 6, 2, 1, 20, DRIVER),
    circuit("BD6586MUV", 19, "--vin 3.6", 6, 2, 2, 20, POWER),
    circuit("BD6586MUV", 20, "--vin 3.6", 2, 3, 1, 20, DRIVER),
]


def options(leds, strings, joined, pin_ma):
    return (
        f"--leds {leds} --vf 3.5 --strings {strings} --pins-per-string {joined} "
        f"--current {pin_ma * joined}"
    )


@pytest.mark.parametrize(
    ("part", "supply", "leds", "strings", "joined", "pin_ma", "mode"), CIRCUITS
)
def test_the_circuit_passes_with_its_own_riset_and_the_call_lights_it(
    make_bench, part, supply, leds, strings, joined, pin_ma, mode
):
    figures = design(f"{part} {supply} {options(leds, strings, joined, pin_ma)}")
    assert figures["riset_standard_ohms"] == RISET_OHMS[pin_ma]
    assert figures["standard_current_ma"] == approx(pin_ma * joined)
    assert figures["dimming"][mode]["max_ma"] == approx(pin_ma * joined, rel=0.01)

    bench = make_bench(part, riset_ohms=RISET_OHMS[pin_ma])
    steady, timed = (
        (["EN1", "EN2"], "PWM") if part == "BD6586MUV" else (["RSTB", "PWMPOW"], "PWMDRV")
    )
    names = {f"{pin.lower()}_pin": bench.pin(pin) for pin in steady}
    names |= {"timer": bench.pwm(timed), part: getattr(rohm_backlight, part)}
    eval(figures["constructor"], names).on()
    lit = [milliamps for milliamps in bench.led_ma if milliamps]
    # A six-channel part finds out by itself which LED pins are grounded.
    assert lit == approx([pin_ma] * (strings * joined if part == "BD6586MUV" else 6))


@pytest.mark.parametrize("panel", PANELS, ids=lambda panel: f"figure-{panel[0][0]}")
def test_rohms_sense_resistor_lets_our_peak_through_at_the_typical_100_mv(panel):
    _, leds, strings, joined, _, milliohms = panel
    load = options(leds, strings, joined, 16 if leds == 7 else 20)
    figures = design(f"BD6583MUV --vin {6 if leds == 3 else 12} {load}")
    assert figures["peak_coil_a"] < 100 / milliohms


@pytest.mark.parametrize(("joined", "least", "most"), [(2, 20, 50), (3, 30, 75), (6, 60, 150)])
def test_joined_pins_have_the_range_that_the_figures_give(joined, least, most):
    line = f"BD6583MUV --vin 12 --vout 28 --pins-per-string {joined} --current"
    assert design(f"{line} {least}")["strings"] == design(f"{line} {most}")["strings"] == 6 / joined
    design(f"{line} {least - 1}", "current")
    design(f"{line} {most + 1}", "current")


def test_rstb_is_loaded_by_the_pins_in_use_and_not_the_strings():
    line = "BD6583MUV --vin 12 --vout 28 --logic 2.9 --current 120 --pins-per-string 6"
    assert design(line)["rstb_max_ohms"] == approx(6450, abs=5)


@pytest.mark.parametrize("milliamps", [3.5, 10, 13, 16.5, 20])
def test_the_loads_of_the_bd1606mvvs_curves_pass_over_its_whole_supply(milliamps):
    figures = design(f"BD1606MVV --vin 2.7 --vin-max 5.5 --vf 3.5 --current {milliamps}")
    assert figures["total_ma"] == 6 * milliamps
