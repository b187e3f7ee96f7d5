"""The arrays of an ``.npz`` file, refused by their headers if they are too large."""

import io
import math
import zipfile
from typing import Any

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.text_tables.streams import Source
from verify import limits
from verify.reading.names import require_size


def _read_archive(stream: Any) -> dict[str, Any]:
    arrays, values = {}, 0
    with zipfile.ZipFile(stream) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            raise InvalidDataError(
                "the file is a zip archive or a workbook, not an .npz file; save the table as CSV"
            )
        for name in names:
            with archive.open(name) as member:
                old = np.lib.format.read_magic(member) == (1, 0)
                read = (
                    np.lib.format.read_array_header_1_0
                    if old
                    else np.lib.format.read_array_header_2_0
                )
                shape, _, kind = read(member)
            values += int(np.prod(shape, dtype=object)) * math.ceil(kind.itemsize / 8)
            require_size(0, values)
            if not kind.hasobject:
                with archive.open(name) as member:
                    arrays[name.removesuffix(".npy")] = np.lib.format.read_array(member)
    if not arrays:
        raise InvalidDataError("the .npz file holds only pickled objects; save plain arrays")
    return arrays


def read_npz(source: Source) -> dict[str, Any]:
    """Read the arrays by name, leaving out pickled objects."""
    stream = source.stream
    if not source.can_rewind:
        stream = io.BytesIO(source.start + stream.read(limits.PIPED_ARCHIVE_BYTES))
    try:
        return _read_archive(stream)
    except InvalidDataError:
        raise
    except (ValueError, RuntimeError) as error:
        raise InvalidDataError(f"the .npz file is damaged: {error}") from None
