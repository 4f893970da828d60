"""Elementary functions without branches or library calls, for floats and for lanes. Angles are in radians.

A call to the C library stops a loop from vectorising; these inline into it. Each reduces its argument to
a short interval and evaluates a polynomial there: the function's Taylor series, shortened by Chebyshev
economisation in exact fractions (tests/kernels/elementary_coefficients.py derives the constants).

Results are within 4 ulp with or without fused multiply-add. The exponentials, logarithms and powers are
within 1 ulp, so round cases such as log10(1000) and 9^0.5 are exact. `power` loses more once its exponent is
beyond about ±10, but stays within 1e-13. Zeros, infinities, NaN and subnormals behave as in NumPy, with one
exception: `sin`, `cos` and `tan` give NaN beyond ±1e8, where the reduction would no longer be exact.
"""

import math

from kernels._jit import kernel
from kernels.lanes import (
    bits_and,
    bits_from_exponent,
    bits_or,
    bits_sum,
    bits_to_exponent,
    copysign,
    floor,
    isnan,
    like,
    maximum,
    minimum,
    muladd,
    negate,
    rarely,
    sqrt,
    where,
)

__all__ = ["acos", "asin", "atan", "atan2", "cbrt", "cos", "exp", "log", "power", "sin", "sincos", "tan"]
__all__ += ["exp2", "log2", "log10", "tanh"]

# fmt: off
_LN2 = (  # ln 2, in pieces
    0.6931471803691238, 1.9082149292705877e-10,
)
_OVER_LN2 = (  # 1/ln 2, in pieces
    1.4426950216293335, 1.9259629911266175e-08,
)
_OVER_LN10 = (  # 1/ln 10, in pieces
    0.4342944771051407, 4.798111141615973e-09,
)
_HALF_PI = (  # π/2, in pieces
    1.570796325802803, 9.920935184482005e-10, 6.123233932053594e-17, 6.36831716351095e-25,
)
_EXP = (  # (eʳ − 1)/r in r, for |r| ≤ ln(2)/2
    1.0, 0.5, 0.1666666666666668, 0.04166666666666669,
    0.008333333333319464, 0.001388888888887172, 0.00019841269890410698, 2.4801587350472016e-05,
    2.7557240530127695e-06, 2.75572515705956e-07, 2.5110181088616394e-08, 2.092169087403673e-09,
)
_LOG = (  # (2 atanh s − 2s − 2s³/3)/s⁵ in s², for |s| ≤ 0.1716
    0.3999999999999587, 0.2857142858148219, 0.22222218259540477, 0.18182388441454037,
    0.1534764505860709, 0.14428831177451623,
)
_CBRT = (  # ∛(1 + f) in f, for √½ ≤ 1 + f ≤ √2: a first guess
    0.9999992388196133, 0.3333171378725597, -0.11098712422197153, 0.0624027122182192,
    -0.04451358944728414, 0.02601623922275985,
)
_SIN = (  # (sin r − r)/r³ in r², for |r| ≤ π/4
    -0.16666666666666666, 0.008333333333330946, -0.00019841269836755419, 2.7557316100836803e-06,
    -2.5051131474663988e-08, 1.5918101877910613e-10,
)
_COS = (  # (cos r − 1 + r²/2)/r⁴ in r², for |r| ≤ π/4
    0.041666666666666664, -0.0013888888888887395, 2.480158729876363e-05, -2.755731727061801e-07,
    2.0876146029590015e-09, -1.1382614811253895e-11,
)
_ASIN = (  # (asin s − s)/s³ in s², for |s| ≤ ½
    0.16666666666666646, 0.07500000000021978, 0.04464285710146497, 0.030381947490254527,
    0.02237204366470638, 0.017355334434132376, 0.013928781847841491, 0.01188203264578412,
    0.007771439764545686, 0.016129764409143037, -0.01090830434897509, 0.02828538152040823,
)
_ATAN = (  # (atan t − t)/t³ in t², for |t| ≤ tan(π/8)
    -0.3333333333333333, 0.19999999999999807, -0.14285714285659953, 0.11111111105157881,
    -0.09090908753202334, 0.0769229635581653, -0.06666424373412953, 0.0587892140385609,
    -0.052303871535503754, 0.045512412960664, -0.034560450052285994, 0.016273485424968075,
)
# fmt: on

LARGEST_ANGLE = 1e8  # under 2**26 quarter turns, whose products with the 27-bit pieces of π/2 are exact
_ROUNDER = 1.5 * 2.0**52  # adding it rounds to a whole number, which is left in the lowest bits
_COARSE_ROUNDER = 1.5 * 2.0**31  # adding it rounds to a multiple of 2**-21
_SMALLEST_NORMAL = 2.0**-1022
_FRACTION_BITS = _SMALLEST_NORMAL - 2.0**-1074
_LEADING_FRACTION_BITS = _SMALLEST_NORMAL - 2.0**-1047
_LOG2_E = 1 / math.log(2.0)
_ROOT_TWO = math.sqrt(2.0)
_ROOT_HALF = math.sqrt(0.5)
_UP_TO_ONE = (2.0 - _ROOT_TWO) * _SMALLEST_NORMAL  # its bits are those of 1 less those of √½
_CUBE_ROOT_TWO = 1.2599210498948732


@kernel
def _six_terms(x: float, c: tuple[float, ...]) -> float:
    """A polynomial by Estrin's scheme, whose chain of dependent operations is shorter than Horner's."""
    square = x * x
    upper = muladd(muladd(c[5], x, c[4]), square, muladd(c[3], x, c[2]))
    return muladd(upper, square, muladd(c[1], x, c[0]))


@kernel
def _twelve_terms(x: float, c: tuple[float, ...]) -> float:
    square = x * x
    return muladd(_six_terms(x, c[6:]), square * square * square, _six_terms(x, c[:6]))


@kernel
def _is_unusual(x: float) -> bool:
    """Whether `x` is zero, subnormal, negative, infinite or NaN."""
    return rarely(negate((x >= _SMALLEST_NORMAL) & (x < math.inf)))


@kernel
def _fraction_and_exponent(x: float) -> tuple[float, float]:
    """f and e such that |x| = (1 + f)·2^e and √½ ≤ 1 + f < √2, for a finite x other than 0."""
    unusual = _is_unusual(x)
    subnormal = unusual & (abs(x) < _SMALLEST_NORMAL)
    size = where(subnormal, abs(x) * 2.0**54, where(unusual, abs(x), x))
    carried = bits_sum(size, _UP_TO_ONE)  # a mantissa of √2 or more carries into the exponent
    mantissa = bits_sum(bits_and(carried, _FRACTION_BITS), _ROOT_HALF)
    bias = where(subnormal, 2.0**52 + 1077, 2.0**52 + 1023)
    return mantissa - 1.0, bits_or(bits_from_exponent(carried), 2.0**52) - bias


@kernel
def _exp_beyond_linear(r: float) -> float:
    """(eʳ − 1 − r)/r², as its even and its odd terms, which do not wait for each other."""
    c, z = _EXP, r * r
    even = muladd(muladd(muladd(muladd(muladd(c[11], z, c[9]), z, c[7]), z, c[5]), z, c[3]), z, c[1])
    odd = muladd(muladd(muladd(muladd(c[10], z, c[8]), z, c[6]), z, c[4]), z, c[2])
    return muladd(odd, r, even)


@kernel
def _is_far(x: float) -> bool:
    """Whether eˣ may be too large or too small for a normal number."""
    return rarely(negate(abs(x) < 708.0))


@kernel
def _exp_of_sum(x: float, tail: float) -> float:
    """e^(x + tail), where `tail` holds digits that `x` has no room for."""
    far = _is_far(x)
    tail = where(far & negate(abs(x) < 750.0), 0.0, tail)
    x = where(far, minimum(maximum(x, -750.0), 750.0), x)
    rounded = muladd(x, _LOG2_E, _ROUNDER + 1023)
    twos = rounded - (_ROUNDER + 1023)
    r_head, r_tail = muladd(twos, -_LN2[0], x), muladd(twos, -_LN2[1], tail)
    r, linear = r_head + r_tail, 1.0 + r_head
    lost = ((1.0 - linear) + r_head) + r_tail
    fraction = linear + muladd(r * r, _exp_beyond_linear(r), lost)
    # Far out, 2^twos goes on in two halves, so that results overflow and become subnormal where they should.
    half = muladd(twos, 0.5, _ROUNDER + 1023)
    rest = (twos - (half - _ROUNDER)) + (_ROUNDER + 2046)
    in_halves = fraction * bits_to_exponent(half) * bits_to_exponent(rest)
    return where(far, in_halves, fraction * bits_to_exponent(rounded))


@kernel
def exp(x: float) -> float:
    """e to the power x."""
    return _exp_of_sum(x, 0.0)


@kernel
def tanh(x: float) -> float:
    """The hyperbolic tangent, from e^2x − 1 in a form that loses no digits near 0."""
    twice = minimum(2.0 * abs(x), 40.0)
    rounded = muladd(twice, _LOG2_E, _ROUNDER + 1023)
    twos, scale = rounded - (_ROUNDER + 1023), bits_to_exponent(rounded)
    r = muladd(twos, -_LN2[1], muladd(twos, -_LN2[0], twice))
    growth = muladd(scale, muladd(r * r, _exp_beyond_linear(r), r), scale - 1.0)
    return copysign(growth / (growth + 2.0), x)


@kernel
def _log_terms(x: float) -> tuple[float, float]:
    """Two terms that add up to ln|x|, the first exact; ln(1 + f) is 2 atanh s with s = f/(2 + f)."""
    f, exponent = _fraction_and_exponent(x)
    s = f / (2.0 + f)
    z = s * s
    series = muladd(z, muladd(z, _six_terms(z, _LOG), 2 / 3), 0.5 * f * f)
    # Most of f − f²/2 comes from the leading digits of f, and needs no rounding.
    head = (f + _COARSE_ROUNDER) - _COARSE_ROUNDER
    exact = muladd(exponent, _LN2[0], muladd(-0.5 * head, head, head))
    left_over = muladd(f - head, muladd(-0.5, f + head, 1.0), exponent * _LN2[1])
    return exact, muladd(s, series, left_over)


@kernel
def _or_special_log(x: float, found: float) -> float:
    special = where(x == 0.0, -math.inf, where(x < 0.0, math.nan, x))
    return where(_is_unusual(x) & negate((x > 0.0) & (x < math.inf)), special, found)


@kernel
def log(x: float) -> float:
    """The natural logarithm."""
    exact, rest = _log_terms(x)
    return _or_special_log(x, exact + rest)


@kernel
def _leading_half(x: float) -> float:
    """`x` cut to 26 bits, so that the product of two such numbers is exact."""
    return bits_and(x, bits_or(-math.inf, _LEADING_FRACTION_BITS))


@kernel
def split_log(x: float) -> tuple[float, float]:
    """ln|x| as a head of 26 bits and the rest."""
    exact, rest = _log_terms(x)
    head = _leading_half(exact + rest)
    return head, (exact - head) + rest


@kernel
def _log_times(x: float, factor: tuple[float, float]) -> float:
    """ln x times the sum of `factor`, whose first piece has 26 bits."""
    head, tail = split_log(x)
    return _or_special_log(
        x, muladd(factor[0], head, muladd(factor[1], head, (factor[0] + factor[1]) * tail))
    )


@kernel
def log2(x: float) -> float:
    """The logarithm to the base 2."""
    return _log_times(x, _OVER_LN2)


@kernel
def log10(x: float) -> float:
    """The logarithm to the base 10."""
    return _log_times(x, _OVER_LN10)


@kernel
def power_from_log(x: float, y: float, log_head: float, log_tail: float) -> float:
    """x to the power y, given the `split_log` of x. One base then serves many exponents."""
    huge = rarely(negate(abs(y) < 1e30))
    held = where(huge, copysign(1e30, y), y)
    head = _leading_half(held)
    size = _exp_of_sum(head * log_head, muladd(held - head, log_head, held * log_tail))

    extreme = (x == 0.0) | (abs(x) == math.inf)
    special = where(extreme, where((x == 0.0) ^ (y < 0.0), 0.0, math.inf), size)
    fractional = floor(y) != y
    odd = (floor(y) == y) & (floor(0.5 * y) != 0.5 * y)
    undefined = isnan(x) | isnan(y) | (fractional & (x < 0.0) & (x > -math.inf))
    special = where(undefined, math.nan, where(odd, copysign(special, x), special))
    return where(_is_unusual(x) | huge, where((y == 0.0) | (x == 1.0), 1.0, special), size)


@kernel
def power(x: float, y: float) -> float:
    """x to the power y."""
    log_head, log_tail = split_log(x)
    return power_from_log(x, y, log_head, log_tail)


@kernel
def _root(x: float) -> float:
    """x to the power ½, which differs from the square root at −0 and at −∞."""
    return where(x == -math.inf, math.inf, sqrt(x + 0.0))


@kernel
def fourth_root(x: float) -> float:
    return sqrt(_root(x))


@kernel
def eighth_root(x: float) -> float:
    return sqrt(fourth_root(x))


@kernel
def root_cubed(x: float) -> float:
    return abs(x) * _root(x)


@kernel
def inverse_root(x: float) -> float:
    return 1.0 / _root(x)


@kernel
def exp2(x: float) -> float:
    """2 to the power x."""
    return power(like(x, 2.0), x)


@kernel
def cbrt(x: float) -> float:
    """The real cube root: a polynomial guess, then one step of Halley's method."""
    f, exponent = _fraction_and_exponent(abs(x))
    third = muladd(exponent, 1 / 3, _ROUNDER) - _ROUNDER
    left = muladd(third, -3.0, exponent)
    target = (1.0 + f) * where(left > 0.0, 2.0, where(left < 0.0, 0.5, 1.0))
    root = _six_terms(f, _CBRT) * where(
        left > 0.0, _CUBE_ROOT_TWO, where(left < 0.0, 1 / _CUBE_ROOT_TWO, 1.0)
    )
    cube = root * root * root
    root = muladd(root, (target - cube) / muladd(2.0, cube, target), root)
    size = root * bits_to_exponent(third + (_ROUNDER + 1023))
    return where(rarely(negate((x != 0.0) & (abs(x) < math.inf))), x, copysign(size, x))


@kernel
def sincos(x: float) -> tuple[float, float]:
    """The sine and the cosine, for the price of one."""
    angle = where(rarely(abs(x) > LARGEST_ANGLE), math.nan, x)
    quarters = muladd(angle, 2 / math.pi, _ROUNDER) - _ROUNDER
    r = muladd(quarters, -_HALF_PI[1], muladd(quarters, -_HALF_PI[0], angle))
    r = muladd(quarters, -_HALF_PI[3], muladd(quarters, -_HALF_PI[2], r))
    z = r * r
    sine = copysign(muladd(r * z, _six_terms(z, _SIN), r), r)
    cosine = muladd(z, muladd(z, _six_terms(z, _COS), -0.5), 1.0)
    quadrant = muladd(floor(0.25 * quarters), -4.0, quarters)
    swap = abs(quadrant - 2.0) == 1.0
    sine, cosine = where(swap, cosine, sine), where(swap, sine, cosine)
    return where(quadrant > 1.5, -sine, sine), where(abs(quadrant - 1.5) < 1.0, -cosine, cosine)


@kernel
def sin(x: float) -> float:
    return sincos(x)[0]


@kernel
def cos(x: float) -> float:
    return sincos(x)[1]


@kernel
def tan(x: float) -> float:
    sine, cosine = sincos(x)
    return sine / cosine


@kernel
def _reduced_asin(x: float) -> float:
    """asin|x| up to |x| = ½, and half of acos|x| above."""
    near_one = abs(x) > 0.5
    z = where(near_one, muladd(abs(x), -0.5, 0.5), x * x)
    s = where(near_one, sqrt(z), abs(x))
    return muladd(s * z, _twelve_terms(z, _ASIN), s)


@kernel
def asin(x: float) -> float:
    angle = _reduced_asin(x)
    return copysign(where(abs(x) > 0.5, muladd(angle, -2.0, math.pi / 2), angle), x)


@kernel
def acos(x: float) -> float:
    angle = copysign(_reduced_asin(x), x)
    return where(abs(x) > 0.5, muladd(angle, 2.0, where(x < 0.0, math.pi, 0.0)), math.pi / 2 - angle)


@kernel
def _small_atan(t: float) -> float:
    z = t * t
    return muladd(t * z, _twelve_terms(z, _ATAN), t)


@kernel
def atan(x: float) -> float:
    size = abs(x)
    low, high = size < _ROOT_TWO - 1.0, size > _ROOT_TWO + 1.0
    t = where(low, size, where(high, -1.0, size - 1.0)) / where(low, 1.0, where(high, size, size + 1.0))
    return copysign(where(low, 0.0, where(high, math.pi / 2, math.pi / 4)) + _small_atan(t), x)


@kernel
def atan2(y: float, x: float) -> float:
    """The angle of the point (x, y), from −π to π."""
    small, large = minimum(abs(x), abs(y)), maximum(abs(x), abs(y))
    scale = where(large > 4.0, 0.25, 2.0**54)  # keeps the sum finite and subnormals exact
    small, large = small * scale, large * scale
    diagonal = small >= (_ROOT_TWO - 1.0) * large
    t = where(diagonal, small - large, small) / where(diagonal, small + large, large)
    angle = where(diagonal & (large > 0.0), math.pi / 4, 0.0) + _small_atan(where(small == large, 0.0, t))
    angle = where(abs(y) > abs(x), math.pi / 2 - angle, angle)
    angle = where(copysign(1.0, x) < 0.0, math.pi - angle, angle)
    return where(isnan(x) | isnan(y), math.nan, copysign(angle, y))
