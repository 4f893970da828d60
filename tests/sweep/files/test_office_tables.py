"""Tables as offices keep them: where their units stand, what their rows are, and what their headings mean."""

import datetime
import logging
import tomllib

import numpy as np
import openpyxl
import pytest
from openpyxl.comments import Comment

import sweep
from studies.channel._route import ROUTE
from studies.salvage.model import SALVAGE
from studies.squat.model import SQUAT
from sweep import Input, InputError
from sweep._files.study import read_study
from sweep._files.tables.cases import read_cases
from sweep._files.tables.records import read_records

FOOT, KNOT = 0.3048, 1852 / 3600
SHIPS = "Aurora;300;50;20;8\nBoreas;500;80;30;6\n"
IN_FEET = {
    "length": [300 * FOOT, 500 * FOOT],
    "beam": [50 * FOOT, 80 * FOOT],
    "draft": [20 * FOOT, 30 * FOOT],
    "speed": [8 * KNOT, 6 * KNOT],
}
IN_SI = {"length": [300, 500], "beam": [50, 80], "draft": [20, 30], "speed": [8, 6]}
HEADER = "ship;length;beam;draft;speed\n"


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Write rows with semicolons as CSV or, if there are `merged` cells or `formats`, as a workbook."""
    monkeypatch.chdir(tmp_path)

    def save(text, merged=None, formats=None, title="Sheet"):
        if merged is None and formats is None:
            (tmp_path / "table.csv").write_text(text, encoding="utf-8")
            return "table.csv"
        book = openpyxl.Workbook()
        book.active.title = title
        for line in text.splitlines():
            book.active.append([number_or_text(cell) for cell in line.split(";")])
        for span in (merged or "").split():
            book.active.merge_cells(span)
        for span, number_format in (formats or {}).items():
            for row in book.active[span]:
                for cell in row:
                    cell.number_format = number_format
        book.save(tmp_path / "table.xlsx")
        return "table.xlsx"

    return save


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


def read(source, given=()):
    return read_cases(source, SQUAT.inputs, given=given)


def assert_values(cases, expected):
    assert {name: column.values.tolist() for name, column in cases.columns.items()} == {
        name: pytest.approx(values, rel=1e-12) for name, values in expected.items()
    }


def refusal(source, given=()):
    with pytest.raises(InputError) as caught:
        read(source, given)
    return str(caught.value)


def offered(message):
    """The requests in the lines that a message offers."""
    lines = [line[line.index("cases = ") :] for line in message.splitlines() if "cases = {" in line]
    return [tomllib.loads(line)["cases"] for line in lines]


UNITS = {
    "above": (";ft;ft;ft;kn\n" + HEADER, None),
    "above, in brackets, under a title": ("Fleet\n\n;[ft];(ft);фут;уз.\n" + HEADER, None),
    "above, named": ("Units;ft;ft;ft;knots\n" + HEADER, ""),
    "below an empty row": (HEADER + "\n;ft;ft;ft;kn\n", None),
    "merged below": (HEADER + ";ft;;;kn\n", "A1:A2 B2:D2"),
    "merged above": (";ft;;;kn\n" + HEADER, "B1:D1"),
    "in a group": ("ship;Dimensions, ft;;;speed, kn\n;length;beam;draft;\n", "A1:A2 B1:D1 E1:E2"),
    "in a Russian group": (
        "Судно;Размерения в футах;;;Скорость, уз\n;длина;ширина;осадка;\n",
        "A1:A2 B1:D1 E1:E2",
    ),
    "two rows above": (";(feet);;;\n;Main dimensions;;;kn\n" + HEADER, "B1:D1 B2:D2"),
    "under symbols": ("Судно;Длина;Ширина;Осадка;Скорость\n;L;B;T;V\n;фт;фт;фт;уз\n", None),
    "with symbols": ("Судно;Длина;Ширина;Осадка;Скорость\n;L, ft;B, ft;T, ft;V, kn\n", None),
    "over symbols": ("Судно;Длина, фут;Ширина, фут;Осадка, фут;Скорость, уз\n;L;B;T;V\n", None),
    "beside symbols": ("ship;Length (Lpp), ft;Ширина B, фут;Draught (T) [ft];V in knots\n", None),
    "as primes": ("ship;length;beam;draft;speed\n;';';';kt\n", None),
    "over a numbering": (HEADER + ";ft;ft;ft;kn\n1;2;3;4;5\n", ""),
}


@pytest.mark.parametrize("layout", UNITS)
def test_a_unit_is_found_wherever_it_stands(save, layout):
    header, merged = UNITS[layout]
    assert_values(read(save(header + SHIPS, merged)), IN_FEET)


@pytest.mark.parametrize(
    ("feet", "knots"),
    [
        ('0" ft"', '0.0" kn"'),
        (r"0\ \f\t", '0 "уз."'),
        (r"0\'", "0 [$kn]"),
        ('"T = "0 "ft";-0 "ft"', 'General" kt"'),
    ],
)
def test_a_unit_in_a_number_format(save, feet, knots):
    assert_values(read(save(HEADER + SHIPS, formats={"B2:D3": feet, "E2:E3": knots})), IN_FEET)


def test_a_format_that_scales_or_only_decorates_changes_no_value(save):
    formats = {"B2:B3": '0.0," km"', "C2:D3": "#,##0.00_);[Red](#,##0.00)", "E2:E3": "0.0E+00"}
    assert_values(read(save(HEADER + SHIPS, formats=formats)), IN_SI)


DOUBTFUL_UNITS = {
    "a merged unit saved as CSV": (HEADER + ";ft;;;kn\n" + SHIPS, "column C 'beam'.*'ft' .row 2, column B"),
    "a group saved as CSV": (";Dimensions, ft;;;\n" + HEADER + SHIPS, "column D 'draft'.*row 1, column B"),
    "a title": ("Fleet (all dimensions in feet)\n\n" + HEADER + SHIPS, r"length \[feet\] or length \[m\]"),
    "a Russian title": ("Флот. Скорость в узлах\n" + HEADER + SHIPS, "column E 'speed'"),
    "a comment": ("# units: ft\n" + HEADER + SHIPS, "column B 'length'"),
    "a line of particulars": ("Project;17\nUnits;feet\n\n" + HEADER + SHIPS, "column D 'draft'"),
    "a footnote": (HEADER + SHIPS + "\nNote: speeds in knots;;;;\n", "column E 'speed'.*row 5"),
    "a column of units": ("ship;draft;unit\nA;10;m\nB;30;ft\n", "column B 'draft'.*row 3, column C"),
    "a remark": ("ship;draft;Remarks\nA;10;new\nB;30;draft in feet\n", "column B 'draft'.*row 3, column C"),
    "a note beside": ("ship;draft;;All drafts in feet\nA;10;;\n", "column B 'draft'.*row 1, column D"),
    "a subheading": (HEADER + "Barges (feet);;;;\n" + SHIPS, "column B 'length'.*row 2, column A"),
    "two units": ("ship;draft [m]\n;ft\nA;30\n", "row 2, column B.*not the heading's unit"),
    "a unit of another kind": (HEADER + ";m;m;kg;kn\n" + SHIPS, "column D.*a mass, not a length"),
}


@pytest.mark.parametrize("layout", DOUBTFUL_UNITS)
def test_a_unit_in_doubt_names_both_cells(save, layout):
    text, message = DOUBTFUL_UNITS[layout]
    with pytest.raises(InputError, match=message):
        read(save(text))


def test_a_unit_in_a_comment_or_on_the_page_is_a_doubt_and_one_in_a_heading_s_format_is_read(save):
    book = openpyxl.load_workbook(path := save(HEADER + SHIPS, ""))
    book.active["E1"].comment = Comment("Pilot:\nin knots", "Pilot")
    book.active.oddFooter.center.text = "Dimensions in feet"
    book.save(path)
    message = refusal(path)
    assert "4 faults" in message and "(the comment on E1)" in message and "header or footer" in message
    for cell, unit in zip(book.active[1][1:], ["ft", "ft", "ft", "kn"], strict=True):
        cell.number_format = f'@" [{unit}]"'
    book.save(path)
    assert_values(read(path), IN_FEET)


def test_a_unit_in_the_name_of_the_sheet_is_a_doubt(save):
    assert "the sheet's name" in refusal(save(HEADER + SHIPS, "", title="Fleet (ft)"))


@pytest.mark.parametrize(
    "title", ["Ships for the 45 ft channel", "MT Aurora, in ballast", "Размеры в метрах", "Fleet, 2025 г."]
)
def test_a_title_without_another_unit_is_no_doubt(save, title):
    assert_values(read(save(f"{title}\n{HEADER}{SHIPS}")), IN_SI)


NOT_CASES = {
    "a numbering": "1;2;3;4;5\n" + SHIPS,
    "a numbering in brackets": "(1);(2);(3);(4);(5)\n" + SHIPS,
    "a Russian numbering": "А;1;2;3;4\n" + SHIPS,
    "the header on each page": "1;2;3;4;5\n" + SHIPS.replace("\nB", f"\n{HEADER}1;2;3;4;5\nB"),
    "a total": SHIPS + "Total;800;130;50;14\n",
    "a total of some columns": SHIPS + "Fleet total;800;x;-;7\n",
    "a total on top": "TOTAL:;800;130;50;14\n" + SHIPS,
    "a Russian total": SHIPS + "Итого по флоту:;2;;;\n",
    "subtotals": SHIPS.replace("\nB", "\nИтого по группе 1;300;50;20;8\nB") + "Всего;800;130;50;14\n",
    "a total without a name": SHIPS + ";800;130;50;14\n",
    "a sigma": SHIPS + "Σ;800;130;50;14\n",
    "statistics": SHIPS + "Sum;800;130;50;14\nAverage;400;65;25;7\nMax;500;80;30;8\nMin.;300;50;20;6\n",
    "a Russian average": SHIPS + "В среднем;400;65;25;7\n",
    "a rounded average": SHIPS + "В среднем;400;70;25;7\n",
    "other statistics": SHIPS + "Weighted average;420;68;26;7\nStd. dev.;141;21;7;1\nCount;2;2;2;2\n",
    "the largest": SHIPS + "Наибольшее;500;80;30;8\n",
    "a numbering with a gap": "1;2;3;5;6\n" + SHIPS,
    "a numbering that goes on": "7;8;9;10;11\n" + SHIPS,
    "a line of dashes": "---;---;---;---;---\n" + SHIPS,
    "footnotes": SHIPS + "\n* summer load line;;;;\nСоставил: инженер;;;;\n",
}


@pytest.mark.parametrize("merged", [None, ""], ids=["csv", "xlsx"])
@pytest.mark.parametrize("rows", NOT_CASES)
def test_rows_that_are_not_cases_are_left_out(save, rows, merged):
    cases = read(save(HEADER + NOT_CASES[rows], merged))
    assert_values(cases, IN_SI)
    assert cases.labels["ship"].values.tolist() == ["Aurora", "Boreas"]


def test_a_subheading_across_the_table_is_left_out(save):
    assert_values(read(save(HEADER + "Tankers\n" + SHIPS, "A2:E2")), IN_SI)


@pytest.mark.parametrize("row", ["Total Energy;410;70;22;9", "Max;600;90;35;9", "Ocean Max;500;80;30;8"])
def test_a_ship_with_the_name_of_a_statistic_is_kept(save, row):
    assert read(save(f"{HEADER}{SHIPS}{row}\n")).size == 3


def test_sums_under_any_name_get_a_warning(save, caplog):
    assert read(save(HEADER + SHIPS + "Both;800;130;50;7\n")).size == 3
    assert "row 4 is taken as a case, although it holds the sums" in caplog.text


def test_a_total_that_does_not_add_up_is_a_doubt(save):
    assert "row 4, column A 'ship': 'Total' looks like" in refusal(save(HEADER + SHIPS + "Total;9;9;9;9\n"))


def test_a_first_row_of_1_2_3_is_a_case_unless_something_speaks_against_it(save):
    inputs = [Input(name) for name in "abc"]
    assert read_cases(save("a;b;c\n1;2;3\n4;5;6\n"), inputs).size == 2
    assert "row 2, column A 'length': the row may number" in refusal(
        save("length;beam;draft\n1;2;3\n95;13;3\n")
    )
    assert read(save("№;length;beam\n1;2;3\n1;95;13\n2;96;14\n")).size == 2


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("Draught", "draft"),
        ("Осадка судна, м", "draft"),
        ("\u0422, м", "draft"),
        ("Breadth (moulded)", "beam"),
        ("Length overall (m)", "length"),
        ("Draught, max", "draft"),
        ("Осадка в грузу, м", "draft"),
        ("Design draught", None),
        ("Moulded breadth", "beam"),
        ("Ширина", "beam"),
        ("W", "width"),
        ("Ширина канала", "width"),
        ("ШИРИНА СУДОВОГО ХОДА, М", "width"),
        ("Коэф. общ. полноты", "block_coefficient"),
        ("Block coeff.", "block_coefficient"),
        ("δ", "block_coefficient"),
        ("C_b [-]", "block_coefficient"),
        ("Длина расчётная", "length"),
        ("Глубина / Depth", "depth"),
        ("w", None),
        ("Ширина канала по верху", None),
    ],
)
def test_a_heading_is_read_or_refused_but_never_a_silent_label(save, heading, name):
    source = save(f"ship;speed;{heading}\nA;4;0,7\n")
    if name:
        assert_values(read(source), {"speed": [4], name: [0.7]})
    else:
        as_input, as_label = offered(refusal(source))
        assert (len(read(as_input).columns), len(read(as_label).columns)) == (2, 1)


def test_the_run_lists_what_it_took_and_cautions_on_a_stand_in(save, caplog):
    with caplog.at_level(logging.INFO, "sweep"):
        assert_values(read(save("ship;LOA;B\nA;145;23,5\n")), {"length": [145], "beam": [23.5]})
    assert "'LOA' as length and 'B' as beam" in caplog.text and "LOA is longer" in caplog.text
    assert_values(read(save("ship;LOA;LBP\nA;145;138\n")), {"length": [138]})


def test_a_shared_name_goes_to_the_input_that_lacks_a_column(save):
    assert_values(read(save("Ширина;Ширина судна\n120;32\n")), {"width": [120], "beam": [32]})
    assert_values(read(save("Ширина;Ширина канала\n32;120\n")), {"beam": [32], "width": [120]})
    grouped = "Ship;;Channel;\nLength;Width;Width;Depth\n200;32;120;14\n"
    assert_values(
        read(save(grouped, "A1:B1 C1:D1")), {"length": [200], "beam": [32], "width": [120], "depth": [14]}
    )


def test_width_in_a_list_of_ships_is_a_doubt(save, caplog):
    source = save("Name;Length;Width\nA;200;32\n")
    as_beam, as_width = offered(refusal(source))
    assert_values(read(as_beam), {"length": [200], "beam": [32]})
    assert_values(read(as_width), {"length": [200], "width": [32]})
    assert_values(read(source, given=["beam"]), {"length": [200], "width": [32]})
    assert "may be 'beam'" in caplog.text


def test_a_symbol_over_words_or_with_another_unit_is_a_label(save):
    cases = read(save("draft;T;V, m3;B\n3;tanker;900;bulk\n"))
    assert (list(cases.columns), list(cases.labels)) == (["draft"], ["t", "v_m3", "b"])


@pytest.mark.parametrize("merged", [None, "A1:A2 B1:C1 D1:D2"], ids=["csv", "xlsx"])
def test_a_heading_over_two_columns_names_the_layout(save, merged):
    message = refusal(save("ship;draft, ft;;speed\n;fwd;aft;\nA;20;30;4\n", merged))
    assert "spans the columns 'fwd' and 'aft'" in message
    assert_values(read(offered(message)[0]), {"draft": [30 * FOOT], "speed": [4]})


@pytest.mark.parametrize(
    "text", ["ship;A;B\nlength;95;96\nbeam;13;14\n", "№;;ед.;A\n1;Длина;м;95\n2;Осадка;м;3\n"]
)
def test_a_transposed_table_names_the_layout(save, text):
    assert "is transposed" in refusal(save(text))


def test_all_faults_come_at_once_with_an_offer(save):
    rows = "A;95;13;3;4\nB;96;;3;4\nC;0;14;n/a;4\n"
    message = refusal(save(HEADER + rows + "D;97;wide;-3;4\n"))
    for cell in (
        "row 3, column C",
        "row 4, column B",
        "row 4, column D",
        "row 5, column C",
        "row 5, column D",
    ):
        assert cell in message
    assert "5 faults" in message and "without the 2 incomplete rows" in message
    (request,) = offered(message)
    assert "2 faults" in refusal(request)
    save(HEADER + rows)
    assert read(request).labels["ship"].values.tolist() == ["A"]


def test_a_log_of_positions_gives_each_ship_once_for_each_draft(save):
    request = {
        "file": save(
            "MMSI;BaseDateTime;SOG;VesselName;IMO;Length;Width;Draft;A;B\n"
            "211;2025-06-01T00:00:07;9.1;ONE;IMO91;200;32;;150;50\n"
            "211;2025-06-01T00:01:07;9.2;ONE;IMO91;200;32;9.5;150;50\n"
            "212;2025-06-01T00:01:09;0;TWO;IMO0000000;0;0;0;0;0\n"
            "211;2025-06-01T00:02:07;9.3;ONE;IMO91;200;32;9.5;150;50\n"
            "211;2025-06-02T00:02:07;9.3;ONE;IMO91;200;32;11.5;150;50\n"
        ),
        "columns": {"beam": "width"},
        "skip_incomplete": True,
    }
    assert_values(read(request, ["speed"]), {"length": [200, 200], "beam": [32, 32], "draft": [9.5, 11.5]})
    assert read(request | {"keep_repeats": True}, ["speed"]).size == 3


def test_further_columns_keep_their_kind(save):
    labels = read(
        save(
            "ship;draft;ETA (MSK);DWT;price;IMO;code [label];berth;due\n"
            "7;3;01.06.2025 06:00;12 000;1,5;9074729;12;07;01/06/2025\n"
            "8;4;2.06.2025;800;;9074731;13;12;02/06/2025\n"
        )
    ).labels
    assert labels["eta_msk"].values.astype("datetime64[m]").tolist() == [
        datetime.datetime(2025, 6, 1, 6),
        datetime.datetime(2025, 6, 2),
    ]
    assert labels["eta_msk"].attrs == {"time_zone": "MSK", "long_name": "ETA (MSK)"}
    assert labels["dwt"].values.tolist() == [12000, 800]
    np.testing.assert_equal(labels["price"].values, [1.5, np.nan])
    firsts = [labels[name].values[0] for name in ("ship", "imo", "code", "berth", "due")]
    assert firsts == ["7", "9074729", "12", "07", "01/06/2025"]


def test_labels_are_as_a_workbook_shows_them(save):
    labels = read(save("hull;draft;load\n7;3;0.755\n", formats={"A2:A2": "0000", "C2:C2": "0.0%"})).labels
    assert (labels["hull"].values[0], labels["load"].values[0]) == ("0007", "75.5%")


def test_records_take_units_and_names_by_the_same_rules(save):
    route = "№;Участок;Курс;Глубина;Кромки, фут;\n;;;;левая кромка;правая кромка\n1;бар;20°30';16;-55;55\n"
    assert read_records(save(route, "A1:A2 B1:B2 C1:C2 D1:D2 E1:F1"), ROUTE) == [
        {"name": "бар", "heading": "20.5 °", "depth": 16, "port_edge": "-55 фут", "starboard_edge": "55 фут"}
    ]
    pontoons = next(each for each in SALVAGE.options if each.name == "pontoons")
    text = 'name;Кол-во;trim_loss, тс\nbow;4;"10: 20; 20: 600 kN"\n'
    assert read_records(save(text), pontoons) == [
        {"name": "bow", "count": 4, "trim_loss": "10: 20 тс; 20: 600 kN"}
    ]


@pytest.mark.parametrize("name", sorted(sweep.models()))
def test_every_model_knows_other_names(name):
    from sweep._model.registry import find

    assert any(each.other_names for each in find(name).inputs)


def test_a_study_file_settles_doubts_and_names_a_backslash(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text('model = "squat"\ncases = "fleet.csv"\n')
    cases = read_study(path, ["cases.columns.beam=Width", "cases.skip_incomplete=true"]).cases
    assert cases == {
        "file": str(tmp_path / "fleet.csv"),
        "columns": {"beam": "Width"},
        "skip_incomplete": True,
    }
    path.write_text('model = "squat"\ncases = "data\\fleet.csv"\n')
    with pytest.raises(InputError, match=r'"data\\fleet.csv", a backslash'):
        read_study(path)


def test_cells_as_they_stand(save):
    text = "Offsets\nx\\z;0;WL 1\n0;-;1,5\n10;2;2,250\n"
    rows = [["Offsets", None, None], ["x\\z", 0, "WL 1"], [0, None, 1.5], [10, 2, 2.25]]
    assert sweep.read_cells(save(text)) == rows
    assert sweep.read_cells(save(text, formats={"B4:B4": '0" ft"'}))[3] == [10, "2 ft", 2.25]
    with pytest.raises(InputError, match="row 4, column C: '2,250' is ambiguous"):
        sweep.read_cells(save(text.replace("1,5", "1")))
