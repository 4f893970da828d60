"""What decides a result's values, and how two results differ in it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep._engine.blocks import Blocks
from sweep._engine.schema import Schema
from sweep._storage.labels import coordinates, pieces

Identity = dict[str, Any]  # plain data, as JSON holds it

_PLAIN = {"kind": "the analysis", "model": "the model", "seed": "the seed", "outputs": "the outputs"}
_AS_GIVEN = ("typed", "default")  # "8 kn" and 4.1155... are one input


def of_schema(schema: Schema) -> Identity:
    variables = {name: variable.dims for name, variable in schema.variables.items()}
    return _identity(schema.attrs, schema.sizes, variables, coordinates(schema))


def of_dataset(dataset: xr.Dataset) -> Identity:
    variables = {name: variable.dims for name, variable in dataset.data_vars.items()}
    return _identity(dataset.attrs, dataset.sizes, variables, dataset.coords.variables)


def _identity(
    attrs: Mapping[Any, Any],
    sizes: Mapping[Any, int],
    variables: Mapping[Any, Any],
    coords: Mapping[Any, Any],
) -> Identity:
    inputs = json.loads(attrs.get("inputs", "{}"))
    used = {dim for dims in [*variables.values(), *(c.dims for c in coords.values())] for dim in dims}
    identity = {
        **{key: str(attrs.get(key, "none")) for key in [*_PLAIN, "model_fingerprint"]},
        "arguments": json.loads(attrs.get("arguments", "{}")),
        "inputs": inputs,
        "sizes": {dim: int(size) for dim, size in sizes.items() if dim in used},
        "variables": variables,
        # An input's values are already in its digest.
        "labels": {name: _digest(c) for name, c in coords.items() if "digest" not in inputs.get(name, {})},
    }
    plain: Identity = json.loads(json.dumps(identity))
    return plain


def comparable(variable: xr.Variable) -> NDArray[Any]:
    """Values in a form that does not depend on the file that they have been through."""
    values = np.asarray(variable.compute(scheduler="synchronous").values)
    if values.dtype.kind in "mM":
        return values.astype(f"{values.dtype.kind}8[ns]").view(np.int64)
    if values.dtype.kind == "f":
        return np.where(np.isnan(values), np.nan, values).astype(np.float64)
    if values.dtype.kind in "biu":
        return values.astype(np.int64)
    return np.array([str(value) for value in values.ravel()], dtype=str).reshape(values.shape)


def _digest(variable: xr.Variable) -> str:
    digest = hashlib.sha256(repr(variable.dims).encode())
    for region in Blocks(dict(variable.sizes), pieces(variable.sizes, {})):  # type: ignore[arg-type]
        digest.update(comparable(variable.isel(region)).tobytes())
    return digest.hexdigest()[:32]


def _essence(record: Mapping[str, Any] | None, *also: str) -> str:
    kept = record and {key: value for key, value in record.items() if key not in (*_AS_GIVEN, *also)}
    return json.dumps(kept, sort_keys=True)  # as text, so that NaN equals NaN


def _shown(record: Mapping[str, Any] | None, sizes: Mapping[str, int]) -> str:
    if record is None:
        return "absent"
    if "typed" in record:
        text = json.dumps(record["typed"], ensure_ascii=False)
        if len(text) <= 70:
            return text
    if dims := record.get("dims"):
        if all(dim in sizes for dim in dims):
            return " × ".join(f"{sizes[dim]:,}" for dim in dims) + " values"
        return f"an array over {', '.join(dims)}"
    if "derived" in record:
        return "derived"
    return "searched" if record.get("free") else json.dumps(record.get("value"), ensure_ascii=False)[:70]


def differences(old: Identity, new: Identity, growing: tuple[str, ...] = ()) -> list[str]:
    """What differs, in words. Values along the dimensions in `growing` are left for the caller to compare."""
    found = [
        f"{words}: was {old[key]}, now {new[key]}" for key, words in _PLAIN.items() if old[key] != new[key]
    ]
    if old["model"] != new["model"]:
        return found
    if old["model_fingerprint"] != new["model_fingerprint"]:
        found.append(f"the code of the model '{new['model']}' has changed")
    for key in {**old["arguments"], **new["arguments"]}:
        before, after = (json.dumps(each["arguments"].get(key), sort_keys=True) for each in (old, new))
        if before != after:
            found.append(f"{key}: was {before}, now {after}")
    for name in {**old["inputs"], **new["inputs"]}:
        was, now = old["inputs"].get(name), new["inputs"].get(name)
        dims = set((now or {}).get("dims") or ())
        spared = ("digest",) if dims and dims <= set(growing) else ()
        if _essence(was, *spared) != _essence(now, *spared):
            before, after = _shown(was, old["sizes"]), _shown(now, new["sizes"])
            change = "has other values" if before == after else f"was {before}, now {after}"
            found.append(f"{name}: {change}")
    return found or _in_form(old, new, growing)


def _in_form(old: Identity, new: Identity, growing: tuple[str, ...]) -> list[str]:
    if set(old["variables"]) != set(new["variables"]):
        return [f"the variables: were {', '.join(old['variables'])}, now {', '.join(new['variables'])}"]
    for name, dims in new["variables"].items():
        before = old["variables"][name]
        if before != dims and not (growing and sorted(before) == sorted(dims)):
            return [f"the axes: were ({', '.join(before)}), now ({', '.join(dims)})"]
    found = [
        f"{dim}: had {old['sizes'].get(dim, 0):,} values, now {size:,}"
        for dim, size in new["sizes"].items()
        if dim not in growing and old["sizes"].get(dim) != size
    ]
    if growing:
        return found
    names = {**old["labels"], **new["labels"]}
    return found + [f"{n}: has other values" for n in names if old["labels"].get(n) != new["labels"].get(n)]


def listed(found: list[str]) -> str:
    lines = found[:8] + ([f"and {len(found) - 8} more"] if len(found) > 8 else [])
    return "".join(f"\n  {line}" for line in lines) + "\n"
