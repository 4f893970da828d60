"""The bundled channel studies say what their descriptions claim, and the plan shows the answer."""

import numpy as np
import pytest

from tests.kernels.channel_reference import CHECK_CASE
from tests.labels import label_faults
from tests.studies.bundled import drawing, run_study
from tests.studies.test_channel import FLAG
from tests.studies.test_channel_route import ONE_CASE, ROUTE

BEAM_WIND = CHECK_CASE | {"wind_speed": 15, "wind_angle": 90}


def bow_angle(axes):
    outline = next(patch for patch in axes.patches if patch.get_zorder() == 3).get_xy()
    along, across = outline[outline[:, 0].argmax()]
    return np.degrees(np.arctan2(across, along))


def test_the_wind_study_holds_the_check_value_and_is_first_unsafe_abeam():
    result = run_study("channel_wind")
    assert result.helm.sel(wind_speed=15, wind_angle=90) == pytest.approx(-18.1971, abs=5e-5)
    assert 80 <= abs(result.safe.sum("wind_speed").idxmin()) <= 100
    assert 110 <= abs(result.helm.count("wind_speed").idxmin()) <= 140


def test_on_the_port_approach_speed_raises_the_limiting_wind_and_each_section_limits_some():
    result = run_study("channel_port_approach")
    worst = result.wind_speed_limit.min("wind_direction")
    assert ((worst > 8) & (worst < 15)).all()
    assert (worst.diff("speed") > 0).all()
    assert set(np.unique(result.limiting_section.fillna(0))) == {0, 1, 2, 3}
    assert not (result["flags"] & FLAG["over_critical_speed"]).any()


def test_the_track_decides_the_margin():
    indices = run_study("channel_sensitivity", "sensitivity.n=512").ST
    assert indices.sel(output="margin").idxmax("input") == "track"


def test_the_plan_turns_the_bow_to_the_side_of_the_drift():
    axes = drawing(
        "channel", CHECK_CASE | {"wind_speed": 15, "wind_angle": 90, "track": 0, "hull_law": "kijima"}
    )
    assert "Safe, with a margin of 160.0 m" in axes.get_title()
    assert bow_angle(axes) == pytest.approx(1.9539, abs=1e-3)


@pytest.mark.parametrize(
    ("case", "title"),
    [
        (CHECK_CASE | {"wind_speed": 25, "wind_angle": 120}, "cannot hold"),
        (CHECK_CASE | {"wind_speed": 0, "wind_angle": 0, "depth": 9}, "aground"),
        (
            CHECK_CASE | {"wind_speed": 0, "wind_angle": 0, "track": 90, "walled": False},
            "6.1 m over the edge",
        ),
        (CHECK_CASE | {"wind_speed": 0, "wind_angle": 0, "speed": 9}, "over the critical speed"),
        (CHECK_CASE | {"wind_speed": 0, "wind_angle": 0, "current_speed": 5}, "current too strong"),
        (ONE_CASE | {"route": ROUTE, "quay_port_moored_beam": 100}, "no room\nLimiting section quay"),
    ],
)
def test_the_plan_says_why_a_passage_is_not_safe(case, title):
    axes = drawing("channel", case)
    assert title in axes.get_title()
    assert label_faults(axes.figure) == []


@pytest.mark.parametrize(
    "case",
    [
        BEAM_WIND | {"port_edge": -1500, "starboard_edge": 1500, "wind_is_apparent": True},
        BEAM_WIND | {"port_edge": -17, "starboard_edge": 17, "track": 0.5, "speed": 6},
        ONE_CASE | {"route": [ROUTE[0] | {"name": "the long reach below the second railway bridge " * 2}]},
    ],
)
def test_no_label_of_the_plan_is_cut_off_or_covered(case):
    assert label_faults(drawing("channel", case).figure) == []


def test_the_plan_heads_her_into_the_current():
    case = BEAM_WIND | {"depth": np.inf, "walled": False, "current_speed": "1 kn", "current_angle": 90}
    assert bow_angle(drawing("channel", case)) == pytest.approx(
        5.2079 + np.degrees(np.arcsin(1 / 8)), abs=1e-3
    )
