"""The sinking tank of a berth of unit height, traced by filling it.

Each layer of water is centred under the middle of the waterline, and is as long as the hull and the
levelling tank allow. The draft follows dT/dy = K₁·(right − left)/L(T), integrated by the classical
Runge-Kutta method. The right side has kinks, so the steps are shortened to land on each of them.

A `tank` is (hull, levelling wall, permeability). A `state` is (height of the water's surface above the
origin, draft, moment in y of the water added). Every function takes floats or lanes.
"""

import math

from kernels._jit import kernel
from kernels.berth._codes import BEYOND_AWASH, NEVER_AWASH, NO_ROOM, NO_SINKING_TANK, OK, REACHES_DECK
from kernels.berth._hull import Hull, metacentric_heights, section_below, waterline_at
from kernels.lanes import any_of, isnan, like, maximum, minimum, negate, sqrt, where

Tank = tuple[Hull, float, float]
State = tuple[float, float, float]

_STRIDE = 1 / 32  # a step, as a share of the height or the draft reached
_APPROACH = 0.97  # of the way to a kink, so that a curving path does not overshoot it
_CROSSING = 1e-5  # the step over a kink, as a share of a whole step
_SLACK = 1e-7  # by which a level may pass the tank's top: more than the integration's error
_MOST_STEPS = 50_000  # a tank takes up to 64·ln(1/draft), so only inputs out of bounds get this far


@kernel
def lowest_point(tank: Tank, draft: float) -> tuple[float, float]:
    """O₁, on the bottom below the middle of the levelled waterline. Its y is NaN if a tank has no room."""
    hull, wall, _ = tank
    x = waterline_at(hull, draft)[1]
    return x, where(x > maximum(wall, 0.0), x / hull[0], math.nan)


@kernel
def _room(tank: Tank, y: float, draft: float) -> tuple[float, float]:
    """The room at height `y`, aft and forward of the waterline's middle."""
    hull, wall, _ = tank
    c, t, k = hull
    middle = waterline_at(hull, draft)[1]
    return middle - maximum(wall, -t * y), c * minimum(y, k) - middle


@kernel
def surface(tank: Tank, y: float, draft: float) -> float:
    """The tank's length at height `y`."""
    aft, fore = _room(tank, y, draft)
    return 2.0 * minimum(aft, fore)


@kernel
def _rates(tank: Tank, y: float, draft: float) -> tuple[float, float]:
    """How the draft and the water's moment grow with the water's height."""
    layer = tank[2] * surface(tank, y, draft)
    return layer / waterline_at(tank[0], draft)[0], layer * y


@kernel
def _sooner(reach: float, gap: float, closing: float) -> float:
    """`reach`, or the rise after which `gap` has closed at the rate `closing`, if that is less."""
    rise = gap / closing
    return where((rise > 0.0) & (rise < reach), rise, reach)


@kernel
def _step_length(tank: Tank, y: float, draft: float, sinking: float) -> float:
    hull, wall, permeability = tank
    c, t, k = hull
    whole = _STRIDE * minimum(maximum(y, draft), draft / abs(sinking))
    aft, fore = _room(tank, y, draft)
    closing = (where(draft < k, c, 0.0) - t) * sinking + where(-t * y > wall, t, 0.0) - where(y < k, c, 0.0)
    reach = _sooner(whole, fore - aft, closing)  # the other wall starts to lead
    # The berth sinks ever faster while the tank widens, so allow for the most that it can gain on the way.
    freeboard = where(draft < k, k, 1.0) - draft
    gain = 4.0 * permeability * (c + t) * freeboard / waterline_at(hull, draft)[0]
    mean_sinking = 0.5 * (sinking + sqrt(sinking * sinking + gain))
    reach = _sooner(reach, freeboard, mean_sinking)  # the bow, then the deck, is wetted
    reach = _sooner(reach, k - y, 1.0)  # the water inside reaches the bow
    reach = _sooner(reach, -wall - t * y, t)  # or leaves the stern for the levelling wall
    return _APPROACH * reach + _CROSSING * whole


@kernel
def _advance(tank: Tank, state: State, stop: float) -> tuple[State, State]:
    """The states in the middle and at the end of one step, which goes no higher than `stop`."""
    y, draft, moment = state
    d1, m1 = _rates(tank, y, draft)
    end = minimum(y + _step_length(tank, y, draft, d1), stop)
    h = end - y
    half = y + 0.5 * h
    d2, m2 = _rates(tank, half, draft + 0.5 * h * d1)
    d3, m3 = _rates(tank, half, draft + 0.5 * h * d2)
    d4, m4 = _rates(tank, end, draft + h * d3)
    d, m = h * (1 / 6) * (d1 + 2.0 * (d2 + d3) + d4), h * (1 / 6) * (m1 + 2.0 * (m2 + m3) + m4)
    midway = (half, draft + 0.5 * d + 0.125 * h * (d1 - d4), moment + 0.5 * m + 0.125 * h * (m1 - m4))
    # The step that puts the deck under is a very short one, and is cut back along a straight line.
    awash = draft + d >= 1.0
    share = (1.0 - draft) / d
    last = where(awash, y + share * h, end), minimum(draft + d, 1.0), moment + where(awash, share * m, m)
    return midway, last


@kernel
def _choose(condition: bool, a: State, b: State) -> State:
    return where(condition, a[0], b[0]), where(condition, a[1], b[1]), where(condition, a[2], b[2])


@kernel
def fill(tank: Tank, state: State, stop: float) -> tuple[State, float]:
    """Fill to the height `stop`, or until the deck is awash.

    Also gives the height at which the left wall first met the levelling tank or the stern, or NaN.
    """
    junction = like(stop, math.nan)
    active = (state[0] < stop) & (state[1] < 1.0)
    for _ in range(_MOST_STEPS):
        if not any_of(active):
            break
        state = _choose(active, _advance(tank, state, stop)[1], state)
        aft, fore = _room(tank, state[0], state[1])
        junction = where(active & isnan(junction) & (aft <= fore), state[0], junction)
        active &= (state[0] < stop) & (state[1] < 1.0)
    return state, junction


@kernel
def tank_extent(
    bottom_run: float,
    stern_run: float,
    bow_ratio: float,
    permeability: float,
    unit_wall: float,
    unit_draft: float,
) -> tuple[float, float, float, float, float, float, float]:
    """O₁'s x and y; the levels of the junction, of the top and of the deck awash; the water held; flags."""
    hull = (bottom_run, stern_run, bow_ratio)
    tank = (hull, unit_wall, permeability)
    x, y = lowest_point(tank, unit_draft)
    (top, draft, _), junction = fill(tank, (y, unit_draft, like(y, 0.0)), like(y, 1.0))
    water = section_below(hull, draft)[0] - section_below(hull, unit_draft)[0]
    no_room, awash = isnan(y), draft >= 1.0
    return (
        where(no_room, math.nan, x),
        y,
        junction - y,
        top - y,
        where(awash, top - y, math.nan),
        where(no_room, math.nan, water),
        where(no_room, NO_ROOM, where(awash, 0.0, NEVER_AWASH)),
    )


@kernel
def sunk_weight(
    bottom_run: float, stern_run: float, bow_ratio: float, sunk_draft: float
) -> tuple[float, float]:
    """All the weight and its moment in x. The berth has not trimmed, so they are those of its buoyancy."""
    area, moment, _ = section_below((bottom_run, stern_run, bow_ratio), sunk_draft)
    return area, moment


@kernel
def scaled_volume(unit_area: float, height: float, width: float) -> float:
    return unit_area * height * height * width


@kernel
def _lowest(before: float, midway: float, after: float) -> float:
    """The least value of the parabola through three equally spaced values, between the outer two."""
    slope, bend = after - before, before + after - 2.0 * midway
    return where(abs(slope) < 2.0 * bend, midway - slope * slope / (8.0 * bend), minimum(before, after))


@kernel
def _fluid_heights(tank: Tank, state: State, width: float, levelling_surface: float) -> tuple[float, float]:
    y, draft, moment = state
    hull, _, permeability = tank
    length = surface(tank, y, draft)
    return metacentric_heights(hull, width, draft, moment, permeability, levelling_surface, length)


@kernel
def least_stability(
    bottom_run: float,
    stern_run: float,
    bow_ratio: float,
    permeability: float,
    unit_wall: float,
    unit_draft: float,
    unit_moment_y: float,
    unit_surface: float,
    height: float,
    width: float,
) -> tuple[float, float]:
    """The least GM in trim or heel, with free surfaces, from the empty sinking tank to the full; flags."""
    tank = ((bottom_run, stern_run, bow_ratio), unit_wall, permeability)
    y = lowest_point(tank, unit_draft)[1]
    state, deck, unit_width = (y, unit_draft, unit_moment_y), like(y, 1.0), width / height
    before = _fluid_heights(tank, state, unit_width, unit_surface)
    least = where(isnan(y), math.nan, minimum(before[0], before[1]))
    active = (y < deck) & (unit_draft < 1.0)
    for _ in range(_MOST_STEPS):
        if not any_of(active):
            break
        halfway, state = _advance(tank, state, deck)
        midway = _fluid_heights(tank, halfway, unit_width, unit_surface)
        after = _fluid_heights(tank, state, unit_width, unit_surface)
        lowest = minimum(_lowest(before[0], midway[0], after[0]), _lowest(before[1], midway[1], after[1]))
        least, before = where(active, minimum(least, lowest), least), after
        active &= (state[0] < deck) & (state[1] < 1.0)
    return least * height, where(isnan(y), NO_ROOM, 0.0)


@kernel
def tank_at_level(
    bottom_run: float,
    stern_run: float,
    bow_ratio: float,
    permeability: float,
    unit_wall: float,
    unit_draft: float,
    unit_moment_y: float,
    level: float,
    height: float,
) -> tuple[float, float, float, float, float, float, float]:
    """At `level` above O₁: both walls, the draft, the water, all weights' moment, the surface, a status."""
    hull = (bottom_run, stern_run, bow_ratio)
    tank = (hull, unit_wall, permeability)
    x, y = lowest_point(tank, unit_draft)
    wanted = y + level / height
    (reached, draft, moment), _ = fill(tank, (y, unit_draft, unit_moment_y), minimum(wanted, 1.0))
    length = maximum(surface(tank, reached, draft), 0.0)
    middle = waterline_at(hull, draft)[1] - x
    water = section_below(hull, draft)[0] - section_below(hull, unit_draft)[0]
    status = where(negate(wanted > reached + _SLACK), OK, where(draft < 1.0, REACHES_DECK, BEYOND_AWASH))
    left, right = (middle - 0.5 * length) * height, (middle + 0.5 * length) * height
    return left, right, draft, water, moment, length, where(isnan(y), NO_SINKING_TANK, status)
