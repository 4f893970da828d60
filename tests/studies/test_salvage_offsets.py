"""Tables of offsets, as people keep them."""

import contextlib
import itertools
import logging
import re

import numpy as np
import pandas as pd
import pytest

import sweep
from studies.salvage._offsets import read_offsets
from tests.studies.test_salvage_hull import BY_OFFSETS

EXPECTED = {
    "stations": [0, 15, 35, 70],
    "waterlines": [0, 2.5, 7],
    "half_breadths": [[0, 0, 4.5], [3, 5.5, 6], [5, 6, 6], [0, 0, 0.25]],
}
PLAIN = "x\\z,0,2.5,7\n0,,,4.5\n15,3,5.5,6\n35,5,6,6\n70,,,0.25\n"
TURNED = "WL,0,15,35,70\n7,4.5,6,6,0.25\n2.5,-,5.5,6,-\n0,-,3,5,-\n"
LAYOUTS = [
    PLAIN,
    TURNED,
    PLAIN.replace("x\\z", ""),
    PLAIN.replace("x\\z", "0"),
    "Offsets of m/v Anna (70 m),,,\n,,,\n" + PLAIN + "Measured by divers,,,\n",
    "Station,Base,WL 2.5,7 m WL\n70,,,0.25\n35,5,6,6\n15,3,5.5,6\n0,,,4.5\n",
    "No.,x [m],0,2.5,7,Remark\nAP,0,,,4.5,transom\n1,15,3,5.5,6,\n2,35,5,6,6,\nFP,70,,,0.25,\n",
    "x [m],Station No.,0,2.5,7\n0,0,,,4.5\n15,1,3,5.5,6\n35,2,5,6,6\n70,3,,,0.25\n",
    "x (m),0,15,35,70\n№ шп.,0,1,2,3\nz=0,,3,5,\nz=2.5,,5.5,6,\nz=7,4.5,6,6,0.25\n",
    "Offsets,Waterlines,,\n" + PLAIN.replace("x\\z", "0"),
    PLAIN.replace("7\n", "7\n,m,m,m\n", 1),
    "Station,0,1,2,3\nx (m),0,15,35,70\nz=0,,3,5,\nz=2.5,,5.5,6,\nz=7,4.5,6,6,0.25\n",
    "Ординаты, мм;;;\nx, м \\ z, м;ОП;ВЛ 2,5;ВЛ 7\n"
    "0;;;4500\n15;3000;5500;6000\n35;5000;6000;6000\n70;;;250\n",
    "x [m],0 mm,2500 mm,7000 mm\n0,,,4.5\n15,3,5.5,6\n35,5,6,6\n70,,,25 cm\n",
    "x,z,half-breadth\n0,7,4.5\n15,0,3\n15,2.5,5.5\n15,7,6\n35,0,5\n35,2.5,6\n35,7,6\n70,7,0.25\n",
]


def read(tmp_path, text):
    (tmp_path / "offsets.csv").write_text(text, encoding="utf-8")
    return read_offsets(tmp_path / "offsets.csv")


def assert_expected(found, scale=1):
    for part, values in EXPECTED.items():
        np.testing.assert_allclose(found[part], scale * np.array(values), err_msg=part)


@pytest.mark.parametrize("text", LAYOUTS)
def test_each_layout_gives_the_same_hull(tmp_path, text):
    assert_expected(read(tmp_path, text))


@pytest.mark.parametrize("text", LAYOUTS)
def test_one_damaged_cell_never_loses_or_moves_a_station_or_a_waterline(tmp_path, text):
    delimiter = ";" if ";" in text else ","
    for cell, damage in itertools.product(re.finditer(f"[^{delimiter}\n]+", text), ["", "AP"]):
        damaged = text[: cell.start()] + damage + text[cell.end() :]
        with contextlib.suppress(sweep.InputError):
            found = read(tmp_path, damaged)
            assert found["stations"] == EXPECTED["stations"], damaged
            assert found["waterlines"] == EXPECTED["waterlines"], damaged


@pytest.mark.parametrize("title", ["All dimensions in feet", "x \\ z (ft)"])
def test_a_unit_of_the_whole_table_reaches_all_three_quantities(tmp_path, title):
    assert_expected(read(tmp_path, f"{title},,,,\n{TURNED}"), scale=0.3048)


def test_a_workbook_a_frame_and_lists_give_the_same_hull(tmp_path):
    frame = pd.DataFrame(EXPECTED["half_breadths"], EXPECTED["stations"], EXPECTED["waterlines"]).replace(
        0, np.nan
    )
    frame.T.to_excel(tmp_path / "offsets.xlsx", startrow=2, startcol=1)
    rows = [line.split(",") for line in PLAIN.split()]
    with_units = EXPECTED | {"waterlines": [0, "2500 mm", "7 m"]}
    for given in (frame, frame.T, {"file": str(tmp_path / "offsets.xlsx")}, rows, with_units):
        assert_expected(read_offsets(given))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN.replace("\n15,", "\n45,"), "stations are out of order: 35 m follows 45 m"),
        (PLAIN.replace("\n15,", "\n35,"), "stations are out of order"),
        (PLAIN.replace("0,2.5,7", "0,7,2.5"), "waterlines are out of order"),
        (PLAIN.replace("5.5", "-5.5"), "station 15 m, waterline 2.5 m cannot be -5.5"),
        (PLAIN.replace("5.5", "5.S"), "row 3, column 3 holds '5.S'"),
        (PLAIN.replace("15,3,5.5,6", "15,,,"), "station 15 m, waterline 7 m is blank"),
        (PLAIN.replace("\n35,", "\n,"), "row 4, column 1 is empty"),
        (PLAIN.replace("2.5,7", "2.5,Deck"), "row 1, column 4 holds 'Deck'"),
        (PLAIN.replace("\n0,", "\nAP,"), "row 2, column 1 holds 'AP'"),
        (PLAIN.replace("\n0,,,", "\n,1,2,"), "row 2, column 1 is empty"),
        (PLAIN.replace("z,0,", "z,Keel,"), "row 1, column 2 holds 'Keel'"),
        (PLAIN.replace("z,0,", "z,WL A,"), "row 1, column 2 holds 'WL A'"),
        (PLAIN.replace("z,0,", "z,,").replace("15,3,", "15,,"), "row 1, column 2 is empty"),
        (TURNED.replace("WL,0,", "z,AP,"), "row 1, column 2 holds 'AP'"),
        (TURNED.replace("WL", "z").replace("\n7,", "\nDeck,"), "row 2, column 1 holds 'Deck'"),
        (",0,2.5,7\nAP (m),1,2,4.5\n15,3,5.5,6\n70,1,1,1\n", "several rows could be headings"),
        (",0,2.5,7\nx=AP,1,2,4.5\nx=15,3,5.5,6\nx=70,1,1,1\n", "several rows could be headings"),
        ("x,Keel,Bilge,Deck\n0,1,2,4.5\n15,3,5.5,6\n70,1,1,1\n", "no headings that are positions"),
        ("Station,0,0.5,2\n" + "".join(f"{n},1,1,1\n" for n in range(11)), "look like numbers"),
        ("Half-breadths in feet,,,\n" + PLAIN, "x has no unit"),
        ("Full breadths,,,\n" + PLAIN, "whole breadths"),
        (",0,7000\n0,6000,6000\n70000,6000,6000\n", "70000 m long"),
        ("3,5.5,6\n5,6,6\n", "no headings"),
        ("name,weight\nAnna,12\n", "no row holds two"),
        ("x,z,y\n0,0,6\n0,7,6\n70,0,6\n70,7,6\n70,7,5\n", "station 70 m, waterline 7 m is given twice"),
    ],
)
def test_a_table_that_is_wrong_or_in_doubt_is_refused_with_the_cause(tmp_path, text, words):
    with pytest.raises(sweep.InputError, match=f"offsets: .*{words}"):
        read(tmp_path, text)


def test_a_list_of_points_takes_the_key_that_its_message_offers(tmp_path):
    with pytest.raises(sweep.InputError, match="skip_incomplete = true"):
        read(tmp_path, "x,z,y\n0,0,5\n0,7,6\n35,,6\n70,0,4\n70,7,3\n")
    found = read_offsets({"file": tmp_path / "offsets.csv", "skip_incomplete": True})
    assert found == {"stations": [0, 70], "waterlines": [0, 7], "half_breadths": [[5, 6], [4, 3]]}


def test_waterlines_that_may_be_mere_numbers_get_a_caution(tmp_path, caplog):
    with caplog.at_level(logging.WARNING, "sweep"):
        assert read(tmp_path, "x,WL 0,WL 1,WL 2\n0,6,6,6\n70,6,6,6\n")["waterlines"] == [0, 1, 2]
    assert "read as metres" in caplog.text


def test_offsets_from_a_file_are_stored_with_the_result_and_drawn_in_its_report(tmp_path):
    (tmp_path / "box.csv").write_text(",0,70\n0,6,6\n7,6,6\n")
    case = BY_OFFSETS | {"offsets": str(tmp_path / "box.csv"), "depth": [18, 20]}
    with sweep.run("salvage", case, out=tmp_path / "lift.nc") as result:
        assert result.gm_transverse[1] == pytest.approx(3.637, abs=5e-4)
    (tmp_path / "box.csv").unlink()
    page = sweep.report(tmp_path / "lift.nc", tmp_path / "lift.html").read_text(encoding="utf-8")
    assert "could not be drawn" not in page
    assert "has changed" not in page
