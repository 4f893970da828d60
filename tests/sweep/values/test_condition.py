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
        ("gap < 1 + 1", "gap"),
        ("gap - 1 < 0", "not an output"),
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
