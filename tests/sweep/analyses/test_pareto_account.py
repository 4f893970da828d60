"""What bounds the best design, and the nearest miss if there is none."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep._cli.main import main
from sweep._result import scanning
from tests.sweep.shown import KEEL, summary

RULES = "room >= 0.5 and sinkage <= 60 cm and speed >= 2.5"


@cache
def dredging():
    inputs = {"depth": np.arange(9.5, 12.1, 0.25), "speed": np.arange(1.0, 8), "heading": [90, 0, 270]}
    return sweep.run(KEEL, inputs, derived={"cost": "100 * depth / 1 m", "spare": "room - 0.1 * draft"})


@pytest.mark.parametrize("piece", [20, scanning.PIECE])
def test_it_names_the_best_design_and_what_each_condition_costs(piece, monkeypatch):
    monkeypatch.setattr(scanning, "PIECE", piece)
    text = summary(sweep.pareto(dredging(), minimize="cost", where=RULES))
    # Four designs tie at 10.75 m, and the slowest on the best heading has the most to spare.
    assert "least cost, 1075, has depth 10.75 m, speed 3 m/s and heading 270°" in text
    assert "better cost, 1050, fails “the room under the keel is at least 0.5 m” by 0.09 m." in text
    met = int((dredging().room >= 0.5).sum())
    assert f"is at least 0.5 m met, with 0.16 m to spare {met} 1025" in text


@pytest.mark.parametrize(
    ("options", "bound"),
    [
        ({"minimize": "cost", "where": "speed < 2"}, "Every design with a better cost has no answer."),
        (
            {"maximize": "cost", "where": "speed < 2"},
            "bounded only by the values swept: it lies at an end of the range of depth",
        ),
        (
            {"maximize": "speed", "where": "not fast"},
            "better speed, 7 m/s, fails “there is no caution 'fast'”.",
        ),
    ],
)
def test_a_best_design_may_be_bounded_by_the_answers_the_range_or_a_flag(options, bound):
    assert bound in summary(sweep.pareto(dredging(), **options))


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_with_no_feasible_design_it_names_the_condition_and_draws_the_nearest_miss(suffix, tmp_path):
    path = tmp_path / f"front{suffix}"
    sweep.save(sweep.pareto(dredging(), minimize="cost", where="room >= 2.5 and speed >= 2"), path).close()
    text = summary(path)
    assert (
        "None of the 231 designs is feasible: none that has an answer meets the condition “the room" in text
    )
    assert (
        "The nearest miss has depth 12 m, speed 2 m/s and heading 270°. "
        "It fails “the room under the keel is at least 2.5 m” by 0.54 m." in text
    )
    page = sweep.report(path, tmp_path / "a.html", model=KEEL).read_text("utf-8")
    assert '<img src="data:image/svg+xml' in page and 'alt="The nearest miss"' in page


def test_conditions_that_exclude_each_other_are_told_from_one_that_is_never_met():
    text = summary(sweep.pareto(dredging(), minimize="cost", where="room > 1.9 and speed > 5"))
    assert "each condition is met by some, but no design meets them all" in text
    text = summary(sweep.pareto(dredging().sel(depth=[9.5]), minimize="cost", where="room > 0"))
    assert "none has an answer throughout (aground)" in text


def test_a_nearest_miss_keeps_its_labels_and_times():
    time = pd.date_range("2025-06-01", periods=2, freq="h")
    ships = pd.DataFrame({"ship": ["=A", "007"], "draft": [10, 9]})
    result = sweep.run(KEEL, {"depth": xr.DataArray([11, 12], {"time": time}), "speed": 0}, cases=ships)
    text = summary(sweep.pareto(result, maximize="draft", where="room > 4"))
    assert "ship 007" in text and "time 2025-06-01 01:00" in text and "by 1 m" in text


def test_a_derived_output_takes_its_worse_end_from_its_formula():
    formulas = {
        "a": "room - 0.1 * draft",
        "b": "2 * sinkage - room",
        "c": "abs(room)",
        "d": "room * heading",
        "e": "2 * depth",
    }
    result = sweep.run(KEEL, {"depth": [9, 12], "speed": 1}, derived=formulas, over="depth")
    assert [result[f"{name}_min"].attrs.get("worst") for name in formulas] == [
        "low",
        "high",
        None,
        None,
        None,
    ]
    assert "A, minimum aground" in summary(result)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            'minimize = "cots"',
            "[pareto] minimize: the result has no output or varying input 'cots'. Did you mean 'cost'",
        ),
        ('minimise = "cost"', "[pareto] has no key 'minimise'. Did you mean 'minimize'"),
        ('minimize = "cost"\nwhere = "clearance > 1 kn"', "[pareto] In the condition"),
        ("", "There is no objective"),
    ],
)
def test_a_slip_in_a_studys_table_is_refused_before_the_run(table, message, tmp_path, capsys):
    inputs = "length = 230\nbeam = 32\ndraft = 10\nblock_coefficient = 0.65\nspeed = 4\ndepth = [12, 13]"
    (study := tmp_path / "a.toml").write_text(
        f'model = "squat"\n[inputs]\n{inputs}\n[derived]\ncost = "depth"\n[pareto]\n{table}'
    )
    with pytest.raises(SystemExit, match="2"):
        main(["run", str(study), "-o", str(tmp_path / "a.nc")])
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [study]
