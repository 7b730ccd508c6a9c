"""Standard resistor values, of the E24 and E96 series."""

import math

_E24 = [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30]
_E24 += [33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91]
_E96 = [round(100 * 10 ** (step / 96)) for step in range(96)]


def _between(series: list[int], least: float, most: float) -> list[float]:
    decades = range(math.floor(math.log10(least)) - 3, math.ceil(math.log10(most)))
    values = [float(f"{digits}e{decade}") for decade in decades for digits in series]
    return [ohms for ohms in values if least <= ohms <= most]


def nearest_in_current(ohms: float, least: float, most: float) -> float:
    """The E24 or E96 value from `least` to `most` whose current is nearest to that of `ohms`."""
    values = _between(_E24, least, most) + _between(_E96, least, most)
    return min(values, key=lambda value: abs(1 / value - 1 / ohms))


def e24_at_most(ohms: float) -> float:
    return max(_between(_E24, ohms / 10, ohms))


def written(ohms: float) -> str:
    ohms = float(f"{ohms:.3g}")
    for scale, prefix in ((1e6, "M"), (1e3, "k"), (1, "")):
        if ohms >= scale:
            return f"{ohms / scale:g} {prefix}Ohm"
    return f"{ohms * 1000:g} mOhm"
