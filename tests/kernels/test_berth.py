"""The direct calls, against the paper and against polygons."""

import math
from collections import Counter

import numba
import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from kernels import berth as kernels
from kernels.berth import OK, berth, berth_fits, berth_tank
from tests.kernels.berth_polygons import Polygons, chord, each, moments, random_berths

PAPER = {
    "height": 1.0,
    "width": 1.0,
    "bottom_angle": 16.0,
    "stern_angle": 15.0,
    "bow_ratio": 0.85,
    "hull_density": 300.0,
    "water_density": 1000.0,
    "permeability": 0.95,
    "fill_ratio": 0.95,
}
FIGURES = [
    ("hull_volume", 1.838, 0.0005, 1.83845),
    ("hull_x", 1.030, 0.001, 1.02908),
    ("hull_y", 0.661, 0.0005, 0.66062),
    ("wall", 0.160, 0.0025, 0.16119),  # the paper steps by 5 mm
    ("draft", 0.656, 0.0005, 0.65612),
    ("waterline", 2.464, 0.0005, 2.46398),
    ("gravity_x", 0.704, 0.0005, 0.70412),
    ("buoyancy_x", 0.704, 0.0005, 0.70412),
    ("gravity_y", 0.630, 0.004, 0.62616),
    ("buoyancy_y", 0.437, 0.0005, 0.43742),
    ("gm_longitudinal", 1.349, 0.005, 1.35345),
    ("gm_transverse", 0.061, 0.005, 0.06527),  # by the paper's formula; it prints 0.223
    ("level_awash", 0.661, 0.009, 0.65259),
]
TANK = [
    (0.1, (-0.3076, 0.3487, 0.6689, 0.0787, -0.0224)),
    (0.2, (-0.5432, 0.6975, 0.7041, 0.1051, -0.0358)),
    (0.4, (-0.8640, 1.3950, 0.8210, 0.1463, -0.0210)),
    (0.6, (-0.8950, 1.4888, 0.9632, 0.1380, 0.0091)),
]
WIDE = each(random_berths(1500, seed=0))


def fits(case):
    return berth_fits(**{name: value for name, value in case.items() if name != "width"})


def with_tanks(count):
    """The first berths that have a sinking tank, then some whose tank meets the stern."""
    found = [(case, result) for case in WIDE if (result := berth(**case)).tank_volume > 0]
    return found[:count] + [pair for pair in found[count:] if pair[1].wall < 0][: count // 3]


@pytest.mark.parametrize(("name", "printed", "within", "exact"), FIGURES)
def test_posypanov_and_chuprakov_berth(name, printed, within, exact):
    value = getattr(berth(**PAPER), name)
    assert value == approx(printed, abs=within)
    assert value == approx(exact, abs=5e-6)


def test_weight_and_free_surfaces_of_the_papers_berth():
    result = berth(**PAPER)
    assert result.hull_mass * 9.81 == approx(5410.55, abs=0.005)
    assert (result.gm_longitudinal_fluid, result.gm_transverse_fluid) == approx((1.34641, 0.02455), abs=5e-6)
    assert (result.status, result.flags) == (OK, 0)
    assert result.least_gm < 0


def test_full_size_berth():
    result = berth(**PAPER | {"height": 2.5, "width": 6.0})
    values = (result.wall, result.draft, result.gm_transverse, result.gm_transverse_fluid)
    assert values == approx((0.40298, 1.64031, 3.18598, 2.59966), abs=5e-6)


@pytest.mark.parametrize(("level", "expected"), TANK)
def test_sinking_tank_of_the_papers_berth(level, expected):
    tank = berth_tank(level, **PAPER)
    values = (tank.left_wall, tank.right_wall, tank.draft, tank.gm_transverse, tank.gm_transverse_fluid)
    assert values == approx(expected, abs=5e-5)


def test_the_papers_two_wall_fits_hold():
    result = berth(**PAPER)
    for level in np.linspace(0.05, result.level_junction, 20):
        s = -berth_tank(level, **PAPER).left_wall
        assert 0.292 * s * s + 0.203 * s + 0.004 == approx(level, abs=0.007)
    for level in np.linspace(result.level_junction, result.level_awash, 20):
        assert (9.287 - level) / 5.937 == approx(berth_tank(level, **PAPER).right_wall, rel=0.025)
    assert fits(PAPER)[:4] == approx((0.292, 0.203, 0.004, 0.999), abs=0.0035)


def test_fits_are_least_squares():
    lines = 0
    for case, result in with_tanks(24):
        fit = fits(case)
        levels = np.linspace(0, np.fmin(result.level_junction, result.level_full), 33)
        s = np.array([-berth_tank(level, **case).left_wall for level in levels])
        curve = np.polyval(np.polyfit(s, levels, 2), s)
        assert np.polyval(fit[:3], s) == approx(curve, abs=1e-6 * case["height"])
        assert fit.left_fit_r2 == approx(np.corrcoef(curve, levels)[0, 1] ** 2, abs=1e-6)
        if math.isnan(fit.right_fit_slope):
            assert math.isnan(result.level_junction) or case["stern_angle"] == 0
            continue
        levels = np.linspace(result.level_junction, result.level_full, 33)
        x = np.array([berth_tank(level, **case).right_wall for level in levels])
        line = np.polyval(np.polyfit(levels, x, 1), levels)
        assert (levels - fit.right_fit_intercept) / fit.right_fit_slope == approx(line, rel=1e-6)
        assert fit.right_fit_r2 == approx(np.corrcoef(x, levels)[0, 1] ** 2, abs=1e-5)
        lines += 1
    assert lines > 10


def test_forces_and_moments_balance_by_polygons():
    seen = Counter()
    for case in WIDE:
        result, shape = berth(**case), Polygons(case)
        if result.status != OK:
            continue
        weight, buoyancy = shape.weight(result.wall), shape.buoyancy(result.draft)
        assert weight[0] == approx(buoyancy[0], rel=1e-9)
        centres = (result.gravity_x, result.gravity_y, result.buoyancy_x, result.buoyancy_y)
        assert centres == approx(np.r_[weight[1:], buoyancy[1:]] / weight[0], abs=1e-9 * shape.length)
        assert result.gravity_x == approx(result.buoyancy_x, abs=1e-9 * shape.length)
        mass = weight[0] * case["width"] * case["water_density"]
        assert result.hull_mass + result.ballast_mass == approx(mass, rel=1e-9)
        surface = np.ptp(chord(shape.water(result.wall), shape.fill))
        for surfaces, heights in (([], result[12:14]), ([surface], result[14:16])):
            assert heights == approx(shape.heights(result.draft, weight[2], surfaces), rel=1e-7)
        seen.update(aft=result.wall < 0, bow_wet=result.draft > shape.hull[1][1], level=1)
    assert min(seen.values()) > 30


def test_the_wall_is_the_first_balance_and_none_is_missed():
    seen = Counter()
    for case in WIDE[:250]:
        result, shape = berth(**case), Polygons(case)
        first, last = chord(shape.hull, shape.fill)
        walls = np.linspace(first, result.wall if result.status == OK else last, 40)[:-1]
        trimming = np.array([shape.trimming(wall) for wall in walls])
        assert not (np.any(trimming > 0) and np.any(trimming < 0)), case
        if result.status == kernels.SINKS:
            assert math.isnan(shape.trimming(last))
        seen[result.status] += 1
    assert set(seen) == {OK, kernels.SINKS, kernels.CANNOT_BE_LEVELLED}


def test_two_balances_close_together_are_not_missed():
    """Just enough ballast levels the berth only with the wall within a hair of the waterline's middle."""
    low, high = 0.01, 0.95
    for _ in range(30):
        middle = (low + high) / 2
        levelled = berth(**PAPER | {"permeability": middle}).status == OK
        low, high = (low, middle) if levelled else (middle, high)
    case = PAPER | {"permeability": high}
    result = berth(**case)
    assert 0 < result.tank_x - result.wall < 1e-3
    assert Polygons(case).trimming(result.wall) == approx(0, abs=1e-12)
    assert Polygons(PAPER | {"permeability": low}).trimming(result.tank_x) > 0


def test_a_symmetrical_hull_needs_no_ballast():
    result = berth(**PAPER | {"bottom_angle": 30.0, "stern_angle": 60.0, "bow_ratio": 1.0})
    assert (result.status, result.ballast_mass, result.draft) == (OK, 0, approx(math.sqrt(0.3)))


def test_a_stern_heavy_berth_can_be_levelled_but_has_no_room_for_a_sinking_tank():
    case, result = next((case, result) for case in WIDE if (result := berth(**case)).flags & kernels.NO_ROOM)
    assert Polygons(case).trimming(-math.inf) < 0
    assert np.isnan(result[16:23]).all()
    assert berth_tank(0.0, **case).status == kernels.NO_SINKING_TANK


def test_sinking_tank_agrees_with_adaptive_integration_and_causes_no_trim():
    endings = set()
    for case, result in with_tanks(24):
        shape, height = Polygons(case), case["height"]
        assert result.tank_x == approx(sum(chord(shape.hull, result.draft)) / 2)
        assert result.tank_x == approx(chord(shape.hull, result.tank_y)[1])
        filling = shape.sink(result.wall, result.draft, result.tank_y)
        assert result.tank_y + result.level_full == approx(filling.t[-1], abs=1e-6 * height)
        assert result.tank_volume == approx(filling.y[1, -1] * case["width"], rel=1e-6)
        awash = filling.status == 1
        assert awash == (result.level_awash == result.level_full) != bool(result.flags & kernels.NEVER_AWASH)
        beyond = berth_tank(1.001 * result.level_full, **case)
        assert beyond.status == (kernels.BEYOND_AWASH if awash else kernels.REACHES_DECK)
        assert np.isnan(beyond[:-2]).all()
        endings.add(awash)

        for level in np.linspace(0, result.level_full, 6):
            tank, y = berth_tank(level, **case), result.tank_y + level
            draft, *water = filling.sol(y)
            left, right = shape.walls(result.wall, y, draft)
            expected = (left - result.tank_x, right - result.tank_x, draft)
            assert tank[:3] == approx(expected, abs=1e-6 * max(shape.length, height))
            weight = shape.weight(result.wall) + water
            assert (tank.gravity_x, tank.gravity_y) == approx(weight[1:] / weight[0], abs=1e-6 * shape.length)
            surfaces = [np.ptp(chord(shape.water(result.wall), shape.fill)), right - left]
            heights = shape.heights(tank.draft, weight[2], surfaces)
            assert tank[11:13] == approx(heights, rel=1e-5, abs=1e-5 * height)
    assert endings == {True, False}


def test_least_gm_is_the_least_over_all_levels():
    for case, result in [(PAPER, berth(**PAPER)), *with_tanks(24)]:
        low, high = 0, result.level_full
        for _ in range(4):
            levels = np.linspace(low, high, 101)
            heights = [min(berth_tank(level, **case)[11:13]) for level in levels]
            best = np.argmin(heights)
            low, high = levels[max(best - 1, 0)], levels[min(best + 1, 100)]
        assert result.least_gm == approx(heights[best], rel=1e-5, abs=1e-5 * case["height"])


def test_the_berth_scales_with_its_height():
    powers = np.array([3 if name.endswith(("mass", "volume")) else 1 for name in kernels.Berth._fields[:-2]])
    for case in WIDE[:200]:
        small = berth(**case)
        large = berth(**case | {"height": 3 * case["height"], "width": 3 * case["width"]})
        np.testing.assert_allclose(large[:-2], small[:-2] * 3.0**powers, rtol=1e-10)
        assert large[-2:] == small[-2:]


def test_volumes_agree_with_trimesh():
    def prism(polygon, width):
        return trimesh.convex.convex_hull([(*point, z) for point in polygon for z in (0, width)])

    for case, result in with_tanks(12):
        shape, width = Polygons(case), case["width"]
        assert result.hull_volume == approx(prism(shape.hull, width).volume)
        ballast = prism(shape.water(result.wall), width).volume * case["permeability"] * case["water_density"]
        assert result.ballast_mass == approx(ballast)
        stern, bow = chord(shape.hull, result.draft)
        wetted = [point for point in shape.hull if point[1] < result.draft]
        displaced = prism([*wetted, (stern, result.draft), (bow, result.draft)], width)
        assert displaced.volume * case["water_density"] == approx(result.hull_mass + result.ballast_mass)
        assert displaced.center_mass[:2] == approx((result.buoyancy_x, result.buoyancy_y))
        assert moments(shape.hull)[0] * width == approx(result.hull_volume)


@settings(max_examples=400)
@given(
    st.dictionaries(
        st.sampled_from(list(PAPER)), st.floats() | st.floats(0, 1) | st.floats(0, 90), max_size=3
    )
)
def test_no_input_hangs_or_gives_an_unmarked_non_answer(changes):
    result, tank = berth(**PAPER | changes), berth_tank(0.1, **PAPER | changes)
    if result.status == OK:
        assert np.isfinite(result[:16]).all()
        assert result.flags & kernels.NO_ROOM or np.isfinite([result.tank_volume, result.least_gm]).all()
    else:
        assert np.isnan([*result[:3], *result[7:-2]]).all()
    assert np.all(np.isfinite(tank[:-2]) if tank.status == OK else np.isnan(tank[:-2]))


@pytest.mark.parametrize(
    ("changes", "status", "flags"),
    [
        ({"hull_density": 301.0}, OK, kernels.HEAVY_HULL),
        ({"hull_density": 150.0}, OK, kernels.NEVER_AWASH),
        ({"hull_density": 1000.0}, kernels.SINKS, 0),
        ({"fill_ratio": 0.2}, kernels.CANNOT_BE_LEVELLED, 0),
        ({"height": -1.0}, kernels.INVALID, 0),
        ({"bottom_angle": math.nan}, kernels.INVALID, 0),
    ],
)
def test_statuses_and_flags(changes, status, flags):
    assert berth(**PAPER | changes)[-2:] == fits(PAPER | changes)[-2:] == (status, flags)


def test_callable_from_numba_with_the_papers_defaults():
    assert numba.njit(lambda height: berth(height).wall)(2) == 2 * berth(**PAPER).wall
