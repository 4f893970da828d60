"""The models `berth` and `berth_tank`, through the engine."""

import numpy as np
import pytest
from pytest import approx

import sweep
from benchmarks.peers import berth as peer
from kernels import berth as kernels
from tests.kernels.berth_polygons import each, moments, random_berths
from tests.kernels.test_berth import FIGURES, TANK
from tests.labels import label_faults
from tests.studies.bundled import as_cases, assert_same, drawing, run_study


def test_posypanov_and_chuprakov_berth():
    for ds in (sweep.run("berth", {}), run_study("berth_paper").sel(width=1)):
        assert ds.status == ds["flags"] == 0
        for name, printed, within, exact in FIGURES:
            assert float(ds[name]) == approx(printed, abs=within), name
            assert float(ds[name]) == approx(exact, abs=5e-6), name
        assert ds.hull_mass * 9.81 == approx(5410.55, abs=0.005)
        assert (ds.gm_longitudinal_fluid, ds.gm_transverse_fluid) == approx((1.34641, 0.02455), abs=5e-6)


def test_full_size_berth():
    ds = sweep.run("berth", {"height": 2.5, "width": 6})
    values = (ds.wall, ds.draft, ds.gm_transverse, ds.gm_transverse_fluid)
    assert values == approx((0.40298, 1.64031, 3.18598, 2.59966), abs=5e-6)


def test_the_tank_profile_and_its_two_fits():
    ds = run_study("berth_tank_profile")
    for level, expected in TANK:
        at = ds.sel(level=level)
        values = (at.left_wall, at.right_wall, at.draft, at.gm_transverse, at.gm_transverse_fluid)
        assert values == approx(expected, abs=5e-5)
    below = ds.level < kernels.berth().level_junction
    assert (ds.left_wall_fit.notnull() == below).all()
    assert (ds.right_wall_fit.isnull() == below).all()
    assert abs(ds.left_wall_fit - ds.left_wall)[5:].max() < 0.02
    assert abs(ds.right_wall_fit / ds.right_wall - 1).max() < 0.015
    assert ds.left_fit_quadratic.values == approx(0.292, abs=0.002)


def test_both_models_give_what_the_direct_calls_give():
    cases = random_berths(1000, seed=1)
    ds = sweep.run("berth", as_cases(cases))
    assert set(ds.status.values) == {kernels.OK, kernels.SINKS, kernels.CANNOT_BE_LEVELLED}
    assert_same(ds, [kernels.berth(**case) for case in each(cases)])
    unwidened = {name: values for name, values in cases.items() if name != "width"}
    assert_same(ds, [kernels.berth_fits(**case) for case in each(unwidened)])

    cases["level"] = cases["height"] * np.linspace(0, 1, 1000)
    ds = sweep.run("berth_tank", as_cases(cases))
    assert len(set(ds.status.values)) == 6
    assert_same(ds, [kernels.berth_tank(**case) for case in each(cases)])


def test_the_peers_agree():
    cases = peer.make_inputs(300)
    ours = sweep.run("berth", as_cases(cases), outputs="wall").wall.values
    assert ours.min() < 0 < ours.max()
    for other in (peer.wall_by_find_root, peer.wall_by_brentq):
        assert other(cases) == approx(ours, abs=2 * peer.TOLERANCE * cases["height"])


def test_the_fitted_hull_density():
    ds = sweep.run("berth", {"height": [2.5, 12], "width": 12, "hull_density_fit": True})
    volume = ds.hull_volume.values / 1000
    assert (ds.hull_mass / ds.hull_volume).values == approx(
        1000 * (0.021 * volume**2 - 0.115 * volume + 0.293)
    )
    flags = sweep.evaluate("berth", {"height": 12, "width": 12, "hull_density_fit": True})["flags"]
    assert "beyond_fit" in flags


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"bow_ratio": 1.2}, "bow_ratio"),
        ({"bottom_angle": 90}, "bottom_angle"),
        ({"stern_angle": -5}, "stern_angle"),
        ({"fill_ratio": 95}, "fill_ratio"),
        ({"level": -0.1}, "level"),
        ({"hull_density_fit": "perhaps"}, "true or false"),
        ({"hull_density_fit": True, "hull_density": 250}, "only one of the two"),
    ],
)
def test_impossible_inputs_are_refused_by_name(inputs, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.run("berth_tank", {"level": 0.1} | inputs)


def test_the_design_space_holds_stable_and_unstable_berths():
    ds = run_study("berth_design_space")
    assert not ds.status.any()
    assert ds.least_gm.min() < 0 < ds.least_gm.max()
    assert (ds.least_gm.diff("width") >= 0).all()


def test_the_angles_move_the_wall_and_the_weight_the_draft():
    leaders = run_study("berth_sensitivity").ST.idxmax("input").values.tolist()
    assert leaders == ["stern_angle", "hull_density", "hull_density"]


@pytest.mark.parametrize("inputs", [{}, {"stern_angle": 30, "bottom_angle": 30}], ids=["paper", "wall aft"])
def test_the_drawn_tanks_hold_the_water(inputs):
    def water(outline):
        return 0.95 * abs(moments([tuple(point) for point in outline])[0])

    axes, berth = drawing("berth", inputs), sweep.evaluate("berth", inputs)
    (levelling,) = (patch for patch in axes.patches if "levelling" in str(patch.get_label()))
    assert water(levelling.get_xy()) * 1000 == approx(berth["ballast_mass"])
    assert water(axes.collections[0].get_paths()[0].vertices) == approx(berth["tank_volume"], rel=1e-3)
    filled = drawing("berth_tank", inputs | {"level": 0.3}).collections[1].get_paths()[0].vertices
    assert water(filled) == approx(sweep.evaluate("berth_tank", inputs | {"level": 0.3})["volume"], rel=1e-3)


def test_drawings_without_an_answer_say_why():
    assert "sinks" in drawing("berth", {"hull_density": 1100}).get_title()
    assert "beyond awash" in drawing("berth_tank", {"level": 0.9}).get_title()


@pytest.mark.parametrize(
    ("model", "inputs"),
    [
        ("berth", {"hull_density": 900}),
        ("berth", {"bottom_angle": 3, "hull_density_fit": True}),
        ("berth", {"bottom_angle": 45, "height": 8}),
        ("berth_tank", {"level": 0.6}),
        ("berth_tank", {"level": 5}),
    ],
)
def test_the_drawings_labels_are_clear(model, inputs):
    assert label_faults(drawing(model, inputs).figure) == []


def test_a_drawing_tells_an_unstable_berth_from_one_at_the_limit():
    assert "(unstable) in heel" in drawing("berth", {"width": 0.5}).get_title()
    search = {"vary": "width", "between": (2, 0.1), "until": "gm_transverse_fluid < 0"}
    axes = drawing("berth", {"width": float(sweep.limit("berth", {}, **search).width_limit)})
    assert "0.000 m (at the limit) in heel" in axes.get_title()
    assert label_faults(axes.figure) == []
