"""Routes against their sections run one by one."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from tests.kernels.channel_reference import CONTAINER_SHIP
from tests.studies.test_channel import FLAG

ROUTE = [
    {
        "name": "fairway",
        "heading": 350,
        "depth": 17,
        "port_edge": -260,
        "starboard_edge": 60,
        "walled": False,
        "port_walled": True,
        "track": 20,
        "current_speed": 0.3,
        "current_angle": -110,
    },
    {
        "name": "bar",
        "heading": 40,
        "depth": 12.5,
        "port_edge": -120,
        "starboard_edge": 90,
        "track": -12,
    },
    {
        "name": "quay",
        "heading": 110,
        "depth": 15,
        "port_edge": -70,
        "starboard_edge": 60,
        "port_moored_beam": 24,
        "port_fender_gap": 2.5,
        "starboard_moored_beam": 32,
        "starboard_fender_gap": 1.5,
        "bank_moment": 0.06,
    },
]
NAMES = [section["name"] for section in ROUTE]
OUTPUTS = ["drift", "helm", "swept_width", "safe_width", "margin", "safe", "tug_force"]
WEATHER = {"speed": [1.0, 4.0], "wind_speed": [1, 2, 4, 6, 8, 11, 15, 22, 31]}
DIRECTIONS, TIDES = np.arange(3.0, 360, 15), np.array([-2, 0, 2.5])
ONE_CASE = CONTAINER_SHIP | {"speed": 3.3, "wind_speed": 7, "wind_direction": 200}


def alone(section):
    """One section as a plain channel, with the moored ships, the heading and the tide worked in by hand."""
    port, starboard = (
        section.get(f"{side}_moored_beam", 0) + section.get(f"{side}_fender_gap", 0)
        for side in ("port", "starboard")
    )
    same = ("walled", "port_walled", "track", "bank_moment", "current_speed", "current_angle")
    inputs = {name: section[name] for name in same if name in section} | {
        "wind_angle": xr.DataArray(DIRECTIONS - section["heading"], dims="bearing"),
        "depth": xr.DataArray(section["depth"] + TIDES, dims="level"),
        "port_edge": section["port_edge"] + port,
        "starboard_edge": section["starboard_edge"] - starboard,
    }
    result = sweep.run("channel", CONTAINER_SHIP | WEATHER | inputs)
    return result.transpose("speed", "wind_speed", "bearing", "level")


@pytest.fixture(scope="module")
def passage():
    grid = WEATHER | {"wind_direction": DIRECTIONS, "tide": TIDES}
    return sweep.run("channel", CONTAINER_SHIP | grid | {"route": ROUTE})


@pytest.fixture(scope="module")
def sections():
    results = [alone(section) for section in ROUTE]
    return {name: np.stack([each[name].values for each in results]) for name in [*OUTPUTS, "status", "flags"]}


def pick(values, index):
    return np.take_along_axis(values, index[None], axis=0)[0]


@pytest.mark.parametrize("output", OUTPUTS)
def test_each_section_keeps_its_own_answer_whatever_befalls_the_others(passage, sections, output):
    for name, expected in zip(NAMES, sections[output], strict=True):
        np.testing.assert_allclose(passage[f"{name}_{output}"], expected, atol=1e-9)


def test_the_verdict_is_that_of_the_worst_section(passage, sections):
    for name in ("safe", "margin", "safe_width"):
        np.testing.assert_allclose(passage[name], sections[name].min(axis=0), atol=1e-9)
    for name in ("drift", "helm", "swept_width", "tug_force"):
        np.testing.assert_allclose(
            passage[name], pick(sections[name], abs(sections[name]).argmax(axis=0)), atol=1e-9
        )
    np.testing.assert_array_equal(
        passage.status, pick(sections["status"], (sections["status"] != 0).argmax(axis=0))
    )
    answered = passage.status.values == 0
    np.testing.assert_array_equal(
        passage["flags"].values[answered], np.bitwise_or.reduce(sections["flags"])[answered]
    )
    assert 0.1 < passage.safe.mean() < 0.9
    assert len(np.unique(passage.status)) >= 4


def test_the_limiting_section_is_the_first_without_an_answer_or_the_one_with_least_in_hand(passage, sections):
    helm_share = abs(sections["helm"]) / 15
    room_share = sections["swept_width"] / (sections["swept_width"] + sections["margin"])
    room_share[(sections["flags"] & FLAG["over_critical_speed"]) > 0] = np.inf
    expected = np.maximum(helm_share, room_share).argmax(axis=0)  # NumPy takes the first NaN
    np.testing.assert_array_equal(passage.limiting_section, expected)
    np.testing.assert_array_equal(pick(sections["safe"], expected), passage.safe)
    assert set(np.unique(expected)) == {0, 1, 2}


def test_a_route_from_a_table_or_a_file_with_empty_cells_is_the_same(tmp_path):
    expected = sweep.run("channel", ONE_CASE | {"route": ROUTE})
    table = pd.DataFrame(ROUTE)
    table.to_csv(tmp_path / "route.csv", index=False)
    table.to_excel(tmp_path / "route.xlsx", index=False)
    for route in (table, tmp_path / "route.csv", str(tmp_path / "route.xlsx")):
        result = sweep.run("channel", ONE_CASE | {"route": route})
        assert {name: result[name].item() for name in expected} == {
            name: expected[name].item() for name in expected
        }


def test_a_section_over_its_critical_speed_limits_the_route():
    cut = {"name": "cut", "heading": 200, "depth": 13, "port_edge": -35, "starboard_edge": 35}
    buoyed = cut | {"name": "buoyed", "port_edge": -22, "starboard_edge": 22, "walled": False}
    result = sweep.run("channel", ONE_CASE | {"route": [buoyed, cut], "speed": [2.5, 4.5]})
    np.testing.assert_array_equal(result.safe, [1, 0])
    np.testing.assert_array_equal(result.limiting_section, [0, 1])


def test_a_section_may_be_named_port():
    expected = sweep.evaluate("channel", ONE_CASE | {"route": ROUTE[:1]})
    found = sweep.evaluate("channel", ONE_CASE | {"route": [ROUTE[0] | {"name": "port"}]})
    assert found["port_helm"] == expected["helm"]


def test_a_field_can_be_swept_until_moored_ships_close_the_channel():
    result = sweep.run("channel", ONE_CASE | {"route": ROUTE, "quay_port_moored_beam": [0, 63, 100]})
    np.testing.assert_allclose(result.quay_safe_width, [94, 31, -6])
    np.testing.assert_array_equal(result.safe, [1, 0, 0])
    np.testing.assert_array_equal(result.limiting_section[1:], NAMES.index("quay"))
    assert (
        result.status.flag_meanings.split()[list(result.status.flag_values).index(result.status[2])]
        == "no_room"
    )


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"depth": 15}, "depth"),
        ({"wind_angle": 15}, "wind_angle"),
        ({"bar_port_edge": 120}, "bar_port_edge must be less than bar_starboard_edge"),
        ({"quay_port_fender_gap": -1}, "quay_port_fender_gap"),
        ({"route": [ROUTE[0], ROUTE[0]]}, "fairway"),
    ],
)
def test_what_does_not_belong_on_a_route_is_refused(inputs, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.run("channel", ONE_CASE | {"route": ROUTE} | inputs)


def test_the_limiting_wind_of_a_route_agrees_with_a_brute_force_scan():
    case = CONTAINER_SHIP | {"route": ROUTE, "speed": 4, "tide": 1, "wind_direction": DIRECTIONS}
    found = sweep.limit("channel", case, vary="wind_speed", between=(0, 40), until="safe < 1", resolution=80)
    scan = sweep.run(
        "channel", case | {"wind_speed": np.linspace(0, 40, 2001)}, outputs=["safe", "limiting_section"]
    )
    first = scan.safe.idxmin("wind_speed")
    np.testing.assert_allclose(found.wind_speed_limit, first - 0.01, atol=0.01001)
    np.testing.assert_array_equal(found.limiting_section, scan.limiting_section.sel(wind_speed=first))
