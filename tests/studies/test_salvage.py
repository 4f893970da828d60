"""The salvage models through the engine: check values, the direct calls, refusals and limits."""

import numpy as np
import pytest
import xarray as xr

import sweep
from benchmarks.peers import salvage as peer
from kernels import salvage
from studies.salvage.model import SALVAGE, SALVAGE_AFLOAT
from tests.kernels import salvage_reference as reference
from tests.kernels.salvage_reference import ON_A_POINT, ON_KEEL_SLINGS, TONNE, alongside

CODES = (*SALVAGE.statuses, *SALVAGE_AFLOAT.statuses)
STATUS = {"ok": 0} | {code.name: code.value for code in CODES}
FLAG = {code.name: code.value for code in SALVAGE.flags}


def records(**groups):
    return [
        {"name": name} | {key.replace("number", "count"): value for key, value in group._asdict().items()}
        for name, group in groups.items()
    ]


def lifted_by(deck):
    return WRECK | {"depth": 20, "pontoons": records(middle=alongside(46), bow=alongside(61), deck=deck)}


WRECK = {"weight": 1300 * TONNE, "weight_x": 36, "weight_z": 4}
ONE_END = lifted_by(ON_KEEL_SLINGS)
AFLOAT = WRECK | {"pontoons": records(**{f"at{x}": alongside(x, 6.0) for x in (12, 27, 46, 61)})}


@pytest.mark.parametrize(
    ("deck", "depth", "box", "cylinder"),
    [
        (ON_KEEL_SLINGS, 14, (3.2186, 427.18), (3.2098, 427.07)),
        (ON_KEEL_SLINGS, 20, (9.6737, 429.46), (9.6893, 429.32)),
        (ON_KEEL_SLINGS, 30, (21.0159, 435.72), (21.0758, 435.92)),
        (ON_A_POINT, 14, (3.2361, 428.50), (3.2256, 428.49)),
        (ON_A_POINT, 26, (16.5356, 439.21), (16.5245, 439.20)),
    ],
)
def test_check_values(deck, depth, box, cylinder):
    result = sweep.run("salvage", lifted_by(deck) | {"depth": depth, "shape": ["box", "cylinder"]})
    trims, reactions = zip(box, cylinder, strict=True)
    assert result.trim.values == pytest.approx(trims, abs=5e-5)
    assert result.ground_reaction.values / TONNE == pytest.approx(reactions, abs=5e-3)
    np.testing.assert_allclose(result.middle_lift + result.bow_lift + result.deck_lift, result.lift)
    assert (result["flags"] == (FLAG["trim_over_limit"] if depth == 30 else 0)).all()


def test_check_values_afloat():
    result = sweep.run("salvage_afloat", AFLOAT | {"shape": ["box", "cylinder"]})
    assert result.draft.values == pytest.approx([7.56982, 7.67102], abs=5e-6)
    assert result.trim.values == pytest.approx([0.19651, 0.24562], abs=5e-6)


def test_pontoons_near_the_pivot_lift_the_other_end():
    def on(places, **more):
        groups = records(**{f"at{x}": alongside(x, lift_loss=0.0) for x in places})
        return sweep.evaluate("salvage", WRECK | {"depth": 30, "pontoons": groups} | more)

    hull = {"hull_length": 70, "hull_height": 7}
    assert on([9, 24, 39], **hull)["status"] == "other_end_lifts"
    assert on([9, 24, 39], **hull)["liftoff_margin"] < 1
    assert on([9, 24, 39])["flags"] == ["no_liftoff", "other_end_may_lift"]
    assert on([61, 46, 31], weight_x=34, **hull)["trim"] == pytest.approx(26.1, abs=0.05)


def test_a_raised_end_stays_up_on_pontoons_that_could_not_start_it():
    case = ONE_END | {"depth": 30, "deck_lift_loss": [164 * TONNE, 170 * TONNE], "end_raised": [True, False]}
    trim = sweep.run("salvage", case).trim.transpose("end_raised", ...)
    np.testing.assert_allclose(trim, [[16.7307, 0], [0, 0]], atol=5e-5)


def test_too_little_lift_keeps_the_shortfall():
    result = sweep.run("salvage_afloat", AFLOAT | {"weight": [1300 * TONNE, 1600 * TONNE]})
    full = 8 * (1025 * 9.81 * reference.whole_volume(ON_A_POINT) - 60 * TONNE)
    np.testing.assert_allclose(result.lift_shortfall, [0, 1600 * TONNE - full])
    assert result.status.values.tolist() == [0, STATUS["too_little_lift"]]


def test_the_box_is_within_1_percent_and_seated_low_it_gives_the_papers_excess():
    grid = {"shape": ["cylinder", "box", "box_low"], "depth": np.linspace(14, 30, 65)}
    real, box, low = sweep.run("salvage", ONE_END | grid).trim.transpose("shape", "depth").values
    assert abs(box / real - 1).max() < 0.01
    excess = (low / real - 1)[(real > 7) & (real < 14)]
    assert (excess.min(), excess.max()) == pytest.approx((0.04, 0.08), abs=0.005)


def test_the_liftoff_margin_is_the_ratio_of_the_level_moments_and_suction_resists_only_the_start():
    result = sweep.run("salvage", ONE_END | {"breakout": [0, 0.2, 0.5]})
    full = 1025 * 9.81 * reference.whole_volume(ON_A_POINT) - 50 * TONNE
    moment = 2 * ((full - 10 * TONNE) * (46 + 61) + full * 54)
    np.testing.assert_allclose(result.liftoff_margin, moment / (1300 * TONNE * 36 * (1 + result.breakout)))
    assert result.trim.values.tolist() == [result.trim[0], result.trim[0], 0]
    assert result["flags"].values.tolist() == [0, 0, FLAG["no_liftoff"]]


@pytest.mark.parametrize("floating", [False, True])
def test_a_sweep_of_every_field_gives_what_the_direct_call_gives_case_by_case(floating):
    random, cases = np.random.default_rng(7), []
    while len(cases) < 200:
        wreck, groups, shape, bottom = reference.random_case(random, floating)
        if len(groups) == 3:
            tables = [(), [(8, 2e4), (25, 9e4)], ()]
            groups = [group._replace(trim_loss=table) for group, table in zip(groups, tables, strict=True)]
            cases.append((wreck._replace(free_surface=random.uniform(0, 50)), groups, shape, bottom))
    rows = [
        {name: value for name, value in wreck._asdict().items() if not name.startswith("hull")}
        | ({} if floating else bottom._asdict())
        | {"shape": shape}
        | {
            f"{record['name']}_{field}": value
            for record in records(a=groups[0], b=groups[1], c=groups[2])
            for field, value in record.items()
            if field not in ("name", "trim_loss")
        }
        for wreck, groups, shape, bottom in cases
    ]
    inputs = {name: xr.DataArray([row[name] for row in rows], dims="case") for name in rows[0]}
    inputs["pontoons"] = records(**dict(zip("abc", cases[0][1], strict=True)))
    result = sweep.run("salvage_afloat" if floating else "salvage", inputs)

    tables = [salvage.pontoon_table(groups, shape) for _, groups, shape, _ in cases]
    direct = [
        salvage.afloat(wreck, table) if floating else salvage.raise_end(wreck, table, bottom)
        for (wreck, _, _, bottom), table in zip(cases, tables, strict=True)
    ]
    for name in direct[0]._fields:
        field = name.removeprefix("group_")
        found = result[name] if field == name else np.transpose([result[f"{n}_{field}"] for n in "abc"])
        np.testing.assert_allclose(found, [getattr(each, name) for each in direct], rtol=1e-6, atol=1e-7)
    assert (result.status == 0).mean() > 0.5
    assert len(np.unique(result.status)) >= 3


def test_a_case_does_not_depend_on_its_neighbours():
    depths = np.random.default_rng(0).uniform(5, 60, 333)
    grid = {"shape": ["box", "cylinder"], "weight_x": [20, 36]}
    mixed, ordered = (sweep.run("salvage", ONE_END | grid | {"depth": d}) for d in (depths, np.sort(depths)))
    xr.testing.assert_equal(mixed.sortby("depth"), ordered)


def test_mirroring_a_floating_wreck_mirrors_its_trim():
    case = AFLOAT | {"weight_x": [33, 36, 38]}
    mirror = {f"at{x}_x": -x for x in (12, 27, 46, 61)} | {"weight_x": [-33, -36, -38]}
    result, mirrored = sweep.run("salvage_afloat", case), sweep.run("salvage_afloat", case | mirror)
    assert result.trim[0] > 0 > result.trim[-1]
    np.testing.assert_allclose(mirrored.trim, -result.trim, atol=1e-7)
    np.testing.assert_allclose(mirrored.draft, result.draft, atol=1e-7)


def test_the_metacentric_height_is_kb_plus_bm_less_kg_and_the_free_surface():
    pair = alongside(0.0, 6.0, cone_length=0.0, weight=0.0, lift_loss=0.0)
    volume, water = 200 * TONNE / (1025 * 9.81), 1025 * 9.81
    case = {"weight": water * volume, "weight_x": 0, "weight_z": 4, "shape": "box"}
    result = sweep.run(
        "salvage_afloat", case | {"pontoons": records(pair=pair), "free_surface": [0, 500, 5000]}
    )
    centre_of_buoyancy = 6 - 5 * np.pi / 8 + volume / (10 * 13.5) / 2
    expected = centre_of_buoyancy + (10 * 13.5**3 / 12 - np.array([0, 500])) / volume - 4
    np.testing.assert_allclose(result.metacentric_height[:2], expected, rtol=1e-5)
    assert result.status[2] == STATUS["no_stable_equilibrium"]


@pytest.mark.parametrize(
    ("model", "changes", "status", "flag"),
    [
        ("salvage", {"depth": 200}, "no_equilibrium", None),
        ("salvage", {"weight": "900 tf"}, "ok", "pivot_lifts_on_the_way"),
        ("salvage", {"weight": "900 tf", "weight_x": 58}, "pivot_lifts", None),
        ("salvage", {"weight": "2500 tf"}, "ok", "no_liftoff"),
        ("salvage", {"hull_length": 70, "hull_height": 7}, "ok", None),
        ("salvage", {"hull_length": 70, "hull_height": 9}, "ok", "hull_breaks_surface"),
        ("salvage_afloat", {"weight": "1600 tf"}, "too_little_lift", None),
        ("salvage_afloat", {"hull_length": 70, "hull_height": 7}, "ok", None),
        ("salvage_afloat", {"hull_length": 70, "hull_height": 7.5}, "ok", "hull_breaks_surface"),
    ],
)
def test_statuses_and_flags(model, changes, status, flag):
    result = sweep.run(model, (ONE_END if model == "salvage" else AFLOAT) | changes)
    assert (result.status, result["flags"]) == (STATUS[status], FLAG.get(flag, 0))
    assert np.isfinite(result.trim) == (status == "ok")


@pytest.mark.parametrize(
    "table", [[[5, "10 tf"], [8, "20 tf"]], "5: 10 tf; 8: 20 tf", {5: "10 tf", 8: "20 tf"}]
)
def test_a_table_of_losses_is_interpolated_and_flagged_past_its_end(table):
    pontoons = records(middle=alongside(46, trim_loss=table), bow=alongside(61), deck=ON_KEEL_SLINGS)
    result = sweep.run("salvage", ONE_END | {"pontoons": pontoons, "depth": [14, 17, 20]})
    loss = np.interp(result.trim, [0, 5, 8], [0, 10, 20]) * 9806.65
    np.testing.assert_allclose(result.middle_lift, result.bow_lift - 2 * loss)
    assert result["flags"].values.tolist() == [0, 0, FLAG["beyond_loss_table"]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"deck_cone_length": 7}, "deck_cone_length"),
        ({"bow_end_diameter": [3, 6]}, "bow_end_diameter"),
        ({"bow_count": 1.5}, "bow_count"),
        (lifted_by(ON_KEEL_SLINGS._replace(rig="chains")), "deck_rig.*chains"),
        (lifted_by(ON_KEEL_SLINGS._replace(trim_loss=[[9, 1], [5, 2]])), "trim_loss.*rising"),
        (lifted_by(ON_KEEL_SLINGS._replace(trim_loss="9 tf")), "trim_loss.*not a table"),
        ({"pontoons": records(twin=ON_A_POINT) * 2}, "twin"),
        ({"pontoons": records(pivot=ON_A_POINT)}, "pivot"),
        ({"pontoons": []}, "pontoons"),
        ({"pivot_x": 40}, "weight_x"),
        ({"hull_length": 70}, "hull_height"),
    ],
)
def test_impossible_input_is_refused_by_name(changes, words):
    with pytest.raises(sweep.InputError, match=words):
        sweep.run("salvage", ONE_END | changes)


def test_a_sampled_pontoon_that_is_impossible_gets_a_status():
    cones = {"deck_cone_length": {"dist": "uniform", "low": 6, "high": 7.5}}
    result = sweep.sample("salvage", ONE_END | cones, n=64)
    assert ((result.status == STATUS["impossible_pontoon"]) == (result.deck_cone_length > 6.75)).all()


def test_the_depth_limit_agrees_with_a_brute_force_scan():
    case = ONE_END | {"deck_sling": [8, 12, 15]}
    found = sweep.limit("salvage", case, vary="depth", between=(20, 60), until="trim > 20")
    scan = sweep.run("salvage", case | {"depth": np.linspace(20, 60, 4001)}, outputs=["trim"])
    np.testing.assert_allclose(found.depth_limit, (scan.trim > 20).idxmax("depth") - 0.005, atol=0.00501)


def test_the_benchmarks_peers_do_the_same_work():
    cases = peer.inputs(500)
    inputs = {
        name: xr.DataArray(v, dims="case") if isinstance(v, np.ndarray) else v for name, v in cases.items()
    }
    result = sweep.run("salvage", inputs, outputs=["trim"])
    for expected in (peer.trim_find_root(cases), peer.trim_brentq(cases)):
        np.testing.assert_allclose(result.trim, expected, atol=2 * np.degrees(peer.TOLERANCE))
