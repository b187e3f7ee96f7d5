"""The arrays of ``.npy`` and ``.npz`` files, refused by their headers if they are too large."""

import math
import zipfile
from typing import Any

import numpy as np

from exactspider import InvalidDataError
from verify.reading.arrays import table_from_columns
from verify.reading.form import Form
from verify.reading.names import require_size, schema_for
from verify.reading.records import Records


def _read_array(stream: Any, values_before: int) -> tuple[Any, int]:
    """Return the array, or None if it is pickled, and the count of values so far."""
    is_old = np.lib.format.read_magic(stream) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
    shape, _, kind = read(stream)
    values = values_before + math.prod(shape) * math.ceil(kind.itemsize / 8)
    require_size(0, values)
    stream.seek(0)
    return None if kind.hasobject else np.lib.format.read_array(stream), values


def read_npz(archive: zipfile.ZipFile) -> dict[str, Any]:
    """Read the arrays by name, leaving out pickled objects."""
    arrays, values = {}, 0
    for name in archive.namelist():
        if name.endswith(".npy"):
            with archive.open(name) as member:
                array, values = _read_array(member, values)
            if array is not None:
                arrays[name.removesuffix(".npy")] = array
    if not arrays:
        raise InvalidDataError("the .npz file holds only pickled objects; save plain arrays")
    return arrays


def read_npy(stream: Any, dimension: int, form: Form) -> Records | dict[str, Any]:
    """Read rows as a table without a header, and more axes as a block of positions."""
    array, _ = _read_array(stream, 0)
    if array is None:
        raise InvalidDataError("the .npy file holds pickled objects; save a plain array")
    if array.dtype.names and not form.columns:
        return table_from_columns(array, dimension, form)
    if array.ndim > 2:
        return {"positions": array}
    if array.dtype.names:
        columns = [array[name] for name in array.dtype.names]
    else:
        columns = array.T if array.ndim == 2 else array.reshape(1, -1)
    schema, notes = schema_for(dimension, form), []
    names = form.columns or schema.assumed_names(len(columns))
    if names is None or len(names) != len(columns):
        raise InvalidDataError(
            f"the array has the shape {array.shape}, so {len(columns):,} column(s); name each with "
            "--columns, or give --side-by-side walkers if each walker has columns of its own"
        )
    if not form.columns:
        notes.append(schema.assumption(names))
    with schema.explaining(notes):
        named = {
            name: columns[at] for name, at in schema.choose_columns(names, "--columns").items()
        }
        table = table_from_columns(named, dimension, form)
    return Records(table.columns, notes=tuple(notes), labels=table.labels)
