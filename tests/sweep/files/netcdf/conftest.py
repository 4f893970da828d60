import itertools

import netCDF4
import numpy as np
import pytest


@pytest.fixture
def write(tmp_path):
    """Writes variables, each given as (dimensions, stored values, attributes), exactly as they are."""
    numbers = itertools.count()

    def write(format="NETCDF4", records=None, attrs=None, **variables):
        path = tmp_path / f"{next(numbers)}.nc"
        with netCDF4.Dataset(path, "w", format=format) as file:
            file.setncatts(attrs or {})
            for name, (dims, values, own) in variables.items():
                values, own = np.asarray(values), dict(own)
                for dim, size in zip(dims.split(), values.shape, strict=True):
                    if dim not in file.dimensions:
                        file.createDimension(dim, None if dim == records else size)
                fill = own.pop("_FillValue", None)
                stored = file.createVariable(name, values.dtype, dims.split(), fill_value=fill)
                stored.set_auto_maskandscale(False)
                stored[...] = values
                stored.setncatts(own)
        return {"file": path}

    return write
