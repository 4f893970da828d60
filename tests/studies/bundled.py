"""Running a bundled study from a test, and comparing a result with direct calls."""

import numpy as np
import xarray as xr

import sweep
from sweep._analyses.point import evaluate_case
from sweep._files.study import read_study
from sweep._present.drawing import drawn


def run_study(name, *overrides):
    study = read_study(name, overrides)
    ((kind, arguments),) = study.tables.items() or [("run", {})]
    return getattr(sweep, kind)(
        study.model, study.inputs, outputs=study.outputs, derived=study.derived, **arguments
    )


def drawing(model, inputs):
    """The axes of the model's drawing, laid out."""
    figure = drawn(*evaluate_case(model, inputs))
    figure.draw_without_rendering()
    return figure.axes[0]


def as_cases(inputs):
    return {name: xr.DataArray(v, dims="case") if np.ndim(v) else v for name, v in inputs.items()}


def assert_same(ds, results, rtol=1e-12, atol=0.0):
    """`results` are the named tuples of direct calls, one a case."""
    for name, values in zip(results[0]._fields, np.transpose(results), strict=True):
        np.testing.assert_allclose(ds[name], values, rtol, atol, err_msg=name)
