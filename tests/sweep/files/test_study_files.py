from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep._errors import InputError
from sweep._files.study import companions, parse_assignments, read_study
from sweep._files.text import decode
from sweep._values import toml

CLEAN = """\
# Подходной канал
model = "squat"
title = "Просадка судна на мелководье"
outputs = ["squat", "clearance"]

[inputs]
draft = 10.8
speed = "8 уз"
depth = { start = 12, stop = 18, num = 61 }

[reduce]
over = ["depth"]
"""


@pytest.fixture
def study(tmp_path):
    def read(content, *overrides):
        path = tmp_path / "study.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_study(path, overrides)

    return read


def test_a_study_gives_its_parts(study):
    read = study(CLEAN)
    assert (read.name, read.model, read.outputs) == ("study", "squat", ["squat", "clearance"])
    assert read.inputs == {"draft": 10.8, "speed": "8 уз", "depth": {"start": 12, "stop": 18, "num": 61}}
    assert read.tables == {"reduce": {"over": ["depth"]}}
    assert (read.cases, read.plot, read.description) == (None, {}, "")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251", "cp866"]
)
def test_any_encoding_and_line_end(study, encoding, end):
    assert study(CLEAN.replace("\n", end).encode(encoding)) == study(CLEAN)


@pytest.mark.parametrize("text", ["Göteborg – 20°", "Île à Bréhat", "5 m² × 2", "Ærø", "São João"])
def test_western_text_is_not_taken_for_russian(text):
    assert decode(f"name = '{text}'".encode("cp1252"), "file") == f"name = '{text}'"


def test_a_stray_byte_in_utf8_is_located(study):
    with pytest.raises(InputError, match=r"line 13.*mixes encodings"):
        study(CLEAN.encode() + b"# \xff\n")


def test_other_letter_case(study):
    shouted = CLEAN
    for word in ("model", "squat", "outputs", "inputs", "draft", "start", "reduce", "over"):
        shouted = shouted.replace(word, word.upper())
    assert study(shouted) == study(CLEAN)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("10,8", "10,8"),
        ("1 300  # tonnes", "1 300"),
        ("8 kn", "8 kn"),
        ("“8 kn”", "8 kn"),
        ("\u00a010.8", 10.8),
        ("−5", -5),
        ("True", True),
        ("[8 kn, 10 kn]", ["8 kn", "10 kn"]),
        ("[1,2,3]", [1, 2, 3]),
        ("{ start = 4 kn, stop = 8 kn, num = 3 }", {"start": "4 kn", "stop": "8 kn", "num": 3}),
    ],
)
def test_values_as_people_type_them(study, typed, value):
    assert study(f'model = "squat"\n[inputs]\nx = {typed}\ny = {typed}').inputs == {"x": value, "y": value}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('model = "squat"\n[input]\n', "Did you mean 'inputs'"),
        ('model = "squat"\ndraft = 3', r"put the line \[inputs\]"),
        ("[inputs]\ndraft = 3", "names no model"),
        ("", "names no model"),
        ('model = "squat"\n[inputs]\noutputs = ["a"]', "Move it above"),
        ("model = 3", "is not text"),
        ('model = "squat"\nlimit = 3', "is not a table"),
        ('model = "squat"\noutputs = [1]', "list of names"),
        ('model = "squat"\n[limit]\n[reduce]', r"\[reduce\] and \[limit\]"),
        ('model = "squat"\nMODEL = "raft"', "given twice"),
        ('model = "squat"\n\nmodel = "raft"\n', r"(?s)study\.toml, line 3.*only once"),
        ("model = squat\n", "(?s)line 1.*Put words in quotes"),
        ('My study\nmodel = "squat"', "(?s)line 1.*with #"),
        ('model = "squat"\ncases = "C:\\data\\x.csv"\n', "(?s)line 2.*single quotes"),
        ('model = "squat"\n[inputs]\nx = [1, 2\n', "(?s)line 3.*Close every"),
        ('model = "squat"\n[inputs]\nx = [10,5, 11,5]', "line 3.*ambiguous"),
        ('model = "squat"\n[inputs]\nx = 10, 12\n', "line 3"),
        ('model = "squat"\n[inputs]\nx = {start = 1,5, stop = 3}\n', "(?s)line 3.*with a point"),
        pytest.param("x = " + "[" * 5000, "nested more than 16", id="brackets"),
        pytest.param("a." * 5000 + "a = 1", "nested more than 16", id="dots"),
        pytest.param("#" * (2**20 + 1), "limit of 1 MiB", id="size"),
        (b"\x89HDF\r\n\x1a\n\0\0", "not a study file"),
    ],
)
def test_faults_are_named(study, content, message):
    with pytest.raises(InputError, match=message):
        study(content)


@given(st.text(alphabet="ab1 ,.=[]{}\"'#\n\\“", max_size=30))
def test_any_text_is_read_or_refused(text):
    try:
        assert isinstance(toml.parse(text, "file"), dict)
    except InputError as error:
        assert str(error).startswith("file")


def test_paths_follow_the_study_but_overrides_follow_the_shell(study, tmp_path):
    content = """
    model = "channel"
    cases = "fleet.csv"
    [inputs]
    route = 'data\\route.xlsx'
    depth = { sum = [{ file = "survey.nc", variable = "depth" }, { file = "survey.nc", variable = "tide" }] }
    """
    read = study(content)
    assert read.cases == tmp_path / "fleet.csv"
    assert read.inputs["route"] == str(tmp_path / "data" / "route.xlsx")
    assert read.inputs["depth"]["sum"][1]["file"] == str(tmp_path / "survey.nc")
    assert companions(read.path) == [
        tmp_path / name for name in ("fleet.csv", "data/route.xlsx", "survey.nc")
    ]
    assert study(content, "cases=other.csv").cases == Path("other.csv")


def test_overrides(study):
    read = study(CLEAN, "Draft=11", "depth.num=7", "beam=30 m", "outputs=squat", "reduce.stats=min,max")
    assert read.inputs["draft"] == 11
    assert read.inputs["depth"] == {"start": 12, "stop": 18, "num": 7}
    assert read.inputs["beam"] == "30 m"
    assert read.outputs == ["squat"]
    assert read.tables["reduce"] == {"over": ["depth"], "stats": ["min", "max"]}
    with pytest.raises(InputError, match="Did you mean 'limit'"):
        study(CLEAN, "limt.until=clearance < 1")


def test_a_name_is_a_bundled_study_unless_a_file_has_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read_study("squat_fleet").cases.is_file()
    Path("squat_fleet.toml").write_text('model = "raft"')
    assert read_study("squat_fleet").model == "raft"
    with pytest.raises(InputError, match="Did you mean 'squat_survey'"):
        read_study("squat_survy")
    with pytest.raises(InputError, match="no such file"):
        read_study("folder/study.toml")


@pytest.mark.parametrize(
    ("item", "value"),
    [
        ("x=3", 3),
        ("x = -1.5e3", -1500.0),
        ("x=inf", float("inf")),
        ("x=8 kn", "8 kn"),
        ("x=10,8", "10,8"),
        ("x=box", "box"),
        ("x=TRUE", True),
        ("x=a,b", ["a", "b"]),
        ('x=[1, "8 kn"]', [1, "8 kn"]),
        ("x=[8 kn,box]", ["8 kn", "box"]),
        ("x={dist=normal, mean=8 kn, sd=0.5}", {"dist": "normal", "mean": "8 kn", "sd": 0.5}),
        ("x=12:18.5:61", {"start": 12, "stop": 18.5, "num": 61}),
        ("x=4kn:14 kn:11", {"start": "4kn", "stop": "14 kn", "num": 11}),
        ("limit.until=clearance <= 1 m", "clearance <= 1 m"),
        ("cluster.time=01:00:00", "01:00:00"),
        ("x=print('hello')", "print('hello')"),
    ],
)
def test_assignments(item, value):
    (read,) = parse_assignments([item]).values()
    assert read == value
    assert type(read) is type(value)


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("kn", "name=value"),
        ("x=", "no value"),
        ("x=100,200,300", "in brackets"),
        ("x=1:2", "start:stop:num"),
        ("x=1:2:0.1", "number of values"),
        ("x=4:14kn:11", "only one end"),
        ("x=[1, 2", "cannot be read"),
    ],
)
def test_bad_assignments(item, message):
    with pytest.raises(InputError, match=message):
        parse_assignments([item])
