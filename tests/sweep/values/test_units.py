import math
import subprocess
import sys

import numpy as np
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep._errors import InputError
from sweep._values import unit_table, units

KNOT, G = 1852 / 3600, 9.80665


def si(text, target):
    return units.convert(*units.split(text), target)


@pytest.mark.parametrize(
    ("texts", "target", "value"),
    [
        ("8 kn|8kt|8 knots|8 Knots|8 KN|8 уз|8 уз.|8 узлов|8 nmi/h", "m/s", 8 * KNOT),
        ("18 km/h|18 KM/H|18 kph|18 км/ч|18 км в час|5 м/с|5 м/c|5 m s-1|5 m·s⁻¹", "m/s", 5),
        ("10 ft|10 feet|10 футов|120 in|304,8 см", "m", 3.048),
        ("90 deg|90°|90 град|90 градусов|0.25 rev", "degree", 90),
        ("35'6\"|35' 6\"|35′6″|35'-6''|35'6|35 ft 6 in|35.5'|426\"|35 футов 6 дюймов", "m", 10.8204),
        ("-2'6 1/2\"|-30.5 in", "m", -0.7747),
        ("-20°30'|−20° 30′|-20°29'60\"|-1230'", "degree", -20.5),
        ("1 rad", "degree", 180 / math.pi),
        ("2 t|2 tonnes|2 т|2 000 кг", "kg", 2000),
        ("2 tf|2 тс|2 t|2 т|2000 kg|2000 kgf|19.6133 kN|19,6133 кН|19.6133 KN", "N", 2000 * G),
        ("3 t*m|3 tm|3 тс·м|3 tf m", "N*m", 3000 * G),
        ("1.025 t/m3|1,0250 т/м³|1025 kg m-3|1 025 кг/куб. м|1025 kg/m^3", "kg/m**3", 1025),
        ("65 %|650‰|0,65|.65", "1", 0.65),
        ("−1 234,5 m|-1,234.5 m|-1.234,5 м|-1'234.5|-1.2345e3", "m", -1234.5),
        ("1 long_ton|1 long ton", "kg", 1016.0469088),
        ("20 °C|68 degF|293.15 K", "K", 293.15),
    ],
)
def test_spellings(texts, target, value):
    for text in texts.split("|"):
        assert si(text, target) == pytest.approx(value, rel=1e-13), text


@pytest.mark.parametrize(
    "unit", ["ton", "Tons", "MT", "nm", "NM", "miles", "миль", "hp", "cable", "grad", "M"]
)
def test_ambiguous_units_are_refused_by_name(unit):
    for target in ("m", "kg", "N"):
        with pytest.raises(InputError, match=f"the unit '{unit}' is ambiguous. (Write|Give)"):
            si(f"3 {unit}", target)


@pytest.mark.parametrize(
    ("text", "target", "message"),
    [
        ("8 kN", "m/s", "a force, not a speed.*knots"),
        ("8 kn", "N", "a speed, not a force.*capital N"),
        ("8 kt", "kg", "a speed, not a mass"),
        ("8 tf", "kg", "a force, not a mass"),
        ("8 deg", "1", "an angle, not a plain number"),
        ("8 %", "degree", "a plain number, not an angle"),
        ("1,300 m", "m", "Write 1300 m or 1,3 m"),
        ("8 parrots", "m", "'parrots' is not known"),
        ("5 m 6 cm", "m", "not a unit"),
        ("5'14\"", "m", "12 inches"),
        ("20°75'", "degree", "60 minutes"),
        ("2 m**9**9**9", "m", "not a unit"),
        ("2 m^999", "m", "power above"),
        ("2 * 3", "m", "not a unit"),
        ("nan", "m", "not a number"),
    ],
)
def test_faults_name_the_remedy(text, target, message):
    with pytest.raises(InputError, match=message):
        si(text, target)


def test_the_table_agrees_with_pint():
    registry = pint.UnitRegistry()
    bases = {"length": "m", "mass": "kg", "time": "s", "angle": "degree"}
    for name, (unit, _) in unit_table.COMMON.items():
        target = math.prod((registry(bases[d]) ** int(p) for d, p in unit.powers), start=registry.Quantity(1))
        assert registry.Quantity(name).m_as(target.units) == pytest.approx(float(unit.size), rel=1e-12), name


def test_decimal_multiples_are_exact():
    assert [si("1080 cm", "m"), si("10800 mm", "m"), si("36 km/h", "m/s")] == [10.8, 10.8, 10]


@pytest.mark.parametrize(("typed", "target"), [("kn", "m/s"), ("t", "N"), ("degC", "K"), ("", "m")])
def test_values_go_back_to_the_unit_typed(typed, target):
    values = np.array([-3, 0, 8.5])
    np.testing.assert_allclose(
        units.from_si(units.convert(values, typed, target), target, typed), values, atol=1e-12
    )


def test_which_units_are_si():
    assert all(map(units.is_si, ["", "m", "meters", "m s-1", "degree", "K", "1"]))
    assert not any(map(units.is_si, ["ft", "cm", "kn", "rad", "degC", "%"]))


@given(st.text("mkgstN/*^()-0129 .°%", max_size=12), st.sampled_from(["m", "N", "1", "K"]))
def test_any_unit_converts_or_is_refused(unit, target):
    try:
        assert 0 < units.convert(1.0, unit, target) < math.inf
    except InputError as error:
        assert "unit" in str(error)


def test_everyday_units_do_not_import_pint():
    code = (
        "from sweep._values.units import *; import sys; convert(1, 'kn', 'm/s'); print('pint' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
