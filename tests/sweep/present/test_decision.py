"""A summary and a report lead with the decision, and `sweep.show` gives that in Python."""

import html
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep._analyses.point import evaluate_case
from sweep._present.drawing import drawn
from tests.sweep import shown
from tests.sweep.shown import KEEL, KNOT, summary


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def report(result, folder):
    page = sweep.report(result, folder / "r.html", model=KEEL).read_text("utf-8")
    return page.partition("<body>")[2].partition("<script")[0]


def test_a_limit_leads_with_the_safe_values_rounded_down(tmp_path):
    lead = words(report(shown.limit(), tmp_path).partition("<h2")[0])
    least = np.floor(10 * np.sqrt(0.5 / 0.03) / KNOT) / 10
    assert f"The greatest safe speed runs from {least} kn" in lead
    assert "Beyond it, the room under the keel is below 0.5 m. No speed is safe at 36 of 108 points." in lead
    assert "Heading (°) 10.4 m 11 m 12 m" in lead
    assert f" 90 no safe speed {least} 13.7 " in lead


def test_a_fleet_leads_with_the_ships_that_fail_and_the_worst_point_of_each():
    ships = pd.DataFrame({"ship": ["A", "B", "C"], "draft": [9, 10.8, 11.5]})
    text = summary(
        sweep.run(KEEL, {"depth": xr.DataArray([11, 12, np.nan], dims="x"), "speed": [1, 5]}, cases=ships),
        brief=True,
    )
    assert (
        "In 1 of the 3 cases the room under the keel is at least 0 m at every point. It is not for B and C."
        in text
    )
    assert "Nothing is known of the 6 points" in text
    for row in "A yes 0% 0 5 11 1.5", "B no 25% 0 5 11 -0.3", "C no 50% 0 1 11 aground":
        assert row in text


def test_a_verdict_leads_when_it_fails_where_the_numbers_pass():
    def checked(room, speed):
        return 1.0 if room >= 0 and speed < 3 else 0.0

    safe = sweep.Output("safe", "1", "1 if she has room and is slow, else 0", otherwise=0, worst="low")
    model = replace(KEEL, outputs=[*KEEL.outputs, safe], steps=[*KEEL.steps, sweep.Step(checked, "safe")])
    lead = "keel 4 points over depth (2) and speed (2). "
    text = summary(sweep.run(model, {"depth": [12, 13], "speed": [2, 4]}))
    assert text.startswith(f"{lead}The case is not safe at 2 of 4 points (50%).")
    text = summary(sweep.run(model, {"depth": [10.01, 13], "speed": [1, 2]}))
    assert text.startswith(f"{lead}The room under the keel is below 0 m at 2 of 4 points (50%).")
    text = summary(sweep.run(model, {"depth": [12, 13], "speed": [2, 4]}, over="speed", where="safe > 0"))
    assert "The case is not safe at 2 of 2 points" in text


def test_a_caution_that_holds_everywhere_is_said_once(tmp_path):
    result = sweep.run(KEEL, {"depth": shown.DEPTHS, "speed": [7, 8]})
    for text in summary(result), words(report(result, tmp_path)):
        assert text.count("the speed is over 6 m/s") == 1 and "fast" not in text
        assert "Caution, wherever there is an answer: the speed is over 6 m/s." in text


@pytest.mark.parametrize(("attrs", "zone"), [({"time_zone": "UTC+3"}, "UTC+3"), ({}, "that of the input")])
def test_the_title_block_names_the_project_and_the_time_zone(attrs, zone, tmp_path):
    time = xr.DataArray(pd.date_range("2025-06-01", periods=3, freq="h"), dims="time", attrs=attrs)
    block = {"title": "Bar", "project": "<b>Port</b>", "author": "A. N.", "revision": "2"}
    result = sweep.run(KEEL, {"depth": xr.DataArray([11, 12, 13], {"time": time}), "speed": 4}, attrs=block)
    text = words(report(result, tmp_path))
    assert text.startswith(f"Bar Project <b>Port</b> Author A. N. Revision 2 Model keel Time zone {zone}")
    assert ("at time 2025-06-01 00:00 UTC+3" in text) == bool(attrs)


def test_a_drawing_on_a_threshold_says_so():
    told = []
    model = replace(KEEL, drawings={"side": lambda case, figure: told.append(case["at_limit"])})
    lines = [
        drawn(*evaluate_case(model, {"depth": depth, "speed": 5})).get_supxlabel() for depth in (10.5, 10.6)
    ]
    assert lines == ["This case stands exactly at a limit: the room under the keel is 0 m.", ""]
    assert told == [True, False]


@pytest.mark.parametrize("make", shown.KINDS)
def test_show_prints_the_summary_and_returns_it(make, capsys, monkeypatch):
    result = make()
    monkeypatch.setenv("COLUMNS", "120")
    returned = sweep.show(result)
    assert capsys.readouterr().out.split() == str(returned).split() == summary(result).split()
    assert "<table" in returned._repr_html_()


def test_a_notebook_gets_the_tables_once(monkeypatch, tmp_path):
    from IPython.core.interactiveshell import InteractiveShell
    from IPython.utils.capture import capture_output

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    ships = pd.DataFrame({"ship": ["<script>", "B"], "draft": [9, 10]})
    shell = InteractiveShell.instance(
        user_ns={"sweep": sweep, "result": sweep.run(KEEL, {"depth": 12, "speed": 4}, cases=ships)}
    )
    shell.kernel = object()
    try:
        for cell in "sweep.show(result)", "kept = sweep.show(result)\npass", "kept":
            with capture_output() as captured:
                shell.run_cell(cell, store_history=True).raise_error()
            (output,) = captured.outputs
            assert (
                "&lt;script&gt;</td>" in output.data["text/html"]
                and "<script" not in output.data["text/html"]
            )
            assert "room" not in captured.stdout
    finally:
        shell.cleanup()
        InteractiveShell.clear_instance()
