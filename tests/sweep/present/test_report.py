import base64
import html
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep._result import scanning
from tests.browser import printed_width
from tests.sweep import shown
from tests.sweep.shown import KEEL, KNOT

HOSTILE = ["<script>window.ran=1</script>", "</script><img src=x onerror='window.ran=1'>", "%{x} $a$ {{7*7}}"]


def written(result, folder, model=KEEL):
    """A report without its scripts."""
    return sweep.report(result, folder / "r.html", model=model).read_text("utf-8").partition("<script")[0]


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def drawn(page):
    pictures = [base64.b64decode(each).decode() for each in re.findall(r'svg\+xml;base64,([^"]+)', page)]
    return [tuple(map(float, re.findall(r"room (\S+) at depth (\S+)", each)[0])) for each in pictures]


@pytest.fixture
def visit(open_page, tmp_path):
    return lambda result: open_page(sweep.report(result, tmp_path / "r.html", model=KEEL))


@pytest.mark.parametrize("make", shown.KINDS[1:])
def test_every_kind_draws_its_charts_in_a_browser(make, visit):
    page = visit(make())
    assert page.locator(".js-plotly-plot").count() == page.locator("figure.chart").count() > 0
    assert page.locator("figure.chart .trace").count()
    assert page.locator("figure.drawing img").first.evaluate("image => image.naturalWidth")


def test_a_slider_changes_its_chart_to_the_right_values(visit):
    figure = visit(shown.grid()).locator("figure.chart").first

    def field():
        return np.array(figure.locator(".plot").evaluate("plot => plot.data[0].z"), float)

    def expected(draft):
        return shown.grid().room.sel(draft=draft).transpose("speed", "depth")

    np.testing.assert_allclose(field(), expected(10), atol=5.1e-4)
    before = figure.locator(".plot").inner_html()
    figure.locator("input[type=range]").press("ArrowRight")
    np.testing.assert_allclose(field(), expected(11), atol=5.1e-4)
    assert figure.locator(".plot").inner_html() != before
    assert (figure.locator("output").inner_text(), figure.locator(".held").inner_text()) == (
        "11 m",
        "At draft 11 m.",
    )


def test_a_ship_named_script_shows_as_text(visit):
    ships = pd.DataFrame({"ship": HOSTILE, "draft": [11, 10, 9]})
    result = sweep.run(KEEL, {"depth": shown.DEPTHS, "speed": shown.SPEEDS}, cases=ships)
    page = visit(result.assign_attrs(title=HOSTILE[0], description=HOSTILE[1], command=HOSTILE[1]))
    assert page.locator("h1").inner_text() == HOSTILE[0]
    assert page.locator("td", has_text=HOSTILE[0]).count()
    figure = page.locator("figure.chart").first
    assert figure.locator("option").all_text_contents() == HOSTILE
    figure.locator("select").select_option("1")
    assert HOSTILE[1] in figure.locator(".held").inner_text()
    assert page.evaluate("window.ran") is None

    page = visit(result.sel(depth=12))
    names = page.locator("figure.chart").first.locator(".legendtext").all_text_contents()
    assert [name.replace(" ", "") for name in names[:3]] == [name.replace(" ", "") for name in HOSTILE]
    assert page.evaluate("window.ran") is None


def test_it_fits_the_printed_page(visit):
    page = visit(shown.grid().isel(draft=[0, 1], speed=[0, 9, 20]))
    assert printed_width(page) <= 695
    assert not page.locator(".controls").first.is_visible()


def test_it_holds_inputs_shares_worst_cases_drawings_and_method(tmp_path):
    page = written(shown.grid(), tmp_path)
    for expected in (
        "speed 0 kn to 14 kn, step 0.5 kn (29 values) speed through the water",
        "heading 0° compass heading",
        "aground 638 20.4% the depth is no more than the draft",
        "Worst cases: lowest room",
        "Sinkage grows with the square of the speed. Limits For tests only. Sources A made-up formula",
    ):
        assert expected in words(page)
    typical, worst = drawn(page)
    assert typical == pytest.approx((1.2 - 0.02 * (7 * KNOT) ** 2, 11.2), abs=1e-3)
    assert worst[0] == pytest.approx(float(shown.grid().room.min()), abs=1e-3)
    assert "has changed" not in page


def test_drawings_are_at_the_limit_the_minimum_and_the_medians(tmp_path):
    assert [room for room, _ in drawn(written(shown.limit(), tmp_path))] == [0.5, 0.5]
    assert drawn(written(shown.reduction(), tmp_path))[-1] == (round(0.1 - 0.02 * (14 * KNOT) ** 2, 3), 10.1)
    assert drawn(written(shown.morris(), tmp_path)) == [(1.13, 11.2)]


@pytest.mark.parametrize("make", shown.KINDS)
def test_the_python_that_it_gives_repeats_the_run(make, tmp_path):
    code = html.unescape(re.findall("<pre>(.*)</pre>", written(make(), tmp_path, None), re.DOTALL)[0])
    names = {"keel": KEEL, "source": shown.grid()}
    exec(code, names)
    xr.testing.assert_allclose(names["result"], make(), rtol=1e-13, atol=1e-15)


def test_long_inputs_are_repeated_from_the_result(tmp_path):
    ships = pd.DataFrame({"ship": ["A", "B"], "draft [ft]": [30, 33]})
    result = sweep.run(KEEL, {"depth": np.linspace(11, 12, 70), "speed": 4}, cases=ships)
    names = {"keel": KEEL, "earlier": result}
    exec(html.unescape(re.findall("<pre>(.*)</pre>", written(result, tmp_path), re.DOTALL)[0]), names)
    xr.testing.assert_equal(names["result"].transpose(*result.room.dims), result)


def test_a_model_that_is_absent_changed_or_cannot_draw_is_owned_up_to(tmp_path):
    def broken(case, figure):
        raise ZeroDivisionError("no scale")

    result = shown.morris()
    assert "was not at hand" in written(result, tmp_path, None)
    changed = written(result.assign_attrs(model_fingerprint="0"), tmp_path)
    assert changed.index("has changed") < changed.index("<h2") and not drawn(changed)
    assert "could not be drawn: no scale" in written(result, tmp_path, replace(KEEL, drawings={"a": broken}))
    with pytest.raises(sweep.InputError, match="a result of 'keel', not of 'other'"):
        written(result, tmp_path, replace(KEEL, name="other"))


def test_a_result_is_never_overwritten_by_its_report(tmp_path):
    sweep.save(shown.morris(), path := tmp_path / "r.nc").close()
    with pytest.raises(sweep.InputError, match=r"must end in \.html"):
        sweep.report(path, path)
    sweep.open(path).close()


def test_a_large_rough_result_is_read_in_pieces_and_stays_under_10_mb(tmp_path, monkeypatch):
    import dask.array

    sizes = {"draft": 20, "heading": 20, "depth": 200, "speed": 200}
    noise = dask.array.random.default_rng(0).random(tuple(sizes.values()), chunks=(1, 10, 200, 200))
    coords = {dim: np.arange(1.0, size + 1) for dim, size in sizes.items()}
    result = xr.Dataset({"room": (list(sizes), noise - 0.1, shown.grid().room.attrs)}, coords)
    monkeypatch.setattr(scanning, "PIECE", 400_000)
    largest, read = [], scanning.read
    monkeypatch.setattr(scanning, "read", lambda *a: (part := read(*a), largest.append(part.size))[0])
    path = sweep.report(result, tmp_path / "r.html")
    assert path.stat().st_size < 10_000_000
    assert 0 < max(largest) <= 400_000
    assert "Thinned to" in path.read_text("utf-8")
