"""The models' searches, each without a hull and with one, and the checks that a hull makes possible.

Without a hull a search runs on lanes. With one it runs a case at a time, and its hull is described by the
first four arguments of `build_hull`.
"""

import math
from typing import Any

import numpy as np

from kernels._jit import inner_kernel, reading_kernel
from kernels.salvage._codes import (
    HULL_OVERLOADED,
    IMPOSSIBLE_HULL,
    NEGATIVE_WEIGHT,
    OK,
    SLING_OVERLOADED,
    STRAY_OPENING,
    UNSTABLE_IN_HEEL,
)
from kernels.salvage._floating import float_free
from kernels.salvage._grounded import ground_load, settle
from kernels.salvage._hull import Hull, build_hull, has_stray_opening, unfillable_weight
from kernels.salvage._stability import heel_stiffness
from kernels.salvage._strength import load_curves, peaks, weights_fit

REQUIRED_GM = 0.15  # m


@reading_kernel
def settle_bare(
    pontoons: Any,
    weight: float,
    weight_x: float,
    acting_z: float,
    pivot_x: float,
    origin_draft: float,
    water_density: float,
    breakout: float,
    end_raised: float,
    trim_limit: float,
    hull_length: float,
    hull_height: float,
) -> tuple[float, float, float, float, float]:
    """`settle`, without a hull."""
    wreck = (weight, weight_x, acting_z, pivot_x, origin_draft, water_density, breakout, end_raised)
    return settle(pontoons, None, *wreck, trim_limit, hull_length, hull_height)


@reading_kernel
def float_bare(
    pontoons: Any,
    weight: float,
    weight_x: float,
    acting_z: float,
    pivot_x: float,
    water_density: float,
    trim_limit: float,
    hull_length: float,
    hull_height: float,
) -> tuple[float, float, float, float, float, float, float, float]:
    """`float_free`, without a hull."""
    wreck = (weight, weight_x, acting_z, pivot_x, water_density)
    return float_free(pontoons, None, *wreck, trim_limit, hull_length, hull_height)


@reading_kernel
def _heel(
    hull: Hull,
    pontoons: np.ndarray,
    spreads: np.ndarray,
    weight: float,
    weight_x: float,
    weight_z: float,
    turn: float,
    draft: float,
) -> tuple[float, float, float, float]:
    """The hull's lift ΔB, the weight in air, the transverse metacentric height, and flags."""
    stiffness, lift = heel_stiffness(hull, pontoons, spreads, weight, weight_x, weight_z, turn, draft)
    in_air = weight + unfillable_weight(hull)
    flags = (UNSTABLE_IN_HEEL if stiffness <= 0.0 else 0) | (STRAY_OPENING if has_stray_opening(hull) else 0)
    return lift, in_air, stiffness / in_air, float(flags)


@inner_kernel
def settle_hull(
    offsets: np.ndarray,
    particulars: np.ndarray,
    permeability: float,
    compartments: np.ndarray,
    pontoons: np.ndarray,
    spreads: np.ndarray,
    weight: float,
    weight_x: float,
    weight_z: float,
    acting_z: float,
    pivot_x: float,
    origin_draft: float,
    water_density: float,
    breakout: float,
    end_raised: float,
    trim_limit: float,
) -> tuple[float, float, float, float, float, float, float, float]:
    """Turn, trim, lift-off margin, the hull's lift, the weight in air, the GM in heel, status and flags."""
    hull, possible = build_hull(offsets, particulars, permeability, compartments, pivot_x, water_density)
    nan = math.nan
    if not (possible and weight + unfillable_weight(hull) > 0.0):
        return nan, nan, nan, nan, nan, nan, float(IMPOSSIBLE_HULL), 0.0
    wreck = (weight, weight_x, acting_z, pivot_x, origin_draft, water_density, breakout, end_raised)
    turn, trim, margin, status, flags = settle(
        pontoons, hull, *wreck, trim_limit, hull.lines.stations[-1], nan
    )
    lift, in_air, gm, cautions = _heel(
        hull, pontoons, spreads, weight, weight_x, weight_z, turn, origin_draft
    )
    if status != OK:
        return nan, nan, margin, nan, in_air, nan, status, 0.0
    return turn, trim, margin if weight_x > pivot_x else nan, lift, in_air, gm, status, flags + cautions


@inner_kernel
def float_hull(
    offsets: np.ndarray,
    particulars: np.ndarray,
    permeability: float,
    compartments: np.ndarray,
    pontoons: np.ndarray,
    spreads: np.ndarray,
    weight: float,
    weight_x: float,
    weight_z: float,
    acting_z: float,
    pivot_x: float,
    water_density: float,
    trim_limit: float,
) -> tuple[float, float, float, float, float, float, float, float, float, float, float]:
    """`float_free`, with the hull's lift, the weight in air and the GM in heel before the status."""
    hull, possible = build_hull(offsets, particulars, permeability, compartments, weight_x, water_density)
    nan = math.nan
    if not (possible and weight + unfillable_weight(hull) > 0.0):
        return nan, nan, nan, nan, nan, nan, nan, nan, nan, float(IMPOSSIBLE_HULL), 0.0
    turn, draft, at_pivot, trim, gm_trim, lacking, status, flags = float_free(
        pontoons, hull, weight, weight_x, acting_z, pivot_x, water_density, trim_limit, nan, nan
    )
    lift, in_air, gm, cautions = _heel(hull, pontoons, spreads, weight, weight_x, weight_z, turn, draft)
    if status != OK:
        return nan, nan, nan, nan, nan, lacking, nan, in_air, nan, status, 0.0
    return turn, draft, at_pivot, trim, gm_trim, lacking, lift, in_air, gm, status, flags + cautions


@inner_kernel
def hull_strength(
    offsets: np.ndarray,
    particulars: np.ndarray,
    permeability: float,
    compartments: np.ndarray,
    weights: np.ndarray,
    pontoons: np.ndarray,
    weight: float,
    weight_x: float,
    weight_z: float,
    origin: float,
    water_density: float,
    turn: float,
    origin_draft: float,
    aground: float,
) -> tuple[float, float, float, float, float]:
    """The greatest shear, sagging and hogging, status and flags. `turn` is NaN if the wreck has no rest."""
    nan = math.nan
    if math.isnan(turn):
        return nan, nan, nan, float(OK), 0.0
    hull, _ = build_hull(offsets, particulars, permeability, compartments, origin, water_density)
    if not weights_fit(hull.lines, weights):
        return nan, nan, nan, float(IMPOSSIBLE_HULL), 0.0
    rows, negative = load_curves(
        hull, pontoons, weights, weight, weight_x, weight_z, turn, origin_draft, aground != 0.0
    )
    shear, sagging, hogging = peaks(rows)
    return shear, sagging, hogging, float(OK), float(NEGATIVE_WEIGHT if negative else 0)


@reading_kernel
def governing_check(
    trim: float,
    trim_limit: float,
    gm_transverse: float,
    required_gm: float,
    shear: float,
    allowable_shear: float,
    sagging: float,
    allowable_sagging: float,
    hogging: float,
    allowable_hogging: float,
    sling_loads: np.ndarray,
    allowable_sling_loads: np.ndarray,
) -> tuple[float, float, float]:
    """The greatest share of its limit that any of the `CHECKS` uses, that check's number, and flags.

    A load whose limit is NaN is not judged. The share in heel is the required GM over the GM. Below the
    required GM it goes on along its tangent, so that it stays finite, and is 2 where the GM is 0.
    """
    heel = required_gm / gm_transverse if gm_transverse > required_gm else 2.0 - gm_transverse / required_gm
    sling = 0.0
    for group in range(len(sling_loads)):
        share = sling_loads[group] / allowable_sling_loads[group]
        sling = share if share > sling else sling
    loads = (shear / allowable_shear, sagging / allowable_sagging, hogging / allowable_hogging)

    greatest, governing = abs(trim) / trim_limit, 0
    for check, share in enumerate((heel, *loads, sling), 1):
        if share > greatest:
            greatest, governing = share, check
    overloaded = loads[0] > 1.0 or loads[1] > 1.0 or loads[2] > 1.0
    flags = (HULL_OVERLOADED if overloaded else 0) | (SLING_OVERLOADED if sling > 1.0 else 0)
    return greatest, float(governing), float(flags)


@reading_kernel
def ground_load_with_hull(weight: float, lifts: np.ndarray, hull_lift: float) -> tuple[float, float]:
    """The ground's reaction, and the lift of all the groups."""
    return ground_load(weight - hull_lift, lifts)
