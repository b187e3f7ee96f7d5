"""The arrays of ``.npy`` and ``.npz`` files, refused by their headers if they are too large."""

import math
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from exactspider import InvalidDataError, TooLargeError
from exactspider.support.files.columns import Account
from verify import limits
from verify.reading.form import Form
from verify.reading.formats.arrays import finite_array, read_columns, read_named, table_from_columns
from verify.reading.names import name_columns, require_size
from verify.reading.records import Block, Records


def _size_of(stream: Any) -> tuple[int, int] | None:
    """Read an array's rows and values from its header; None if it holds pickled objects."""
    is_old = np.lib.format.read_magic(stream) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
    shape, _, kind = read(stream)
    stream.seek(0)
    # Each walker of a block has a row at each time.
    rows = math.prod(shape[: 2 if len(shape) > 2 else 1])
    return None if kind.hasobject else (rows, math.prod(shape) * math.ceil(kind.itemsize / 8))


class _Archive(Mapping[str, Any]):
    """The plain arrays of an ``.npz`` file, each unpacked only when it is asked for."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive, self.loaded = archive, dict[str, Any]()
        self.sizes: dict[str, tuple[int, int]] = {}
        self.others: list[str] = []
        for name in archive.namelist():
            with archive.open(name) as member:
                if size := name.endswith(".npy") and _size_of(member):
                    self.sizes[name.removesuffix(".npy")] = size
                else:
                    self.others.append(repr(name.removesuffix(".npy")))
        values = sum(values for _, values in self.sizes.values())
        packed = sum(member.compress_size for member in archive.infolist())
        require_size(0, values)
        if values > limits.PACKED_VALUES + limits.VALUES_PER_BYTE * packed:
            raise TooLargeError(
                f"the .npz file packs {values:,} numbers into {packed:,} bytes, so they hardly "
                "vary; if they are a simulation's output, save them without compression"
            )

    def __iter__(self) -> Iterator[str]:
        return iter(self.sizes)

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, name: str) -> Any:
        if name not in self.loaded:
            require_size(*self.sizes[name])
            with self.archive.open(f"{name}.npy") as member:
                self.loaded[name] = np.lib.format.read_array(member)
        return self.loaded[name]


def read_npz(archive: zipfile.ZipFile, form: Form) -> Records | Block:
    """Read the arrays by name, leaving out pickled objects."""
    if not (arrays := _Archive(archive)):
        raise InvalidDataError("the .npz file holds only pickled objects; save plain arrays")
    data = read_named(arrays, form)
    account = replace(data.account, unused=(*data.account.unused, *arrays.others))
    return replace(data, account=account)


def read_npy(stream: Any, form: Form) -> Records | Block:
    """Read rows as a table without a header, and more axes as a block of positions."""
    if (size := _size_of(stream)) is None:
        raise InvalidDataError("the .npy file holds pickled objects; save a plain array")
    require_size(*size)
    array = np.lib.format.read_array(stream)
    if array.dtype.names:
        return table_from_columns(array, form)
    if array.ndim > 2:
        account = Account({"positions": "the array"})
        return Block(None, finite_array(array, "positions"), None, account)
    columns = array.T if array.ndim == 2 else array.reshape(1, -1)
    naming = name_columns((), len(columns), form, f"the array of shape {array.shape}")
    return read_columns(naming, columns.__getitem__, columns.shape[1], form)
