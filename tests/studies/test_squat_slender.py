"""The method `slender` and the input `bank_height`, through the engine."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import sweep
from kernels import squat
from sweep._inputs.check import check
from tests.kernels.test_squat_slender import BARGE, CHECKS, PARABOLA, SHIP
from tests.labels import label_faults
from tests.studies.bundled import as_cases, drawing, run_study
from tests.studies.test_squat import CONVOY, random_passages

SLENDER = {"methods": ["slender"]}
ENDS = ["midship_squat", "bow_squat", "stern_squat"]


@pytest.mark.parametrize(("case", "expected"), CHECKS)
def test_check_values(case, expected):
    found = sweep.evaluate("squat", case | SLENDER)
    assert [found[name] for name in ENDS] == approx(expected, abs=6e-6)
    assert found["squat"] == found["slender"] == found["bow_squat"]


def test_the_model_gives_what_the_direct_calls_give():
    cases = random_passages(600, bank_slope=(0, 4), bank_height=(0, 20), block_coefficient=(0.5, 0.95))
    cases["offset"] = np.minimum(cases["width"], 100) * np.linspace(-0.49, 0.49, 600)
    ds = sweep.run("squat", as_cases(cases) | {"methods": ["huuska", "slender"]})
    assert set(ds.status.values) == {squat.OK, squat.AGROUND, squat.DOES_NOT_FIT, squat.CRITICAL_SPEED}
    expected = squat.slender_squat(**cases)._asdict()
    expected |= squat.squat(**cases, methods=squat.HUUSKA | squat.SLENDER)._asdict()
    ds["flags"] &= squat.HUUSKA | squat.SLENDER | squat.NEGATIVE_CLEARANCE
    for name, values in expected.items():
        np.testing.assert_allclose(ds[name], values, 1e-7, 1e-12, err_msg=name)


def test_slender_is_there_only_when_chosen_and_leaves_the_other_outputs_alone():
    inputs = SHIP | {"width": [150, 300], "speed": [2, 5]}
    default, chosen = sweep.run("squat", inputs), sweep.run("squat", inputs | SLENDER)
    assert set(chosen.data_vars) - set(default.data_vars) == {"slender", *ENDS}
    xr.testing.assert_equal(default.huuska, chosen.huuska)
    xr.testing.assert_equal(default, sweep.run("squat", inputs | {"bank_height": 14}))
    assert sweep.run("squat", inputs | SLENDER, outputs="stern_squat")["flags"].sel(
        speed=2
    ).values.tolist() == [
        512,
        0,
    ]


def test_the_weights_are_computed_over_the_hulls_axes_alone():
    hulls = {"block_coefficient": [0.6, 0.7], "depth": [13, 14, 15], "speed": [1, 2], "length": [200, 230]}
    plan = check("squat", SHIP | hulls | SLENDER, outputs=["squat"]).evaluator.plan
    spans = plan.spans({name: 1 << axis for axis, name in enumerate(hulls)})
    assert {span for name, span in spans.items() if name.startswith("hull_weight")} == {1}


def test_a_hulls_table_in_any_form_and_unit(tmp_path):
    rows = PARABOLA[::20] * [1, 340, 32]
    expected = squat.slender_squat(**SHIP, hull=rows)
    frame = pd.DataFrame(rows, columns=["x", "area", "breadth"])
    frame[::-1].set_axis(["X", "Area, ft^2", "Breadth, ft"], axis=1).to_csv(
        tmp_path / "hull.csv", index=False
    )
    for hull in (
        rows,
        rows.tolist(),
        frame,
        frame.to_dict("records"),
        frame.to_dict("list"),
        tmp_path / "hull.csv",
    ):
        found = sweep.evaluate("squat", SHIP | SLENDER | {"hull": hull})
        assert (found["bow_squat"], found["stern_squat"]) == approx(expected[1:4:2], rel=1e-12)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lcb": 0.01}, "both or neither"),
        ({"lcb": 1.5, "lcf": -2}, "lcb"),
        ({"lcb": 0.2, "lcf": 0}, "no hull of this form"),
        ({"block_coefficient": [0.8, 1]}, "block_coefficient = 1.*no hull of this form"),
        ({"offset": [0, -40]}, "offset = -40 m.*outside the channel"),
        ({"bank_height": -1}, "bank_height"),
        ({"hull": [[-0.5, 0, 0], [0.1, 1, 1], [0, 1, 1], [0.5, 0, 0]]}, "x = 0.1 and x = 0 are out of order"),
        ({"hull": [[0, 0, 0], [55, 1, 1], [110, 0, 0]]}, "x runs from 0 to 110"),
        ({"hull": [[-0.5, 0, 0], [0, -1, 1], [0.5, 0, 0]]}, "at x = 0,"),
        ({"hull": [[-0.5, 0, 0], [0, 0, 1], [0.5, 0, 0]]}, "no station"),
        ({"hull": [[-0.5, 0], [0, 1], [0.5, 0]]}, "three numbers"),
        ({"hull": []}, "hull"),
        ({"hull": 3}, "hull"),
        ({"hull": {"x": [-0.5, 0, 0.5], "area": [0, 1, 0]}}, "no column 'breadth'"),
        ({"hull": PARABOLA, "lcb": 0, "lcf": 0}, "lcb"),
        ({"hull": PARABOLA, "methods": ["huuska"]}, "Add slender to methods"),
    ],
)
def test_a_hull_or_a_channel_that_cannot_exist_is_refused(changes, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.run("squat", BARGE | SLENDER | changes)


@pytest.mark.parametrize(
    ("name", "low", "high", "status"),
    [("block_coefficient", 0.9, 1, squat.IMPOSSIBLE_HULL), ("offset", 0, 50, squat.DOES_NOT_FIT)],
)
def test_a_sampled_one_gets_a_status(name, low, high, status):
    inputs = BARGE | SLENDER | {"speed": 1, name: {"dist": "uniform", "low": low, "high": high}}
    ds = sweep.sample("squat", inputs, outputs=["squat"], n=64, seed=0, keep=True)
    impossible = ds[name] >= (0.98 if name == "block_coefficient" else 17.9)
    assert 0 < impossible.sum() < 64
    assert (ds.squat.isnull() == impossible).all()
    assert set(
        sweep.run(
            "squat",
            as_cases(BARGE | {"speed": 1})
            | SLENDER
            | {"further": ds[name].values, name: {"formula": "further"}},
        ).status.values
    ) == {0, status}


def test_the_bundled_study_gives_the_draft_that_keeps_the_envelopes_clearance():
    ds = run_study("squat_slender")
    assert not (ds["flags"] & squat.SLENDER).any()
    ship = SHIP | {"speed": ds.speed, "width": 300, "bank_slope": 3}
    assert ds.squat.values == approx(squat.squat(**ship).squat.values)
    deeper = ship | {
        "draft": 10.8 + ds.extra_draft,
        "waterplane_coefficient": 0.82,
        "lcb": -0.015,
        "lcf": -0.055,
    }
    assert (ds.extra_draft + squat.slender(**deeper) / 0.8).values == approx(ds.squat.values, abs=0.002)
    assert (ds.extra_draft > 0).all()


@pytest.mark.parametrize(
    ("model", "inputs"),
    [
        ("squat", SHIP | {"width": 200, "bank_slope": 3, "bank_height": 6, "offset": -80} | SLENDER),
        ("squat", SHIP | {"width": 640, "depth": 11, "speed": 6}),
        ("squat", SHIP | {"width": 40, "depth": 90, "speed": 8}),
        ("squat", SHIP | {"width": 30}),
        ("river_squat", CONVOY | {"depth": 2.6, "pusher_length": 200}),
        ("river_squat", CONVOY | {"depth": 40, "pusher_draft": 3}),
    ],
)
def test_the_drawings_labels_are_clear(model, inputs):
    assert label_faults(drawing(model, inputs).figure) == []
