"""Telling a file's format by its first bytes, and handing it to the reader for that."""

from typing import Any

from exactspider import InvalidDataError
from exactspider.support.storage import FilePath
from exactspider.support.text_tables.rows import read_table
from exactspider.support.text_tables.streams import opened
from verify.reading.names import schema_for
from verify.reading.npz import read_npz
from verify.reading.records import Records


def read_source(
    path: FilePath, dimension: int, columns: list[str] | None
) -> Records | dict[str, Any]:
    """Read a text table, or the arrays of an ``.npz`` file. The path ``-`` is standard input."""
    with opened(path) as source:
        if source.start.startswith(b"PK\x03\x04"):
            return read_npz(source)
        if source.start.startswith(b"\x93NUMPY"):
            raise InvalidDataError(
                "an .npy file names no columns; save named arrays with numpy.savez"
            )
        return Records(**vars(read_table(source, schema_for(dimension), columns)))
