"""The model `raft`, through the engine."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

import sweep
from kernels.raft import full_stop, raft
from tests.kernels import test_raft as direct
from tests.kernels.berth_polygons import each
from tests.labels import label_faults
from tests.studies.bundled import as_cases, assert_same, drawing, run_study
from tests.sweep.shown import summary

DVINA = {name: value for name, value in direct.DVINA.items() if not math.isnan(value)}


def test_northern_dvina_raft_with_both_added_masses():
    study = run_study("raft_northern_dvina")
    for ds, stage_4, whole in (
        (study.sel(added_mass_slow=3.44), (648.173, 348.775), (958.183, 566.420)),
        (study.isel(added_mass_slow=0), (460.808, 247.956), (770.818, 465.601)),
        (sweep.run("raft", DVINA), (460.808, 247.956), (770.818, 465.601)),
    ):
        assert (ds.brake_anchors, ds.hold_anchors, ds.status, ds["flags"]) == (5, 4, 0, 0)
        assert (ds.speed_2, ds.time_3, ds.distance_3) == approx((1.414, 77.350, 92.645), abs=5e-4)
        assert (ds.time_4, ds.distance_4, ds.time, ds.distance) == approx((*stage_4, *whole), abs=5e-4)
        assert ds.moving_mass_fast == approx(29.4e6, rel=1e-3)


@pytest.mark.parametrize("counted", [True, False])
def test_raft_gives_what_the_direct_call_gives(counted):
    random = np.random.default_rng(0)
    ranges = {
        "length": (100, 3000),
        "width": (5, 80),
        "draft": (0.5, 2),
        "depth": (1.5, 8),
        "current": (0, 2),
    }
    ranges |= {
        "resistance": (2e4, 3e5),
        "timber_volume": (500, 2e4),
        "tow_force": (0, 1e5),
        "slope": (0, 2e-4),
    }
    ranges |= {"wind_force": (-6e4, 3e4), "drop_speed": (0.1, 0.6), "rigging_strength": (1e5, 1e6)}
    cases = {name: random.uniform(*ends, 1000) for name, ends in ranges.items()}
    if not counted:
        cases |= {name: random.integers(0, 12, 1000) for name in ("brake_anchors", "hold_anchors")}
    ds = sweep.run("raft", as_cases(cases))
    assert len(set(ds.status.values)) == (3 if counted else 5)
    assert_same(ds.reset_coords(), [raft(**case) for case in each(cases)])
    assert_same(ds.reset_coords(), [full_stop(**case) for case in each(cases)], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mass": None}, "either mass or timber_volume"),
        ({"tow_speed": None}, "either tow_speed or tow_force"),
        ({"tow_force": 5e4}, "tow_speed or tow_force, but not both"),
        ({"slope": 1e-4}, "slope_force or slope, but not both"),
        ({"brake_anchors": 2.5}, "brake_anchors"),
        ({"width": 0}, "width"),
    ],
)
def test_impossible_inputs_are_refused_by_name(changes, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.run("raft", {name: value for name, value in (DVINA | changes).items() if value is not None})


def test_a_river_without_a_slope_is_flagged():
    inputs = {name: value for name, value in DVINA.items() if name != "slope_force"}
    assert sweep.evaluate("raft", inputs)["flags"] == ["no_slope"]
    assert sweep.evaluate("raft", inputs | {"slope": 0})["flags"] == []


def test_the_distance_drops_only_where_an_anchor_is_added():
    ds = run_study("raft_current")
    assert not ds.status.any()
    assert ((ds.distance.diff("current") < 0) == (ds.brake_anchors.diff("current") > 0)).all()


@pytest.mark.parametrize(
    ("changes", "longer"), [({"width": 8}, "distance_full"), ({"hold_anchors": 40}, "distance")]
)
def test_a_summary_leads_with_the_longer_distance(changes, longer):
    ds = sweep.run("raft", DVINA | changes | {"current": [0.8, 1.0]})
    assert (ds.stopping_distance == ds[longer]).all()
    assert (abs(ds.distance - ds.distance_full) > 5).all()
    assert f"The greatest stopping distance is {ds[longer].max():.4g} m" in summary(ds)


def test_grip_and_current_decide_the_distance():
    indices = run_study("raft_sensitivity").ST.sel(output="distance")
    assert indices.sortby(-indices).input.values[:2].tolist() == ["brake_anchor_grip", "current"]


def test_the_drawn_stages_join_up_and_end_at_rest():
    stages = [line.get_xydata() for line in drawing("raft", DVINA).lines if line.get_label()[0].isdigit()]
    assert len(stages) == 5
    for before, after in itertools.pairwise(stages):
        assert after[0] == approx(before[-1])
    assert stages[-1][-1] == approx((466.908, 0), abs=5e-4)
    assert "never slows" in drawing("raft", DVINA | {"brake_anchors": 2}).get_title()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"current": 0.3},
        {"current": 0, "width": 5, "drop_speed": 0.9},
        {"mass": 1e5},
        {"brake_anchors": 2},
    ],
)
def test_the_drawing_ends_where_the_full_stop_does_and_its_labels_are_clear(changes):
    axes, stop = drawing("raft", DVINA | changes), full_stop(**DVINA | changes)
    ends = [line.get_xydata()[-1] for line in axes.lines if line.get_label()[0].isdigit()]
    if stop.status == 0:
        assert ends[-1] == approx((stop.distance_full, 0), abs=1e-4)
    assert label_faults(axes.figure) == []
