"""Direct calls of the river squat methods."""

import math

import numba
import numpy as np
import pytest

from kernels import river_squat as river
from kernels.constants import GRAVITY, KNOT
from tests.kernels.squat_tables import COLUMNS, OTHER_SPEED, RATIOS, assert_column

CONVOY = {
    "length": 80.0, "pusher_length": 18.0, "beam": 14.0, "draft": 2.5, "depth": 3.25, "speed": 3.0,
    "width": math.inf, "block_coefficient": 0.85, "trim": 0.0, "stern_factor": 1.2, "shanchurov_c": 0.00101,
    "vgavt_c": 0.158, "methods": river.DEFAULT_METHODS,
}  # fmt: skip


def solve(**changes):
    return river.river_squat(**CONVOY | changes)


@pytest.mark.parametrize("column", COLUMNS, ids=str)
def test_klementyev_tables(column):
    table, method, gap, speed = column
    case = {"draft": 2.5, "pusher_draft": 2.5, "stern_factor": 1.0, "rake_gap": gap}
    if table == 3:
        case |= {"draft": 3.5, "shanchurov_c": 0.00084, "vgavt_c": 0.164}
    speed = OTHER_SPEED.get(column, speed)
    assert_column(
        column, [getattr(solve(**case, depth=case["draft"] / r, speed=speed), method) for r in RATIOS]
    )


def test_sukhomel_table_of_k_is_interpolated_and_held():
    ratios, table = (4, 5, 6, 7, 8, 9, 12), (1.32, 1.27, 1.23, 1.19, 1.17, 1.15, 1.10)
    for ratio in np.arange(2, 14, 0.25):
        found = solve(length=14 * ratio - 18)
        assert found.sukhomel == pytest.approx(
            1.2 * (np.interp(ratio, ratios, table) ** 2 - 1) * 9 / 2 / GRAVITY
        )
        assert bool(found.flags & river.SUKHOMEL) == (not 4 <= ratio <= 12)


def test_a_depth_typed_at_a_jump_falls_on_the_shallow_side():
    for centimetres in range(100, 400, 5):
        draft = centimetres / 100
        assert solve(draft=draft, depth=round(1.4 * draft, 3)).sukhomel == solve().sukhomel
        found = solve(draft=draft, depth=round(1.6 * draft, 3)).shanchurov
        assert found == pytest.approx(1.2 * 0.00101 * 1.6**-0.5 * 10.8**2)


def test_barrass_formulas():
    found = solve(speed=4 * KNOT, width=60.0, methods=255)
    expected = 0.85 * 16 / 100 * np.array([1, 2, 6 * 14 * 2.5 / (60 * 3.25) + 0.4])
    assert (found.barrass_open, found.barrass_confined, found.barrass_river) == pytest.approx(expected)
    barrass = river.BARRASS_OPEN | river.BARRASS_CONFINED | river.BARRASS_RIVER
    assert found.flags & barrass == 0
    assert solve(methods=255).flags & barrass == river.BARRASS_RIVER
    assert solve(depth=5.0, width=60.0, methods=255).flags & barrass == barrass


def test_envelope_and_mean_follow_the_methods():
    found = solve()
    chosen = (found.polunin, found.sukhomel, found.shanchurov, found.vgavt)
    assert (found.squat, found.squat_mean) == pytest.approx((max(chosen), np.mean(chosen)))
    assert solve(methods=river.VGAVT | river.PAVLENKO).squat == found.vgavt


def test_only_shanchurov_uses_the_ground_speed():
    still, downstream = solve(), solve(ground_speed=6.0)
    assert downstream.shanchurov == pytest.approx(4 * still.shanchurov)
    assert (downstream.polunin, downstream.vgavt) == (still.polunin, still.vgavt)


def test_the_rake_gap_comes_with_a_pusher():
    assert solve().vgavt == pytest.approx(1.15 * solve(pusher_length=0.0).vgavt)


def test_clearance_is_the_lesser_of_the_barge_and_the_pusher():
    deep_barge, deep_pusher = solve(pusher_draft=2.0), solve(draft=2.0, pusher_draft=2.5)
    s = deep_barge.squat
    assert deep_pusher.squat == s
    assert deep_barge.barge_stern == pytest.approx(s * (1 - 2 * 18 / 98))
    assert deep_barge.barge_stern_linear == pytest.approx(s * (1 - 18 / (3 * 98)))
    assert deep_barge.clearance == pytest.approx(0.75 - deep_barge.barge_stern_linear)
    assert deep_pusher.clearance == solve().clearance == pytest.approx(0.75 - s)


def test_flags():
    assert solve().flags == river.SHANCHUROV_FITTED | river.VGAVT_FITTED
    assert solve(methods=river.PAVLENKO).flags == river.PAVLENKO_FITTED
    assert solve(shanchurov_c=0.00084, vgavt_c=0.164).flags == solve(methods=river.POLUNIN).flags == 0
    assert solve(methods=river.POLUNIN, depth=7.0).flags == river.POLUNIN
    assert solve(methods=river.POLUNIN, depth=2.8).flags == river.NEGATIVE_CLEARANCE
    assert solve(methods=river.POLUNIN, pusher_length=81.0).flags == river.LONG_PUSHER


def test_froude_number_and_shallow_depth():
    found = solve()
    assert (found.depth_froude, found.shallow_depth) == pytest.approx(
        (3 / (GRAVITY * 3.25) ** 0.5, 10 + 27 / GRAVITY)
    )


@pytest.mark.parametrize(
    ("block", "trim", "end"),
    [
        (0.85, 0.0, river.BOW),
        (0.6, 0.0, river.STERN),
        (0.7, 0.0, river.LEVEL),
        (0.85, 0.1, river.STERN),
        (0.6, -0.1, river.BOW),
    ],
)
def test_barrass_rule_for_the_end_that_sinks(block, trim, end):
    assert solve(block_coefficient=block, trim=trim).sinking_end == end


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"depth": 2.5}, river.AGROUND),
        ({"pusher_draft": 3.3}, river.AGROUND),
        ({"width": 14.0}, river.DOES_NOT_FIT),
        ({"speed": math.sqrt(GRAVITY * 3.25)}, river.CRITICAL_SPEED),
        ({"width": 30.0}, river.CRITICAL_SPEED),
        *(({name: math.nan}, river.INVALID) for name in CONVOY if name != "methods"),
        *(({name: -1.0}, river.INVALID) for name in CONVOY if name not in ("methods", "trim")),
    ],
)
def test_statuses(changes, status):
    found = solve(**changes)
    assert found.status == status
    assert np.isnan(found[:14]).all()


def test_each_formula_can_be_called_from_numba():
    @numba.njit
    def each(depth, speed):
        return (
            river.polunin(2.5, depth, speed),
            river.sukhomel(98, 14, 2.5, depth, speed),
            river.shanchurov(2.5, depth, speed),
            river.vgavt(2.5, depth, speed, True),
            river.pavlenko(2.5, depth, speed),
            river.barrass_open(0.85, speed),
            river.barrass_confined(0.85, speed),
            river.barrass_river(14, 2.5, 0.85, depth, speed, 100),
        )

    assert each(3.25, 3.0) == pytest.approx(solve(width=100.0)[5:13], rel=1e-15)
    assert np.isnan(each(2.0, 3.0)[:5]).all()
    assert np.isnan(each(3.25, -3.0)).all()
