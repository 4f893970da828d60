"""The bundled salvage studies say what their descriptions claim, and the drawings show the answer."""

import numpy as np
import pytest

import sweep
from kernels.salvage._codes import CHECKS
from tests.studies.bundled import drawing, run_study
from tests.studies.test_salvage import AFLOAT, FLAG, ONE_END, STATUS


def test_trim_grows_with_depth_and_the_low_box_adds_about_0_6_degrees():
    trim = run_study("salvage_trim").trim
    assert (trim.diff("depth") > 0).all()
    real = trim.sel(shape="cylinder", drop=True)
    np.testing.assert_allclose(trim.sel(shape="box_low") - real, 0.6, atol=0.12)


def test_some_layouts_do_not_lift_some_trim_too_far_and_some_work():
    result = run_study("salvage_layout")
    assert (result.status == 0).all()
    assert ((result.trim == 0) == (result.liftoff_margin <= 1)).all()
    for kind in (result.trim == 0, result.trim > 20, (result.trim > 0) & (result.trim < 20)):
        assert kind.mean() > 0.2


def test_the_four_stages():
    result = run_study("salvage_stages")
    assert (result["flags"][:2] == FLAG["no_liftoff"] + FLAG["unstable_in_heel"]).all()
    assert [CHECKS[int(check)] for check in result.governing_check[:7]] == ["heel"] * 4 + [
        "shear",
        "sling",
        "sling",
    ]
    assert (result.trim[1:7].diff("step") > 0).all()
    assert (result.ground_reaction[3:7].diff("step") < 0).all()
    assert result.status.values.tolist() == [0] * 7 + [STATUS["pivot_lifts"]]

    afloat = run_study("salvage_stages_afloat")
    assert (afloat.deck_lift == 0).all()
    assert (afloat.governing_check == CHECKS.index("sling")).all()
    assert (afloat.draft.diff("stern_lift_loss") > 0).all()
    assert afloat.stern_submergence[-1] > 0.999


def test_longer_slings_allow_a_deeper_lift():
    result = run_study("salvage_depth_limit")
    np.testing.assert_allclose(result.trim, 20, atol=1e-3)
    assert (result.depth_limit.diff("deck_sling") > 0).all()


def test_the_depth_matters_most_to_the_trim():
    indices = run_study("salvage_sensitivity", "sensitivity.n=512").ST
    assert indices.sel(output="trim").idxmax("input") == "depth"
    assert indices.sel(output="ground_reaction").idxmax("input") in ("weight", "weight_x")


@pytest.mark.parametrize("rig", ["keel_slings", "point"])
def test_the_drawn_box_is_as_far_under_water_as_the_model_says(rig):
    case = ONE_END | {"shape": "box", "deck_rig": rig, "pivot_x": 2, "pivot_embedment": 1}
    result = sweep.run("salvage", case)
    axes = drawing("salvage", case)
    assert f"Trim {result.trim.item():.1f}°" in axes.get_title()
    outline = axes.patches[3].get_path()  # after the hull and the two pairs alongside
    low, high = outline.get_extents().get_points()
    points = np.stack(np.meshgrid(*np.linspace(low, high, 300).T), axis=-1).reshape(-1, 2)
    wet = points[outline.contains_points(points), 1] < 0
    assert wet.mean() == pytest.approx(result.deck_submergence.item(), abs=0.005)


@pytest.mark.parametrize(
    ("model", "case", "title"),
    [
        ("salvage_afloat", AFLOAT, "draft of 7.67 m and a trim of 0.25°"),
        ("salvage_afloat", AFLOAT | {"weight": "2000 tf"}, "too little lift"),
        ("salvage", ONE_END | {"depth": 200}, "no equilibrium"),
        ("salvage", ONE_END | {"deck_count": 0, "hull_length": 70, "hull_height": 7}, "no liftoff"),
    ],
)
def test_a_drawing_states_the_answer_or_why_there_is_none(model, case, title):
    assert title in drawing(model, case).get_title()
