"""What decides a result's values, and how two results differ in it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep._engine.blocks import Blocks
from sweep._engine.job import Job
from sweep._engine.schema import MAPPED_DIMS
from sweep._model import changes
from sweep._storage.labels import coordinates, pieces
from sweep._storage.text import text_array
from sweep._values.formulas.syntax import canonical

Identity = dict[str, Any]  # plain data, as JSON holds it

_PLAIN = {"kind": "the analysis", "model": "the model", "seed": "the seed", "outputs": "the outputs"}
_UNSET_OPTIONS = ({"setting": True, "value": None}, {"setting": True, "value": []})
_AS_GIVEN = ("typed", "default", "display_units")  # "8 kn" and 4.1155... are one input

_known: WeakKeyDictionary[Job, Identity] = WeakKeyDictionary()  # since large inputs are slow to read


def of_job(job: Job) -> Identity:
    if job not in _known:
        schema = job.schema
        variables = {name: variable.dims for name, variable in schema.variables.items()}
        problem = job.problem
        unchecked = [*problem.free, *(name for name, array in problem.arrays.items() if array.unchecked)]
        _known[job] = _identity(schema.attrs, schema.sizes, variables, coordinates(schema)) | {
            "former_fingerprint": changes.former_fingerprint(problem.model, unchecked),
            "timed_points": job.timed_points,
            "unreadable": changes.unreadable(problem.model),
        }
    return _known[job]


def of_dataset(dataset: xr.Dataset) -> Identity:
    variables = {name: variable.dims for name, variable in dataset.data_vars.items()}
    return _identity(dataset.attrs, dataset.sizes, variables, dataset.coords.variables)


def _identity(
    attrs: Mapping[Any, Any],
    sizes: Mapping[Any, int],
    variables: Mapping[Any, Any],
    coords: Mapping[Any, Any],
) -> Identity:
    used = {dim for dims in [*variables.values(), *(c.dims for c in coords.values())] for dim in dims}
    labels = {
        name: c for name, c in coords.items() if MAPPED_DIMS not in c.attrs
    }  # A projection sets no value.
    identity = {
        **{key: str(attrs.get(key, "none")) for key in [*_PLAIN, "model_fingerprint"]},
        "arguments": json.loads(attrs.get("arguments", "{}")),
        "inputs": json.loads(attrs.get("inputs", "{}")),
        "sizes": {dim: int(size) for dim, size in sizes.items() if dim in used},
        "variables": variables,
        "not_words": [name for name, c in labels.items() if c.dims == ("case",) and not _is_words(c)],
        "coords": {name: {"dims": c.dims, "digest": _digest(c)} for name, c in labels.items()},
    }
    plain: Identity = json.loads(json.dumps(identity))
    return plain


def comparable(variable: xr.Variable) -> NDArray[Any]:
    """Values in a form that does not depend on the file that they have been through."""
    values = np.asarray(variable.to_base_variable().compute(scheduler="synchronous").values)
    if values.dtype.kind in "mM":
        return values.astype(f"{values.dtype.kind}8[ns]").view(np.int64)
    if values.dtype.kind == "f":
        return np.where(np.isnan(values), np.nan, values).astype(np.float64)
    if values.dtype.kind in "biu":
        return values.astype(np.int64)
    return text_array(list(map(str, values.ravel().tolist()))).reshape(values.shape)


def _is_words(variable: xr.Variable) -> bool:
    return variable.dtype.kind in "OUT" and comparable(variable).dtype.kind == "U"


def _digest(variable: xr.Variable) -> str:
    digest = hashlib.sha256(repr(variable.shape).encode())
    for region in Blocks(dict(variable.sizes), pieces(variable.sizes, {})):  # type: ignore[arg-type]
        values = comparable(variable.isel(region))
        digest.update(json.dumps(values.tolist()).encode() if values.dtype.hasobject else values.tobytes())
    return digest.hexdigest()[:32]


def _meaning(key: str, value: Any) -> str:
    """An argument as text, in which formulas and conditions do not depend on their spacing."""
    if key == "derived" and isinstance(value, dict):
        value = {name: canonical(text) for name, text in value.items()}
    elif key in ("where", "until", "formula") and isinstance(value, str):
        value = canonical(value)
    return json.dumps(value, sort_keys=True)


def _essence(record: Mapping[str, Any] | None) -> str:
    kept = record and {key: _meaning(key, value) for key, value in record.items() if key not in _AS_GIVEN}
    return json.dumps(kept, sort_keys=True)  # as text, so that NaN equals NaN


def _shown(record: Mapping[str, Any] | None, sizes: Mapping[str, int]) -> str:
    if record is None:
        return "absent"
    if "typed" in record:
        text = json.dumps(record["typed"], ensure_ascii=False)
        if len(text) <= 70:
            return text
    if dims := record.get("dims"):
        shape = record.get("shape") or [sizes.get(dim, 0) for dim in dims]
        return " × ".join(f"{size:,}" for size in shape) + f" values over {', '.join(dims)}"
    if "formula" in record:
        return json.dumps(record["formula"][:70], ensure_ascii=False)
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
    fingerprints = old["model_fingerprint"], new["model_fingerprint"], new.get("former_fingerprint", "")
    if change := new.get("unreadable") or changes.difference(new["model"], *fingerprints):
        found.append(change)
    for key in {**old["arguments"], **new["arguments"]}:
        before, after = (each["arguments"].get(key) for each in (old, new))
        if _meaning(key, before) != _meaning(key, after):
            before, after = (json.dumps(each, sort_keys=True) for each in (before, after))
            found.append(f"{key}: was {before}, now {after}")
    for name in {**old["inputs"], **new["inputs"]}:
        was, now = old["inputs"].get(name), new["inputs"].get(name)
        if was is None and (now.get("default") or "derived" in now or now in _UNSET_OPTIONS):
            continue  # The model has gained an input, whose default leaves its numbers as they were.
        if _essence(was) != _essence(now) or ("dims" in (now or {}) and _moved(name, old, new, growing)):
            before, after = _shown(was, old["sizes"]), _shown(now, new["sizes"])
            change = "has other values" if before == after else f"was {before}, now {after}"
            found.append(f"{name}: {change}")
    return found or _in_form(old, new, growing)


def _moved(name: str, old: Identity, new: Identity, growing: tuple[str, ...]) -> bool:
    """Whether a coordinate that lies along none of `growing` has changed."""
    was, now = old["coords"].get(name), new["coords"].get(name)
    return was != now and set((now or was)["dims"]).isdisjoint(growing)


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
    # Release 0.1 kept every label of the cases as words of one width, so its digests of those differ.
    retyped = set(new["not_words"]) - set(old.get("not_words", ()))
    names = [name for name in {**old["coords"], **new["coords"]} if name not in retyped]
    return found or [f"{name}: has other values" for name in names if _moved(name, old, new, growing)]


def listed(found: list[str]) -> str:
    lines = found[:8] + ([f"and {len(found) - 8} more"] if len(found) > 8 else [])
    return "".join(f"\n  {line}" for line in lines) + "\n"
