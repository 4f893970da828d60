"""The direct calls, and the equilibria that they find over wide random inputs."""

import math
from collections import Counter

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from kernels import salvage
from kernels.salvage import Bottom, Wreck, afloat, pontoon_table, raise_end
from kernels.salvage._calls import placed
from kernels.salvage._forces import submerged_totals
from kernels.salvage._grounded import _balance
from tests.kernels.salvage_reference import (
    ON_KEEL_SLINGS,
    TONNE,
    WRECK,
    alongside,
    balance,
    random_case,
)

THREE_PAIRS = [alongside(46), alongside(61), ON_KEEL_SLINGS]


@numba.njit
def scan(angles, parameters):
    """The moment and the lift at every angle."""
    values = np.empty((2, len(angles)))
    for i, angle in enumerate(angles):
        values[0, i], values[1, i], _, _ = _balance(math.tan(angle / 2), parameters)
    return values


def on_the_way(wreck, table, bottom, angles):
    draft, water = bottom.depth + bottom.pivot_embedment, wreck.water_density * 9.81
    table = placed(table, wreck.pivot_x, wreck.water_density)
    lift, along, up = submerged_totals(table)
    along, up = along - wreck.weight * (wreck.weight_x - wreck.pivot_x), up - wreck.weight * wreck.weight_z
    return scan(angles, (table, None, lift, along, up, draft, water))


def test_one_case_from_python_and_from_numba():
    table = pontoon_table(THREE_PAIRS, "box")
    result = raise_end(WRECK, table, Bottom(20.0))
    assert (result.trim, result.ground_reaction / TONNE) == pytest.approx((9.6737, 429.46), rel=1e-5)
    assert result.group_lift.sum() == pytest.approx(result.lift)
    assert (result.status, result.flags) == (salvage.OK, 0)

    @numba.njit
    def trim_at(wreck, table, depth):
        return raise_end(wreck, table, Bottom(depth, 0.0, 0.0)).trim

    assert trim_at(WRECK, table, 20.0) == result.trim


def test_a_case_without_an_answer_is_blank():
    result = raise_end(WRECK, pontoon_table(THREE_PAIRS), Bottom(200.0))
    assert result.status == salvage.NO_EQUILIBRIUM
    assert np.isnan([*result[:3], *result.group_lift, *result.group_submergence]).all()
    assert result.liftoff_margin > 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cone_length": 7.0}, "cone_length"),
        ({"end_diameter": 6.0}, "end_diameter"),
        ({"rig": "chains"}, "'chains'"),
        ({"weight": -1.0}, "weight"),
        ({"x": math.nan}, "x cannot be nan"),
        ({"trim_loss": [(20, 1.0), (10, 2.0)]}, "trim_loss"),
    ],
)
def test_impossible_groups_are_refused(changes, words):
    with pytest.raises(ValueError, match=words):
        pontoon_table([ON_KEEL_SLINGS._replace(**changes)])


def assert_balanced(wreck, groups, shape, result, draft):
    lifts, shares, moment = balance(wreck, groups, shape, result.trim, draft)
    assert result.group_lift == pytest.approx(lifts, abs=5e-6 * wreck.weight)
    assert result.group_submergence == pytest.approx(shares, abs=1e-6)
    if not result.flags & (salvage.NO_LIFTOFF | salvage.PONTOON_GOING_SLACK):
        assert abs(moment) < wreck.weight * (2e-4 if shape == "cylinder" else 1e-7)
    return lifts.sum(), moment


def test_forces_and_moments_balance_on_the_bottom():
    random, seen = np.random.default_rng(3), Counter()
    for _ in range(400):
        wreck, groups, shape, bottom = random_case(random)
        result = raise_end(wreck, pontoon_table(groups, shape), bottom)
        seen[result.status, result.trim > 0] += 1
        if result.status == salvage.OK:
            lift, moment = assert_balanced(
                wreck, groups, shape, result, bottom.depth + bottom.pivot_embedment
            )
            assert result.ground_reaction == pytest.approx(wreck.weight - lift, abs=5e-6 * wreck.weight)
            if result.flags & salvage.NO_LIFTOFF:
                assert result.trim == 0
                assert moment <= bottom.breakout * wreck.weight * (wreck.weight_x - wreck.pivot_x)
            else:
                assert result.ground_reaction >= 0
    assert seen[salvage.OK, True] > 150
    assert seen[salvage.OK, False] > 50


def test_the_root_is_the_first_and_statuses_agree_with_a_dense_scan():
    random, seen = np.random.default_rng(4), Counter()
    angles = np.radians(np.arange(0, 90, 0.03))
    for _ in range(1500):
        wreck, groups, shape, bottom = random_case(random)
        table = pontoon_table(groups, shape)
        result = raise_end(wreck, table, bottom)
        if result.flags & salvage.NO_LIFTOFF:
            continue
        moments, lifts = on_the_way(wreck, table, bottom, angles)
        first = np.argmax(np.append(moments, 0) <= 0)
        seen[result.status] += 1
        if result.status == salvage.OK:
            assert first == np.searchsorted(angles, math.radians(result.trim))
            on_the_way_up = bool(result.flags & salvage.PIVOT_LIFTS_ON_THE_WAY)
            assert on_the_way_up == (lifts[:first].max() > wreck.weight)
            assert result.ground_reaction >= 0
            seen["lifts on the way"] += on_the_way_up
            seen["several roots"] += (moments[first:] > 0).any()
        elif result.status == salvage.NO_EQUILIBRIUM:
            assert first == len(angles)
        else:
            assert result.status == salvage.PIVOT_LIFTS
            at_rest = lifts[max(first - 1, 0) : first + 1] if first < len(angles) else lifts
            assert at_rest.max() > wreck.weight
    assert min(seen.values()) > 20
    assert len(seen) == 5


def test_a_raised_end_rests_where_the_moment_first_falls_through_zero():
    """Each wreck is a little too heavy to start, so that a rest is a hump of the moment further up."""
    random, rests = np.random.default_rng(8), 0
    angles = np.radians(np.arange(0, 90, 0.03))
    for _ in range(500):
        wreck, groups, shape, bottom = random_case(random)
        table = pontoon_table(groups, shape)
        starts = raise_end(wreck, table, bottom._replace(breakout=0.0)).liftoff_margin
        if not starts > 0.01:
            continue
        wreck = wreck._replace(weight=wreck.weight * starts * random.uniform(1, 1.04))
        moments, _ = on_the_way(wreck, table, bottom, angles)
        falls = np.flatnonzero((moments[:-1] > 0) & (moments[1:] <= 0))
        result = raise_end(wreck, table, bottom, True)
        if result.status != salvage.OK:
            continue
        if len(falls) and np.searchsorted(angles, math.radians(result.trim)) == falls[0] + 1:
            rests += 1
        elif len(falls):  # only a hump within the search's stated tolerance may be missed
            assert moments[: falls[0] + 1].max() < 1e-3 * wreck.weight * (wreck.weight_x - wreck.pivot_x)
        else:
            assert (result.trim, result.flags & salvage.NO_LIFTOFF) == (0, salvage.NO_LIFTOFF)
    assert rests > 50


def test_the_other_end_lifts_exactly_when_the_mirrored_wreck_starts_to_rise():
    random, seen = np.random.default_rng(9), Counter()
    for _ in range(600):
        wreck, groups, shape, bottom = random_case(random, floating=True)
        length = 1.05 * max(wreck.weight_x, *(group.x for group in groups))
        wreck = wreck._replace(weight=wreck.weight * 1.6, hull_length=length, hull_height=5.0)
        bottom = Bottom(bottom.depth + 30, 0.0, 0.0)
        result = raise_end(wreck, pontoon_table(groups, shape), bottom)
        if not (result.flags & salvage.NO_LIFTOFF or result.status == salvage.OTHER_END_LIFTS):
            continue
        mirror = pontoon_table([group._replace(x=length - group.x) for group in groups], shape)
        mirrored = raise_end(wreck._replace(weight_x=length - wreck.weight_x, pivot_x=0.0), mirror, bottom)
        assert (result.status == salvage.OTHER_END_LIFTS) == (mirrored.liftoff_margin > 1)
        seen[result.status] += 1
    assert min(seen[salvage.OK], seen[salvage.OTHER_END_LIFTS]) > 10


@pytest.mark.parametrize("shape", ["box", "cylinder"])
def test_a_root_just_short_of_a_jump_is_not_stepped_over(shape):
    """The deck pair's couple vanishes with its lift. The moment then jumps back above zero for good."""
    table, bottom = pontoon_table(THREE_PAIRS, shape), Bottom(20.0)
    angles = np.radians(np.arange(9, 12, 0.001))
    level = on_the_way(WRECK._replace(weight=0.0), table, bottom, angles)[0]
    jump = np.argmax(np.diff(level))
    for gap in (20, 50, 150):  # thousandths of a degree
        angle = angles[jump - gap]
        wreck = WRECK._replace(weight=level[jump - gap] / (36 * math.cos(angle) - 4 * math.sin(angle)))
        if gap == 20:
            assert on_the_way(wreck, table, bottom, angles)[0][jump + 1 :].min() > 0
        assert raise_end(
            wreck._replace(weight=float(wreck.weight)), table, bottom, True
        ).trim == pytest.approx(math.degrees(angle), abs=1e-7)


def test_a_wreck_that_rests_on_a_jump_of_the_moment_is_flagged():
    """A pair behind the pivot is drawn down. Its couple appears at once, as it starts to lift."""
    astern = ON_KEEL_SLINGS._replace(x=-20.0, sling=21.9)
    table, bottom = pontoon_table([*THREE_PAIRS, astern], "box"), Bottom(20.0)
    angles = np.radians(np.arange(8.5, 9.6, 0.001))
    level = on_the_way(WRECK._replace(weight=0.0), table, bottom, angles)[0]
    jump = np.argmin(np.diff(level))
    lever = 36 * math.cos(angles[jump]) - 4 * math.sin(angles[jump])
    result = raise_end(WRECK._replace(weight=float(level[jump : jump + 2].mean() / lever)), table, bottom)
    assert result.flags == salvage.PONTOON_GOING_SLACK
    assert result.trim == pytest.approx(math.degrees(angles[jump]), abs=0.001)
    assert result.group_lift[-1] == pytest.approx(0, abs=1)


def test_a_shallow_dip_of_the_moment_is_not_stepped_over():
    """Each wreck is given the weight that takes the first dip of its moment 1% below zero."""
    random, dips = np.random.default_rng(6), 0
    angles = np.radians(np.arange(0, 60, 0.04))
    for _ in range(400):
        wreck, groups, shape, bottom = random_case(random)
        table = pontoon_table(groups, shape)
        lever = (wreck.weight_x - wreck.pivot_x) * np.cos(angles) - wreck.weight_z * np.sin(angles)
        carried = (on_the_way(wreck._replace(weight=0.0), table, bottom, angles)[0] / lever)[lever > 0.3]
        dip = np.argmax(np.append(np.diff(carried) > 0, True))
        if not 0 < dip < len(carried) - 1 or not 1e-3 * carried[0] < carried[dip - 1] < 1.01 * carried[dip]:
            continue
        weight = float(1.01 * carried[dip])
        result = raise_end(wreck._replace(weight=weight), table, bottom, True)
        if result.status != salvage.PIVOT_LIFTS and weight < carried[0]:
            dips += 1
            assert np.searchsorted(angles, math.radians(result.trim)) == np.argmax(carried <= weight)
    assert dips > 20


def moment_afloat(wreck, groups, shape, trim):
    """The moment at `trim`, at the draft that carries the weight; by the independent calculation."""
    draft = brentq(lambda d: balance(wreck, groups, shape, trim, d)[0].sum() - wreck.weight, -300, 300)
    return balance(wreck, groups, shape, trim, draft)[2]


def test_afloat_balances_and_is_the_first_stable_trim():
    random, seen = np.random.default_rng(5), Counter()
    for _ in range(250):
        wreck, groups, shape, _ = random_case(random, floating=True)
        result = afloat(wreck, pontoon_table(groups, shape))
        seen[result.status] += 1
        if result.status == salvage.TOO_LITTLE_LIFT:
            level, upright = (
                wreck.weight - balance(wreck, groups, "box", trim, 1e4)[0].sum() for trim in (0, 89)
            )
            lacking = salvage.lift_shortfall(wreck, pontoon_table(groups, shape))
            assert max(level, 0) - 1e-3 <= lacking <= upright + 1e-3
            assert lacking > 0
        elif result.status == salvage.OK:
            lift, _ = assert_balanced(wreck, groups, shape, result, result.draft)
            assert lift == pytest.approx(wreck.weight, rel=5e-6)
            if shape != "cylinder" and seen["stable"] < 20:
                seen["stable"] += 1
                before, after = (moment_afloat(wreck, groups, shape, result.trim + d) for d in (-1e-4, 1e-4))
                assert before > 0 > after
                if not result.flags & salvage.PONTOON_GOING_SLACK:
                    slope = (before - after) / math.radians(2e-4) / wreck.weight
                    assert result.metacentric_height == pytest.approx(slope, rel=1e-3)
                for share in (0, 0.4, 0.8):
                    assert moment_afloat(wreck, groups, shape, share * result.trim) * result.trim > 0
        elif shape != "cylinder":
            assert result.status == salvage.NO_STABLE_EQUILIBRIUM
            way = np.sign(moment_afloat(wreck, groups, shape, 0))
            assert all(way * moment_afloat(wreck, groups, shape, way * trim) > 0 for trim in (20, 50, 85))
    assert seen["stable"] == 20
    assert seen[salvage.TOO_LITTLE_LIFT] > 5
    assert seen[salvage.NO_STABLE_EQUILIBRIUM] > 5


def test_a_level_balance_counts_only_if_it_is_stable():
    table = pontoon_table([alongside(0.0, 6.0)], "box")
    assert afloat(Wreck(200 * TONNE, 0.0, 4.0), table).trim == pytest.approx(0, abs=1e-8)
    assert afloat(Wreck(200 * TONNE, 0.0, 30.0), table).status == salvage.NO_STABLE_EQUILIBRIUM
    at_the_weight = pontoon_table([ON_KEEL_SLINGS._replace(rig="point", x=0.0, z=4.0)])
    assert afloat(Wreck(200 * TONNE, 0.0, 4.0), at_the_weight).status == salvage.NO_STABLE_EQUILIBRIUM


WILD = st.one_of(st.floats(), st.floats(-100, 100), st.sampled_from([0.0, 1300 * TONNE, 36.0, 4.0, 1025.0]))
SIZE = st.one_of(st.floats(1e-9, 1e9), st.floats(1, 20))


@settings(max_examples=300)
@given(st.dictionaries(st.sampled_from(Wreck._fields), WILD, max_size=2), WILD, SIZE, SIZE, st.booleans())
def test_no_input_hangs_or_gives_an_unmarked_non_answer(changes, depth, diameter, x, box):
    odd = alongside(x, diameter=diameter, end_diameter=0.0)
    table = pontoon_table([*THREE_PAIRS, odd], "box" if box else "cylinder")
    wreck = WRECK._replace(**changes)
    for result, numbers in ((raise_end(wreck, table, Bottom(depth)), 3), (afloat(wreck, table), 3)):
        values = [*result[:numbers], *result.group_lift, *result.group_submergence]
        assert (np.isfinite(values) if result.status == salvage.OK else np.isnan(values)).all()
