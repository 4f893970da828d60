"""Formula inputs, derived outputs and conditions, in every analysis."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep import Code, Input, InputError, Model, Output, Step
from sweep._analyses.point import evaluate_case
from sweep._cli.main import main


def _room(depth, draft, speed):
    clearance = depth - draft - 0.05 * speed * speed
    status = 1.0 if depth <= draft else 2.0 if speed > 9 else 0.0
    return clearance, status, 1.0 if clearance < 0 else 0.0


def _verdict(clearance, depth):
    return 1.0 if clearance > 0.5 else 0.0, clearance / depth if depth < 14 else math.nan


def _static(depth, draft):
    return depth - draft


def _hull(depth):
    return 2 * depth, 3.0


CANAL = Model(
    "canal",
    inputs=[
        Input("depth", "m", above=0),
        Input("draft", "m", default=10),
        Input("speed", "m/s", default=2),
        Input("width", "m", default=(_HULL := Step(_hull, ["width", "tugs"]))),
        Input("tugs", default=_HULL, integer=True),
        Input("laden", default=False, boolean=True),
        Input("bank", default="wall", choices=["wall", "slope"]),
    ],
    outputs=[
        Output("clearance", "m"),
        Output("static", "m", survives=["aground"]),
        Output("safe", otherwise=0),
        Output("spare", optional=True),
    ],
    steps=[
        Step(_room, ["clearance", "status", "flags"]),
        Step(_verdict, ["safe", "spare"]),
        Step(_static, "static"),
    ],
    statuses=[Code(1, "aground", "she is aground"), Code(2, "too_fast", "she is too fast")],
    flags=[Code(1, "touches", "the clearance is negative")],
)
SUM = {"formula": "charted + tide - siltation"}
# Aground, touching, tight, clear, and clear without the optional output; then each again too fast.
EVERY_KIND = {"speed": [2, 10], "depth": [9, 10.1, 10.5, 12, 15]}


def test_a_formula_input_is_the_same_as_its_values(tmp_path):
    charted = xr.DataArray([36.0, 40, np.nan], dims="section", attrs={"units": "ft"}, name="charted")
    charted.to_netcdf(tmp_path / "survey.nc")
    tide = {"start": "-1 m", "stop": "200 cm", "num": 4}
    values = {"charted": {"file": tmp_path / "survey.nc"}, "tide": tide, "siltation": 0.2}
    found = sweep.run(CANAL, {"depth": SUM, **values})
    depth = (charted * 0.3048 + xr.DataArray([-1.0, 0, 1, 2], dims="tide") - 0.2).drop_attrs()
    expected = sweep.run(CANAL, {"depth": depth})
    for name in expected.data_vars:
        np.testing.assert_allclose(found[name], expected[name], rtol=1e-13)
    assert found.status[2, 0] == 32 and "depth" not in found.variables
    record = json.loads(found.attrs["inputs"])
    assert record["depth"]["formula"] == SUM["formula"] and record["siltation"]["units"] == "m"


def test_the_unit_of_a_bare_value_follows_from_its_use():
    inputs = {
        "depth": {"formula": "mean + swing * sin(phase) - rate * age"},
        "draft": {"formula": "share * design"},
        "mean": {"formula": "12 + extra"},
        "extra": [1],
        "swing": "2 m",
        "phase": [30],
        "rate": [1e-4],
        "age": "1 h",
        "share": [0.5],
        "design": [8],
        "price": [3],
        "required": [1],
    }
    found = sweep.run(CANAL, inputs, derived={"cost": "price * static", "lack": "required - static"})
    assert found.static.item() == pytest.approx(13 + 1 - 0.36 - 4)
    units = {
        name: found[name].attrs["units"] for name in ("extra", "phase", "rate", "share", "price", "required")
    }
    assert units == {
        "extra": "m",
        "phase": "degree",
        "rate": "m/s",
        "share": "",
        "price": "1",
        "required": "m",
    }
    assert found.cost.attrs["units"] == found.lack.attrs["units"] == "m"


def _tow(pull, cargo, air):
    return pull, cargo, air


TOW = Model(
    "tow",
    inputs=[Input("pull", "N", default=0), Input("cargo", "t", default=0), Input("air", "K", default=0)],
    outputs=[Output("force", "N"), Output("mass", "t"), Output("warmth", "K")],
    steps=[Step(_tow, ["force", "mass", "warmth"])],
)


def test_a_mass_is_its_weight_and_never_makes_a_count_an_acceleration():
    def force(formula, **values):
        return sweep.evaluate(TOW, {"pull": {"formula": formula}, **values})["force"]

    assert force("2 * each", each="40 t") == pytest.approx(80_000 * 9.80665)
    assert force("count * each", count=2, each="40 tf") == pytest.approx(80_000 * 9.80665)
    assert force("g * each", g=9.81, each="40 t") == pytest.approx(40_000 * 9.81)
    with pytest.raises(InputError, match=r"would make count an acceleration.*tf"):
        force("count * each", count=2, each="40 t")


def test_a_further_value_is_in_the_model_s_unit_and_a_temperature_on_its_own_scale():
    inputs = {
        "cargo": {"formula": "ore + 5"},
        "ore": "40000 kg",
        "air": {"formula": "max(day, 32 °F)"},
        "day": "10 °C",
    }
    found = sweep.evaluate(TOW, inputs)
    assert (found["mass"], found["warmth"]) == pytest.approx((45, 283.15))
    with pytest.raises(InputError, match="one scale"):
        sweep.evaluate(TOW, inputs | {"air": {"formula": "day + rise"}, "rise": "5 °C"})


def test_a_further_value_may_be_a_word():
    inputs = {"depth": {"formula": "if(season == winter, 11, 12)"}, "season": ["summer", "winter"]}
    assert sweep.run(CANAL, inputs).static.to_series().to_dict() == {"summer": 2, "winter": 1}


def test_a_price_keeps_its_currency():
    found = sweep.run(
        CANAL, {"depth": 12, "price": ["3 EUR/cm", "4 EUR/cm"]}, derived={"cost": "price * static + 50"}
    )
    assert (found.cost.values.tolist(), found.cost.attrs["units"]) == ([650, 850], "EUR")


def test_an_angle_made_with_pi_is_in_radians_under_any_name():
    inputs = {
        "depth": {"formula": "12 + sin(phase) * 1 m"},
        "phase": {"formula": "2 * pi * hour / 12"},
        "hour": 3,
    }
    assert sweep.evaluate(CANAL, inputs)["static"] == pytest.approx(3)


def test_a_formula_may_use_columns_of_the_cases_and_other_inputs():
    cases = pd.DataFrame({"charted (ft)": [40.0, 50], "laden": [True, False]})
    inputs = {
        "depth": {"formula": "charted + 1"},
        "draft": {"formula": "if(laden and bank == wall, 0.5, 0.25) * depth"},
    }
    found = sweep.run(CANAL, inputs, cases=cases)
    np.testing.assert_allclose(found.static, [0.5 * 13.192, 0.75 * 16.24])
    with pytest.raises(InputError, match="at character 11: 'tide'"):
        sweep.run(CANAL, {"depth": {"formula": "charted + tide"}}, cases=cases)


def test_a_formula_outside_the_bounds_of_its_input_gives_no_answer():
    inputs = {
        "depth": {"formula": "12 m * sqrt(k)"},
        "k": [-1, 0, 1],
        "tugs": {"formula": "n / 2"},
        "n": [2, 3],
    }
    found = sweep.run(CANAL, inputs, derived={"wide": "width"})
    assert found.status.values.tolist() == [[33, 33], [34, 34], [0, 34]]
    assert found.wide[2, 0] == 24


def test_a_drawing_gets_the_value_of_a_formula_input():
    case = evaluate_case(CANAL, {"depth": {"formula": "draft - 1"}, "laden": {"formula": "draft > 5"}})[1]
    assert (case["depth"], case["laden"], case["status"]) == (9, True, "aground")


DERIVED = {
    "net": "clearance - 0.1 * draft",
    "twice": "2 * static",
    "cost": "120 * speed / 1 kn + net * 0 / 1 m",
    "floored": "max(clearance, 0)",
    "unsafe": "1 - safe",
    "trouble": "aground or touches",
    "calm": "not touches",
    "afloat": "not aground",
    "percent": "100 * spare",
}


def test_derived_outputs_are_their_formulas_on_the_stored_values():
    found = sweep.run(CANAL, EVERY_KIND, derived=DERIVED)
    plain = sweep.run(CANAL, EVERY_KIND)
    xr.testing.assert_equal(found[list(plain.data_vars)], plain)
    answered = plain.status == 0
    expected = {
        "net": plain.clearance - 1,
        "twice": 2 * plain.static,
        "cost": 120 * plain.speed * 3600 / 1852 + 0 * plain.clearance,
        "floored": np.maximum(plain.clearance, 0),
        "unsafe": 1 - plain.safe,
        "trouble": xr.where(plain.status == 1, 1, plain.flags.where(answered)),
        "calm": 1 - plain.flags.where(answered),
        "afloat": xr.where(plain.status == 1, 0, xr.where(answered, 1, np.nan)),
        "percent": 100 * plain.spare,
    }
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, err_msg=name)
    assert [found[name].attrs["units"] for name in ("net", "cost")] == ["m", "1"]


def test_derived_outputs_come_too_unless_the_outputs_choose_among_them():
    derived = {"a": "2 * b", "b": "static"}
    assert list(sweep.evaluate(CANAL, {"depth": 12}, outputs="safe", derived=derived))[:-2] == [
        "safe",
        "a",
        "b",
    ]
    assert sweep.evaluate(CANAL, {"depth": 12}, outputs="a", derived=derived) == {
        "a": 4,
        "status": "ok",
        "flags": [],
    }


@pytest.mark.parametrize(
    ("where", "holds", "undecided"),
    [
        ("clearance > 0.1 * draft and not touches", "00011 00000", "10000 11111"),
        ("not clearance < 0", "00111 00000", "10000 11111"),
        ("not touches", "00111 00000", "10000 11111"),
        ("not aground", "01111 00000", "00000 01111"),
        ("status != aground", "01111 00000", "00000 01111"),
        ("aground or touches", "11000 10000", "00000 01111"),
        ("not ok", "10000 11111", "00000 00000"),
        ("max(clearance, 1) >= 1", "01111 00000", "10000 11111"),
        ("2 * safe < 1", "11100 11111", "00000 00000"),
        ("not spare > 0.1", "01100 00000", "10001 11111"),
        ("depth > 10.2 and speed < 5 and bank == wall and not laden", "00111 00000", "00000 00000"),
    ],
)
def test_a_point_without_an_answer_never_meets_a_condition_by_default(where, holds, undecided):
    holds, undecided = ([list(map(int, row)) for row in text.split()] for text in (holds, undecided))
    reduced = sweep.run(CANAL, {**EVERY_KIND, "draft": [10]}, outputs="static", over="draft", where=where)
    assert reduced.share.values.tolist() == holds
    drawn = {**EVERY_KIND, "draft": {"dist": "choice", "values": [10]}}
    sampled = sweep.sample(CANAL, drawn, outputs="static", n=1, where=where)
    assert sampled.probability.values.tolist() == holds
    assert sampled.undecided.values.tolist() == undecided
    assert set(sampled.data_vars) >= {"static"} and not any(" " in name for name in sampled.variables)

    grid = sweep.run(CANAL, EVERY_KIND)
    best = sweep.pareto(grid, minimize="depth", where=where)
    assert best.attrs["candidates"] == (np.array(holds) * (grid.status == 0)).sum()


@pytest.mark.parametrize(
    ("until", "limit", "outcome"),
    [
        ("clearance < 0.1 * draft", math.sqrt(20), 0),
        ("not clearance >= required", math.sqrt(30), 0),
        ("touches", math.sqrt(40), 0),
        ("net < 0", math.sqrt(20), 0),
        ("too_fast", 9, 3),
        ("max(clearance, 0) < 0", 9, 3),
    ],
)
def test_a_limit_by_a_formula(until, limit, outcome):
    inputs = {"depth": 12} | ({"required": "50 cm"} if "required" in until else {})
    found = sweep.limit(
        CANAL, inputs, vary="speed", between=(0, 12), until=until, derived={"net": DERIVED["net"]}
    )
    assert (found.speed_limit.item(), found.outcome.item()) == (pytest.approx(limit, abs=1e-7), outcome)


@pytest.mark.parametrize("until", ["not spare > 0", "min(spare, 1) < 0", "percent < 0"])
def test_a_formula_of_an_absent_output_ends_a_search(until):
    found = sweep.limit(
        CANAL, vary="depth", between=(12, 16), until=until, derived={"percent": "100 * spare"}
    )
    assert (found.depth_limit.item(), found.outcome.item()) == (pytest.approx(14), 3)


def test_a_value_in_a_formula_can_be_searched_and_drawn():
    inputs = {"depth": SUM, "charted": 11, "siltation": 0.3}
    found = sweep.limit(CANAL, inputs, vary="tide", between=("10 ft", "-2 ft"), until="clearance < 1")
    assert found.tide_limit.item() == pytest.approx(0.5) and found.tide_limit.attrs["units"] == "m"

    inputs |= {
        "tide": {"dist": "normal", "mean": 2, "sd": "20 cm"},
        "siltation": {"dist": "normal", "mean": 0, "sd": 0.1},
    }
    indices = sweep.sensitivity(CANAL, inputs, outputs="net", derived={"net": DERIVED["net"]})
    np.testing.assert_allclose(indices.ST.sel(input=["tide", "siltation"])[0], [0.8, 0.2], atol=0.01)
    first, second = (sweep.sample(CANAL, dict(order(inputs.items())), n=8) for order in (list, reversed))
    xr.testing.assert_equal(first, second)


def test_a_stored_result_knows_its_formula_inputs():
    grid = sweep.run(CANAL, {"depth": SUM, "charted": [11, 12], "tide": [0, 0.6], "siltation": 0.3})
    best = sweep.pareto(grid, minimize="clearance", where="depth > 1.15 * draft")
    assert (best.charted.item(), best.tide.item()) == (12, 0)
    with pytest.raises(InputError, match="does not hold the values of the input 'width'"):
        sweep.pareto(grid, minimize="clearance", where="width > 1")


def test_a_store_is_reused_only_for_the_same_formulas(tmp_path):
    def run(depth="charted + 1", net="static - 1", **options):
        inputs = {"depth": {"formula": depth}, "charted": [11, 12]}
        return sweep.run(CANAL, inputs, derived={"net": net}, out=tmp_path / "a.zarr", **options).load()

    xr.testing.assert_equal(run(), run())
    with pytest.raises(InputError, match=r"depth: was .*charted \+ 1.*now .*charted \+ 2"):
        run(depth="charted + 2")
    with pytest.raises(InputError, match="derived: was"):
        run(net="static - 2")


@pytest.mark.parametrize(
    ("inputs", "derived", "message"),
    [
        (
            {"depth": SUM, "charted": 1, "tide": 1, "siltation": 1, "drat": 1},
            None,
            "'drat', and no formula .*'draft'",
        ),
        ({"depth": SUM, "charted": 1, "tides": 1, "siltation": 1}, None, "character 11: 'tide'.*'tides'"),
        ({"depth": 12, "a": {"formula": "b"}, "b": 1}, None, "no input 'a'"),
        ({"depth": SUM, "charted": 1, "tide": "2 kn", "siltation": "1 m"}, None, "cannot be subtracted"),
        ({"depth": {"formula": "a"}, "a": ["1 m", "1 kn"]}, None, "a: .*'kn' is a speed"),
        ({"depth": {"formula": "2 * speed"}}, None, "is a speed .* but depth is a length"),
        ({"depth": {"formula": "depth + 1"}}, None, "depth needs depth"),
        (
            {"depth": {"formula": "a"}, "a": {"formula": "draft"}, "draft": {"formula": "depth"}},
            None,
            "on itself",
        ),
        (
            {"depth": {"formula": "width"}},
            None,
            "'(depth|width)' depends on itself, through (depth, width|width, depth)\\.",
        ),
        ({"depth": {"formula": "clearance"}}, None, "computed from the inputs"),
        ({"depth": 12, "bank": {"formula": "1"}}, None, "takes words"),
        ({"depth": {"formula": "12", "units": "ft"}}, None, "cannot stand beside"),
        ({"depth": "1.2 * draft", "draft": 9}, None, 'write depth = { formula = "1.2 . draft" }'),
        ({"depth": {"formula": 12}}, None, "not a formula"),
        ({"depth": 12}, {"a": "b", "b": "a"}, "on itself"),
        ({"depth": 12}, {"a": "clearance + speed"}, "formula for a, .*cannot be added"),
        ({"depth": 12}, {"a": "2 * bank"}, "is a word"),
        ({"depth": 12}, {"clearance": "1"}, "in use already"),
        ({"depth": 12}, {"a b": "1"}, "cannot be a name"),
        ({"depth": 12}, ["static"], "not a dict"),
        ({"depth": 12}, {f"a{i}": f"a{i + 1} + 1" for i in range(10**4)}, "operations in all"),
    ],
)
def test_what_is_refused(inputs, derived, message):
    with pytest.raises(InputError, match=message):
        sweep.run(CANAL, inputs, derived=derived)


def test_the_largest_study_that_is_allowed_runs():
    derived = {f"a{i}": f"a{i + 1} + 1" for i in range(240)} | {"a240": "static"}
    assert sweep.evaluate(CANAL, {"depth": 12}, outputs="a0", derived=derived)["a0"] == 242


def test_a_study_file_with_formulas_runs_and_reports(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.toml").write_text("""
        model = "squat"
        outputs = ["clearance"]
        [inputs]
        length = 230
        beam = 32.2
        draft = 10.8
        block_coefficient = 0.651
        speed = "8 kn"
        depth = { formula = "charted + tide" }
        charted = "40 ft"
        tide = [0, 1]
        allowance = "10 %"
        [derived]
        Net = "clearance - allowance * draft"
    """)
    for command in (["run", "a.toml", "--set", "derived.Worst=2*min(Net,clearance)"], ["report", "a.nc"]):
        with pytest.raises(SystemExit, match="0"):
            main(command)
    with sweep.open("a.nc") as result:
        np.testing.assert_allclose(result.Worst, 2 * (result.clearance - 1.08))
    page = (tmp_path / "a.html").read_text()
    assert "= charted + tide" in page and "could not be drawn" not in page
    capsys.readouterr()
    with pytest.raises(SystemExit, match="0"):
        main(["eval", "a.toml", "tide=0", "--json"])
    point = json.loads(capsys.readouterr().out)
    assert point["Net"] == pytest.approx(point["clearance"] - 1.08)
