"""A Zarr store whose chunks are written first, by any process, and whose metadata come last."""

from __future__ import annotations

import itertools
import json
import math
import secrets
import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sweep._engine.schema import Schema
from sweep._storage.chunks import Bytes, Draft, checksum, replace_file, start_writeback, sync, variable_attrs
from sweep._storage.labels import one_thread

METADATA = "zarr.json"
_CRC = 4  # bytes that Zarr's crc32c codec puts after a chunk
_FLAT = {"name": "default", "configuration": {"separator": "."}}


def _key(place: tuple[int, ...], separator: str = ".") -> str:
    return separator.join(["c", *map(str, place)])


def plain(attrs: Mapping[str, Any]) -> dict[str, Any]:
    """Attributes as JSON can hold them."""
    return {key: v.tolist() if isinstance(v, np.ndarray | np.generic) else v for key, v in attrs.items()}


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata is currently not part")
        warnings.filterwarnings("ignore", "Object at .* is not recognized")  # chunks not yet described
        yield


class ZarrDraft(Draft):
    many_writers = True

    def create(self, schema: Schema, labels: xr.Dataset) -> None:
        self.path.mkdir()
        self.reopen()

    def reopen(self) -> bool:
        if not self.path.is_dir():
            return False
        (self.path / METADATA).unlink(missing_ok=True)
        for entry in self.path.iterdir():
            if entry.name in self.layout.shapes:
                (entry / METADATA).unlink(missing_ok=True)
            elif entry.is_dir():
                shutil.rmtree(entry)
            else:
                entry.unlink()
        for name in self.layout.shapes:
            (self.path / name).mkdir(exist_ok=True)
        return True

    def _file(self, name: str, block: int) -> Path:
        return self.path / name / _key(self.layout.place(name, block))

    def _write(self, name: str, block: int, data: Bytes, crc: int) -> None:
        # A worker that was given up for lost may still be writing the same chunk.
        beside = self.path.with_name(f"{self.path.name}.{secrets.token_hex(8)}.new")
        try:
            with beside.open("wb") as file:
                file.write(data.data)
                file.write(crc.to_bytes(_CRC, "little"))
                start_writeback(file, 0, data.size)
            beside.replace(self._file(name, block))
        except BaseException:
            beside.unlink(missing_ok=True)
            raise

    def _read(self, name: str, block: int) -> bytes:
        try:
            with self._file(name, block).open("rb") as file:
                data, tail = file.read(self.layout.chunk_bytes(name)), file.read()
        except FileNotFoundError:
            return b""
        return data if tail == checksum(data).to_bytes(_CRC, "little") else b""

    def sound(self, block: int) -> bool:
        """Whether a block's chunks agree with their own checksums."""
        return all(self._read(name, block) for name in self.layout.shapes)

    def sync_block(self, block: int) -> None:
        for name in self.layout.shapes:
            sync(self._file(name, block))

    def seal(self, schema: Schema, labels: xr.Dataset) -> None:
        import zarr
        from zarr.codecs import Crc32cCodec

        # Zarr has no settled type for text of a fixed width.
        labels = labels.assign_coords(
            {key: c.astype(object) for key, c in labels.coords.variables.items() if c.dtype.kind == "U"}
        ).assign({key: v.astype(object) for key, v in labels.data_vars.items() if v.dtype.kind == "U"})
        encoding = {key: {"compressors": (Crc32cCodec(),)} for key in labels.variables}
        with one_thread(), _quietly():
            labels.to_zarr(
                self.path,
                mode="a",
                zarr_format=3,
                consolidated=False,
                encoding=encoding,
                write_empty_chunks=True,
            )
            group = zarr.open_group(self.path, mode="r+")
            for name, variable in schema.variables.items():
                dtype = self.layout.dtypes[name]
                group.create_array(
                    name,
                    shape=schema.shape(name),
                    dtype=dtype,
                    chunks=self.layout.shapes[name],
                    compressors=Crc32cCodec(),
                    fill_value=np.nan if dtype.kind == "f" else 0,
                    chunk_key_encoding=_FLAT,  # type: ignore[arg-type]
                    dimension_names=variable.dims,
                    attributes=plain(variable_attrs(schema, name, labels)),
                )
            zarr.consolidate_metadata(self.path)
        root = read_root(self.path)
        members = arrays_of(root)
        for name in [
            *schema.variables,
            *map(str, labels.variables),
        ]:  # Zarr sorts them; readers show this order.
            members[name] = members.pop(name)
        for entry in self.path.rglob("*"):
            sync(entry)
        write_root(self.path, root)


def read_root(path: Path) -> dict[str, Any]:
    root: dict[str, Any] = json.loads((path / METADATA).read_bytes())
    return root


def write_root(path: Path, root: Mapping[str, Any]) -> None:
    replace_file(path / METADATA, json.dumps(root, indent=2).encode())
    sync(path)


def arrays_of(root: Mapping[str, Any]) -> dict[Any, Any]:
    """Each array's metadata, as the store's root lists them."""
    members: dict[Any, Any] = (root.get("consolidated_metadata") or {}).get("metadata", {})
    return members


def is_ours(path: Path) -> bool:
    """False for a result that another program has saved again, perhaps without its empty chunks."""
    return any(array.get("chunk_key_encoding") == _FLAT for array in arrays_of(read_root(path)).values())


def broken_chunks(path: Path) -> Iterator[Path]:
    """The chunk files that are missing, which Zarr would read as NaN, or that have the wrong length."""
    if not is_ours(path):
        return
    for name, array in arrays_of(read_root(path)).items():
        chunk = array["chunk_grid"]["configuration"]["chunk_shape"]
        separator = array["chunk_key_encoding"]["configuration"]["separator"]
        length = None
        if [codec["name"] for codec in array["codecs"]] == ["bytes", "crc32c"]:
            length = math.prod(chunk) * np.dtype(array["data_type"]).itemsize + _CRC
        counts = [-(-size // step) if size else 0 for size, step in zip(array["shape"], chunk, strict=True)]
        for place in itertools.product(*map(range, counts)):
            file = path / name / _key(place, separator)
            if not file.is_file() or length not in (None, file.stat().st_size):
                yield file
