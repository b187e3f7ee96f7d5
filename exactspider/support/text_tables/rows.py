"""Reading a text table's rows: by NumPy or pandas where a block is regular, else line by line."""

import io
import math
import re
import reprlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import TextIO

import numpy as np
import pandas as pd

from exactspider.errors import InvalidDataError
from exactspider.support.arrays import Floats, Integers
from exactspider.support.text_tables.columns import Columns
from exactspider.support.text_tables.fields import COMMENT, FRACTION, NUMBER, header_fields, split
from exactspider.support.text_tables.layout import Layout, detect_layout
from exactspider.support.text_tables.schema import Schema
from exactspider.support.text_tables.streams import Source

_BLOCK_CHARACTERS = 1 << 22
# A table may be this long with no row in it, and that much longer for each row.
_PADDING_LINES, _ROW_LINES = 1_000_000, 10
_PADDING_CHARACTERS, _ROW_CHARACTERS = 2**25, 500
# pandas pays for each block and each of its columns, so NumPy is faster for small or wide ones.
_FEWEST_PANDAS_CHARACTERS = 100_000
_MOST_PANDAS_COLUMNS = 200
_LOOKALIKES = {"\u2212": "-", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_PLAIN_NUMBERS = re.compile(r"(?:[+-]?[0-9]++(?:\.[0-9]++)?+(?:[eE][+-]?[0-9]++)?+\n)*+")

# The wanted columns, one a row of the array, and the line of each table row.
_Block = tuple[Floats, Integers]


def text_blocks(stream: TextIO) -> Iterator[str]:
    """Yield whole lines, a few million characters at a time."""
    while block := stream.read(_BLOCK_CHARACTERS):
        rest = stream.readline(_BLOCK_CHARACTERS)
        if len(rest) == _BLOCK_CHARACTERS:
            raise InvalidDataError("the file has a line of millions of characters; is it a table?")
        block += rest
        for character, plain in _LOOKALIKES.items():
            block = block.replace(character, plain)
        if "\0" in block:
            raise InvalidDataError("the file holds NUL bytes: it is damaged, or not a text table")
        yield block


class Padding:
    """Keeps count of what is not rows, since a small compressed file can unpack to no end of it."""

    def __init__(self) -> None:
        self.lines = self.characters = 0

    def count(self, block: str, rows: int, width: int) -> None:
        """Take in a block, after which there are so many `rows` of `width` fields in all."""
        self.lines += block.count("\n")
        self.characters += len(block)
        characters = _PADDING_CHARACTERS + rows * (_ROW_CHARACTERS + 50 * width)
        if self.lines > _PADDING_LINES + _ROW_LINES * rows or self.characters > characters:
            raise InvalidDataError(
                f"{self.lines:,} lines hold only {rows:,} row(s) among blanks and comments; "
                "take those out"
            )


class _RowReader:
    """Turns blocks of lines into numbers, and holds what must agree between blocks."""

    def __init__(self, layout: Layout, schema: Schema) -> None:
        self.layout, self.schema = layout, schema
        self.labels: dict[str, dict[str, int]] = {name: {} for name in layout.text}
        # The first line on which each decimal mark was seen.
        self.marks: dict[str, int] = {}
        self.only_grouped_commas = True

    def read(self, block: str, first_line: int) -> _Block:
        """Read whole lines, of which the first has the number `first_line`."""
        if "#" in block:
            block = COMMENT.sub("", block)
        if block.isspace():
            return np.empty((len(self.layout.positions), 0)), np.empty(0, dtype=np.int64)
        # Only the slow reader can tell a decimal comma from one that groups thousands.
        if "," not in self.marks or not self.only_grouped_commas:
            with suppress(ValueError, OverflowError):
                is_small = len(block) < _FEWEST_PANDAS_CHARACTERS
                if is_small or self.layout.width > _MOST_PANDAS_COLUMNS:
                    return self._read_plain(block, first_line)
            with suppress(ValueError, OverflowError):
                return self._read_fast(block, first_line)
        return self._read_slowly(block, first_line)

    def _label(self, name: str, label: str) -> float:
        known = self.labels[name]
        return known.setdefault(label, len(known)) if label else math.nan

    def _read_plain(self, block: str, first_line: int) -> _Block:
        layout = self.layout
        if layout.text or "," in self.marks:
            raise ValueError("text or decimal commas")
        kept = {n: line for n, line in enumerate(block.split("\n"), first_line) if line.strip()}
        table = np.loadtxt(list(kept.values()), delimiter=layout.separator, comments=None, ndmin=2)
        if table.shape[1] != layout.width or not (np.abs(table) < 1e100).all():
            raise ValueError("odd rows")
        if "." in block:
            self.marks.setdefault(".", next(n for n, line in kept.items() if "." in line))
        return table.T[list(layout.positions.values())], np.array(list(kept))

    def _read_fast(self, block: str, first_line: int) -> _Block:
        layout = self.layout
        if not layout.text:
            for letter in "Dd":
                if letter in block:
                    block = block.replace(letter, "e")
        types = {
            p: object if name in layout.text else float for name, p in layout.positions.items()
        }
        # A first row of the right width makes pandas refuse wider ones.
        model = (layout.separator or " ").join("0" * layout.width) + "\n"
        frame = pd.read_csv(
            io.BytesIO((model + block).encode()),
            sep=layout.separator or r"\s+",
            header=None,
            dtype=types,
            # Until the slow reader has met a decimal mark, pandas must refuse both.
            decimal=next(iter(self.marks), "\x01"),
            skip_blank_lines=False,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        ).iloc[1:]
        if len(frame) != block.count("\n") or (layout.width == 1 and '""' in block):
            raise ValueError("quoted line ends or missing values")
        empty = frame.isna().to_numpy()
        kept = ~empty.all(axis=1)
        if empty[kept, : layout.filled].any():
            raise ValueError("short rows")
        frame = frame[kept]
        if layout.text >= layout.positions.keys() and self._repeats_header(frame):
            raise ValueError("a header among rows of text")
        for name in layout.text:
            codes, labels = pd.factorize(frame[layout.positions[name]])
            numbers = np.array([self._label(name, label.strip()) for label in labels.tolist()])
            frame[layout.positions[name]] = numbers[codes]
        values = frame[list(layout.positions.values())].to_numpy(dtype=float).T
        if not (np.abs(values) < 1e100).all():
            raise ValueError("values that are not finite")
        return values, first_line + np.flatnonzero(kept)

    def _repeats_header(self, frame: pd.DataFrame) -> bool:
        last = max(self.layout.positions.values())
        return bool(frame[last].isin(self.layout.header).any())

    def _read_slowly(self, block: str, first_line: int) -> _Block:
        layout, rows, lines = self.layout, [], []
        for number, line in enumerate(block.split("\n"), first_line):
            fields = split(line, layout.separator)
            # pandas writes a missing value of a one-column table as "".
            if (not any(fields) and line != '""') or line.startswith("```"):
                continue
            # Files joined end to end repeat their header.
            if layout.text and fields == layout.header:
                continue
            try:
                if len(fields) < layout.filled or any(fields[layout.width :]):
                    cause = "; was the file cut short?" if len(fields) < layout.filled else ""
                    raise InvalidDataError(
                        f"line {number} has {len(fields)} field(s), not {layout.filled}: "
                        f"{reprlib.repr(line.strip())}{cause}"
                    )
                rows.append(
                    [self._value(n, fields[p], number) for n, p in layout.positions.items()]
                )
                lines.append(number)
            except InvalidDataError:
                if header_fields(line, layout.separator, self.schema) != layout.header:
                    raise
        values = np.array(rows, dtype=float).reshape(len(rows), len(layout.positions))
        return values.T, np.array(lines, dtype=np.int64)

    def _value(self, name: str, field: str, line: int) -> float:
        if name in self.layout.text and field:
            return self._label(name, field)
        match = NUMBER.fullmatch(field)
        value = (
            float(f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}")
            if match
            else math.inf
        )
        if not abs(value) < 1e100:
            found = f"{reprlib.repr(field)}, not a finite number" if field else "empty"
            raise InvalidDataError(f"line {line}: {name} is {found}")
        self._note_mark(field, line)
        return value

    def respelled(self, name: str, codes: Floats, lines: Integers) -> list[str]:
        """Check the distinct entries of a column of exact numbers, and spell them plainly."""
        entries = list(self.labels[name])
        used, first_rows = np.unique(codes.astype(int), return_index=True)
        places: Iterator[tuple[int, int]] = zip(
            used.tolist(), lines[first_rows].tolist(), strict=True
        )
        if _PLAIN_NUMBERS.fullmatch("\n".join(entries) + "\n"):
            places = islice((place for place in places if "." in entries[place[0]]), 1)
        for code, line in places:
            entry = entries[code]
            if match := NUMBER.fullmatch(entry):
                self._note_mark(entry, line)
                entries[code] = f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}"
            elif not FRACTION.fullmatch(entry):
                found = reprlib.repr(entry)
                raise InvalidDataError(f"line {line}: {name} is {found}, not a finite number")
        return entries

    def _note_mark(self, field: str, line: int) -> None:
        for mark, rival in (".,", ",."):
            if mark in field:
                if rival in self.marks:
                    raise InvalidDataError(
                        f"line {line} writes {field} with '{mark}', but line {self.marks[rival]} "
                        f"has a number with '{rival}'; use one decimal mark and no digit grouping"
                    )
                self.marks.setdefault(mark, line)
        if "," in field and not _GROUPED.fullmatch(field):
            self.only_grouped_commas = False


def _refuse_shortened_number(tail: list[str], layout: Layout, line: int) -> None:
    """Refuse a last number that has fewer digits than a fixed format gave all those before it."""
    rows = [fields for row in tail if (fields := split(COMMENT.sub("", row), layout.separator))]
    endings = [re.sub(r"^[^.,]*", "", fields[-1]) for fields in rows]
    lengths = {len(ending) for ending in endings[:-1]}
    if (
        len(endings) > 8
        and len(lengths) == 1
        and len(endings[-1]) < min(lengths)
        and tail[-1].strip()
    ):
        raise InvalidDataError(
            f"line {line} ends in {reprlib.repr(rows[-1][-1])}, shorter than the numbers above it "
            "and without a line end; was the file cut short?"
        )


def read_table(source: Source, schema: Schema, columns: list[str] | None = None) -> Columns:
    """Read a whole table, block by block. `columns` replaces whatever header it has."""
    blocks = text_blocks(source.as_text())
    opening = next(blocks, "")
    if not opening.strip() and len(opening) < _BLOCK_CHARACTERS:
        raise InvalidDataError("the file is empty")
    layout = detect_layout(opening, schema, columns)
    with schema.explaining(layout.notes):
        return _read_rows(opening, blocks, layout, schema)


def _read_rows(opening: str, blocks: Iterator[str], layout: Layout, schema: Schema) -> Columns:
    # A short first block keeps the line-by-line reading that settles the decimal mark brief.
    *head, rest = (opening.split("\n", layout.skip)[-1]).split("\n", 500)
    reader, line, rows, block = _RowReader(layout, schema), layout.skip + 1, 0, ""
    parts: list[list[Floats]] = [[] for _ in layout.positions]
    lines, padding = [], Padding()
    for block in filter(None, chain(["".join(f"{row}\n" for row in head), rest], blocks)):
        values, numbers = reader.read(block if block.endswith("\n") else block + "\n", line)
        for part, column in zip(parts, values, strict=True):
            part.append(column.copy())
        lines.append(numbers)
        line += block.count("\n")
        rows += len(numbers)
        schema.require_size(rows, rows * len(parts))
        padding.count(block, rows, layout.width)
    if not rows:
        raise InvalidDataError("the file has no rows of numbers")
    all_lines, notes, doubtful = np.concatenate(lines), layout.notes, None
    columns_read = {name: np.concatenate(parts.pop(0)) for name in layout.positions}
    labels = {name: list(known) for name, known in reader.labels.items()}
    for name in (name for name in columns_read if name in schema.exact):
        labels[name] = reader.respelled(name, columns_read[name], all_lines)
    if "," in reader.marks and reader.only_grouped_commas:
        raise InvalidDataError(
            f"line {reader.marks[',']}: the comma may mark decimals or thousands; "
            "write the numbers with a decimal point"
        )
    if layout.width == 1 and (skipped := all_lines[-1] - layout.skip - rows):
        notes += (f"{skipped:,} line(s) without a number were skipped; none may stand for a run.",)
    if all_lines[-1] == line:
        doubtful = f"line {line}"
        tail = block.rsplit("\n", 50)[1:] if "\n" in block else [*head[-50:], block]
        _refuse_shortened_number(tail, layout, line)
        notes += (f"Line {line}, the last, has no line end; make sure that the file is whole.",)
    preamble = tuple(opening.split("\n", layout.skip)[:-1])
    return Columns(columns_read, all_lines, notes, doubtful, labels, tuple(layout.header), preamble)
