"""Every public kernel of every package is a direct call."""

import numpy as np
import pytest
import xarray as xr

from benchmarks.direct import example_call, public_kernels, spread
from kernels._direct._machine_code import MachineCode
from kernels._fingerprint import is_settled


@pytest.mark.parametrize("name", public_kernels())
def test_each_point_of_a_data_array_gives_what_it_gives_alone(name):
    kernel = public_kernels()[name]
    assert isinstance(kernel._machine_code, MachineCode)
    assert is_settled(kernel)  # so a user's model that calls it is compiled
    first, *others = example_call(kernel).args
    factors = xr.DataArray([1, 1.01, np.nan], dims="point")
    together = kernel(spread(first, factors), *others)
    for place, factor in enumerate(factors.values):
        alone = kernel(spread(first, factor), *others)
        pairs = zip(together, alone, strict=True) if isinstance(alone, tuple) else [(together, alone)]
        for array, value in pairs:
            found = array.isel(point=place).values
            np.testing.assert_array_equal(found[: len(value)] if found.ndim else found, value)
