"""Parquet files, read one column at a time."""

from typing import Any

from exactspider import InvalidDataError, TooLargeError
from verify import limits
from verify.reading.form import Form
from verify.reading.formats.arrays import read_columns
from verify.reading.formats.extras import import_extra
from verify.reading.names import name_columns
from verify.reading.records import Records


def _ranges(schema: Any, rows: int) -> dict[str, range]:
    """Return the index that pandas saves as three numbers in the metadata, if it is even."""
    ranges = {
        str(index["name"] or "index"): range(index["start"], index["stop"], index["step"])
        for index in (schema.pandas_metadata or {}).get("index_columns", ())
        if isinstance(index, dict)
    }
    if ranges.get("index") == range(rows):
        return {}
    return {
        n: values for n, values in ranges.items() if len(values) == rows and n not in schema.names
    }


def _column(file: Any, name: str, arrow: Any) -> Any:
    """Read one column, unless its type or its size show that it holds no numbers or names."""
    kind = file.schema_arrow.field(name).type
    if arrow.types.is_nested(kind) or arrow.types.is_fixed_size_binary(kind):
        raise InvalidDataError(f"{name} is of the type {kind}; save it as plain numbers")
    metadata, leaf = file.metadata, file.schema.names.index(name)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    if sum(group.column(leaf).total_uncompressed_size for group in groups) > limits.COLUMN_BYTES:
        raise TooLargeError(f"the column {name} unpacks to over {limits.COLUMN_BYTES:,} bytes")
    return file.read([name]).column(0).to_pandas()


def read_parquet(stream: Any, form: Form) -> Records:
    """Read the known columns, including those that pandas saved as the index."""
    parquet, arrow = (
        import_extra(name, "Parquet files") for name in ("pyarrow.parquet", "pyarrow")
    )
    schema = parquet.read_schema(stream)
    # As a dictionary, a text that is repeated takes its room only once.
    file = parquet.ParquetFile(stream, read_dictionary=schema.names)
    ranges = _ranges(schema, rows := file.metadata.num_rows)
    header = [name for name in schema.names if not name.startswith("__index_level")]
    if not form.columns or len(form.columns) > len(header):
        header += ranges

    def column_at(position: int) -> Any:
        name = header[position]
        return ranges[name] if name in ranges else _column(file, name, arrow)

    naming = name_columns(header, len(header), form, "the table")
    table = read_columns(naming, column_at, rows, form)
    arrow.default_memory_pool().release_unused()
    return table
