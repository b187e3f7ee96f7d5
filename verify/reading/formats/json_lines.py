"""JSON Lines: one object for each row."""

import json
import reprlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.files.columns import skipped_lines
from exactspider.support.files.streams import Source
from exactspider.support.files.text_tables.lines import Padding, text_blocks
from verify.reading.form import Form
from verify.reading.formats.arrays import ColumnReader
from verify.reading.names import name_columns, standard_name
from verify.reading.records import Records
from verify.values import Integers

_Objects = list[dict[str, Any]]


def _is_content(line: str) -> bool:
    """Tell a line of JSON from a blank one, a comment or Markdown's fence."""
    return line.lstrip()[:1] not in ("", "#", "/", "`")


def is_json_lines(opening: str) -> bool:
    """Look at a file's first lines. One line of JSON may also be the title of a text table."""
    lines = [line.lstrip() for line in islice(filter(_is_content, opening.splitlines()), 2)]
    return bool(lines) and all(line.startswith("{") for line in lines)


def _objects(lines: list[str], numbers: Integers) -> _Objects:
    try:
        objects = json.loads(f"[{','.join(lines)}]")
        if len(objects) == len(lines) and set(map(type, objects)) == {dict}:
            return list(objects)
    except (ValueError, RecursionError):
        pass
    for number, line in zip(numbers, lines, strict=True):
        try:
            is_object = isinstance(json.loads(line), dict)
        except (ValueError, RecursionError):
            is_object = False
        if not is_object:
            cause = "" if line.rstrip().endswith("}") else "; was the file cut short?"
            raise InvalidDataError(
                f"line {number} is not one whole JSON object: {reprlib.repr(line)}{cause}"
            )
    raise InvalidDataError(f"lines {numbers[0]} to {numbers[-1]} are nested too deeply")


def _blocks(source: Source, comments: list[int]) -> Iterator[tuple[_Objects, Integers]]:
    """Yield objects with the numbers of their lines, and list the lines of `comments`."""
    first, rows, padding = 1, 0, Padding()
    for block in text_blocks(source):
        lines = block.removesuffix("\n").split("\n")
        kept = [] if block.isspace() else [n for n, line in enumerate(lines) if _is_content(line)]
        rows += len(kept)
        padding.count(block, rows, lines[kept[0]].count(",") if kept else 0)
        if len(kept) < len(lines):
            comments += [first + n for n, s in enumerate(lines) if s.strip() and not _is_content(s)]
        if kept:
            numbers = first + np.array(kept)
            yield _objects([lines[index] for index in kept], numbers), numbers
        first += len(lines)


def _is_title(first: dict[str, Any], keys: list[str]) -> bool:
    """Tell whether a first object describes the run: it has keys of its own, and no clock."""
    clocks = {key for key in keys if standard_name(key) in ("time", "frame", "wait")}
    return bool(clocks and clocks.isdisjoint(first) and first.keys() - keys)


def read_json_lines(source: Source, form: Form) -> Records:
    """Read the keys that the first rows have, and name any that come later as left out."""
    reader, keys, late_keys = None, list[str](), set[str]()
    lines, skipped = [], list[int]()
    for objects, numbers in _blocks(source, skipped):
        if reader is None:
            keys = list(objects[:2][-1])
            reader = ColumnReader(name_columns(keys, len(keys), form, "the table"), form)
            if _is_title(objects[0], keys):
                skipped.append(int(numbers[0]))
                objects, numbers = objects[1:], numbers[1:]
        late_keys.update(*(row.keys() - keys for row in objects if len(row) != len(keys)))
        _take(reader, objects, keys, numbers)
        lines.append(numbers)
    if reader is None:
        raise InvalidDataError("the file has no rows")
    table = reader.records().on_lines(np.concatenate(lines))
    unused = (*table.account.unused, *map(reprlib.repr, sorted(late_keys)))
    account = replace(table.account, unused=unused, skipped=skipped_lines(skipped))
    return replace(table, account=account)


def _take(reader: ColumnReader, objects: _Objects, keys: list[str], numbers: Integers) -> None:
    def column_at(position: int) -> list[Any]:
        key = keys[position]
        return [row.get(key) for row in objects]

    reader.take(column_at, len(objects), lambda row: f"line {numbers[row]}")
