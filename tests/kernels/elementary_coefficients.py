"""Derives the constants of kernels/elementary.py in exact fractions. Run it to print them."""

from fractions import Fraction
from math import comb, factorial, floor

TERMS = range(36)


def economise(series, low, high, count):
    """Shorten a power series to `count` terms by subtracting Chebyshev polynomials over [low, high]."""
    low, high = Fraction(low), Fraction(high)
    offset, slope = -(high + low) / (high - low), 2 / (high - low)
    chebyshev = [[Fraction(1)], [offset, slope]]
    while len(chebyshev) < len(series):
        before, last = chebyshev[-2:]
        parts = zip([*last, 0], [0, *last], [*before, 0, 0], strict=True)
        chebyshev.append([2 * (offset * a + slope * b) - c for a, b, c in parts])
    while len(series) > count:
        top = chebyshev[len(series) - 1]
        share = series[-1] / top[-1]
        series = [a - share * b for a, b in zip(series, top, strict=True)][:-1]
    return tuple(map(float, series))


def pieces(value, places):
    """Cut `value` at the given binary places into floats that add up to it."""
    cut = []
    for place in places:
        cut.append(Fraction(floor(value * 2**place), 2**place))
        value -= cut[-1]
    return tuple(map(float, [*cut, value]))


def derive():
    def arctangent(inverse, sign):
        return sum(Fraction(sign**n, (2 * n + 1) * inverse ** (2 * n + 1)) for n in range(60))

    cube_root = [Fraction(1)]
    for n in TERMS:
        cube_root.append(cube_root[-1] * (Fraction(1, 3) - n) / (n + 1))
    arcsine = [Fraction(comb(2 * n + 2, n + 1), 4 ** (n + 1) * (2 * n + 3)) for n in TERMS]
    return {
        "_LN2": pieces(2 * arctangent(3, 1), [32]),
        "_HALF_PI": pieces(8 * arctangent(5, -1) - 2 * arctangent(239, -1), [26, 53, 80]),
        "_EXP": economise([Fraction(1, factorial(n + 1)) for n in TERMS], "-0.347", "0.347", 12),
        "_LOG": economise([Fraction(2, 2 * n + 5) for n in TERMS], 0, "0.0295", 6),
        "_CBRT": economise(cube_root, "-0.293", "0.415", 6),
        "_SIN": economise([Fraction(-((-1) ** n), factorial(2 * n + 3)) for n in TERMS], 0, "0.617", 6),
        "_COS": economise([Fraction((-1) ** n, factorial(2 * n + 4)) for n in TERMS], 0, "0.617", 6),
        "_ASIN": economise(arcsine, 0, "0.25", 12),
        "_ATAN": economise([Fraction(-((-1) ** n), 2 * n + 3) for n in TERMS], 0, "0.172", 12),
    }


if __name__ == "__main__":
    for name, values in derive().items():
        print(name, "=", values)
