import io
import logging

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

import sweep
from sweep._present.terminal import print_summary
from sweep._result import scanning
from sweep._wording import aligned, percent
from tests.sweep import shown
from tests.sweep.shown import KEEL, KNOT, summary


def test_a_grid_gives_inputs_as_typed_counts_and_the_worst_case():
    result = shown.grid()
    text, room = summary(result), result.room
    assert "speed 0 kn to 14 kn, step 0.5 kn (29 values)" in text
    assert f"below 0 m at {int((room < 0).sum()):,} of {int(room.count()):,} points with a value" in text
    assert f"The lowest room under the keel is {0.1 - 0.02 * (14 * KNOT) ** 2:.4f} m" in text
    assert f"aground {int((result.status == 1).sum())} " in text
    assert f"fast {int((result.flags == 1).sum())} " in text


@pytest.mark.parametrize("make", shown.KINDS)
@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_a_stored_result_read_in_small_pieces_reads_as_one_in_memory(make, suffix, tmp_path, monkeypatch):
    expected = summary(make())
    sweep.save(make(), tmp_path / f"r{suffix}").close()
    monkeypatch.setattr(scanning, "PIECE", 500)
    assert summary(tmp_path / f"r{suffix}") == expected


def test_a_threshold_that_is_passed_leads_those_that_are_kept():
    room = shown.grid().room
    kept = {f"kept_{n}": (room + 5).assign_attrs(room.attrs, long_name="spare") for n in "abcd"}
    text = summary(xr.Dataset(kept | dict(shown.grid().data_vars), attrs=shown.grid().attrs))
    assert text.index("The room under the keel is below 0 m") < text.index("the spare is at least 0 m")
    assert "Worst cases: lowest room under the keel" in text


def test_a_slice_is_counted_afresh():
    text = summary(shown.grid().sel(draft=11, depth=[10, 12]))
    assert "ok 29 50%" in text
    assert "aground 29 50%" in text


def test_a_limit_tells_its_outcomes_apart_and_lists_those_past_it_first():
    text = summary(shown.limit())
    assert "until room < 0.5 m" in text
    assert f"The lowest is {np.sqrt(0.5 / 0.03) / KNOT:.3f} kn, at heading 90° and depth 11 m" in text
    assert "At 36 of 108 points (33.3%) the limit is already passed at 0 kn." in text
    never = int((shown.limit().speed_limit.sel(depth=12).isnull()).sum())
    assert f"At {never} of 108 points ({percent(never / 108)}) the limit is not reached by 16 kn." in text
    assert "First come 3 of the 36 that are past the limit" in text


def test_a_reduction_says_what_it_leaves_out_and_takes_its_threshold_from_where():
    text = summary(shown.reduction())
    assert "The minimum room is below 0.25 m at 29 of 29 points" in text
    assert "leave out cases without an answer" in text


def test_a_tidal_window_is_interpolated_and_rounded_inwards():
    time = pd.date_range("2025-06-01", periods=5, freq="h")
    depth = xr.DataArray([10.1, 10.8, 12, 10.8, 10.1], {"time": time})
    result = sweep.run(KEEL, {"depth": depth, "speed": [0, 0]}, over="speed", where="room > 0.5")
    # 0.4 of the 0.7 m between two hours is 34.3 minutes.
    assert "2025-06-01 00:35 03:25 2 h 50 min" in summary(result, brief=True)


def test_inputs_are_ranked_by_their_total_index():
    text = summary(shown.sobol(), brief=True)
    ranked = text[text.index("Inputs ranked by their effect on room") :]
    assert ranked.index("depth 0.94") < ranked.index("draft 0.05")  # 16/17 and 1/17
    assert "At speed 4 m/s" in ranked
    assert "No indices for sinkage" in text


def test_one_output_can_be_selected_from_indices():
    assert "At speed 4 m/s, the room depends most on depth" in summary(shown.sobol().sel(output="room"))


def test_morris_effects_are_in_the_units_of_the_output():
    text = summary(shown.morris(), brief=True)
    assert "Size, μ* (m)" in text
    assert "depends most on depth (μ* 2 m), then on draft (μ* 0.5 m)" in text


def test_a_brief_summary_does_not_read_a_large_result(monkeypatch):
    import dask.array

    def refuse(block):
        raise AssertionError("read")

    small = shown.grid().isel(draft=0, depth=0, drop=True)
    lazy = dask.array.zeros((29, 2**24), chunks=(1, 2**22)).map_blocks(
        refuse, dtype=float, meta=np.empty((0, 0))
    )
    huge = xr.Dataset({name: (("speed", "row"), lazy, small[name].attrs) for name in small.data_vars})
    huge.attrs = small.attrs | {
        "tally": f'{{"points": {lazy.size}, "status": {{"aground": 7}}, "flags": {{}}}}'
    }
    assert "aground 7 " in summary(huge, brief=True)


def test_labels_are_neither_markup_nor_control_codes():
    ships = pd.DataFrame({"ship": ["[bold red]A[/]", "B\x1b[2J"], "draft": [9, 10]})
    text = summary(sweep.run(KEEL, {"depth": 12, "speed": 4}, cases=ships))
    assert "[bold red]A[/]" in text
    assert "\x1b" not in text


@pytest.mark.parametrize("width", [30, 60])
def test_a_narrow_terminal_cuts_no_number(width):
    text = summary(shown.grid(), width)
    assert "…" not in text
    assert f" {0.1 - 0.02 * (14 * KNOT) ** 2:.4f} " in text[text.index("Worst cases") :]


@pytest.mark.parametrize("encoding", ["ascii", "cp1251"])
def test_a_terminal_without_unicode_gets_a_summary(encoding):
    file = io.TextIOWrapper(io.BytesIO(), encoding)
    print_summary(shown.morris(), Console(file=file, width=100))
    file.seek(0)
    assert "depends most on depth" in file.read()


def test_results_with_nothing_in_them_are_still_described(caplog):
    caplog.set_level(logging.ERROR, "sweep")
    assert "aground 40 100%" in summary(sweep.run(KEEL, {"depth": 5, "speed": np.arange(40)}))
    assert "0 designs" in summary(sweep.pareto(shown.grid(), maximize="speed", where="room > 99"))
    assert "Room 1.68 m" in summary(sweep.run(KEEL, {"depth": 12, "speed": 4}))


def test_what_is_not_a_result_is_refused():
    with pytest.raises(sweep.InputError, match="DataArray is not a result"):
        print_summary(shown.grid().room)


@given(st.lists(st.floats(-1e13, 1e13), min_size=1, max_size=6))
def test_a_column_of_numbers_reads_back_to_four_figures_of_its_largest(values):
    for value, text in zip(values, aligned(values), strict=True):
        assert abs(float(text.replace(",", "")) - value) <= 5.01e-4 * max(map(abs, values))


def test_a_share_reads_0_or_100_only_if_it_is():
    assert [percent(share) for share in (0, 1e-7, 0.99999, 1)] == ["0%", "1e-05%", ">99.9%", "100%"]
