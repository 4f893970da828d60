import datetime
import logging
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep._errors import InputError
from sweep._files.tables import table, workbook
from sweep._files.tables.cases import read_cases
from sweep._files.tables.records import read_records
from sweep._model.declare import Input, Option, Records, Step

KNOT = 1852 / 3600
INPUTS = [
    Input("length", "m"),
    Input("draft", "m"),
    Input("speed", "m/s"),
    Input("block_coefficient", default=0.7),
    Input("pull", "N", default=None),
    Input("pusher_draft", "m", default=Step(lambda draft: draft, "pusher_draft")),
    Input("shape", default="cylinder", choices=("box", "cylinder")),
    Input("walled", default=True, boolean=True),
]
HEADER = ["name", "length [m]", "draft, m", "speed (kn)"]
ROWS = [["Волга", 1230.5, 10.8, 8], ["Дон; 2, «А»", 95, 3.125, 10.5]]
CLEAN = 'name,length [m],"draft, m",speed (kn)\nВолга,1230.5,10.8,8\n"Дон; 2, «А»",95,3.125,10.5\n'
RUSSIAN = 'name;length [м];draft, м;speed (уз)\nВолга;1 230,5;10,8;8\n"Дон; 2, «А»";95;3,125;10,5\n'


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "fleet.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_cases(path, INPUTS)

    return read


@pytest.fixture
def book(tmp_path):
    def save(rows, change=lambda sheet: None):
        made = openpyxl.Workbook()
        for row in rows:
            made.active.append(row)
        change(made.active)
        made.save(tmp_path / "fleet.xlsx")
        return tmp_path / "fleet.xlsx"

    return save


def values(cases):
    return {name: column.values.tolist() for name, column in cases.columns.items()}


def assert_is_the_fleet(cases):
    assert cases.size == 2
    assert values(cases) == {
        "length": [1230.5, 95],
        "draft": [10.8, 3.125],
        "speed": pytest.approx([8 * KNOT, 10.5 * KNOT], rel=1e-15),
    }
    assert {name: list(each.values) for name, each in cases.labels.items()} == {
        "name": ["Волга", "Дон; 2, «А»"]
    }


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
@pytest.mark.parametrize("text", [CLEAN, RUSSIAN], ids=["commas", "semicolons"])
def test_encodings_and_line_ends(read, text, encoding, end):
    assert_is_the_fleet(read(text.replace("\n", end).encode(encoding)))


def test_windows_1252(read):
    cases = read("name;draft\nSkärgård;3,5\nÉtoile;4\n".encode("cp1252"))
    assert list(cases.labels["name"].values) == ["Skärgård", "Étoile"]


def test_accents_that_macos_decomposes_are_composed(read):
    assert list(read("name;draft\nE\u0301toile;4\n").labels["name"].values) == ["\u00c9toile"]


LAYOUTS = {
    "tabs": RUSSIAN.replace(";", "\t").replace("Дон\t", "Дон;"),
    "no last line end": CLEAN.rstrip(),
    "title": "Fleet, by draft; 2024\n\n" + CLEAN,
    "title that is an input": "Draft;;;\n;;;\n" + RUSSIAN,
    "separator line": "sep=;\n" + RUSSIAN,
    "empty rows": RUSSIAN.replace("\n", "\n\n;;;\n  \n"),
    "remarks": CLEAN.replace("\n", "\n# checked\n"),
    "trailing delimiters": RUSSIAN.replace("\n", ";;\n"),
    "empty first column": "".join(f";{line}\n" for line in RUSSIAN.splitlines()),
    "capitals": CLEAN.replace(CLEAN.splitlines()[0], CLEAN.splitlines()[0].upper()),
    "title case": CLEAN.replace(CLEAN.splitlines()[0], CLEAN.splitlines()[0].title()),
    "padding": RUSSIAN.replace(";", " ; ").replace("Дон ; ", "Дон;"),
    "no-break spaces": RUSSIAN.replace("1 230", "1\u00a0230"),
    "narrow spaces": RUSSIAN.replace("1 230", "1\u202f230"),
    "grouped by commas": CLEAN.replace("1230.5", '"1,230.5"'),
    "grouped by points": RUSSIAN.replace("1 230", "1.230"),
    "unit without quotes": CLEAN.replace('"draft, m"', "draft, m"),
    "unit as a suffix": CLEAN.replace("speed (kn)", "speed_kn"),
    "unit on a second line": CLEAN.replace("speed (kn)", '"speed\nkn"'),
    "row of units": CLEAN.replace(CLEAN.splitlines()[0], "name,length,draft,speed\n,m,[m],kn"),
    "units twice": CLEAN.replace("(kn)\n", "(kn)\n-,m,m,kn\n"),
    "units in cells": CLEAN.replace(" (kn)", "").replace(",8\n", ",8 kn\n").replace("10.5\n", "10.5kt\n"),
    "a cell in another unit": CLEAN.replace("10.8", "1080 cm"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    assert_is_the_fleet(read(LAYOUTS[layout]))


@pytest.mark.parametrize("heading", ["draft", "draft, m", "draft,m"])
def test_one_column_with_decimal_commas_is_not_two_columns(read, heading):
    cases = read(f"{heading}\n10,8\n3,5\n")
    assert (values(cases), cases.labels) == ({"draft": [10.8, 3.5]}, {})


def test_words_defaults_and_units(read):
    cases = read("draft,Block Coefficient,pull [t],pusher_draft,shape,walled\n3,,,,,\n4,65%,2,5,BOX,нет\n")
    np.testing.assert_equal(
        values(cases),
        {
            "draft": [3, 4],
            "block_coefficient": [0.7, 0.65],
            "pull": [np.nan, 19613.3],
            "pusher_draft": [np.nan, 5],
            "shape": [1, 0],
            "walled": [1, 0],
        },
    )
    assert (cases.columns["pull"].unit, cases.columns["draft"].unit) == ("t", "")
    with pytest.raises(InputError, match=r"fleet\.csv, row 3, column B 'pull \[t\]'"):
        read("draft,pull [t]\n3,\n4,much\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('name,length\na,95\nb,"1,300"\n', r"fleet\.csv, row 3, column B 'length': '1,300' is ambiguous"),
        ('draft,length\n10.8,"1,300"\n', "row 2, column B.*Write 1300 or 1,3"),
        ("draft;length\n10;1,300\n", "row 2, column B.*ambiguous"),
        ("draft;length\n10,8;1.300\n", "row 2, column B.*'1.300' is ambiguous"),
        ("draft;length\n10;1.300\n", "row 2, column B.*'1.300' is ambiguous"),
        ("length;name\n1,300;a\n2,5;b\n2.5;c\n", "row 2.*ambiguous"),
        (
            "Fleet\n\nname,draft\na,3\n\nb,\nc,\n",
            "row 6, column B 'draft': the cell is empty.*\n  row 7, column B",
        ),
        ("length,draft\n95,10,8\n", "row 2, column C: '8' lies beyond"),
        ("length,,draft\n95,1,8\n", "row 2, column B: '1' has no heading"),
        ("name,draft\na,deep\n", "row 2.*'deep' is not a number"),
        ("name,draft\na,NaN\n", "clear the cell"),
        ("name,draft\na,1 30\n", "groups of three"),
        ("name,draft\na,10.08.2024\n", "not a number"),
        ("name,draft\na,3-4\n", "not a unit"),
        ("name,draft\na,1e999\n", "too large"),
        ("name,speed\na,8 kn\nb,10\n", "row 3.*'10' has no unit"),
        ("name,speed [m]\na,8\n", "row 1, column B.*a length, not a speed"),
        ("name,pull [ton]\na,8\n", "'ton' is ambiguous"),
        ("draft,Draft [ft]\n1,2\n", "already has the column"),
        ("draft,shape\n1,boxx\n", "Did you mean 'box'"),
        ("draft,walled\n1,2\n", "neither true nor false"),
        ('draft,name\n1,"a\n2,b\n3,c\n', "line 2: a quote"),
        ('draft,length,name\n1,2,"a\n2,3,b"\n3,4,c\n', "line 2: a quote"),
        ("name,draft\na,1\nname,draft,speed\nb,2,3\n", "row 3"),
        ("name,draft\na,1\nb,2\nTotal:,9\n", "row 4, column A.*row of totals"),
        ("name,draft [m]\n,ft\na,30\n", "row 2.*'ft' is not the heading's unit"),
        ("name,block_coefficient\na,0.5-\n", "minus sign in front"),
        ("name,draft\n", "no rows"),
        ("", "is empty"),
        ("1,2\n3,4\n", "names an input"),
        ("name,drat\na,4\n", "Did you mean 'draft'"),
        (b"\xd0\xcf\x11\xe0\0\0", "Save it as .xlsx"),
        (b"PK\x03\x04broken", "damaged"),
        (bytes(range(256)), "not a text file"),
        pytest.param("draft," + "x," * 1001 + "\n1\n", "limit of 1000", id="columns"),
        pytest.param("draft\n" + "1" * 2**21, "line of over", id="line"),
    ],
)
def test_faults_name_their_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_mark_is_settled_by_cells_far_from_it(read):
    rows = "1,300;a\n" + "7;b\n" * 3000
    assert read(f"length;name\n{rows}2,5;c\n").columns["length"].values[0] == 1.3
    with pytest.raises(InputError, match="row 3002, column A"):
        read("length;name\n" + "7;b\n" * 3000 + "1,300;a\n")


@pytest.mark.parametrize(
    "heading",
    ["drat", "darft", "draught", "drafts", "design draft", "MaxDraft", "dr\u0430ft", "Осадка, м", "draft2"],
)
def test_a_near_miss_is_never_a_label(read, heading):
    with pytest.raises(InputError, match=r"column B.*Did you mean 'draft'"):
        read(f"length;{heading}\n95;3\n")
    assert len(read(f"length;{heading} [label]\n95;3\n").labels) == 1


@pytest.mark.parametrize("heading", ["bl_co", "block_c", "Cb"])
def test_an_abridged_name_is_never_a_label(read, heading):
    with pytest.raises(InputError, match="Did you mean 'block_coefficient'"):
        read(f"length;{heading}\n95;0,6\n")


def test_labels_get_safe_names_and_doubtful_ones_a_warning(read, caplog):
    with caplog.at_level(logging.WARNING, "sweep"):
        cases = read(",draft,draft note,Status,a/b,A b,IMO,Mass [t]\n0,3,x,y,z,w,007,12\n")
    assert list(cases.labels) == [
        "column_1",
        "draft_note",
        "status_label",
        "a_b",
        "a_b_label",
        "imo",
        "mass_t",
    ]
    assert cases.labels["imo"].values[0] == "007"
    assert ["draft note" in caplog.text, "Mass [t]" in caplog.text, "IMO" in caplog.text] == [
        True,
        True,
        False,
    ]


def test_limits(read, book, monkeypatch, tmp_path):
    monkeypatch.setattr(table, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="limit of 10 rows"):
        read("draft\n" + "1\n" * 200)
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 100)
    with pytest.raises(InputError, match="unpacks to over"):
        read_cases(book([HEADER, *ROWS]), INPUTS)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(table.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 512 MiB"):
        read_cases(tmp_path / "huge.csv", INPUTS)
    with pytest.raises(InputError, match=r"Did you mean 'fleet\.csv'"):
        read_cases(tmp_path / "flet.csv", INPUTS)
    with pytest.raises(InputError, match="is a folder"):
        read_cases(tmp_path, INPUTS)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5), st.booleans())
def test_every_float_is_read_exactly(tmp_path_factory, numbers, commas):
    path = tmp_path_factory.getbasetemp() / "exact.csv"
    text = "draft;name\n" + "".join(f"{number!r};a\n" for number in [0.5, *numbers])
    path.write_text(text.replace(".", ",") if commas else text)
    assert values(read_cases(path, INPUTS)) == {"draft": [0.5, *numbers]}


@given(st.lists(st.text("0123456789 .,-e\u00a0", max_size=8), min_size=1, max_size=3))
def test_the_fast_reader_agrees_with_the_careful_one(cells):
    def outcome(last):
        try:
            frame = pd.DataFrame({"name": "a", "pull": [*cells, last]})
            return read_cases(frame, INPUTS).columns["pull"].values[:-1]
        except InputError as error:
            return str(error)

    np.testing.assert_equal(outcome("0"), outcome("0 N"))


@given(st.text('draft ,;\t"\n1.[]m#', max_size=30))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("draft" + text)
    try:
        assert read_cases(path, INPUTS).size >= 1
    except InputError as error:
        assert "any.csv" in str(error)


def test_the_empty_rows_of_a_dataframe_are_reported(caplog):
    assert read_cases(pd.DataFrame({"draft": [3, None, 4]}), INPUTS).size == 2
    assert "empty rows are left out (1 of 3)" in caplog.text


def test_a_dataframe():
    frame = pd.DataFrame(ROWS, columns=HEADER)
    assert_is_the_fleet(read_cases(frame, INPUTS))
    assert_is_the_fleet(read_cases(frame.set_index("name"), INPUTS))
    assert_is_the_fleet(read_cases(frame.convert_dtypes(), INPUTS))
    gaps = pd.DataFrame({"draft": [3, 4], "pull": pd.array([None, 5], "Int64"), "walled": [False, None]})
    np.testing.assert_equal(
        values(read_cases(gaps, INPUTS)), {"draft": [3, 4], "pull": [np.nan, 5], "walled": [0, 1]}
    )
    with pytest.raises(InputError, match="cases, index 7, column 'draft': the cell is empty"):
        read_cases(pd.DataFrame({"length": [1, 2], "draft": [3, None]}, index=[5, 7]), INPUTS)
    with pytest.raises(InputError, match="not a table"):
        read_cases(3, INPUTS)


def test_a_workbook_with_a_title_and_numbers_as_text(book):
    rows = [["Fleet"], [], HEADER, ["Волга", "1 230,5", 10.8, "8"], [], ROWS[1]]
    assert_is_the_fleet(read_cases(book(rows, lambda sheet: sheet.merge_cells("A1:D1")), INPUTS))


def test_a_workbook_is_read_as_it_shows(book):
    def change(sheet):
        sheet.merge_cells("A2:A3")
        sheet["B2"].number_format = "0%"

    cases = read_cases(book([["pull", "block_coefficient [%]"], [5, 0.65], [None, 80]], change), INPUTS)
    assert values(cases) == {"pull": [5, 5], "block_coefficient": [0.65, 0.8]}


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1+1", "never been calculated"),
        (datetime.datetime(2024, 8, 10), "date or time 2024-08-10"),
        ("#DIV/0!", "not a number"),
        (True, "not a number"),
    ],
)
def test_a_workbook_cell_that_is_no_number_takes_no_default(book, cell, message):
    with pytest.raises(InputError, match=f"sheet 'Sheet', row 2, column B 'block_coefficient'.*{message}"):
        read_cases(book([["draft", "block_coefficient"], [3, cell]]), INPUTS)


def test_a_calculated_formula_gives_its_value(book, tmp_path):
    with (
        zipfile.ZipFile(book([["draft"], ["=1+1"]])) as old,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, re.sub(b"<v ?/>|<v></v>", b"<v>2</v>", old.read(name)))
    assert values(read_cases(tmp_path / "b.xlsx", INPUTS)) == {"draft": [2]}


def test_the_sheet_is_found_or_chosen(book):
    def add(sheet, title, *rows):
        new = sheet.parent.create_sheet(title)
        for row in rows:
            new.append(row)

    assert_is_the_fleet(
        read_cases(book([["Notes"]], lambda sheet: add(sheet, "Ships", HEADER, *ROWS)), INPUTS)
    )
    path = book([HEADER, ROWS[0]], lambda sheet: add(sheet, "Ships", HEADER, *ROWS))
    with pytest.raises(InputError, match="'Sheet' and 'Ships' both"):
        read_cases(path, INPUTS)
    assert_is_the_fleet(read_cases(f"{path}#ships", INPUTS))
    with pytest.raises(InputError, match="Did you mean 'Ships'"):
        read_cases(f"{path}#Shps", INPUTS)


def test_records(tmp_path):
    fields = [Input("heading", "degree"), Input("depth", "m"), Input("walled", default=True, boolean=True)]
    route = Records("route", "", fields, [Option("rig", "", "side", str)])
    path = tmp_path / "route.csv"
    path.write_bytes(
        "Участок;Heading [°];depth;walled;rig\nбар;12,5;16,125;нет;keel\n2;90;;;\n".encode("cp1251")
    )
    assert read_records(path, route) == [
        {"name": "бар", "heading": "12.5 °", "depth": 16.125, "walled": False, "rig": "keel"},
        {"name": "2", "heading": "90 °"},
    ]
    assert read_records(pd.DataFrame({"name": ["a"], "depth": [3]}), route) == [{"name": "a", "depth": 3}]
    for content, message in [
        ("name;dept\na;1\n", "Did you mean 'depth'"),
        ("name;depth\na;1,300\n", "row 2, column B.*ambiguous"),
        ("name;depth\n;1\n", "row 2, column A.*Give the row a name"),
        ("name;depth\na;1\nb;2\nTotal;9\n", "row 4, column A.*row of totals"),
        ("depth\n1\n", "no column 'name'"),
    ]:
        path.write_text(content)
        with pytest.raises(InputError, match=message):
            read_records(path, route)
