"""MATLAB files: versions 5 to 7 through SciPy, and 7.3 through h5py."""

import struct
import warnings
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.labdata import libraries
from battherm.labdata.table import LabTable, from_columns

_HEADER, _COMPRESSED_ELEMENT = 128, 15
_TAG_BYTES = 1024


def open_mat(path: Path, file: str) -> list[LabTable]:
    """One table for each matrix, and for each set of vectors of one length."""
    from scipy.io import loadmat

    libraries.refuse_if_too_large(_unpacked_size(path), file)
    with warnings.catch_warnings(), path.open("rb") as stream:
        warnings.simplefilter("ignore")
        return _tables(file, {name: _simplified(value) for name, value in loadmat(stream).items()})


def _simplified(value: Any) -> Any:
    """Structs as dicts, and arrays without axes of length 1. SciPy's own option is slow on a column of texts."""
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.names:
        structs = [{name: _simplified(each[name]) for name in value.dtype.names} for each in value.flat]
        return structs[0] if len(structs) == 1 else structs
    if value.dtype != object:
        return value.item() if value.size == 1 else np.squeeze(value)
    items = [
        each.item()
        if isinstance(each, np.ndarray) and each.size == 1 and each.dtype.kind in "Uf"
        else _simplified(each)
        for each in value.flat
    ]
    if len(items) == 1 or any(isinstance(item, dict | list) for item in items):
        return items[0] if len(items) == 1 else items
    return np.fromiter(items, object, len(items)).reshape(np.squeeze(value).shape)


def open_hdf_mat(path: Path, file: str) -> list[LabTable]:
    """The same as `open_mat`, for version 7.3."""
    h5py, size = libraries.library("h5py", file), 0

    def value_of(node: Any) -> Any:
        """As `loadmat` gives it. Links are not followed, because they may lead to other files."""
        nonlocal size
        if isinstance(node, h5py.Group):
            names = [name for name in node if isinstance(node.get(name, getlink=True), h5py.HardLink)]
            fields = {name: value_of(node[name]) for name in names if not name.startswith("#")}
            # A struct array holds one list of references for each field.
            if fields and all(
                isinstance(fields[n], list) and "MATLAB_class" not in node[n].attrs for n in fields
            ):
                return [
                    dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)
                ]
            return fields
        if (
            "MATLAB_empty" in node.attrs
            or "MATLAB_object_decode" in node.attrs
            or node.external
            or node.is_virtual
        ):
            return None
        size += node.nbytes
        libraries.refuse_if_too_large(size, file)
        values = node[()]
        if h5py.check_ref_dtype(node.dtype):
            items = [value_of(node.file[reference]) for reference in values.ravel()]
            return (
                np.array(items, object)
                if all(isinstance(item, str) for item in items) and "MATLAB_class" in node.attrs
                else items
            )
        if node.attrs.get("MATLAB_class") == b"char":
            return "".join(map(chr, values.T.ravel()))
        return np.squeeze((values["real"] + 1j * values["imag"] if values.dtype.names else values).T)

    with h5py.File(path, "r") as root:
        return _tables(file, value_of(root))


def _unpacked_size(path: Path) -> int:
    """Each variable starts with a tag that gives its size. A compressed one holds a second tag, with the full size."""
    total = 0
    with path.open("rb") as stream:
        order = "<" if stream.read(_HEADER).endswith(b"IM") else ">"
        while len(tag := stream.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            end = stream.tell() + size
            if kind == _COMPRESSED_ELEMENT:
                _, size = struct.unpack(
                    f"{order}II", zlib.decompressobj().decompress(stream.read(_TAG_BYTES), 8)
                )
            total += size
            stream.seek(end)
    return total


def _tables(file: str, variables: Mapping[str, Any]) -> list[LabTable]:
    tables = list(_mat_tables(file, "", {k: v for k, v in variables.items() if not k.startswith("__")}))
    if not tables:
        raise InputError(
            f"{file}: holds no matrix, and no vectors of one length. "
            "Save a MATLAB table as a struct: table2struct(t, 'ToScalar', true)."
        )
    return tables


def _mat_tables(file: str, name: str, value: Any) -> Iterator[LabTable]:
    if isinstance(value, Mapping):
        vectors = {k: v for k, v in value.items() if isinstance(v, np.ndarray) and v.ndim == 1 and len(v) > 1}
        lengths = sorted({len(vector) for vector in vectors.values()}, reverse=True)
        for length in lengths:
            columns = {k: v for k, v in vectors.items() if len(v) == length}
            if len(columns) > 1:
                suffix = "" if length == lengths[0] else f"[{length}]"
                yield from_columns(file, "MAT", _complex_split(columns), (name or "variables") + suffix)
        for key, member in value.items():
            yield from _mat_tables(file, f"{name}.{key}" if name else key, member)
    elif isinstance(value, list):
        for number, member in enumerate(value, 1):
            yield from _mat_tables(file, f"{name}({number})", member)
    elif isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind in "fiu" and value.size:
        is_transposed = value.shape[1] > max(100, value.shape[0])
        vectors = {f"#{i}": column for i, column in enumerate(value if is_transposed else value.T)}
        yield from_columns(file, "MAT", vectors, name)


def _complex_split(columns: Mapping[str, Any]) -> dict[str, Any]:
    split: dict[str, Any] = {}
    for name, values in columns.items():
        is_complex = values.dtype.kind == "c"
        split |= {f"{name}_real": values.real, f"{name}_imag": values.imag} if is_complex else {name: values}
    return split
