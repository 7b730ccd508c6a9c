from itertools import pairwise

import pytest

from rohm_backlight.curves import cie1931, gamma


def check_against(curve, ideal, tolerance):
    values = [curve(level) for level in range(65536)]
    assert (values[0], values[-1]) == (0, 65535)
    assert all(type(value) is int for value in values)
    assert all(low <= high for low, high in pairwise(values))
    errors = [abs(value - 65535 * ideal(level / 65535)) for level, value in enumerate(values)]
    assert max(errors) <= tolerance
    return errors


def test_cie1931_is_the_standards_formula():
    def luminance(share):
        lightness = 100 * share
        return lightness / 903.3 if lightness <= 8 else ((lightness + 16) / 116) ** 3

    errors = check_against(cie1931, luminance, 5.2)
    assert max(errors[:5243]) <= 0.5
    assert sum(errors) / len(errors) < 0.95


@pytest.mark.parametrize(("exponent", "tolerance"), [(1, 1), (2.2, 2.7), (10, 44), (0.5, 105)])
def test_gamma_is_the_power(exponent, tolerance):
    check_against(gamma(exponent), lambda share: share**exponent, tolerance)


def test_gamma_is_the_nearest_int_at_the_ends_of_its_segments():
    curve = gamma(2.2)
    for level in range(512, 32768, 512):
        assert curve(level) == round((level / 65536) ** 2.2 * 65536)


@pytest.mark.parametrize("exponent", [0, 0.09, -2, 10.1, float("nan")])
def test_gamma_refuses_an_exponent_out_of_range(exponent):
    with pytest.raises(ValueError, match=r"exponent must be a number from 0\.1 to 10"):
        gamma(exponent)
