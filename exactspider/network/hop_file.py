"""Networks to and from text files with one row for each hop. docs/networks.md has the format."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from exactspider.errors import InvalidDataError, InvalidValueError, UnsupportedError
from exactspider.model.results.cartesian import Gram
from exactspider.network import spelling
from exactspider.network.hop_arrays import numbered
from exactspider.network.hop_columns import SHIFTS, VOCABULARY, WITH_FORMULAS, name_columns
from exactspider.network.hop_list import Column, HopList, gather, ratio_of_text, read_gram
from exactspider.support.files.columns import Columns, abridged, skipped_lines
from exactspider.support.files.outputs import CSV, FilePath, output_file, separator_for
from exactspider.support.files.streams import opened
from exactspider.support.numbers.inputs import quoted
from exactspider.support.progress import Progress
from exactspider.support.wording import counted

_FORMAT = 1
_FORMAT_LINE = re.compile(r".*?exactspider hop list\W+format ([0-9]+)")
_GRAM_LINE = re.compile(r"""["'#\s]*gram(?: matrix)?\s*(?:[:=]|(?=[-\[(0-9]))(.*)""", re.IGNORECASE)
# A leading zero makes a word, as in the occupancy 0110. NumPy writes 7 as 7.000000e+00.
# Python prints no integer of more than 4,300 digits.
_WHOLE = re.compile(r"[+-]?(0|[1-9][0-9]{0,3999})(\.[0-9]{0,30}([eE]\+?[0-9]{1,2})?)?")
# What would end a row, start a comment, be trimmed, or run as a spreadsheet's formula.
_UNSAFE = re.compile(r"[%#\u2212]|^[=+\-@ ]| $")


class HopTable(NamedTuple):
    """A file's rows. The `columns` are the rates and then the shifts along each axis."""

    labels: list[Hashable]
    sources: list[int]
    targets: list[int]
    columns: list[Column]
    gram: object
    reading: list[str]
    doubts: list[str]

    def notes(self, distinct_hops: int) -> list[str]:
        """Say how the file was read."""
        repeats = len(self.sources) - distinct_hops
        added = [f"The rates of {counted(repeats, 'repeated hop')} were added up."] * bool(repeats)
        return [*self.reading, *added, *self.doubts]


def read_file(path: FilePath, gram: object, columns: list[str] | None) -> tuple[HopList, list[str]]:
    """Return a file's hops, and notes on how it was read; see `Network.from_file`."""
    table = read_table(path, gram, columns)
    rates, *shifts = table.columns
    hops = gather(table.labels, table.sources, table.targets, rates, shifts, table.gram)
    return hops, table.notes(len(hops.rates))


def read_table(
    path: FilePath,
    gram: object,
    columns: list[str] | None,
    read_formula: Callable[[str, str], Any] | None = None,
) -> HopTable:
    """Read the rows. With `read_formula`, which takes a text and its name, symbols are allowed."""
    from exactspider.support.files.text_tables.rows import TextTable

    with opened(path) as source:
        if source.start.startswith((b"PK\x03\x04", b"\x93NUMPY", b"PAR1\x15")):
            raise InvalidDataError(
                "a hop list is a text table, not a workbook, zip, Parquet or NumPy file; "
                "save it as CSV"
            )
        text = TextTable(source, WITH_FORMULAS if read_formula else VOCABULARY)
        table = text.read(name_columns(text, columns))
    axes = [name for name in SHIFTS if name in table.columns]
    format_lines, gram_lines = (_matches(p, text.remarks) for p in (_FORMAT_LINE, _GRAM_LINE))
    labels, sources, targets = _states(table, is_escaped=_is_own_format(format_lines))
    values = [_column(table, name, read_formula or ratio_of_text) for name in ("rate", *axes)]
    notes = [*table.notes]
    if gram is None and gram_lines:
        gram = _gram(gram_lines, len(axes))
        notes.append(f"Line {min(gram_lines)} gives the basis.")
    else:
        gram_lines = {}
    unused = text.remarks.keys() - format_lines.keys() - gram_lines.keys()
    account = replace(table.account, skipped=skipped_lines(unused))
    notes.insert(0, account.sentence(f"a hop list in {len(axes)}D"))
    if any(isinstance(label, str) and "\\x" in label for label in labels):
        notes.append("The file is not in UTF-8, so some letters of its labels read like \\xe9.")
    doubts = _lookalike_notes(labels) + _dead_end_notes(table, labels, sources, targets)
    return HopTable(labels, sources, targets, values, gram, notes, doubts)


def _matches(pattern: re.Pattern[str], remarks: dict[int, str]) -> dict[int, str]:
    """Return what the pattern captures in the titles and comments, by line."""
    return {line: match[1] for line, text in remarks.items() if (match := pattern.match(text))}


def _is_own_format(versions: dict[int, str]) -> bool:
    for line, version in versions.items():
        if version != str(_FORMAT):
            raise InvalidDataError(
                f"line {line}: this version reads format {_FORMAT}, not {version}"
            )
    return bool(versions)


def _gram(texts: dict[int, str], dimension: int) -> Gram:
    lines: dict[Gram, int] = {}
    for line, text in texts.items():
        entries = re.findall(r"""[^\s,;|()\[\]"']+""", text.partition("#")[0])
        rows = [entries[n : n + dimension] for n in range(0, len(entries), dimension)]
        try:
            lines.setdefault(read_gram(rows, dimension), line)
        except InvalidValueError as error:
            raise InvalidDataError(f"line {line}: {error}") from None
        if len(lines) > 1:
            raise InvalidDataError(f"lines {min(texts)} and {line} give different bases")
    return next(iter(lines))


def _lookalike_notes(labels: list[Hashable]) -> list[str]:
    """Point out two states that differ only in case, or in how an accent is encoded."""
    first: dict[str, str] = {}
    for label in (label for label in labels if isinstance(label, str)):
        if (
            other := first.setdefault(unicodedata.normalize("NFKC", label).casefold(), label)
        ) != label:
            return [f"{other!a} and {label!a} are different states."]
    return []


def _dead_end_notes(
    table: Columns, labels: list[Hashable], sources: list[int], targets: list[int]
) -> list[str]:
    """Name the states that are entered and never left, since a typing error makes one."""
    if not (ends := set(targets).difference(sources)):
        return []
    rows = {state: row for row, state in reversed([*enumerate(targets)]) if state in ends}
    named = [
        f"{quoted(labels[targets[row]])} ({table.where(row)})" for row in sorted(rows.values())
    ]
    return [f"No row leaves {abridged(named)}: a walker that reaches such a dead end stays there."]


def _labels(texts: Sequence[str], is_escaped: bool) -> Sequence[Hashable]:
    """Read labels as integers if all are whole numbers, and otherwise as text."""
    if all(map(_WHOLE.fullmatch, texts)):
        numbers = [Decimal(text).as_integer_ratio() for text in texts]
        # States such as +0 and -0, or 1 and +1, differ by their sign alone.
        signed = {(text[0] in "+-" and text[0], n) for text, n in zip(texts, numbers, strict=True)}
        if all(bottom == 1 for _, bottom in numbers) and len(signed) == len(set(numbers)):
            return [top for top, _ in numbers]
    return [*map(unquote, texts)] if is_escaped else texts


def _states(table: Columns, is_escaped: bool) -> tuple[list[Hashable], list[int], list[int]]:
    leaving, entering = table.labels["source"], table.labels["target"]
    labels, positions = numbered(_labels([*leaving, *entering], is_escaped))
    return (
        labels,
        [positions[code] for code in _codes(table, "source")],
        [positions[code + len(leaving)] for code in _codes(table, "target")],
    )


def _codes(table: Columns, name: str) -> list[int]:
    return list(table.columns[name].astype(int).tolist())


def _column(table: Columns, name: str, read: Callable[[str, str], Any]) -> Column:
    codes, values = _codes(table, name), []
    for code, text in enumerate(table.labels[name]):
        try:
            values.append(value := read(text, name))
            if name == "rate" and (value[0] < 0 if type(value) is tuple else value.is_negative):
                order = "; without a header, the rate is the last column" * bool(
                    table.account.assumed
                )
                raise InvalidValueError(f"the rate is negative{order}")
        except InvalidValueError as error:
            raise InvalidDataError(f"{table.where(codes.index(code))}: {error}") from None
    return Column(values, codes)


def write_file(hops: HopList, path: FilePath, progress: Progress) -> None:
    """Write what `read_file` reads; see `Network.to_file`."""
    dimension = len(hops.gram)
    if dimension > len(SHIFTS):
        raise UnsupportedError(f"a hop list has at most 3 axes, and this network has {dimension}")
    texts = [str(label) if type(label) is int else _escaped(label) for label in hops.labels]
    spelling.require_distinct(hops.labels, _labels(texts, is_escaped=True))
    names = [text if _WHOLE.fullmatch(text) else _in_quotes(text) for text in texts]
    rates, shifts = spelling.rate_texts(hops), spelling.shift_texts(hops)
    without_exit = set(range(len(names)))
    separator = separator_for(path)
    shifts = {shift: text.replace(",", separator) for shift, text in shifts.items()}
    with output_file(path, CSV) as file:
        file.write(f"# exactspider hop list, format {_FORMAT}\n")
        if hops.gram != read_gram(None, dimension):
            file.write(f"# gram: {spelling.gram_text(hops.gram).replace(',', ' ')}\n")
        file.write(separator.join(["source", "target", *SHIFTS[:dimension], "rate\n"]))
        for source, leaving in groupby(hops.rates.items(), key=lambda hop: hop[0][0]):
            without_exit.discard(source)
            if path != "-":
                progress("Writing", len(names) - len(without_exit), len(names))
            file.writelines(
                f"{names[source]}{separator}{names[target]}{separator}{shifts[shift]}{separator}{rates[rate]}\n"
                for (_, target, shift), rate in leaving
            )
        for state in sorted(without_exit):
            file.write(separator.join([names[state], names[state], *"0" * dimension, "0\n"]))


def _escaped(label: Hashable) -> str:
    text = spelling.label_text(label)
    if not text:
        raise UnsupportedError("a hop list cannot hold an empty label")
    text = _UNSAFE.sub(lambda match: "%2D" if match[0] == "-" else quote(match[0]), text)
    return "".join(c if c.isprintable() else quote(c, errors="replace") for c in text)


def _in_quotes(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
