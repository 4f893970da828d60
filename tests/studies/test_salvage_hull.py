"""The salvage models with a hull: check values, every analysis, refusals and drawings."""

import numpy as np
import pandas as pd
import pytest

import sweep
from benchmarks.peers import wreck_hull as peer
from kernels import salvage
from kernels.salvage._codes import CHECKS
from tests.kernels.salvage_reference import ON_KEEL_SLINGS, TONNE, alongside
from tests.labels import label_faults
from tests.studies.bundled import as_cases, drawing
from tests.studies.test_salvage import FLAG, ONE_END, STATUS, WRECK, records

BOX = WRECK | {"hull_length": 70, "hull_beam": 12, "hull_height": 7}
HOLD = {"name": "hold", "aft": 50, "fore": 62, "state": "blown", "opening_x": 56, "opening_z": 3}


def pairs(z, **places):
    sides = records(**{name: alongside(x, z) for name, x in places.items()})
    return [record | {"y": 8.5, "sling_angle": 34} for record in sides]


def afloat(z, **more):
    return BOX | {"pontoons": pairs(z, stern=12, quarter=27, middle=46, bow=61)} | more


def sealed(aft, fore, fill):
    return [{"name": "hold", "aft": aft, "fore": fore, "state": "sealed", "fill": fill}]


BLOWN = BOX | {"depth": 20, "pontoons": pairs(3, middle=46, bow=61), "compartments": [HOLD]}
THREE_PAIRS = BOX | {"depth": 20, "pontoons": BLOWN["pontoons"] + records(deck=ON_KEEL_SLINGS)}


def assert_as_printed(found, names, printed):
    """Each value rounds to its printed figure. Forces are printed in tonnes."""
    for name, figure in zip(names.split(), printed.split(), strict=True):
        unit = 1 if name in ("trim", "draft", "gm_transverse") else TONNE
        assert f"{found[name] / unit:.{len(figure.partition('.')[2])}f}" == figure, name


@pytest.mark.parametrize(
    ("case", "printed"),
    [
        (THREE_PAIRS | {"permeability": 1}, "9.6893 429.32 -2.219 423.2 4946 800 118.43 1300.0"),
        (THREE_PAIRS, "9.6893 429.32 -1.801 423.2 4946 800 118.43 1601"),
        (BLOWN, "15.5539 413.83 3.637 400.1 4314 1197 103.55 1601"),
        (BLOWN | {"hull_block": 0.75}, "15.4344 416.25 3.778 435.3 5728 641 106.28 1526"),
    ],
)
def test_check_values_on_the_bottom(case, printed):
    found = sweep.evaluate("salvage", case)
    names = "trim ground_reaction gm_transverse shear sagging hogging bow_sling_load weight_in_air"
    assert_as_printed(found, names, printed)
    assert found["ground_reaction"] == pytest.approx(case["weight"] - found["lift"] - found["hull_lift"])
    assert ("unstable_in_heel" in found["flags"]) == (found["gm_transverse"] < 0)
    assert "hull_breaks_surface" not in found["flags"]


@pytest.mark.parametrize(
    ("case", "printed"),
    [
        (afloat(6), "0.2456 7.6710 20.400 207.0 1293 95.20"),
        (afloat(6, compartments=sealed(28, 44, 0.5)), "0.1134 6.5043 25.384 292.2 3892 56.86"),
        (afloat(3, permeability=1), "0.2521 4.6753 22.126 207.0 1293 95.13"),
        (afloat(3), "0.3124 4.9606 15.655 222.3 1391 102.12"),
        (afloat(3, compartments=sealed(0, 70, 1)), "0.1733 6.7911 4.991 240.5 1509 118.43"),
    ],
)
def test_check_values_afloat(case, printed):
    found = sweep.evaluate("salvage_afloat", case)
    assert_as_printed(found, "trim draft gm_transverse shear hogging bow_sling_load", printed)
    assert found["flags"] == []


def test_a_hull_needs_no_pontoons_and_may_rest_on_a_rock_under_its_weight():
    barge = {"weight": 1224 * 1025 * 9.81, "weight_x": 30, "weight_z": 3, "compartments": sealed(0, 60, 0)}
    barge |= {"hull_length": 60, "hull_beam": 12, "hull_height": 6}
    assert sweep.evaluate("salvage_afloat", barge)["gm_transverse"] == pytest.approx(4)
    found = sweep.evaluate("salvage", barge | {"pivot_x": 30, "depth": 1.5})
    assert (found["status"], found["hogging"]) == ("ok", pytest.approx(27.149175e6))
    sunk = sweep.evaluate("salvage_afloat", barge | {"hold_fill": 0.9})
    assert sunk["status"] == "too_little_lift"
    assert sunk["lift_shortfall"] == pytest.approx((1224 - 0.1 * 0.95 * 4320) * 1025 * 9.81)
    assert sunk["weight_in_air"] == pytest.approx(1440 * 1025 * 9.81)


def test_a_sweep_gives_what_the_direct_call_gives():
    grid = {"hold_state": ["open", "blown", "sealed"], "hull_block": [0.6, 1], "depth": [8, 20]}
    engine = [{"name": "engine", "aft": 4, "fore": 16, "weight": 200 * TONNE}]
    case = BLOWN | {"hold_fill": 0.4, "weights": engine, "bow_sling_spacing": 4, "pivot_x": 2}
    result = sweep.run("salvage", case | grid).stack(point=list(grid))
    pontoons = salvage.pontoon_table([alongside(46), alongside(61)])
    for point, (state, block, depth) in enumerate(result.point.values):
        hull = salvage.hull_table(
            salvage.Particulars(70, 12, 7, block),
            [salvage.Compartment(50, 62, state, opening_x=56, opening_z=3, fill=0.4)],
            [salvage.Weight(4, 16, 200 * TONNE)],
            [salvage.Slings(8.5, angle=34), salvage.Slings(8.5, 4, 34)],
        )
        rest = salvage.raise_hull(
            salvage.Wreck(1300 * TONNE, 36, 4, 2), pontoons, hull, salvage.Bottom(depth)
        )
        expected = rest._asdict() | {"bow_sling_load": rest.group_sling_load[1]}
        for name in expected.keys() & result.keys():
            assert result[name].values[point] == pytest.approx(expected[name], rel=1e-8, abs=1e-3), name


@pytest.mark.parametrize(
    ("limits", "check", "share", "flag"),
    [
        ({}, "trim", 15.5539 / 20, None),
        ({"required_gm": 3}, "heel", 3 / 3.637, None),
        ({"required_gm": 4}, "heel", 2 - 3.637 / 4, None),
        ({"allowable_shear": 410 * TONNE}, "shear", 400.1 / 410, None),
        ({"allowable_sagging": 4000 * TONNE}, "sagging", 4314 / 4000, "hull_overloaded"),
        ({"allowable_hogging": 1000 * TONNE, "allowable_shear": 1e9}, "hogging", 1.197, "hull_overloaded"),
        ({"bow_allowable_sling_load": 100 * TONNE}, "sling", 1.0355, "sling_overloaded"),
    ],
)
def test_the_check_that_uses_most_of_its_limit_governs(limits, check, share, flag):
    found = sweep.evaluate("salvage", BLOWN | limits)
    assert (CHECKS[int(found["governing_check"])], found["utilisation"]) == (
        check,
        pytest.approx(share, rel=2e-4),
    )
    assert [each for each in found["flags"] if "overloaded" in each] == ([flag] if flag else [])


def test_instability_is_flagged_whichever_outputs_are_asked_for():
    assert sweep.evaluate("salvage", THREE_PAIRS, outputs=["trim"])["flags"] == ["unstable_in_heel"]


def test_a_doubtful_weight_and_a_stray_opening_are_flagged():
    result = sweep.run(
        "salvage", BLOWN | {"weight_x": [36, 22], "hold_opening_x": [56, 65]}, outputs=["shear"]
    )
    np.testing.assert_array_equal(result["flags"] & FLAG["negative_weight"] > 0, [[0, 0], [1, 1]])
    np.testing.assert_array_equal(result["flags"] & FLAG["stray_opening"] > 0, [[0, 1], [0, 1]])


def test_a_hull_may_come_from_the_cases_or_from_a_search():
    without_beam = {name: value for name, value in BLOWN.items() if name != "hull_beam"}
    cases = pd.DataFrame({"name": ["box", "narrow"], "hull_beam": [12, 10]})
    result = sweep.run("salvage", without_beam, cases=cases, derived={"spare": "gm_transverse - 1"})
    assert result.spare[0] == pytest.approx(2.637, abs=5e-4)
    found = sweep.limit("salvage", without_beam, vary="hull_beam", between=(8, 14), until="trim > 15.5539")
    assert found.hull_beam_limit.item() == pytest.approx(12, abs=1e-3)


def test_a_sampled_hull_that_cannot_exist_gets_a_status():
    case = BLOWN | {"compartments": [HOLD, {"name": "peak", "aft": 63, "fore": 70, "state": "open"}]}
    case |= {"hold_fore": {"dist": "uniform", "low": 60, "high": 65}, "hull_waterplane": 0.8}
    result = sweep.sample(
        "salvage", case | {"hull_block": {"dist": "uniform", "low": 0.7, "high": 0.85}}, n=64
    )
    impossible = (result.hold_fore > 63) | (result.hull_block > 0.8)
    np.testing.assert_array_equal(result.status, impossible * STATUS["impossible_hull"])
    np.testing.assert_array_equal(result.gm_transverse.isnull(), impossible)


BOX_OFFSETS = {"stations": [0, 70], "waterlines": [0, 7], "half_breadths": [[6, 6], [6, 6]]}
BY_OFFSETS = BLOWN | {"hull_beam": None, "offsets": BOX_OFFSETS}


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (
            BLOWN | {"compartments": [HOLD, *({**HOLD, "name": "tank", "aft": 61, "fore": 66},)]},
            "hold and tank overlap",
        ),
        (BLOWN | {"hold_fore": [62, 45]}, "hold_aft less than hold_fore"),
        (BLOWN | {"hold_fore": 75}, "hold_fore = 75 m.*outside the hull"),
        (BY_OFFSETS | {"hold_top": 9}, "outside the hull, which runs from 0 to 7 m"),
        (BLOWN | {"hold_state": "sealed"}, "needs its fill"),
        (BLOWN | {"compartments": sealed(0, 9, 0), "hold_state": "blown"}, "needs opening_x"),
        (BLOWN | {"weights": [{"aft": -5, "fore": 9, "weight": 1}]}, "outside the hull"),
        (BLOWN | {"hull_block": 0.8, "hull_waterplane": 0.7}, "hull_waterplane at least hull_block"),
        (BLOWN | {"hull_draft": 8}, "hull_draft at most hull_height"),
        (BLOWN | {"hull_length": None, "hull_height": None}, "needs both hull_length and hull_height"),
        (BLOWN | {"hull_beam": None}, "compartments needs a hull"),
        (ONE_END | {"allowable_shear": 1e6}, "allowable_shear needs a hull"),
        (BY_OFFSETS | {"hull_block": 0.8}, "offsets and hull_block"),
        (BY_OFFSETS | {"hull_length": 80}, "Leave hull_length out"),
    ],
)
def test_a_hull_that_cannot_exist_is_refused_with_the_cause(case, words):
    with pytest.raises(sweep.InputError, match=words):
        sweep.run("salvage", case)


def test_the_benchmarks_peers_do_the_same_work():
    cases = peer.inputs(30)
    swept = {name: cases[name] for name in peer.CASE}
    result = sweep.run("salvage", cases | as_cases(swept), outputs=peer.OUTPUTS)
    for expected in (peer.by_brentq(cases), peer.by_find_root(cases)):
        for name in peer.OUTPUTS:
            np.testing.assert_allclose(result[name], expected[name], atol=1e-4 * abs(expected[name]).max())


def test_the_drawing_has_the_water_at_the_opening_and_the_peaks_on_its_curves():
    axes = drawing("salvage", BY_OFFSETS)
    assert "GM in heel 3.64 m; trim governs, at 78% of its limit" in axes.get_title()
    water = next(patch for patch in axes.patches if patch.get_gid() == "hold").get_xy()
    trim = np.radians(15.5539)
    assert water[:, 1].max() == pytest.approx(56 * np.sin(trim) + 3 * np.cos(trim) - 20, abs=1e-3)
    shear, bending = (panel.lines[0].get_ydata() * 9806.65 / TONNE for panel in axes.figure.axes[1:])
    assert (abs(shear).max(), bending.max(), bending.min()) == pytest.approx((400.1, 4314, -1197), rel=2e-4)


@pytest.mark.parametrize(
    ("model", "case"),
    [
        ("salvage", BLOWN | {"allowable_sagging": 1e7, "bow_allowable_sling_load": 1e5, "trim_limit": 5}),
        ("salvage", BLOWN | {"depth": 300}),
        ("salvage", BLOWN | {"weight": "3000 tf"}),
        ("salvage_afloat", afloat(3, compartments=sealed(28, 44, 0.5))),
        ("salvage_afloat", afloat(3, weight="3000 tf")),
        ("salvage", ONE_END),
        (
            "salvage",
            ONE_END
            | {"pontoons": pairs(3, **{f"a pair with a very long name {x}": x for x in range(50, 64)})},
        ),
    ],
)
def test_no_label_of_a_drawing_is_cut_off_or_covered(model, case):
    assert label_faults(drawing(model, case).figure) == []
