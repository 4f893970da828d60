import datetime
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.optimize import brentq

import sweep
from sweep import InputError
from sweep._analyses.point import evaluate_case
from sweep._present.drawing import drawn
from sweep._present.tables import windows
from sweep._result.result import Result
from tests.labels import label_faults

KNOT = 1852 / 3600
DAY = "2025-06-01"
SHIP = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651, "speed": "10 kn"}
ROUTE = [
    {"name": "bar", "distance": 6000, "depth": 11.5, "width": 400},
    {"name": "fairway", "distance": 14000, "depth": 12.5, "width": 250, "tide_lag": "15 min"},
    {
        "name": "reach",
        "distance": 4000,
        "depth": 11.0,
        "width": 160,
        "speed_limit": "6 kn",
        "tide_lag": "30 min",
    },
]
HIGHS_AND_LOWS = {
    "time": [f"{DAY} {clock}" for clock in ("00:00", "06:12", "12:25", "18:37")],
    "height": [0.4, 3.8, 0.2, 3.6],
}
BASE = SHIP | {"route": ROUTE, "tide": HIGHS_AND_LOWS}
TEN_MINUTES = {"start": f"{DAY} 00:00", "stop": f"{DAY} 12:00", "step": "10 min"}


def point(departure="05:00", **changes):
    return sweep.evaluate("transit", BASE | {"departure": departure} | changes)


def hourly(heights, zone=None):
    return pd.DataFrame(
        {"time": pd.date_range(DAY, periods=len(heights), freq="h", tz=zone), "height": heights}
    )


def lead(**changes):
    """The sentence of the windows, and their table's columns by the first word of each heading."""
    options = {key: changes.pop(key) for key in ("cases", "outputs") if key in changes}
    inputs = {name: value for name, value in (BASE | changes).items() if value is not None}
    found = windows.decision(Result(sweep.run("transit", inputs, **options)))
    return found.sentence, {column.heading.split()[0]: list(column.cells) for column in found.table.columns}


def test_check_values():
    departures = [f"{DAY} {hour:02}:00" for hour in (1, 2, 5, 8, 9)]
    result = sweep.run("transit", BASE | {"departure": departures})
    np.testing.assert_allclose(result.clearance, [0.5474, 1.1885, 3.5443, 2.1847, 1.2440], atol=5e-5)
    np.testing.assert_allclose(result.transit_time, 5183.585, atol=5e-4)
    np.testing.assert_allclose(result.margin, result.clearance - 1.08)
    assert result.limiting_section.values.tolist() == [0, 0, 0, 2, 2]
    assert result.safe.values.tolist() == [0, 1, 1, 1, 1]
    np.testing.assert_equal(result.departure.values, np.array(departures, "datetime64[ns]"))
    in_a_river = point(water_density=1000, heel=1, wave_allowance=0.3)
    assert (in_a_river["clearance"], in_a_river["limiting_section"]) == (pytest.approx(2.7515, abs=5e-5), 0)


@pytest.mark.parametrize("methods", [None, ["slender", "romisch"]])
def test_a_section_in_still_water_is_the_model_squat(methods):
    section = {"depth": 12.0, "width": 200, "bank_slope": 3, "bank_height": 4}
    route = [{"name": "cut", "distance": 900, **section}]
    found = point(route=route, tide=hourly([1.0] * 7), tide_error=0.25, methods=methods)
    expected = sweep.evaluate(
        "squat", SHIP | section | {"depth": 13.25, "methods": methods}, outputs="clearance"
    )
    assert found["clearance"] == found["cut_clearance"] == pytest.approx(expected["clearance"], rel=1e-12)


def test_the_level_is_the_lowest_while_she_is_in_a_section():
    """Against the tide sampled each second, with a current and a lag. At this speed she hardly squats."""
    heights = np.random.default_rng(0).uniform(0, 3, 30)
    route = [dict(each, current=0.5, depth=20, width=math.inf, distance=4000) for each in ROUTE]
    departure = {"start": f"{DAY} 01:00", "stop": f"{DAY} 20:00", "step": "37 min"}
    result = sweep.run(
        "transit", BASE | {"route": route, "tide": hourly(heights), "speed": 1e-9, "departure": departure}
    )
    starts = (result.departure - np.datetime64(DAY)).values / np.timedelta64(1, "s")
    for place, (name, lag) in enumerate({"bar": 0, "fairway": 900, "reach": 1800}.items()):
        seconds = starts[:, None] + 8000 * place - lag + np.arange(8001)
        lowest = np.interp(seconds, 3600 * np.arange(30), heights).min(axis=1)
        np.testing.assert_allclose(result[f"{name}_clearance"], 20 - 10.8 + lowest, atol=1e-6)


@pytest.mark.parametrize(
    ("changes", "status", "section"),
    [
        ({"departure": "18:00"}, "no_tide", math.nan),
        ({"departure": "2025-05-31 23:59"}, "no_tide", math.nan),
        ({"tide": hourly([2, 2, 2, 2, 2, 2, None, None, None, 2, 2, 2])}, "no_tide", math.nan),
        ({"speed": 0}, "no_headway", math.nan),
        ({"reach_current": "-6 kn"}, "no_headway", math.nan),
        ({"fairway_depth": -1, "reach_width": 30}, "aground", 1),
        ({"reach_width": 30}, "does_not_fit", 2),
        ({"speed": "25 kn"}, "critical_speed", 0),
    ],
)
def test_no_answer_is_never_safe(changes, status, section):
    found = point(**changes)
    assert (found["status"], found["safe"]) == (status, 0) and math.isnan(found["clearance"])
    np.testing.assert_equal(found["limiting_section"], section)


def test_a_short_gap_is_bridged_and_other_sections_keep_their_clearance():
    assert point(tide=hourly([2, 2, 2, 2, 2, 2, None, None, 2, 2, 2]))["status"] == "ok"
    found = point(fairway_depth=5)
    assert found["bar_clearance"] == point()["bar_clearance"] and math.isnan(found["fairway_clearance"])


def test_every_form_of_the_tide_gives_one_answer(tmp_path):
    frame = hourly([1, 2, 2.5, 3, 3.2, 3.1, 2.8, 2.2])
    array = xr.DataArray(frame.height * 100, {"time": frame.time.values}, "time", "h", {"units": "cm"})
    array.to_netcdf(tmp_path / "tide.nc")
    frame.to_excel(tmp_path / "tide.xlsx", index=False)
    expected = point(tide=frame, departure=datetime.datetime(2025, 6, 1, 3))["clearance"]
    forms = [
        array,
        tmp_path / "tide.nc",
        tmp_path / "tide.xlsx",
        frame[::-1],
        pd.concat([frame[:5], frame[3:]]),
    ]
    for tide in [*forms, frame.set_index("time").height]:
        assert point("03:00", tide=tide)["clearance"] == pytest.approx(expected, rel=1e-12)
    moscow = hourly(frame.height, datetime.timezone(datetime.timedelta(hours=3)))
    assert point(f"{DAY} 00:00 UTC", tide=moscow)["clearance"] == expected
    departure = sweep.run("transit", BASE | {"tide": moscow}).departure
    assert (departure.values == frame.time.values).all() and departure.time_zone == "UTC+3"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tide": HIGHS_AND_LOWS | {"height": [0.4, 2, 3.8, 0.2]}}, "06:12 is neither"),
        ({"tide": hourly([40, 380, 20])}, "Give their unit"),
        ({"tide": hourly([1, 2, 3]).iloc[[0, 2, 1]]}, "01:00 follows 2025-06-01 02:00"),
        ({"tide": {"time": [0, 1], "height": [1, 2]}}, "not along dates and times"),
        ({"tide": None}, "'tide' is missing"),
        ({"departure": f"{DAY} 05:00 UTC"}, "cannot be brought to"),
        ({"departure": 5}, "'5' is not a date"),
        ({"departure": {"step": "10 m"}}, "a length, not a time"),
    ],
)
def test_faults_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        point(**changes)


@pytest.mark.parametrize("outputs", [None, ["safe"], ["clearance", "margin"]])
def test_the_morning_window(outputs):
    sentence, columns = lead(departure=TEN_MINUTES, outputs=outputs)
    assert f"from {DAY} 02:00 to 09:10" in sentence and "Times are in tide table's time" in sentence
    assert columns["Lasts"] == ["7 h 10 min"]
    assert outputs or columns["Limiting"] == ["bar, then reach"]


def test_each_speed_has_its_own_part_of_a_window():
    speeds = ["4 kn", "10 kn", "25 kn"]
    safe = sweep.run("transit", BASE | {"departure": TEN_MINUTES, "speed": speeds}).safe
    slow, fast = (own.departure[own == 1].dt.strftime("%H:%M").values[[0, -1]] for own in safe[:2])
    assert slow[0] < fast[0] and slow[1] < fast[1]  # the tide falls while the slower ship is on her way
    columns = lead(departure=TEN_MINUTES, speed=speeds)[1]
    assert (columns["Opens"], columns["Closes"]) == ([f"{DAY} {slow[0]}"], [fast[1]])
    assert columns["Safe"] == [f"4 kn {'–'.join(slow)}\n10 kn {'–'.join(fast)}"]


def test_a_window_bridges_no_hole_and_a_ship_may_have_none():
    cases = {"name": ["Light", "Deep"], "draft": [6, 15]}
    departure = ["02:00", "02:10", "02:20", "09:00", "09:10", "18:00"]
    sentence, columns = lead(departure=departure, draft=None, cases=cases)
    assert columns["Name"] == ["Light", "Light", "Deep"]
    assert columns["Closes"] == ["02:20 *", "09:10 *", ""]
    assert "02:00 to 02:20 and from 09:00 to 09:10. There is no window for Deep." in sentence


def test_each_ship_may_have_her_own_departure():
    result = sweep.run("transit", BASE, cases={"departure": ["01.06.2025 01:00", "01.06.2025 08:00"]})
    np.testing.assert_allclose(result.clearance, [0.5474, 2.1847], atol=5e-5)


def test_the_greatest_draft_for_each_departure():
    inputs = BASE | {"departure": ["02:00", "05:00"]}
    found = sweep.limit("transit", inputs, vary="draft", between=(5, 16), until="margin < 0").draft_limit
    for departure, draft in zip(inputs["departure"], found.values, strict=True):
        assert point(departure, draft=draft - 1e-3)["safe"] > point(departure, draft=draft + 1e-3)["safe"]


def test_an_uncertain_tide():
    error = brentq(lambda error: point("02:00", tide_error=error)["margin"], -1, 1)
    inputs = BASE | {"departure": ["02:00"], "tide_error": {"dist": "normal", "mean": 0, "sd": 0.1}}
    chance = sweep.sample("transit", inputs, n=4096, where="safe < 1", seed=0).probability.item()
    assert chance == pytest.approx(math.erfc(-error / 0.1 / math.sqrt(2)) / 2, abs=0.002)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"fairway_depth": -1},
        {"departure": "18:00"},
        {"speed": 0},
        {"route": [dict(each, name=f"{each['name']} of the outer north-western approach") for each in ROUTE]},
    ],
)
def test_the_profile_is_legible(changes):
    figure = drawn(*evaluate_case("transit", BASE | {"departure": "05:00"} | changes))
    assert label_faults(figure) == []
    if not changes:
        assert "Safe: 3.54 m of clearance in bar, and 1.08 m required" in figure.axes[0].get_title()
