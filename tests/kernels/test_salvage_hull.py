"""A wreck with a hull, by the direct calls: closed forms, a brute-force solution and a heeled mesh."""

import math
from collections import Counter

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from kernels import salvage
from kernels.salvage import (
    Bottom,
    Compartment,
    Offsets,
    Particulars,
    Weight,
    Wreck,
    hull_afloat,
    hull_curves,
    hull_table,
    pontoon_table,
    raise_hull,
)
from tests.kernels import hull_reference as reference
from tests.kernels.salvage_reference import WRECK, alongside

WATER = 1025 * 9.81
NO_PONTOONS = pontoon_table([alongside(30, number=0)])
BARGE = Wreck((60 * 12 * 2 - 0.05 * 60 * 12 * 6) * WATER, 30.0, 3.0)
BOXES = [Particulars(60, 12, 6), Offsets([0, 60], [0, 6], [[6, 6], [6, 6]])]


def barge(form, state="sealed", fill=0.0):
    ends = [Compartment(aft, aft + 20, "sealed", fill=0) for aft in (0, 40)]
    return hull_table(form, [*ends, Compartment(20, 40, state, fill=fill)])


@pytest.mark.parametrize("form", BOXES)
def test_a_barge_afloat_has_its_closed_forms(form):
    dry, bilged, slack = (
        hull_afloat(BARGE, NO_PONTOONS, barge(form, *middle)) for middle in [(), ["open"], ["sealed", 0.5]]
    )
    assert (dry.draft, dry.gm_transverse, dry.weight_in_air) == pytest.approx((2, 4, 1440 * WATER))
    assert (dry.trim, dry.shear, dry.sagging, dry.hogging) == pytest.approx((0, 0, 0, 0), abs=0.1)
    assert (bilged.draft, bilged.gm_transverse) == pytest.approx((2.926829, 2.563415), abs=1e-6)
    assert (bilged.shear, bilged.sagging) == pytest.approx((2.23668e6, 33.5502e6), rel=3e-6)
    assert (slack.draft, slack.gm_transverse) == pytest.approx((2.95, 2.563125))


@pytest.mark.parametrize("form", BOXES)
def test_a_barge_on_a_rock_has_its_closed_forms(form):
    rest = raise_hull(BARGE._replace(pivot_x=30.0), NO_PONTOONS, barge(form), Bottom(1.5))
    assert rest.status == salvage.OK
    assert (rest.ground_reaction, rest.hogging, rest.gm_transverse) == pytest.approx(
        (3.61989e6, 27.149175e6, 3.5625)
    )


@pytest.mark.parametrize("floating", [False, True])
def test_random_hulls_agree_with_brute_force(floating):
    random, seen = np.random.default_rng(11), Counter()
    while seen["compared"] < 25:
        wreck, groups, offsets, *parts, bottom = reference.random_lift(random, floating)
        tables = pontoon_table(groups, "box"), hull_table(offsets, *parts)
        rest = hull_afloat(wreck, *tables) if floating else raise_hull(wreck, *tables, bottom)
        if rest.status or rest.flags & (salvage.NO_LIFTOFF | salvage.PONTOON_GOING_SLACK):
            continue
        draft = rest.draft if floating else bottom.depth
        expected = reference.at_rest(wreck, groups, "box", offsets, *parts, rest.trim, draft, not floating)
        force, length = rest.weight_in_air, np.ptp(offsets.stations)
        assert expected["force"] == pytest.approx(0 if floating else -rest.ground_reaction, abs=2e-5 * force)
        assert abs(expected["moment"]) < 1e-5 * force * length
        for name in ("hull_lift", "weight_in_air", "shear", "group_sling_load"):
            assert getattr(rest, name) == pytest.approx(expected[name], abs=3e-5 * force), name
        for name in ("sagging", "hogging"):
            assert getattr(rest, name) == pytest.approx(expected[name], abs=1e-5 * force * length), name
        assert rest.gm_transverse == pytest.approx(expected["gm_transverse"], rel=1e-3, abs=0.02)
        assert bool(rest.flags & salvage.UNSTABLE_IN_HEEL) == (rest.gm_transverse <= 0)
        assert bool(rest.flags & salvage.NEGATIVE_WEIGHT) == expected["negative_weight"]
        seen.update(["compared", np.sign(rest.trim), *(each.state for each in parts[0])])
    assert min(seen[kind] for kind in ("open", "blown", "sealed", -1 if floating else 1)) > 3


def test_particulars_are_the_offsets_that_they_stand_for():
    sizes, pontoons = (70, 12, 7, 0.6, 0.8, 5), pontoon_table([alongside(x) for x in (12, 27, 46, 61)])
    hold = [Compartment(28, 44, "sealed", fill=0.3)]
    by_sizes, by_offsets = (
        hull_afloat(WRECK, pontoons, hull_table(form, hold))
        for form in (Particulars(*sizes), reference.tabulated(*sizes))
    )
    assert by_sizes[:10] == pytest.approx(by_offsets[:10], rel=1e-6)


def mesh_of(offsets, aft, fore):
    """The hull between two bulkheads, as a closed mesh."""
    x = np.unique([*np.linspace(aft, fore, 60), *(at for at in offsets.stations if aft < at < fore)])
    z = np.unique([*np.linspace(*offsets.waterlines[[0, -1]], 20), *offsets.waterlines])
    y = reference.half_breadths(offsets, x, z)
    rings = np.stack(np.broadcast_arrays(x[:, None], np.c_[y, -y[:, ::-1]], np.r_[z, z[::-1]]), axis=-1)
    rings = np.array([0 * rings[0] + rings[0].mean(axis=0), *rings, 0 * rings[0] + rings[-1].mean(axis=0)])
    here = np.arange(rings.size // 3).reshape(rings.shape[:2])
    round_it = np.roll(here, -1, axis=1)
    quads = np.stack([here[:-1], round_it[:-1], round_it[1:], here[1:]], axis=-1).reshape(-1, 4)
    return trimesh.Trimesh(rings.reshape(-1, 3), np.r_[quads[:, :3], quads[:, [0, 2, 3]]], process=False)


def dry_part(mesh, rotation, level):
    """The volume above `level` and its first moments, from tetrahedra whose tips lie in that level."""
    up, tip = np.array([0.0, 0, 1]), np.array([0.0, 0, level])
    cut = trimesh.intersections.slice_faces_plane(
        rotation.apply(np.array(mesh.vertices)), mesh.faces, up, tip
    )
    corners = cut[0][cut[1]] - tip
    volumes = np.linalg.det(corners) / 6
    return np.array([volumes.sum(), *volumes @ (corners.sum(axis=1) / 4 + tip)])


def test_the_stability_in_heel_is_that_of_a_heeled_mesh():
    offsets = reference.tabulated(70, 12, 7, 0.7, 0.85, 5)
    hold = Compartment(40, 64, "blown", opening_x=52, opening_z=1.5)
    wreck, depth = Wreck(7e6, 36.0, 3.0), 9.0
    rest = raise_hull(wreck, NO_PONTOONS, hull_table(offsets, [hold], permeability=0.9), Bottom(depth))
    whole, part = mesh_of(offsets, 0, 70), mesh_of(offsets, 40, 64)

    def loads(heel):
        """The net lift, and its first moments along, across and up."""
        rotation = Rotation.from_euler("yx", [-math.radians(rest.trim), heel])
        inside = rotation.apply([hold.opening_x, 0, hold.opening_z])[2]
        air = 0.9 * (dry_part(part, rotation, inside) - dry_part(part, rotation, depth))
        gained = air - 0.1 * dry_part(whole, rotation, depth)
        return WATER * gained - wreck.weight * np.array([1, *rotation.apply([36, 0, 3])])

    assert rest.trim > 3
    assert loads(0)[0] == pytest.approx(-rest.ground_reaction, rel=1e-3)
    assert abs(loads(0)[1]) < 2e-4 * wreck.weight * 36
    stiffness = (loads(-1e-3)[2] - loads(1e-3)[2]) / 2e-3
    assert rest.gm_transverse == pytest.approx(stiffness / rest.weight_in_air, abs=2e-3)


def test_the_rest_is_the_first_balance_of_a_fine_scan():
    """Just inside the fore end, the curves hold all that is left of the force and of the moment."""
    random, compared = np.random.default_rng(12), 0
    while compared < 40:
        wreck, groups, offsets, *parts, bottom = reference.random_lift(random, floating=False)
        tables = pontoon_table(groups, "box"), hull_table(offsets, *parts)
        rest = raise_hull(wreck, *tables, bottom)
        if rest.status == salvage.OK and rest.trim > 0:
            compared += 1
            trims = np.linspace(0, rest.trim, 40)[1:-1]
            assert all(
                hull_curves(wreck, *tables, trim, bottom.depth, True).bending[-1] < 0 for trim in trims
            )


@pytest.mark.parametrize(("weight", "breakout"), [(2e7, 0.0), (0.9e7, 0.5)])
def test_with_the_end_down_the_curves_still_close(weight, breakout):
    wreck, tables = (
        WRECK._replace(weight=weight),
        (pontoon_table([alongside(46), alongside(61)]), hull_table(Particulars(70, 12, 7))),
    )
    rest = raise_hull(wreck, *tables, Bottom(20, 0, breakout))
    assert rest.flags & salvage.NO_LIFTOFF
    assert (rest.liftoff_margin * (1 + breakout) > 1) == (breakout > 0)
    curves = hull_curves(wreck, *tables, 0, 20, True)
    assert (np.diff(curves.x) >= 0).all()
    assert (curves.shear[-1], curves.bending[-1]) == pytest.approx((0, 0), abs=1e-3)
    assert abs(curves.shear).max() == pytest.approx(rest.shear)


@pytest.mark.parametrize(
    "hull",
    [
        (Particulars(70, 12, 7, block=0.8, waterplane=0.7),),
        (Particulars(70, 12, 7, draft=8),),
        (Particulars(70, math.nan, 7),),
        (Particulars(70, 12, 7), [Compartment(10, 30, "open"), Compartment(29, 40, "open", bottom=5)]),
        (Particulars(70, 12, 7), [Compartment(30, 10, "open")]),
        (Particulars(70, 12, 7), [Compartment(60, 71, "open")]),
        (Particulars(70, 12, 7), [Compartment(10, 30, "blown", opening_x=20)]),
        (Particulars(70, 12, 7), [Compartment(10, 30, "sealed", fill=1.1)]),
        (Particulars(70, 12, 7), [], [Weight(65, 75, 1e5)]),
    ],
)
def test_a_hull_that_cannot_exist_has_a_status_and_no_numbers(hull):
    tables = pontoon_table([alongside(x) for x in (12, 27, 46, 61)]), hull_table(*hull)
    heavy = WRECK._replace(weight=1.6e7, weight_x=34)
    for rest in (hull_afloat(WRECK, *tables), raise_hull(heavy, *tables, Bottom(20))):
        assert rest.status == salvage.IMPOSSIBLE_HULL
        assert np.isnan([rest.trim, rest.gm_transverse, rest.shear, *rest.group_sling_load]).all()


def test_the_calls_broadcast():
    tables = pontoon_table([alongside(46), alongside(61)]), hull_table(Particulars(70, 12, 7))
    wreck, depths = WRECK._replace(weight=1e7), np.array([12.0, 20.0, 400.0])
    rests = raise_hull(wreck, *tables, Bottom(depths))
    np.testing.assert_array_equal(
        rests.sagging, [raise_hull(wreck, *tables, Bottom(d)).sagging for d in depths]
    )
    assert rests.group_sling_load.shape == (3, 2)
