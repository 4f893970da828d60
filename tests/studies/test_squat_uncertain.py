"""The bundled studies of correlated inputs show what their descriptions promise."""

import sweep
from tests.studies.bundled import run_study


def test_the_tide_decides_the_clearance_and_the_speed_the_squat():
    result = run_study("squat_shapley")
    assert not result.verdict.any() and "section" in result.input
    assert result.shapley.idxmax("input").values.tolist() == ["tide", "speed"]


def test_she_touches_when_deep_and_fast():
    transits = run_study("squat_touching")
    assert sweep.influence(transits).S1.idxmax("input").values.tolist() == ["draft", "speed"]
    box = sweep.discover(transits, "clearance < 0")
    assert "with a draft over 11." in box.answer and box.density > 0.7
