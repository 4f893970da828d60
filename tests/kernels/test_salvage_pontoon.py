"""One pontoon against the paper's closed forms, trimesh and adaptive quadrature."""

import math

import numpy as np
import pytest
import trimesh

from kernels.salvage import _codes as codes
from kernels.salvage import pontoon_table
from kernels.salvage._calls import placed
from kernels.salvage._forces import shortfall, submerged_totals
from kernels.salvage._pontoon import body, clip_box, clip_cylinder
from tests.kernels import salvage_reference as reference
from tests.kernels.salvage_reference import ON_A_POINT, TONNE, alongside

WATER = 1025 * 9.81
WIDTH, LENGTH, HEIGHT = 5.0, 4 * reference.whole_volume(ON_A_POINT) / (25 * math.pi), 5 * math.pi / 4
DEAD = 60 * TONNE
FULL_LIFT = WATER * WIDTH * LENGTH * HEIGHT - DEAD


def clipped(group, shape, immersion, angle):
    sizes = map(float, (group.diameter, group.length, group.cone_length, group.end_diameter))
    _, a, b, _, _ = body(float(codes.SHAPES.index(shape)), *sizes)
    waterline = (float(immersion), math.sin(angle), math.cos(angle), a, b)
    if shape == "box":
        return np.array(clip_box(*waterline, group.diameter))
    return np.array(clip_cylinder(*waterline, float(group.cone_length), group.end_diameter / 2))


def lift_and_moment(group, angle, depth):
    table = placed(pontoon_table([group._replace(number=1)], "box"), 0.0, 1025.0)
    lift, along, up = submerged_totals(table)
    lost, lost_moment, *_ = shortfall(table, math.tan(angle / 2), depth, WATER)
    return lift - lost, along * math.cos(angle) - up * math.sin(angle) - lost_moment


def with_corner_out(exposed, angle):
    """The depth at which a side pontoon at (46, 3) has the paper's B = `exposed`, by (4) and (8)."""
    return (46 + LENGTH / 2) * math.sin(angle) + (3 + HEIGHT / 2 - exposed) * math.cos(angle)


def test_equivalent_box_check_values():
    volume, a, b, _, status = body(float(codes.BOX), 5.0, 13.5, 1.5, 3.6)
    assert status == codes.OK
    assert (volume, 2 * a, 2 * b) == pytest.approx((250.118, 12.7384, 3.92699), rel=4e-6)


@pytest.mark.parametrize(("trim", "exposed"), [(5, 0.4), (12, 2.5), (30, 3.5)])
def test_paper_9_to_11_one_corner_out(trim, exposed):
    angle = math.radians(trim)
    run = exposed / math.tan(angle)
    assert run < LENGTH
    lost = WATER * exposed * run / 2 * WIDTH
    lift = FULL_LIFT - lost
    x = (FULL_LIFT * 46 - lost * (46 + LENGTH / 2 - run / 3)) / lift
    z = (FULL_LIFT * 3 - lost * (3 + HEIGHT / 2 - exposed / 3)) / lift
    expected = (lift, lift * (x * math.cos(angle) - z * math.sin(angle)))
    assert lift_and_moment(alongside(46), angle, with_corner_out(exposed, angle)) == pytest.approx(expected)


@pytest.mark.parametrize(("trim", "exposed"), [(2, 1.0), (8, 3.0)])
def test_paper_13_top_out_needs_the_wedge_added(trim, exposed):
    angle = math.radians(trim)
    slab, wedge = (
        (exposed - LENGTH * math.tan(angle)) * LENGTH * WIDTH,
        LENGTH**2 * math.tan(angle) * WIDTH / 2,
    )
    lift, _ = lift_and_moment(alongside(46), angle, with_corner_out(exposed, angle))
    assert lift == pytest.approx(FULL_LIFT - WATER * (slab + wedge))
    assert lift != pytest.approx(FULL_LIFT - WATER * (slab - wedge), rel=0.1)


@pytest.mark.parametrize(("trim", "exposed", "holds"), [(14, 4.2, True), (16, 4.0, True), (35, 4.2, False)])
def test_paper_17_one_corner_in_until_the_waterline_cuts_the_top(trim, exposed, holds):
    angle = math.radians(trim)
    wet = LENGTH - (exposed - HEIGHT) / math.tan(angle)
    printed = WATER * wet**2 * math.tan(angle) * WIDTH / 2 - DEAD
    lift, _ = lift_and_moment(alongside(46), angle, with_corner_out(exposed, angle))
    assert printed > 0
    assert (lift == pytest.approx(printed)) == holds


@pytest.mark.parametrize(("trim", "draft"), [(0, 3.0), (10, 1.5), (40, 3.9)])
def test_paper_45_level_pontoon(trim, draft):
    angle = math.radians(trim)
    top = 54 * math.sin(angle) + 6 * math.cos(angle) + 3 + (WIDTH - HEIGHT) / 2 + HEIGHT
    lift = WATER * draft * WIDTH * LENGTH - 50 * TONNE
    expected = (lift, lift * (54 * math.cos(angle) - 6 * math.sin(angle)))
    assert lift_and_moment(ON_A_POINT, angle, top - HEIGHT + draft) == pytest.approx(expected)


def waterlines(count, seed):
    """Pontoons cut anywhere, at any trim: level, nearly so, along a cone's side, steep, nearly upright."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        group = reference.random_group(random, 0, 1)
        cone = math.atan2(group.diameter - group.end_diameter, 2 * group.cone_length)
        slight = 10 ** random.uniform(-12, -1)
        angles = [0, slight, min(cone, 1.5), math.pi / 2 - slight, *random.uniform(0, [0.4, 0.4, 1.57, 1.57])]
        angle = random.choice(angles) * random.choice([-1, 1])
        stations, radii = reference.outline(group)
        corners = stations * abs(math.sin(angle)) + np.outer([-1, 1], radii) * math.cos(angle)
        grazing = random.choice(corners.ravel()) + random.normal() * 10 ** random.uniform(-6, -1)
        yield group, random.choice([grazing, *random.uniform(-1, 1, 2) * corners.max()]), angle


@pytest.mark.parametrize(
    ("shape", "wet", "tolerance"),
    [("cylinder", reference.wet_cylinder, 1e-6), ("box", reference.wet_box, 1e-11)],
)
def test_wet_part_agrees_with_adaptive_quadrature_and_polygon_clipping(shape, wet, tolerance):
    for group, immersion, angle in waterlines(300, seed=1):
        scale = reference.whole_volume(group) * np.array([1, group.length, group.diameter])
        error = (clipped(group, shape, immersion, angle) - wet(group, immersion, angle)) / scale
        assert abs(error).max() < tolerance, (group, immersion, angle)


@pytest.mark.parametrize(("shape", "tolerance"), [("cylinder", 1e-4), ("box", 1e-7)])
def test_wet_part_agrees_with_trimesh(shape, tolerance):
    for group, immersion, angle in waterlines(25, seed=2):
        volume = reference.whole_volume(group)
        if shape == "box":
            sides = (4 * volume / (math.pi * group.diameter**2), group.diameter, math.pi * group.diameter / 4)
            mesh = trimesh.creation.box(sides)
        else:
            stations, radii = reference.outline(group)
            profile = [(0, stations[0]), *zip(radii, stations, strict=True), (0, stations[-1])]
            mesh = trimesh.creation.revolve(profile, sections=400)
            mesh.apply_transform(trimesh.transformations.rotation_matrix(math.pi / 2, (0, 1, 0)))
        upward = np.array([math.sin(angle), 0, math.cos(angle)])
        surface = immersion * upward
        vertices, faces, _ = trimesh.intersections.slice_faces_plane(
            mesh.vertices, mesh.faces, -upward, surface
        )
        # Tetrahedra from a point on the surface fill the wet part, so the cut needs no lid.
        corners = vertices[faces] - surface
        parts = np.linalg.det(corners) / 6
        moments = parts @ (surface + corners.sum(axis=1) / 4)
        error = clipped(group, shape, immersion, angle) - (parts.sum(), moments[0], moments[2])
        assert abs(error / (volume * np.array([1, group.length, group.diameter]))).max() < tolerance
