import json

import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot
from matplotlib.figure import Figure

import sweep
from sweep._analyses.point import evaluate_case
from sweep._present.drawing import draw
from sweep._result import scanning
from tests.sweep import shown
from tests.sweep.shown import KEEL, KNOT

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    pyplot.close("all")


def line(ax, label):
    (found,) = [each for each in ax.lines if each.get_label() == label]
    return found.get_xydata().T


def legend(ax):
    return [text.get_text().replace("\n", " ") for text in ax.get_legend().get_texts()]


def notes(ax):
    return " ".join(text.get_text().replace("\n", " ") for text in ax.texts)


def test_a_contour_chart_has_typed_units_the_zero_line_and_a_mask():
    ax = sweep.plot(shown.grid(), x="speed", y="depth", select={"draft": "1000 cm"})
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_xlim()) == ("Speed (kn)", "Depth (m)", (0, 14))
    speed, depth = line(ax, "Zero room")
    np.testing.assert_allclose(depth, 10 + 0.02 * (speed * KNOT) ** 2, atol=1e-3)
    assert legend(ax) == ["No answer: aground", "Zero room"]
    aground = shown.grid().status.sel(draft=10) == 1
    np.testing.assert_array_equal(ax.collections[0].get_array().mask, aground)
    assert "At draft 10 m." in notes(ax)


def test_lines_have_the_values_and_break_where_there_is_no_answer():
    ax = sweep.plot(shown.grid(), "room", x="depth", by="draft", select={"speed": "10 kn"})
    depth, room = line(ax, "11 m")
    np.testing.assert_allclose(room, np.where(depth > 11, depth - 11 - 0.02 * (10 * KNOT) ** 2, np.nan))
    assert "No answer: aground" in legend(ax)


def test_the_plot_table_is_followed_and_arguments_come_before_it():
    table = {"output": "sinkage", "x": "depth", "by": "draft", "select": {"speed": "2 kn"}}
    result = shown.grid().assign_attrs(plot=json.dumps(table), title="A study")
    ax = sweep.plot(result)
    assert (ax.get_title("left"), ax.get_xlabel(), ax.get_ylabel()) == ("A study", "Depth (m)", "Sinkage (m)")
    assert "speed 2 kn" in notes(ax)
    assert "speed 5 kn" in notes(sweep.plot(result, select={"speed": "5 kn"}))
    assert sweep.plot(result, x="speed").get_xlabel() == "Speed (kn)"
    assert sweep.plot(result.sel(depth=12)).get_xlabel() != "Depth (m)"


def test_a_slip_in_the_plot_table_costs_a_warning_and_not_the_chart(caplog):
    for table in ({"x": "sped", "select": {"depth": 99}}, {"x": 3, "colour": "red"}):
        assert sweep.plot(shown.grid().assign_attrs(plot=json.dumps(table))).get_xlabel() == "Depth (m)"
    assert all(word in caplog.text for word in ("'sped'", "99", "'colour'", "x: 3"))


def test_a_caution_is_marked_on_request():
    ax = sweep.plot(shown.grid(), x="speed", select={"draft": 10, "depth": 12}, cautions="fast")
    speed, _ = line(ax, "Caution: fast")
    np.testing.assert_allclose(speed, [12, 12.5, 13, 13.5, 14])


def test_a_limit_by_bearing_is_a_closed_rose_with_north_up():
    ax = sweep.plot(shown.limit())
    assert (ax.name, ax.get_theta_direction(), ax.get_theta_offset()) == ("polar", -1, np.pi / 2)
    angle, speed = line(ax, "11 m")
    np.testing.assert_allclose(speed * KNOT, np.sqrt(0.5 / 0.02 / (1 + 0.5 * np.sin(angle))), rtol=1e-5)
    assert angle[-1] - angle[0] == pytest.approx(2 * np.pi)
    assert {"Limit not reached by 16 kn", "Already past the limit at 0 kn"} <= set(legend(ax))


def test_a_rose_is_unrolled_on_plain_axes_of_the_users():
    ax = Figure().add_subplot()
    assert sweep.plot(shown.limit(), ax=ax) is ax
    assert line(ax, "11 m")[0, 9] == 90


def test_a_statistic_that_leaves_out_failed_points_is_not_drawn_as_sound():
    ax = sweep.plot(shown.reduction())
    assert ax.get_ylabel() == "Room, minimum (m)"
    assert len(line(ax, "No answer: aground")[0]) == 29
    assert line(ax, "Threshold, 0.25 m")[1, 0] == 0.25


def test_a_sample_gives_its_probability_or_a_histogram_with_the_limit():
    speed, probability = sweep.plot(shown.sample()).lines[0].get_xydata().T
    np.testing.assert_allclose(probability, 100 * 0.02 * speed**2 / 2, atol=0.05)
    ax = sweep.plot(shown.sample(), "room", select={"speed": 5})
    every, past = ([bar.get_height() for bar in bars] for bars in ax.containers)
    assert (sum(every), sum(past)) == pytest.approx((100, 25), abs=0.03)
    assert legend(ax) == ["Below 0.2 m: 25%", "Limit, 0.2 m"]
    assert line(ax, "Limit, 0.2 m")[0, 0] == 0.2


def test_a_samples_output_along_an_axis_is_its_quantiles_or_a_scatter():
    speed, median = line(sweep.plot(shown.sample(), "room", x="speed"), "50%")
    np.testing.assert_allclose(median, 1.2 - 0.02 * speed**2, atol=1e-3)
    depth, room = line(sweep.plot(shown.sample(), "room", x="depth"), "2 m/s")
    np.testing.assert_allclose(room, depth - 10.08)


def test_index_bars_are_ranked_and_carry_their_intervals():
    ax, result = sweep.plot(shown.sobol(), "room"), shown.sobol().sel(output="room", speed=4)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["draft", "depth"]
    np.testing.assert_allclose([bar.get_width() for bar in ax.containers[0]], [1 / 17, 16 / 17], atol=0.01)
    ends = ax.containers[2].lines[2][0].get_segments()[1][:, 0]
    np.testing.assert_allclose(ends, [result.ST_low.sel(input="depth"), result.ST_high.sel(input="depth")])
    np.testing.assert_allclose(line(sweep.plot(shown.sobol(), "room", x="speed"), "depth")[1], 16 / 17, 0.02)
    assert "Constant" in notes(sweep.plot(shown.sobol(), "sinkage"))


def test_the_morris_plane_names_its_points():
    ax = sweep.plot(shown.morris())
    places = {text.get_text(): text.xy for text in ax.texts}
    np.testing.assert_allclose([places["depth"], places["draft"]], [(2, 0), (0.5, 0)], atol=1e-6)


def test_refused_indices_show_where_the_failures_lie():
    inputs = shown.UNCERTAIN | {"depth": {"dist": "uniform", "low": 9, "high": 19}, "speed": 4}
    ax = sweep.plot(sweep.sensitivity(KEEL, inputs, outputs="room", n=256))
    assert line(ax, "depth")[1].tolist() == [100] + [0] * 9


def test_a_front_shows_every_design_coloured_by_its_third_objective():
    ax, front = sweep.plot(shown.front()), shown.front()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Depth (m), less is better", "Speed (kn), more is better")
    own = front.isel(design=front.draft == 10)
    np.testing.assert_allclose(line(ax, "10"), [own.depth, own.speed / KNOT])


def test_a_thinned_chart_says_so_and_keeps_the_worst_point(monkeypatch):
    depth = np.full(5000, 12.0)
    depth[1234] = 10.01
    result = sweep.run(KEEL, {"depth": xr.DataArray(depth, {"km": np.arange(5000.0)}), "speed": 4})
    monkeypatch.setattr("sweep._present.plot._POINTS", 100)
    monkeypatch.setattr(scanning, "PIECE", 700)
    ax = sweep.plot(result.chunk(km=700))
    assert ax.lines[0].get_ydata().min() == pytest.approx(0.01 - 0.32)
    assert "of 5,000 values of km, keeping the worst case" in notes(ax)


def test_cases_are_told_by_their_labels_and_never_joined_by_a_line():
    ships = pd.DataFrame({"ship": ["A", "B", "C"], "draft": [9, 11, 10]})
    ax = sweep.plot(sweep.run(KEEL, {"depth": 12, "speed": 0}, cases=ships))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["A", "B", "C"]
    assert [bar.get_height() for bar in ax.containers[0]] == [3, 1, 2]
    result = sweep.run(KEEL, {"depth": 12, "speed": shown.SPEEDS}, cases=ships)
    assert sweep.plot(result, select={"ship": "B"}).lines[0].get_ydata()[0] == 1
    assert sweep.plot(result, select={"case": "2"}).lines[0].get_ydata()[0] == 2


def test_labels_are_not_mathematics(tmp_path):
    ships = pd.DataFrame({"ship": ["$x^$", "_hidden"], "draft": [9, 10]})
    result = sweep.run(KEEL, {"depth": 12, "speed": shown.SPEEDS}, cases=ships)
    assert legend(sweep.plot(result, by="ship", path=tmp_path / "a.png"))[:2] == [r"\$x^\$", "_hidden"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"output": "rom"}, "Did you mean 'room'"),
        ({"x": "sped"}, "Did you mean 'speed'"),
        ({"x": "heading"}, "not an axis"),
        ({"x": "speed", "y": "speed"}, "Use it once"),
        ({"y": "depth", "by": "draft"}, "not both"),
        ({"select": {"speed": 10}}, "Give 0 kn to 14 kn. A bare number is in m/s"),
        ({"select": {"speed": "3 m"}}, "select: speed"),
        ({"cautions": "fats"}, "Did you mean 'fast'"),
        ({"ax": 1}, "not one matplotlib Axes"),
        ({"path": "result.nc"}, "must end in .png"),
        ({"path": "nowhere/a.png"}, "does not exist"),
    ],
)
def test_a_bad_request_names_its_remedy(options, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.plot(shown.grid(), **options)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full(self, name, **_):
        name.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.png").write_bytes(b"old")
    monkeypatch.setattr(Figure, "savefig", full)
    with pytest.raises(sweep.RunError, match="No space left"):
        sweep.plot(shown.grid(), path=path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_a_drawing_goes_to_its_file(tmp_path):
    model, case = evaluate_case(KEEL, {"depth": 12, "speed": 5})
    figure = draw(model, case, tmp_path / "side.svg")
    assert figure.axes[0].get_title().startswith("room 1.500")
    assert "<svg" in (tmp_path / "side.svg").read_text()
    with pytest.raises(sweep.InputError, match="Did you mean 'side'"):
        draw(model, case, tmp_path / "side.svg", "sid")
