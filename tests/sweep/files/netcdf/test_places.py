import numpy as np
import pytest
import xarray as xr

import sweep
from sweep._errors import InputError
from sweep._files.netcdf.variable import read_variable
from tests.sweep.memory import traced
from tests.sweep.toys import TANK

METRES, EAST, NORTH = {"units": "m"}, {"units": "degrees_east"}, {"units": "degrees_north"}


@pytest.mark.parametrize(
    ("west", "wanted", "expected"),
    [
        (0, {"start": -0.2, "stop": 0.1}, [-0.2, -0.1, 0, 0.1]),
        (0, "359.9..0.1", [359.9, 360, 360.1]),
        (0, "-70.1 deg..-70 deg", [-70.1, -70]),
        (0, "10.1..10", [10, 10.1]),
        (0, [-0.1, 0.1], [-0.1, 0.1]),
        (-180, {"start": 179.9, "stop": -179.9}, [179.9, 180, 180.1]),
        (-180, "289.9..290", [289.9, 290]),
    ],
)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_longitudes_go_round_the_globe(write, caplog, west, wanted, expected, dtype):
    tenths = 10 * west + np.arange(3601)
    spec = write(depth=("lon", tenths % 3600 + 0.5, METRES), lon=("lon", dtype(tenths / 10), EAST))
    found = read_variable(spec | {"select": {"lon": wanted}})
    np.testing.assert_allclose(found.lon, expected, atol=1e-6)
    np.testing.assert_array_equal(found, np.rint(10 * np.array(expected)) % 3600 + 0.5)
    assert not caplog.text


def test_both_ends_of_a_wide_grid_are_read_without_its_middle(write):
    lon = np.arange(36_000) / 100
    spec = write(depth=("lat lon", np.ones((300, lon.size), np.int8), METRES), lon=("lon", lon, EAST))
    found = read_variable(spec | {"select": {"lon": "-0.1..0.1"}})
    with traced() as memory:
        assert found.values.sum() == 300 * 21
    assert memory.peak < 2**21


def test_a_range_that_passes_an_end_is_named(write, caplog):
    spec = write(depth=("x", [5.0, 6, 7], METRES), x=("x", [0, 10, 20], METRES))
    assert read_variable(spec | {"select": {"x": "0..20"}}).size == 3
    assert not caplog.text
    assert read_variable(spec | {"select": {"x": "10..50"}}).size == 2
    assert "cut to what there is, 0 m to 20 m" in caplog.text


def test_a_place_on_a_mesh_takes_the_nearest_node_on_the_globe(write, caplog):
    # At 70° north, 0.02° of longitude is less than 0.01° of latitude.
    lon, lat = ("node", [359.92, 359.9, 359.8], EAST), ("node", [70.0, 70.01, 70.1], NORTH)
    spec = write(zeta=("time node", [[1.0, 2, 3], [4, 5, 6]], METRES), lon=lon, lat=lat)
    assert read_variable(spec | {"select": {"lon": -0.1, "lat": 70}}).values.tolist() == [1, 4]
    assert "761 m away" in caplog.text
    assert read_variable(spec | {"select": {"lon": "-0.15..0", "lat": "70..70.05"}}).shape == (2, 2)
    with pytest.raises(InputError, match="off the grid"):
        read_variable(spec | {"select": {"lon": 70, "lat": -0.1}})


def test_a_curved_grid_gives_a_box_or_a_node(write):
    row, column = np.mgrid[:8, :9]
    lon, lat, depth = 30 + (column + row) / 8, 60 + (row - column) / 8, 10.0 * row + column
    spec = write(
        depth=("j i", depth, METRES | {"coordinates": "lon lat"}),
        lon=("j i", lon, EAST),
        lat=("j i", lat, NORTH),
    )
    box = read_variable(spec | {"select": {"lon": "30.5..31", "lat": "59.75..60.25"}})
    inside = (lon >= 30.5) & (lon <= 31) & (abs(lat - 60) <= 0.25)
    assert box.shape == box.lon.shape == (5, 5)
    np.testing.assert_array_equal(box.values[np.isfinite(box.values)], depth[inside])
    assert read_variable(spec | {"select": {"lon": 30.63, "lat": 59.87}}).item() == 23
    with pytest.raises(InputError, match="Give a range"):
        read_variable(spec | {"select": {"lon": 30.63}})


def test_a_place_in_a_long_thin_cell_is_on_the_grid(write):
    x, y = np.meshgrid([0.0, 200, 400], np.arange(0.0, 50, 5))
    spec = write(depth=("j i", x + y, METRES), x=("j i", x, METRES), y=("j i", y, METRES)) | {
        "variable": "depth"
    }
    assert read_variable(spec | {"select": {"x": "0.29 km", "y": 21}}).item() == 220
    with pytest.raises(InputError, match="off the grid"):
        read_variable(spec | {"select": {"x": 700, "y": 21}})


@pytest.mark.parametrize(
    ("mask", "attrs", "select"),
    [
        ([1, 0], {"option_0": "land", "option_1": "water"}, {}),
        ([0, 1], {"standard_name": "land_binary_mask"}, {}),
        ([2, 1], {"flag_values": [1, 2], "flag_meanings": "land sea"}, {}),
        ([0, 1], {"long_name": "Land-sea mask (1 = land, 0 = sea)"}, {}),
        ([1, 0], {}, {"mask": 1}),
    ],
)
def test_land_is_left_as_gaps(write, mask, attrs, select):
    spec = write(h=("y x", [[5.0, 6], [7, 8]], METRES), mask=("y x", [mask, mask[::-1]], attrs))
    np.testing.assert_array_equal(read_variable(spec | {"select": select}), [[5, np.nan], [np.nan, 8]])


def test_a_mask_that_does_not_tell_its_meaning_is_named(write, caplog):
    assert read_variable(write(h=("x", [5.0, 6], METRES), landmask=("x", [0, 1], {}))).sum() == 11
    assert "select = { landmask = 1 }" in caplog.text


@pytest.mark.parametrize(
    "attrs",
    [
        {"positive": "UP"},
        {"standard_name": "height_above_mean_sea_level"},
        {"long_name": "Elevation above the lowest tide"},
    ],
)
def test_elevations_are_not_taken_for_depths(write, attrs):
    bed = write(z=("x", [-12.0, -9, 4], METRES | attrs))
    tide = write(h=("time", [1.0], METRES | {"positive": "up"}))
    for spec in (bed, bed | {"factor": 2}, {"sum": [tide, bed]}):
        with pytest.raises(InputError, match=r"factor = -\d"):
            read_variable(spec, "depth")
    assert read_variable({"sum": [tide, bed | {"factor": -1}]}, "depth").values.tolist() == [[13, 10, -3]]
    assert read_variable(bed | {"positive": "down"}, "depth").max() == read_variable(bed, "crest").max() == 4
    with xr.open_dataarray(bed["file"]) as opened:
        for given in (opened, (opened.chunk() * 1).assign_attrs(attrs)):
            with pytest.raises(InputError, match="factor = -1"):
                sweep.run(TANK, {"depth": given})


def test_a_depth_is_not_made_of_heights_alone(write, caplog):
    surveys = write(altitude=("time x", [[-12.0, -9, 4]], METRES))
    tide = write(h=("time", [1.0], METRES | {"positive": "up"}))
    with pytest.raises(InputError, match="'altitude' is positive upward"):
        read_variable({"sum": [tide, surveys]}, "depth")
    assert read_variable({"sum": [tide, "12 m"]}, "depth").item() == 13
    read_variable({"sum": [tide, write(band=("x", [-12.0, -9, 4], METRES))]}, "depth")
    assert "'band' is mostly negative" in caplog.text


def test_a_formula_may_subtract_an_elevation_but_not_add_it(write):
    files = {
        "bed": write(z=("x", [-12.0, -9, 4], METRES | {"positive": "up"})),
        "tide": write(h=("time", [-1.0], METRES | {"positive": "up"})),
    }
    result = sweep.run(TANK, files | {"depth": {"formula": "tide - bed"}, "draft": 0})
    np.testing.assert_array_equal(result["room"].squeeze(), [11, 8, np.nan])
    files["charted"] = {"formula": "2 * bed"}
    for formula in ("charted + tide", "max(charted + tide - 5, 0)", "abs(charted) + tide"):
        with pytest.raises(InputError, match=r"formula for depth: .*'z' is positive upward.*factor = -1"):
            sweep.run(TANK, files | {"depth": {"formula": formula}})
    with xr.open_dataarray(files["bed"]["file"]) as bed, pytest.raises(InputError, match="positive upward"):
        sweep.run(TANK, files | {"depth": {"formula": "charted + tide"}, "bed": bed})


def test_a_height_of_unknown_meaning_may_be_added_to_a_depth_but_is_not_one(write):
    height = write(z=("x", [1.0, 2], METRES | {"positive": "up"}))
    result = sweep.run(TANK, {"depth": {"formula": "10 + height"}, "height": height, "draft": 0})
    assert result["room"].values.tolist() == [11, 12]
    with pytest.raises(InputError, match="positive upward"):
        sweep.run(TANK, {"depth": {"formula": "height"}, "height": height})


def test_depths_are_not_turned_into_elevations(write):
    with pytest.raises(InputError, match="is a depth already"):
        read_variable(write(z=("x", [12.0, 9, -4], {"positive": "down"})) | {"factor": -1}, "depth")


def test_terms_on_different_datums_are_named(write, caplog):
    bed = write(z=("x", [12.0], METRES | {"vertical_datum": "LAT"}))
    tide = write(h=("time", [1.0], METRES | {"standard_name": "sea_surface_height_above_mean_sea_level"}))
    read_variable({"sum": [bed, tide, "2.1 m"]}, "depth")
    assert not caplog.text
    read_variable({"sum": [bed, tide]}, "depth")
    assert "'LAT' and 'mean sea level'" in caplog.text


@pytest.mark.parametrize("out", [None, "map.nc", "map.zarr"])
def test_a_map_keeps_its_coordinate_system(write, tmp_path, out):
    crs = {"grid_mapping_name": "transverse_mercator", "false_easting": 5e5, "crs_wkt": 'PROJCRS["UTM 36N"]'}
    depth = ("y x", [[5.0, 6], [7, 8]], METRES | {"grid_mapping": "utm"})
    spec = write(depth=depth, utm=("", np.array(b"", "S1"), crs | {"GeoTransform": "0 1 0 0 0 1"}))
    with xr.open_dataset(spec["file"]) as opened:
        for given in (spec, opened.depth, opened.set_coords("utm").depth):
            result = sweep.run(TANK, {"depth": given}, out=out and tmp_path / out)
            kept = result[result["room"].attrs["grid_mapping"]].attrs
            assert kept.items() >= crs.items() and "GeoTransform" not in kept
    sweep.export(result, tmp_path / "map.csv")
    assert "utm" not in (tmp_path / "map.csv").read_text()
    sweep.report(result, tmp_path / "map.html")
    assert "utm" not in sweep.run(TANK, {"depth": spec}, over="x").coords


def test_a_grid_of_which_only_the_wet_cells_are_stored_keeps_its_places(write):
    spec = write(
        bed=("wet", [11.0, 12, 13], METRES),
        wet=("wet", np.int32([1, 3, 5]), {"compress": "y x"}),
        y=("y", [0.0, 10], METRES),
        x=("x", [0.0, 100, 200], METRES),
    )
    found = read_variable(spec)
    assert (found.y.values.tolist(), found.x.values.tolist()) == ([0, 10, 10], [100, 0, 200])
    assert read_variable(spec | {"select": {"x": 200, "y": 10}}) == 13


@pytest.mark.parametrize(
    ("layout", "heights"),
    [
        (("station", np.int32([1, 3]), {"sample_dimension": "obs"}), [2, 3, 4]),
        (("obs", np.int32([1, 0, 0, 1]), {"instance_dimension": "station"}), [1, 4]),
    ],
)
def test_one_gauge_is_selected_from_the_records_of_several(write, layout, heights):
    variables = {
        "height": ("obs", [1.0, 2, 3, 4], METRES | {"coordinates": "time name"}),
        "time": ("obs", [0, 1, 2, 3], {"units": "hours since 2025-06-01"}),
        "name": ("station letter", np.array([list("bar "), list("quay")], "S1"), {}),
    }
    found = read_variable(write(**variables, layout=layout) | {"select": {"name": "quay"}})
    assert found.values.tolist() == heights
    with pytest.raises(InputError, match="'layout' does not fit"):
        read_variable(write(**variables, layout=(layout[0], layout[1] + 1, layout[2])))


def test_a_cell_without_a_position_is_a_gap(write):
    east = ("j i", [[1.0, 2], [3, -999]], METRES | {"_FillValue": -999.0})
    found = read_variable(write(bed=("j i", [[11.0, 12], [13, 50]], METRES | {"coordinates": "x"}), x=east))
    np.testing.assert_array_equal(found, [[11, 12], [13, np.nan]])


def test_a_value_that_its_quality_flag_calls_bad_is_a_gap(write):
    flags = {"flag_values": [1, 2, 4, 9], "flag_meanings": "good not_evaluated bad_data missing"}
    spec = write(
        h=("x", [5.0, 6, 7, 8], METRES | {"ancillary_variables": "qc"}), qc=("x", [1, 4, 2, 9], flags)
    )
    np.testing.assert_array_equal(read_variable(spec), [5, np.nan, 7, np.nan])


def test_a_mesh_gives_its_nodes_their_places(write):
    spec = write(
        bed=("node", [11.0, 12, 13], METRES | {"mesh": "mesh", "location": "node"}),
        mesh=("", 0, {"node_coordinates": "node_x node_y"}),
        node_x=("node", [0.0, 10, 0], METRES),
        node_y=("node", [0.0, 0, 10], METRES),
    )
    assert read_variable(spec | {"variable": "bed"}).node_y.values.tolist() == [0, 0, 10]


def test_what_a_file_says_in_other_words_is_not_passed_over(write, caplog):
    odd = {"Scale_Factor": 0.5, "UNITS": "ft", "Valid_Range": np.int16([0, 99])}
    found = read_variable(write(z=("x", np.int16([40, 100]), odd)))
    np.testing.assert_equal((found.values, found.attrs["units"]), ([20, np.nan], "ft"))
    for own, whole, message in (
        ({"long_name": "Depth in feet"}, {}, 'Add units = "feet"'),
        ({}, {"geospatial_vertical_units": "fathoms"}, 'Add units = "fathoms"'),
        (METRES, {"geospatial_vertical_positive": "up"}, "factor = -1"),
        (METRES | {"Positive": "up"}, {}, "factor = -1"),
    ):
        with pytest.raises(InputError, match=message):
            read_variable(write(attrs=whole, z=("x", [-12.0, 3, 4], own)), "depth")
    read_variable(write(z=("x", [12.0, 1234], METRES | {"_FillValue": 999.0})))
    assert "holds 1234, beyond its fill value" in caplog.text
