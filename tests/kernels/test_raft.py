"""The direct call, against the paper and against numerical integration."""

import math
from collections import Counter

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from kernels import raft as kernels
from kernels.raft import OK, full_stop, raft
from kernels.raft._stages import slowing

NAN = math.nan
DVINA = {
    "length": 415.0,
    "width": 80.0,
    "draft": 1.5,
    "depth": 5.0,
    "resistance": 260e3,
    "current": 1.0,
    "mass": 16.1e6,
    "timber_volume": NAN,
    "tow_speed": 1.55,
    "tow_force": NAN,
    "slope_force": 18e3,
    "slope": NAN,
    "wind_force": 10e3,
    "shallow_water_factor": 1.0,
    "timber_density": 1000.0,
    "drop_speed": 0.3,
    "brake_dig_length": 50.0,
    "brake_anchors": NAN,
    "hold_anchors": NAN,
    "added_mass_fast": NAN,
    "added_mass_slow": NAN,
    "rigging_strength": NAN,
}
BRAKE, HOLD = 35 * 100 * 9.81, 50 * 100 * 9.81


def dvina(**changes):
    return raft(**DVINA | {name: float(value) for name, value in changes.items()})


@pytest.mark.parametrize(
    ("added_mass", "stage_4", "whole"),
    [(3.44, (648.173, 348.775), (958.183, 566.420)), (NAN, (460.808, 247.956), (770.818, 465.601))],
)
def test_northern_dvina_raft(added_mass, stage_4, whole):
    stop = dvina(added_mass_slow=added_mass)
    assert (stop.brake_anchors, stop.hold_anchors, stop.status, stop.flags) == (5, 4, OK, 0)
    assert stop.speed_2 == approx(1.414, abs=5e-4)
    assert (stop.time_3, stop.distance_3) == approx((77.350, 92.645), abs=5e-4)
    assert (stop.time_4, stop.distance_4) == approx(stage_4, abs=5e-4)
    assert (stop.time, stop.distance) == approx(whole, abs=5e-4)
    assert stop.drop_distance == approx(stop.distance - 25 - 50)


def test_the_papers_printed_figures():
    stop = dvina(added_mass_slow=3.44)
    assert (stop.distance_1, stop.distance_2, stop.distance_5) == (50, 50, 25)
    assert (stop.time_1, stop.time_2, stop.time_5, stop.time) == approx((32, 34, 167, 958), abs=0.5)
    assert stop.speed_2 == approx(1.40, abs=0.015)
    assert stop.time_4 == approx(650, abs=2)
    assert slowing(29.4e6, 260e3, 5 * BRAKE - 28e3, 1.0, 1.40, 1.0) == approx((89, 75), abs=0.7)


def integrate(case, mass, force, start, end):
    """Distance and time by the equation of motion, or None if the speed never falls to `end`."""
    if start <= end:
        return 0, 0

    def motion(time, state):
        u = state[1] - case["current"]
        return state[1], (-force - case["resistance"] * u * abs(u)) / mass

    def arrives(time, state):
        return state[1] - end

    arrives.terminal = True
    run = solve_ivp(motion, (0, 1e8), (0, start), "LSODA", events=arrives, rtol=1e-11, atol=1e-13)
    return (run.y[0, -1], run.t[-1]) if run.status == 1 else None


def test_stages_2_to_4_agree_with_the_equation_of_motion():
    random, seen = np.random.default_rng(0), Counter()
    for _ in range(500):
        changes = {
            "mass": 10 ** random.uniform(5, 7.5),
            "resistance": 10 ** random.uniform(3.5, 5.7),
            "current": max(random.uniform(-0.5, 2), 0),
            "tow_speed": random.uniform(0.3, 3),
            "drop_speed": random.uniform(0.1, 1),
            "wind_force": random.uniform(-30e3, 80e3),
            "brake_dig_length": random.uniform(5, 60),
            "brake_anchors": random.choice([NAN, 0, 1, 3]),
            "hold_anchors": 100,
            "added_mass_fast": random.uniform(0, 1),
            "added_mass_slow": random.uniform(1, 4),
        }
        case, stop = DVINA | changes, dvina(**changes)
        current, drop, v1, v2 = case["current"], case["drop_speed"], case["tow_speed"], stop.speed_2
        fast, slow = (case["mass"] * (1 + case[f"added_mass_{side}"]) for side in ("fast", "slow"))
        push, braking = case["wind_force"] + case["slope_force"], stop.brake_anchors * BRAKE
        if stop.status != OK:
            assert stop.status == kernels.NEVER_SLOWS
            assert integrate(case, fast, braking - push, drop + 0.01, drop) is None
            seen["never"] += 1
            continue

        u = (v1 + v2) / 2 - current
        inertia = fast * (v2**2 - v1**2) / (2 * case["brake_dig_length"])
        force = push - braking / 2 - case["resistance"] * u * abs(u)
        assert inertia == approx(force, abs=1e-5) if v2 > 0 else inertia >= force
        stage_3 = integrate(case, fast, braking - push, v2, max(current, drop))
        stage_4 = integrate(case, slow, braking - push, min(v2, current), drop)
        assert (stop.distance_3, stop.time_3) == approx(stage_3, rel=1e-6)
        assert (stop.distance_4, stop.time_4) == approx(stage_4, rel=1e-6)
        assert (stop.distance, stop.time) == approx((sum(stop[4:9]), sum(stop[9:14])))
        seen.update(
            both=stop.time_3 > 0 < stop.time_4,
            only_3=stop.time_3 > 0 == stop.time_4,
            only_4=stop.time_4 > 0 == stop.time_3,
            by_drag=stop.time_3 > 0 > braking - push,
            stops=v2 == 0,
            overtaken=u < 0 < v2,
        )
    assert min(seen.values()) >= 2, seen


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (465.60, 466.908, 763.302)),
        ({"added_mass_slow": 3.44}, (566.42, 573.025, 990.501)),
        ({"drop_speed": 0.6}, (603.00, 628.727, 780.197)),
    ],
)
def test_the_full_stop_of_the_northern_dvina_raft(changes, expected):
    stop = full_stop(**DVINA | changes)
    assert dvina(**changes).distance == approx(expected[0], abs=5e-3)
    assert (stop.distance_full, stop.time_full) == approx(expected[1:], abs=5e-4)
    assert stop.stopping_distance == stop.distance_full


def integrate_last_stage(case, mass, braking, holding, start):
    """Distance and time from the bite of the holding anchors to rest."""
    current, dig = case["current"], case["hold_dig_length"]

    def force(distance, speed):
        u, bite = speed - current, min(distance / dig, 1) if dig else 1
        push = case["wind_force"] + case["slope_force"]
        return push - case["resistance"] * u * abs(u) - braking - (holding - braking) * bite

    def at_rest(time, state):
        return state[1] - 1e-7

    def motion(time, state):
        return state[1], force(*state) / mass

    if start == 0 and force(0, 0) <= 0:
        return 0, 0
    at_rest.terminal, at_rest.direction = True, -1
    run = solve_ivp(motion, (0, 1e9), (0, start), "LSODA", events=at_rest, rtol=1e-11, atol=1e-15)
    assert run.status == 1
    return run.y[0, -1], run.t[-1]


def test_the_full_stop_agrees_with_the_equation_of_motion():
    random, seen = np.random.default_rng(1), Counter()
    for _ in range(200):
        case = DVINA | {
            "width": 10 ** random.uniform(0.6, 2),
            "mass": 10 ** random.uniform(5.5, 7.5),
            "resistance": 10 ** random.uniform(4, 5.5),
            "current": max(random.uniform(-0.4, 2), 0),
            "tow_speed": random.uniform(0.3, 3.5),
            "drop_speed": random.uniform(0.1, 1),
            "wind_force": random.uniform(-30e3, 60e3),
            "hold_dig_length": max(random.uniform(-5, 40), 0),
            "hold_anchors": random.choice([NAN, NAN, 40]),
            "added_mass_slow": random.uniform(1, 4),
        }
        c = case["width"] / np.cbrt(415 * case["width"] * 1.5)
        share = -0.137 + 0.443 * c + 27.16 * math.exp(-4.61 * c)
        fast, slow = case["mass"] * (1 + share), case["mass"] * (1 + case["added_mass_slow"])
        heavier, stop = raft(**case | {"added_mass_fast": share}), full_stop(**case)
        assert stop.status == OK
        start = min(heavier.speed_2, case["drop_speed"])
        mass = max(fast, slow) if start > case["current"] else slow
        braking = heavier.brake_anchors * BRAKE
        assert stop.holding_force == approx(braking + heavier.hold_anchors * HOLD)
        last = integrate_last_stage(case, mass, braking, stop.holding_force, start)
        ours = (stop.distance_full - sum(heavier[4:8]), stop.time_full - sum(heavier[9:13]))
        assert ours == approx(last, rel=1e-5, abs=1e-6)
        assert stop.drop_distance_full == approx(heavier.drop_distance)
        paper = raft(**case).distance
        assert stop.stopping_distance == max(paper, stop.distance_full)
        seen.update(
            narrow=stop.distance_full > 1.3 * paper,
            paper_is_longer=paper > stop.distance_full,
            drags=last[0] > case["hold_dig_length"] > 0,
            no_digging=case["hold_dig_length"] == 0,
            faster_than_the_river=start > case["current"],
            creeps=int(0 < 4 * last[0] < last[1] * start),
            held_by_the_brakes=last == (0, 0),
        )
    assert min(seen.values()) >= 2, seen


def test_the_full_stop_without_drag_is_a_quarter_of_an_oscillation():
    case = DVINA | {"resistance": 1e-6, "slope_force": 0, "wind_force": BRAKE, "brake_anchors": 1}
    case |= {"tow_speed": 0.2, "brake_dig_length": 1e-9, "added_mass_slow": 1, "hold_anchors": 10}
    stop, pace = full_stop(**case), math.sqrt(2 * 16.1e6 * 25 / (10 * HOLD))
    assert (stop.distance_full - 50, stop.time_full - 250) == approx((0.2 * pace, math.pi / 2 * pace), 1e-6)


def test_a_raft_that_its_brake_anchors_cannot_hold_at_rest_drifts_on_to_its_holding_anchors():
    light = {"mass": 1e5, "tow_speed": 3.0}
    assert dvina(**light).speed_2 == 0
    balance = 25 * (260e3 + 28e3 - 5 * BRAKE) / (4 * HOLD)
    assert full_stop(**DVINA | light).distance_full == approx(100 + balance)


def test_a_narrow_raft_has_no_stop_if_only_the_papers_lighter_mass_would_slow_it():
    narrow = {"width": 5, "mass": 2e6, "current": 0.5, "tow_speed": 1, "brake_anchors": 1}
    narrow |= {"resistance": 1e6, "slope_force": 0, "wind_force": 0, "hold_anchors": 9, "drop_speed": 0.31}
    assert dvina(**narrow, added_mass_fast=0).status == OK
    assert dvina(**narrow).status == kernels.NEVER_SLOWS


def test_anchors_that_just_balance_the_wind_leave_drag_to_slow_the_raft():
    stop = dvina(current=0.1, brake_anchors=1, slope_force=0, wind_force=BRAKE, added_mass_fast=0)
    assert stop.time_3 == approx(16.1e6 / 260e3 * (1 / 0.2 - 1 / (stop.speed_2 - 0.1)))


def test_anchor_counts_are_the_fewest_that_give_the_safety_factor():
    for current in np.linspace(0, 3, 61):
        stop, drag = dvina(current=current), 260e3 * max(current - 0.3, 0) ** 2
        assert stop.brake_anchors - 1 < 1.1 * (drag + 28e3) / BRAKE <= stop.brake_anchors
        assert stop.hold_anchors - 1 < 1.1 * (260e3 * current**2 - drag + 28e3) / HOLD <= stop.hold_anchors
    assert dvina(current=0, wind_force=-50e3)[:2] == (1, 1)
    for count in range(1, 30):
        assert dvina(current=0, slope_force=0, wind_force=count * BRAKE / 1.1).brake_anchors == count


def test_counted_anchors_hold_the_raft_under_a_head_wind():
    for wind in np.linspace(-600e3, 0, 61):
        stop = dvina(wind_force=wind)
        assert stop.status == OK
        assert stop.brake_anchors * BRAKE + stop.hold_anchors * HOLD >= 1.1 * abs(260e3 + 18e3 + wind)
    assert dvina(wind_force=-600e3, brake_anchors=1, hold_anchors=1).status == kernels.CANNOT_HOLD


def test_alternative_inputs():
    assert dvina(mass=NAN, timber_volume=16.1e3 / 1.12) == approx(dvina())
    assert dvina(slope_force=NAN, slope=18e3 / 16.1e6 / 9.81) == approx(dvina())
    assert dvina(slope_force=NAN)[:-1] == dvina(slope_force=0)[:-1]
    pull = 260e3 * 1.3 * 0.55**2 - 28e3
    assert dvina(tow_speed=NAN, tow_force=pull, shallow_water_factor=1.3) == approx(dvina())


def test_a_raft_that_stops_while_the_anchors_dig_in():
    stop = dvina(mass=1e6, brake_anchors=30)
    assert (stop.status, stop.flags, stop.speed_2) == (OK, kernels.STOPS_EARLY, 0)
    assert (stop.distance, stop.time) == approx((100, 150 / 1.55))


def test_a_raft_already_below_the_drop_speed_skips_stages_3_and_4():
    stop = dvina(current=0.1, tow_speed=0.28, brake_anchors=2)
    assert 0 < stop.speed_2 < 0.3
    assert (stop.distance_3, stop.distance_4, stop.time_3, stop.time_4) == (0, 0, 0, 0)
    assert stop.time_5 == approx(50 / stop.speed_2)


def test_a_negative_added_mass_is_flagged_and_taken_as_zero():
    narrow = {"length": 3000, "width": 8}
    assert dvina(**narrow).flags == kernels.ADDED_MASS_CLIPPED
    assert dvina(**narrow)[:-1] == dvina(**narrow, added_mass_fast=0)[:-1]
    assert dvina(**narrow, added_mass_fast=0).flags == 0


@pytest.mark.parametrize(
    ("changes", "status", "flags"),
    [
        ({"brake_anchors": 4}, kernels.NEVER_SLOWS, 0),
        ({"hold_anchors": 2}, kernels.CANNOT_HOLD, 0),
        ({"hold_anchors": 3}, OK, kernels.FEW_ANCHORS),
        ({"rigging_strength": 367e3}, OK, kernels.RIGGING_OVERLOADED),
        ({"rigging_strength": 368e3}, OK, 0),
        ({"slope_force": NAN}, OK, kernels.NO_SLOPE),
        ({"mass": 50e6}, OK, kernels.CANNOT_FLOAT),
        ({"timber_density": 1001}, OK, kernels.CANNOT_FLOAT),
        ({"depth": 1.5}, kernels.AGROUND, 0),
        ({"tow_speed": NAN, "tow_force": 0, "wind_force": -300e3}, kernels.NO_HEADWAY, 0),
        ({"mass": NAN}, kernels.INVALID, 0),
        ({"slope": 1e-4}, kernels.INVALID, 0),
        ({"length": -415}, kernels.INVALID, 0),
    ],
)
def test_statuses_and_flags(changes, status, flags):
    assert dvina(**changes)[-2:] == full_stop(**DVINA | changes)[-2:] == (status, flags)


@settings(max_examples=400)
@given(st.dictionaries(st.sampled_from(list(DVINA)), st.floats() | st.floats(0, 10), max_size=3))
def test_no_input_gives_an_unmarked_non_answer(changes):
    stop = dvina(**changes)
    if stop.status == OK:
        assert np.isfinite(stop).all()
        assert min(stop[:16]) >= 0
    else:
        assert np.isnan(stop[2:-2]).all()
    full = full_stop(**DVINA | changes)
    if full.status == OK:
        assert np.isfinite(full).all()
        assert full.stopping_distance == max(stop.distance, full.distance_full)
        assert min(full.distance_full, full.time_full) >= 0
    else:
        assert np.isnan(full[:4]).all()


def test_callable_from_numba():
    @numba.njit
    def anchors(current):
        return raft(
            415, 80, 1.5, 5, 260e3, current, mass=16.1e6, tow_speed=1.55, slope_force=28e3
        ).brake_anchors

    assert anchors(1.0) == 5
