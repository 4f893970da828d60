"""One pontoon: its size, and the part of it that lies under an inclined waterline.

In the pontoon's axes u runs along it and w up, from its centre. With the centre `immersion` below the surface
and the pontoon inclined at ψ, the water fills u·sin ψ + w·cos ψ < immersion. The clipping functions return
that part's volume and its first moments, ∫u dV and ∫w dV.
"""

import math

import numpy as np

from kernels._jit import kernel
from kernels.elementary import acos
from kernels.lanes import any_of, copysign, like, maximum, minimum, muladd, sqrt, where
from kernels.salvage._codes import BOX_LOW, CYLINDER, IMPOSSIBLE_PONTOON, OK

_TINY = 1e-150  # stands in for a zero divisor


def _quadrature(points: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights on (0, 1) for an integrand that goes as a power 3/2 at either end.

    Substituting x = 1/2 + (3y − y³)/4 smooths both ends and leaves the weight 1 − y². The Gauss nodes for
    that weight are the turning points of a Legendre polynomial.
    """
    legendre = np.polynomial.Legendre.basis(points + 1)
    y = np.real(legendre.deriv().roots())
    weights = (1 - y * y) / legendre(y) ** 2
    return 0.5 + (3 * y - y**3) / 4, weights / weights.sum()


_NODES, _WEIGHTS = _quadrature(7)  # good to 3e-7 of the volume at any waterline


@kernel
def body(
    shape: float, diameter: float, length: float, cone_length: float, end_diameter: float
) -> tuple[float, float, float, float, float]:
    """Volume, half length, half height, the height of the centre above the sling's end, and a status.

    The equivalent box (2) has the real volume V: width D, length 4V/πD² and height πD/4.
    """
    taper = end_diameter / diameter
    box_length = length - 2.0 * cone_length * (1.0 - (1.0 + taper + taper * taper) / 3.0)
    box_height = math.pi / 4 * diameter
    possible = (diameter > 0.0) & (length > 0.0) & (taper >= 0.0) & (taper <= 1.0)
    possible &= (cone_length >= 0.0) & (2.0 * cone_length <= length)
    return (
        diameter * box_height * box_length,
        0.5 * (length if shape == CYLINDER else box_length),
        0.5 * (diameter if shape == CYLINDER else box_height),
        0.5 * (box_height if shape == BOX_LOW else diameter),
        float(OK if possible else IMPOSSIBLE_PONTOON),
    )


@kernel
def _clamp(x: float, bound: float) -> float:
    return minimum(maximum(x, -bound), bound)


@kernel
def clip_box(
    immersion: float, sine: float, cosine: float, half_length: float, half_height: float, width: float
) -> tuple[float, float, float]:
    """The wet part of a box: a full rectangle up to u1, then a trapezoid up to u2."""
    a, b = half_length, half_height
    rise, cosine = maximum(abs(sine), _TINY), maximum(cosine, _TINY)
    inverse = 1.0 / (rise * cosine)  # one division serves for both
    per_rise, per_cosine = cosine * inverse, rise * inverse
    u1 = _clamp(muladd(-b, cosine, immersion) * per_rise, a)
    u2 = _clamp(muladd(b, cosine, immersion) * per_rise, a)
    w1 = _clamp(muladd(-u1, rise, immersion) * per_cosine, b)
    w2 = _clamp(muladd(-u2, rise, immersion) * per_cosine, b)
    run, drop, level = u2 - u1, w1 - w2, 0.5 * (w1 + w2)
    rectangle, trapezoid, skew = 2.0 * b * (u1 + a), run * (b + level), run * drop * (1 / 6)
    along = muladd(rectangle, u1 - a, muladd(trapezoid, u1 + u2, -skew * run))
    up = muladd(trapezoid, level - b, 0.5 * skew * drop)
    half = 0.5 * width
    return width * (rectangle + trapezoid), copysign(half, sine) * along, half * up


@kernel
def _positive_span(first: float, last: float) -> tuple[float, float]:
    """The part of (0, 1) where a straight line from `first` to `last` is positive; (0, 0) if none."""
    crossing = first / (first - last)
    start = where((first <= 0.0) & (last > 0.0), crossing, 0.0)
    return start, where(last > 0.0, 1.0, where(first > 0.0, crossing, 0.0))


@kernel
def _clip_frustum(
    immersion: float, sine: float, cosine: float, u: float, length: float, radius: float, flare: float
) -> tuple[float, float, float]:
    """The wet part of a frustum that starts at `u` with `radius`, which grows by `flare` over its `length`.

    Positions along it are shares of the length. Sections wholly under water are summed exactly, and those
    that the waterline cuts, which are segments of circles, by quadrature.
    """
    head, fall = immersion - u * sine, length * sine  # the axis lies head − fall·share under the surface
    top, last_top = radius * cosine, (radius + flare) * cosine
    dry_from, dry_to = _positive_span(top - head, last_top - (head - fall))
    wet_from, wet_to = _positive_span(top + head, last_top + (head - fall))

    start, end = where(dry_from > 0.0, 0.0, dry_to), where(dry_from > 0.0, dry_from, 1.0)
    r1, r2, run = radius + flare * start, radius + flare * end, end - start
    volume = math.pi / 3 * run * (r1 * (r1 + r2) + r2 * r2)
    along = volume * 0.5 * (start + end) + math.pi / 12 * run * run * (r2 * r2 - r1 * r1)
    up = like(volume, 0.0)

    start = maximum(dry_from, wet_from)
    run = maximum(minimum(dry_to, wet_to) - start, 0.0)
    if any_of(run > 0.0):
        for node in range(len(_NODES)):
            share = muladd(run, _NODES[node], start)
            r = muladd(flare, share, radius)
            level = _clamp(muladd(-fall, share, head) / maximum(r * cosine, _TINY), 1.0)  # in radii
            chord = sqrt(1.0 - level * level)  # half of it, in radii
            weight = _WEIGHTS[node] * run * r * r
            segment = weight * muladd(level, chord, acos(-level))
            volume += segment
            along = muladd(segment, share, along)
            up = muladd(weight * r * (-2 / 3), chord * chord * chord, up)
    return length * volume, length * (u * volume + length * along), length * up


@kernel
def clip_cylinder(
    immersion: float,
    sine: float,
    cosine: float,
    half_length: float,
    radius: float,
    cone_length: float,
    end_radius: float,
) -> tuple[float, float, float]:
    """The wet part of a cylinder with conical ends: three frustums, end to end."""
    volume = along = up = like(immersion, 0.0)
    barrel = half_length - cone_length
    u, length, first, last = -barrel, 2.0 * barrel, radius, radius
    for index in range(3 if any_of(cone_length > 0.0) else 1):
        if index == 1:
            u, length, first, last = -half_length, cone_length, end_radius, radius
        elif index == 2:
            u, length, first, last = barrel, cone_length, radius, end_radius
        part = _clip_frustum(immersion, sine, cosine, u, length, first, last - first)
        volume, along, up = volume + part[0], along + part[1], up + part[2]
    return volume, along, up
