"""A look at the values of a grid that release 0.1.0 stored, before they are reused.

Its fingerprint cannot tell a built-in model from an edited copy of the same name, or show all stale code.
"""

from __future__ import annotations

import numpy as np
import xarray as xr

from sweep._engine.job import Job
from sweep._model.changes import is_of_first_release
from sweep._storage import extension
from sweep._storage.identity import Identity

_POINTS = 1024
_TOLERANCE = 1e-6  # well above that of any model's search


def spot_check(job: Job, identity: Identity, stored: xr.Dataset) -> list[str]:
    """The outputs whose stored values the model no longer gives, in words."""
    is_old = is_of_first_release(str(stored.attrs.get("model_fingerprint")))
    if not is_old or identity["kind"] != "grid" or job.problem.is_interpreted:
        return []
    matches, obstacles = extension.match(job, identity, stored)
    if obstacles:
        return []
    count = max(1, int(_POINTS ** (1 / max(1, len(matches)))))
    region = {}
    for dim, places in matches.items():
        shared = np.flatnonzero(places >= 0)
        region[dim] = np.unique(shared[np.linspace(0, len(shared) - 1, count).astype(np.intp)])
    computed, found = job.compute(region, 0), []
    for name in job.problem.outputs:
        old = stored.variables[name].isel({dim: matches[dim][places] for dim, places in region.items()})
        before, now = old.transpose(*region).values, computed[name]
        both = np.isfinite(before) & np.isfinite(now)
        least = _TOLERANCE * max(1e-3, abs(now[both]).max(initial=0.0))
        if not np.allclose(before[both], now[both], _TOLERANCE, least):
            found.append(f"the model '{identity['model']}' has changed: it gives other values of {name}")
    return found
