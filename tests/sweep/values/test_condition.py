import numpy as np
import pytest

import sweep
from sweep import Output
from sweep._values.conditions import Condition

OUTPUTS = [
    Output("gap", "m"),
    Output("squat", "m"),
    Output("helm", "degree"),
    Output("side", choices=["port", "sea"]),
]
VALUES = {
    "gap": np.array([0.5, 1.0, 2.0, np.nan]),
    "squat": np.array([1.0, 0.5, 2.0, 1.0]),
    "helm": np.array([-20.0, 5.0, 20.0, 0.0]),
    "side": np.array([0.0, 1.0, 1.0, 0.0]),
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gap < 1", "1000"),
        ("gap<=100 cm", "1100"),
        ("1 m ≤ gap", "0110"),
        ("gap != 1", "1010"),
        ("gap = 0,5", "1000"),
        ("0.6 < gap < 1.5", "0100"),
        ("gap > squat", "0100"),
        ("abs(helm) > 15°", "1010"),
        ("helm < -0.1 rad", "1000"),
        ("side == sea", "0110"),
        ("side == 'port'", "1001"),
        ("gap < 1 or helm > 0 AND gap > 1.5", "1010"),
        ("(gap < 1 or helm > 0) and gap > 1.5", "0010"),
        ("gap < 1 | helm == 0", "1001"),
        ("gap < 1 + 1", "1100"),
        ("gap - 1 < 0", "1000"),
        ("gap > 0.5 * squat + 30 cm", "0110"),
        ("gap < 1 000 mm", "1000"),
        ("gap / 2 s > 0.4 m s-1", "0110"),
        ("gap * cos(helm) < 1.9", "1110"),
        ("not gap < 1", "0110"),
        ("not (gap == 1)", "1010"),
        ("not not gap < 1", "1000"),
        ("not (gap < 1 or helm > 10)", "0100"),
        ("max(gap, squat) >= 1", "1110"),
        ("min(squat, gap) <= 2", "1110"),
        ("(gap / 1 m)^0 == 1", "1110"),
        ("(gap < 1) + (helm < 1) < 5", "1110"),
        ("if(side == sea, gap, 0) > 1", "0010"),
    ],
)
def test_what_a_condition_means(text, expected):
    assert "".join(str(int(each)) for each in Condition(text, OUTPUTS).holds(VALUES)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a condition"),
        (lambda gap: gap < 1, "not a condition"),
        ("gapp < 1", "Did you mean 'gap'"),
        ("gap", "one of <"),
        ("gap <", "the end"),
        ("gap < 1 kn", "'kn' is a speed"),
        ("gap < helm", "do not compare"),
        ("gap < 1,300", "ambiguous"),
        ("1 < 2", "names no input or output"),
        ("gap < nan", "neither a number"),
        ("side == land", "Choose from: port, sea"),
        ("(gap < 1", r"'\)'"),
        ("gap < 1)", "'and', 'or' or the end"),
        ("(" * 30 + "gap < 1" + ")" * 30, "nested"),
        ("print(gap) < 1", "no function 'print'"),
    ],
)
def test_what_is_not_a_condition_is_refused(text, message):
    with pytest.raises(sweep.InputError, match=message):
        Condition(text, OUTPUTS)


def test_names_and_words_may_hold_spaces_and_hyphens():
    outputs = [Output("bow gap", "m"), Output("shape", choices=["half-round", "not known", "12"])]
    values = {"bow gap": np.array([0.5, 2, 2]), "shape": np.array([0.0, 1, 2])}
    for text, expected in {
        "shape == half-round and bow gap < 1": [1, 0, 0],
        "shape == not known": [0, 1, 0],
        "12 == shape or abs( bow gap ) < 3 ft": [1, 0, 1],
    }.items():
        assert Condition(text, outputs).holds(values).tolist() == expected


def test_a_condition_is_undecided_only_where_a_value_that_it_compares_does_not_exist():
    assert Condition("not gap < 1", OUTPUTS).undecided(VALUES).tolist() == [0, 0, 0, 1]
    assert Condition("gap < 1 or helm == 0", OUTPUTS).undecided(VALUES).tolist() == [0, 0, 0, 0]
    assert Condition("sqrt(helm / 1°) > 3", OUTPUTS).undecided(VALUES).tolist() == [1, 0, 0, 0]


def test_each_clause_has_its_text_and_its_margin():
    clauses = Condition(
        "0.6 < gap <= 150 cm and not abs(helm) > 15° and (gap > 1 or squat > 1)", OUTPUTS
    ).clauses
    texts = ["0.6 < gap", "gap <= 150 cm", "not abs(helm) > 15°", "(gap > 1 or squat > 1)"]
    assert [each.text for each in clauses] == texts
    assert [each.units for each in clauses] == ["m", "m", "degree", "m"]
    assert clauses[2].names == ("helm",)
    margins = [[-0.1, 0.4, 1.4, np.nan], [1, 0.5, -0.5, np.nan], [-5, 10, -5, 15], [0, 0, 1, 0]]
    np.testing.assert_allclose([each.margin(VALUES) for each in clauses], margins)
