"""Whatever is edited between two runs, a sweep gives what plain Python gives then."""

import functools
import gc
import importlib.util
import math
import sys
import textwrap
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.extending import overload, register_jitable

import sweep
from kernels._fingerprint import OPAQUE, fingerprint
from tests.sweep.native.test_compilation import finish, start

HELPERS = """
import collections, enum, numba, numpy as np
from numba.extending import register_jitable

GAIN, OFFSET, BIAS, SLOPE = {0}, {1}, {2}, {3}
DATA = np.array([[0.0, {4}], [5.0, 7.0]])
Hull = collections.namedtuple("Hull", "beam table")
HULL = Hull({5}, DATA[:, 1])

class Grade(enum.IntEnum):
    ROUGH = {6}

@numba.njit
def compiled(x):
    return GAIN * x

@numba.vectorize
def vectorised(x):
    return x + BIAS

@register_jitable
def jitable(x):
    return x * SLOPE

def plain(x, power={7}):
    return compiled(x) {sign} OFFSET * x**power
"""
MODEL = """
import numpy as np, edited_helpers as helpers
from edited_helpers import HULL, Grade, jitable, vectorised

X, Y = helpers.DATA[:, 0], helpers.DATA[:, 1]

def make(weight):
    def model(x):
        looked_up = np.interp(x, X, Y) + HULL.beam * HULL.table[0] + Grade.ROUGH.value
        return weight * helpers.plain(x) + looked_up + vectorised(x) * jitable(x) + {9}
    return model

model = make({8})
"""
OBJECTS = """
import dataclasses, functools, pandas as pd
from scipy.interpolate import CubicSpline

TABLE = pd.DataFrame({{"drag": [{0}, 2.0]}})
SETTINGS = {{"gain": [{1}]}}
SPLINE = CubicSpline([0, 1, 2], [{2}, 0, 1])

class Base:
    offset = {3}
    @staticmethod
    def shape(x):
        return x {sign} {4}

@dataclasses.dataclass
class Hull(Base):
    beam: float = {5}
    @property
    def half(self):
        return self.beam / {6}
    def force(self, x, *, scale, extra={7}):
        import edited_helpers
        total = self.half * self.shape(x) + self.offset + TABLE.drag[0] * SETTINGS["gain"][0] + SPLINE(x)
        return scale * total + extra + getattr(edited_helpers, "GAIN") * bias.amount

def bias(): ...
bias.amount = {9}
model = functools.partial(Hull().force, scale={8})
"""
POINTS = [0.5, 1.5]


def load(name, source):
    module = sys.modules[name] = importlib.util.module_from_spec(importlib.util.spec_from_loader(name, None))
    exec(textwrap.dedent(source), vars(module))
    return module


@pytest.fixture(autouse=True)
def forget_modules():
    yield
    for name in ("edited", "edited_helpers"):
        sys.modules.pop(name, None)


def written(template, numbers, sign):
    load("edited_helpers", HELPERS.format(*numbers, sign=sign))
    return load("edited", template.format(*numbers, sign=sign)).model


def swept(function, **options):
    return sweep.run(sweep.model(function, outputs="y"), {"x": POINTS}, **options)["y"].values


NUMBERS = st.lists(st.integers(1, 3), min_size=10, max_size=10)


@settings(max_examples=60)
@given(st.sampled_from([MODEL, OBJECTS]), NUMBERS, st.integers(0, 10))
def test_any_edit_changes_the_fingerprint_and_loading_again_does_not(template, numbers, place):
    before = fingerprint(written(template, numbers, "+"))
    assert not before.endswith(OPAQUE)
    assert fingerprint(written(template, numbers, "+")) == before
    edited = [number + (index == place) for index, number in enumerate(numbers)]
    assert fingerprint(written(template, edited, "-" if place == 10 else "+")) != before


@settings(max_examples=2)
@given(NUMBERS, st.sampled_from("+-"), st.sampled_from(["GAIN", "OFFSET", "BIAS", "SLOPE"]))
def test_a_sweep_equals_plain_python_after_edits_in_memory_and_in_the_file(numbers, sign, constant):
    model = written(MODEL, numbers, sign)
    model(1.0)  # numba now holds the helpers with their old constants.
    helpers = sys.modules["edited_helpers"]
    setattr(helpers, constant, 9)
    helpers.DATA[0, 1] = 4
    found = swept(model)
    numbers[["GAIN", "OFFSET", "BIAS", "SLOPE"].index(constant)], numbers[4] = 9, 4
    model = written(MODEL, numbers, sign)
    expected = [model(x) for x in POINTS]
    np.testing.assert_allclose(found, expected, rtol=1e-14)
    np.testing.assert_allclose(swept(model), expected, rtol=1e-14)


def test_compiled_code_owns_the_tables_that_it_reads():
    def looking_up(data):
        x_of, y_of = data[:, 0], data[:, 1]
        return lambda x: np.interp(x, x_of, y_of)

    def table():  # so large that numba points at it
        return np.linspace([0, 0], [2, 20], 200_000)

    data = table()
    np.testing.assert_allclose(swept(looking_up(data)), [5, 15])
    data[:, 1] *= 3
    np.testing.assert_allclose(swept(looking_up(table())), [5, 15])
    del data
    gc.collect()
    litter = [np.full((200_000, 2), math.pi) for _ in range(4)]
    np.testing.assert_allclose(swept(looking_up(table())), [5, 15])
    assert litter


def test_comments_docstrings_the_names_of_locals_and_unused_globals_change_nothing():
    first = load("edited", "import math\nlog = open\ndef f(x):\n  a = x\n  return (lambda: math.log(a))()").f
    second = 'import math\n\ndef f(x):\n  "Doc."\n  # Why.\n  z = x\n\n  return (lambda: math.log(z))()'
    assert fingerprint(first) == fingerprint(load("edited", second).f)


def test_the_declared_types_and_options_of_a_numba_helper_count():
    def half(x):
        return x / 2

    helpers = [numba.njit(half), numba.njit("int64(float64)")(half), numba.njit(half, error_model="numpy")]
    assert len(set(map(fingerprint, helpers))) == 3
    whole = helpers[1]
    np.testing.assert_array_equal(swept(lambda x: whole(4 * x + 1)), [1, 3])


def stub(x):
    raise NotImplementedError


overload(stub)(lambda x: lambda x: 2 * x)


@pytest.mark.parametrize(
    "hidden", [functools.cache(math.sqrt), (k for k in range(3)), sys.__stdin__, eval, stub]
)
def test_what_cannot_be_read_is_marked(hidden):
    assert fingerprint(lambda x: hidden(x)).endswith(OPAQUE)
    assert not fingerprint(register_jitable(lambda x: x)).endswith(OPAQUE)


def test_a_result_of_code_that_cannot_be_read_is_never_reused(tmp_path):
    out = tmp_path / "result.nc"
    np.testing.assert_array_equal(swept(lambda x: stub(x), out=out), [1, 3])
    with pytest.raises(sweep.InputError, match="may have changed: it uses a numba overload of stub"):
        swept(lambda x: stub(x), out=out)


@pytest.mark.parametrize("change", [{"at_most": 1.5}, {"above": 1.2}, {"infinite": True}])
def test_the_bounds_of_an_input_are_part_of_a_result(change, tmp_path):
    def double(x):
        return 2 * x

    model = sweep.model(double)
    bounded = replace(model, inputs=[replace(model.inputs[0], **change)])
    inputs, out = {"x": {"dist": "normal", "mean": 1.4, "sd": 0.01}}, tmp_path / "result.nc"
    sweep.sample(model, inputs, n=8, out=out).close()
    with pytest.raises(sweep.InputError, match="has changed"):
        sweep.sample(bounded, inputs, n=8, out=out)


def test_numba_disable_jit_is_named():
    script = """
import sweep
try:
    sweep.evaluate("berth")
except sweep.InputError as error:
    print(error)
"""
    assert "NUMBA_DISABLE_JIT is set" in finish(start(script, NUMBA_DISABLE_JIT="1"))[0]
