"""Nothing that a person reads, and no choice made for them, looks safer because a point has no answer."""

import csv
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats

import sweep
from sweep._result import scanning
from sweep._result.result import Result
from tests.sweep import shown
from tests.sweep.shown import KEEL, summary
from tests.sweep.toys import SHIP

SHOAL = {"depth": {"dist": "uniform", "low": 9, "high": 13}, "draft": [8, 9.5, 10, 14], "speed": 0}
# The same model, from an author who did not say which end of each output is the worse.
UNSIDED = replace(KEEL, outputs=[replace(each, worst=None, threshold=None) for each in KEEL.outputs])


@cache
def shoal(where="room < 0.5", model=KEEL, **options):
    return sweep.sample(model, SHOAL, n=1024, where=where, quantiles=[0.05, 0.2, 0.5], **options)


def sections(depths=(13, 9.5, 14), model=KEEL, **options):
    """The middle section dries at low water."""
    depth = xr.DataArray(list(depths), {"section": ["bar", "sill", "reach"]})
    inputs = {"depth": depth + xr.DataArray([0, 1, 2], {"tide": [0, 1, 2]}), "speed": 5}
    return sweep.run(model, inputs, over="section", **options)


def chart(result, *output, polar=False, **options):
    return sweep.plot(result, *output, ax=Figure().add_subplot(polar=polar), **options)


def marked(ax, marker):
    """The points of each row of such marks."""
    rows = [each.get_xydata() for each in ax.lines if each.get_marker() == marker]
    return [each for each in rows if np.isfinite(each).all()]


def legend(ax):
    return [text.get_text().replace("\n", " ") for text in ax.get_legend().get_texts()]


def exported(result, folder, *outputs):
    with sweep.export(result, folder / "a.csv", outputs=outputs or None, overwrite=True).open() as file:
        rows = list(csv.DictReader(file))
    return {name: [row[name] for row in rows] for name in rows[0]}


@pytest.mark.parametrize("model", [KEEL, UNSIDED])
@pytest.mark.parametrize("keep", [True, False])
@pytest.mark.parametrize(
    ("asked", "wanted", "draft"),
    [
        ("room < 0.5", "probability < 0.2", 8),  # at 9.5 m, 12.5% are aground and 12.5% too near
        ("room < 0.5", "probability < 0.3", 9.5),
        ("room < 0.5", "probability_low < 0.2", 8),
        ("room > 0.5", "probability_high > 0.8", 8),
    ],
)
def test_a_design_competes_with_its_undecided_samples_against_it(model, keep, asked, wanted, draft):
    designs = sweep.pareto(shoal(asked, model, keep=keep), maximize="draft", where=wanted)
    assert designs.draft.values.tolist() == [draft]


@pytest.mark.parametrize("keep", [True, False])
def test_an_objective_is_taken_at_its_worst(keep):
    result = shoal(keep=keep)
    assert sweep.pareto(result, maximize="draft").draft.values.tolist() == [8]
    designs = sweep.pareto(result, maximize="draft", minimize="probability")
    assert designs.draft.values.tolist() == [8, 9.5, 10]
    assert " 10.0 37.5 " in summary(designs)
    designs = sweep.pareto(result, maximize="draft", where="room_quantile > 0.1 and quantile < 0.1")
    assert designs.draft.values.tolist() == [8]


def test_a_front_that_the_first_release_chose_unsafely_says_so():
    front = sweep.pareto(shoal(), maximize="draft", where="probability < 0.01")
    aground = shoal().sel(draft=14)
    stored = front.assign({name: front[name].copy(data=[aground[name].item()]) for name in front.data_vars})
    del stored.attrs["account"], stored.attrs["condition_holds_at_worst"], front.attrs["account"]
    assert "Do not use this front" in summary(stored) and "Do not use" not in summary(front)


def test_a_reduction_with_failures_competes_only_on_what_counts_them():
    result = sections(where="room < 0.2").assign_coords(height=("tide", [0.0, 1, 2]))
    assert sweep.pareto(result, minimize="height", where="room_min > -1").height.item() == 1
    assert sweep.pareto(result, minimize="height", where="share < 0.1").height.item() == 2
    assert sweep.pareto(result, minimize="height", where="share < 0.4").height.item() == 0


def test_a_limit_that_is_never_reached_meets_a_condition_only_as_far_as_it_was_searched():
    search = {"vary": "speed", "between": (0, 5), "until": "room < 0.5"}
    result = sweep.limit(KEEL, {"depth": [9, 10.2, 10.7, 20]}, **search)
    assert sweep.pareto(result, minimize="depth", where="speed_limit > 4").depth.item() == 20
    assert sweep.pareto(result, minimize="depth", where="speed_limit < 4").depth.item() == 10.7
    assert sweep.pareto(result, minimize="depth", where="speed_limit > 6").sizes["design"] == 0
    assert "any speed" in summary(sweep.pareto(result, minimize="depth", where="speed_limit > 4"))


def test_a_probability_counts_a_ship_aground_on_the_unsafe_side(tmp_path):
    text = summary(shoal())
    assert "from 0% to 100% (95% interval 99.6% to 100%)" in text
    assert "(aground) count as meeting the condition" in text
    interval = stats.binomtest(384, 1024).proportion_ci()
    assert f"10.0 37.5% ████ {100 * interval.low:.1f}% to {100 * interval.high:.1f}% 256" in text
    np.testing.assert_allclose(chart(shoal()).lines[0].get_ydata(), [0, 25, 37.5, 100])
    assert exported(shoal(), tmp_path, "probability")["probability [%]"] == ["0.0", "25.0", "37.5", "100.0"]
    assert shoal().probability.values.tolist() == [0, 0.125, 0.125, 0]
    assert "from 0% to 100%" in summary(shoal("fast")) and "count as meeting" in summary(shoal("fast"))
    assert " 14.0 0% 0% to 0.36% 1,024" in summary(shoal("room > 0.5"))


def test_with_no_worse_end_a_value_reads_as_its_range(tmp_path):
    assert "from 0% to 100%" in summary(shoal(model=UNSIDED))
    assert exported(shoal(model=UNSIDED), tmp_path, "probability")["probability [%]"][2:] == [
        "12.5 to 37.5",
        "0 to 100",
    ]
    assert exported(sections(model=UNSIDED), tmp_path)["room_min [m]"][0] == "at most 2.5"


def test_the_installed_model_tells_the_worse_end_of_an_output_that_was_not_kept():
    inputs = SHIP | {"depth": {"dist": "uniform", "low": 9, "high": 10}, "speed": 2}
    result = sweep.sample("squat", inputs, n=64, where="clearance < 0", keep=False, quantiles=[])
    assert "below 0 is 100%" in summary(result)


@pytest.mark.parametrize("piece", [2000, scanning.PIECE])
def test_quantiles_have_the_samples_without_an_answer_at_their_worse_end(piece, monkeypatch):
    monkeypatch.setattr(scanning, "PIECE", piece)
    reading = Result(shoal()).reader.read("room_quantile", {"draft": slice(0, 4), "quantile": slice(0, 3)})
    room = 9 + 4 * np.array([0.05, 0.2, 0.5]) - np.array([8, 9.5, 10, 14])[:, None]
    np.testing.assert_allclose(reading.values, np.where(room > 0, room, np.nan), atol=0.01)
    assert " 10.0 aground aground 0.99" in summary(shoal())
    # Without the samples, the median is known only to lie between two of the stored quantiles.
    ends = re.findall(r" 10.0 aground aground (\S+) to (\S+) m", summary(shoal(keep=False)))[0]
    assert list(map(float, ends)) == pytest.approx([0.6, 1.5], abs=0.01)


def test_a_histogram_has_a_bar_for_the_samples_without_an_answer():
    ax = chart(shoal(), "room", select={"draft": 10})
    (bar,) = ax.containers[-1]
    assert bar.get_height() == 25 and bar.get_x() + bar.get_width() < min(ax.get_xticks())
    assert "No answer (aground): 25%" in legend(ax)


def test_a_section_that_dries_reads_as_aground_everywhere(tmp_path):
    result = sections()
    assert result.room_min.values.tolist() == [2.5, 0, 1]
    for text in (
        summary(result),
        sweep.report(result, tmp_path / "a.html").read_text().partition("<script")[0],
    ):
        assert "aground" in text and ">2.5<" not in text and " 2.5 " not in text
    table = exported(result, tmp_path)
    assert table["room_min [m]"] == ["aground", "0.0", "1.0"]
    assert table["room_min_section"] == ["", "sill", "sill"]
    assert [table[f"{name} [m]"][0] for name in ("room_mean", "sinkage_max")] == ["aground"] * 2
    assert table["room_max [m]"][0] == "3.5"
    ax = chart(result)
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), [np.nan, 0, 1])
    assert "No answer: aground" in legend(ax)


def test_a_share_counts_the_cases_without_an_answer_as_unsafe(tmp_path):
    for where, share in ("room < 0.2", 100 / 3), ("room > 0.2", 200 / 3):
        assert float(exported(sections(where=where), tmp_path)["share [%]"][0]) == pytest.approx(share)


def test_a_gap_in_an_input_is_left_out_but_hides_no_failure():
    depth = xr.DataArray([np.nan, 12, 10.5], dims="x")
    result = sweep.run(KEEL, {"depth": depth, "draft": [9, 11], "speed": 0}, over="x", outputs="room")
    text = summary(result)
    assert "Room, minimum 1.5 aground or missing input" in text
    assert "gap in an input are left out" in text


def test_worst_cases_begin_with_those_without_an_answer():
    text = summary(shown.grid())
    assert text.index("have no answer: aground") < text.index("below 0 m")
    assert " 10 9.5 0.0 aground " in text[text.index("Worst cases") :]
    assert "First come 3 of the 638 that have no answer" in text
    unsafe = int((~(shown.grid().room >= 0)).sum())
    assert f"{100 * unsafe / shown.grid().room.size:.3g}% below 0 m or without an answer" in text


@pytest.mark.parametrize("shape", [(5000,), (300, 200)])
def test_thinning_loses_no_point_without_an_answer(shape, monkeypatch):
    depth, dry = np.full(shape, 12.0), [1234, 4321]
    depth.flat[dry] = 9
    axes = {dim: np.arange(float(size)) for dim, size in zip("yx"[-len(shape) :], shape, strict=True)}
    result = sweep.run(KEEL, {"depth": xr.DataArray(depth, axes), "speed": 4})
    monkeypatch.setattr("sweep._present.plot._POINTS", 100)
    monkeypatch.setattr(scanning, "PIECE", 700)
    ax = chart(result)
    if len(shape) == 1:
        np.testing.assert_allclose(marked(ax, "x")[0][:, 0], dry, atol=40)
    else:
        assert ax.collections[0].get_array().mask.sum() == 2
    assert "No answer: aground" in legend(ax)


@pytest.mark.parametrize(("output", "side"), [("room", -1), ("sinkage", 1)])
def test_no_answer_is_marked_beyond_the_unsafe_end_of_the_scale(output, side):
    ax = chart(shown.grid(), output, x="depth", select={"draft": 10, "speed": 4})
    assert (side * marked(ax, "x")[0][:, 1] > max(side * ax.get_yticks())).all()


@cache
def fleet_limit():
    ships = pd.DataFrame({"ship": ["A", "B", "C"], "draft": [9.8, 10, 10.2]})
    search = {"vary": "speed", "between": (0, 8), "until": "room < 1"}
    return sweep.limit(KEEL, {"depth": [9, 10.5, 11.5, 20]}, cases=ships, **search)


def test_the_marks_of_one_ship_hide_no_other():
    ax = chart(fleet_limit(), x="depth", by="ship")
    for marker in "xs^":
        assert len({row[0, 1] for row in marked(ax, marker)}) == 3


def test_an_exported_limit_tells_any_speed_from_none(tmp_path):
    cells = exported(fleet_limit().isel(case=1), tmp_path)["speed_limit [m/s]"]
    assert (cells[:2], float(cells[2]), cells[3]) == (
        ["aground", "no safe speed"],
        pytest.approx(5),
        "any speed",
    )


def test_on_a_rose_the_safest_case_is_off_the_scale_on_the_safe_side():
    ax = chart(shown.limit().sel(depth=12), "room", polar=True)
    assert marked(ax, "^")[0][:, 1].min() > max(ax.get_yticks()) >= 0.5
