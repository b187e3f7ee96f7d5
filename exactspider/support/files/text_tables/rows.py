"""Reading a text table's rows: by NumPy or pandas where a block is regular, else line by line."""

import io
import math
import re
import reprlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from exactspider.errors import InvalidDataError
from exactspider.support.files.columns import Account, Columns, skipped_lines
from exactspider.support.files.headings import Vocabulary
from exactspider.support.files.streams import Source
from exactspider.support.files.text_tables.comments import DECORATION, Comments, refuse_open_quote
from exactspider.support.files.text_tables.fields import count_filled, is_numeric, split
from exactspider.support.files.text_tables.lines import Padding, text_blocks
from exactspider.support.files.text_tables.numbers import LARGEST, Numbers, bad_entry
from exactspider.support.files.text_tables.opening import Opening, find_opening, words_of
from exactspider.support.numbers.arrays import Floats, Integers
from exactspider.support.wording import counted, listed

# pandas pays for each block and each of its columns, so NumPy is faster for small or wide ones.
_FEWEST_PANDAS_CHARACTERS = 100_000
_MOST_PANDAS_COLUMNS = 200
# A short first block keeps the line-by-line reading that settles the decimal mark brief.
_FIRST_BLOCK_LINES = 500
_DESCRIBING_LINES = 50
# Longer whole numbers may round to the same float.
_FLOAT_DIGITS = 15

# The wanted columns, one a row of the array, and the line of each table row.
_Block = tuple[Floats, Integers]


class TextTable:
    """A table whose `opening` has been looked at, so that its columns can be named and then read.

    After `read`, `remarks` has the titles and comments by the number of their line.
    """

    def __init__(self, source: Source, vocabulary: Vocabulary) -> None:
        self._blocks, self._vocabulary = text_blocks(source), vocabulary
        self._first_block = next(self._blocks, "")
        try:
            self.opening = opening = find_opening(self._first_block, vocabulary)
        except InvalidDataError as error:
            raise InvalidDataError(error.cause, advice=self._advice_on_formulas()) from None
        self.remarks: dict[int, str] = {}
        is_numbering = opening.rows[0] == [*map(str, range(opening.width))]
        if is_numbering and not opening.header and opening.width > 2:
            raise InvalidDataError(
                f"line {len(opening.above) + 1} may be a row, or the numbers that pandas writes "
                f"for unnamed columns; write a header such as {vocabulary.example}, "
                "above the row or in place of the numbers"
            )

    def _advice_on_formulas(self) -> str:
        """Give the vocabulary's advice if the table has rows, once formulas are allowed."""
        if self._vocabulary.formula_advice:
            with suppress(InvalidDataError):
                find_opening(self._first_block, replace(self._vocabulary, takes_formulas=True))
                return self._vocabulary.formula_advice
        return ""

    def naming(self, names: Sequence[str], *, given: bool) -> Account:
        """Match `names` that the user has `given`, or else the header's or assumed ones."""
        opening = self.opening
        where = "--columns" if given else f"line {opening.header_line}"
        header = opening.header if len(opening.header) >= opening.filled else []
        width = max(opening.filled, count_filled(list(names)))
        naming = self._vocabulary.match(
            names[:width], header[:width], where, assumed=not given and not opening.header
        )
        if len(names) < opening.filled or width > opening.width:
            fault = (
                f"line {len(opening.above) + 1} has {counted(opening.width, 'field')}, "
                f"but {where} names {counted(len(names), 'column')}"
            )
            if opening.separator == "," and len(names) < opening.filled and not given:
                fault += "; are decimal commas mixed with comma separators?"
            raise InvalidDataError(fault)
        if naming.assumed:
            self._refuse_other_order([*naming.positions])
        return naming

    def _refuse_other_order(self, assumed: list[str]) -> None:
        """The lines above the rows may describe the columns without being a header."""
        words = words_of(" ".join(self.opening.above[-_DESCRIBING_LINES:]))
        names = dict.fromkeys(map(self._vocabulary.standard_name, words))
        named = [name for name in names if name in assumed]
        if len(named) >= max(len(assumed) - 1, 3) and named != assumed[: len(named)]:
            raise InvalidDataError(
                f"the lines above the table speak of {listed(named, 'and')}, but not as a header; "
                f"add {self._vocabulary.advice}"
            )

    def _row_blocks(self) -> Iterator[str]:
        rows = self._first_block.split("\n", len(self.opening.above))[-1]
        *head, rest = rows.split("\n", _FIRST_BLOCK_LINES)
        return filter(None, chain(["".join(f"{row}\n" for row in head), rest], self._blocks))

    def read(self, naming: Account) -> Columns:
        """Read the named columns, block by block."""
        with self._vocabulary.explaining(naming.assumed):
            reader = _RowReader(self.opening, naming.positions, self._vocabulary)
            for block in self._row_blocks():
                reader.take(block)
            self.remarks = reader.comments.texts
            return reader.columns(naming)


def _holds_labels(entries: list[str]) -> bool:
    numbers = [entry for entry in entries if is_numeric(entry) and "/" not in entry]
    too_long = any(entry.isdigit() and len(entry) > _FLOAT_DIGITS for entry in numbers)
    return too_long or 2 * len(numbers) < len(entries)


class _RowReader:
    """Turns blocks of lines into numbers, and holds what must agree between blocks."""

    def __init__(self, opening: Opening, positions: dict[str, int], vocabulary: Vocabulary) -> None:
        self.opening, self.positions, self.vocabulary = opening, positions, vocabulary
        self.filled = max(opening.filled, max(positions.values()) + 1)
        labelled = {
            name: position
            for name, position in positions.items()
            if name in vocabulary.labels
            or (
                name in vocabulary.maybe_labels
                and _holds_labels([row[position] for row in opening.rows])
            )
        }
        numbered = [position for name, position in positions.items() if name not in labelled]
        self.comments = Comments(opening, [*labelled.values()], numbered, vocabulary)
        self.texts: dict[str, dict[str, int]] = {
            name: {} for name in positions if name in labelled or name in vocabulary.exact
        }
        self.faults: dict[str, str] = {}
        self.numbers, self.padding = Numbers(), Padding()
        self.blocks: list[_Block] = []
        self.line, self.rows, self.tail = len(opening.above) + 1, 0, list[str]()

    def take(self, block: str) -> None:
        """Read the next lines. Only the file's last may lack its line end."""
        bare = self.comments.removed_from(block.removesuffix("\n") + "\n", self.line)
        if not bare.isspace():
            self.blocks.append(self._parsed(bare))
            self.rows += len(self.blocks[-1][1])
        self.tail = [*self.tail, *bare[:-1].rsplit("\n", 50)[-50:]][-50:]
        self.line += block.count("\n")
        self.vocabulary.require_size(self.rows, self.rows * len(self.positions))
        self.padding.count(block, self.rows, self.opening.width)

    def _parsed(self, block: str) -> _Block:
        # Only the slow reader can tell a decimal comma from one that groups thousands.
        if not self.numbers.comma_is_unclear:
            if len(block) < _FEWEST_PANDAS_CHARACTERS or self.opening.width > _MOST_PANDAS_COLUMNS:
                with suppress(ValueError, OverflowError):
                    return self._by_numpy(block)
            with suppress(ValueError, OverflowError):
                return self._by_pandas(block)
        return self._line_by_line(block)

    def _code(self, name: str, text: str) -> float:
        known = self.texts[name]
        return known.setdefault(text, len(known)) if text else math.nan

    def _by_numpy(self, block: str) -> _Block:
        if self.texts or "," in self.numbers.marks:
            raise ValueError("text or decimal commas")
        kept = {n: line for n, line in enumerate(block.split("\n"), self.line) if line.strip()}
        table = np.loadtxt(
            list(kept.values()), delimiter=self.opening.separator, comments=None, ndmin=2
        )
        if table.shape[1] != self.opening.width or not (np.abs(table) < LARGEST).all():
            raise ValueError("odd rows")
        if "." in block:
            self.numbers.marks.setdefault(".", next(n for n, line in kept.items() if "." in line))
        return table.T[list(self.positions.values())], np.array(list(kept))

    def _by_pandas(self, block: str) -> _Block:
        opening, texts = self.opening, self.texts
        if not texts:
            block = block.replace("D", "e").replace("d", "e")
        sound = {name: at for name, at in self.positions.items() if name not in self.faults}
        # A first row of the right width makes pandas refuse wider ones.
        model = (opening.separator or " ").join("0" * opening.width) + "\n"
        frame = pd.read_csv(
            io.BytesIO((model + block).encode()),
            sep=opening.separator or r"\s+",
            header=None,
            dtype={at: object if name in texts else float for name, at in sound.items()},
            # Until the slow reader has met a decimal mark, pandas must refuse both.
            decimal=next(iter(self.numbers.marks), "\x01"),
            skip_blank_lines=False,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        ).iloc[1:]
        if len(frame) != block.count("\n") or (opening.width == 1 and '""' in block):
            raise ValueError("quoted line ends or missing values")
        empty = frame.isna().to_numpy()
        kept = ~empty.all(axis=1)
        if empty[kept][:, [*sound.values(), self.filled - 1]].any():
            raise ValueError("short rows")
        frame, values = frame[kept], np.zeros((len(self.positions), np.count_nonzero(kept)))
        for row, (name, at) in zip(values, self.positions.items(), strict=True):
            if name in texts:
                codes, found = pd.factorize(frame[at])
                row[:] = np.take([self._code(name, text.strip()) for text in found.tolist()], codes)
            elif name in sound:
                row[:] = frame[at].to_numpy()
        if not (np.abs(values) < LARGEST).all():
            raise ValueError("values that are not finite")
        return values, self.line + np.flatnonzero(kept)

    def _line_by_line(self, block: str) -> _Block:
        opening, rows, lines = self.opening, [], []
        header = [heading.casefold() for heading in opening.header if heading]
        for number, line in enumerate(block.split("\n"), self.line):
            fields = split(line, opening.separator)
            # pandas writes a missing value of a one-column table as "".
            if (not any(fields) and line != '""') or DECORATION.fullmatch(line):
                continue
            if header and header == [field.casefold() for field in fields if field]:
                continue
            refuse_open_quote(line, opening.separator, number)
            if len(fields) < self.filled or any(fields[opening.width :]):
                cause = "; was the file cut short?" if len(fields) < self.filled else ""
                raise InvalidDataError(
                    f"line {number} has {counted(len(fields), 'field')}, not {self.filled}: "
                    f"{reprlib.repr(line.strip())}{cause}"
                )
            rows.append([self._value(n, fields[at], number) for n, at in self.positions.items()])
            lines.append(number)
        values = np.array(rows, dtype=float).reshape(len(rows), len(self.positions))
        return values.T, np.array(lines, dtype=np.int64)

    def _value(self, name: str, field: str, line: int) -> float:
        if name in self.faults:
            return 0.0
        value = self._code(name, field) if name in self.texts else self.numbers.value(field, line)
        if math.isnan(value):
            self.faults[name] = bad_entry(f"line {line}", name, field)
            if name not in self.vocabulary.optional:
                raise InvalidDataError(self.faults[name])
        return value

    def _refuse_shortened_number(self) -> None:
        """Refuse a last number with fewer digits than a fixed format gave all those before it."""
        rows = [fields for row in self.tail if any(fields := split(row, self.opening.separator))]
        *others, last = (re.sub(r"^[^.,]*", "", fields[-1]) for fields in rows)
        lengths = set(map(len, others))
        is_formula = self.vocabulary.takes_formulas and not is_numeric(rows[-1][-1])
        if len(others) >= 8 and len(lengths) == 1 and len(last) < min(lengths) and not is_formula:
            raise InvalidDataError(
                f"line {self.line} ends in {reprlib.repr(rows[-1][-1])}, shorter than the numbers "
                "above it and without a line end; was the file cut short?"
            )

    def columns(self, naming: Account) -> Columns:
        """Join the blocks, and check what only the whole table shows."""
        if not self.rows:
            raise InvalidDataError("the file has no rows of numbers")
        values, lines = (np.concatenate(parts, axis=-1) for parts in zip(*self.blocks, strict=True))
        columns = dict(zip(self.positions, values, strict=True))
        texts = {name: list(known) for name, known in self.texts.items()}
        exact = [name for name in texts if name in self.vocabulary.exact]
        for name in exact:
            texts[name] = self.numbers.respelled(
                name, texts[name], columns[name], lines, self.vocabulary
            )
        self.numbers.require_clear_mark()
        labelled = [name for name in texts if name not in exact]
        if self.comments.settle_labels([texts[name] for name in labelled]):
            for name in labelled:
                codes, distinct = pd.factorize(np.array(texts[name], dtype=object))
                columns[name][:], texts[name] = codes[columns[name].astype(int)], list(distinct)
        notes, doubtful = [], None
        if self.opening.width == 1 and (gaps := lines[-1] - len(self.opening.above) - self.rows):
            notes.append(f"{counted(gaps, 'line')} had no number; none may stand for a run.")
        if lines[-1] == self.line:
            self._refuse_shortened_number()
            doubtful = f"line {self.line}"
            notes.append(
                f"Line {self.line}, the last, has no line end; make sure that the file is whole."
            )
        account = replace(naming, skipped=skipped_lines(self.comments.texts))
        return Columns(columns, texts, self.faults, account, tuple(notes), doubtful).on_lines(lines)
