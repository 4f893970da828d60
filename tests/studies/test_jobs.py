"""Whole jobs, from a copy of a bundled study's files to its page in a browser."""

import itertools

import numpy as np
import openpyxl
import pytest

import sweep
from sweep._cli.main import main
from sweep._files.study import read_study
from tests.browser import printed_width, rows_of

KNOT = 1852 / 3600
SAFE = "status == 0 and liftoff_margin >= 1.1 and utilisation <= 1"


def command(*words):
    with pytest.raises(SystemExit) as ended:
        main(words)
    assert not ended.value.code


@pytest.fixture
def job(tmp_path, monkeypatch, open_page):
    monkeypatch.chdir(tmp_path)

    def done(name, *changes):
        command("init", name)
        command("run", f"{name}.toml", *itertools.chain(*(("--set", each) for each in changes)))
        command("report", f"{name}.nc")
        return open_page(tmp_path / f"{name}.html")

    return done


def test_the_lift_leads_with_the_cheapest_safe_rig_and_draws_it(job):
    page = job("salvage_lift")
    with sweep.open("salvage_lift.nc") as result:
        table = result.to_dataframe().reset_index()
        attrs = result["flags"].attrs
    lifts = attrs["flag_masks"][attrs["flag_meanings"].split().index("pivot_lifts_on_the_way")]
    safe = table[table["flags"] & lifts == 0].query(SAFE)
    assert (safe.gm_transverse > 0).all() and (safe.sagging <= 65e6).all() and (safe.trim <= 15).all()
    assert 0 < table.cost.min() + 1 < safe.cost.min()
    lead = page.locator(".decision").inner_text()
    assert f"The feasible design of least cost, {safe.cost.min():g}, has" in lead
    assert "It is bounded by the conditions" in lead
    headings, first, *_ = rows_of(page.locator("#decision table").first)
    named = dict(zip(headings, first, strict=True))
    cheapest = safe[safe.cost == safe.cost.min()]
    assert len(cheapest.query(f"deck_x == {named['Deck x (m)']} and bow_count == {named['Bow count']}"))
    assert page.locator("figure.drawing img").first.get_attribute("alt") == "The design of least cost"
    assert page.locator(".js-plotly-plot").count() > 1
    assert printed_width(page) <= 695
    command("pareto", "salvage_lift.nc")
    with sweep.open("salvage_lift_pareto.nc") as front:
        assert front.sizes["design"] == len(cheapest)


def test_a_lift_that_no_rig_can_make_names_the_condition_and_the_nearest_miss(job):
    page = job("salvage_lift", "pareto.where=liftoff_margin >= 9 and trim <= 90 deg", "deck_sling=12")
    lead = page.locator(".decision").inner_text()
    assert "is feasible: none that has an answer meets the condition" in lead and "is at least 9”" in lead
    assert "The nearest miss has" in lead
    assert page.locator("figure.drawing img").first.evaluate("image => image.naturalWidth")


def test_every_cell_of_the_bridge_card_is_safe_and_the_next_tenth_of_a_knot_is_not(job):
    page = job("squat_bridge_card", "author=<i>=A1</i>")
    assert page.locator(".block dd").all_inner_texts()[:3] == ["Example port", "<i>=A1</i>", "A"]
    assert page.locator(".decision").inner_text().startswith("The greatest safe speed runs from")
    on_page = rows_of(page.locator("#decision table"))[1:]
    assert printed_width(page) <= 695

    command("export", "squat_bridge_card.nc", "--rows", "draft", "--columns", "tide", "-o", "card.xlsx")
    ship = {
        name: value
        for name, value in read_study("squat_bridge_card").inputs.items()
        if isinstance(value, int | float)
    }
    drafts, tides, speeds = np.arange(9, 12.6, 0.25), np.arange(0, 3.6, 0.5), np.arange(141) / 10
    cards = []
    for sheet, charted in zip(openpyxl.load_workbook("card.xlsx"), (11.6, 12.6), strict=True):
        first = int(sheet.freeze_panes[1:])
        cards.append(list(sheet.iter_rows(first, first + len(drafts) - 1, 2, values_only=True)))
        inputs = ship | {"draft": drafts, "depth": charted + tides, "speed": speeds * KNOT}
        safe = sweep.run("squat", inputs, outputs="clearance").clearance.values >= 1
        for (row, draft), (column, tide) in itertools.product(enumerate(drafts), enumerate(tides)):
            count, cell = int(np.cumprod(safe[row, column]).sum()), cards[-1][row][column]
            expected = {0: "no safe speed", len(speeds): "any speed"}.get(count, (count - 1) / 10)
            assert cell == ("aground" if draft >= charted + tide else expected)
    texts = [
        [[each if isinstance(each, str) else f"{each:.1f}" for each in row] for row in card] for card in cards
    ]
    assert [row[1:] for row in on_page] == texts[0]  # the shallower of the two
